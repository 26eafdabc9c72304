#include "emu/tester/runner/console.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/loop.h"
#include "emu/base/message.h"
#include "emu/base/utf8.h"

/* A scenario that has taken this long is named, while it runs and at the end. */
#define SLOW (1 * SECOND)

enum { SLOWEST_SHOWN = 3, USUAL_WIDTH = 80 };

static const char green[] = "\033[32m";
static const char red[] = "\033[1;31m";

static bool is_terminal(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDOUT_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

void console_start(struct console *console, const struct results *results)
{
    const char *no_color = getenv("NO_COLOR");
    *console = (struct console){.results = results, .is_terminal = is_terminal()};
    console->has_color = console->is_terminal && !(no_color && no_color[0]);
}

static void print_in_color(const struct console *console, const char *color, const char *text)
{
    printf("%s%s%s", console->has_color ? color : "", text, console->has_color ? "\033[m" : "");
}

void console_print_lines(const char *indent, const char *text)
{
    struct buffer safe = {0};
    buffer_add_printable(&safe, text, strlen(text));
    for (const char *line = buffer_text(&safe); *line;) {
        const size_t length = strcspn(line, "\n");
        printf("%s%.*s\n", indent, (int)length, line);
        line += length + (line[length] == '\n');
    }
    buffer_free(&safe);
}

static bool errors_go_elsewhere(void)
{
    struct stat out;
    struct stat errors;
    return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
           (out.st_ino != errors.st_ino || out.st_dev != errors.st_dev);
}

static void print_result(const struct console *console, int index)
{
    static const char *const labels[] = {
        [RESULT_PASSED] = "ok    ", [RESULT_FAILED] = "FAIL  ", [RESULT_BROKEN] = "ERROR "};
    const struct result *result = &console->results->each[index];
    const bool passed = result->status == RESULT_PASSED;
    if (result->status == RESULT_PENDING)
        return;
    print_in_color(console, passed ? green : red, labels[result->status]);
    console_print_lines("", passed ? console->results->tests[index].name
                                   : result_text(result, PART_HEADLINE));
    console_print_lines("      ", result_text(result, PART_UPDATED));
    console_print_lines("", result_text(result, PART_OUTPUT));
    console_print_lines("      ", result_text(result, PART_REPORT) + result->report_shown);
    if (result->status == RESULT_BROKEN && errors_go_elsewhere())
        say("%s", result_text(result, PART_HEADLINE));
}

void console_print_failure(struct result *result)
{
    console_print_lines("FAIL  ", result_text(result, PART_HEADLINE));
    console_print_lines("      ", result_text(result, PART_REPORT));
    result->report_shown = result->parts[PART_REPORT].length;
}

/* Progress */

/* It is erased with blanks, since NO_COLOR users expect no escape codes at all. */
static void erase_status(struct console *console)
{
    if (console->status.length)
        printf("\r%*s\r", utf8_count(buffer_text(&console->status), console->status.length), "");
    buffer_truncate(&console->status, 0);
}

static bool is_running(const struct console *console, const struct whereabouts *worker)
{
    const int test = worker->test;
    return test >= 0 && test < console->results->count &&
           console->results->each[test].status == RESULT_PENDING;
}

/* A line that wrapped could not be erased. */
static void cut_to_width(struct buffer *line)
{
    struct winsize size = {0};
    const int width =
        ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_WIDTH;
    size_t length = 0;
    for (int columns = 1; length < line->length && line->bytes[length] != '\n';) {
        const size_t bytes = (size_t)later((int64_t)utf8_sequence_length(line->bytes[length]), 1);
        columns += bytes > 2 ? 2 : 1; /* it may be a wide character */
        if (columns > width)
            break;
        length += bytes;
    }
    buffer_truncate(line, length);
}

static void write_status(const struct console *console, const struct whereabouts *workers,
                         int count, struct buffer *status)
{
    const struct results *results = console->results;
    const struct whereabouts *oldest = NULL;
    struct buffer text = {0};
    for (const struct whereabouts *each = workers; each < workers + count; each++)
        if (is_running(console, each) &&
            (!oldest || each->started.since_boot < oldest->started.since_boot))
            oldest = each;
    buffer_printf(&text, "%d of %d done", results->count - results_count(results, RESULT_PENDING),
                  results->count);
    const int test = oldest ? oldest->test : -1;
    if (test >= 0 && test < results->count &&
        (oldest->detail[0] || machine_time_since(oldest->started) >= SLOW))
        buffer_printf(&text, "; %.30s at %s, %s", path_name(results->tests[test].name),
                      format_time(oldest->time).text,
                      oldest->detail[0] ? oldest->detail : oldest->step);
    buffer_add_printable(status, text.bytes, text.length);
    cut_to_width(status);
    buffer_free(&text);
}

void console_progress(struct console *console, const struct whereabouts *workers, int count)
{
    const struct results *results = console->results;
    struct buffer status = {0};
    while (!console->holds_back && console->printed < results->count &&
           results->each[console->printed].status != RESULT_PENDING) {
        erase_status(console);
        print_result(console, console->printed++);
    }
    if (console->is_terminal)
        write_status(console, workers, count, &status);
    if (!buffer_equals(&status, &console->status)) {
        erase_status(console);
        buffer_add(&console->status, status.bytes, status.length);
        fputs(buffer_text(&status), stdout);
    }
    buffer_free(&status);
    fflush(stdout);
}

void console_note_unfinished(struct console *console, const struct whereabouts *workers, int count)
{
    for (const struct whereabouts *each = workers; each < workers + count; each++)
        if (is_running(console, each) && each->step[0])
            buffer_printf(&console->unfinished, "%s had come to %s, in %s%s%s\n",
                          console->results->tests[each->test].name, format_time(each->time).text,
                          each->step, each->detail[0] ? "; " : "", each->detail);
}

/* The end */

static void print_slowest(const struct results *results)
{
    int64_t limit = NEVER;
    for (int shown = 0; shown < SLOWEST_SHOWN && results->count > 1; shown++) {
        int slowest = -1;
        for (int i = 0; i < results->count; i++) {
            const int64_t duration = results->each[i].duration;
            if (duration >= SLOW && duration < limit &&
                (slowest < 0 || duration > results->each[slowest].duration))
                slowest = i;
        }
        if (slowest < 0)
            return;
        limit = results->each[slowest].duration;
        printf("%-8s%8s  ", shown ? "" : "slowest:", format_span(limit).text);
        console_print_lines("", results->tests[slowest].name);
    }
}

/* These go to standard error, since what a pipe gets is a contract. */
static void tell_unfinished(struct console *console)
{
    fflush(stdout);
    for (const char *line = buffer_text(&console->unfinished); *line;
         line += strcspn(line, "\n") + 1)
        say("%.*s", (int)strcspn(line, "\n"), line);
    buffer_free(&console->unfinished);
}

void console_finish(struct console *console, const struct buffer *notes)
{
    const struct results *results = console->results;
    erase_status(console);
    buffer_free(&console->status);
    while (console->printed < results->count)
        print_result(console, console->printed++);
    tell_unfinished(console);
    if (console->is_terminal)
        print_slowest(results);
    console_print_lines("", buffer_text(notes));
    const int passed = results_count(results, RESULT_PASSED);
    char *totals = must_format("%d passed, %d failed", passed,
                               results->count - passed - results_count(results, RESULT_PENDING));
    print_in_color(console, passed == results->count ? green : red, totals);
    putchar('\n');
    free(totals);
}
