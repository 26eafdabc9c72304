#include "emu/base/encoding.h"

#include "emu/base/utf8.h"

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT_CHARACTER = 0xFFFD, DOS_END_OF_FILE = 0x1A };

struct encoding {
    size_t unit; /* 1, 2 or 4 bytes */
    bool big_endian;
};

static uint32_t read_unit(struct encoding encoding, const uint8_t *bytes)
{
    uint32_t value = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        value = value << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return value;
}

/* Our files start with a byte-order mark or with ASCII, and either gives a wide encoding away. */
static struct encoding detect(const uint8_t *bytes, size_t length)
{
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (int i = 0; i < COUNT_OF(wide); i++) {
        const uint32_t first = length >= wide[i].unit ? read_unit(wide[i], bytes) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (struct encoding){1, false};
}

/* Returns the bytes used, or 0 if they are not a character. */
static size_t read_character(struct encoding encoding, const uint8_t *bytes, size_t length,
                             uint32_t *unicode)
{
    if (encoding.unit == 1)
        return utf8_decode(bytes, length, unicode);
    if (length < encoding.unit)
        return 0;
    *unicode = read_unit(encoding, bytes);
    if (*unicode < 0xD800 || *unicode > 0xDFFF)
        return *unicode <= 0x10FFFF ? encoding.unit : 0;
    const uint32_t low = encoding.unit == 2 && length >= 4 ? read_unit(encoding, bytes + 2) : 0;
    if (*unicode > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
        return 0;
    *unicode = 0x10000 + ((*unicode - 0xD800) << 10) + (low - 0xDC00);
    return 4;
}

static bool refuse(struct encoding encoding, uint8_t byte, struct problem *problem)
{
    if (encoding.unit > 1)
        return FAIL(problem, "the file starts as UTF-%zu but is damaged here", encoding.unit * 8);
    if (byte == 0)
        return FAIL(problem, "a NUL byte: this is not a text file");
    return FAIL(problem,
                "byte %02X is not UTF-8; the file seems to be in a legacy code page such as "
                "Windows-1252, so save it as UTF-8",
                byte);
}

bool decode_text(const uint8_t *bytes, size_t length, bool (*ends_in_comment)(const char *line),
                 struct buffer *text, struct problem *problem)
{
    const struct encoding encoding = detect(bytes, length);
    int line = 1;
    int column = 1;
    uint32_t previous = 0;
    size_t line_start = text->length;
    bool is_in_comment = false;
    for (size_t at = 0; at < length;) {
        uint32_t unicode = 0;
        size_t used = read_character(encoding, bytes + at, length - at, &unicode);
        if (used == 0 && encoding.unit == 1 && ends_in_comment) {
            is_in_comment = is_in_comment || ends_in_comment(buffer_text(text) + line_start);
            used = is_in_comment;
            unicode = REPLACEMENT_CHARACTER;
        }
        if (used == 0 || unicode == 0) {
            problem->line = line;
            problem->column = column;
            return refuse(encoding, bytes[at], problem);
        }
        at += used;
        if (unicode == '\r' || (unicode == '\n' && previous != '\r')) {
            buffer_add_byte(text, '\n');
            line++;
            column = 1;
            line_start = text->length;
            is_in_comment = false;
        } else if (unicode != '\n' && unicode != BYTE_ORDER_MARK &&
                   !(unicode == DOS_END_OF_FILE && at == length)) {
            buffer_add_text(text, utf8_encode(unicode).text);
            column++;
        }
        previous = unicode;
    }
    return true;
}
