/* How a step reads the film. With a host it gets the whole screens from the stepper's place on;
 * with none, the device as it is now. */
#pragma once

#include "emu/film/film.h"
#include "emu/steps/step.h"

/* How long past its time a step waits for a screen that is still being painted. */
#define LONGEST_PAINTING (5 * SECOND)

/* A place in the film. */
struct mark {
    int64_t shot, time;
};

struct sight {
    const struct device *device; /* NULL once there are no more for now */
    int64_t shot;
    int64_t since, until;
    bool is_mended;  /* so it cannot show that something is absent, or has lasted */
    bool is_settled; /* no host can be about to paint over it */
};

/* The first is the last of the round before, which may have grown longer. */
struct sight first_sight(struct stepper *stepper);
struct sight next_sight(struct stepper *stepper, const struct sight *sight);

/* Makes the next round begin at the stepper's place again. */
void rewind_sights(struct stepper *stepper);
void move_to_present(struct stepper *stepper);

/* Waits for a whole screen at the stepper's place. NULL meanwhile. */
const struct device *await_screen(struct stepper *stepper);
