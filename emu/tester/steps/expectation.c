#include "emu/tester/steps/expectation.h"

#include <stdarg.h>
#include <stdio.h>

#include "emu/tester/steps/stepper.h"

enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...)
{
    if (condition || !why)
        return condition ? HOLDS : NOT_YET;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_printf(why, "%s\n", text);
    return NOT_YET;
}

bool step_holds(struct stepper *stepper, const struct step *step, const struct device *seen)
{
    const enum verdict verdict = step->kind->check(stepper, step, seen, NULL);
    return verdict == HOLDS || verdict == HOLDS_IF_LASTING;
}

static int64_t deadline_of(const struct stepper *stepper)
{
    return stepper->progress.started.time + step_timeout(stepper);
}

/* With no host, nothing more can happen once the line is idle, unless `within` says to wait. */
static bool is_last_chance(const struct stepper *stepper, const struct view *view)
{
    if (stepper->step.within < 0 && !module_is_live(stepper->module))
        return view->is_final && !module_is_busy(stepper->module);
    return view->until >= deadline_of(stepper);
}

/* Streaks */

/* When the streak will have gone on long enough to count. Nothing is absent from the screen of a
 * host that has yet to draw. */
static int64_t counts_at(const struct stepper *stepper)
{
    const struct streak *streak = &stepper->progress.expectation.streak;
    if (step_has(&stepper->step, STEP_READS_OUTPUTS))
        return streak->first_seen;
    if (!streak->is_absence || stepper->step.lasting > 0)
        return streak->first_seen + SHORTEST_SEEN;
    return later(streak->start.time,
                 host_begins_at(stepper->host, later(stepper->timeout, TIME_FOR_HOST))) +
           SHORTEST_ABSENCE;
}

/* The end of its `for`. */
static int64_t lasts_until(const struct stepper *stepper)
{
    return stepper->progress.expectation.streak.start.time + later(stepper->step.lasting, 0);
}

static int64_t must_hold_until(struct stepper *stepper)
{
    const struct streak *streak = &stepper->progress.expectation.streak;
    const bool needs_absence = streak->is_absence && stepper->step.lasting > 0 &&
                               stepper->progress.viewing.reads_film &&
                               module_is_live(stepper->module);
    return later(
        later(lasts_until(stepper), needs_absence ? streak->start.time + SHORTEST_ABSENCE : 0),
        streak->is_old ? answer_due(stepper) : 0);
}

/* What a whole screen has may have been there while the rest of it was being painted. */
static struct position where_it_appeared(struct stepper *stepper, const struct view *view)
{
    struct film *film = &stepper->module->film;
    struct position start = {view->shot, view->since};
    const int64_t first = later(film->reel.first, stepper->position.shot);
    for (int64_t number = view->shot - 1; stepper->progress.viewing.reads_film && number >= first;
         number--) {
        const struct shot *shot = reel_at(&film->reel, number);
        if (step_is_shown(&stepper->step, shot) ||
            !step_holds(stepper, &stepper->step, film_show(film, &shot->picture)))
            break;
        start = (struct position){number, shot->since.time};
    }
    return start;
}

static void begin_streak(struct stepper *stepper, const struct view *view, enum verdict verdict)
{
    const bool is_absence = verdict == HOLDS_IF_LASTING;
    /* A half-painted screen lacks much, which is no absence. */
    const struct position start =
        is_absence ? (struct position){view->shot, view->since} : where_it_appeared(stepper, view);
    stepper->progress.expectation.streak =
        (struct streak){.is_on = true,
                        .is_absence = is_absence,
                        .is_old = has_held_since_before_action(stepper, view),
                        .start = {start.shot, later(start.time, stepper->position.time)},
                        .first_seen = start.time};
}

/* True once it has held for as long as it must. */
static bool extend_streak(struct stepper *stepper, const struct view *view, enum verdict verdict)
{
    struct expectation *expectation = &stepper->progress.expectation;
    struct streak *streak = &expectation->streak;
    if (!streak->is_on)
        begin_streak(stepper, view, verdict);
    streak->is_absence = streak->is_absence && verdict == HOLDS_IF_LASTING;
    streak->until = later(view->until, streak->start.time);
    streak->counts = streak->counts || view->is_final || view->until >= counts_at(stepper) ||
                     (streak->is_old && stepper->step.lasting > 0);
    if (streak->until - streak->start.time >=
        expectation->longest.until - expectation->longest.start.time)
        expectation->longest = *streak;
    const bool host_has_gone = view->is_final && !module_is_live(stepper->module);
    return streak->counts &&
           streak->until >= (host_has_gone ? lasts_until(stepper) : must_hold_until(stepper));
}

/* A row that did not change may go with the rest of a short-lived page. That is no late answer to
 * the action, if the expectations before this one have found the page to be the answer. */
static bool went_with_a_new_page(struct stepper *stepper, const struct view *view)
{
    const struct streak *streak = &stepper->progress.expectation.streak;
    if (!streak->is_old || !streak->counts || stepper->step.lasting > 0 ||
        !stepper->last_action.was_answered || !stepper->progress.viewing.reads_film)
        return false;
    for (int i = 0; i < stepper->passed_count; i++)
        if (!step_has(&stepper->passed[i], STEP_READS_OUTPUTS) &&
            !step_holds(stepper, &stepper->passed[i], view->device))
            return true;
    return false;
}

/* The outcome */

/* The next expectation starts where this one held. */
static enum outcome succeed(struct stepper *stepper, const struct view *view)
{
    const struct progress *progress = &stepper->progress;
    const struct expectation *expectation = &progress->expectation;
    const bool reads_film = step_has(&stepper->step, STEP_READS_FILM);
    if (stepper->step.lasting > 0) {
        stepper->position.shot =
            reads_film ? expectation->streak.start.shot : stepper->position.shot;
        stepper->position.time = lasts_until(stepper) - 1;
    } else if (reads_film) {
        stepper->position = expectation->streak.start;
    } else if (expectation->held_at) {
        stepper->position.time = later(stepper->position.time, expectation->held_at);
    } else if (progress->attempts > 1 && !expectation->streak.is_old) {
        stepper->position.time = view->until;
    }
    stepper->last_action.was_answered |= reads_film && !expectation->streak.is_old;
    return STEP_DONE;
}

static enum outcome fail(struct stepper *stepper, const struct view *view)
{
    explain_failure(stepper, view);
    return STEP_FAILED;
}

static enum outcome wait_for_more(struct stepper *stepper)
{
    const struct streak *streak = &stepper->progress.expectation.streak;
    int64_t due = deadline_of(stepper);
    if (streak->is_on)
        due = streak->counts ? must_hold_until(stepper) : counts_at(stepper);
    else if (stepper->step.within < 0 && !module_is_live(stepper->module))
        return STEP_WAITING;
    wait_for_camera(stepper);
    if (wait_until(stepper, due) == STEP_WAITING ||
        wait_until(stepper, later(due, deadline_of(stepper)) + LONGEST_PAINTING) == STEP_WAITING)
        return STEP_WAITING;
    return fail(stepper, &(struct view){0});
}

enum outcome expect(struct stepper *stepper, const struct step *step)
{
    struct streak *streak = &stepper->progress.expectation.streak;
    for (struct view view = first_view(stepper); view.device; view = next_view(stepper, &view)) {
        const enum verdict verdict = step->kind->check(stepper, step, view.device, NULL);
        if (verdict == HOLDS || verdict == HOLDS_IF_LASTING) {
            if (extend_streak(stepper, &view, verdict))
                return succeed(stepper, &view);
            continue;
        }
        if (streak->is_old && stepper->progress.viewing.reads_film &&
            came_before_action(stepper, view.shot)) {
            *streak = (struct streak){0}; /* it had broken by the time of the action */
            continue;
        }
        if (streak->is_on && went_with_a_new_page(stepper, &view))
            return succeed(stepper, &view);
        if ((streak->counts && step->lasting > 0) || verdict == CANNOT_HOLD ||
            is_last_chance(stepper, &view)) {
            streak->until = stepper->progress.viewing.reads_film ? streak->until : view.since;
            return fail(stepper, &view);
        }
        *streak = (struct streak){0};
    }
    return wait_for_more(stepper);
}
