#include "emu/base/utf8.h"

struct utf8 utf8_encode(uint32_t unicode)
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    const int tail = (unicode >= 0x80) + (unicode >= 0x800) + (unicode >= 0x10000);
    struct utf8 result = {{0}};
    for (int i = tail; i > 0; i--, unicode >>= 6)
        result.text[i] = (char)(0x80 | (unicode & 0x3F));
    result.text[0] = (char)(leads[tail] | unicode);
    return result;
}

size_t utf8_sequence_length(uint8_t first)
{
    if (first < 0x80)
        return 1;
    if (first < 0xC2 || first > 0xF4)
        return 0;
    return 2U + (first >= 0xE0) + (first >= 0xF0);
}

size_t utf8_decode(const void *text, size_t length, uint32_t *unicode)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = text;
    const size_t needed = length ? utf8_sequence_length(bytes[0]) : 0;
    if (needed == 0 || needed > length)
        return 0;
    uint32_t value = needed == 1 ? bytes[0] : bytes[0] & (0x7FU >> needed);
    for (size_t i = 1; i < needed; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < smallest[needed] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *unicode = value;
    return needed;
}

int utf8_count(const char *text, size_t length)
{
    int count = 0;
    for (size_t i = 0; i < length; i++)
        count += (text[i] & 0xC0) != 0x80;
    return count;
}

bool utf8_is_text(const uint8_t *bytes, size_t length)
{
    uint32_t unicode = 1;
    size_t used = 1;
    for (size_t at = 0; at < length && used && unicode; at += used)
        used = utf8_decode(bytes + at, length - at, &unicode);
    return used && unicode;
}
