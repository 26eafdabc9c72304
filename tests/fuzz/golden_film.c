/* Any text is read or refused, and what is read can be written and read again. */
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#include "emu/base/encoding.h"
#include "emu/tester/scenes/file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct buffer written = {0};
    struct scenes scenes = {0};
    struct scenes again = {0};
    struct problem problem = {0};
    if (decode_text(data, size, NULL, &text, &problem) &&
        scenes_read(&scenes, buffer_text(&text), &problem) && scenes.length < DAY) {
        scenes_write(&scenes, &written);
        if (!scenes_read(&again, buffer_text(&written), &problem) || again.count != scenes.count)
            abort();
    }
    scenes_free(&scenes);
    scenes_free(&again);
    buffer_free(&text);
    buffer_free(&written);
    return 0;
}
