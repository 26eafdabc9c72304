/* Waiting for a still screen, for `settle` and for a new golden. */
#include "emu/steps/stepper.h"

#include <string.h>

#include "emu/report/snapshot.h"

#define SLOWEST_HOST_START (5 * SECOND)

static unsigned guards_that_hold(struct stepper *stepper, const struct device *seen)
{
    unsigned bits = 0;
    for (int i = 0; i < stepper->guard_count; i++) {
        const struct step *guard = &stepper->guards[i];
        bits |= (unsigned)(guard->kind->check(stepper, guard, seen, NULL) < NOT_YET) << i;
    }
    return bits;
}

/* False once a guard that held of the first screen no longer does. */
static bool keeps_guards(struct stepper *stepper, const struct sight *sight)
{
    struct progress *progress = &stepper->progress;
    const unsigned holding = guards_that_hold(stepper, sight->device);
    if (!progress->streak.is_on)
        progress->guards = holding;
    return (holding & progress->guards) == progress->guards;
}

static void follow(struct stepper *stepper, const struct sight *sight)
{
    struct progress *progress = &stepper->progress;
    struct frame frame;
    snapshot_frame(sight->device, &frame);
    golden_mask_frame(&frame, &stepper->step.masks);
    if (!progress->streak.is_on || sight->until - sight->since >= GLIMPSE || sight->is_settled)
        keep_evidence(stepper, sight);
    if (progress->streak.is_on && memcmp(&frame, &progress->still, sizeof frame) == 0)
        return;
    progress->still = frame;
    progress->streak = (struct streak){
        .is_on = true, .start = {sight->shot, later(sight->since, stepper->place.time)}};
}

/* A host that has not begun has not settled, however still the screen is. */
static int64_t still_at(const struct stepper *stepper, int64_t quiet)
{
    const int64_t begins =
        module_is_live(stepper->module) ? host_begins_at(stepper->host, SLOWEST_HOST_START) : 0;
    return later(stepper->progress.streak.start.time, begins) + quiet;
}

enum outcome settle(struct stepper *stepper, int64_t quiet, int64_t patience, bool guarded)
{
    struct progress *progress = &stepper->progress;
    const struct module *module = stepper->module;
    const int64_t deadline = progress->started_at - module->film.skipped + patience;
    for (struct sight sight = first_sight(stepper); sight.device;
         sight = next_sight(stepper, &sight)) {
        if (guarded && progress->reads_film && !keeps_guards(stepper, &sight))
            return STEP_DONE;
        follow(stepper, &sight);
        if (!module_is_live(module) && module_is_busy(module))
            return STEP_WAITING;
        if (module_is_live(module) && progress->streak.start.time > deadline)
            break;
        if (sight.until >= still_at(stepper, quiet) && !sight.is_mended &&
            (module_is_live(module) || sight.is_settled || guarded))
            return STEP_DONE;
    }
    const int64_t due = still_at(stepper, quiet);
    if ((!module_is_live(module) || progress->streak.start.time <= deadline) &&
        (wait_in_film(stepper, due) == STEP_WAITING ||
         wait_in_film(stepper, later(due, deadline) + LONGEST_PAINTING) == STEP_WAITING))
        return STEP_WAITING;
    buffer_printf(
        &stepper->report,
        "the screen was still changing after %s; mask what moves, or expect text instead\n",
        format_duration(patience).text);
    return STEP_FAILED;
}
