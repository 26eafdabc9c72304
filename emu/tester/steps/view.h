/* What a step is shown. With a host it gets the film's shots in order, from the stepper's position
 * on: the whole screens, or for an output every shot at a stop. Otherwise it gets the device as it
 * is now. */
#pragma once

#include "emu/core/film/film.h"
#include "emu/tester/steps/step.h"

/* A point in the film. */
struct position {
    int64_t shot, time;
};

struct view {
    const struct device *device; /* NULL once there are no more for now */
    int64_t shot;
    int64_t since, until;
    bool is_final; /* no host can be about to change it */
};

/* How far the current step has read. */
struct viewing {
    bool reads_film;
    int64_t shot; /* where the next round begins */
};

/* Whether the step is shown that shot at all. */
bool step_is_shown(const struct step *step, const struct shot *shot);

/* The first is the last of the round before, which may have grown longer. */
struct view first_view(struct stepper *stepper);
struct view next_view(struct stepper *stepper, const struct view *view);

/* Makes the next round begin at the stepper's position again. */
void rewind_views(struct stepper *stepper);

/* The film's present, which begins with the last screen that was whole. */
struct position present_position(struct film *film);
void move_to_present(struct stepper *stepper);

/* Waits for a whole screen at the stepper's position. NULL meanwhile. */
const struct device *await_screen(struct stepper *stepper);

/* Has the step polled again when the camera next takes or judges a shot. */
void wait_for_camera(struct stepper *stepper);
