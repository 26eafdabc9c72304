#include "emu/tester/runner/debugger.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/utf8.h"
#include "emu/core/report/explain.h"
#include "emu/core/report/snapshot.h"
#include "emu/tester/runner/console.h"
#include "emu/tester/runner/prompt.h"

/* The clock runs for this long after a key in the window, so that the host can answer it. */
#define TIME_FOR_CLICK (500 * MILLISECOND)

enum reader { NOBODY, OUR_PROMPT, THE_HOST };

struct debugger {
    struct session *session;
    struct stepper *stepper;
    const struct scenario *scenario;
    int stop_line; /* 0 once it has been reached */
    bool is_stepping;
    struct script_line line;

    struct prompt *prompt;
    enum reader reader; /* for whom a line is being read */
    struct typed_lines {
        char **each;
        int count;
    } typed; /* the lines of the user's steps, which the stepper may keep */
    uint64_t changes_seen;
    int64_t runs_until;

    pid_t host_told;
    enum halt halt_told;
    int64_t output_shown;
    struct buffer open_line; /* what the host has printed since its last line end */
};

/* What the host does */

static void end_open_line(struct debugger *debugger)
{
    if (debugger->open_line.length)
        putchar('\n');
    buffer_truncate(&debugger->open_line, 0);
}

static void show_output(struct debugger *debugger)
{
    const struct stream *stream = &debugger->session->module.film.streams[HOST_OUTPUT];
    const size_t length =
        (size_t)earlier(stream->count - debugger->output_shown, (int64_t)stream->latest.length);
    struct buffer *line = &debugger->open_line;
    const size_t before = line->length;
    debugger->output_shown = stream->count;
    buffer_add_printable(line, buffer_text(&stream->latest) + stream->latest.length - length,
                         length);
    fputs(buffer_text(line) + before, stdout);
    const char *last_end = strrchr(buffer_text(line), '\n');
    if (last_end)
        buffer_drop_front(line, (size_t)(last_end + 1 - buffer_text(line)));
}

static void tell_of_host(struct debugger *debugger)
{
    const struct host *host = &debugger->session->host;
    const pid_t process = host->process.running ? host->process.leader : 0;
    const enum halt halt = host->scheduler.halt;
    const struct process *stopped = tree_find_stopped(&host->scheduler.tree);
    if (process && process != debugger->host_told) {
        end_open_line(debugger);
        printf("The host is process %d. To attach a debugger: gdb -p %d\n", process, process);
    }
    debugger->host_told = process;
    if (stopped && halt != debugger->halt_told && debugger->reader == NOBODY) {
        end_open_line(debugger);
        printf("Process %d is stopped, so the clock stands.\n", stopped->id);
        debugger->halt_told = halt;
    }
}

static void pass_line_to_host(struct debugger *debugger)
{
    struct scheduler *scheduler = &debugger->session->host.scheduler;
    struct buffer line = {0};
    if (debugger->open_line.length == 0)
        puts("The host is waiting for a line, so the clock stands. Ctrl-D ends its input.");
    char *text = must_strdup(buffer_text(&debugger->open_line));
    buffer_truncate(&debugger->open_line, 0);
    debugger->reader = THE_HOST;
    const enum prompt_result result = prompt_read(debugger->prompt, text, true, &line);
    debugger->reader = NOBODY;
    if (result != LINE_GIVEN_UP)
        user_terminal_type(&scheduler->terminal, result == LINE_READ ? buffer_text(&line) : NULL);
    scheduler->halt = NO_HALT;
    scheduler_disturb(scheduler);
    buffer_free(&line);
    free(text);
}

void debugger_tend(struct debugger *debugger)
{
    const struct session *session = debugger->session;
    tell_of_host(debugger);
    show_output(debugger);
    fflush(stdout);
    if (session->host.scheduler.halt == HALT_FOR_INPUT && debugger->reader == NOBODY &&
        !session->loop->stop_signal)
        pass_line_to_host(debugger);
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
static int64_t follow_window(struct debugger *debugger)
{
    struct module *module = &debugger->session->module;
    const int64_t now = film_now(&module->film);
    const bool has_acted = debugger->changes_seen != module->changes;
    if (has_acted || (debugger->runs_until > now && holds_a_key(&module->device)))
        debugger->runs_until = now + TIME_FOR_CLICK;
    debugger->changes_seen = module->changes;
    return module->clock == ON_SCENARIOS_CLOCK && now < debugger->runs_until ? debugger->runs_until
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
static bool is_reader_wanted(const struct debugger *debugger)
{
    const struct scheduler *scheduler = &debugger->session->host.scheduler;
    return !debugger->session->loop->stop_signal &&
           (debugger->reader == THE_HOST ? user_terminal_is_awaited(&scheduler->terminal)
                                         : scheduler->halt != HALT_FOR_INPUT);
}

static bool wait_for_input(void *context)
{
    struct debugger *debugger = context;
    struct session *session = debugger->session;
    struct scheduler *scheduler = &session->host.scheduler;
    struct watch input = {STDIN_FILENO, 0, ignore_event, NULL};
    const bool is_fast = scheduler->is_fast;
    scheduler->is_fast = false; /* a person is holding the keys */
    loop_watch(session->loop, &input, EPOLLIN);
    while (is_reader_wanted(debugger) && !has_input()) {
        const int64_t due = debugger->reader == OUR_PROMPT ? follow_window(debugger) : NEVER;
        if (scheduler->is_paused != (due == NEVER))
            scheduler_disturb(scheduler);
        scheduler->is_paused = due == NEVER;
        session_turn(session, due, NO_DEADLINE);
    }
    loop_watch(session->loop, &input, 0);
    scheduler->is_paused = false;
    scheduler->is_fast = is_fast;
    scheduler_disturb(scheduler);
    return is_reader_wanted(debugger);
}

/* The user's steps */

static void show_screen(struct debugger *debugger)
{
    struct module *module = &debugger->session->module;
    struct buffer text = {0};
    end_open_line(debugger);
    buffer_printf(&text, "the screen, at %s:\n", format_time(film_now(&module->film)).text);
    explain_screen(&text, &module->device, "  ");
    console_print_lines("", buffer_text(&text));
    buffer_free(&text);
}

static enum outcome see_through(struct debugger *debugger, struct step *step,
                                struct script_line line)
{
    struct session *session = debugger->session;
    struct stepper *stepper = debugger->stepper;
    stepper_start(stepper, step);
    stepper->line = line;
    stepper->label = NULL;
    enum outcome outcome = stepper_poll(stepper);
    while (outcome == STEP_WAITING && !session->loop->stop_signal) {
        session_turn(session, stepper_due(stepper), NO_DEADLINE);
        outcome = stepper_poll(stepper);
    }
    return outcome;
}

/* Its failure is not the scenario's. */
static void run_step(struct debugger *debugger, struct step *step, struct script_line line)
{
    struct stepper *stepper = debugger->stepper;
    const bool shows_screen = step_has(step, STEP_ACTS) || step_has(step, STEP_PRINTS);
    const bool shows_state = step_has(step, STEP_PRINTS);
    const enum outcome outcome = see_through(debugger, step, line);
    struct buffer state = {0};
    end_open_line(debugger);
    if (shows_state && json_object_size(stepper->answer) != 1)
        add_json_line(&state, snapshot_state(stepper->module));
    console_print_lines("", buffer_text(&state));
    if (outcome == STEP_WAITING) { /* Ctrl-C */
        putchar('\n');
    } else if (outcome != STEP_DONE) {
        puts("FAIL");
        console_print_lines("      ", buffer_text(&stepper->report));
    } else if (shows_screen && !state.length) {
        show_screen(debugger);
    } else if (!state.length) {
        puts("ok");
    }
    stepper_end_step(stepper);
    explorer_free(stepper);
    buffer_free(&state);
}

static void try_step(struct debugger *debugger, const struct buffer *typed)
{
    struct problem problem = {0};
    struct step step = {0};
    struct script_line line = debugger->line;
    struct scanner scanner = scanner_on(buffer_text(typed), &problem);
    struct typed_lines *kept = &debugger->typed;
    kept->each = must_realloc(kept->each, (size_t)(kept->count + 1) * sizeof(char *));
    line.text = kept->each[kept->count++] = must_strdup(buffer_text(typed));
    if (!utf8_is_text(typed->bytes, typed->length))
        puts("the line is not UTF-8 text; write other bytes as \\xNN");
    else if (scan_sees(&scanner, "include") || scan_sees(&scanner, "cd") ||
             scan_sees(&scanner, "watch"))
        puts("`include`, `cd` and `watch` work only in a file");
    else if (!scenario_step(debugger->scenario, line, &step, &problem))
        console_print_lines("",
                            step.kind || problem.column > 1 || strstr(problem.text, "did you mean")
                                ? problem.text
                                : "that is no step, nor next, continue, quit or help");
    else if (step.kind)
        run_step(debugger, &step, line);
    step_free(&step);
}

/* The prompt */

enum order { NEXT, CONTINUE, QUIT, HELP, A_STEP };

static enum order read_order(struct debugger *debugger, struct buffer *line)
{
    static const struct {
        const char *name;
        enum order order;
    } orders[] = {{"next", NEXT},         {"n", NEXT},     {"step", NEXT}, {"s", NEXT},
                  {"continue", CONTINUE}, {"c", CONTINUE}, {"quit", QUIT}, {"q", QUIT},
                  {"exit", QUIT},         {"help", HELP},  {"?", HELP}};
    enum prompt_result result = LINE_GIVEN_UP;
    while (result == LINE_GIVEN_UP && !debugger->session->loop->stop_signal) {
        debugger_tend(debugger);
        end_open_line(debugger);
        debugger->changes_seen = debugger->session->module.changes;
        debugger->reader = OUR_PROMPT;
        result = prompt_read(debugger->prompt, "(orbemu) ", false, line);
        debugger->reader = NOBODY;
    }
    if (result != LINE_READ)
        return CONTINUE;
    struct problem unused;
    struct scanner scanner = scanner_on(buffer_text(line), &unused);
    const int index = names_find(NAMES_OF(orders), scan_word(&scanner, "").text);
    return index < 0 ? A_STEP : scan_at_end(&scanner) ? orders[index].order : HELP;
}

/* Returns the order that ends the stop. */
static enum order converse(struct debugger *debugger)
{
    static const char help[] =
        "Type any step to try it, such as `press Enter`, `wait 1s` or `screen`; or:\n"
        "  next       run the scenario's next step, and stop again\n"
        "  continue   run on, to the end or to a failure\n"
        "  quit       end the run here, as Ctrl-C does\n"
        "After a failure, all three end the run. `man orbemu` lists the steps.";
    struct buffer line = {0};
    enum order order = A_STEP;
    debugger->runs_until = 0;
    while ((order = read_order(debugger, &line)) >= HELP) {
        if (order == HELP)
            puts(help);
        else
            try_step(debugger, &line);
    }
    buffer_free(&line);
    /* The next stop is news again, though it be of the same kind as the last. */
    debugger->halt_told = NO_HALT;
    return order;
}

static void set_caption(struct debugger *debugger, const char *what, struct script_line line)
{
    struct module *module = &debugger->session->module;
    debugger->line = line;
    snprintf(module->caption, sizeof module->caption, "%s line %d: %.120s", what, line.number,
             line.text + strspn(line.text, " \t"));
    module->changes++;
}

/* A line of an included file counts as the line of its `include`. */
static int number_in_scenario(struct script_line line)
{
    while (line.source->included_at.text)
        line = line.source->included_at;
    return line.number;
}

bool debugger_reach(struct debugger *debugger, struct script_line line)
{
    const bool is_first = debugger->stop_line && number_in_scenario(line) >= debugger->stop_line;
    if (is_first || debugger->is_stepping) {
        set_caption(debugger, "Stopped before", line);
        debugger_tend(debugger);
        show_screen(debugger);
        char *text = must_format("Stopped before %s:%d: %.200s", line.source->path, line.number,
                                 line.text + strspn(line.text, " \t"));
        console_print_lines("", text);
        free(text);
        if (is_first)
            puts("Type a step to try it, or next, continue, quit or help.");
        debugger->stop_line = 0;
        const enum order order = converse(debugger);
        debugger->is_stepping = order == NEXT;
        if (order == QUIT)
            return false;
    }
    set_caption(debugger, "At", line);
    return true;
}

void debugger_show_failure(struct debugger *debugger, struct script_line line,
                           struct result *result)
{
    struct stepper *stepper = debugger->stepper;
    debugger_tend(debugger);
    end_open_line(debugger);
    console_print_failure(result);
    puts("Stopped at the failure. Type a step to try it, or quit or help.");
    set_caption(debugger, "Failed at", line);
    /* The failure has been told, and must not fail each of the user's steps again. */
    stepper_end_step(stepper);
    explorer_free(stepper);
    rules_relax(&stepper->rules);
    host_forget_trouble(stepper->host);
    move_to_present(stepper);
    converse(debugger);
}

struct debugger *debugger_open(struct session *session, struct stepper *stepper,
                               const struct scenario *scenario, int line, struct problem *problem)
{
    struct script_line last = scenario->first_step;
    for (struct script_line each = last; each.text; each = script_next(each)) {
        struct scanner scanner = scanner_on(each.text, problem);
        last = scan_at_end(&scanner) ? last : each;
    }
    if (line > number_in_scenario(last)) {
        problem_set(problem,
                    "--debug cannot stop before line %d, since the last step is on line %d", line,
                    number_in_scenario(last));
        return NULL;
    }
    if (!user_terminal_open(&session->host.scheduler.terminal, problem))
        return NULL;
    struct debugger *debugger = must_calloc(1, sizeof *debugger);
    *debugger = (struct debugger){session, stepper, scenario, line,
                                  .prompt = prompt_open(wait_for_input, debugger)};
    return debugger;
}

void debugger_close(struct debugger *debugger)
{
    end_open_line(debugger);
    prompt_close(debugger->prompt);
    for (int i = 0; i < debugger->typed.count; i++)
        free(debugger->typed.each[i]);
    free(debugger->typed.each);
    buffer_free(&debugger->open_line);
    free(debugger);
}
