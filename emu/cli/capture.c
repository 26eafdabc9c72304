/* `replay` and `decode`: a capture streams through a module, as fast as it can be read. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/message.h"
#include "emu/cli/subcommands.h"
#include "emu/core/capture/reader.h"
#include "emu/core/capture/trace.h"
#include "emu/core/module/time.h"
#include "emu/core/report/explain.h"
#include "emu/core/report/snapshot.h"
#include "emu/device/state.h"
#include "emu/tester/page/page.h"

struct capture {
    const struct arguments *arguments;
    const char *name;
    int fd;
    struct module module;
    struct trace trace;
    const char *from;
    struct reader *reader; /* NULL for raw bytes */
};

/* Without times the line is kept busy, as by a host that sends the whole file in one go. */
static bool take_bytes(void *context, int64_t time, const uint8_t *bytes, size_t count)
{
    struct capture *capture = context;
    struct module *module = &capture->module;
    if (time != NEVER && time > module->device.now)
        module_advance(module, time - module->device.now);
    cable_put(&module->cable, bytes, count, NULL);
    while (module->cable.backlog.length)
        module_run_to_next_event(module);
    return true;
}

static bool blame_log(const struct capture *capture, struct problem *problem)
{
    const struct problem cause = *problem;
    return FAIL(problem, "%s:%d:%d: %s", capture->name, cause.line, cause.column, cause.text);
}

static bool finish_log(const struct capture *capture, struct problem *problem)
{
    if (!reader_finish(capture->reader, problem))
        return blame_log(capture, problem);
    if (strcasecmp(capture->from, "auto") == 0)
        say("%s was read as %s", capture->name, reader_notation(capture->reader));
    if (reader_choice(capture->reader)[0])
        say("the host's bytes were taken from %s", reader_choice(capture->reader));
    return true;
}

static bool feed(struct capture *capture, struct problem *problem)
{
    uint8_t bytes[READ_SIZE];
    for (bool first = true; !capture->trace.error; first = false) {
        const ssize_t count = read(capture->fd, bytes, sizeof bytes);
        if (count < 0)
            return FAIL(problem, "cannot read %s: %s", capture->name, strerror(errno));
        if (count == 0)
            break;
        if (first && !capture->reader && !argument(capture->arguments, "from") &&
            looks_like_a_log(bytes, (size_t)count))
            say("%s looks like a log in text, but is being read as raw bytes; add --from auto, or "
                "add --hex for hex",
                capture->name);
        if (!capture->reader)
            take_bytes(capture, NEVER, bytes, (size_t)count);
        else if (!reader_feed(capture->reader, bytes, (size_t)count, problem))
            return blame_log(capture, problem);
        const bool has_gone_quiet = poll(&(struct pollfd){capture->fd, POLLIN, 0}, 1, 0) == 0;
        if (has_gone_quiet) {
            module_make_durable(&capture->module);
            trace_flush(&capture->trace);
        }
    }
    if (capture->reader && !capture->trace.error && !finish_log(capture, problem))
        return false;
    module_run_until_idle(&capture->module);
    device_end_input(&capture->module.device);
    film_pause(&capture->module.film);
    return true;
}

static bool open_capture(struct capture *capture, const struct arguments *arguments,
                         struct problem *problem)
{
    const char *path = arguments->operands[0];
    const bool is_input = strcmp(path, "-") == 0;
    capture->arguments = arguments;
    capture->from = argument(arguments, "from")  ? argument(arguments, "from")
                    : argument(arguments, "hex") ? "hex"
                                                 : "raw";
    if (names_choose(reader_names(), capture->from, "notation", problem) < 0)
        return false;
    if (argument(arguments, "hex") && strcasecmp(capture->from, "hex") != 0)
        return FAIL(problem, "--hex is short for --from hex; give only one of them");
    if (strcasecmp(capture->from, "raw") != 0)
        capture->reader = reader_new(capture->from, take_bytes, capture);
    capture->name = is_input ? "standard input" : path;
    capture->fd = is_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    return capture->fd >= 0 || FAIL(problem, "cannot read %s: %s", path, strerror(errno));
}

static int finish(struct capture *capture, bool ok, const struct problem *problem)
{
    struct warnings *warnings = &capture->module.device.warnings;
    const bool traced = trace_close(&capture->trace);
    fflush(stdout);
    announce_warnings(&capture->module.device, true);
    reader_free(capture->reader);
    const bool failed = argument(capture->arguments, "strict") && warnings->count > 0;
    module_free(&capture->module);
    if (!ok)
        return give_up(problem);
    return !traced ? EXIT_TROUBLE : failed ? EXIT_FAILED : EXIT_FINE;
}

static void print_result(const struct capture *capture)
{
    const struct device *device = &capture->module.device;
    struct buffer text = {0};
    if (argument(capture->arguments, "json"))
        add_json_line(&text, snapshot_state(&capture->module));
    else
        for (int row = 0; row < device->model->rows; row++)
            buffer_printf(&text, "%s\n", device_row(device, row).text);
    fputs(buffer_text(&text), stdout);
    buffer_free(&text);
}

static int replay(struct arguments *arguments)
{
    if (arguments->operand_count != 1)
        return usage_error(arguments->subcommand,
                           "name one file to replay, or - for standard input");
    const struct setup *setup = &arguments->setup;
    const char *trace = argument(arguments, "trace");
    const char *page = argument(arguments, "film");
    const char *png = argument(arguments, "png");
    struct capture capture = {0};
    struct eeprom_file eeprom = {0};
    struct memory memory;
    struct problem problem;
    bool ok = open_capture(&capture, arguments, &problem) &&
              check_distinct_files(
                  (const char *[]){arguments->operands[0], setup->eeprom, trace, png, page}, 5,
                  &problem) &&
              (!setup->eeprom ||
               eeprom_file_open(&eeprom, setup->eeprom, &setup->device, &memory, &problem));
    module_init(&capture.module, setup, ok && setup->eeprom ? &memory : NULL);
    if (ok && setup->eeprom)
        module_keep_memory(&capture.module, &eeprom);
    film_start(&capture.module.film, &capture.module.device, page ? FILM_LONG : FILM_OFF);
    capture.module.device.listener.wants_received = page != NULL;
    ok = ok && (!trace || trace_open(&capture.trace, &capture.module, trace, &problem)) &&
         feed(&capture, &problem) &&
         (!png || snapshot_png(&capture.module.device, png, &problem)) &&
         (!page || write_film_file(&capture.module, page, &problem));
    eeprom_file_close(&eeprom, &capture.module.device.memory);
    if (ok)
        print_result(&capture);
    const int status = finish(&capture, ok, &problem);
    return eeprom.failed ? EXIT_TROUBLE : status;
}

static int decode(struct arguments *arguments)
{
    if (arguments->operand_count != 1)
        return usage_error(arguments->subcommand,
                           "name one file to decode, or - for standard input");
    const struct setup *setup = &arguments->setup;
    struct capture capture = {0};
    struct memory memory;
    struct problem problem;
    const bool ok =
        open_capture(&capture, arguments, &problem) &&
        (!setup->eeprom || eeprom_load(setup->eeprom, &setup->device, &memory, &problem));
    module_init(&capture.module, setup, ok && setup->eeprom ? &memory : NULL);
    film_start(&capture.module.film, &capture.module.device, FILM_OFF);
    trace_start(&capture.trace, &capture.module, STDOUT_FILENO,
                argument(arguments, "json") ? TRACE_JSON : TRACE_COMMANDS);
    return finish(&capture, ok && feed(&capture, &problem), &problem);
}

#define NOTATION_OPTIONS                                                                           \
    {"from", "NOTATION",                                                                           \
     "raw, auto, hex, decimal, string, timestamps, strace, socat, spy, sigrok or csv", 0},         \
    {                                                                                              \
        "hex", NULL, "short for --from hex", 0                                                     \
    }
#define STRICT_OPTION                                                                              \
    {                                                                                              \
        "strict", NULL, "exit with status 1 if there is any warning", 0                            \
    }

const struct subcommand replay_subcommand = {
    .name = "replay",
    .usage = "[OPTION]... FILE|-",
    .summary = "send a capture to a module, and print the final screen",
    .details = "Sends the bytes of FILE to a module and prints its screen. Warnings go to standard "
               "error.\n",
    .options =
        (const struct option_help[]){
            NOTATION_OPTIONS,
            {"json", NULL, "print all of the state, as JSON", 0},
            {"png", "FILE", "also save the screen as a golden image", 0},
            {"film", "FILE", "write every screen, with its commands, as one HTML page", 0},
            {"trace", "FILE", "list all that happens; - is standard error, .jsonl gives JSON", 0},
            STRICT_OPTION,
            {0},
        },
    .takes_module = true,
    .run = replay,
};

const struct subcommand decode_subcommand = {
    .name = "decode",
    .usage = "[OPTION]... FILE|-",
    .summary = "list the commands in a capture",
    .details =
        "Prints a line for each command or run of text in FILE, as the module frames it: its\n"
        "offset, bytes and meaning. Warnings go to standard error. --eeprom is only read.\n",
    .options =
        (const struct option_help[]){
            NOTATION_OPTIONS,
            {"json", NULL, "print JSON Lines as --trace does, with replies and saves", 0},
            STRICT_OPTION,
            {0},
        },
    .takes_module = true,
    .run = decode,
};
