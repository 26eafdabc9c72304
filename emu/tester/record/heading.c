#include "emu/tester/record/heading.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"

#define FIRST_LINE "# Recorded with orbemu run --record.\n"

char *starting_memory_path(const char *scenario)
{
    const size_t ending = path_ends_with(scenario, ".scn") ? strlen(".scn") : 0;
    return must_format("%.*s.start-eeprom.json", (int)(strlen(scenario) - ending), scenario);
}

/* An earlier recording of the same name vouches for its own starting memory. */
bool starting_memory_is_free(const char *scenario, struct problem *problem)
{
    char *path = starting_memory_path(scenario);
    struct buffer earlier_text = {0};
    struct buffer mention = {0};
    struct stat status;
    add_quoted_word(&mention, path_name(path));
    const bool is_free =
        lstat(path, &status) != 0 || (file_read(scenario, INT32_MAX, &earlier_text, problem) &&
                                      strstr(buffer_text(&earlier_text), FIRST_LINE) &&
                                      strstr(buffer_text(&earlier_text), buffer_text(&mention)));
    if (!is_free)
        problem_set(problem,
                    "%s is where the recording's starting memory would go, and no earlier "
                    "recording made it; move it, or record under another name",
                    path);
    buffer_free(&earlier_text);
    buffer_free(&mention);
    free(path);
    return is_free;
}

/* The run goes on changing its own file, so the scenario needs the memory as it is now. */
static bool add_eeprom(const struct module *module, const char *scenario, struct buffer *text,
                       struct problem *problem)
{
    const struct device *device = &module->device;
    char *path = starting_memory_path(scenario);
    struct buffer content = {0};
    eeprom_format(&device->memory, device->model, &content);
    const bool ok = file_write(path, content.bytes, content.length, problem);
    buffer_add_text(text, " --eeprom ");
    add_quoted_word(text, path_name(path));
    buffer_free(&content);
    free(path);
    return ok;
}

/* A scenario's host starts in the scenario's folder, and this one started in ours. */
static bool add_change_of_folder(const char *scenario, struct buffer *text, struct problem *problem)
{
    char *folder = path_folder(scenario);
    char *way = path_between(folder, ".");
    const bool ok = way || FAIL(problem, "cannot write %s: %s", scenario, strerror(errno));
    if (way && way[0]) {
        buffer_add_text(text, " env -C ");
        add_quoted_word(text, way);
    }
    free(way);
    free(folder);
    return ok;
}

/* A scenario's line cannot hold a line end, so the shell is asked to put such a word together. */
static void add_through_shell(char *const *host, struct buffer *text)
{
    struct buffer script = {0};
    buffer_add_text(&script, "n=$(printf '\\n.'); n=${n%.}; r=$(printf '\\r'); exec");
    for (; *host; host++) {
        buffer_add_text(&script, " '");
        for (const char *at = *host; *at; at++) {
            const char *special = *at == '\n' ? "'\"$n\"'" : *at == '\r' ? "'\"$r\"'" : "'\\''";
            buffer_printf(&script, "%s", strchr("\n\r'", *at) ? special : (char[]){*at, '\0'});
        }
        buffer_add_byte(&script, '\'');
    }
    buffer_add_text(text, " sh -c ");
    add_quoted_word(text, buffer_text(&script));
    buffer_free(&script);
}

static bool add_spawn(const struct recording *recording, struct buffer *text,
                      struct problem *problem)
{
    buffer_add_text(
        text,
        "# The environment is not recorded; add `env NAME=VALUE` for what the host needs.\nspawn");
    if (!add_change_of_folder(recording->path, text, problem))
        return false;
    bool has_line_end = false;
    for (char *const *word = recording->host; *word; word++)
        has_line_end = has_line_end || strpbrk(*word, "\r\n");
    if (has_line_end)
        add_through_shell(recording->host, text);
    for (char *const *word = recording->host; *word && !has_line_end; word++) {
        const bool is_link = recording->link && strcmp(*word, recording->link) == 0;
        buffer_add_byte(text, ' ');
        add_quoted_word(text, is_link ? "$ORBEMU_PORT" : *word);
    }
    buffer_add_byte(text, '\n');
    return true;
}

bool record_heading(const struct module *module, const struct recording *recording,
                    struct buffer *text, struct problem *problem)
{
    const struct setup *setup = module->setup;
    buffer_printf(text, FIRST_LINE "model %s%s", setup->device.model->name,
                  buffer_text(&setup->words));
    if (setup->eeprom && !add_eeprom(module, recording->path, text, problem))
        return false;
    if (recording->host && recording->link && !setup->as.count && !setup->plain_pty) {
        /* The host may have the link's name in a file of its own. */
        buffer_add_text(text, " --as ");
        add_quoted_word(text, pty_path(&module->pty));
    }
    buffer_add_byte(text, '\n');
    return !recording->host || add_spawn(recording, text, problem);
}
