/* A control client's requests, carried out on a live module. Each gets one line of JSON. */
#include "tests/fuzz/fuzz.h"

#include <ctype.h>
#include <string.h>

#include "emu/core/module/time.h"
#include "emu/tester/session/conversation.h"
#include "emu/tester/session/session.h"
#include "tests/invariants.h"

static bool has_word(const uint8_t *data, size_t size, const char *word)
{
    return size >= strlen(word) && strncasecmp((const char *)data, word, strlen(word)) == 0;
}

/* Nothing may make a pty, or name a file outside a folder that does not exist. Time is kept short.
 */
static bool is_harmless(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i + 2 < size; i++)
        if (has_word(data + i, size - i, "min") || has_word(data + i, size - i, "attach"))
            return false;
    for (size_t i = 1; i < size; i++)
        if (tolower(data[i]) == 'h' && (isdigit(data[i - 1]) || data[i - 1] == '.'))
            return false;
    return !memchr(data, '/', size);
}

static void check_answers(struct buffer *output)
{
    while (output->length > 0) {
        const size_t length = strcspn(buffer_text(output), "\n");
        json_t *answer = json_loadb(buffer_text(output), length, 0, NULL);
        REQUIRE(json_is_boolean(json_object_get(answer, "ok")) && length < output->length);
        json_decref(answer);
        buffer_drop_front(output, length + 1);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct session session;
    struct setup setup = {.device.real_timing = size % 2};
    struct conversation conversation;
    struct problem problem;
    if (!is_harmless(data, size))
        return -1;
    REQUIRE(setup_finish(&setup, &problem));
    session_init(&session, NULL, &setup, NULL);
    const struct stepper stepper = session_stepper(&session);
    module_set_clock(&session.module, MACHINE_ALONE);
    conversation_start(&conversation, &stepper, 0);
    free(conversation.folder);
    conversation.folder = must_strdup("/nonexistent");
    buffer_add(&conversation.input, data, size);
    conversation.input_ended = conversation.gone = true;
    while (!conversation_is_over(&conversation) &&
           cable_next_offset(&session.module.cable) < 1000000) {
        conversation_proceed(&conversation);
        stepper_end_step(&conversation.stepper); /* if it is waiting */
        check_answers(&conversation.output);
    }
    REQUIRE(!broken_invariant(&session.module.device));
    conversation_free(&conversation);
    module_free(&session.module);
    return 0;
}
