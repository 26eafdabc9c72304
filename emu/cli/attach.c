/* `attach` becomes the host, so a debugger or an IDE that started it has the host's own process. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/json.h"
#include "emu/base/message.h"
#include "emu/base/unix_socket.h"
#include "emu/cli/subcommands.h"
#include "emu/core/host/host.h"
#include "emu/core/language/scanner.h"
#include "emu/in_host/preload/program.h"

static const char *text_of(const json_t *answer, const char *key)
{
    const char *text = json_string_value(json_object_get(answer, key));
    return text ? text : "";
}

static json_t *ask_for_port(const char *path, const struct fixed_paths *as, struct problem *problem)
{
    struct buffer step = {0};
    buffer_add_text(&step, "attach");
    for (int i = 0; i < as->count; i++) {
        buffer_add_byte(&step, ' ');
        add_quoted_word(&step, as->each[i]);
    }
    const int fd = unix_connect(path, 0);
    if (fd < 0)
        problem_set(problem,
                    "cannot reach %s: %s; start an emulator with `orbemu run --control %s`", path,
                    strerror(errno), path);
    json_t *answer = fd >= 0 && unix_send_line(fd, buffer_text(&step))
                         ? json_loadfd(fd, JSON_DISABLE_EOF_CHECK, NULL)
                         : NULL;
    buffer_free(&step);
    if (fd < 0 || text_of(answer, "modules")[0])
        return answer;
    problem_set(problem, "%s",
                text_of(answer, "error")[0] ? text_of(answer, "error")
                                            : "what answered is not an orbemu control socket");
    json_decref(answer);
    return NULL;
}

/* The parser stops at the socket's name, so the options after it are read here. */
static char **take_options(char **words, struct fixed_paths *as, struct problem *problem)
{
    for (; *words && strcmp(*words, "--") != 0; words++) {
        const char *value =
            strncmp(*words, "--as=", strlen("--as=")) == 0 ? *words + strlen("--as=") : NULL;
        if (!value && strcmp(*words, "--as") == 0 && words[1])
            value = *++words;
        if (!value)
            problem_set(problem, "unexpected %s; a host command goes after --", *words);
        if (!value || !fixed_paths_add(as, value, problem))
            return NULL;
    }
    if (!words[0] || !words[1])
        problem_set(problem, "the host command after -- is missing");
    return words[0] && words[1] ? words + 1 : NULL;
}

static int attach(struct arguments *arguments)
{
    struct problem problem;
    struct variables variables = {0};
    if (arguments->operand_count == 0 || arguments->after_dashes)
        return usage_error(arguments->subcommand,
                           "attach needs a socket, and then -- and a host command");
    char **host = take_options(arguments->operands + 1, &arguments->setup.as, &problem);
    if (!host)
        return usage_error(arguments->subcommand, "%s", problem.text);
    json_t *answer = ask_for_port(arguments->operands[0], &arguments->setup.as, &problem);
    if (!answer || !add_library(&variables, text_of(answer, "modules"),
                                json_is_true(json_object_get(answer, "fixed")),
                                text_of(answer, "folder"), &problem))
        return give_up(&problem);
    variables_add(&variables, must_format("ORBEMU_PORT=%s", text_of(answer, "port")));
    variables_add(&variables, must_format("ORBEMU_CONTROL=%s", text_of(answer, "control")));
    host = expand_arguments(&variables, host);
    for (int i = 0; i < variables.count; i++)
        putenv(variables.each[i]);
    signal(SIGXFSZ, SIG_DFL);
    if (getenv("ORBEMU_STARTED_AS")) /* by the pytest plugin, for a scenario's steps to signal */
        restore_signals();
    exec_host(host);
    explain_failed_start(&(struct launch){.arguments = host}, errno, &problem);
    return give_up(&problem);
}

const struct subcommand attach_subcommand = {
    .name = "attach",
    .usage = "SOCKET [--as DEVICE]... -- HOST COMMAND...",
    .summary = "start a host against a running emulator",
    .details =
        "Starts a host on the emulator that was started with --control SOCKET, just as\n"
        "`orbemu run -- HOST` would: with a true serial port at $ORBEMU_PORT. It ends with the\n"
        "host's status, and the emulator goes on. To debug, attach the debugger itself:\n\n"
        "  orbemu attach /tmp/lcd.sock --as /dev/ttyUSB0 -- gdb ./thermostat\n",
    .options =
        (const struct option_help[]){
            {"as", "DEVICE", "let the host find the port at this path; may be repeated", 0}, {0}},
    .stops_at_operand = true,
    .run = attach,
};
