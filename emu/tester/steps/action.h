/* The stepper's side of a step that acts: where it leaves the client's position, and how long the
 * next step waits for it. The film has the actions themselves: see emu/core/film/actions.h. */
#pragma once

#include "emu/tester/steps/step.h"

/* The stepper calls these around a step's first run, and when it has acted. */
void action_begin(struct stepper *stepper);
void action_claim(struct stepper *stepper);
void action_end(struct stepper *stepper);

/* Notes in the film what the host has taken. The stepper calls it in each turn. */
void action_follow(struct stepper *stepper);

/* Waits, once the step has acted, until the programs have done what they do at once. */
enum outcome await_reaction(struct stepper *stepper);

/* The client's last action; or NULL. */
const struct action *last_action(const struct stepper *stepper);

/* Whether there is a key or a line of input that the host has yet to read. */
bool action_is_unread(const struct stepper *stepper);

/* The time by which the host has answered the client's actions. */
int64_t answer_due(struct stepper *stepper);

void move_to_present(struct stepper *stepper);
