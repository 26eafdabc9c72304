/* What every expectation shares: patience, how long a thing must be seen, and `for`. */
#include "emu/steps/stepper.h"

#include <stdarg.h>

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

static int64_t deadline_of(const struct stepper *stepper)
{
    const int64_t within = stepper->step.within;
    return stepper->progress.started_at - stepper->module->film.skipped +
           (within < 0 ? stepper_patience(stepper) : within);
}

/* With no host, nothing more can happen once the line is idle, unless `within` says to wait. */
static bool is_last_chance(const struct stepper *stepper, const struct sight *sight)
{
    if (stepper->step.within < 0 && !module_is_live(stepper->module))
        return sight->is_settled && !module_is_busy(stepper->module);
    return sight->until >= deadline_of(stepper);
}

/* When the streak will have gone on long enough to count. Nothing is absent from the screen of a
 * host that has yet to draw. */
static int64_t counts_at(const struct stepper *stepper)
{
    const struct streak *streak = &stepper->progress.streak;
    if (!streak->is_absence)
        return streak->first_seen + GLIMPSE;
    return later(streak->start.time,
                 host_begins_at(stepper->host, later(stepper->patience, TIME_FOR_HOST))) +
           LASTING;
}

static int64_t ends_at(const struct stepper *stepper)
{
    return stepper->progress.streak.start.time + later(stepper->step.lasting, 0);
}

/* True once it has held for as long as it must. */
static bool extend_streak(struct stepper *stepper, const struct sight *sight, enum verdict verdict)
{
    struct progress *progress = &stepper->progress;
    struct streak *streak = &progress->streak;
    if (!streak->is_on)
        *streak = (struct streak){
            true,         true, false, {sight->shot, later(sight->since, stepper->place.time)},
            sight->since, 0};
    streak->is_absence = streak->is_absence && verdict == HOLDS_IF_LASTING;
    streak->until = sight->until;
    if (sight->is_mended && (streak->is_absence || stepper->step.lasting > 0))
        return false;
    streak->counts = streak->counts || sight->is_settled || sight->until >= counts_at(stepper);
    if (streak->until - streak->start.time >=
        progress->longest.until - progress->longest.start.time)
        progress->longest = *streak;
    return streak->counts && sight->until >= ends_at(stepper);
}

/* The next expectation starts where this one held. */
static enum outcome succeed(struct stepper *stepper, const struct sight *sight)
{
    const struct progress *progress = &stepper->progress;
    if (stepper->step.lasting > 0)
        stepper->place = (struct mark){progress->reads_film ? sight->shot : stepper->place.shot,
                                       ends_at(stepper) - 1};
    else if (step_has(&stepper->step, STEP_READS_FILM))
        stepper->place = progress->streak.start;
    else if (progress->held_at)
        stepper->place.time = later(stepper->place.time, progress->held_at);
    else if (progress->attempts > 1)
        stepper->place.time = sight->until;
    return STEP_DONE;
}

static enum outcome fail(struct stepper *stepper, const struct sight *sight)
{
    explain_failure(stepper, sight);
    return STEP_FAILED;
}

static enum outcome wait_for_more(struct stepper *stepper)
{
    const struct streak *streak = &stepper->progress.streak;
    int64_t due = deadline_of(stepper);
    if (streak->is_on)
        due = streak->counts ? ends_at(stepper) : counts_at(stepper);
    else if (stepper->step.within < 0 && !module_is_live(stepper->module))
        return STEP_WAITING;
    if (wait_in_film(stepper, due) == STEP_WAITING ||
        wait_in_film(stepper, later(due, deadline_of(stepper)) + LONGEST_PAINTING) == STEP_WAITING)
        return STEP_WAITING;
    return fail(stepper, &(struct sight){0});
}

enum outcome expect(struct stepper *stepper, const struct step *step)
{
    struct streak *streak = &stepper->progress.streak;
    for (struct sight sight = first_sight(stepper); sight.device;
         sight = next_sight(stepper, &sight)) {
        const enum verdict verdict = step->kind->check(stepper, step, sight.device, NULL);
        if (verdict == HOLDS || verdict == HOLDS_IF_LASTING) {
            if (extend_streak(stepper, &sight, verdict))
                return succeed(stepper, &sight);
        } else if (streak->counts || verdict == CANNOT_HOLD || is_last_chance(stepper, &sight)) {
            streak->until = stepper->progress.reads_film ? streak->until : sight.since;
            return fail(stepper, &sight);
        } else {
            streak->is_on = false;
        }
    }
    return wait_for_more(stepper);
}
