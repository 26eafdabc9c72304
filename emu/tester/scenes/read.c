/* Reads the golden film's file. Whatever it does not understand is an error, since a film that was
 * read in part could pass a broken host. */
#include "emu/tester/scenes/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/utf8.h"
#include "emu/core/language/scanner.h"

struct reader {
    struct scenes *scenes;
    struct scanner scanner; /* on the current line, without the blanks at its end */
    struct problem *problem;
    enum { BEFORE_HEADING, BEFORE_SIZE, IN_FILM, PAST_END } stage;
    struct told_glyphs told;
    struct sight *screen; /* to which the current lines belong; or NULL */
    int row_count;
};

static bool read_heading(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    int64_t version = 0;
    if (!scan_keyword(scanner, "orbemu") || !scan_keyword(scanner, "film"))
        return FAIL(reader->problem, "a golden film starts with \"" FILM_HEADING " %d\"",
                    FILM_VERSION);
    return scan_number(scanner, "the format's version", 1, INT32_MAX, &version) &&
           (version == FILM_VERSION ||
            FAIL(reader->problem, "it has the format %d, which needs a later orbemu",
                 (int)version));
}

static bool read_size(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    const bool has_word = scan_keyword(scanner, "size");
    const struct word size = scan_word(scanner, "");
    char *end = NULL;
    const long columns = strtol(size.text, &end, 10);
    const long rows = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
    reader->scenes->columns = (int)columns;
    reader->scenes->rows = (int)rows;
    return (has_word && !*end && columns >= 1 && columns <= MAX_COLUMNS && rows >= 1 &&
            rows <= MAX_ROWS) ||
           FAIL(reader->problem, "expected the display's size, such as: size 20x2");
}

static void add_scene(struct reader *reader, const char *topic, char *text, struct sight *sight)
{
    struct scene scene = {.sight = sight,
                          .time = reader->scenes->length,
                          .worked = reader->scenes->worked,
                          .line = reader->problem->line};
    scene.text = text;
    snprintf(scene.topic, sizeof scene.topic, "%s", topic);
    scenes_add(reader->scenes, scene);
}

/* Screens */

static bool end_screen(struct reader *reader)
{
    struct sight *sight = reader->screen;
    reader->screen = NULL;
    if (!sight)
        return true;
    if (reader->row_count < reader->scenes->rows)
        return FAIL(reader->problem, "the screen before this line lacks a row");
    for (int slot = 0; slot < CUSTOM_GLYPHS; slot++) {
        if (!sight_shows_glyph(sight, slot))
            continue;
        if (!reader->told.is_told[slot])
            return FAIL(reader->problem, "the screen before this line lacks its `glyph %d`", slot);
        memcpy(sight->glyphs.rows[slot], reader->told.set.rows[slot], GLYPH_HEIGHT);
    }
    return true;
}

static bool read_row(struct reader *reader)
{
    const int columns = reader->scenes->columns;
    const char *at = reader->scanner.at + 1;
    const size_t length = strlen(at);
    if (!length || at[length - 1] != '|' || utf8_count(at, length - 1) != columns)
        return FAIL(reader->problem, "expected a row of %d characters between two bars", columns);
    if (reader->row_count == reader->scenes->rows && !end_screen(reader))
        return false;
    if (!reader->screen) {
        reader->screen = must_calloc(1, sizeof *reader->screen);
        reader->row_count = 0;
        add_scene(reader, SCREEN_TOPIC, NULL, reader->screen);
    }
    for (int column = 0; column < columns; column++)
        at += utf8_decode(at, strlen(at), &reader->screen->cells[reader->row_count][column]);
    reader->row_count++;
    reader->scanner.at = at + 1;
    return true;
}

static bool read_place(struct reader *reader, int64_t *column, int64_t *row)
{
    return scan_number(&reader->scanner, "a column", 1, reader->scenes->columns, column) &&
           scan_number(&reader->scanner, "a row", 1, reader->scenes->rows, row);
}

static bool read_code(struct reader *reader)
{
    int64_t column = 0;
    int64_t row = 0;
    int64_t code = 0;
    if (!read_place(reader, &column, &row) ||
        !scan_number(&reader->scanner, "a code", 0, UINT8_MAX, &code))
        return false;
    reader->screen->cells[row - 1][column - 1] = FIRST_CODED_CELL + (uint32_t)code;
    return true;
}

static bool read_cursor(struct reader *reader)
{
    int64_t column = 0;
    int64_t row = 0;
    if (!read_place(reader, &column, &row))
        return false;
    const int kind = scan_choice(&reader->scanner, NAMES_OF(cursor_names), "cursor") + 1;
    reader->screen->underline = kind & 1;
    reader->screen->block = kind & 2;
    reader->screen->column = (uint8_t)(column - 1);
    reader->screen->row = (uint8_t)(row - 1);
    return kind > 0;
}

static bool read_glyph(struct reader *reader)
{
    int64_t slot = 0;
    if (!scan_number(&reader->scanner, "a glyph's number", 0, CUSTOM_GLYPHS - 1, &slot))
        return false;
    for (int y = 0; y < GLYPH_HEIGHT; y++) {
        const struct word dots = scan_word(&reader->scanner, "");
        if (strlen(dots.text) != GLYPH_WIDTH || strspn(dots.text, ".@") != GLYPH_WIDTH)
            return FAIL(reader->problem, "expected eight rows of dots, such as .@@@.");
        uint8_t bits = 0;
        for (int x = 0; x < GLYPH_WIDTH; x++)
            bits = (uint8_t)(bits << 1 | (dots.text[x] == '@'));
        reader->told.set.rows[slot][y] = bits;
    }
    reader->told.is_told[slot] = true;
    return true;
}

/* The other lines */

static void read_rest(struct reader *reader, const char *topic)
{
    struct scanner *scanner = &reader->scanner;
    scan_at_end(scanner);
    add_scene(reader, topic, must_strdup(scanner->at), NULL);
    scanner->at += strlen(scanner->at);
}

static bool read_output(struct reader *reader)
{
    static const struct {
        const char *name;
        bool has_number;
    } outputs[] = {{"power", false}, {"light", false}, {"brightness", false}, {"contrast", false},
                   {"rgb", false},   {"gpo", true},    {"led", true},         {"pwm", true}};
    struct scanner *scanner = &reader->scanner;
    const int index = names_find(NAMES_OF(outputs), scan_word(scanner, "").text);
    int64_t number = 0;
    char topic[16];
    if (index < 0)
        return FAIL(reader->problem, "this is no line of a golden film");
    if (outputs[index].has_number && !scan_number(scanner, "a number", 1, MAX_GPOS, &number))
        return false;
    if (scan_at_end(scanner))
        return FAIL(reader->problem, "the value of %s is missing", outputs[index].name);
    snprintf(topic, sizeof topic, number ? "%s %d" : "%s", outputs[index].name, (int)number);
    read_rest(reader, topic);
    return true;
}

static bool read_duration(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    struct scenes *scenes = reader->scenes;
    int64_t duration = 0;
    int64_t work = 0;
    if (!scan_duration(scanner, &duration) ||
        (scan_keyword(scanner, "computing") && !scan_duration(scanner, &work)))
        return false;
    scenes->length = earlier(scenes->length + duration, END_OF_TIME);
    scenes->worked = earlier(scenes->worked + work, END_OF_TIME);
    return true;
}

static bool read_film_line(struct reader *reader)
{
    struct scanner *scanner = &reader->scanner;
    struct scenes *scenes = reader->scenes;
    if (*scanner->at == '|')
        return read_row(reader);
    if (reader->screen && scan_keyword(scanner, "code"))
        return read_code(reader);
    if (reader->screen && scan_keyword(scanner, "cursor"))
        return read_cursor(reader);
    if (reader->screen && scan_keyword(scanner, "glyph"))
        return read_glyph(reader);
    if (!end_screen(reader))
        return false;
    if (scan_keyword(scanner, "stays"))
        return read_duration(reader);
    if (scan_keyword(scanner, ACTION_TOPIC))
        read_rest(reader, ACTION_TOPIC);
    else if (scan_keyword(scanner, "end"))
        reader->stage = PAST_END;
    else if (scenes->count == 0 && scan_keyword(scanner, "order"))
        scenes->has_times = !scan_keyword(scanner, "only");
    else
        return read_output(reader);
    return true;
}

static bool read_line(struct reader *reader)
{
    if (scan_at_end(&reader->scanner))
        return true;
    if (reader->stage == PAST_END)
        return FAIL(reader->problem, "there is more after the film's `end`");
    if (reader->scenes->count > MOST_SCENES)
        return FAIL(reader->problem, "it has more than the limit of %d changes", MOST_SCENES);
    const bool ok = reader->stage == IN_FILM            ? read_film_line(reader)
                    : reader->stage++ == BEFORE_HEADING ? read_heading(reader)
                                                        : read_size(reader);
    return ok && (scan_at_end(&reader->scanner) ||
                  FAIL(reader->problem, "there is more on this line than it should have"));
}

bool scenes_read(struct scenes *scenes, const char *text, struct problem *problem)
{
    struct reader reader = {scenes, .problem = problem};
    struct buffer line = {0};
    int number = 0;
    bool ok = true;
    *scenes = (struct scenes){.has_times = true};
    while (ok && *text) {
        const size_t length = strcspn(text, "\n");
        buffer_truncate(&line, 0);
        buffer_add(&line, text, length);
        while (line.length && strchr(" \t", line.bytes[line.length - 1]))
            buffer_truncate(&line, line.length - 1);
        reader.scanner = scanner_on(buffer_text(&line), problem);
        problem->line = ++number;
        ok = read_line(&reader);
        text += length + (text[length] == '\n');
    }
    buffer_free(&line);
    ok = ok && (reader.stage == PAST_END || FAIL(problem, "it stops before its `end`"));
    problem->line = (int)later(number, 1);
    return ok;
}
