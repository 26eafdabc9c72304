#include "emu/session/session.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/language/variables.h"
#include "emu/record/recorder.h"

#define TIME_TO_END (1 * SECOND)

enum { MOST_VARIABLES = 7, LONGEST_TEMPORARY_FOLDER = 70 };

static const char preload_name[] = "liborbemu-preload.so";

void session_init(struct session *session, struct loop *loop, const struct setup *setup,
                  const struct memory *memory)
{
    memset(session, 0, sizeof *session);
    session->loop = loop;
    session->stage.setup = setup;
    rig_init(&session->stage.rig, &setup->device, memory);
}

/* Its name must suit a socket's address, and LD_PRELOAD. */
static bool make_private_folder(struct session *session, struct problem *problem)
{
    const char *parent = getenv("TMPDIR");
    if (session->private_folder)
        return true;
    if (!parent || parent[0] != '/' || strlen(parent) > LONGEST_TEMPORARY_FOLDER ||
        strpbrk(parent, " :\n"))
        parent = "/tmp";
    char *folder = must_format("%s/orbemu-XXXXXX", parent);
    session->private_folder = mkdtemp(folder);
    if (!session->private_folder) {
        problem_set(problem, "cannot make a folder in %s: %s; set TMPDIR", parent, strerror(errno));
        free(folder);
    }
    return session->private_folder != NULL;
}

bool session_open_control(struct session *session, const char *path, struct problem *problem)
{
    if (session->control.path)
        return true;
    if (!path && !make_private_folder(session, problem))
        return false;
    char *chosen = path ? must_strdup(path) : path_join(session->private_folder, "control");
    const bool ok =
        control_open(&session->control, &session->stage, session->loop, chosen, problem);
    free(chosen);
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
    /* It connects once it has its display and its font, and says why itself if it has not. */
    while (ok && session->window.running && !session->control.client_count &&
           !session->loop->stop_signal)
        session_turn(session, NEVER);
    return ok && (session->window.running || FAIL(problem, "the window did not open"));
}

/* The host's environment */

/* LD_PRELOAD cannot hold a blank or a colon, so a library at such a path goes through a link. */
static char *find_preload(struct session *session, struct problem *problem)
{
    char *library = find_companion(preload_name);
    if (!library)
        problem_set(problem, "%s, which --as and --i2c need, is not installed with orbemu",
                    preload_name);
    if (!library || !strpbrk(library, " :"))
        return library;
    char *link = path_join(session->private_folder, preload_name);
    if (symlink(library, link) != 0 && errno != EEXIST) {
        problem_set(problem, "cannot make the link %s: %s", link, strerror(errno));
        free(link);
        link = NULL;
    }
    free(library);
    return link;
}

static const char *inherited(const char *name)
{
    return getenv(name) ? getenv(name) : "";
}

/* The lists add to those of an emulator that started this one, so that modules can be nested. */
static bool add_preload(struct session *session, char **variables, struct problem *problem)
{
    const struct setup *setup = session->stage.setup;
    const char *control = session->control.path;
    char *library = make_private_folder(session, problem) ? find_preload(session, problem) : NULL;
    if (!library)
        return false;
    const char *others = inherited("LD_PRELOAD");
    if (!strstr(others, preload_name))
        *variables++ = must_format("LD_PRELOAD=%s%s%s", others, others[0] ? ":" : "", library);
    /* A host built with AddressSanitizer would refuse to start after another library. */
    *variables++ =
        must_format("ASAN_OPTIONS=verify_asan_link_order=0:%s", inherited("ASAN_OPTIONS"));
    if (setup->as_device)
        *variables++ =
            must_format("ORBEMU_SERIAL_MAP=%s\n%s\n%s\n%s", setup->as_device,
                        session->stage.pty.device, control, inherited("ORBEMU_SERIAL_MAP"));
    if (setup->i2c_bus)
        *variables = must_format("ORBEMU_I2C_MAP=%s\n%s\n%s\n%s", setup->i2c_bus,
                                 session->private_folder, control, inherited("ORBEMU_I2C_MAP"));
    free(library);
    return true;
}

static const char *look_up_ours(void *context, const char *name)
{
    const struct session *session = context;
    if (strcmp(name, "ORBEMU_PORT") == 0)
        return pty_path(&session->stage.pty);
    return strcmp(name, "ORBEMU_CONTROL") == 0 ? session->control.path : NULL;
}

static char **expand_arguments(struct session *session, char *const *arguments)
{
    size_t count = 0;
    while (arguments[count])
        count++;
    char **expanded = must_calloc(count + 1, sizeof(char *));
    bool ours = true;
    for (size_t i = 0; i < count; i++) {
        struct buffer word = {0};
        /* A nested emulator has a port of its own for the host command that it is given. */
        if (strcmp(arguments[i], "--") == 0 && strcmp(path_name(arguments[0]), "orbemu") == 0)
            ours = false;
        expand_variables(arguments[i], look_up_ours, session, &word);
        expanded[i] = must_strdup(ours ? buffer_text(&word) : arguments[i]);
        buffer_free(&word);
    }
    return expanded;
}

static void free_list(char **list)
{
    for (char **each = list; *each; each++)
        free(*each);
    free(list);
}

bool session_start_host(struct session *session, struct launch launch, struct problem *problem)
{
    struct stage *stage = &session->stage;
    if ((!pty_path(&stage->pty) &&
         !pty_open(&stage->pty, &stage->rig, session->loop, NULL, problem)) ||
        !session_open_control(session, NULL, problem))
        return false;
    char **variables = must_calloc(MOST_VARIABLES, sizeof(char *));
    char **arguments = expand_arguments(session, launch.arguments);
    variables[0] = must_format("ORBEMU_PORT=%s", pty_path(&stage->pty));
    variables[1] = must_format("ORBEMU_CONTROL=%s", session->control.path);
    launch.variables = variables;
    launch.arguments = arguments;
    const bool preloads = stage->setup->as_device || stage->setup->i2c_bus;
    const bool ok = (!preloads || add_preload(session, variables + 2, problem)) &&
                    child_start(&stage->host, session->loop, &launch, problem);
    stage->host_started_at = stage->rig.device.now;
    stage->host_first_offset = rig_host_offset(&stage->rig);
    free_list(variables);
    free_list(arguments);
    return ok;
}

void session_stop_host(struct session *session)
{
    struct child *host = &session->stage.host;
    /* An emulator that started this one is counting too, and we need time to clean up. */
    const int64_t deadline =
        clock_now() + (getenv("ORBEMU_CONTROL") ? TIME_TO_END / 2 : TIME_TO_END);
    child_terminate(host);
    while (host->group && clock_now() < deadline)
        session_turn(session, deadline);
    child_kill(host);
    rig_read_last_bytes(&session->stage.rig);
}

/* The loop */

void session_turn(struct session *session, int64_t deadline)
{
    struct stage *stage = &session->stage;
    rig_tend_ports(&stage->rig);
    loop_wait(session->loop,
              earlier(deadline, earlier(rig_deadline(&stage->rig), session->control_deadline)));
    if (session->child_signals != session->loop->child_signals) {
        session->child_signals = session->loop->child_signals;
        children_check(&stage->host, &session->window);
    }
    rig_tend(&stage->rig);
    rig_tend_ports(&stage->rig); /* which may drop a host, and watchers should see that */
    session->control_deadline = control_tend(&session->control);
    if (stage->recorder)
        recorder_tend(stage->recorder);
    trace_flush(&session->trace);
}

static void close_window(struct session *session)
{
    const int64_t deadline = clock_now() + TIME_TO_END;
    child_terminate(&session->window);
    while (session->window.running && clock_now() < deadline)
        session_turn(session, deadline);
    child_free(&session->window);
}

void session_close(struct session *session)
{
    struct stage *stage = &session->stage;
    session_stop_host(session);
    close_window(session);
    child_free(&stage->host);
    control_close(&session->control);
    pty_close(&stage->pty);
    tcp_close(&stage->tcp);
    tcp_close(&stage->rfc2217);
    rig_free(&stage->rig);
    if (session->private_folder) {
        char *link = path_join(session->private_folder, preload_name);
        unlink(link);
        rmdir(session->private_folder);
        free(link);
        free(session->private_folder);
    }
}
