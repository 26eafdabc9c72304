/* A logic analyser's export of its serial decoder: a heading, and a row for each byte. It may have
 * been through a spreadsheet, which changes the separator and the decimal point, and lets people
 * add columns. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 64, LATEST_SECOND = 2000000000 };
enum role { ROLE_NONE, ROLE_TIME, ROLE_VALUE, ROLE_NAME, ROLE_ERROR, ROLE_OF_OTHER_BUS };

struct table {
    enum role roles[MOST_COLUMNS];
    int count;
    char separator[2]; /* "" until it is known */
};

struct field {
    char text[CHANNEL_NAME];
};

static struct field next_field(const struct table *table, const char **at)
{
    struct field field;
    *at += strspn(*at, " ");
    const bool is_quoted = skip(at, "\"");
    size_t length = strcspn(*at, is_quoted ? "\"" : table->separator);
    while (length > 0 && (*at)[length - 1] == ' ')
        length--;
    snprintf(field.text, sizeof field.text, "%.*s", (int)length, *at);
    *at += length;
    while (is_quoted && *(*at += strcspn(*at, "\"")) && skip(at, "\"\""))
        continue;
    *at += strcspn(*at, table->separator);
    skip(at, table->separator);
    return field;
}

/* Excel's own first line, as in sep=; */
static bool names_separator(const char *line)
{
    line += *line == '"';
    return strncasecmp(line, "sep=", strlen("sep=")) == 0 && line[strlen("sep=")];
}

static bool recognises(const char *line)
{
    return names_separator(line) || (strpbrk(line, ",;\t") && (strcasestr(line, "Time [") ||
                                                               strcasestr(line, "start_time")));
}

/* A column's own name may hold one of the others. */
static char commonest_separator(const char *line)
{
    int counts[UINT8_MAX + 1] = {0};
    bool is_quoted = false;
    for (; *line; line++) {
        is_quoted = is_quoted != (*line == '"');
        counts[(uint8_t)*line] += !is_quoted;
    }
    const char other = counts[';'] >= counts['\t'] ? ';' : '\t';
    return (char)(counts[','] > counts[(uint8_t)other] ? ',' : other);
}

static enum role role_of(const char *name)
{
    static const struct {
        const char *name;
        enum role role;
    } columns[] = {
        {"Time [s]", ROLE_TIME},
        {"start_time", ROLE_TIME},
        {"Value", ROLE_VALUE},
        {"data", ROLE_VALUE},
        {"name", ROLE_NAME},
        {"Analyzer Name", ROLE_NAME},
        {"Channel", ROLE_NAME},
        {"Direction", ROLE_NAME},
        {"Parity Error", ROLE_ERROR},
        {"Framing Error", ROLE_ERROR},
        {"error", ROLE_ERROR},
        {"Address", ROLE_OF_OTHER_BUS},
        {"Packet ID", ROLE_OF_OTHER_BUS},
        {"ack", ROLE_OF_OTHER_BUS},
        {"MOSI", ROLE_OF_OTHER_BUS},
    };
    const int index = names_find(NAMES_OF(columns), name);
    return index < 0 ? ROLE_NONE : columns[index].role;
}

static bool read_heading(struct reader *reader, const char *at)
{
    struct table *table = reader->state;
    int values = 0;
    if (names_separator(at)) {
        table->separator[0] = strchr(at, '=')[1];
        return true;
    }
    if (table->separator[0] && !recognises(at))
        return true; /* a title, below the separator's line */
    if (!table->separator[0])
        table->separator[0] = commonest_separator(at);
    while (*at) {
        const char *start = at;
        const struct field name = next_field(table, &at);
        const enum role role = role_of(name.text);
        if (role == ROLE_OF_OTHER_BUS)
            return refuse(reader, start, "\"%.30s\" is not a column of a serial decoder's export",
                          name.text);
        if (table->count == MOST_COLUMNS)
            return refuse(reader, start, "there are more than %d columns", MOST_COLUMNS);
        table->roles[table->count++] = role;
        values += role == ROLE_VALUE;
    }
    return values == 1 || refuse(reader, NULL, "there must be one column named Value or data");
}

static bool read_time(struct reader *reader, const char *start, struct field field)
{
    char *comma = strchr(field.text, ',');
    char *end = NULL;
    if (comma)
        *comma = '.';
    const double seconds = strtod(field.text, &end);
    if (end == field.text || *end || !(seconds > -LATEST_SECOND && seconds < LATEST_SECOND))
        return refuse(reader, start, "\"%.30s\" is not a time in seconds", field.text);
    note_time(reader, (int64_t)(seconds * SECOND));
    return true;
}

static bool read_row(struct reader *reader, const char *at)
{
    const struct table *table = reader->state;
    struct field name = {"the analyser"};
    uint8_t byte = 0;
    for (int i = 0; i < table->count; i++) {
        const char *start = at;
        const struct field field = next_field(table, &at);
        const char *text = field.text;
        if (table->roles[i] == ROLE_TIME) {
            if (!read_time(reader, start, field))
                return false;
        } else if (table->roles[i] == ROLE_VALUE) {
            if (!skip(&text, "0x") || hex_pair(text) < 0 || text[2])
                return refuse(reader, start,
                              "\"%.30s\" is not a byte such as 0xFE; export the values in hex",
                              field.text);
            byte = (uint8_t)hex_pair(text);
        } else if (table->roles[i] == ROLE_ERROR && *text) {
            return refuse(
                reader, start,
                "the analyser could not read this byte; check its baud rate against the host's");
        } else if (table->roles[i] == ROLE_NAME) {
            name = field;
        }
    }
    struct channel *channel = channel_named(reader, name.text, strlen(name.text));
    return channel && channel_add(reader, channel, &byte, 1);
}

static bool read_csv(struct reader *reader, const char *line)
{
    const struct table *table = reader->state;
    return !line[strspn(line, BLANKS ",;")] ||
           (table->count ? read_row : read_heading)(reader, line);
}

const struct notation csv_notation = {.description = "a logic analyser's CSV",
                                      .recognises = recognises,
                                      .read = read_csv,
                                      .finish = channels_finish,
                                      .state_size = sizeof(struct table)};
