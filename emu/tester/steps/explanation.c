#include "emu/tester/steps/explanation.h"

#include <limits.h>
#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/tester/steps/stepper.h"

/* A longer pause is a page of its own, however much is added to it afterwards. */
#define LONGEST_SUGGESTED_GAP (400 * MILLISECOND)

/* A finger needs at least this long from one key to the next. */
#define FASTEST_FINGER (50 * MILLISECOND)

/* The failure that is being explained. Its track is a copy, since checks note their searches. */
struct failure {
    struct stepper *stepper;
    struct film *film;
    const struct question *question;
    const struct asking *asking;
    struct track track;
};

void keep_evidence(struct stepper *stepper, int64_t shot)
{
    const struct reel *reel = &stepper->module->film.reel;
    if (shot >= reel->first)
        stepper->progress.evidence = (struct evidence){true, shot, *reel_at(reel, shot)};
}

/* The closest screen */

/* Lower is closer. The module's own greeting comes last, and so does a mere glimpse among equals.
 */
static int rank_of(const struct step *step, const struct view *view)
{
    enum { GREETING = 1 << 20 };
    int distance = 0;
    for (int i = 0; i < step_part_count(step); i++) {
        const struct step *part = step_part(step, i);
        distance += part->kind->distance ? part->kind->distance(part, view->device) : 0;
    }
    return 2 * distance + (view->until.time - view->since.time < SHORTEST_SEEN) +
           (reel_at(&view->film->reel, view->number)->is_startup ? GREETING : 0);
}

/* Of equals the latest. One that had gone by the position will do only if there is no other. */
static void find_closest(struct failure *failure)
{
    const struct position *position = &failure->question->position;
    struct track *track = &failure->track;
    int least = INT_MAX;
    for (struct view view = view_from(failure->film, track->source,
                                      view_number_at(failure->film, track->source, position->from));
         view.device && view.number <= track->next;
         view = view_from(failure->film, track->source, view.number + 1)) {
        if (track_check(track, failure->question, view, NULL) <= HOLDS)
            continue;
        const bool is_past = !view.is_current && view.until.time <= position->counts_from;
        const int rank = is_past ? INT_MAX : rank_of(failure->question->step, &view);
        if (rank <= least)
            keep_evidence(failure->stepper, view.number);
        least = rank < least ? rank : least;
    }
}

/* What the host did with a screen that matched */

static void explain_broken_for(const struct failure *failure)
{
    const struct stretch *stretch = &failure->asking->judgement.stretch;
    const int64_t lasted = later(stretch->until.time - stretch->since.time, 0);
    const int64_t lasting = failure->question->step->lasting;
    buffer_printf(&failure->stepper->report, "it held from %s, but only for %s",
                  format_time(stretch->since.time).text, format_span(lasted).text);
    if (lasted < lasting)
        buffer_printf(&failure->stepper->report, " of the %s; `for` never starts again\n",
                      format_span(lasting).text);
    else if (stretch->is_old)
        buffer_printf(
            &failure->stepper->report, "; the host changed it in answer to %s\n",
            action_name(actions_at(&failure->film->actions, failure->question->position.action)));
    else
        buffer_printf(&failure->stepper->report, "; an absence must last %s\n",
                      format_span(SHORTEST_ABSENCE).text);
}

static void explain_old(const struct failure *failure, const struct stretch *stretch)
{
    const struct action *action =
        actions_at(&failure->film->actions, failure->question->position.action);
    buffer_printf(&failure->stepper->report,
                  "this was already there before %s, and went %s after it\n", action_name(action),
                  format_span(stretch->until.time - action->at.time).text);
}

static void explain_too_brief(const struct failure *failure, const struct stretch *stretch)
{
    const int64_t start = later(stretch->since.time, failure->question->position.counts_from);
    if (stretch->is_absence)
        buffer_printf(&failure->stepper->report,
                      "it was so from %s, but the host ended that after %s; an absence must last "
                      "%s\n",
                      format_time(start).text, format_span(stretch->until.time - start).text,
                      format_span(SHORTEST_ABSENCE).text);
    else
        buffer_printf(&failure->stepper->report,
                      "the host showed this at %s, but replaced it after %s, before anyone could "
                      "see it\n",
                      format_time(stretch->since.time).text,
                      format_span(stretch->until.time - stretch->since.time).text);
}

/* What the host showed before its last action says nothing about its answer, so that is left out.
 */
static void explain_shot_that_was_passed_over(struct failure *failure)
{
    const struct question *question = failure->question;
    const struct action *action = actions_at(&failure->film->actions, question->position.action);
    struct buffer *report = &failure->stepper->report;
    for (int64_t number = failure->film->reel.end - 1; number >= failure->film->reel.first;
         number--) {
        const struct shot *shot = reel_at(&failure->film->reel, number);
        const bool was_shown = is_shown(failure->track.source, shot);
        if (action && comes_before(shot->since, action->at))
            return;
        if (shot->is_startup || was_shown != comes_before(shot->since, question->position.from) ||
            track_check(&failure->track, question, view_of_shot(failure->film, shot), NULL) !=
                HOLDS)
            continue;
        buffer_printf(report, "the host showed this at %s, but ",
                      format_time(shot->since.time).text);
        if (was_shown)
            buffer_printf(report, "had moved on by %s, when the step before was over\n",
                          format_time(question->position.counts_from).text);
        else if (shot->cause == AT_A_STOP)
            buffer_add_text(report, "only on a half-painted screen\n");
        else
            buffer_add_text(report, "only in the midst of bytes that came together\n");
        return;
    }
}

static void explain_near_miss(struct failure *failure)
{
    const struct asking *asking = failure->asking;
    const struct stretch *brief = &failure->track.too_brief;
    const struct stretch *old = &asking->bookmark.went_too_soon;
    if (asking->question.is_about_last_key)
        buffer_printf(&failure->stepper->report,
                      "it was so while keys were still unread, but not once the host had taken "
                      "the last, at %s\n",
                      format_time(asking->question.position.from.time).text);
    else if (old->is_old || brief->is_old)
        explain_old(failure, old->is_old ? old : brief);
    else if (brief->broken_by)
        explain_too_brief(failure, brief);
    else if (asking->bookmark.track_count == 1 ||
             !comes_before(failure->question->position.from, failure->track.stretch.until))
        explain_shot_that_was_passed_over(failure);
    else
        buffer_printf(&failure->stepper->report,
                      "this part held from %s, but not together with the rest\n",
                      format_time(failure->track.stretch.since.time).text);
}

/* Keys that came too fast */

static bool has_shot_between(const struct reel *reel, int64_t after, int64_t up_to)
{
    for (int64_t number = reel->end - 1;
         number >= reel->first && reel_at(reel, number)->since.order > after; number--)
        if (reel_at(reel, number)->since.order <= up_to)
            return true;
    return false;
}

static bool has_written_since(const struct film *film, int64_t order)
{
    struct entry last;
    return latest_received(film, &last, 1) && last.note.at.order > order;
}

/* A host that painted between two keys, and again after them, has plainly dealt with both. */
static void mention_fast_keys(const struct failure *failure)
{
    const struct actions *actions = &failure->film->actions;
    int64_t second = actions_find(actions, ACTION_KEY, failure->question->position.action);
    for (int64_t first = 0; second > failure->stepper->answered_action &&
                            (first = actions_find(actions, ACTION_KEY, second - 1)) != NO_ACTION;
         second = first) {
        const struct moment a = actions_at(actions, first)->taken;
        const struct moment b = actions_at(actions, second)->taken;
        if (b.time == NEVER || b.time - a.time >= FASTEST_FINGER ||
            (has_shot_between(&failure->film->reel, a.order, b.order) &&
             has_written_since(failure->film, b.order)))
            continue;
        buffer_printf(&failure->stepper->report,
                      "two keys reached the host %s apart, at %s, which is faster than a finger; "
                      "some hosts drop the second. To rule that out, put a `wait 100ms` between "
                      "them\n",
                      format_span(b.time - a.time).text, format_time(b.time).text);
        return;
    }
}

/* Pauses in the midst of a screen */

static bool adds_to(const struct picture *before, const struct picture *after)
{
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (before->cells[row][column] != ' ' &&
                before->cells[row][column] != after->cells[row][column])
                return false;
    return true;
}

static bool is_blank(const struct picture *picture)
{
    static const struct picture nothing;
    return adds_to(picture, &nothing);
}

/* Whether the host soon went on to add to that shot. */
static bool is_half_of_a_painting(const struct film *film, int64_t number)
{
    const struct shot *shot = reel_at(&film->reel, number);
    return number + 1 < film->reel.end &&
           shot->until.time - shot->since.time <= LONGEST_SUGGESTED_GAP &&
           adds_to(&shot->picture, &reel_at(&film->reel, number + 1)->picture);
}

/* The longest pause on the way from that shot to one on which the step holds, if the host did
 * nothing but add to it; otherwise 0. A blank that is followed by a whole screen at once is a
 * screen of its own, and not the start of a slow painting. */
static int64_t longest_pause_in_painting(struct film *film, const struct step *step, int64_t first)
{
    int64_t longest = 0;
    for (int64_t number = first; number + 1 < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        const struct shot *next = reel_at(&film->reel, number + 1);
        const struct view view = view_of_shot(film, next);
        longest = later(longest, shot->until.time - shot->since.time);
        if (longest > LONGEST_SUGGESTED_GAP || !adds_to(&shot->picture, &next->picture))
            return 0;
        if (step_holds_of(step, STEP_READS_SCREENS, &view))
            return number == first && is_blank(&shot->picture) &&
                           !is_half_of_a_painting(film, number + 1)
                       ? 0
                       : longest;
    }
    return 0;
}

/* Only an earlier painting of the same screen can tell, since the film may end at the failure. */
void suggest_gaps(struct stepper *stepper, const struct step *step, const struct shot *broken)
{
    const int64_t rounding = 10 * MILLISECOND;
    struct film *film = &stepper->module->film;
    int64_t pause = 0;
    for (int64_t number = film->reel.end - 1; number >= film->reel.first && !pause; number--) {
        const struct shot *shot = reel_at(&film->reel, number);
        if (comes_before(shot->since, broken->since) &&
            memcmp(shot->picture.cells, broken->picture.cells, sizeof shot->picture.cells) == 0)
            pause = longest_pause_in_painting(film, step, number);
    }
    if (pause > film->camera.gaps)
        buffer_printf(&stepper->report,
                      "the host has gone on from such a screen after %s; if that is a pause in the "
                      "midst of painting, say so with `gaps %s`\n",
                      format_span(pause).text,
                      format_duration((pause + pause / 4) / rounding * rounding + rounding).text);
}

/* The whole */

static void explain_with_shot(struct failure *failure)
{
    struct stepper *stepper = failure->stepper;
    const struct evidence *evidence = &stepper->progress.evidence;
    const bool broke_for = failure->asking->judgement.ruling == BROKE_TOO_SOON;
    if (broke_for)
        keep_evidence(stepper, failure->asking->judgement.stretch.broken_by);
    else
        find_closest(failure);
    if (!evidence->is_kept) {
        buffer_add_text(&stepper->report, "the host never finished painting the screen\n");
        return;
    }
    track_check(&failure->track, failure->question, view_of_shot(failure->film, &evidence->shot),
                &stepper->report);
    if (broke_for)
        explain_broken_for(failure);
    else
        explain_near_miss(failure);
    if (broke_for && failure->track.source == SCREENS)
        suggest_gaps(stepper, failure->question->step, &evidence->shot);
    mention_fast_keys(failure);
    buffer_add_text(&stepper->report,
                    broke_for ? "the screen that broke it, " : "the closest screen, ");
    explain_shot(&stepper->report, failure->film, &evidence->shot);
}

void explain_failure(struct stepper *stepper, const struct asking *asking)
{
    struct film *film = &stepper->module->film;
    struct failure failure = {stepper, film, &asking->question, asking,
                              asking->bookmark.tracks[asking->judgement.track]};
    if (failure.track.source != STATES) {
        explain_with_shot(&failure);
        return;
    }
    track_check(&failure.track, &asking->question, view_from(film, STATES, failure.track.next),
                &stepper->report);
    if (asking->judgement.ruling == BROKE_TOO_SOON)
        explain_broken_for(&failure);
    if (stepper->report.length == 0)
        buffer_add_text(&stepper->report, "its parts never held together\n");
    mention_fast_keys(&failure);
}
