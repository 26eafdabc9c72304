#include "emu/tester/steps/settle.h"

#include <string.h>

#include "emu/core/report/snapshot.h"
#include "emu/tester/steps/stepper.h"

#define SLOWEST_HOST_START (5 * SECOND)

/* False once an earlier expectation that held of the first screen no longer does. */
static bool still_meets_expectations(struct stepper *stepper, struct settling *settling,
                                     const struct view *view)
{
    unsigned holding = 0;
    for (int i = 0; i < stepper->passed_count; i++)
        holding |= (unsigned)step_holds(stepper, &stepper->passed[i], view->device) << i;
    if (!settling->has_begun)
        settling->first_met = holding;
    return (holding & settling->first_met) == settling->first_met;
}

static void follow(struct stepper *stepper, struct settling *settling, const struct view *view)
{
    const struct last_action *action = &stepper->last_action;
    struct frame frame;
    snapshot_frame(view->device, &frame);
    golden_mask_frame(&frame, &stepper->step.masks);
    if (stepper->progress.viewing.reads_film &&
        (!settling->has_begun || view->until - view->since >= SHORTEST_SEEN || view->is_final))
        keep_evidence(stepper, view->shot);
    if (settling->has_begun && memcmp(&frame, &settling->still, sizeof frame) == 0)
        return;
    settling->is_old = !action->was_answered && module_is_live(stepper->module) &&
                       came_before_action(stepper, view->shot);
    settling->has_begun = true;
    settling->still = frame;
    settling->still_since = later(view->since, stepper->position.time);
}

/* A host that has not begun has not settled, however still the screen is. */
static int64_t settles_at(const struct stepper *stepper, const struct settling *settling)
{
    const int64_t begins =
        module_is_live(stepper->module) ? host_begins_at(stepper->host, SLOWEST_HOST_START) : 0;
    return later(later(settling->still_since, begins) + settling->quiet,
                 settling->is_old ? settling->old_screen_due : 0);
}

enum outcome settle(struct stepper *stepper, struct settling *settling)
{
    const struct module *module = stepper->module;
    const bool is_live = module_is_live(module);
    for (struct view view = first_view(stepper); view.device; view = next_view(stepper, &view)) {
        if (settling->follows_expectations && stepper->progress.viewing.reads_film &&
            !still_meets_expectations(stepper, settling, &view))
            return STEP_DONE;
        follow(stepper, settling, &view);
        if (!is_live && module_is_busy(module))
            return STEP_WAITING;
        if (is_live && settling->still_since > settling->deadline)
            break;
        if (view.until >= settles_at(stepper, settling) &&
            (is_live || view.is_final || settling->follows_expectations))
            return STEP_DONE;
    }
    const int64_t due = settles_at(stepper, settling);
    wait_for_camera(stepper);
    if ((!is_live || settling->still_since <= settling->deadline) &&
        (wait_until(stepper, due) == STEP_WAITING ||
         wait_until(stepper, later(due, settling->deadline) + LONGEST_PAINTING) == STEP_WAITING))
        return STEP_WAITING;
    buffer_printf(
        &stepper->report,
        "the screen was still changing after %s; mask what moves, or expect text instead\n",
        format_span(settling->deadline - stepper->progress.started.time).text);
    return STEP_FAILED;
}
