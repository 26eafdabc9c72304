#include "emu/core/language/literal.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/base/utf8.h"
#include "protocol/command.h"

enum { NO_BREAK_SPACE = 0xA0 };

#define MOST_STEP_BYTES ((size_t)MOST_STEP_MIB * MIB)

uint32_t unicode_of_code(const struct font *font, uint8_t code)
{
    return code < CUSTOM_GLYPHS ? UNICODE_FIRST_CUSTOM + (uint32_t)code : font_unicode(font, code);
}

/* Strings */

static bool scan_escape(struct scanner *scanner, struct wanted_cell *cell)
{
    static const char letters[] = "rnt\\\"'";
    static const char meanings[] = "\r\n\t\\\"'";
    const char *at = scanner->at;
    const char *letter = at[1] ? strchr(letters, at[1]) : NULL;
    if (!letter && (at[1] != 'x' || hex_pair(at + 2) < 0)) {
        scanner->token = at;
        return scan_fail(scanner,
                         "unknown escape; a string has \\xNN, \\r, \\n, \\t, \\\\ and \\\"");
    }
    cell->code = letter ? meanings[letter - letters] : hex_pair(at + 2);
    cell->unicode = cell->code >= ' ' && letter ? (uint32_t)cell->code : 0;
    scanner->at += letter ? 2 : 4;
    return true;
}

static bool refuse_character(struct scanner *scanner, uint32_t unicode)
{
    const struct font *font = scanner->scope->font;
    const int similar = font_nearest_code(font, unicode);
    problem_set(scanner->problem, "the %s font has no \"%s\" (U+%04X)", font->name,
                utf8_encode(unicode).text, unicode);
    if (unicode >= 0x0300 && unicode <= 0x036F)
        problem_set(
            scanner->problem,
            "U+%04X is an accent that is stored apart from its letter; type the letter again, "
            "or save the file in the Unicode form NFC",
            unicode);
    else if (similar >= 0)
        problem_add(scanner->problem, "; its nearest is \\x%02X", similar);
    else
        problem_add(scanner->problem, "; write a code as \\xNN, or choose another --font");
    scanner->token = scanner->at;
    return scan_blame(scanner);
}

/* `shown` allows what a row can show but no host can send: a solid cell, and U+FFFD. */
static bool scan_character(struct scanner *scanner, bool shown, struct wanted_cell *cell)
{
    if (*scanner->at == '\\')
        return scan_escape(scanner, cell);
    uint32_t unicode = 0;
    const size_t length = utf8_decode(scanner->at, strnlen(scanner->at, UTF8_MAX), &unicode);
    unicode = unicode == NO_BREAK_SPACE ? ' ' : unicode;
    const uint32_t slot = unicode - UNICODE_FIRST_CUSTOM;
    cell->unicode = unicode;
    cell->code = unicode < 0x80         ? (int)unicode
                 : slot < CUSTOM_GLYPHS ? (int)slot
                                        : font_code(scanner->scope->font, unicode);
    if (cell->code < 0 && !(shown && (unicode == UNICODE_SOLID || unicode == UNICODE_UNKNOWN)))
        return refuse_character(scanner, unicode);
    scanner->at += length ? length : 1;
    return true;
}

static bool is_quote(char character)
{
    return character == '"' || character == '\'';
}

/* Adds one struct wanted_cell for each character. */
static bool scan_string(struct scanner *scanner, bool shown, struct buffer *cells)
{
    const char quote = *scanner->at++;
    const size_t before = cells->length;
    while (*scanner->at != quote ||
           (quote == '\'' && cells->length == before && scanner->at[1] == quote)) {
        struct wanted_cell cell;
        if (!*scanner->at)
            return scan_fail(scanner, "the closing %c is missing", quote);
        if (!scan_character(scanner, shown, &cell))
            return false;
        buffer_add(cells, &cell, sizeof cell);
    }
    scanner->at++;
    return quote == '"' || cells->length - before == sizeof(struct wanted_cell) ||
           scan_fail(scanner, "single quotes hold one character; put text in double quotes");
}

static struct wanted_cell cell_at(const struct buffer *cells, size_t index)
{
    struct wanted_cell cell;
    memcpy(&cell, buffer_text(cells) + index * sizeof cell, sizeof cell);
    return cell;
}

/* Applies an item's *N, if it has one, to all that `items` holds after `start`. */
static bool scan_repeat(struct scanner *scanner, struct buffer *items, size_t start)
{
    const char *item = scanner->token;
    int64_t count = 1;
    if (!scan_at_end(scanner) && *scanner->at == '*') {
        scanner->at++;
        if (!scan_number(scanner, "a repeat count", 0, MOST_REPEATS, &count))
            return false;
    }
    scanner->token = item;
    const size_t size = items->length - start;
    const size_t total = size * (size_t)count;
    if (start + total > MOST_STEP_BYTES)
        return scan_fail(scanner, "that is more than the limit of %d MiB in one step",
                         MOST_STEP_MIB);
    buffer_truncate(items, start + total);
    if (total > size)
        buffer_extend(items, total - size);
    for (size_t done = size; done < total; done *= 2)
        memcpy(items->bytes + start + done, items->bytes + start,
               done < total - done ? done : total - done);
    return true;
}

static bool refuse_unquoted(struct scanner *scanner, const char *example)
{
    if (scan_sees(scanner, "contains"))
        return scan_fail(scanner, "there is no \"contains\"; write expect text \"part\" for any "
                                  "row, or expect row 1 matches \"part\" for one");
    return scan_fail(scanner, "expected text in double quotes, as in %s%s", example,
                     scanner->scope->in_scenario
                         ? ""
                         : " (a shell strips them unless the step is in single quotes)");
}

bool scan_utf8(struct scanner *scanner, struct buffer *text)
{
    if (scan_at_end(scanner) || *scanner->at != '"')
        return refuse_unquoted(scanner, "\"text\\n\"");
    for (scanner->at++; *scanner->at != '"';) {
        struct wanted_cell cell = {(uint8_t)*scanner->at, 0};
        if (!*scanner->at)
            return scan_fail(scanner, "the closing \" is missing");
        if (*scanner->at != '\\')
            scanner->at++;
        else if (!scan_escape(scanner, &cell))
            return false;
        buffer_add_byte(text, (uint8_t)cell.code);
    }
    scanner->at++;
    return text->length > 0 || scan_fail(scanner, "the text is empty");
}

static bool scan_strings(struct scanner *scanner, bool joins, struct wanted_text *text)
{
    if (scan_at_end(scanner) || !is_quote(*scanner->at))
        return refuse_unquoted(scanner, "expect row 1 \"whole row\" or expect text \"part\"");
    const int columns = scanner->scope->model->columns;
    struct buffer cells = {0};
    bool ok = true;
    for (bool goes_on = true; ok && goes_on && !scan_at_end(scanner) && is_quote(*scanner->at);
         goes_on = joins) {
        const size_t start = cells.length;
        ok = scan_string(scanner, true, &cells) && scan_repeat(scanner, &cells, start);
        text->length = (int)(cells.length / sizeof text->cells[0]);
        if (ok && text->length > columns)
            ok = scan_fail(scanner, "the text has %d characters, and a row has %d", text->length,
                           columns);
    }
    for (int i = 0; ok && i < text->length; i++)
        text->cells[i] = cell_at(&cells, (size_t)i);
    buffer_free(&cells);
    return ok;
}

bool scan_text(struct scanner *scanner, struct wanted_text *text)
{
    return scan_strings(scanner, true, text);
}

bool scan_single_text(struct scanner *scanner, struct wanted_text *text)
{
    return scan_strings(scanner, false, text);
}

bool scan_pattern(struct scanner *scanner, struct buffer *pattern)
{
    if (scan_at_end(scanner) || *scanner->at != '"')
        return scan_fail(scanner, "expected a regular expression in double quotes");
    const char *at = scanner->at + 1;
    while (*at != '"') {
        if (!*at)
            return scan_fail(scanner, "the closing \" is missing");
        if (at[0] == '\\' && at[1] == 'x' && hex_pair(at + 2) >= 0) {
            const struct utf8 shown =
                utf8_encode(unicode_of_code(scanner->scope->font, (uint8_t)hex_pair(at + 2)));
            buffer_printf(pattern, strchr(".[\\()*+?{|^$", shown.text[0]) ? "\\%s" : "%s",
                          shown.text);
            at += 4;
            continue;
        }
        at += at[0] == '\\' && (at[1] == '"' || at[1] == '\\');
        buffer_add(pattern, at++, 1);
    }
    scanner->at = at + 1;
    return true;
}

/* Bytes */

static bool scan_string_bytes(struct scanner *scanner, struct buffer *bytes)
{
    struct buffer cells = {0};
    const bool ok = scan_string(scanner, false, &cells);
    for (size_t i = 0; ok && i < cells.length / sizeof(struct wanted_cell); i++)
        buffer_add_byte(bytes, (uint8_t)cell_at(&cells, i).code);
    buffer_free(&cells);
    return ok;
}

static size_t hex_length(const char *text)
{
    return strspn(text, "0123456789abcdefABCDEF");
}

static bool refuse_number(struct scanner *scanner, const char *word, const char *items)
{
    int64_t value = 0;
    size_t length = strspn(items, "0123456789abcdefABCDEF ,\t");
    const bool all_hex = !items[length] || items[length] == '#';
    while (length > 0 && strchr(" \t", items[length - 1]))
        length--;
    if (parse_number(word, &value))
        return scan_fail(scanner, "%s is more than a byte holds; the largest is 255", word);
    if (all_hex && length < 200)
        return scan_fail(scanner, "%s is not a decimal number; for hex, write: %.*shex %.*s", word,
                         (int)(items - scanner->line), scanner->line, (int)length, items);
    if (strlen(word) == 2 && hex_length(word) == 2)
        return scan_fail(scanner, "%s is not a decimal number; for hex, write 0x%s", word, word);
    return scan_fail(scanner, "%s is not a byte; write 254, 0xFE, 'X', or text in double quotes",
                     word[0] ? word : "this");
}

static bool scan_number_byte(struct scanner *scanner, const char *items, struct buffer *bytes)
{
    const struct word word = scan_word(scanner, ",*#\"'");
    int64_t value = 0;
    if (!parse_number(word.text, &value) || value > UINT8_MAX)
        return refuse_number(scanner, word.text, items);
    buffer_add_byte(bytes, (uint8_t)value);
    return true;
}

/* FE, FE58, 0xFE, FEh, or a single digit. */
static bool scan_hex_bytes(struct scanner *scanner, struct buffer *bytes)
{
    const char *digits = scanner->at;
    digits += digits[0] == '0' && (digits[1] | 0x20) == 'x' ? 2 : 0;
    const size_t length = hex_length(digits);
    const char *end = digits + length + ((digits[length] | 0x20) == 'h');
    const struct word word = scan_word(scanner, ",*#\"'");
    if (length == 0 || end != scanner->at || (length > 1 && length % 2))
        return scan_fail(scanner, "%s is not a byte in hex; write two digits, such as FE",
                         word.text[0] ? word.text : "this");
    for (size_t i = 0; i < length; i += 2)
        buffer_add_byte(bytes,
                        (uint8_t)(length == 1 ? hex_digit(digits[0]) : hex_pair(digits + i)));
    return true;
}

static bool scan_file_bytes(struct scanner *scanner, struct buffer *bytes)
{
    char *path = NULL;
    bool ok = scan_path(scanner, &path) &&
              (file_read(path, MOST_STEP_BYTES, bytes, scanner->problem) || scan_blame(scanner));
    if (!ok && path && scanner->scope->rehearsal && strstr(scanner->token, "ORBEMU_TMP")) {
        buffer_add_byte(bytes, 0); /* it stands for what a helper is yet to write */
        ok = true;
    }
    free(path);
    return ok;
}

static bool at_end_of_items(struct scanner *scanner)
{
    while (!scan_at_end(scanner) && *scanner->at == ',')
        scanner->at++;
    return scan_at_end(scanner) || scan_sees_end_of_part(scanner);
}

bool scan_bytes(struct scanner *scanner, struct buffer *bytes)
{
    bool hex = scan_keyword(scanner, "hex");
    if (at_end_of_items(scanner))
        return scan_fail(scanner, "expected bytes, such as 254 'X' \"text\", or hex FE 58");
    const char *items = scanner->at;
    while (!at_end_of_items(scanner)) {
        const size_t start = bytes->length;
        if (scan_keyword(scanner, "file"))
            return scan_file_bytes(scanner, bytes);
        if (scan_keyword(scanner, "hex")) {
            hex = true;
            continue;
        }
        const bool ok = is_quote(*scanner->at) ? scan_string_bytes(scanner, bytes)
                        : hex                  ? scan_hex_bytes(scanner, bytes)
                                               : scan_number_byte(scanner, items, bytes);
        if (!ok || !scan_repeat(scanner, bytes, start))
            return false;
    }
    return true;
}

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte < 0x7F && byte != '"' && byte != '\\';
}

void add_byte_items(struct buffer *out, const uint8_t *bytes, size_t count)
{
    for (size_t at = 0; at < count;) {
        const bool is_opcode = at > 0 && bytes[at - 1] == COMMAND_PREFIX;
        size_t run = 0;
        while (!is_opcode && at + run < count && is_plain(bytes[at + run]))
            run++;
        if (run > 0)
            buffer_printf(out, " \"%.*s\"", (int)run, (const char *)bytes + at);
        else
            buffer_printf(out, is_opcode || bytes[at] >= 0x7F ? " 0x%02X" : " %d", bytes[at]);
        at += run ? run : 1;
    }
}
