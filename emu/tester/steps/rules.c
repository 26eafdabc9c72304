#include "emu/tester/steps/rules.h"

#include <stdlib.h>
#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/tester/steps/explanation.h"
#include "emu/tester/steps/likeness.h"
#include "emu/tester/steps/stepper.h"

/* Reading the film */

static bool bans_text(const struct step *step)
{
    return step->kind->check == check_text && !step->on;
}

/* A ban looks at every shot, and so misses nothing that was written. */
static bool breaks(struct stepper *stepper, const struct rule *rule, const struct shot *shot)
{
    const struct step *step = &rule->step;
    if (shot->until.time <= rule->since.time && shot->since.order <= rule->since.order)
        return false;
    const struct view view = view_of_shot(&stepper->module->film, shot);
    if (bans_text(step))
        return shot_has_text(shot, view.device, &step->text, step->pattern);
    return is_shown(step_has(step, STEP_READS_OUTPUTS) ? OUTPUTS : SCREENS, shot) &&
           !step_holds_of(step, STEP_READS_SHOTS, &view);
}

/* A shot is read when it is taken, and again if it then turns out to be whole. */
static void read_on(struct stepper *stepper, struct rule *rule, int64_t *next, int64_t end)
{
    const struct reel *reel = &stepper->module->film.reel;
    const bool wants_whole = next == &rule->next_whole;
    for (*next = later(*next, reel->first); *next < end && !rule->breach.is_kept; ++*next) {
        const struct shot *shot = reel_at(reel, *next);
        if ((shot->is_whole || !wants_whole) && breaks(stepper, rule, shot))
            rule->breach = (struct evidence){true, *next, *shot};
    }
}

static bool reads_shots(const struct rule *rule)
{
    return step_has(&rule->step, STEP_READS_SHOTS) || bans_text(&rule->step);
}

static void read_film(void *context)
{
    struct stepper *stepper = context;
    const struct reel *reel = &stepper->module->film.reel;
    for (struct rule *rule = stepper->rules.each;
         rule && rule < stepper->rules.each + stepper->rules.count; rule++) {
        if (!reads_shots(rule))
            continue;
        rule->missed_some |= rule->next_shot < reel->first;
        read_on(stepper, rule, &rule->next_shot, reel->end);
        read_on(stepper, rule, &rule->next_whole, reel->last_whole + 1);
    }
}

/* Takes over the step. */
static struct rule *add_rule(struct stepper *stepper, struct step *step, struct moment since,
                             int64_t shot)
{
    struct rules *rules = &stepper->rules;
    struct film *film = &stepper->module->film;
    rules->each = must_realloc(rules->each, (size_t)(rules->count + 1) * sizeof *rules->each);
    rules->each[rules->count] =
        (struct rule){*step, .since = since, .next_shot = shot, .next_whole = shot,
                      .next_state = film->states.end - 1};
    *step = (struct step){0};
    /* A plain control client has no say in what the film keeps. */
    if (stepper->drives_programs) {
        film->reel.before_cut = read_film;
        film->reel.context = stepper;
    }
    return &rules->each[rules->count++];
}

static void enforce(struct stepper *stepper, struct rule *rule)
{
    if (rule->is_enforced)
        return;
    rule->is_enforced = true;
    free(rule->text);
    rule->text = must_strdup(stepper->step.source);
    rule->line = stepper->line;
}

/* Verdicts */

static void explain_breach(struct stepper *stepper, const struct rule *rule)
{
    struct film *film = &stepper->module->film;
    const struct shot *shot = &rule->breach.shot;
    const struct view view = view_of_shot(film, shot);
    stepper->progress.evidence = rule->breach;
    rule->step.kind->check(&rule->step, &view, &stepper->report);
    if (shot->is_startup && stepper->module->cable.has_had_host && !bans_text(&rule->step))
        buffer_add_text(&stepper->report, "the host had not drawn yet; put `always` after an "
                                          "expectation of its first screen\n");
    else if (!bans_text(&rule->step) && !step_has(&rule->step, STEP_READS_OUTPUTS))
        suggest_gaps(stepper, &rule->step, shot);
    buffer_add_text(&stepper->report, bans_text(&rule->step) ? "the first screen that had it, "
                                                             : "the screen that broke it, ");
    explain_shot(&stepper->report, film, shot);
}

/* A warning that the next byte may yet take back is given until then. */
static bool state_breaks(struct stepper *stepper, struct rule *rule, bool is_last)
{
    const struct step *step = &rule->step;
    struct film *film = &stepper->module->film;
    for (struct view view = view_from(film, STATES, rule->next_state); view.device;
         view = view_from(film, STATES, view.number + 1)) {
        const enum verdict verdict = step->kind->check(step, &view, NULL);
        const bool is_open = step_may_be_taken_back(step) && !(is_last && view.is_current);
        rule->next_state = view.number;
        if (verdict == CANNOT_HOLD || (verdict == NOT_YET && !is_open)) {
            step->kind->check(step, &view, &stepper->report);
            buffer_printf(&stepper->report, "it broke at %s\n",
                          format_time(later(view.since.time, rule->since.time)).text);
            return true;
        }
    }
    return false;
}

const struct rule *rules_check(struct stepper *stepper, bool is_last)
{
    read_film(stepper);
    for (struct rule *rule = stepper->rules.each;
         rule && rule < stepper->rules.each + stepper->rules.count; rule++) {
        if (rule->is_enforced && rule->breach.is_kept)
            explain_breach(stepper, rule);
        if (rule->is_enforced &&
            (reads_shots(rule) ? rule->breach.is_kept : state_breaks(stepper, rule, is_last)))
            return rule;
    }
    return NULL;
}

bool rules_are_enforced(const struct rules *rules)
{
    for (int i = 0; i < rules->count; i++)
        if (rules->each[i].is_enforced)
            return true;
    return false;
}

void rules_relax(struct rules *rules)
{
    for (int i = 0; i < rules->count; i++)
        rules->each[i].is_enforced = false;
}

void rules_free(struct stepper *stepper)
{
    struct rules *rules = &stepper->rules;
    if (rules->count && stepper->drives_programs)
        stepper->module->film.reel.before_cut = NULL;
    for (int i = 0; i < rules->count; i++) {
        step_free(&rules->each[i].step);
        free(rules->each[i].text);
    }
    free(rules->each);
    *rules = (struct rules){0};
}

int64_t end_of_answer(struct stepper *stepper, int64_t end)
{
    if (!module_is_live(stepper->module))
        return end;
    return later(later(end, answer_due(stepper)),
                 film_host_begins_at(&stepper->module->film, TIME_FOR_HOST));
}

enum outcome await_film(struct stepper *stepper, int64_t end)
{
    struct module *module = stepper->module;
    const struct reel *reel = &module->film.reel;
    end = end_of_answer(stepper, end);
    wait_for_news(stepper);
    if (wait_until(stepper, end) == STEP_WAITING ||
        (!module_is_live(module) && module_is_busy(module)))
        return STEP_WAITING;
    return reel->last_whole >= reel->first && reel_at(reel, reel->last_whole)->until.time >= end &&
                   (module->film.camera.is_stopped ||
                    reel_at(reel, reel->last_whole)->until.time > end)
               ? STEP_DONE
               : wait_until(stepper, end + LONGEST_PAINTING);
}

static enum outcome close_rules(struct stepper *stepper, const struct step *step)
{
    (void)step;
    const enum outcome outcome = await_film(stepper, stepper->progress.started.time);
    stepper->broken_rule = outcome == STEP_DONE ? rules_check(stepper, true) : NULL;
    return stepper->broken_rule ? STEP_FAILED : outcome;
}

const struct step_kind last_look_step = {"", "", "", STEP_IS_PLUMBING, .run = close_rules};

/* expect never */

static struct rule *find_ban(const struct stepper *stepper, const struct wanted_text *text)
{
    for (struct rule *rule = stepper->rules.each;
         rule && rule < stepper->rules.each + stepper->rules.count; rule++)
        if (step_has(&rule->step, STEP_BANS_TEXT) &&
            memcmp(&rule->step.text, text, sizeof *text) == 0)
            return rule;
    return NULL;
}

void rules_watch_for(struct stepper *stepper, const struct wanted_text *text)
{
    struct step step = {.kind = &rule_steps[0], .flags = rule_steps[0].flags, .text = *text};
    if (!find_ban(stepper, text))
        add_rule(stepper, &step, (struct moment){-1, -1}, 0);
}

static bool parse_never(struct scanner *scanner, struct step *step)
{
    step->on = false;
    return !scan_sees(scanner, "matches")
               ? parse_text(scanner, step)
               : scan_fail(scanner, "expect never text takes plain text; for a pattern, write: "
                                    "always no text matches");
}

/* Before the host has drawn, there would be nothing for it to look at. */
static bool covers_whole_run(const struct stepper *stepper, const struct step *step)
{
    return stepper->expects_a_host && !stepper->has_seen_host && step->lasting < 0;
}

static enum outcome expect_never(struct stepper *stepper, const struct step *step)
{
    const struct reel *reel = &stepper->module->film.reel;
    rules_watch_for(stepper, &step->text);
    read_film(stepper);
    struct rule *rule = find_ban(stepper, &step->text);
    if (rule->breach.is_kept) {
        explain_breach(stepper, rule);
        return STEP_FAILED;
    }
    if (rule->missed_some)
        return done_if(stepper,
                       FAIL(&stepper->problem,
                            "the text is on none of the last %d screens, but the film before "
                            "them was cut; only a scenario file can look further back",
                            reel->capacity));
    if (covers_whole_run(stepper, step)) {
        enforce(stepper, rule);
        return STEP_DONE;
    }
    const int64_t end = stepper->progress.started.time + later(step->lasting, 0);
    const enum outcome outcome = await_film(stepper, end);
    if (outcome == STEP_DONE && step->lasting > 0)
        stepper->position =
            (struct position){end_of_instant(end - 1), end - 1, stepper->position.action};
    return outcome;
}

/* always */

static bool parse_always(struct scanner *scanner, struct step *step)
{
    step->inner = must_calloc(1, sizeof *step->inner);
    step->inner_count = 1;
    scan_keyword(scanner, "expect");
    scan_at_end(scanner);
    const char *start = scanner->token;
    if (!step_parse_expectation(scanner, step->inner))
        return false;
    if (scan_sees_time(scanner))
        return scan_fail(scanner, "`always` holds to the end, so it takes no `within` or `for`");
    scanner->token = start;
    if (step_has(step->inner, STEP_BANS_TEXT))
        return scan_fail(scanner, "write: always no text");
    return !step_has(step->inner, STEP_READS_EVENTS | STEP_HAS_GOLDEN) ||
           scan_fail(scanner,
                     "`always` takes an expectation of text, an output, the state or the warnings");
}

/* Each part must hold throughout, so each is a rule of its own. */
static enum outcome always(struct stepper *stepper, const struct step *step)
{
    struct film *film = &stepper->module->film;
    const int count = step_part_count(step->inner);
    for (int i = 0; i < count; i++)
        enforce(stepper, add_rule(stepper, step_part(step->inner, i), film_moment(film),
                                  film->reel.last_whole));
    return STEP_DONE;
}

const struct step_kind rule_steps[] = {
    {"expect never text", "\"part\"",
     "The host has not written it since the start, however briefly. Before the host has drawn, it "
     "covers the whole run",
     STEP_MAY_WAIT | STEP_BANS_TEXT, .parse = parse_never, .run = expect_never,
     .check = check_text},
    {"always", "EXPECTATION",
     "It must hold from here to the end, as in `always no text \"ERROR\"` or `always gpo 2 off`",
     STEP_FILES_ONLY, .parse = parse_always, .run = always},
    {0},
};
