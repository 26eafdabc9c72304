#include "emu/core/capture/notation.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/command.h"

enum { PIECE = 4096, LONGEST_TITLE = 20 /* lines */ };

/* In the order in which they are tried on a log's first line. */
static const struct notation *const notations[] = {
    &strace_notation, &socat_notation, &spy_notation,    &sigrok_notation,
    &csv_notation,    &dump_notation,  &string_notation, &list_notation};

/* `hex` says how to take bare numbers, and is content with any notation that shows itself. */
static const struct choice {
    const char *name;
    const struct notation *notation;
    int base;
} choices[] = {{"auto", NULL, 0},
               {"raw", NULL, 0},
               {"hex", NULL, 16},
               {"decimal", &list_notation, 10},
               {"string", &string_notation, 0},
               {"timestamps", &list_notation, 0},
               {"strace", &strace_notation, 0},
               {"socat", &socat_notation, 0},
               {"spy", &spy_notation, 0},
               {"sigrok", &sigrok_notation, 0},
               {"csv", &csv_notation, 0}};

struct names reader_names(void)
{
    return NAMES_OF(choices);
}

static void adopt(struct reader *reader, const struct notation *notation)
{
    reader->notation = notation;
    reader->state = must_calloc(1, notation->state_size + 1);
}

static void drop_notation(struct reader *reader)
{
    if (reader->notation && reader->notation->release)
        reader->notation->release(reader->state);
    free(reader->state);
    reader->state = NULL;
    reader->notation = NULL;
}

struct reader *reader_new(const char *name, byte_sink *take, void *context)
{
    const struct choice *choice = &choices[names_find(reader_names(), name)];
    struct reader *reader = must_calloc(1, sizeof *reader);
    *reader = (struct reader){take,        context,       .base = choice->base,
                              .number = 1, .time = NEVER, .first_time = NEVER};
    reader->may_be_title = !choice->notation || choice->notation == &csv_notation;
    if (choice->notation)
        adopt(reader, choice->notation);
    return reader;
}

void reader_free(struct reader *reader)
{
    if (!reader)
        return;
    channels_free(&reader->channels);
    buffer_free(&reader->line);
    buffer_free(&reader->held);
    drop_notation(reader);
    free(reader);
}

const char *reader_notation(const struct reader *reader)
{
    if (reader->notation == &list_notation)
        return reader->base == 10 ? "a list in decimal" : "a list in hex";
    return reader->notation ? reader->notation->description : "an empty log";
}

const char *reader_choice(const struct reader *reader)
{
    return reader->channels.choice;
}

bool refuse(struct reader *reader, const char *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->problem->text, sizeof reader->problem->text, format, arguments);
    va_end(arguments);
    reader->problem->line = reader->number;
    reader->problem->column =
        at ? reader->columns_before + (int)(at - buffer_text(&reader->line)) + 1 : 1;
    return false;
}

bool emit(struct reader *reader, const uint8_t *bytes, size_t count)
{
    if (reader->may_be_title) {
        buffer_add(&reader->held, bytes, count);
        return true;
    }
    return count == 0 ||
           reader->take(reader->context,
                        reader->time == NEVER ? NEVER : reader->time - reader->first_time, bytes,
                        count);
}

/* Lines */

static void recognise(struct reader *reader)
{
    const char *line = buffer_text(&reader->line);
    const char *start = skip_blanks(line);
    if (!*start || (start[0] == '#' && (!start[1] || !strchr(DIGITS "#$", start[1]))) ||
        (start[0] == '/' && start[1] == '/'))
        return;
    for (int i = 0; !reader->notation; i++)
        if (!notations[i]->recognises || notations[i]->recognises(line))
            adopt(reader, notations[i]);
}

static bool fail_on_title(struct reader *reader)
{
    *reader->problem = reader->title_problem;
    return false;
}

static bool read_below_title(struct reader *reader)
{
    const char *line = buffer_text(&reader->line);
    if (!csv_notation.recognises(line))
        return reader->number < reader->title_problem.line + LONGEST_TITLE || fail_on_title(reader);
    drop_notation(reader);
    adopt(reader, &csv_notation);
    reader->is_below_title = false;
    return csv_notation.read(reader, line);
}

static bool read_piece(struct reader *reader, bool is_cut)
{
    const char *line = buffer_text(&reader->line);
    if (reader->is_below_title)
        return is_cut ? fail_on_title(reader) : read_below_title(reader);
    if (!reader->notation)
        recognise(reader);
    if (!reader->notation)
        return true;
    reader->is_cut = is_cut;
    const bool ok = reader->notation->read(reader, line);
    reader->is_continued = is_cut;
    if (!reader->may_be_title || (ok && !*skip_blanks(line)))
        return ok;
    reader->may_be_title = false;
    if (ok)
        return emit(reader, reader->held.bytes, reader->held.length);
    reader->title_problem = *reader->problem;
    reader->is_below_title = true;
    return true;
}

static bool end_line(struct reader *reader)
{
    const bool ok = read_piece(reader, false);
    buffer_truncate(&reader->line, 0);
    reader->columns_before = 0;
    reader->number += reader->number < INT32_MAX;
    return ok;
}

/* Cuts between words or, in one endless word of hex, between bytes. */
static bool read_start_of_line(struct reader *reader)
{
    struct buffer *line = &reader->line;
    if (!reader->notation)
        recognise(reader);
    if (!reader->notation || !reader->notation->cuts_before)
        return refuse(reader, NULL, "the line is longer than %d KiB", LONGEST_LOG_LINE / 1024);
    size_t cut = line->length - PIECE;
    while (cut > 0 && (!strchr(reader->notation->cuts_before, line->bytes[cut]) ||
                       line->bytes[cut - 1] == '\\'))
        cut--;
    cut = cut > PIECE ? cut
                      : line->length - PIECE -
                            (line->length - PIECE - strcspn(buffer_text(line), HEX_DIGITS)) % 2;
    const uint8_t first_kept = line->bytes[cut];
    line->bytes[cut] = '\0';
    const bool ok = read_piece(reader, true);
    line->bytes[cut] = first_kept;
    buffer_drop_front(line, cut);
    reader->columns_before = (int)earlier(reader->columns_before + (int64_t)cut, INT32_MAX / 2);
    return ok;
}

/* A byte-order mark, and the zero bytes of UTF-16, as a Windows shell saves text. */
static bool is_wrapping(struct reader *reader, uint8_t byte)
{
    const uint64_t position = reader->seen++;
    if (position < 2 && (byte >= 0xFE || byte == 0) &&
        (position == 0 || reader->is_wide || byte == 0))
        reader->is_wide = true;
    if (reader->is_wide)
        return byte == 0 || (position < 2 && byte >= 0xFE);
    return position < 3 && byte == (uint8_t) "\xEF\xBB\xBF"[position];
}

bool reader_feed(struct reader *reader, const uint8_t *text, size_t count, struct problem *problem)
{
    bool ok = true;
    reader->problem = problem;
    for (size_t i = 0; ok && i < count; i++) {
        const uint8_t byte = text[i];
        if (is_wrapping(reader, byte))
            continue;
        if (byte == '\r' || (byte == '\n' && !reader->after_return)) {
            ok = end_line(reader);
        } else if (byte != '\n') {
            ok = reader->line.length < LONGEST_LOG_LINE || read_start_of_line(reader);
            buffer_add_byte(&reader->line, byte ? byte : 0x7F);
        }
        reader->after_return = byte == '\r';
    }
    return ok;
}

bool reader_finish(struct reader *reader, struct problem *problem)
{
    reader->problem = problem;
    if (reader->line.length && !end_line(reader))
        return false;
    if (reader->is_below_title)
        return fail_on_title(reader);
    reader->number -= reader->number > 1;
    return !reader->notation || !reader->notation->finish || reader->notation->finish(reader);
}

static bool count_from_prefix(void *context, int64_t time, const uint8_t *bytes, size_t count)
{
    size_t *total = context;
    (void)time;
    *total += *total || memchr(bytes, COMMAND_PREFIX, count) ? count : 0;
    return *total <= 1;
}

/* Even a log that no notation reads is mostly digits, and spells the prefix somewhere. */
static bool spells_the_prefix(const char *text)
{
    size_t digits = 0;
    for (const char *at = text; *at; at++)
        digits += strchr(HEX_DIGITS BLANKS "\r\n#$/,x[]<>()", *at) != NULL;
    return strlen(text) > 4 && 4 * digits > 3 * strlen(text) &&
           (strcasestr(text, "fe") || strstr(text, "254") || strstr(text, "11111110"));
}

/* Text that only resembles one, such as "12 34", has no command in it. */
bool looks_like_a_log(const uint8_t *start, size_t count)
{
    size_t from_prefix = 0;
    struct problem unused;
    struct reader *reader = reader_new("auto", count_from_prefix, &from_prefix);
    const size_t sample = (size_t)earlier((int64_t)count, PIECE);
    char *text = must_format("%.*s", (int)sample, (const char *)start);
    const bool is_read =
        reader_feed(reader, start, sample, &unused) && reader_finish(reader, &unused);
    const bool is_plain = !reader->notation || reader->notation == &list_notation ||
                          (reader->notation == &dump_notation && !is_read && text[0] != '0');
    const bool has_prefix = !reader->is_wide && memchr(start, COMMAND_PREFIX, sample);
    const bool found = from_prefix > 1 || (!has_prefix && (!is_plain || spells_the_prefix(text)));
    reader_free(reader);
    free(text);
    return found;
}
