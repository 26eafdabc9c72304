/* A logic analyser's export of its serial decoder: a heading, and a row for each byte. */
#include "emu/capture/notation.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 12, LATEST_SECOND = 2000000000 };
enum role { ROLE_NONE, ROLE_TIME, ROLE_VALUE, ROLE_NAME, ROLE_ERROR };

struct table {
    enum role roles[MOST_COLUMNS];
    int count;
    const char *separator;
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
    *at += strcspn(*at, table->separator);
    skip(at, table->separator);
    return field;
}

static bool recognises(const char *line)
{
    return strpbrk(line, ",;\t") && (strcasestr(line, "Time [") || strcasestr(line, "start_time"));
}

static bool read_heading(struct reader *reader, const char *at)
{
    static const struct {
        const char *name;
        enum role role;
    } columns[] = {{"Time [s]", ROLE_TIME},       {"start_time", ROLE_TIME},
                   {"Value", ROLE_VALUE},         {"data", ROLE_VALUE},
                   {"name", ROLE_NAME},           {"Parity Error", ROLE_ERROR},
                   {"Framing Error", ROLE_ERROR}, {"error", ROLE_ERROR},
                   {"type", ROLE_NONE},           {"duration", ROLE_NONE}};
    struct table *table = reader->state;
    int values = 0;
    table->separator = strchr(at, ',') ? "," : strchr(at, ';') ? ";" : "\t";
    while (*at) {
        const char *start = at;
        const struct field name = next_field(table, &at);
        const int index = names_find(NAMES_OF(columns), name.text);
        if (index < 0 || table->count == MOST_COLUMNS)
            return refuse(reader, start, "\"%.30s\" is not a column of a serial decoder's export",
                          name.text);
        table->roles[table->count++] = columns[index].role;
        values += columns[index].role == ROLE_VALUE;
    }
    return values == 1 || refuse(reader, NULL, "there must be one column named Value or data");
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
            char *end = NULL;
            const double seconds = strtod(text, &end);
            if (end == text || *end || !(seconds > -LATEST_SECOND && seconds < LATEST_SECOND))
                return refuse(reader, start, "\"%.30s\" is not a time in seconds", field.text);
            note_time(reader, (int64_t)(seconds * SECOND));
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

const struct notation csv_notation = {"a logic analyser's CSV", recognises,           read_csv,
                                      channels_finish,          sizeof(struct table), NULL};
