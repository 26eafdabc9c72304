/* Writes what comes of a running scenario into its result. This header is for scenario_run.c alone,
 * which runs the steps. */
#pragma once

#include "emu/tester/runner/counterexample.h"
#include "emu/tester/runner/debugger.h"

struct scenario_run {
    const struct test_options *options;
    const struct test_case *test;
    struct result *result;
    struct counterexample *counterexample;
    struct scenario scenario;
    struct session session;
    struct stepper stepper;
    struct debugger *debugger; /* or NULL */
    const char *line_told;     /* these two are in the whereabouts */
    int64_t moves_told;
    struct script_line line; /* the latest that has a step */
    int64_t steps_done;
    struct buffer label; /* the line with its number, for the film */
    bool watching, has_quit;
    struct buffer last_state;
    struct buffer goldens_seen; /* a second use of one is a comparison, even under --update */
};

/* What the page calls a step. It lasts until the next call, and is empty if there is no page. */
const char *run_label(struct scenario_run *run, struct script_line line);

/* Call these after a step that was done. */
void run_keep_output(struct scenario_run *run);
void run_note_golden(struct scenario_run *run, const struct step *step);

/* A run ends in one of these four, unless a signal stops it. All but a mistake in the file are at
 * the current line. `run_fail` returns false. */
void run_pass(struct scenario_run *run);
bool run_fail(struct scenario_run *run, enum result_status status, const char *why);
void run_quit(struct scenario_run *run);
void run_refuse(struct scenario_run *run, const struct problem *problem);

/* Copies the scenario's temporary folder to --out, if it has both. */
void run_keep_tmp(struct scenario_run *run);
