/* What the suites share: a module to poke at, and a way to run steps on it. */
#pragma once

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "emu/tester/steps/stepper.h"

/* Check runs each test in a process of its own, so one module serves them all. */
extern struct module wired;
extern struct stepper stepper;
extern struct device *const module;

/* `options` is what would follow `model` in a scenario. */
void start_module(const char *options);

/* Fails the test if the line has a mistake. */
void parse_line(const char *line, struct step *step);

/* Runs steps, one a line, and fails the test at the first that does not succeed. */
void run_steps(const char *format, ...) PRINTF_LIKE(1);

/* Repeatable random numbers below `limit`. */
unsigned random_below(uint64_t *seed, unsigned limit);

/* Mostly whole commands with plausible parameters, among text and noise. */
void add_random_stream(uint64_t *seed, const struct model *model, int items, struct buffer *stream);

#define assert_contains(text, part)                                                                \
    ck_assert_msg(strstr(text, part), "\"%.600s\" does not contain \"%s\"", text, part)

void add_clock_tests(TCase *tests);
void add_command_tests(TCase *tests);
void add_decoder_tests(TCase *tests);
void add_eeprom_tests(TCase *tests);
void add_film_tests(TCase *tests);
void add_flat_tests(TCase *tests);
void add_notation_tests(TCase *tests);
void add_library_tests(TCase *tests);
void add_line_tests(TCase *tests);
void add_onewire_tests(TCase *tests);
void add_property_tests(TCase *tests);
void add_rfc2217_tests(TCase *tests);
void add_rule_tests(TCase *tests);
void add_scene_tests(TCase *tests);
void add_step_tests(TCase *tests);
void add_warning_tests(TCase *tests);
