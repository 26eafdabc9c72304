#include "emu/tester/steps/judge.h"

#include <assert.h>

static bool is_live(const struct film *film)
{
    return states_last(&film->states)->circumstances.is_live;
}

static void lay_tracks(struct bookmark *bookmark, const struct film *film,
                       const struct question *question)
{
    *bookmark = (struct bookmark){.reads_shots = step_has(question->step, STEP_READS_SHOTS) &&
                                                 has_shots_to_read(film, question->position)};
    for (enum view_source source = SCREENS; source < SOURCES; source++) {
        bool is_read = false;
        for (int i = 0; i < step_part_count(question->step); i++)
            is_read = is_read || source_of(film, question, step_part(question->step, i)) == source;
        if (is_read)
            bookmark->tracks[bookmark->track_count++].source = source;
    }
    assert(bookmark->track_count > 0);
}

/* Where the tracks' stretches overlap */

struct overlap {
    struct stretch stretch;
    int ends_first;  /* the track */
    int64_t start;   /* from which its duration counts */
    int64_t seen_at; /* when the last of those that do not count yet will; or 0 */
    bool exists;
};

static struct overlap find_overlap(const struct bookmark *bookmark, const struct film *film,
                                   const struct question *question)
{
    struct overlap overlap = {bookmark->tracks[0].stretch,
                              .start = bookmark->reads_shots ? 0 : question->asked_at};
    struct stretch *all = &overlap.stretch;
    for (int i = 0; i < bookmark->track_count; i++) {
        const struct track *track = &bookmark->tracks[i];
        const struct stretch *own = &track->stretch;
        const bool is_broken = own->broken_by != NO_SHOT;
        if (comes_before(own->gone, all->gone) ||
            (is_broken && !comes_before(all->gone, own->gone))) {
            overlap.ends_first = i;
            all->broken_by = own->broken_by;
            all->gone = own->gone;
        }
        all->since = later_moment(all->since, own->since);
        all->until = earlier_moment(all->until, own->until);
        all->is_current = all->is_current && own->is_current;
        all->is_absence = all->is_absence && own->is_absence;
        all->is_old = all->is_old && own->is_old;
        overlap.start = later(overlap.start, track_start(track, question));
        if (!track_counts(track, film, question))
            overlap.seen_at =
                later(overlap.seen_at, later(track_seen_at(track, film, question), 1));
    }
    overlap.exists =
        bookmark->track_count == 1 || all->is_current || comes_before(all->since, all->gone);
    /* An event that has happened needs no second proof. Nor does a screen without a host. */
    all->is_old =
        all->is_old && (bookmark->reads_shots || step_has(question->step, STEP_READS_STATE));
    return overlap;
}

/* How long it must hold */

static int64_t answer_due(const struct film *film, const struct question *question)
{
    if (question->is_about_last_key)
        return question->position.from.time + TIME_TO_ANSWER;
    return actions_answer_due(&film->actions, question->position.action,
                              patience_of(film, question));
}

static int64_t must_hold_until(const struct overlap *overlap, const struct bookmark *bookmark,
                               const struct film *film, const struct question *question)
{
    const struct stretch *stretch = &overlap->stretch;
    const int64_t lasting = later(question->step->lasting, 0);
    const bool needs_absence = stretch->is_absence && bookmark->tracks[0].source == SCREENS;
    int64_t until = lasting > 0 ? overlap->start + lasting : 0;
    if (stretch->is_current && !is_live(film)) /* nobody is left to answer */
        return until;
    if (lasting > 0 && needs_absence && is_live(film))
        until = later(until, overlap->start + SHORTEST_ABSENCE);
    return stretch->is_old ? later(until, answer_due(film, question)) : until;
}

/* A row that did not change may go with the rest of a short-lived page. That is no late answer to
 * the action, if the expectations before this one have found the page to be the answer. */
static bool went_with_its_page(const struct overlap *overlap, const struct bookmark *bookmark,
                               struct film *film, const struct question *question)
{
    const enum view_source source = bookmark->tracks[overlap->ends_first].source;
    if (!overlap->stretch.is_old || question->step->lasting > 0 || source == STATES ||
        !comes_before(moment_to_answer(film, question), question->position.from))
        return false;
    const struct view next = view_at(film, source, overlap->stretch.broken_by);
    for (int i = 0; i < question->page_size && next.device; i++)
        if (!step_holds_of(&question->page[i], STEP_READS_SCREENS, &next))
            return true;
    return false;
}

/* Judgements */

static struct judgement judgement_of(enum ruling ruling, const struct overlap *overlap)
{
    struct judgement judgement = {ruling, .stretch = overlap->stretch,
                                  .track = overlap->ends_first};
    judgement.stretch.since.time = overlap->start;
    return judgement;
}

/* The next expectation starts where this one began to hold, or at the end of its `for`. */
static struct position position_after(const struct overlap *overlap,
                                      const struct bookmark *bookmark,
                                      const struct question *question)
{
    struct position position = question->position;
    const struct moment since = overlap->stretch.since;
    if (question->step->lasting > 0)
        position.from = end_of_instant(overlap->start + question->step->lasting - 1);
    else if (bookmark->reads_shots || step_has(question->step, STEP_READS_EVENTS) ||
             since.time > question->asked_at)
        position.from = later_moment(position.from, since);
    position.counts_from = later(position.counts_from, position.from.time);
    assert(!comes_before(position.from, question->position.from));
    return position;
}

static const struct action *last_key(const struct film *film, const struct question *question)
{
    return actions_at(&film->actions,
                      actions_find(&film->actions, ACTION_KEY, question->position.action));
}

/* The order of the moment from which all that can be seen of it was there. */
static int64_t shown_since(const struct bookmark *bookmark)
{
    int64_t order = 0;
    for (int i = 0; i < bookmark->track_count && bookmark->tracks[i].source != STATES; i++)
        order = later(order, bookmark->tracks[i].stretch.since.order);
    return order;
}

/* What is old has been held to the host's answer already. */
static struct judgement held(const struct overlap *overlap, const struct bookmark *bookmark,
                             const struct film *film, const struct question *question)
{
    const struct action *key = last_key(film, question);
    struct judgement judgement = judgement_of(HELD, overlap);
    judgement.position = position_after(overlap, bookmark, question);
    judgement.is_provisional =
        key && bookmark->reads_shots && !overlap->stretch.is_old &&
        comes_before(question->position.from, key->taken) &&
        (key->taken.time == NEVER || shown_since(bookmark) <= key->taken.order);
    return judgement;
}

/* The film is judged only some time after the host has painted, so it may lag behind `time`. */
static struct judgement needs_film(struct film *film, const struct question *question, int64_t time)
{
    const int64_t last = later(time, deadline_of(question)) + LONGEST_PAINTING;
    const int64_t now = film_now(film);
    return (struct judgement){now < last ? NEEDS_FILM : NEVER_PAINTED,
                              .needs_until = now < time ? time : last};
}

/* True, with a judgement, unless every track has a stretch. */
static bool follow_tracks(struct bookmark *bookmark, struct film *film,
                          const struct question *question, struct judgement *judgement)
{
    bool is_searching = false;
    for (int i = 0; i < bookmark->track_count; i++) {
        track_follow(&bookmark->tracks[i], film, question);
        *judgement = (struct judgement){NEVER_HELD, .track = i};
        if (bookmark->tracks[i].status == TRACK_LOST)
            return true;
        is_searching = is_searching || bookmark->tracks[i].status == TRACK_SEARCHING;
    }
    *judgement = question->step->within < 0 && !is_live(film)
                     ? (struct judgement){NEEDS_FILM, .needs_until = NEVER}
                     : needs_film(film, question, deadline_of(question));
    return is_searching;
}

/* Each round gives a judgement, or leaves behind the stretch that ended first. */
struct judgement judge(struct film *film, const struct question *question,
                       struct bookmark *bookmark)
{
    struct judgement judgement;
    if (!bookmark->track_count || /* a host may have come since the last time */
        bookmark->reads_shots != (step_has(question->step, STEP_READS_SHOTS) &&
                                  has_shots_to_read(film, question->position)))
        lay_tracks(bookmark, film, question);
    while (!follow_tracks(bookmark, film, question, &judgement)) {
        const struct overlap overlap = find_overlap(bookmark, film, question);
        const bool is_broken = overlap.stretch.broken_by != NO_SHOT;
        const int64_t end = must_hold_until(&overlap, bookmark, film, question);
        if (overlap.seen_at && (overlap.exists || !is_broken))
            return needs_film(film, question, overlap.seen_at);
        if (overlap.exists &&
            (overlap.stretch.until.time >= end ||
             (is_broken && went_with_its_page(&overlap, bookmark, film, question))))
            return held(&overlap, bookmark, film, question);
        if (!is_broken)
            return needs_film(film, question, end);
        if (overlap.exists && question->step->lasting > 0)
            return judgement_of(BROKE_TOO_SOON, &overlap);
        if (overlap.exists)
            bookmark->went_too_soon = overlap.stretch;
        track_drop_stretch(&bookmark->tracks[overlap.ends_first]);
    }
    return judgement;
}

struct judgement judge_after_last_key(struct film *film, struct question *question,
                                      struct bookmark *bookmark)
{
    const int64_t number = actions_find(&film->actions, ACTION_KEY, question->position.action);
    if (!question->is_about_last_key && number != NO_ACTION) {
        const struct moment taken = actions_at(&film->actions, number)->taken;
        const int64_t limit = actions_limit(&film->actions, number, patience_of(film, question));
        const bool has_host = is_live(film) && film->circumstances.exit_status == STILL_RUNNING;
        if (taken.time == NEVER && film_now(film) < limit && has_host)
            return (struct judgement){NEEDS_FILM, .needs_until = limit};
        if (taken.time <= later(limit, question->asked_at)) {
            question->is_about_last_key = true;
            question->position.from = taken;
            question->position.counts_from = question->started = question->asked_at = taken.time;
        }
    }
    return question->is_about_last_key ? judge(film, question, bookmark)
                                       : (struct judgement){.ruling = HELD};
}
