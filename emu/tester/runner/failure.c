#include "emu/tester/runner/failure.h"

#include <stdlib.h>
#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/core/report/golden.h"
#include "emu/core/report/snapshot.h"
#include "emu/tester/page/markup.h"

enum { LONGEST_SHOWN_LINE = 200 };

static void add_pictures(const struct device *device, const struct stepper *stepper,
                         struct result *result)
{
    const struct step *step = step_part_with(&stepper->step, STEP_HAS_GOLDEN);
    struct image actual = {0};
    snapshot_image(device, &actual);
    png_encode(&actual, &result->parts[PART_ACTUAL_PNG]);
    buffer_add_text(&result->parts[PART_GOLDEN], step->path);
    if (stepper->golden.exists) {
        struct image diff = {0};
        golden_diff(&stepper->golden.expected, &actual, &step->masks, &diff);
        png_encode(&stepper->golden.expected, &result->parts[PART_EXPECTED_PNG]);
        png_encode(&diff, &result->parts[PART_DIFF_PNG]);
        image_free(&diff);
    }
    image_free(&actual);
}

static void add_film_text(struct buffer *html, const struct film_text *film)
{
    int number = 1;
    for (const char *line = buffer_text(&film->text); *line; number++) {
        const int length = (int)strcspn(line, "\n");
        char *text = must_format("%.*s", length, line);
        buffer_add_text(html, number == film->line ? "<mark>" : "");
        add_escaped(html, text);
        buffer_add_text(html, number == film->line ? "</mark>\n" : "\n");
        line += length + (line[length] == '\n');
        free(text);
    }
}

/* A golden film's failure has its own context. The run's last screens would only hide it. */
static void describe_golden_film(const struct stepper *stepper, struct result *result)
{
    buffer_add_text(&result->parts[PART_GOLDEN], stepper->step.path);
    buffer_add_text(&result->parts[PART_ADVICE], buffer_text(&stepper->films.advice));
    add_film_text(&result->parts[PART_EXPECTED_FILM], &stepper->films.expected);
    add_film_text(&result->parts[PART_ACTUAL_FILM], &stepper->films.actual);
}

/* LCDd earns the hint about blocks on every run, so it is kept for a step that can be about those.
 */
static bool may_bear_on(const struct step *step, const struct warning *hint)
{
    return hint->code != HINT_NO_BLOCK_IN_FONT || step_has(step, STEP_HAS_GOLDEN) ||
           (step->source && strstr(step->source, "█"));
}

void describe_failure(const struct stepper *stepper, const char *why, struct result *result)
{
    const struct device *device = &stepper->module->device;
    struct film *film = &stepper->module->film;
    struct buffer *report = &result->parts[PART_REPORT];
    buffer_add_text(report, why);
    const struct asking *asking = &stepper->progress.asking;
    if (stepper->step.kind && !stepper->broken_rule && asking->judgement.ruling == NEVER_HELD &&
        module_is_live(stepper->module) && film_now(film) >= deadline_of(&asking->question))
        buffer_printf(report, "gave up after %s; `within` sets how long to wait\n",
                      format_duration(asking->question.timeout).text);
    const bool is_of_film = step_has(&stepper->step, STEP_HAS_FILM) && !stepper->broken_rule &&
                            stepper->films.actual.text.length;
    if (is_of_film) {
        describe_golden_film(stepper, result);
    } else if (stepper->module->cable.has_had_host) {
        explain_last_screens(report, film);
    } else {
        buffer_printf(report, "the screen%s:\n", device->powered ? "" : ", with the power off");
        explain_screen(report, device, "  ");
    }
    const bool lists_warnings = strncmp(why, "warning: ", strlen("warning: ")) == 0;
    for (int i = 0; i < device->warnings.count && !lists_warnings; i++)
        explain_warning(report, &device->warnings.entries[i]);
    for (int i = 0; i < device->hints.count && strncmp(why, "hint: ", strlen("hint: ")) != 0; i++)
        if (may_bear_on(&stepper->step, &device->hints.entries[i]))
            explain_warning(report, &device->hints.entries[i]);
    if (!is_of_film)
        explain_history(report, stepper->module);
    if (stepper->module->pty.unheard && !host_has_died(stepper->host))
        buffer_add_text(report,
                        "a key or an answer was lost, since no host had the port open; before the "
                        "first `press`, expect something that the host has drawn\n");
    host_describe(stepper->host, report);
    const struct evidence *evidence = &stepper->progress.evidence;
    if (step_has(&stepper->step, STEP_HAS_GOLDEN) && !step_has(&stepper->step, STEP_HAS_FILM) &&
        !stepper->broken_rule)
        add_pictures(evidence->is_kept ? film_show(film, &evidence->shot.picture) : device, stepper,
                     result);
}

void describe_mistake(const char *line, int column, struct result *result)
{
    if (line && strlen(line) <= LONGEST_SHOWN_LINE && !strchr(line, '\n') &&
        column <= LONGEST_SHOWN_LINE + 1)
        buffer_printf(&result->parts[PART_REPORT], "%s\n%*s\n", line, column, "^");
}
