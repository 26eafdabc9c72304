#include "emu/tester/scenes/compare.h"

#include <stdlib.h>
#include <string.h>

#include "emu/tester/scenes/lags.h"

/* How far the two films may be out of step, in scenes, and still be found to go on alike. */
enum { FARTHEST_MATCH = 32 };

/* The scenes of one topic, and how far they have been compared. */
struct thread_of_scenes {
    const struct scene **each;
    int count, at;
    const struct scene *last_matched;
};

struct matching {
    struct comparison *comparison;
    const struct excerpt *excerpt;
    bool has_times;
    struct thread_of_scenes expected, actual;
    const struct scene **partners; /* for each expected scene, the actual one; or NULL */
    bool *follows_difference;      /* for each expected scene, and for the end */
};

static const struct scene *ahead(const struct thread_of_scenes *thread, int distance)
{
    return thread->at + distance < thread->count ? thread->each[thread->at + distance] : NULL;
}

static bool are_alike(const struct scene *a, const struct scene *b)
{
    return a && b && same_scene(a, b);
}

static void note(struct comparison *comparison, struct difference difference)
{
    if (comparison->count++ == 0 || difference.time < comparison->first.time)
        comparison->first = difference;
}

/* What may be in one film and not in the other */

/* A little later, it would have been past the end. */
static bool is_at_end(const struct matching *matching, const struct scene *scene,
                      const struct scenes *scenes)
{
    return matching->has_times && !is_action(scene) &&
           matching->excerpt->film->circumstances.is_live &&
           scenes->length - scene->time < FILM_TOLERANCE;
}

static bool may_be_extra(const struct matching *matching, const struct scene *actual)
{
    return actual && (is_at_end(matching, actual, matching->comparison->actual) ||
                      (is_screen(actual) && is_barely_seen(actual, matching->excerpt)));
}

/* Whether the glass had the screen between the run's last match and its next screen. */
static bool was_on_the_glass(const struct matching *matching, const struct sight *sight)
{
    const struct reel *reel = &matching->excerpt->film->reel;
    const struct scene *before = matching->actual.last_matched;
    const struct scene *after = ahead(&matching->actual, 0);
    for (int64_t number = after ? after->shot : reel->end - 1;
         number >= (before ? before->shot : reel->first); number--) {
        const struct shot *shot = reel_at(reel, number);
        struct sight seen;
        sight_take(&seen, matching->excerpt, shot);
        if (memcmp(&seen, sight, sizeof seen) == 0 &&
            (matching->has_times || shot->until.time - shot->since.time >= SHORTEST_SEEN))
            return true;
        if (shot->is_whole && !comes_before(matching->excerpt->start, shot->since))
            break;
    }
    return false;
}

static bool is_brief(const struct matching *matching)
{
    const struct scene *screen = ahead(&matching->expected, 0);
    const struct scene *next = ahead(&matching->expected, 1);
    const int64_t until = next ? next->time : matching->comparison->expected->length;
    const int64_t limit = later(matching->excerpt->film->camera.gaps,
                                sight_is_blank(screen->sight) ? LONGEST_BLANK_GAP : 0);
    return until - screen->time <= limit + FILM_TOLERANCE;
}

/* A screen that was barely seen in the golden run must still have been painted in this one. */
static bool may_be_missing(const struct matching *matching, const struct scene *expected)
{
    return expected && (is_at_end(matching, expected, matching->comparison->expected) ||
                        (is_screen(expected) && (!matching->has_times || is_brief(matching)) &&
                         was_on_the_glass(matching, expected->sight)));
}

/* What it had interrupted then simply goes on. */
static void pass_over(struct thread_of_scenes *thread)
{
    thread->at++;
    thread->at += are_alike(ahead(thread, 0), thread->last_matched);
}

/* Matching one topic */

static int index_of(const struct matching *matching, const struct scene *expected)
{
    return (int)(expected - matching->comparison->expected->each);
}

/* The times around a difference are not compared, since they would only tell of it again. */
static void mark_difference(struct matching *matching)
{
    const struct scene *next = ahead(&matching->expected, 0);
    const struct scene *last = matching->expected.last_matched;
    const int end = next ? index_of(matching, next) : matching->comparison->expected->count;
    for (int i = end;
         i > (last ? index_of(matching, last) : -1) && !matching->follows_difference[i]; i--)
        matching->follows_difference[i] = true;
}

static void note_scenes(struct matching *matching, const struct scene *expected,
                        const struct scene *actual)
{
    struct comparison *comparison = matching->comparison;
    const enum difference_kind kind = !expected ? ADDED : actual ? CHANGED : MISSING;
    const int64_t time = actual                          ? actual->time
                         : matching->has_times           ? expected->time
                         : matching->actual.last_matched ? matching->actual.last_matched->time
                                                         : 0;
    note(comparison,
         (struct difference){kind, time, expected, actual, matching->expected.last_matched,
                             matching->actual.last_matched, ahead(&matching->expected, 0),
                             ahead(&matching->actual, 0)});
    for (int row = 0; kind == CHANGED && is_screen(actual) && row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            comparison->differs[row][column] |=
                expected->sight->cells[row][column] != actual->sight->cells[row][column];
}

/* Finds the nearest pair that is alike again. All before it differs. */
static void note_differences(struct matching *matching)
{
    int expected_count = ahead(&matching->expected, 0) != NULL;
    int actual_count = ahead(&matching->actual, 0) != NULL;
    bool is_found = !expected_count || !actual_count;
    if (is_found) { /* one has ended, so all the rest of the other differs */
        expected_count = matching->expected.count - matching->expected.at;
        actual_count = matching->actual.count - matching->actual.at;
    }
    for (int sum = 1; sum <= FARTHEST_MATCH && !is_found; sum++) {
        for (int i = 0; i <= sum && !is_found; i++) {
            const int skipped = (sum / 2 + i) % (sum + 1); /* an even split comes first */
            is_found = are_alike(ahead(&matching->expected, skipped),
                                 ahead(&matching->actual, sum - skipped));
            expected_count = is_found ? skipped : expected_count;
            actual_count = is_found ? sum - skipped : actual_count;
        }
    }
    for (int i = 0; i < later(expected_count, actual_count); i++) {
        const struct scene *actual = i < actual_count ? ahead(&matching->actual, i) : NULL;
        /* A screen that comes back after an added one is no second difference. */
        if (i == 0 || i < expected_count || !are_alike(actual, matching->actual.last_matched))
            note_scenes(matching, i < expected_count ? ahead(&matching->expected, i) : NULL,
                        actual);
    }
    matching->expected.at += expected_count;
    matching->actual.at += actual_count;
    mark_difference(matching);
}

static void match_next(struct matching *matching)
{
    const struct scene *expected = ahead(&matching->expected, 0);
    const struct scene *actual = ahead(&matching->actual, 0);
    const bool is_a_flash =
        may_be_extra(matching, actual) &&
        are_alike(ahead(&matching->actual, 1), matching->actual.last_matched) &&
        !are_alike(ahead(&matching->expected, 1), matching->actual.last_matched);
    if (are_alike(expected, actual) && !is_a_flash) {
        matching->partners[index_of(matching, expected)] = actual;
        matching->expected.last_matched = expected;
        matching->actual.last_matched = actual;
        matching->expected.at++;
        matching->actual.at++;
    } else if (may_be_missing(matching, expected)) {
        pass_over(&matching->expected);
    } else if (may_be_extra(matching, actual)) {
        pass_over(&matching->actual);
    } else {
        note_differences(matching);
    }
}

static struct thread_of_scenes thread_of(const struct scenes *scenes, const char *topic)
{
    struct thread_of_scenes thread = {
        .each = must_calloc((size_t)scenes->count + 1, sizeof(const struct scene *))};
    for (int i = 0; i < scenes->count; i++)
        if (strcmp(scenes->each[i].topic, topic) == 0)
            thread.each[thread.count++] = &scenes->each[i];
    return thread;
}

static void match_topics_of(struct matching *matching, const struct scenes *scenes,
                            struct buffer *done)
{
    for (const struct scene *each = scenes->each; each && each < scenes->each + scenes->count;
         each++) {
        const struct names topics = {done->bytes, sizeof(const char *),
                                     (int)(done->length / sizeof(const char *))};
        const char *topic = each->topic;
        if (names_find(topics, topic) >= 0)
            continue;
        buffer_add(done, &topic, sizeof topic);
        matching->expected = thread_of(matching->comparison->expected, topic);
        matching->actual = thread_of(matching->comparison->actual, topic);
        while (ahead(&matching->expected, 0) || ahead(&matching->actual, 0))
            match_next(matching);
        free(matching->expected.each);
        free(matching->actual.each);
    }
}

/* Times and order */

/* The end counts as a step. */
static void compare_times(const struct matching *matching)
{
    const struct scenes *expected = matching->comparison->expected;
    const struct scenes *actual = matching->comparison->actual;
    const struct lag start = {.actual_work = actual->count ? actual->each[0].worked : 0};
    struct lags lags = {start, start, start, start, false};
    struct difference difference = {.kind = MISTIMED};
    for (int i = 0; i <= expected->count; i++) {
        const struct scene *own = i < expected->count ? &expected->each[i] : NULL;
        const struct scene *partner = own ? matching->partners[i] : NULL;
        if (own && !partner)
            continue;
        const struct lag lag =
            own ? (struct lag){partner->time - own->time, own->worked, partner->worked}
                : (struct lag){actual->length - expected->length, expected->worked, actual->worked};
        difference.time =
            earlier(own ? own->time : expected->length, partner ? partner->time : actual->length);
        difference.expected = difference.expected_next = own;
        difference.actual = difference.actual_next = partner;
        if (lags_find_difference(&lags, lag, !own || is_action(own),
                                 matching->follows_difference[i]))
            note(matching->comparison, difference);
        difference.expected_before = own;
        difference.actual_before = partner;
    }
}

/* Without times, each scene must still come between the same two actions. */
static void compare_order(const struct matching *matching)
{
    const struct scenes *expected = matching->comparison->expected;
    const struct scene *action = NULL;
    for (int i = 0; i < expected->count && matching->comparison->count == 0; i++) {
        const struct scene *partner = matching->partners[i];
        const struct scene *before = partner;
        while (before && !is_action(before))
            before = before > matching->comparison->actual->each ? before - 1 : NULL;
        action = is_action(&expected->each[i]) ? partner : action;
        if (partner && before != action)
            note(matching->comparison,
                 (struct difference){MISPLACED, partner->time, &expected->each[i], partner,
                                     .expected_before = NULL});
    }
}

void scenes_compare(struct comparison *comparison, const struct scenes *expected,
                    const struct scenes *actual, const struct excerpt *excerpt)
{
    const size_t count = (size_t)expected->count + 1;
    struct buffer done = {0};
    struct matching matching = {comparison, excerpt, expected->has_times && actual->has_times,
                                .partners = must_calloc(count, sizeof(const struct scene *)),
                                .follows_difference = must_calloc(count, sizeof(bool))};
    *comparison = (struct comparison){expected, actual, .count = 0};
    match_topics_of(&matching, expected, &done);
    match_topics_of(&matching, actual, &done);
    if (matching.has_times)
        compare_times(&matching);
    else
        compare_order(&matching);
    buffer_free(&done);
    free(matching.partners);
    free(matching.follows_difference);
}
