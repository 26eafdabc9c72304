/* The host's standard input and output. */
#include "emu/tester/steps/stepper.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool parse_type(struct scanner *scanner, struct step *step)
{
    return scan_utf8(scanner, &step->bytes);
}

static enum outcome type(struct stepper *stepper, const struct step *step)
{
    struct progress *progress = &stepper->progress;
    size_t *done = step_state(stepper, sizeof *done);
    const ssize_t count =
        write(stepper->host->input, step->bytes.bytes + *done, step->bytes.length - *done);
    const bool is_closed = count < 0 && errno != EAGAIN;
    *done += (size_t)later(count, 0);
    if (count > 0)
        scheduler_disturb(&stepper->host->scheduler);
    if (*done == step->bytes.length)
        return STEP_DONE;
    if (!is_closed &&
        wait_until(stepper, progress->started.time + step_timeout(stepper)) == STEP_WAITING)
        return STEP_WAITING;
    buffer_printf(&stepper->report, "the host %s its standard input\n",
                  is_closed ? "has closed" : "does not read");
    return STEP_FAILED;
}

static bool parse_output(struct scanner *scanner, struct step *step)
{
    return scan_keyword(scanner, "matches") ? parse_pattern(scanner, step)
                                            : parse_type(scanner, step);
}

/* These two give the length up to the end of what was found, or 0. */

static size_t find_part(const char *text, size_t length, const struct buffer *part)
{
    const char *found = memmem(text, length, part->bytes, part->length);
    return found ? (size_t)(found - text) + part->length : 0;
}

/* ^ and $ must not take a piece of a line for the whole. Otherwise a line that is still being
 * written counts, since a prompt has no end. */
static size_t find_line(const struct film *film, const char *text, size_t length,
                        const struct pattern *pattern)
{
    const bool waits_for_end =
        film->circumstances.exit_status == STILL_RUNNING && pattern_has_end_anchor(pattern);
    for (size_t at = 0; at < length;) {
        const char *start = text + at;
        const char *end = memchr(start, '\n', length - at);
        const size_t size = end ? (size_t)(end - start) : length - at;
        const bool is_rest =
            start > buffer_text(&film->streams[HOST_OUTPUT].latest) && start[-1] != '\n';
        char *line = must_format("%s%.*s", is_rest ? "\x1F" : "",
                                 (int)(size - (size && start[size - 1] == '\r')), start);
        const bool matches = (end || !waits_for_end) && pattern_matches(pattern, line);
        free(line);
        at += size + (end != NULL);
        if (matches)
            return at;
    }
    return 0;
}

static void search_output(const struct step *step, const struct film *film, struct search *search)
{
    const struct stream *stream = &film->streams[HOST_OUTPUT];
    const int64_t start = later(later(search->from, search->searched), stream_start(stream));
    const char *text = buffer_text(&stream->latest) + (start - stream_start(stream));
    const size_t length = (size_t)(stream->count - start);
    const size_t found = step->pattern ? find_line(film, text, length, step->pattern)
                                       : find_part(text, length, &step->bytes);
    const char *last_end = step->pattern ? memrchr(text, '\n', length) : NULL;
    search->searched = last_end ? start + (last_end + 1 - text) : start;
    search->end = found ? start + (int64_t)found : 0;
}

static enum verdict check_output(const struct step *step, const struct view *seen,
                                 struct buffer *why)
{
    const struct stream *stream = &seen->film->streams[HOST_OUTPUT];
    const struct search *search = seen->search;
    if (!search->end)
        search_output(step, seen->film, seen->search);
    if (search->end && search->end <= seen->state->counts[HOST_OUTPUT])
        return HOLDS;
    if (why && stream_start(stream) > search->from)
        buffer_printf(why, "only the last %d KiB of the host's output are kept\n",
                      KEPT_OUTPUT / 1024);
    const bool may_hold_back =
        !stream->latest.length && seen->state->circumstances.exit_status == STILL_RUNNING;
    return holds_if(false, why, "the host has not printed that%s",
                    search->from > stream_start(stream) ? " since the last `expect output`"
                    : may_hold_back ? ", nor anything else; it may have to flush its output"
                                    : "");
}

const struct step_kind console_steps[] = {
    {"type", "\"text\\n\"", "Writes to the host's standard input, in UTF-8",
     STEP_ACTS | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_TYPES, .parse = parse_type, .run = type,
     .action = ACTION_INPUT},
    {"expect output", "[matches] \"text\"",
     "The host has printed it, or a line that matches, since the last such step",
     STEP_MAY_WAIT | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_READS_EVENTS | STEP_READS_CONSOLE,
     .parse = parse_output, .run = expect, .check = check_output, .stream = HOST_OUTPUT},
    {0},
};
