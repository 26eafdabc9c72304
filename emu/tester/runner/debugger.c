#include "emu/tester/runner/debugger.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/utf8.h"
#include "emu/core/report/explain.h"
#include "emu/core/report/snapshot.h"
#include "emu/tester/runner/console.h"
#include "emu/tester/runner/debug_terminal.h"

struct debugger {
    struct session *session;
    struct stepper *stepper;
    const struct scenario *scenario;
    int stop_line; /* 0 once it has been reached */
    bool is_stepping;
    struct script_line line;

    struct debug_terminal *terminal;
    struct typed_lines {
        char **each;
        int count;
    } typed; /* the lines of the user's steps, which the stepper may keep */
};

/* The user's steps */

static void show_screen(struct debugger *debugger)
{
    struct module *module = &debugger->session->module;
    struct buffer text = {0};
    debug_terminal_end_line(debugger->terminal);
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
    debug_terminal_end_line(debugger->terminal);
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
        puts(LINE_IS_NOT_TEXT);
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
    if (!debug_terminal_read(debugger->terminal, line))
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
        "  quit       end the run here\n"
        "After a failure, all three end the run. `man orbemu` lists the steps.";
    struct buffer line = {0};
    enum order order = A_STEP;
    while ((order = read_order(debugger, &line)) >= HELP) {
        if (order == HELP)
            puts(help);
        else
            try_step(debugger, &line);
    }
    buffer_free(&line);
    debug_terminal_resume(debugger->terminal);
    return order;
}

static void set_caption(struct debugger *debugger, const char *what, struct script_line line)
{
    struct module *module = &debugger->session->module;
    debugger->line = line;
    snprintf(module->caption, sizeof module->caption, "%s line %d: %.120s", what, line.number,
             script_step_text(line));
    module->changes++;
}

/* A line of an included file counts as the line of its `include`. */
static int number_in_scenario(struct script_line line)
{
    while (line.source->included_at.text)
        line = line.source->included_at;
    return line.number;
}

void debugger_tend(struct debugger *debugger)
{
    debug_terminal_tend(debugger->terminal);
}

bool debugger_reach(struct debugger *debugger, struct script_line line)
{
    const bool is_first = debugger->stop_line && number_in_scenario(line) >= debugger->stop_line;
    if (is_first || debugger->is_stepping) {
        set_caption(debugger, "Stopped before", line);
        debugger_tend(debugger);
        show_screen(debugger);
        char *text = must_format("Stopped before %s:%d: %.200s", line.source->path, line.number,
                                 script_step_text(line));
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
    debug_terminal_end_line(debugger->terminal);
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
    struct debug_terminal *terminal = debug_terminal_open(session, problem);
    if (!terminal)
        return NULL;
    struct debugger *debugger = must_calloc(1, sizeof *debugger);
    *debugger = (struct debugger){session, stepper, scenario, line, .terminal = terminal};
    return debugger;
}

void debugger_close(struct debugger *debugger)
{
    debug_terminal_close(debugger->terminal);
    for (int i = 0; i < debugger->typed.count; i++)
        free(debugger->typed.each[i]);
    free(debugger->typed.each);
    free(debugger);
}
