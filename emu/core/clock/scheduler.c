#include "emu/core/clock/scheduler.h"

#include <stdio.h>
#include <string.h>

#include "emu/core/clock/own_ptys.h"
#include "emu/core/clock/pace.h"
#include "emu/core/clock/timers.h"
#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"

#define LONGEST_STANDSTILL (1 * MINUTE)

void scheduler_disturb(struct scheduler *scheduler)
{
    scheduler->activity = PROGRAMS_BUSY;
    scheduler->machine_pause = FIRST_PAUSE;
    scheduler->machine_look_at = AT_ONCE;
}

static void set_mode(struct scheduler *scheduler, enum clock_mode mode)
{
    pace_let_page_follow_machine(scheduler, 0);
    module_set_clock(scheduler->module, mode);
    host_time_hear_requests(&scheduler->time, mode == ON_SCENARIOS_CLOCK);
    scheduler->machine_moved_at = machine_now();
}

/* It goes up when a host opens the port or writes. */
static int64_t count_contacts(const struct module *module)
{
    return cable_next_offset(&module->cable) + (module->pty.state ? module->pty.state->opens : 0);
}

static void note_date(struct scheduler *scheduler)
{
    const struct host_time *time = &scheduler->time;
    scheduler->dates_noted = time->page ? time->page->dates_set : 0;
    if (time->page && (time->is_set || scheduler->dates_noted) && !time->awaits_zone)
        film_note_date(&scheduler->module->film, host_time_date(time), time->is_frozen, time->zone);
}

void scheduler_start(struct scheduler *scheduler, bool is_unnoticed)
{
    if (!module_has_programs(scheduler->module))
        set_mode(scheduler, scheduler->time.page ? ON_SCENARIOS_CLOCK : MACHINE_SHARED);
    scheduler->rested_at = film_now(&scheduler->module->film);
    scheduler->machine_moved_at = machine_now();
    scheduler->machine_idle_start = AT_ONCE;
    note_date(scheduler);
    work_renew(&scheduler->work);
    if (is_unnoticed) {
        work_begin_start(&scheduler->work);
        scheduler->contacts_at_start = count_contacts(scheduler->module);
    }
    pace_allow_readings(scheduler);
    scheduler_disturb(scheduler);
}

void scheduler_watch(struct scheduler *scheduler)
{
    set_mode(scheduler, MACHINE_WATCHING);
    scheduler_disturb(scheduler);
}

void scheduler_stop(struct scheduler *scheduler)
{
    set_mode(scheduler, MOVED_BY_STEPS);
}

void scheduler_give_up(struct scheduler *scheduler)
{
    if (pace_keeps_time(scheduler) || scheduler->module->clock == MACHINE_SHARED)
        set_mode(scheduler, MACHINE_FOR_GOOD);
}

void scheduler_free(struct scheduler *scheduler)
{
    host_time_free(&scheduler->time);
    tree_free(&scheduler->tree);
    user_terminal_close(&scheduler->terminal);
}

/* Looking */

/* A program that spins on the time uses up its readings, and then asks for more. Its work has been
 * counted by them. Returns false while it has to wait for the machine's clock to keep up. */
static bool follow_readings(struct scheduler *scheduler)
{
    const struct clock_page *page = scheduler->time.page;
    const int64_t before = film_now(&scheduler->module->film);
    if (page->elapsed < page->reading_limit)
        return true;
    if (!scheduler->is_fast && !has_come(scheduler->machine_limit_at)) {
        scheduler->machine_look_at = scheduler->machine_limit_at;
        return false;
    }
    pace_move_clock(scheduler, before);
    pace_allow_readings(scheduler);
    scheduler->work.free += film_now(&scheduler->module->film) - before;
    scheduler->machine_limit_at = machine_time_in(READING_ALLOWANCE);
    return true;
}

/* Work never carries the clock past a step or a timer that is due. The module does its own work in
 * order, however far we go. */
static void count_work(struct scheduler *scheduler, struct tree_look look)
{
    const int64_t now = film_now(&scheduler->module->film);
    if (count_contacts(scheduler->module) != scheduler->contacts_at_start)
        work_end_start(&scheduler->work);
    scheduler->other_due = NEVER;
    const int64_t paid =
        work_count(&scheduler->work, look, later(pace_next_due(scheduler) - now, 0));
    if (paid > 0) {
        pace_move_clock(scheduler, now + paid);
        scheduler->module->film.camera.worked += paid;
        pace_allow_readings(scheduler);
    }
}

/* While keys are unread, a host waits for us before it reads one. So the film can tell which of its
 * screens came before which key. */
void scheduler_follow_keys(struct scheduler *scheduler)
{
    module_follow_keys(scheduler->module);
    if (scheduler->time.page)
        scheduler->time.page->has_unread_keys =
            actions_await_keys(&scheduler->module->film.actions);
}

/* Brings the module and the clock up to where the busy programs have come. Those that have asked
 * for that may then go on. The look came first, so all that was written before it is read here. */
static void catch_up(struct scheduler *scheduler, struct tree_look look, uint32_t requests)
{
    struct module *module = scheduler->module;
    struct host_time *time = &scheduler->time;
    const int64_t before = film_now(&module->film);
    const bool is_asked = requests != time->page->requests_served;
    if (look.work > 0 || is_asked)
        module_read_ports(module);
    if (is_asked || look.work > scheduler->work.free)
        scheduler_follow_keys(scheduler);
    if (scheduler->dates_noted != time->page->dates_set)
        note_date(scheduler);
    if (is_asked && atomic_exchange(&time->page->has_waited, false))
        camera_note_wait(&module->film.camera);
    const bool may_go_on = is_asked && !scheduler->is_held && follow_readings(scheduler);
    count_work(scheduler, look);
    const bool has_moved = scheduler->work.owed > 0 || film_now(&module->film) > before;
    if (has_moved && !timers_fire_next(time->page, &scheduler->tree))
        scheduler->activity = PROGRAMS_COMPUTING;
    if (may_go_on && scheduler->work.owed == 0)
        host_time_serve(time, requests);
}

static void choose_clock(struct scheduler *scheduler)
{
    const struct process *program_off_clock =
        tree_find_without(&scheduler->tree, scheduler->time.path);
    if (program_off_clock && !scheduler->program_off_clock[0])
        memcpy(scheduler->program_off_clock, program_off_clock->name,
               sizeof scheduler->program_off_clock);
    if (program_off_clock && pace_keeps_time(scheduler))
        set_mode(scheduler, MACHINE_SHARED);
    else if (!program_off_clock && scheduler->module->clock == MACHINE_SHARED)
        set_mode(scheduler, ON_SCENARIOS_CLOCK);
}

static bool only_watches(const struct scheduler *scheduler)
{
    return scheduler->module->clock == MACHINE_WATCHING;
}

static void come_to_rest(struct scheduler *scheduler)
{
    scheduler->rested_at = film_now(&scheduler->module->film);
    scheduler->machine_look_at =
        only_watches(scheduler) ? NO_DEADLINE : machine_time_in(PAUSE_AT_REST);
    if (!pace_keeps_time(scheduler))
        scheduler->machine_look_at =
            sooner(scheduler->machine_look_at,
                   module_machine_time(scheduler->module,
                                       camera_note_rest(&scheduler->module->film.camera)));
    if (!scheduler->time.page)
        return;
    choose_clock(scheduler);
    scheduler_follow_keys(scheduler);
    camera_note_wait(&scheduler->module->film.camera);
    scheduler->time.page->rests++;
    scheduler->time.page->has_sent_stop = false;
    pace_move_clock(scheduler, 0);
    pace_allow_readings(scheduler);
    work_renew(&scheduler->work);
    scheduler->machine_moved_at = machine_now();
    if (timers_fire_next(scheduler->time.page, &scheduler->tree)) {
        scheduler_disturb(scheduler);
        scheduler->machine_look_at = machine_time_in(FIRST_PAUSE);
        scheduler->machine_woke_at = machine_now();
    }
}

/* Bytes cross a pty through a worker in the kernel, so a sleeping program may have some coming. */
static void finish_deliveries(struct scheduler *scheduler)
{
    struct module *module = scheduler->module;
    if (scheduler->activity >= PROGRAMS_ASLEEP)
        module_read_ports(module);
    if (only_watches(scheduler))
        return;
    if (scheduler->activity >= PROGRAMS_ASLEEP && pace_keeps_time(scheduler) &&
        scheduler->time.page->has_own_ptys)
        own_ptys_finish_deliveries(&scheduler->tree);
    if (module->replies.byte_count != scheduler->bytes_sent)
        pty_finish_delivery(&module->pty);
    if (module->replies.byte_count != scheduler->bytes_sent ||
        (pace_keeps_time(scheduler) && module_activity(module) != scheduler->module_activity))
        scheduler_disturb(scheduler);
    scheduler->bytes_sent = module->replies.byte_count;
    scheduler->module_activity = module_activity(module);
}

/* Returns whether it is time to look. That is done only as the camera and the steps need it, and
 * not straight after the host's bytes, when it may be waiting for an answer. */
static bool tend_on_machines_clock(struct scheduler *scheduler)
{
    struct module *module = scheduler->module;
    const struct camera *camera = &module->film.camera;
    module_sync(module);
    host_time_follow(&scheduler->time, module->device.now);
    pace_allow_readings(scheduler);
    while (scheduler->time.page && timers_fire_next(scheduler->time.page, &scheduler->tree))
        continue;
    if (camera->active_at != scheduler->camera_active_at) {
        scheduler_disturb(scheduler);
        scheduler->camera_active_at = camera->active_at;
        scheduler->machine_look_at = machine_time_in(LONGEST_PAUSE);
    }
    if (only_watches(scheduler) && camera->is_paused)
        scheduler->machine_look_at = NO_DEADLINE;
    return has_come(scheduler->machine_look_at);
}

enum activity activity_after(enum activity before, struct tree_look look)
{
    if (!look.is_asleep)
        return PROGRAMS_BUSY;
    return before >= PROGRAMS_ASLEEP && look.is_unchanged ? PROGRAMS_AT_REST : PROGRAMS_ASLEEP;
}

/* A jump wakes nobody, so programs that were at rest before it need no look. A glance will do while
 * we wait for a thread that we have just woken to fall asleep again. */
static struct tree_look take_look(struct scheduler *scheduler, bool is_waited_for)
{
    struct clock_page *page = scheduler->time.page;
    const bool has_just_jumped = scheduler->has_just_jumped;
    const bool may_save_time =
        pace_keeps_time(scheduler) && !is_waited_for && !has_come(scheduler->machine_full_look_at);
    scheduler->has_just_jumped = false;
    if (may_save_time && has_just_jumped && scheduler->activity == PROGRAMS_AT_REST)
        return (struct tree_look){.is_asleep = true, .is_unchanged = true};
    if (may_save_time && scheduler->activity == PROGRAMS_BUSY)
        return tree_look(&scheduler->tree, GLANCE);
    struct tree_look look = tree_look(&scheduler->tree, FULL_LOOK);
    look.is_asleep = !(page && timers_tend(page, &scheduler->tree)) && look.is_asleep;
    scheduler->machine_full_look_at = machine_time_in(LONGEST_PAUSE);
    return look;
}

/* A thread that has just been given its line is still in the read, but is no longer asleep. */
static enum halt find_halt(const struct scheduler *scheduler, bool is_awaited,
                           struct tree_look look)
{
    if (!pace_keeps_time(scheduler))
        return NO_HALT;
    if (tree_find_stopped(&scheduler->tree))
        return HALT_FOR_STOPPED_PROGRAM;
    if (is_awaited && look.is_asleep && look.is_unchanged)
        return HALT_FOR_INPUT;
    return scheduler->is_paused ? HALT_FOR_PAUSE : NO_HALT;
}

/* Whoever asks may go on, so that a debugger can step over a write. No work counts. */
static void stand_still(struct scheduler *scheduler, uint32_t requests)
{
    module_read_ports(scheduler->module);
    host_time_serve(&scheduler->time, requests);
    scheduler->activity = PROGRAMS_BUSY;
    scheduler->machine_look_at = machine_time_in(PAUSE_AT_REST);
    scheduler->machine_idle_start = scheduler->machine_full_look_at = AT_ONCE;
}

void scheduler_look(struct scheduler *scheduler)
{
    struct module *module = scheduler->module;
    struct clock_page *page = scheduler->time.page;
    module->film.camera.sees_rests = module_has_programs(module) && !pace_keeps_time(scheduler);
    scheduler->halt = NO_HALT;
    if (!module_has_programs(module) ||
        (!pace_keeps_time(scheduler) && !tend_on_machines_clock(scheduler)))
        return;
    finish_deliveries(scheduler);
    const uint32_t requests = page ? page->requests : 0;
    const bool wait_for_us = page && pace_keeps_time(scheduler) &&
                             (requests != page->requests_served || scheduler->work.owed > 0);
    const bool is_awaited = user_terminal_is_awaited(&scheduler->terminal);
    const struct tree_look look = take_look(scheduler, wait_for_us || is_awaited);
    if (page && page->has_sent_stop)
        tree_take_stops_as_own(&scheduler->tree);
    scheduler->halt = find_halt(scheduler, is_awaited, look);
    if (scheduler->halt) {
        stand_still(scheduler, requests);
        return;
    }
    scheduler->activity = wait_for_us ? PROGRAMS_BUSY : activity_after(scheduler->activity, look);
    scheduler->machine_look_at = scheduler->activity == PROGRAMS_ASLEEP
                                     ? AT_ONCE
                                     : machine_time_in(scheduler->machine_pause);
    scheduler->machine_pause =
        earlier(2 * scheduler->machine_pause,
                pace_keeps_time(scheduler) ? LONGEST_PAUSE : PAUSE_ON_MACHINES_CLOCK);
    if (scheduler->activity == PROGRAMS_AT_REST)
        come_to_rest(scheduler);
    else if (page && pace_keeps_time(scheduler))
        catch_up(scheduler, look, requests);
}

bool scheduler_is_at_rest(const struct scheduler *scheduler)
{
    return !module_has_programs(scheduler->module) || scheduler->activity == PROGRAMS_AT_REST;
}

bool scheduler_never_rests(const struct scheduler *scheduler)
{
    return film_now(&scheduler->module->film) >= scheduler->rested_at + LONGEST_REACTION;
}

/* Steps wait for the programs' current work to end, unless it is long or a step's own time has
 * come. */
bool scheduler_lets_steps_run(const struct scheduler *scheduler)
{
    if (!pace_keeps_time(scheduler) || scheduler_is_at_rest(scheduler))
        return true;
    return scheduler->activity == PROGRAMS_COMPUTING &&
           (scheduler_never_rests(scheduler) ||
            film_now(&scheduler->module->film) >= scheduler->step_due);
}

/* Jumps */

void scheduler_jump_module(struct scheduler *scheduler, int64_t part)
{
    struct module *module = scheduler->module;
    part = earlier(part, END_OF_TIME - module->device.now);
    scheduler->time.left_out += part;
    module_advance(module, part);
}

void scheduler_jump_programs(struct scheduler *scheduler, int64_t whole)
{
    host_time_reveal(&scheduler->time, whole);
    host_time_follow(&scheduler->time, scheduler->module->device.now);
    note_date(scheduler);
    pace_allow_readings(scheduler);
    scheduler_disturb(scheduler);
}

bool scheduler_is_stuck(const struct scheduler *scheduler, struct buffer *why)
{
    const struct process_tree *tree = &scheduler->tree;
    if (!pace_keeps_time(scheduler) || scheduler->is_held || scheduler->terminal.master ||
        machine_time_since(scheduler->machine_moved_at) < LONGEST_STANDSTILL)
        return false;
    buffer_add_text(why, "the run has made no progress for a minute of real time\n");
    const struct process *stopped = tree_find_stopped(tree);
    if (stopped)
        buffer_printf(why,
                      "it was waiting for %s (process %d), which is stopped, by a debugger or by a "
                      "signal; `orbemu test --debug` waits without a limit\n",
                      stopped->name, stopped->id);
    for (const struct process *each = tree->processes; each && each < tree->processes + tree->count;
         each++)
        for (int i = 0; i < each->thread_count; i++)
            if (thread_is_busy(&each->threads[i]))
                buffer_printf(
                    why, "it was waiting for %s (process %d), which %s\n", each->name, each->id,
                    each->threads[i].state == 'D' ? "is held in the kernel, as by a disk or a vfork"
                                                  : "gets no time on a processor");
    return true;
}
