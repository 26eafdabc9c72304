#include "emu/core/eeprom/format.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/encoding.h"
#include "emu/base/json.h"
#include "emu/base/number.h"
#include "emu/base/utf8.h"
#include "emu/device/saved.h"

static const char format_name[] = "orbemu-eeprom";

struct subject {
    struct memory *memory;
    const struct model *model;
    const struct font *font;
    struct problem *problem;
};

/* A kind of value. `place` is where it lives in the memory. */
struct codec {
    json_t *(*write)(const struct subject *subject, const void *field);
    bool (*read)(const struct subject *subject, const json_t *value, void *field);
};

/* Switches and numbers */

static json_t *write_switch(const struct subject *subject, const void *field)
{
    (void)subject;
    return json_boolean(*(const bool *)field);
}

static bool read_switch(const struct subject *subject, const json_t *value, void *field)
{
    *(bool *)field = json_is_true(value);
    return json_is_boolean(value) || FAIL(subject->problem, "must be true or false");
}

static json_t *write_plain(const struct memory *memory, const struct saved_field *field)
{
    const int64_t value = saved_get(memory, field);
    return field->kind == SAVED_SWITCH   ? json_boolean(value)
           : field->kind == SAVED_REPEAT ? json_string(names_at(repeat_names(), (int)value))
                                         : json_integer(value);
}

static bool read_plain(const struct subject *subject, const json_t *value,
                       const struct saved_field *field)
{
    int64_t number = json_is_integer(value) ? json_integer_value(value) : -1;
    if (field->kind == SAVED_SWITCH)
        return read_switch(subject, value, (char *)subject->memory + field->offset);
    if (field->kind == SAVED_REPEAT) {
        number = names_choose(repeat_names(), json_is_string(value) ? json_string_value(value) : "",
                              "mode", subject->problem);
        if (number < 0)
            return false;
    }
    return saved_put(subject->memory, subject->model, field, number, subject->problem);
}

/* Lists */

static json_t *write_list(const struct subject *subject, const void *field, int count, size_t step,
                          json_t *(*write)(const struct subject *, const void *))
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, write(subject, (const char *)field + (size_t)i * step));
    return list;
}

static bool read_list(const struct subject *subject, const json_t *list, void *field, int count,
                      size_t step, bool (*read)(const struct subject *, const json_t *, void *))
{
    if (json_array_size(list) != (size_t)count)
        return FAIL(subject->problem, "must be a list of %d entries", count);
    for (size_t i = 0; i < (size_t)count; i++) {
        if (!read(subject, json_array_get(list, i), (char *)field + i * step)) {
            char *which = must_format("entry %zu", i + 1);
            problem_within(subject->problem, which);
            free(which);
            return false;
        }
    }
    return true;
}

#define LIST_OF(name, element, count, step)                                                        \
    static json_t *write_##name(const struct subject *subject, const void *field)                  \
    {                                                                                              \
        return write_list(subject, field, (count), (step), write_##element);                       \
    }                                                                                              \
    static bool read_##name(const struct subject *subject, const json_t *value, void *field)       \
    {                                                                                              \
        return read_list(subject, value, field, (count), (step), read_##element);                  \
    }

/* Bytes in hex */

static bool read_hex(const struct subject *subject, const json_t *value, uint8_t *bytes, int count)
{
    const char *at = json_is_string(value) ? json_string_value(value) : "";
    int found = 0;
    for (at += strspn(at, " "); found < count && hex_pair(at) >= 0;) {
        bytes[found++] = (uint8_t)hex_pair(at);
        at += 2 + strspn(at + 2, " ");
    }
    return (found == count && !*at) ||
           FAIL(subject->problem, "must be %d bytes in hex, written like \"0E 1F\"", count);
}

#define HEX_OF(name, count)                                                                        \
    static json_t *write_##name(const struct subject *subject, const void *field)                  \
    {                                                                                              \
        (void)subject;                                                                             \
        return json_from_bytes(field, (size_t)(count));                                            \
    }                                                                                              \
    static bool read_##name(const struct subject *subject, const json_t *value, void *field)       \
    {                                                                                              \
        return read_hex(subject, value, field, (count));                                           \
    }

HEX_OF(triple, 3)
HEX_OF(keys, model_key_count(subject->model))
HEX_OF(identity, memory_identity_size(subject->model))

static json_t *write_serial(const struct subject *subject, const void *field)
{
    return subject->memory->serial_is_set ? write_identity(subject, field) : json_null();
}

static bool read_serial(const struct subject *subject, const json_t *value, void *field)
{
    subject->memory->serial_is_set = !json_is_null(value);
    return json_is_null(value) || read_identity(subject, value, field);
}

static json_t *write_glyph(const struct subject *subject, const void *field)
{
    (void)subject;
    return json_from_bytes(field, GLYPH_HEIGHT);
}

static bool read_glyph(const struct subject *subject, const json_t *value, void *field)
{
    uint8_t *rows = field;
    if (!read_hex(subject, value, rows, GLYPH_HEIGHT))
        return false;
    for (int y = 0; y < GLYPH_HEIGHT; y++)
        if (rows[y] > GLYPH_ROW_MASK)
            return FAIL(subject->problem, "a row has five dots, so %02X is too large", rows[y]);
    return true;
}

/* The startup screen: ASCII as itself, and any other byte, the backslash included, as \xNN. */

static bool is_plain(uint8_t code)
{
    return code >= ' ' && code < 0x7F && code != '\\';
}

static json_t *write_row(const struct subject *subject, const void *field)
{
    const uint8_t *cells = field;
    struct buffer text = {0};
    for (int i = 0; i < subject->model->columns; i++) {
        buffer_printf(&text, is_plain(cells[i]) ? "%c" : "\\x%02X", cells[i]);
    }
    json_t *value = json_string(buffer_text(&text));
    buffer_free(&text);
    return value;
}

/* The file holds codes, so that it means the same in every font. */
static bool refuse_character(const struct subject *subject, const char *at, int column)
{
    uint32_t unicode = 0;
    utf8_decode(at, strlen(at), &unicode);
    int code = unicode < 0x80 ? (int)unicode : font_code(subject->font, unicode);
    code = code < 0 ? font_nearest_code(subject->font, unicode) : code;
    problem_set(subject->problem, "column %d is a backslash or not printable ASCII; ", column);
    if (code < 0)
        problem_add(subject->problem, "the %s font has no \"%s\"", subject->font->name,
                    utf8_encode(unicode).text);
    else
        problem_add(subject->problem, "write its code in the %s font, \\\\x%02X",
                    subject->font->name, code);
    return false;
}

static bool read_row(const struct subject *subject, const json_t *value, void *field)
{
    const int columns = subject->model->columns;
    const char *at = json_string_value(value);
    uint8_t *cells = memset(field, ' ', (size_t)columns);
    if (!at)
        return FAIL(subject->problem, "must be a string");
    for (int i = 0; *at; i++) {
        const bool escape = at[0] == '\\' && at[1] == 'x' && hex_pair(at + 2) >= 0;
        if (i == columns)
            return FAIL(subject->problem, "is longer than a row of %d", columns);
        if (!escape && !is_plain((uint8_t)at[0]))
            return refuse_character(subject, at, i + 1);
        cells[i] = (uint8_t)(escape ? hex_pair(at + 2) : at[0]);
        at += escape ? 4 : 1;
    }
    return true;
}

LIST_OF(screen, row, subject->model->rows, (size_t)subject->model->columns)
LIST_OF(gpos, switch, subject->model->firmware->gpos, sizeof(bool))
LIST_OF(set, glyph, CUSTOM_GLYPHS, GLYPH_HEIGHT)
LIST_OF(banks, set, GLYPH_BANKS - 1, sizeof(struct glyph_set))

/* The file */

static const struct codec codecs[] = {
    [SAVED_SERIAL] = {write_serial, read_serial},
    [SAVED_IDENTITY] = {write_identity, read_identity},
    [SAVED_GPOS] = {write_gpos, read_gpos},
    [SAVED_KEYS] = {write_keys, read_keys},
    [SAVED_SCREEN] = {write_screen, read_screen},
    [SAVED_SET] = {write_set, read_set},
    [SAVED_BANKS] = {write_banks, read_banks},
    [SAVED_TRIPLE] = {write_triple, read_triple},
};

void eeprom_format(const struct memory *memory, const struct model *model, struct buffer *text)
{
    struct memory copy = *memory;
    const struct subject subject = {&copy, model, NULL, NULL};
    json_t *root = json_pack("{ss si ss}", "format", format_name, "version", EEPROM_VERSION,
                             "model", model->name);
    for (const struct saved_field *field = saved_fields; field < saved_fields + saved_keys().count;
         field++)
        if (model_has(model, field->needs))
            json_object_set_new(
                root, field->key,
                field->kind < FIRST_COMPOUND
                    ? write_plain(memory, field)
                    : codecs[field->kind].write(&subject, (char *)&copy + field->offset));
    char *dumped = json_dumps(root, JSON_INDENT(2));
    buffer_printf(text, "%s\n", dumped);
    free(dumped);
    json_decref(root);
}

static bool check_heading(json_t *root, const struct model *model, struct problem *problem)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    const json_int_t version = json_integer_value(json_object_get(root, "version"));
    const char *name = json_string_value(json_object_get(root, "model"));
    if (!format || strcmp(format, format_name) != 0)
        return FAIL(problem, "it is not an EEPROM file: \"format\" is not \"%s\"", format_name);
    if (version > EEPROM_VERSION)
        return FAIL(problem,
                    "it has format version %lld, from a newer orbemu; this one reads up to %d",
                    version, EEPROM_VERSION);
    if (version < 1 || !name)
        return FAIL(problem, "it is damaged: \"version\" must be a whole number, without quotes or "
                             "a point, and \"model\" a name");
    if (model_find(name) != model)
        return FAIL(problem, "it is for the model %.40s, and this module is the %s", name,
                    model->name);
    json_object_del(root, "format");
    json_object_del(root, "version");
    json_object_del(root, "model");
    return true;
}

/* An unknown key is refused, since the next save would drop it without a word. */
static bool read_fields(json_t *root, const struct subject *subject)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(root, key, value)
    {
        const struct saved_field *field = saved_choose(subject->model, key, subject->problem);
        if (!field)
            return false;
        if (strcmp(key, field->key) != 0) /* it would get past the check for duplicates */
            return FAIL(subject->problem, "unknown key \"%s\"; did you mean \"%s\"?", key,
                        field->key);
        if (field->kind < FIRST_COMPOUND
                ? !read_plain(subject, value, field)
                : !codecs[field->kind].read(subject, value,
                                            (char *)subject->memory + field->offset)) {
            problem_within(subject->problem, key);
            return false;
        }
    }
    return true;
}

static json_t *parse_json(const struct buffer *file, struct problem *problem)
{
    struct buffer text = {0};
    json_t *root = NULL;
    json_error_t error;
    if (file->length == 0) {
        problem_set(problem, "it is empty; remove it to start with a factory-fresh module");
    } else if (decode_text(file->bytes, file->length, NULL, &text, problem)) {
        root = json_loadb(buffer_text(&text), text.length, JSON_REJECT_DUPLICATES, &error);
        if (!root)
            problem_set(
                problem, "it is damaged at line %d, column %d: %s", error.line, error.column,
                json_error_code(&error) == json_error_null_character ? "a text has \\u0000 in it"
                                                                     : error.text);
    }
    buffer_free(&text);
    return root;
}

bool eeprom_parse(const struct buffer *file, const struct model *model, const struct font *font,
                  struct memory *memory, struct problem *problem)
{
    json_t *root = parse_json(file, problem);
    memory_init(memory, model);
    const bool ok =
        root && check_heading(root, model, problem) &&
        read_fields(
            root, &(struct subject){memory, model, font ? font : font_find(model->font), problem});
    json_decref(root);
    return ok;
}
