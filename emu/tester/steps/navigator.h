/* Chooses the moves of `explore`.
 *
 * A key that changes only a number is pressed again until the number stops or comes round.
 * Otherwise the navigator heads for the move that promises most for its distance on the map. A move
 * promises much where it has not been tried, and the more so if it is new to that layout or a
 * number ends there. Now and then a move is left to chance, since the map knows only what the
 * screens show.
 *
 * The weights are a heuristic. docs/performance.md says what they find. */
#pragma once

#include "emu/tester/steps/moves.h"
#include "emu/tester/steps/screen_map.h"

enum { MOST_CHOICES_OF_MOVE = MAX_KEYS + MOST_OWN_MOVES + CUTS + 2 };

/* Set the first three, and zero the rest. */
struct navigator {
    uint64_t random;
    struct move choices[MOST_CHOICES_OF_MOVE];
    int choice_count;

    struct screen_map map;
    int64_t moves_made;
    int chosen;
    int presses_left;     /* of a blind run */
    int64_t learnt_at;    /* the last move that added to the map */
    bool may_follow;      /* it was chosen for its own sake, and not on the way to another */
    int64_t run_began_at; /* the move since which it has been made again and again */
};

/* Is shown the screen that the last move has led to, and gives the next. */
struct move navigator_next(struct navigator *navigator, const struct picture *picture);
void navigator_free(struct navigator *navigator);
