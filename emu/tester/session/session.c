#include "emu/tester/session/session.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"

void session_init(struct session *session, struct loop *loop, const struct setup *setup,
                  const struct memory *memory)
{
    memset((char *)session + sizeof session->module, 0, sizeof *session - sizeof session->module);
    session->loop = loop;
    session->host = (struct host){&session->module, loop,
                                  .files = {&session->module, .folder = &session->folder},
                                  .scheduler = {.module = &session->module}};
    module_init(&session->module, setup, memory);
}

struct stepper session_stepper(struct session *session)
{
    return stepper_of(&session->module, &session->host, &session->observer);
}

bool session_open_control(struct session *session, const char *path, struct problem *problem)
{
    if (session->control.path)
        return true;
    if (!path && !private_folder_make(&session->folder, problem))
        return false;
    char *chosen = path ? must_strdup(path) : path_join(session->folder.path, "control");
    const bool ok =
        control_open(&session->control, session_stepper(session), session->loop, chosen, problem);
    session->host.control = session->control.path;
    free(chosen);
    return ok;
}

bool session_open_ports(struct session *session, struct problem *problem)
{
    struct module *module = &session->module;
    const struct setup *setup = module->setup;
    const char *link = setup->pty_link;
    return (!link || module_open_pty(module, session->loop, link, problem)) &&
           (!setup->tcp_address ||
            module_open_tcp(module, session->loop, setup->tcp_address, problem));
}

bool session_keep_port_name(struct session *session, struct problem *problem)
{
    struct module *module = &session->module;
    if (pty_path(&module->pty))
        return true;
    char *link = path_join(session->folder.path, "serial");
    const bool ok = module_open_pty(module, session->loop, link, problem);
    free(link);
    return ok;
}

bool session_open_window(struct session *session, struct problem *problem)
{
    char *program = find_companion("orbemu-window");
    if (!program)
        return FAIL(problem, "orbemu-window is not installed beside orbemu; build with SDL2 and "
                             "SDL2_ttf (make deps all), or use --view terminal");
    const bool ok =
        session_open_control(session, NULL, problem) &&
        child_start(&session->window, session->loop,
                    &(struct launch){.arguments = (char *[]){program, session->control.path, NULL}},
                    problem);
    free(program);
    session->host.scheduler.tree.left_out = session->window.group;
    /* It connects once it has its display and its font, and says why itself if it has not. */
    while (ok && session->window.running && !session->control.client_count &&
           !session->loop->stop_signal)
        session_turn(session, NEVER, NO_DEADLINE);
    return ok && (session->window.running || FAIL(problem, "the window did not open"));
}

static void wait_for_event(struct session *session, int64_t due, struct machine_time deadline)
{
    struct module *module = &session->module;
    struct scheduler *scheduler = &session->host.scheduler;
    module_tend_ports(module);
    deadline = sooner(sooner(deadline, module_deadline(module)), session->control_deadline);
    const int64_t step_due = earlier(due, control_due(&session->control));
    /* While there is work to do, no time may pass. */
    const int64_t other_due =
        is_at_once(deadline) ? 0
                             : earlier(host_due(&session->host),
                                       module_is_live(module) ? module_next_event(module) : NEVER);
    const struct loop_event event = loop_sleep(
        session->loop, sooner(deadline, scheduler_pass_time(scheduler, step_due, other_due)));
    scheduler_end_sleep(scheduler);
    loop_serve(event);
    if (event.watch && module->clock == ON_SCENARIOS_CLOCK)
        scheduler_disturb(scheduler);
}

void session_turn(struct session *session, int64_t due, struct machine_time deadline)
{
    struct module *module = &session->module;
    wait_for_event(session, due, deadline);
    if (session->child_signals != session->loop->child_signals) {
        session->child_signals = session->loop->child_signals;
        host_collect(&session->host, &session->window);
    }
    host_tend(&session->host);
    scheduler_look(&session->host.scheduler);
    module_tend(module);
    module_tend_ports(module); /* which may drop a host, and watchers should see that */
    host_tend(&session->host);
    const uint64_t answers = session->control.answers;
    session->control_deadline = control_tend(&session->control);
    if (session->control.answers != answers && module->clock == ON_SCENARIOS_CLOCK)
        scheduler_disturb(&session->host.scheduler);
    trace_flush(&session->trace);
    if (session->after_turn)
        session->after_turn(session->turn_context);
}

void session_stop_host(struct session *session)
{
    struct scheduler *scheduler = &session->host.scheduler;
    struct buffer unused = {0};
    host_stop(&session->host, -1);
    while (host_is_being_stopped(&session->host)) {
        if (session->loop->stop_signal || scheduler_is_stuck(scheduler, &unused))
            scheduler_give_up(scheduler);
        session_turn(session, NEVER, NO_DEADLINE);
    }
    buffer_free(&unused);
}

/* Services, and whatever else is left, get their chance to end in good order too. */
static void ask_the_rest_to_end(struct session *session)
{
    struct scheduler *scheduler = &session->host.scheduler;
    const struct machine_time deadline = machine_time_in(TIME_TO_END);
    child_terminate(&session->window);
    const bool has_programs =
        module_has_programs(&session->module) && session->module.clock != MACHINE_WATCHING;
    if (has_programs) {
        tree_look(&scheduler->tree, FULL_LOOK);
        tree_signal(&scheduler->tree, NULL, SIGTERM, 0);
        scheduler_disturb(scheduler);
    }
    while ((session->window.running || (has_programs && !tree_is_empty(&scheduler->tree))) &&
           !has_come(deadline))
        session_turn(session, NEVER, deadline);
}

void session_close(struct session *session)
{
    scheduler_give_up(&session->host.scheduler);
    session_stop_host(session);
    ask_the_rest_to_end(session);
    child_free(&session->window);
    host_free(&session->host);
    control_close(&session->control);
    module_free(&session->module);
    private_folder_remove(&session->folder);
}
