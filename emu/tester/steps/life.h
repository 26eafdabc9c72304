/* What every scenario goes through around its steps, whether it comes from a file or from pytest.
 *
 *     surroundings_reserve    before the first step
 *     life_check              in each turn, and after each step
 *     closing_step            after the last
 *     surroundings_release    once its programs have gone */
#pragma once

#include "emu/base/private_folder.h"
#include "emu/core/host/spare_port.h"
#include "emu/tester/steps/step.h"

/* A zeroed one has neither. */
struct surroundings {
    struct private_folder tmp;
    struct spare_port spare_port;
};

/* Adds $ORBEMU_TMP and $ORBEMU_SPARE_PORT to the variables. */
bool surroundings_reserve(struct surroundings *surroundings, struct variables *variables,
                          struct problem *problem);
void surroundings_release(struct surroundings *surroundings);

/* Makes the stepper the one that runs the scenario. `flags` are those of the steps that may come.
 */
void life_begin(struct stepper *stepper, unsigned flags, bool is_from_file);

/* STEP_DONE if the scenario can go on. Otherwise the stepper's report says why not. */
enum outcome life_check(struct stepper *stepper);

/* Not in the language. It waits for whatever may yet turn the steps' verdict into a failure. */
extern const struct step_kind closing_step;
