#include "emu/tester/steps/track.h"

#include <assert.h>

enum view_source source_of(const struct film *film, const struct question *question,
                           const struct step *part)
{
    if (!step_has(part, STEP_READS_SHOTS) || !has_shots_to_read(film, question->position))
        return STATES;
    return step_has(part, STEP_READS_OUTPUTS) ? OUTPUTS : SCREENS;
}

/* It is an absence only if every part is one. */
enum verdict track_check(struct track *track, const struct question *question, struct view view,
                         struct buffer *why)
{
    enum verdict whole = HOLDS_IF_LASTING;
    for (int i = 0; i < step_part_count(question->step); i++) {
        const struct step *part = step_part(question->step, i);
        if (source_of(view.film, question, part) != track->source)
            continue;
        view.search = &track->searches[i];
        view.search->from = question->checked[part->kind->stream];
        const enum verdict own = part->kind->check(part, &view, why);
        whole = own > whole ? own : whole;
    }
    return whole;
}

static bool holds(struct track *track, const struct question *question, struct view view)
{
    return view.device && track_check(track, question, view, NULL) <= HOLDS;
}

static bool reads_only_states(const struct film *film, const struct question *question)
{
    return !step_has(question->step, STEP_READS_SHOTS) ||
           !has_shots_to_read(film, question->position);
}

static bool is_live(const struct film *film)
{
    return states_last(&film->states)->circumstances.is_live;
}

/* Beginning a stretch */

struct moment moment_to_answer(const struct film *film, const struct question *question)
{
    const struct action *action = actions_at(&film->actions, question->position.action);
    if (question->is_about_last_key)
        return question->position.from;
    return action ? action->at : NO_MOMENT;
}

/* Goes back through the views that the stretch's first one follows, as far as the action. */
static bool has_held_since_before_action(struct track *track, const struct question *question,
                                         struct view view)
{
    struct film *film = view.film;
    const struct moment action = moment_to_answer(film, question);
    if (action.time == NEVER)
        return false;
    while (view.device && comes_before(action, view.since)) {
        if (!holds(track, question, view))
            return false;
        view = view_up_to(film, track->source, view.number - 1);
    }
    if (holds(track, question, view) || !view.device || question->is_about_last_key)
        return holds(track, question, view);
    const struct state *found = &actions_at(&film->actions, question->position.action)->found;
    return holds(track, question, view_of_state(film, found));
}

/* What a whole screen has may have been there while the rest of it was being painted. An event,
 * such as a reply, may lie before the step that asks for it. */
static bool may_have_been_in(const struct track *track, const struct question *question,
                             const struct view *view)
{
    if (track->source == STATES)
        return step_has(question->step, STEP_READS_EVENTS) &&
               view->until.time > question->position.from.time;
    return !track->stretch.is_absence && /* a half-painted screen lacks much */
           !is_shown(track->source, reel_at(&view->film->reel, view->number));
}

static void begin_stretch(struct track *track, const struct question *question, struct view first,
                          enum verdict verdict)
{
    struct stretch *stretch = &track->stretch;
    track->status = TRACK_HOLDING;
    *stretch = (struct stretch){.since = first.since,
                                .first = first.number,
                                .broken_by = NO_SHOT,
                                .is_absence = verdict == HOLDS_IF_LASTING,
                                .is_old = has_held_since_before_action(track, question, first)};
    for (struct view view = view_at(first.film, track->source, first.number - 1);
         view.device && may_have_been_in(track, question, &view) && holds(track, question, view);
         view = view_at(first.film, track->source, view.number - 1)) {
        stretch->since = view.since;
        stretch->first = view.number;
    }
}

/* Whether it counts */

int64_t track_start(const struct track *track, const struct question *question)
{
    return later(track->stretch.since.time, question->position.counts_from);
}

/* Nothing is absent from the screen of a host that has yet to draw. */
int64_t track_seen_at(const struct track *track, const struct film *film,
                      const struct question *question)
{
    if (track->source != SCREENS)
        return track->stretch.since.time;
    if (!track->stretch.is_absence || question->step->lasting > 0)
        return track->stretch.since.time + SHORTEST_SEEN;
    const int64_t begun = film_host_begins_at(film, later(question->usual_timeout, TIME_FOR_HOST));
    return later(track_start(track, question), begun) + SHORTEST_ABSENCE;
}

/* An output's edge needs no time, and so only its order matters. */
static bool reaches_position(const struct track *track, const struct question *question)
{
    const struct stretch *stretch = &track->stretch;
    const struct position *position = &question->position;
    if (stretch->is_current || track->source == STATES)
        return true;
    return stretch->until.time > position->counts_from ||
           ((track->source == OUTPUTS || stretch->ends_with_pulse) &&
            stretch->until.time == position->counts_from &&
            comes_before(position->from, stretch->until));
}

/* If it was so when the host was given the action, `for` counts from there, however soon the host
 * broke it. Otherwise a key that opens a door would pass once the door had shut again. */
static bool was_found_by_action(const struct track *track, const struct film *film,
                                const struct question *question)
{
    const struct stretch *stretch = &track->stretch;
    const struct moment action = moment_to_answer(film, question);
    const bool had_broken = track->source != STATES && stretch->broken_by >= film->reel.first &&
                            comes_before(reel_at(&film->reel, stretch->broken_by)->since, action);
    return stretch->is_old && !had_broken && !comes_before(action, question->position.from);
}

bool track_counts(const struct track *track, const struct film *film,
                  const struct question *question)
{
    const struct stretch *stretch = &track->stretch;
    if (stretch->is_current && !is_live(film)) /* nobody is left to change it */
        return true;
    if (question->step->lasting > 0 && was_found_by_action(track, film, question))
        return true;
    return reaches_position(track, question) &&
           stretch->until.time >= track_seen_at(track, film, question);
}

/* Reading on */

void track_drop_stretch(struct track *track)
{
    assert(track->status == TRACK_HOLDING && track->stretch.broken_by == track->next);
    track->status = TRACK_SEARCHING;
}

static int64_t length_of(const struct stretch *stretch)
{
    return stretch->until.time - stretch->since.time;
}

/* A short pulse of an output leaves no whole screen. For a step that asks about both, the text that
 * stood through the pulse still counts. */
static void break_stretch(struct track *track, struct film *film, const struct question *question,
                          int64_t last_held)
{
    struct stretch *stretch = &track->stretch;
    stretch->broken_by = track->next;
    stretch->is_current = false;
    for (int64_t number = last_held + 1; number < track->next && !stretch->is_absence; number++) {
        const struct view view = view_at(film, track->source, number);
        if (!holds(track, question, view))
            break;
        stretch->gone = view.until;
        if (step_has(question->step, STEP_READS_OUTPUTS) &&
            is_shown(OUTPUTS, reel_at(&film->reel, number))) {
            stretch->until = view.until;
            stretch->ends_with_pulse = true;
        }
    }
    if (track_counts(track, film, question))
        return;
    if (reaches_position(track, question) && length_of(stretch) >= length_of(&track->too_brief))
        track->too_brief = *stretch;
    track_drop_stretch(track);
}

/* With no host, nothing more can happen once the line is idle, unless `within` says to wait. */
static bool is_last_chance(const struct track *track, const struct question *question,
                           const struct view *view)
{
    if (question->step->within < 0 && !is_live(view->film))
        return view->is_current && !view->state->is_busy;
    if (track->source == STATES && !view->is_current) /* the next may be just in time */
        return view->until.time > deadline_of(question);
    return view->until.time >= deadline_of(question);
}

static void read_view(struct track *track, const struct question *question, struct view view)
{
    struct stretch *stretch = &track->stretch;
    const enum verdict verdict = track_check(track, question, view, NULL);
    const int64_t last_read = track->next;
    track->next = view.number;
    if (verdict <= HOLDS) {
        if (track->status == TRACK_SEARCHING)
            begin_stretch(track, question, view, verdict);
        stretch->until = stretch->gone = view.until;
        stretch->is_current = view.is_current;
        stretch->is_absence = stretch->is_absence && verdict == HOLDS_IF_LASTING;
        return;
    }
    if (track->status == TRACK_HOLDING)
        break_stretch(track, view.film, question, last_read);
    if (track->status == TRACK_SEARCHING &&
        (verdict == CANNOT_HOLD || is_last_chance(track, question, &view)))
        track->status = TRACK_LOST;
}

static bool has_more_to_read(const struct track *track)
{
    return track->status == TRACK_SEARCHING ||
           (track->status == TRACK_HOLDING && track->stretch.broken_by == NO_SHOT);
}

/* Alone, a state is asked about from the step's own start: a setting that has been changed since
 * the position is no longer so. */
void track_follow(struct track *track, struct film *film, const struct question *question)
{
    if (track->status == TRACK_UNREAD) {
        const struct moment from = reads_only_states(film, question)
                                       ? end_of_instant(question->asked_at)
                                       : question->position.from;
        track->next = view_number_at(film, track->source, from);
        track->status = TRACK_SEARCHING;
    }
    for (int64_t number = track->next; has_more_to_read(track); number = track->next + 1) {
        const struct view view = view_from(film, track->source, number);
        if (!view.device)
            return;
        read_view(track, question, view);
    }
}
