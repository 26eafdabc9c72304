#include "emu/tester/runner/console.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/loop.h"
#include "emu/base/message.h"

/* A status line is erased with blanks, since NO_COLOR users expect no escape codes at all. */
enum { STATUS_WIDTH = 72 };

static const char green[] = "\033[32m";
static const char red[] = "\033[1;31m";

static bool is_terminal(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDOUT_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

void console_show_status(const char *format, ...)
{
    static struct machine_time next_at;
    char text[STATUS_WIDTH];
    struct buffer line = {0};
    if (!has_come(next_at))
        return;
    next_at = is_terminal() ? machine_time_in(100 * MILLISECOND) : NO_DEADLINE;
    if (is_no_deadline(next_at))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_printf(&line, "\r%*s\r", STATUS_WIDTH, "");
    buffer_add_printable(&line, text, strcspn(text, "\n"));
    write_all(STDOUT_FILENO, line.bytes, line.length);
    buffer_free(&line);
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

static void print_lines(const char *indent, const char *text)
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
    print_lines("",
                passed ? console->results->tests[index].name : result_text(result, PART_HEADLINE));
    print_lines("      ", result_text(result, PART_UPDATED));
    print_lines("", result_text(result, PART_OUTPUT));
    print_lines("      ", result_text(result, PART_REPORT));
    if (result->status == RESULT_BROKEN && errors_go_elsewhere())
        say("%s", result_text(result, PART_HEADLINE));
}

static void erase_progress(const struct console *console)
{
    if (console->is_terminal)
        printf("\r%*s\r", STATUS_WIDTH, "");
}

void console_progress(void *context)
{
    struct console *console = context;
    const struct results *results = console->results;
    erase_progress(console);
    while (!console->holds_back && console->printed < results->count &&
           results->each[console->printed].status != RESULT_PENDING)
        print_result(console, console->printed++);
    if (console->is_terminal)
        printf("%d of %d done", ++console->finished, results->count);
    fflush(stdout);
}

void console_finish(struct console *console, const struct buffer *notes)
{
    const struct results *results = console->results;
    erase_progress(console);
    while (console->printed < results->count)
        print_result(console, console->printed++);
    print_lines("", buffer_text(notes));
    const int passed = results_count(results, RESULT_PASSED);
    char *totals = must_format("%d passed, %d failed", passed,
                               results->count - passed - results_count(results, RESULT_PENDING));
    print_in_color(console, passed == results->count ? green : red, totals);
    putchar('\n');
    free(totals);
}
