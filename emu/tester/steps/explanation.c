/* Says why an expectation failed: which screen it is about, which is seldom the one that is showing
 * by then, and which rule turned down a screen that matched. */
#include "emu/tester/steps/stepper.h"

#include <limits.h>
#include <string.h>

#include "emu/core/report/explain.h"

/* A longer pause is a page of its own, however much is added to it afterwards. */
#define LONGEST_SUGGESTED_GAP (400 * MILLISECOND)

void keep_evidence(struct stepper *stepper, int64_t shot)
{
    const struct reel *reel = &stepper->module->film.reel;
    stepper->progress.evidence = (struct evidence){true, shot, *reel_at(reel, shot)};
}

/* Lower is closer. The module's own greeting comes last, and so does a mere glimpse among equals.
 */
static int rank_of(struct stepper *stepper, const struct view *view)
{
    enum { GREETING = 1 << 20 };
    const struct step *step = &stepper->step;
    const int distance =
        step->kind->distance ? step->kind->distance(stepper, step, view->device) : 0;
    return 2 * distance + (view->until - view->since < SHORTEST_SEEN) +
           (reel_at(&stepper->module->film.reel, view->shot)->is_startup ? GREETING : 0);
}

/* Of equals the latest. */
static void find_closest(struct stepper *stepper, const struct view *last)
{
    int least = INT_MAX;
    rewind_views(stepper);
    for (struct view view = first_view(stepper);
         view.device && (!last->device || view.shot <= last->shot);
         view = next_view(stepper, &view)) {
        const int rank =
            step_holds(stepper, &stepper->step, view.device) ? INT_MAX : rank_of(stepper, &view);
        if (rank <= least && rank < INT_MAX)
            keep_evidence(stepper, view.shot);
        least = rank < least ? rank : least;
    }
}

/* The rules */

static void explain_streak(struct stepper *stepper, const struct streak *streak, bool broke_for)
{
    struct buffer *report = &stepper->report;
    const struct short_text lasted = format_span(streak->until - streak->start.time);
    if (streak->is_old && !broke_for) {
        buffer_printf(report, "this was already there before %s, and went %s after it\n",
                      stepper->last_action.name,
                      format_span(streak->until - stepper->last_action.position.time).text);
        return;
    }
    buffer_printf(report, "it held from %s, but only for %s", format_time(streak->start.time).text,
                  lasted.text);
    if (broke_for)
        buffer_printf(
            report, " of the %s; `for` never starts again\n",
            format_span(later(stepper->step.lasting, streak->until - streak->start.time)).text);
    else if (streak->is_absence && stepper->step.lasting <= 0)
        buffer_printf(report, "; an absence must last %s\n", format_span(SHORTEST_ABSENCE).text);
    else
        buffer_printf(report, "; a screen must stand %s to be seen\n",
                      format_span(SHORTEST_SEEN).text);
}

static void explain_shot_that_was_passed_over(struct stepper *stepper)
{
    struct film *film = &stepper->module->film;
    const struct step *step = &stepper->step;
    for (int64_t number = film->reel.end - 1; number >= film->reel.first; number--) {
        const struct shot *shot = reel_at(&film->reel, number);
        const bool is_past =
            shot->until <= stepper->position.time && number <= stepper->position.shot;
        if (shot->is_startup || (is_past && !step_is_shown(step, shot)) ||
            step->kind->check(stepper, step, film_show(film, &shot->picture), NULL) != HOLDS)
            continue;
        buffer_printf(&stepper->report, "it was so at %s, but ",
                      format_time(shot->since.time).text);
        if (step_is_shown(step, shot))
            buffer_printf(&stepper->report,
                          "this step reads on from %s, where the step before left off\n",
                          format_time(stepper->position.time).text);
        else if (shot->cause == AT_A_STOP)
            buffer_printf(
                &stepper->report,
                "on a half-painted screen: the host went on with it within the %s of `gaps`\n",
                format_span(film->camera.gaps).text);
        else
            buffer_add_text(&stepper->report, "only in the midst of bytes that came together\n");
        return;
    }
}

static bool adds_to(const struct picture *before, const struct picture *after)
{
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (before->cells[row][column] != ' ' &&
                before->cells[row][column] != after->cells[row][column])
                return false;
    return true;
}

/* The longest pause on the way from that shot to one on which the step holds, if the host did
 * nothing but add to it; otherwise 0. */
static int64_t longest_pause_in_painting(struct stepper *stepper, const struct step *step,
                                         int64_t number)
{
    struct film *film = &stepper->module->film;
    int64_t longest = 0;
    for (; number + 1 < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        const struct shot *next = reel_at(&film->reel, number + 1);
        longest = later(longest, shot->until - shot->since.time);
        if (longest > LONGEST_SUGGESTED_GAP || !adds_to(&shot->picture, &next->picture))
            return 0;
        if (step_holds(stepper, step, film_show(film, &next->picture)))
            return longest;
    }
    return 0;
}

/* The film ends at the failure, so an earlier painting of the same screen has to tell. */
void suggest_gaps(struct stepper *stepper, const struct step *step, const struct shot *broken)
{
    const int64_t rounding = 10 * MILLISECOND;
    const struct film *film = &stepper->module->film;
    int64_t pause = 0;
    for (int64_t number = film->reel.end - 1; number >= film->reel.first && !pause; number--)
        if (memcmp(reel_at(&film->reel, number)->picture.cells, broken->picture.cells,
                   sizeof broken->picture.cells) == 0)
            pause = longest_pause_in_painting(stepper, step, number);
    if (pause > film->camera.gaps)
        buffer_printf(&stepper->report,
                      "the host has gone on from such a screen after %s; if that is a pause in the "
                      "midst of painting, say so with `gaps %s`\n",
                      format_span(pause).text,
                      format_duration((pause + pause / 4) / rounding * rounding + rounding).text);
}

void explain_failure(struct stepper *stepper, const struct view *last)
{
    const struct step *step = &stepper->step;
    const struct expectation *expectation = &stepper->progress.expectation;
    const struct evidence *evidence = &stepper->progress.evidence;
    struct film *film = &stepper->module->film;
    const bool reads_film = stepper->progress.viewing.reads_film;
    const bool broke_for = expectation->streak.counts && step->lasting > 0 && last->device;
    if (reads_film && broke_for)
        keep_evidence(stepper, last->shot);
    else if (reads_film)
        find_closest(stepper, last);
    if (reads_film && !evidence->is_kept) {
        buffer_add_text(&stepper->report, "the host never finished painting the screen\n");
        return;
    }
    step->kind->check(stepper, step,
                      reads_film ? film_show(film, &evidence->shot.picture)
                                 : &stepper->module->device,
                      &stepper->report);
    if (broke_for || (reads_film && expectation->longest.is_on))
        explain_streak(stepper, broke_for ? &expectation->streak : &expectation->longest,
                       broke_for);
    else if (reads_film)
        explain_shot_that_was_passed_over(stepper);
    if (!reads_film)
        return;
    if (broke_for && !step_has(step, STEP_READS_OUTPUTS))
        suggest_gaps(stepper, step, &evidence->shot);
    buffer_add_text(&stepper->report,
                    broke_for ? "the screen that broke it, " : "the closest screen, ");
    explain_shot(&stepper->report, film, &evidence->shot);
}
