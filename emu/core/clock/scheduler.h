/* The scenario's clock: one time for the module, the film, the steps and every process that the
 * scenario starts.
 *
 * On the machine's clock, a busy machine would stretch a host's pauses and so change verdicts. Here
 * time passes only while the programs sleep or compute. It stands while one of them waits for a
 * processor, for the disk or for orbemu.
 *
 *     a program                  the clock page                  the scheduler
 *     reads the time  <------    elapsed            <------      moves the time
 *     notes a deadline ----->    timers             ------>      finds the next one
 *     waits with no time-out  <----------- a signal ---------    ends the wait
 *
 * The program's side is our preloaded library, in emu/in_host/preload/time. This side goes round a
 * loop, one part of it in each turn of the session:
 *
 * 1. Look at every thread in /proc. While any is busy, the processor time that it uses moves the
 *    clock, as work.h says. The ports are read first, so that no byte gets a later time than that
 *    of its writing. A program that has worked for a while waits for such a look before it writes
 *    again or reads the time, so no byte gets an earlier one either: see clock_page.h.
 * 2. The programs are at rest when a look finds all threads asleep, no process has used any time
 *    since the look before, and no byte is on its way to or from them. One look would not do: a
 *    thread could wake another that we have passed, and fall asleep before we reach it.
 * 3. At rest, end one wait whose time has come, and go back to 1. With none, the steps may run.
 * 4. Move the clock to whatever is due next. At the fast pace that is a jump. At the real pace it
 *    takes as long on the machine's clock, so that the world outside can keep up.
 *
 * While there is a process that the library has not entered, the clock simply follows the
 * machine's. The looks then only help the camera to tell a host that has paused from one that is
 * held up.
 *
 * Times that are plain numbers are the scenario's; emu/core/module/time.h tells the clocks apart.
 */
#pragma once

#include "emu/core/clock/host_time.h"
#include "emu/core/clock/user_terminal.h"
#include "emu/core/clock/work.h"
#include "emu/core/module/module.h"

enum activity {
    PROGRAMS_BUSY,
    PROGRAMS_COMPUTING, /* busy, and their work has just moved the clock */
    PROGRAMS_ASLEEP,    /* at one look */
    PROGRAMS_AT_REST,
};

/* Why the clock stands for a person, whatever the programs do. */
enum halt {
    NO_HALT,
    HALT_FOR_PAUSE,
    HALT_FOR_STOPPED_PROGRAM, /* by a debugger, or by SIGSTOP */
    HALT_FOR_INPUT,           /* a program waits for the user's terminal */
};

enum activity activity_after(enum activity before, struct tree_look look);

/* Set the first, and zero the rest. Its mode is the module's `clock`. */
struct scheduler {
    struct module *module;
    struct host_time time;
    struct process_tree tree;
    bool is_fast;
    bool is_held;      /* the clock stands even at rest, because nobody has asked for more time */
    pid_t idle_client; /* between its steps, time passes only while this process sleeps; or 0 */
    char program_off_clock[16]; /* the first program that was found to keep the machine's clock; or
                                   "" */

    bool is_paused;                /* at the debugger's prompt, or for someone who is watching */
    struct user_terminal terminal; /* open under --debug, where a standstill has no limit */

    enum halt halt;
    enum activity activity;
    uint64_t module_activity; /* these two are as they were at the last look */
    int64_t bytes_sent;
    int64_t camera_active_at;
    struct work work;
    int64_t contacts_at_start; /* the opens of the port and the bytes, before the last start */
    int64_t step_due, other_due;
    int64_t rested_at;
    uint32_t dates_noted; /* of those that programs have set */

    bool has_just_jumped; /* at the fast pace */
    bool is_idling;       /* at the real pace, since the next two times */
    int64_t idle_start;
    struct machine_time machine_idle_start;
    int64_t time_lost; /* at the real pace, and not made up for */
    struct machine_time machine_woke_at, machine_crowded_until;
    int64_t machine_pause; /* before the next look at busy programs */
    struct machine_time machine_look_at, machine_full_look_at, machine_limit_at, machine_moved_at;
};

/* Call when a program has been started. `is_unnoticed` says that no host is running yet. */
void scheduler_start(struct scheduler *scheduler, bool is_unnoticed);

/* The same, for a program that keeps the machine's clock. */
void scheduler_watch(struct scheduler *scheduler);

/* Call when the last has gone. The steps move the time from there on. */
void scheduler_stop(struct scheduler *scheduler);
void scheduler_free(struct scheduler *scheduler);

/* The three parts of a turn. The first is told when a step and anything else are next due, and
 * returns the machine's time up to which the loop may sleep. The second comes straight after that
 * sleep, and the third once the loop's event, if any, has been served. */
struct machine_time scheduler_pass_time(struct scheduler *scheduler, int64_t step_due,
                                        int64_t other_due);
void scheduler_end_sleep(struct scheduler *scheduler);
void scheduler_look(struct scheduler *scheduler);

/* Call after doing anything that may wake a program. */
void scheduler_disturb(struct scheduler *scheduler);

/* Notes in the film which keys the host has taken. */
void scheduler_follow_keys(struct scheduler *scheduler);

/* Whether a step may run now, and get the same result on any machine. */
bool scheduler_lets_steps_run(const struct scheduler *scheduler);
bool scheduler_is_at_rest(const struct scheduler *scheduler);

/* Whether the programs have been busy for LONGEST_REACTION, as one that spins always is. */
bool scheduler_never_rests(const struct scheduler *scheduler);

/* Whether the real pace has taken much longer than the time that it stands for. */
bool scheduler_falls_behind(const struct scheduler *scheduler);

/* A jump is made in parts that the module alone sees. The second then gives programs the whole. */
void scheduler_jump_module(struct scheduler *scheduler, int64_t part);
void scheduler_jump_programs(struct scheduler *scheduler, int64_t whole);

/* Gives the programs the machine's clock for good, so that they can be stopped whatever they do. */
void scheduler_give_up(struct scheduler *scheduler);

/* True if the clock has stood for a minute of the machine's time. It then adds why. */
bool scheduler_is_stuck(const struct scheduler *scheduler, struct buffer *why);
