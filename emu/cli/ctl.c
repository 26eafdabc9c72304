#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/message.h"
#include "emu/base/unix_socket.h"
#include "emu/cli/subcommands.h"
#include "emu/core/language/scanner.h"

static void print_details(json_t *answer)
{
    const json_t *rows = json_object_get(answer, "rows");
    json_object_del(answer, "ok");
    if (rows && json_object_size(answer) == 1) {
        for (size_t i = 0; i < json_array_size(rows); i++)
            puts(json_string_value(json_array_get(rows, i)));
    } else if (json_object_size(answer) > 0) {
        json_dumpf(answer, stdout, JSON_COMPACT);
        putchar('\n');
    }
}

static int show_answer(const char *line)
{
    json_t *answer = json_loads(line, 0, NULL);
    const char *error = json_string_value(json_object_get(answer, "error"));
    const char *kind = json_string_value(json_object_get(answer, "kind"));
    int status = EXIT_FINE;
    if (json_is_true(json_object_get(answer, "ok"))) {
        print_details(answer);
    } else {
        say("%s", error ? error : "what answered is not an orbemu control socket");
        status = kind && strcmp(kind, "failed") == 0 ? EXIT_FAILED : EXIT_TROUBLE;
    }
    json_decref(answer);
    return status;
}

/* A watch goes on until the emulator ends, or nobody reads what we print. */
static int show_answers(FILE *answers, bool watching)
{
    char *line = NULL;
    size_t size = 0;
    int status = -1;
    while ((status < 0 || (watching && status == EXIT_FINE && fflush(stdout) == 0))) {
        const ssize_t length = getline(&line, &size, answers);
        if (length <= 0 || line[length - 1] != '\n')
            break;
        status = show_answer(line);
    }
    free(line);
    if (status < 0)
        say("the emulator ended without an answer");
    return status < 0 ? EXIT_TROUBLE : status;
}

static int ask(const char *path, const char *step)
{
    const int fd = unix_connect(path, 0);
    FILE *answers = fd < 0 ? NULL : fdopen(fd, "r");
    if (!answers) {
        say("cannot reach %s: %s; start an emulator with `orbemu run --control %s`", path,
            strerror(errno), path[0] ? path : "SOCKET");
        return EXIT_TROUBLE;
    }
    struct problem unused;
    struct scanner scanner = scanner_on(step, &unused);
    unix_send_line(fd, step); /* if this fails, the answer says why, or that there is none */
    const int status = show_answers(answers, scan_sees(&scanner, "watch"));
    fclose(answers);
    return status;
}

static int control(struct arguments *arguments)
{
    if (arguments->operand_count < 2)
        return usage_error(arguments->subcommand, "ctl needs a socket and a step");
    struct buffer step = {0};
    for (int i = 1; i < arguments->operand_count; i++)
        buffer_printf(&step, i > 1 ? " %s" : "%s", arguments->operands[i]);
    const int status =
        strchr(buffer_text(&step), '\n')
            ? usage_error(arguments->subcommand, "a step is one line; write a line feed as \\n")
            : ask(arguments->operands[0], buffer_text(&step));
    buffer_free(&step);
    return status;
}

const struct subcommand ctl_subcommand = {
    .name = "ctl",
    .usage = "SOCKET STEP...",
    .summary = "run one step on a running emulator",
    .details =
        "Runs one step on the emulator that was started with --control SOCKET. The words are\n"
        "joined with spaces, so put single quotes round a step that has double ones.\n\n"
        "  orbemu ctl SOCKET screen                      the rows as text\n"
        "  orbemu ctl SOCKET state                       all of the state, as JSON\n"
        "  orbemu ctl SOCKET watch                       the state at every change\n"
        "  orbemu ctl SOCKET 'send 254 88 \"Hello\"'       bytes, as from the host\n"
        "  orbemu ctl SOCKET press r1c1                  also hold and release\n"
        "  orbemu ctl SOCKET power cycle                 also on and off\n"
        "  orbemu ctl SOCKET screenshot now.png\n"
        "  orbemu ctl SOCKET 'expect row 1 \"Hello\"'      exit status 1 if it is not so\n\n"
        "`man orbemu` lists every step.\n",
    .stops_at_operand = true,
    .run = control,
};
