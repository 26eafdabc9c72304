/* `explore`: chooses moves at random, and gives each to the stepper as an ordinary step.
 *
 * A move is a key or a pause. It is chosen by weight: a move gains weight when it leads to a screen
 * that was not seen before, and counts for more on a screen where it has not been tried. The runner
 * shortens the moves of a failure afterwards, in emu/tester/runner/shrink.c. */
#pragma once

#include "emu/base/json.h"
#include "emu/tester/steps/step.h"

enum move_kind { MOVE_PRESS, MOVE_WAIT, MOVE_ADVANCE };

struct move {
    enum move_kind kind;
    int64_t duration;
    char key[24]; /* as `press` takes it */
};

/* The pauses that it makes, the shortest first. */
extern const int64_t explorer_pauses[];
extern const int explorer_pause_count;

void add_move_text(struct buffer *out, const struct move *move);

enum { MOST_CHOICES_OF_MOVE = MAX_KEYS + 2 };

struct explorer {
    int64_t wanted, made; /* random moves */
    struct buffer moves;  /* a struct move for each step so far, with the waits after the keys */
    json_t *screens;      /* a set of all that were reached */

    uint64_t random;
    struct move choices[MOST_CHOICES_OF_MOVE]; /* the keys, then the kinds of pause */
    int rewards[MOST_CHOICES_OF_MOVE];
    int choice_count, chosen;
    bool has_found_new;   /* with the last move */
    int persistence;      /* how many times in four a key is pressed again */
    uint64_t disfavoured; /* a bit for each choice that is seldom made in this phase */
    json_t
        *layouts; /* for each screen, whatever its numbers: the weight of each choice tried on it */
    json_t *layout; /* that of the current screen */
    int64_t next_shot;
    int64_t acted_at; /* when the last move was made; -1 if that was a wait */
    bool has_host, is_closing;
    struct buffer line;
};

/* Gives the stepper's next step. False when there are no more; the explorer is then gone. */
bool explorer_next_step(struct stepper *stepper, struct step *step);

void explorer_free(struct stepper *stepper);
