#include "emu/tester/runner/shrink.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/tester/steps/explorer.h"

enum { MOST_ATTEMPTS = 1500, MOST_SHOWN_MOVES = 200 };

struct moves {
    struct move *each;
    int count;
};

struct shrinking {
    const struct test_case *test;
    struct test_options options;
    struct loop *loop;
    const struct counterexample *counterexample;
    char *path;
    struct moves best, candidate;
    int attempts;
    struct whereabouts *whereabouts; /* or NULL */
};

static bool fails_alike(struct shrinking *shrinking, struct moves moves, struct result *result)
{
    struct buffer text = {0};
    struct counterexample again = {0};
    counterexample_write(shrinking->counterexample, moves.each, moves.count, &text);
    struct scenario_file file = {.text = text};
    const struct test_case test = {shrinking->path, shrinking->path, .file = &file,
                                   .origins = &shrinking->counterexample->origins};
    run_scenario_once(&test, &shrinking->options, shrinking->loop, result, &again);
    const bool is_alike = result->status == RESULT_FAILED &&
                          buffer_equals(&again.cause, &shrinking->counterexample->cause);
    buffer_free(&text);
    counterexample_free(&again);
    return is_alike;
}

/* Tries the best so far with `count` moves from `start` on replaced by one move, or by none for
 * NULL. If that still fails, it is the best. */
static bool try_replacing(struct shrinking *shrinking, int start, int count,
                          const struct move *move)
{
    struct moves *best = &shrinking->best;
    struct moves *candidate = &shrinking->candidate;
    struct result result;
    if (shrinking->attempts++ >= MOST_ATTEMPTS || shrinking->loop->stop_signal)
        return false;
    if (shrinking->whereabouts)
        snprintf(shrinking->whereabouts->detail, sizeof shrinking->whereabouts->detail - 1,
                 "shortening, %d steps left", best->count);
    candidate->count = 0;
    for (int i = 0; i < best->count; i++)
        if (i < start || i >= start + count || (move && i == start))
            candidate->each[candidate->count++] = move && i == start ? *move : best->each[i];
    const bool fails = fails_alike(shrinking, *candidate, &result);
    result_free(&result);
    if (fails) {
        const struct moves before = *best;
        *best = *candidate;
        *candidate = before;
    }
    return fails;
}

/* The cause of a failure is mostly in its last few moves. */
static void keep_only_the_end(struct shrinking *shrinking)
{
    for (int kept = 0; kept < shrinking->best.count / 2; kept = 2 * kept + 4)
        if (try_replacing(shrinking, 0, shrinking->best.count - kept, NULL))
            return;
}

/* Long stretches go first. The short ones are tried at every place, so that a key and the one that
 * undoes it can go together. */
static bool drop_stretches(struct shrinking *shrinking)
{
    const int before = shrinking->best.count;
    for (int size = before / 2; size > 0; size = size > 4 ? size / 2 : size - 1) {
        const int stride = size > 4 || shrinking->best.count > 40 ? size : 1;
        for (int start = 0; start + size <= shrinking->best.count;)
            start += try_replacing(shrinking, start, size, NULL) ? 0 : stride;
    }
    return shrinking->best.count < before || (before == 1 && try_replacing(shrinking, 0, 1, NULL));
}

static bool join_pauses(struct shrinking *shrinking)
{
    const int before = shrinking->best.count;
    for (int i = 0; i + 1 < shrinking->best.count; i++) {
        const struct move *pair = &shrinking->best.each[i];
        const struct move both = {pair[0].kind > pair[1].kind ? pair[0].kind : pair[1].kind,
                                  .duration = pair[0].duration + pair[1].duration};
        if (is_pause(&pair[0]) && is_pause(&pair[1]))
            i -= try_replacing(shrinking, i, 2, &both);
    }
    return shrinking->best.count < before;
}

/* Any key ends a host's wait for one, and so may do no more than a pause would. */
static bool turn_keys_into_pauses(struct shrinking *shrinking)
{
    static const int64_t pauses[] = {100 * MILLISECOND, LONGEST_WAIT};
    bool has_turned = false;
    for (int i = 0; i < shrinking->best.count; i++)
        for (int n = 0; n < COUNT_OF(pauses) && shrinking->best.each[i].kind == MOVE_PRESS; n++)
            has_turned |=
                try_replacing(shrinking, i, 1, &(struct move){MOVE_WAIT, .duration = pauses[n]});
    return has_turned;
}

static void shorten_pauses(struct shrinking *shrinking)
{
    for (int i = 0; i < shrinking->best.count; i++) {
        struct move move = shrinking->best.each[i];
        const int64_t longest = move.duration;
        for (int n = 0; n < move_pause_count && move_pauses[n] < longest; n++) {
            move.duration = move_pauses[n];
            if (try_replacing(shrinking, i, 1, &move))
                break;
        }
    }
}

/* The report */

static void add_moves(struct buffer *report, struct moves moves,
                      const struct counterexample *counterexample)
{
    const int first = (int)later(moves.count - MOST_SHOWN_MOVES, 0);
    if (first > 0)
        buffer_printf(report, "  (%d steps before these, which the file under --out has)\n", first);
    for (int i = first; i < moves.count; i++) {
        buffer_add_text(report, "  ");
        add_move_text(report, &moves.each[i], &counterexample->own_moves);
        buffer_add_byte(report, '\n');
    }
}

static void put_before_report(struct result *result, struct buffer *lines)
{
    buffer_add_text(lines, result_text(result, PART_REPORT));
    buffer_free(&result->parts[PART_REPORT]);
    result->parts[PART_REPORT] = *lines;
}

/* The shortest is run once more, for its report and its film. */
static bool report_shortest(struct shrinking *shrinking, const struct test_options *options,
                            struct result *result)
{
    struct result shortest;
    struct buffer lines = {0};
    shrinking->options.out = options->out;
    shrinking->options.film = options->film;
    const bool fails = fails_alike(shrinking, shrinking->best, &shortest);
    if (fails) {
        result_swap_part(result, &shortest, PART_REPORT);
        result_swap_part(result, &shortest, PART_FILM);
        result_swap_part(result, &shortest, PART_GIF);
        if (shrinking->best.count)
            buffer_printf(&lines,
                          "explore found this %s move %" PRId64 ". These steps are enough:\n",
                          shrinking->counterexample->came_later ? "after" : "in",
                          shrinking->counterexample->moves_made);
        else
            buffer_add_text(
                &lines,
                "the last `explore` is not the cause: this also fails without any of its moves\n");
        add_moves(&lines, shrinking->best, shrinking->counterexample);
        put_before_report(result, &lines);
    }
    result_free(&shortest);
    return fails;
}

static void report_unshortened(const struct shrinking *shrinking, struct moves moves,
                               struct result *result)
{
    struct buffer lines = {0};
    buffer_printf(&lines,
                  "explore found this %s move %" PRId64
                  ", but cannot shorten it: the same steps do not "
                  "always fail. The host may depend on chance, on the date without `clock`, or on "
                  "something outside the scenario. The steps were:\n",
                  shrinking->counterexample->came_later ? "after" : "in",
                  shrinking->counterexample->moves_made);
    add_moves(&lines, moves, shrinking->counterexample);
    put_before_report(result, &lines);
}

static struct moves copy_moves(const struct buffer *bytes)
{
    struct moves moves = {must_calloc(bytes->length + 1, 1),
                          (int)(bytes->length / sizeof(struct move))};
    memcpy(moves.each, buffer_text(bytes), bytes->length);
    return moves;
}

void shrink_counterexample(const struct test_case *test, const struct test_options *options,
                           struct loop *loop, const struct counterexample *counterexample,
                           struct result *result)
{
    struct shrinking shrinking = {test,
                                  {.strict = options->strict},
                                  loop,
                                  counterexample,
                                  found_scenario_path(test, options),
                                  copy_moves(&counterexample->moves),
                                  copy_moves(&counterexample->moves),
                                  0,
                                  options->whereabouts};
    const struct moves all = copy_moves(&counterexample->moves);
    const bool repeats = try_replacing(&shrinking, 0, 0, NULL);
    if (repeats) {
        keep_only_the_end(&shrinking);
        while (drop_stretches(&shrinking) || join_pauses(&shrinking) ||
               turn_keys_into_pauses(&shrinking))
            continue;
        shorten_pauses(&shrinking);
    }
    const bool is_short = repeats && report_shortest(&shrinking, options, result);
    if (!is_short)
        report_unshortened(&shrinking, all, result);
    const struct moves found = is_short ? shrinking.best : all;
    counterexample_write(counterexample, found.each, found.count,
                         &result->parts[PART_FOUND_SCENARIO]);
    buffer_add_text(&result->parts[PART_FOUND_NAME], path_name(shrinking.path));
    free(all.each);
    free(shrinking.best.each);
    free(shrinking.candidate.each);
    free(shrinking.path);
}
