#include "emu/tester/steps/settle.h"

#include <string.h>

#include "emu/core/report/snapshot.h"
#include "emu/tester/steps/explanation.h"
#include "emu/tester/steps/stepper.h"

/* False once an earlier expectation that held of the first screen no longer does. */
static bool still_meets_expectations(const struct held_page *page, struct settling *settling,
                                     const struct view *view)
{
    unsigned holding = 0;
    for (int i = page->first; i < page->count; i++)
        holding |= (unsigned)step_holds_of(&page->steps[i], STEP_READS_SHOTS, view) << i;
    if (!settling->has_begun)
        settling->first_met = holding;
    return (holding & settling->first_met) == settling->first_met;
}

static void follow(struct stepper *stepper, struct settling *settling, const struct view *view)
{
    const struct action *action = last_action(stepper);
    const bool is_live = module_is_live(stepper->module);
    const bool is_shot = has_shots_to_read(view->film, stepper->position);
    struct frame frame;
    snapshot_frame(view->device, &frame);
    golden_mask_frame(&frame, settling->masks);
    if (is_shot && (!settling->has_begun || view->until.time - view->since.time >= SHORTEST_SEEN ||
                    (view->is_current && !is_live)))
        keep_evidence(stepper, view->number);
    if (is_shot)
        settling->next = view->number;
    if (settling->has_begun && memcmp(&frame, &settling->still, sizeof frame) == 0)
        return;
    settling->is_old = action && is_live && is_shot && comes_before(view->since, action->at);
    settling->has_begun = true;
    settling->still = frame;
    settling->still_since = later(view->since.time, stepper->position.counts_from);
}

/* A host that has not begun has not settled, however still the screen is. */
static int64_t settles_at(const struct stepper *stepper, const struct settling *settling)
{
    const struct module *module = stepper->module;
    const int64_t begins =
        module_is_live(module) ? film_host_begins_at(&module->film, LONGEST_PAINTING) : 0;
    return later(later(settling->still_since, begins) + settling->quiet,
                 settling->is_old ? settling->old_screen_due : 0);
}

enum outcome settle(struct stepper *stepper, struct settling *settling)
{
    struct film *film = &stepper->module->film;
    const bool is_live = module_is_live(stepper->module);
    const bool reads_shots = has_shots_to_read(film, stepper->position);
    if (!settling->has_begun)
        settling->next = view_number_at(film, SCREENS, stepper->position.from);
    for (struct view view = screen_from(film, stepper->position, settling->next); view.device;
         view = reads_shots ? view_from(film, SCREENS, view.number + 1) : (struct view){0}) {
        if (settling->follows_expectations && reads_shots &&
            !still_meets_expectations(&stepper->page, settling, &view))
            return STEP_DONE;
        follow(stepper, settling, &view);
        if (!is_live && module_is_busy(stepper->module))
            return STEP_WAITING;
        if (is_live && settling->still_since > settling->deadline)
            break;
        if (view.until.time >= settles_at(stepper, settling) &&
            (is_live || view.is_current || settling->follows_expectations))
            return STEP_DONE;
    }
    const int64_t due = settles_at(stepper, settling);
    wait_for_news(stepper);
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
