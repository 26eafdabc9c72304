#include "emu/core/host/child.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/core/clock/proc_files.h"
#include "emu/core/host/terminal.h"
#include "emu/in_host/preload/program.h"

void restore_signals(void)
{
    sigset_t none;
    sigemptyset(&none);
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

/* Our library keeps a program from the machine's clock, but cannot enter every program. So root
 * also loses that right, for itself and for all that it starts. */
static void give_up_setting_clock(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3];
    prctl(PR_CAPBSET_DROP, CAP_SYS_TIME, 0, 0, 0);
    if (syscall(SYS_capget, &header, sets) != 0)
        return;
    sets[CAP_TO_INDEX(CAP_SYS_TIME)].inheritable &= ~(uint32_t)CAP_TO_MASK(CAP_SYS_TIME);
    syscall(SYS_capset, &header, sets);
}

/* Runs in the new process, and returns only if it fails. */
static void become(const struct launch *launch, int output, pid_t parent)
{
    const pid_t parents_group = getpgrp();
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        return;
    if (launch->give_terminal)
        terminal_start_witness();
    if (launch->give_terminal && isatty(STDIN_FILENO) && !is_in_a_pipeline()) /* there, on demand */
        terminal_pass(parents_group, getpid());
    if (launch->input || launch->without_input)
        dup2(launch->input ? launch->input : open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    if (launch->keep_output)
        dup2(output, STDOUT_FILENO);
    if (launch->keep_output && !launch->keeps_own_errors)
        dup2(output, STDERR_FILENO);
    for (char *const *variable = launch->variables; variable && *variable; variable++)
        putenv(*variable);
    if (launch->may_be_traced)
        prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY, 0, 0, 0);
    if (launch->must_not_set_clock)
        give_up_setting_clock();
    restore_signals();
    if (!launch->folder || chdir(launch->folder) == 0)
        exec_host(launch->arguments);
}

static bool read_output(struct child *child)
{
    uint8_t bytes[16 * KIB];
    const ssize_t count = child->pipe.ready ? read(child->pipe.fd, bytes, sizeof bytes) : -1;
    if (count == 0)
        loop_drop(child->loop, &child->pipe);
    if (count <= 0)
        return false;
    buffer_add_within(&child->output, bytes, (size_t)count, KEPT_OUTPUT);
    child->printed += count;
    if (child->is_adopted || !child->leader)
        write_log(STDERR_FILENO, bytes, (size_t)count);
    if (child->film)
        film_hear_output(child->film, bytes, (size_t)count);
    return true;
}

static void serve_output(void *context, uint32_t events)
{
    (void)events;
    read_output(context);
}

bool explain_failed_start(const struct launch *launch, int error, struct problem *problem)
{
    const char *name = launch->arguments[0];
    char *beside = path_join(launch->folder ? launch->folder : ".", name);
    const bool is_there = access(beside, F_OK) == 0;
    free(beside);
    problem_set(problem, "cannot start %s: %s", name, strerror(error));
    if (error == ENOENT && is_there && !strchr(name, '/'))
        problem_add(problem, "; write ./%s for a program in this folder", name);
    else if (error == ENOENT && is_there)
        problem_add(problem, "; check its #! line, and that its line ends are not CRLF");
    else if (error == EACCES && is_there)
        problem_add(problem, "; make it executable, or name its interpreter first");
    return false;
}

/* Returns the errno of a failed start, or 0 once the program is running. */
static int fork_and_start(struct child *child, const struct launch *launch, int output)
{
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0)
        return errno;
    const pid_t parent = getpid();
    const pid_t pid = fork();
    if (pid == 0) {
        become(launch, output, parent);
        write_all(report[1], &(int){errno}, sizeof(int));
        _exit(127);
    }
    int error = pid < 0 ? errno : 0;
    close(report[1]);
    if (pid > 0 && read(report[0], &error, sizeof error) != sizeof error)
        error = 0;
    close(report[0]);
    child->group = child->leader = pid > 0 ? pid : 0;
    child->running = pid > 0;
    return error;
}

int child_open_output(struct child *child, struct loop *loop, struct film *film)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    child->loop = loop;
    child->film = film;
    child->pipe = (struct watch){ends[0], 0, serve_output, child};
    loop_watch(loop, &child->pipe, EPOLLIN);
    return ends[1];
}

bool child_start(struct child *child, struct loop *loop, const struct launch *launch,
                 struct problem *problem)
{
    child_free(child);
    child->loop = loop;
    child->shares_terminal = launch->give_terminal;
    if (child->shares_terminal) {
        terminal_remember();
        terminal_prepare_witness();
    }
    prctl(PR_SET_CHILD_SUBREAPER, 1); /* so that all that it starts can be waited for */
    const int output = launch->keep_output ? child_open_output(child, loop, launch->film) : -1;
    const int error =
        launch->keep_output && output < 0 ? errno : fork_and_start(child, launch, output);
    if (output >= 0)
        close(output);
    if (error)
        child_free(child);
    return !error || explain_failed_start(launch, error, problem);
}

/* Adopted processes */

static void read_last_output(struct child *child)
{
    for (int reads = 0; reads < 8 && read_output(child); reads++)
        continue;
}

void child_note_end(struct child *child, int status)
{
    child->running = false;
    child->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    child->status = child->signal ? EXIT_BY_SIGNAL + child->signal : WEXITSTATUS(status);
    if (!child->is_adopted)
        return;
    child->group = 0;
    loop_drop(child->loop, &child->end);
    read_last_output(child);
}

static void notice_end(void *context, uint32_t events)
{
    (void)events;
    struct child *child = context;
    child_note_end(child, process_exit_status(child->leader));
}

void child_adopt(struct child *child, pid_t process)
{
    child->group = child->leader = process;
    child->is_adopted = child->running = true;
    child->end = (struct watch){(int)syscall(SYS_pidfd_open, process, 0), 0, notice_end, child};
    loop_watch(child->loop, &child->end, EPOLLIN);
}

/* Ends */

/* The shell knows only us, so we stop as the host did and it goes on when we do. A host that was
 * stopped for using the terminal just needs to be given it, once we have it. */
static void follow_stop(const struct child *child, int number)
{
    enum { MOST_TRIES = 16 }; /* a group that no shell controls cannot be stopped */
    if (number == SIGTSTP && terminal_pass(child->group, getpgrp()))
        kill(0, SIGTSTP);
    for (int i = 0; number != SIGTSTP && terminal_foreground() != getpgrp() && i < MOST_TRIES; i++)
        kill(0, number);
    if (number != SIGTSTP)
        terminal_remember();
    if (terminal_pass(getpgrp(), child->group) || number == SIGTSTP)
        kill(-child->group, SIGCONT);
}

static void note_change(struct child *child, int status)
{
    if (WIFSTOPPED(status)) {
        if (child->shares_terminal && WSTOPSIG(status) != SIGSTOP && terminal_foreground() > 0)
            follow_stop(child, WSTOPSIG(status));
        return;
    }
    child_note_end(child, status);
    if (!child->shares_terminal)
        return;
    child->died_of_ctrl_c = terminal_ask_witness() && child->signal == SIGINT;
    if (!terminal_pass(child->group, getpgrp()))
        return;
    terminal_restore();
    if (child->died_of_ctrl_c) /* It went to the host alone, and our caller should have it too. */
        kill(0, SIGINT);
}

static void collect(struct child *child, int options)
{
    int status = 0;
    if (child->is_adopted) {
        if (child->running &&
            poll(&(struct pollfd){child->end.fd, POLLIN, 0}, 1, options & WNOHANG ? 0 : 1000) == 1)
            notice_end(child, 0);
        return;
    }
    if (child->running && waitpid(child->group, &status, options) == child->group)
        note_change(child, status);
    pid_t ended = 1;
    while (child->group && !child->running && ended > 0)
        ended = waitpid(-child->group, NULL, options & WNOHANG);
    if (ended < 0)
        child->group = 0;
    if (!child->running)
        read_last_output(child);
}

void child_check(struct child *child)
{
    collect(child, WNOHANG | WUNTRACED);
}

void children_check(struct child *const *children, int count)
{
    for (;;) {
        siginfo_t ended = {0};
        bool is_orphan = true;
        for (int i = 0; i < count; i++)
            child_check(children[i]);
        if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid == 0)
            return;
        for (int i = 0; i < count; i++)
            is_orphan = is_orphan && ended.si_pid != children[i]->group;
        if (is_orphan)
            waitpid(ended.si_pid, NULL, 0);
    }
}

bool child_has_crashed(const struct child *child)
{
    const int number = child->signal;
    return number == SIGSEGV || number == SIGABRT || number == SIGBUS || number == SIGFPE ||
           number == SIGILL;
}

void child_terminate(const struct child *child)
{
    if (!child->group)
        return;
    kill(-child->group, SIGTERM);
    kill(-child->group, SIGCONT);
}

void child_kill(struct child *child)
{
    if (child->running)
        kill(child->group, SIGKILL); /* in case it has left its group */
    if (child->group)
        kill(-child->group, SIGKILL);
    /* A debugger gets the news of its program's end first, and may sit on it for ever. */
    const bool is_traced = child->running && process_tracer(child->leader);
    collect(child, is_traced ? WNOHANG : 0);
    if (is_traced && child->running) {
        child_note_end(child, SIGKILL);
        child->group = 0;
    }
    loop_drop(child->loop, &child->end);
    loop_drop(child->loop, &child->pipe);
}

void child_free(struct child *child)
{
    child_kill(child);
    buffer_free(&child->output);
    *child = (struct child){0};
}

char *find_companion(const char *name)
{
    static const char *const folders[] = {".", "../lib/orbemu"};
    char *program = realpath("/proc/self/exe", NULL);
    char *folder = path_folder(program ? program : "");
    char *found = NULL;
    for (int i = 0; i < COUNT_OF(folders) && !found; i++) {
        char *path = must_format("%s/%s/%s", folder, folders[i], name);
        found = realpath(path, NULL);
        free(path);
    }
    free(folder);
    free(program);
    return found;
}

void describe_child(const struct child *child, const char *role, struct buffer *report)
{
    enum { SHOWN_LINES = 40, SHOWN_BYTES = 16 * KIB };
    if (child->signal)
        buffer_printf(report, "the %s was killed by signal %d (%s)\n", role, child->signal,
                      strsignal(child->signal));
    else if (!child->running)
        buffer_printf(report, "the %s exited with status %d\n", role, child->status);
    const struct buffer *output = &child->output;
    if (output->length == 0)
        return;
    size_t start = output->length - 1;
    for (int lines = 0; start > 0 && output->length - start < SHOWN_BYTES; start--)
        if (output->bytes[start - 1] == '\n' && ++lines == SHOWN_LINES)
            break;
    buffer_printf(report, "the %s's output%s:\n", role, start ? " ends" : "");
    while (start < output->length) {
        const uint8_t *line = output->bytes + start;
        const uint8_t *end = memchr(line, '\n', output->length - start);
        const size_t length = end ? (size_t)(end - line) : output->length - start;
        buffer_add_text(report, "  > ");
        buffer_add_printable(report, line, length - (length && line[length - 1] == '\r'));
        buffer_add_byte(report, '\n');
        start += length + 1;
    }
}
