#include "emu/tester/session/conversation.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/utf8.h"
#include "emu/core/module/ports.h"
#include "emu/core/report/explain.h"
#include "emu/core/report/panel.h"

#define WATCH_INTERVAL (SECOND / 60)
#define PANEL_INTERVAL (SECOND / 30) /* which is faster than liquid crystal */

void conversation_start(struct conversation *conversation, const struct stepper *stepper,
                        pid_t peer)
{
    *conversation = (struct conversation){
        .module = stepper->module, .stepper = *stepper, .peer = peer, .folder = must_strdup(".")};
}

/* A client that has exited keeps the folder that it had last. */
static void follow_peer_folder(struct conversation *conversation)
{
    char link[32];
    char folder[PATH_MAX];
    snprintf(link, sizeof link, "/proc/%d/cwd", conversation->peer);
    const ssize_t length = readlink(link, folder, sizeof folder);
    if (length > 0) {
        free(conversation->folder);
        conversation->folder = must_format("%.*s", (int)length, folder);
    }
}

static json_t *success_with(json_t *details)
{
    json_t *answer = json_pack("{sb}", "ok", true);
    if (details)
        json_object_update(answer, details);
    return answer;
}

/* Takes over the answer. */
static void tell(struct conversation *conversation, json_t *answer)
{
    if (conversation->driver)
        driver_complete_answer(conversation->driver, &conversation->stepper, answer);
    add_json_line(&conversation->output, answer);
}

static void tell_failure(struct conversation *conversation, const char *kind, const char *error,
                         int column)
{
    json_t *answer =
        json_pack("{sb so ss}", "ok", false, "error", json_from_text(error), "kind", kind);
    if (column > 0)
        json_object_set_new(answer, "column", json_integer(column));
    if (strcmp(kind, "failed") == 0) {
        struct buffer history = {0};
        explain_history(&history, conversation->module);
        json_object_set_new(answer, "history", json_from_text(buffer_text(&history)));
        buffer_free(&history);
    }
    tell(conversation, answer);
}

static void tell_state(struct conversation *conversation)
{
    const struct module *module = conversation->module;
    if (conversation->watching_panel && !conversation->summary)
        conversation->summary = must_calloc(1, sizeof *conversation->summary);
    struct buffer line = {0};
    json_t *state = conversation->watching_panel ? panel_json(module, conversation->summary)
                                                 : snapshot_state(module);
    add_json_line(&line, success_with(state));
    json_decref(state);
    if (!buffer_equals(&line, &conversation->last_told))
        buffer_add(&conversation->output, line.bytes, line.length);
    buffer_free(&conversation->last_told);
    conversation->last_told = line;
    conversation->seen_activity = module_activity(module);
    conversation->next_look =
        machine_time_in(conversation->watching_panel ? PANEL_INTERVAL : WATCH_INTERVAL);
}

/* A watcher that falls behind skips to the latest state. */
static struct machine_time keep_watch(struct conversation *conversation)
{
    if (!conversation->watching || conversation->output.length > 0 ||
        conversation->seen_activity == module_activity(conversation->module))
        return NO_DEADLINE;
    if (!has_come(conversation->next_look))
        return conversation->next_look;
    tell_state(conversation);
    return NO_DEADLINE;
}

static struct scope scope_of(const struct conversation *conversation)
{
    const struct device *device = &conversation->module->device;
    return (struct scope){device->model, device->font, conversation->folder,
                          .keys = &conversation->module->setup->device.keys};
}

/* Takes over the step, which may be a blank line. */
static void start_or_answer(struct conversation *conversation, bool is_parsed, struct step *step,
                            const struct problem *problem)
{
    if (!is_parsed)
        tell_failure(conversation, "usage", problem->text, problem->column);
    else if (step->kind)
        stepper_start(&conversation->stepper, step);
    else
        tell(conversation, success_with(NULL));
    step_free(step);
}

static void continue_include(struct conversation *conversation)
{
    const struct scope scope = scope_of(conversation);
    struct problem problem = {0};
    struct step step;
    stepper_end_step(&conversation->stepper);
    const bool ok =
        driver_continue(conversation->driver, &conversation->stepper, &scope, &step, &problem);
    start_or_answer(conversation, ok, &step, &problem);
}

static void finish_step(struct conversation *conversation, enum outcome outcome)
{
    struct stepper *stepper = &conversation->stepper;
    module_make_durable(conversation->module);
    if (outcome != STEP_DONE) {
        if (outcome == STEP_FAILED && stepper->progress.evidence.is_kept &&
            !step_has(&stepper->step, STEP_HAS_FILM))
            explain_last_screens(&stepper->report, &conversation->module->film);
        buffer_truncate(&stepper->report, stepper->report.length - 1);
        tell_failure(conversation, outcome == STEP_FAILED ? "failed" : "usage",
                     buffer_text(&stepper->report), 0);
    } else if (step_has(&stepper->step, STEP_WATCHES)) {
        conversation->watching = true;
        conversation->watching_panel = stepper->step.on;
        buffer_truncate(&conversation->last_told, 0);
        tell_state(conversation);
    } else {
        tell(conversation, success_with(stepper->answer));
    }
    stepper_end_step(stepper);
    conversation->is_in_a_row = conversation->input.length > 0;
}

static const uint8_t *line_end(const struct conversation *conversation)
{
    const struct buffer *input = &conversation->input;
    return input->length ? memchr(input->bytes, '\n', input->length) : NULL;
}

static bool has_request(const struct conversation *conversation)
{
    return line_end(conversation) || conversation->input.length > LONGEST_LINE ||
           (conversation->input_ended && conversation->input.length > 0);
}

/* Moves the next line out of the input. False if there is nothing in it to run. */
static bool take_line(struct conversation *conversation)
{
    struct buffer *input = &conversation->input;
    const uint8_t *end = line_end(conversation);
    const size_t length = end ? (size_t)(end - input->bytes) : input->length;
    const bool usable = !conversation->skipping && length <= LONGEST_LINE;
    if (!usable && !conversation->skipping)
        tell_failure(conversation, "usage", "the line is longer than the limit of 65536 bytes", 0);
    buffer_truncate(&conversation->line, 0);
    if (usable)
        buffer_add(&conversation->line, input->bytes,
                   length - (length && input->bytes[length - 1] == '\r'));
    conversation->skipping = !usable && !end;
    buffer_drop_front(input, length + (end != NULL));
    return usable;
}

/* The client may have acted on its host since our last answer. A driver reads on, as a scenario
 * does, unless time has passed meanwhile. */
static bool starts_at_present(struct conversation *conversation)
{
    return !conversation->is_in_a_row &&
           (!conversation->driver || conversation->module->clock != ON_SCENARIOS_CLOCK ||
            film_now(&conversation->module->film) >
                conversation->driver->answered_at + SHORTEST_SEEN);
}

static void start_step(struct conversation *conversation)
{
    if (!utf8_is_text(conversation->line.bytes, conversation->line.length)) {
        tell_failure(conversation, "usage", LINE_IS_NOT_TEXT, 0);
        return;
    }
    follow_peer_folder(conversation);
    if (starts_at_present(conversation)) {
        module_read_ports(conversation->module);
        move_to_present(&conversation->stepper);
    }
    const struct scope scope = scope_of(conversation);
    const char *line = buffer_text(&conversation->line);
    struct problem problem = {0};
    struct step step;
    const bool ok = conversation->driver
                        ? driver_parse(conversation->driver, &conversation->stepper, line, &scope,
                                       &step, &problem)
                        : step_parse(line, &scope, &step, &problem);
    start_or_answer(conversation, ok, &step, &problem);
}

/* Nobody is left to hear whether an expectation holds, and a last pause leads to nothing. */
static bool is_in_vain(const struct conversation *conversation)
{
    const struct step *step = &conversation->stepper.step;
    const bool is_last = conversation->input_ended && conversation->input.length == 0;
    return conversation->gone &&
           (!step_has(step, STEP_ACTS) || (step_has(step, STEP_IDLES) && is_last));
}

struct machine_time conversation_proceed(struct conversation *conversation)
{
    struct stepper *stepper = &conversation->stepper;
    if (!stepper->step.kind && has_request(conversation) && take_line(conversation))
        start_step(conversation);
    const bool has_step = stepper->step.kind;
    enum outcome outcome = has_step ? stepper_poll(stepper) : STEP_DONE;
    if (has_step && conversation->driver)
        outcome = driver_judge(conversation->driver, stepper, outcome);
    conversation->watching = conversation->watching && !conversation->gone;
    if (outcome == STEP_WAITING && !is_in_vain(conversation))
        return keep_watch(conversation);
    if (outcome == STEP_WAITING)
        stepper_end_step(stepper);
    else if (has_step && conversation->driver && conversation->driver->line.text)
        continue_include(conversation);
    else if (has_step)
        finish_step(conversation, outcome);
    return sooner(has_request(conversation) || stepper->step.kind ? AT_ONCE : NO_DEADLINE,
                  keep_watch(conversation));
}

bool conversation_wants_input(const struct conversation *conversation)
{
    return !has_request(conversation);
}

bool conversation_is_over(const struct conversation *conversation)
{
    return conversation->input_ended && !conversation->input.length &&
           !conversation->stepper.step.kind && !conversation->output.length &&
           (!conversation->watching || conversation->gone);
}

void conversation_free(struct conversation *conversation)
{
    stepper_free(&conversation->stepper);
    buffer_free(&conversation->input);
    buffer_free(&conversation->output);
    buffer_free(&conversation->line);
    buffer_free(&conversation->last_told);
    free(conversation->folder);
    free(conversation->summary);
}
