#include "emu/core/host/adoption.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define OTHER_ROLE "other"

bool adoption_prepare(struct host *host, char *const *variables, struct adoption_offer *offer,
                      struct problem *problem)
{
    struct adoption *adoption = &host->adoption;
    const bool is_the_host = !host->process.running;
    *adoption = (struct adoption){.input = -1, .output = -1};
    if (!host_make_environment(host, variables, false, &offer->variables, problem))
        return false;
    variables_add(&offer->variables,
                  must_strdup(is_the_host ? STARTED_AS HOST_ROLE : STARTED_AS OTHER_ROLE));
    if (is_the_host) {
        child_free(&host->process);
        if (!host_open_input(host, &adoption->input, problem))
            return false;
        adoption->output = child_open_output(&host->process, host->loop, &host->module->film);
        if (adoption->output < 0)
            return FAIL(problem, "cannot make a pipe: %s", strerror(errno));
        host_note_start(host);
    }
    offer->input = adoption->input;
    offer->output = adoption->output;
    scheduler_start(&host->scheduler, true);
    host->scheduler.is_held = true;
    return true;
}

void adoption_complete(struct host *host, pid_t process)
{
    const struct adoption adoption = host->adoption;
    host->adoption = (struct adoption){.input = -1, .output = -1};
    host->scheduler.is_held = false;
    if (process)
        host_add_process(host, process, adoption.output > 0 ? HOST_ROLE : OTHER_ROLE);
    scheduler_disturb(&host->scheduler);
    if (adoption.output <= 0)
        return;
    close(adoption.input);
    close(adoption.output);
    host->life = process ? HOST_RUNNING : HOST_NOT_STARTED;
    if (process)
        child_adopt(&host->process, process);
}

void adoption_note_exit(struct host *host, pid_t process, int status)
{
    if (!host->process.is_adopted || host->process.leader != process)
        return;
    child_note_end(&host->process, status);
    host_tend(host);
}
