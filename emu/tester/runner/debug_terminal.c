#include "emu/tester/runner/debug_terminal.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/tester/runner/prompt.h"

/* The clock runs for this long after a key in the window, so that the host can answer it. */
#define TIME_FOR_CLICK (500 * MILLISECOND)

enum reader { NOBODY, OUR_PROMPT, THE_HOST };

struct debug_terminal {
    struct session *session;
    struct prompt *prompt;
    enum reader reader; /* for whom a line is being read */
    uint64_t changes_seen;
    int64_t runs_until;

    pid_t host_told; /* whose start has been told, and not yet its end; or 0 */
    enum halt halt_told;
    int64_t output_shown;
    struct buffer open_line; /* what the host has printed since its last line end */
};

/* What the host does */

void debug_terminal_end_line(struct debug_terminal *terminal)
{
    if (terminal->open_line.length)
        putchar('\n');
    buffer_truncate(&terminal->open_line, 0);
}

static void show_output(struct debug_terminal *terminal)
{
    const struct stream *stream = &terminal->session->module.film.streams[HOST_OUTPUT];
    const size_t length =
        (size_t)earlier(stream->count - terminal->output_shown, (int64_t)stream->latest.length);
    struct buffer *line = &terminal->open_line;
    const size_t before = line->length;
    terminal->output_shown = stream->count;
    buffer_add_printable(line, buffer_text(&stream->latest) + stream->latest.length - length,
                         length);
    fputs(buffer_text(line) + before, stdout);
    const char *last_end = strrchr(buffer_text(line), '\n');
    if (last_end)
        buffer_drop_front(line, (size_t)(last_end + 1 - buffer_text(line)));
}

static void tell_of_start_and_stop(struct debug_terminal *terminal)
{
    const struct host *host = &terminal->session->host;
    const pid_t process = host->process.running ? host->process.leader : 0;
    const enum halt halt = host->scheduler.halt;
    const struct process *stopped = tree_find_stopped(&host->scheduler.tree);
    if (process && process != terminal->host_told) {
        debug_terminal_end_line(terminal);
        printf("The host is process %d. To attach a debugger: gdb -p %d\n", process, process);
        terminal->host_told = process;
    }
    if (stopped && halt != terminal->halt_told && terminal->reader == NOBODY) {
        debug_terminal_end_line(terminal);
        printf("Process %d is stopped, so the clock stands.\n", stopped->id);
        terminal->halt_told = halt;
    }
}

static void tell_of_end(struct debug_terminal *terminal)
{
    const int status = terminal->session->module.film.circumstances.exit_status;
    if (!terminal->host_told || status == STILL_RUNNING)
        return;
    debug_terminal_end_line(terminal);
    printf("The host has ended, with status %d.\n", status);
    terminal->host_told = 0;
}

static void pass_line_to_host(struct debug_terminal *terminal)
{
    struct scheduler *scheduler = &terminal->session->host.scheduler;
    struct buffer line = {0};
    if (terminal->open_line.length == 0)
        puts("The host is waiting for a line, so the clock stands. Ctrl-D ends its input.");
    char *text = must_strdup(buffer_text(&terminal->open_line));
    buffer_truncate(&terminal->open_line, 0);
    terminal->reader = THE_HOST;
    const enum prompt_result result = prompt_read(terminal->prompt, text, true, &line);
    terminal->reader = NOBODY;
    if (result != LINE_GIVEN_UP)
        user_terminal_type(&scheduler->terminal, result == LINE_READ ? buffer_text(&line) : NULL);
    scheduler->halt = NO_HALT;
    scheduler_disturb(scheduler);
    buffer_free(&line);
    free(text);
}

void debug_terminal_tend(struct debug_terminal *terminal)
{
    const struct session *session = terminal->session;
    tell_of_start_and_stop(terminal);
    show_output(terminal);
    tell_of_end(terminal);
    fflush(stdout);
    if (session->host.scheduler.halt == HALT_FOR_INPUT && terminal->reader == NOBODY &&
        !session->loop->stop_signal)
        pass_line_to_host(terminal);
}

/* Waiting for the user */

static bool holds_a_key(const struct device *device)
{
    for (int key = 0; key < model_key_count(device->model); key++)
        if (device->keypad.keys[key].held)
            return true;
    return false;
}

/* Returns the time until which the clock is to run, or NEVER if it stands. */
static int64_t follow_window(struct debug_terminal *terminal)
{
    struct module *module = &terminal->session->module;
    const int64_t now = film_now(&module->film);
    const bool has_acted = terminal->changes_seen != module->changes;
    if (has_acted || (terminal->runs_until > now && holds_a_key(&module->device)))
        terminal->runs_until = now + TIME_FOR_CLICK;
    terminal->changes_seen = module->changes;
    return module->clock == ON_SCENARIOS_CLOCK && now < terminal->runs_until ? terminal->runs_until
                                                                             : NEVER;
}

static bool has_input(void)
{
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) == 1;
}

static void ignore_event(void *context, uint32_t events)
{
    (void)context;
    (void)events;
}

/* Our prompt gives way to the host's, and the host's goes when it no longer waits. */
static bool is_reader_wanted(const struct debug_terminal *terminal)
{
    const struct scheduler *scheduler = &terminal->session->host.scheduler;
    return !terminal->session->loop->stop_signal &&
           (terminal->reader == THE_HOST ? user_terminal_is_awaited(&scheduler->terminal)
                                         : scheduler->halt != HALT_FOR_INPUT);
}

static bool wait_for_input(void *context)
{
    struct debug_terminal *terminal = context;
    struct session *session = terminal->session;
    struct scheduler *scheduler = &session->host.scheduler;
    struct watch input = {STDIN_FILENO, 0, ignore_event, NULL};
    const bool is_fast = scheduler->is_fast;
    scheduler->is_fast = false; /* a person is holding the keys */
    loop_watch(session->loop, &input, EPOLLIN);
    while (is_reader_wanted(terminal) && !has_input()) {
        const int64_t due = terminal->reader == OUR_PROMPT ? follow_window(terminal) : NEVER;
        if (scheduler->is_paused != (due == NEVER))
            scheduler_disturb(scheduler);
        scheduler->is_paused = due == NEVER;
        session_turn(session, due, NO_DEADLINE);
    }
    loop_watch(session->loop, &input, 0);
    scheduler->is_paused = false;
    scheduler->is_fast = is_fast;
    scheduler_disturb(scheduler);
    return is_reader_wanted(terminal);
}

bool debug_terminal_read(struct debug_terminal *terminal, struct buffer *line)
{
    enum prompt_result result = LINE_GIVEN_UP;
    while (result == LINE_GIVEN_UP && !terminal->session->loop->stop_signal) {
        debug_terminal_tend(terminal);
        debug_terminal_end_line(terminal);
        terminal->changes_seen = terminal->session->module.changes;
        terminal->reader = OUR_PROMPT;
        result = prompt_read(terminal->prompt, "(orbemu) ", false, line);
        terminal->reader = NOBODY;
    }
    return result == LINE_READ;
}

void debug_terminal_resume(struct debug_terminal *terminal)
{
    terminal->runs_until = 0;
    terminal->halt_told = NO_HALT;
}

struct debug_terminal *debug_terminal_open(struct session *session, struct problem *problem)
{
    if (!user_terminal_open(&session->host.scheduler.terminal, problem))
        return NULL;
    struct debug_terminal *terminal = must_calloc(1, sizeof *terminal);
    terminal->session = session;
    terminal->prompt = prompt_open(wait_for_input, terminal);
    return terminal;
}

void debug_terminal_close(struct debug_terminal *terminal)
{
    debug_terminal_end_line(terminal);
    prompt_close(terminal->prompt);
    buffer_free(&terminal->open_line);
    free(terminal);
}
