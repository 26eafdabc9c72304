/* What `explore` can do: press a key, pause, or run a step that `move` has given it. */
#pragma once

#include "emu/tester/steps/step.h"

enum { MOST_OWN_MOVES = 32, CUTS = 3 };

enum move_kind { MOVE_PRESS, MOVE_OWN, MOVE_WAIT, MOVE_ADVANCE };

struct move {
    enum move_kind kind;
    int64_t duration;
    int own;      /* its place among the own moves */
    char key[24]; /* as `press` takes it */
};

/* The steps that `move` has given. A zeroed one is empty. */
struct own_moves {
    struct {
        char *line, *folder;
    } each[MOST_OWN_MOVES + CUTS];
    int count;
};

/* The pauses that it makes, the shortest first. */
extern const int64_t move_pauses[];
extern const int move_pause_count;

#define LONGEST_WAIT (1 * SECOND) /* longer pauses are jumps */

static inline bool is_pause(const struct move *move)
{
    return move->kind >= MOVE_WAIT;
}

/* Adds the move as a step, without a line end. */
void add_move_text(struct buffer *out, const struct move *move, const struct own_moves *own);

void own_moves_add(struct own_moves *own, const char *line, const char *folder);
void own_moves_free(struct own_moves *own);

/* After a move such as `unplug`, no key would reach the host again. This adds the move that undoes
 * each such cut, unless it is there. It gives their places, and returns how many there are. */
int own_moves_add_undoings(struct own_moves *own, int undoings[CUTS]);
