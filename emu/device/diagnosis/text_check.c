#include "emu/device/diagnosis/text_check.h"

#include <ctype.h>
#include <string.h>

#include "emu/device/device.h"
#include "protocol/describe.h"

enum { THORN = 0xFE, MIDDLE_DOT = 0xB7, FIRST_PRINTABLE_HIGH = 0xA0, USUAL_BLOCK = 0xFF };
enum { KEY_UTF8 = 0, KEY_DECIMAL, KEY_HEX, MOST_SEPARATORS = 3 };

#define PACKED(a, b, c, d) ((uint32_t)(a) << 24 | (uint32_t)(b) << 16 | (uint32_t)(c) << 8 | (d))
#define HIGH_BITS UINT64_C(0x8080808080808080)

static struct warning *suspect(struct device *device, struct finding *finding,
                               enum warning_code code, uint32_t key, int64_t offset)
{
    *finding = (struct finding){true, code, key};
    struct warning *warning = warnings_raise(&device->warnings, code, key, offset);
    if (warning)
        warning->open = true;
    return warning;
}

static void conclude(struct device *device, struct finding *finding, bool stands)
{
    if (!finding->pending)
        return;
    finding->pending = false;
    struct warning *warning = warnings_find(&device->warnings, finding->code, finding->key);
    if (!stands)
        warnings_withdraw(&device->warnings, finding->code, finding->key);
    else if (warning)
        warning->open = false;
}

/* Commands spelled out */

static void start_spelling(struct device *device, int64_t offset)
{
    struct text_check *check = &device->diagnosis.text_check;
    const uint32_t four = (uint32_t)check->recent;
    const uint8_t before = (uint8_t)(four >> 24);
    if ((four & 0xFFFFFF) == PACKED(0, '2', '5', '4') && !isalnum(before) && before != '.') {
        check->spelling = SPELLING_DECIMAL;
        check->separators = check->digits = check->number = 0;
        check->spelling_offset = offset - 2;
    } else if ((four & 0xDFDFDF) == PACKED(0, 'X', 'F', 'E') && (before == '0' || before == '\\')) {
        check->spelling = before == '0' ? SPELLING_HEX : SPELLING_NONE;
        warning_say(suspect(device, &check->spelled, WARN_ENCODED_PREFIX, KEY_HEX, offset - 3),
                    "The characters \"%cxFE\" arrived and were printed, and the byte FE never has. "
                    "Send the byte with the value 254, not its spelling.",
                    before);
        if (check->spelling == SPELLING_NONE)
            conclude(device, &check->spelled, true);
    }
}

static void spell_digit(struct device *device, uint8_t digit)
{
    struct text_check *check = &device->diagnosis.text_check;
    conclude(device, &check->spelled, false);
    check->number = check->number * 10 + digit - '0';
    /* Run together, the digits are just a number, unless they are the first thing ever sent. */
    const bool run_together = check->separators == 0;
    if ((run_together && check->spelling_offset > 0) || ++check->digits > 3 ||
        check->number > UINT8_MAX) {
        check->spelling = SPELLING_NONE;
        return;
    }
    const struct command *command = command_find(device->model, (uint8_t)check->number);
    if (command)
        warning_say(
            suspect(device, &check->spelled, WARN_ENCODED_PREFIX, KEY_DECIMAL,
                    check->spelling_offset),
            "The digits \"254 %d\" arrived and were printed, and the byte FE never has. For "
            "\"%s\" send the two bytes with those values, FE %02X.",
            check->number, command->name, command->opcode);
    if (command && run_together) {
        conclude(device, &check->spelled, true);
        check->spelling = SPELLING_NONE;
    }
}

static void check_spelling(struct device *device, uint8_t byte, int64_t offset)
{
    struct text_check *check = &device->diagnosis.text_check;
    if (check->spelling == SPELLING_DECIMAL && isdigit(byte)) {
        spell_digit(device, byte);
        return;
    }
    if (check->spelling == SPELLING_DECIMAL && check->digits == 0 && byte &&
        strchr(" ,;\t\r\n", byte) && ++check->separators <= MOST_SEPARATORS)
        return;
    conclude(device, &check->spelled,
             !(check->spelling == SPELLING_HEX && isxdigit(byte) && !isdigit(byte)));
    check->spelling = SPELLING_NONE;
    start_spelling(device, offset);
}

/* UTF-8 */

static bool in_range(uint32_t value, uint32_t first, uint32_t last)
{
    return value >= first && value <= last;
}

/* Two glyph codes can form valid UTF-8 by chance, but seldom a character that people display. */
static bool is_plausible(uint32_t unicode)
{
    static const uint32_t ranges[][2] = {
        {0x0080, 0x017F}, {0x0218, 0x021B}, {0x05D0, 0x05EA}, {0x0621, 0x064A},
        {0x0391, 0x03C9}, {0x0400, 0x045F}, {0x2000, 0x2BFF}, {0x3000, 0x30FF},
        {0x4E00, 0x9FFF}, {0xAC00, 0xD7A3}, {0xFEFF, 0xFFFD}, {0x1F300, 0x1FAFF},
    };
    for (int i = 0; i < COUNT_OF(ranges); i++)
        if (in_range(unicode, ranges[i][0], ranges[i][1]))
            return true;
    return false;
}

static bool is_kana(const struct font *font, uint8_t code)
{
    return in_range(font->glyphs[code].unicode, 0xFF61, 0xFF9F);
}

/* Words in these scripts are runs of high bytes in their own right. */
static bool is_native_letter(const struct font *font, uint8_t code)
{
    return is_kana(font, code) || in_range(font->glyphs[code].unicode, 0x0400, 0x045F);
}

/* Two kana can be a word and valid UTF-8 at once. They are taken as UTF-8 for a character that the
 * font has; or for one that Western text would have, until the host has written a longer word. */
static bool may_be_native_word(const struct device *device, int code)
{
    const struct text_check *check = &device->diagnosis.text_check;
    const bool western = check->first <= 0xFF || check->run_follows_letter;
    if (!check->run_is_native || (code >= 0 && check->first != MIDDLE_DOT))
        return false;
    return check->writes_native_words || !is_kana(device->font, check->sequence[0]) || !western ||
           check->first == MIDDLE_DOT;
}

static void suspect_utf8(struct device *device)
{
    struct text_check *check = &device->diagnosis.text_check;
    const struct utf8 character = utf8_encode(check->first);
    const size_t length = strlen(character.text);
    const int code = font_nearest_code(device->font, check->first);
    if (may_be_native_word(device, code))
        return;
    struct warning *warning =
        suspect(device, &check->encoded, WARN_UTF8_TEXT, check->first, check->run_offset);
    if (!warning)
        return;
    if (check->first < FIRST_PRINTABLE_HIGH) {
        warning_say(warning,
                    "C2 %02X looks like the code %02X after UTF-8 encoding, and was shown as 2 "
                    "characters. Send the one byte %02X: bytes, and not a string.",
                    check->first, check->first, check->first);
        return;
    }
    warning_say(warning,
                "%s looks like UTF-8 for \"%s\" (U+%04X), and was shown as %zu characters. ",
                describe_bytes((const uint8_t *)character.text, length).text, character.text,
                check->first, length);
    if (code >= 0 && code != COMMAND_PREFIX)
        warning_say(warning, "In the %s font, send the one byte %02X.", device->font->name, code);
    else
        warning_say(warning, "The %s font lacks it: leave it out, or define it with FE 4E.",
                    device->font->name);
}

static void clear_run(struct device *device)
{
    conclude(device, &device->diagnosis.text_check.encoded, false);
    device->diagnosis.text_check.run_is_cleared = true;
}

static void extend_run(struct device *device, uint8_t byte)
{
    struct text_check *check = &device->diagnosis.text_check;
    check->run_is_native = check->run_is_native && is_native_letter(device->font, byte);
    check->run_length++;
    check->sequence[check->sequence_length++] = byte;
    check->last = 0;
    if (check->run_is_native) /* it may be a word that ends here; if not, it is suspected anew */
        conclude(device, &check->encoded, false);
    if (check->sequence_length < utf8_sequence_length(check->sequence[0]))
        return;
    uint32_t unicode = 0;
    const bool valid = utf8_decode(check->sequence, check->sequence_length, &unicode) != 0;
    check->sequence_length = 0;
    check->last = unicode;
    if (!valid || !is_plausible(unicode))
        clear_run(device);
    if (check->run_is_cleared || check->encoded.pending)
        return;
    check->first = check->first ? check->first : unicode;
    suspect_utf8(device);
}

static void end_run(struct device *device)
{
    struct text_check *check = &device->diagnosis.text_check;
    conclude(device, &check->encoded, check->sequence_length == 0);
    check->writes_native_words |= check->in_run && check->run_is_native && check->run_length > 2 &&
                                  (check->run_is_cleared || check->sequence_length > 0);
    check->in_run = false;
    check->last = 0;
}

/* An opcode above 7F was encoded as well, and so starts with C2 or C3, which are opcodes too. */
static void check_after_thorn(struct device *device, uint8_t byte, int64_t offset)
{
    if (!opcode_exists(byte))
        return;
    clear_run(device);
    warning_say(warnings_raise(&device->warnings, WARN_ENCODED_PREFIX, KEY_UTF8, offset - 2),
                "C3 BE %02X arrived and was printed: C3 BE is the prefix FE after UTF-8 encoding. "
                "Send bytes, not a string; in Python, b\"\\xfe\" and not \"\\xfe\".encode().",
                byte);
}

/* One alone may be meant as the character that it is, so it takes two in a row. */
static void check_for_blocks(struct device *device, int64_t offset)
{
    const struct font *font = device->font;
    if ((uint16_t)device->diagnosis.text_check.recent != (USUAL_BLOCK << 8 | USUAL_BLOCK) ||
        font->glyphs[USUAL_BLOCK].unicode == UNICODE_SOLID)
        return;
    warning_say(warnings_raise(&device->hints, HINT_NO_BLOCK_IN_FONT, 0, offset - 1),
                "A row of FF was printed, as if it were a full block, and in the %s font FF is "
                "another shape. Draw bars with FE 7C, or define a block with FE 4E. Which font a "
                "model has is inferred: if yours shows blocks, use --font japanese.",
                font->name);
}

static void check_encoding(struct device *device, uint8_t byte, int64_t offset)
{
    struct text_check *check = &device->diagnosis.text_check;
    if (check->last == THORN)
        check_after_thorn(device, byte, offset);
    if (byte < 0x80) {
        end_run(device);
        return;
    }
    check_for_blocks(device, offset);
    if (!check->in_run) {
        check->in_run = true;
        check->run_is_cleared = false;
        check->run_is_native = true;
        check->run_follows_letter = isalpha((uint8_t)(check->recent >> 8));
        check->run_length = check->sequence_length = check->first = 0;
        check->run_offset = offset;
    }
    extend_run(device, byte);
}

/* The text */

enum { BLOCK = 16 };

static uint64_t eight_at(const uint8_t *text)
{
    uint64_t eight = 0;
    memcpy(&eight, text, sizeof eight);
    return eight;
}

/* The last eight may overlap those before, which costs less than a loop of uneven length. */
static bool is_ascii(const uint8_t *text, size_t count)
{
    uint64_t all = count >= sizeof all ? eight_at(text + count - sizeof all) : 0;
    for (size_t at = 0; at + sizeof all < count; at += sizeof all)
        all |= eight_at(text + at);
    for (size_t at = 0; count < sizeof all && at < count; at++)
        all |= text[at];
    return (all & HIGH_BITS) == 0;
}

/* Only these can end "254", "0xFE" or "\xFE". */
static bool may_end_spelling(uint64_t recent)
{
    return (uint16_t)recent == PACKED(0, 0, '5', '4') ||
           (recent & 0xDFDF) == PACKED(0, 0, 'F', 'E');
}

/* Looks at a block and the byte before it. Without a branch, so that it compiles to vector code. */
static bool is_harmless_block(const uint8_t *text)
{
    uint8_t found = 0;
    for (int i = 0; i < BLOCK; i++)
        found |= (uint8_t)((text[i] >= 0x80) | ((text[i - 1] == '5') & (text[i] == '4')) |
                           (((text[i - 1] & 0xDF) == 'F') & ((text[i] & 0xDF) == 'E')));
    return !found;
}

void text_check_read(struct device *device, const uint8_t *text, size_t count)
{
    struct text_check *check = &device->diagnosis.text_check;
    if (check->seen_prefix && !check->in_run && is_ascii(text, count)) {
        check->recent = text[count - 1];
        return;
    }
    uint64_t recent = check->recent;
    bool alert = true;
    for (size_t i = 0; i < count; i++) {
        const size_t start = i;
        while (!alert && i % BLOCK == 0 && i + BLOCK < count && is_harmless_block(text + i))
            i += BLOCK;
        for (size_t at = i - sizeof recent; i > start && at < i; at++)
            recent = recent << 8 | text[at];
        recent = recent << 8 | text[i];
        if (!alert && text[i] < 0x80 && !may_end_spelling(recent))
            continue;
        check->recent = recent;
        check_encoding(device, text[i], device->item_offset + (int64_t)i);
        if (!check->seen_prefix)
            check_spelling(device, text[i], device->item_offset + (int64_t)i);
        alert = check->in_run || check->spelling != SPELLING_NONE;
    }
    check->recent = recent;
}

void text_check_end(struct device *device)
{
    struct text_check *check = &device->diagnosis.text_check;
    if (check->in_run)
        end_run(device);
    conclude(device, &check->spelled, true);
    check->spelling = SPELLING_NONE;
    check->recent = 0;
}

void text_check_prefix(struct device *device)
{
    text_check_end(device);
    device->diagnosis.text_check.seen_prefix = true;
}
