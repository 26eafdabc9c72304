#include "tests/unit/support.h"

#include "protocol/describe.h"

/* Each item in hex; text is joined, since a split may cut it anywhere. */
static void decode(struct decoder *decoder, const uint8_t *bytes, size_t count, struct buffer *log)
{
    for (size_t at = 0; at < count;) {
        struct item item;
        at += decoder_next(decoder, bytes + at, count - at, &item);
        for (size_t i = 0; item.kind != ITEM_NONE && i < item.length; i++)
            buffer_printf(log, "%s%02X%s", item.kind != ITEM_TEXT && i == 0 ? "[" : "",
                          item.bytes[i], item.kind != ITEM_TEXT && i + 1 == item.length ? "]" : "");
    }
}

/* Bit n of `cuts` splits the input after byte n. */
static void check_split(const struct model *model, const uint8_t *bytes, size_t count,
                        uint32_t cuts, const char *expected)
{
    struct decoder decoder;
    struct buffer log = {0};
    decoder_init(&decoder, model);
    for (size_t start = 0, end = 1; end <= count; end++) {
        if (end == count || (cuts >> (end - 1) % 32 & 1)) {
            decode(&decoder, bytes + start, end - start, &log);
            start = end;
        }
    }
    if (strcmp(buffer_text(&log), expected) != 0) /* an assertion that passes is costly in Check */
        ck_assert_str_eq(buffer_text(&log), expected);
    buffer_free(&log);
}

START_TEST(a_stream_is_framed_alike_under_every_split)
{
    static const uint8_t bytes[] = {'a',  0xFE, 0x47, 0xFE, 0x02, 0xFE, 0xFE, 0xFE, 0xC8,
                                    0x01, 0x00, 0x09, 0x00, 0xFE, 0x01, 'b',  0xFE, 0x58};
    for (uint32_t cuts = 0; cuts < 1U << (sizeof bytes - 1); cuts++)
        check_split(model_find("LK404-25"), bytes, sizeof bytes, cuts,
                    "61[FE47FE02][FEFE][FEC801000900FE01]62[FE58]");
}
END_TEST

/* The manuals' parameter counts, for the opcodes that have any. */
static int parameter_count(const struct model *model, uint8_t opcode)
{
    static const int counts[UINT8_MAX + 1] = {
        [0x23] = 2, [0x25] = 1, [0x33] = 1, [0x34] = 2, [0x39] = 1, [0x3A] = 2,
        [0x3D] = 2, [0x42] = 1, [0x47] = 2, [0x4E] = 9, [0x50] = 1, [0x55] = 1,
        [0x59] = 1, [0x6F] = 3, [0x7C] = 4, [0x7E] = 1, [0x91] = 1, [0x93] = 1,
        [0x98] = 1, [0x99] = 1, [0xA0] = 1, [0xA4] = 2, [0xC0] = 1, [0xC1] = 10,
        [0xC2] = 9, [0xC3] = 2, [0xC8] = 1, [0xCA] = 3, [0xCB] = 3, [0x82] = 3,
        [0x9C] = 1, [0x9D] = 1, [0xC4] = 1, [0xC5] = 1, [0xD0] = 3, [0xD1] = 2};
    if (opcode == 0xD5)
        return strstr(model->name, "-7T") ? 18 : 50;
    if (strstr(model->name, "-24-") && (opcode == 0xC0 || opcode == 0xC1))
        return opcode == 0xC0 ? 2 : 1;
    if (opcode == 0x40)
        return model->columns * model->rows;
    if (opcode == 0x56 || opcode == 0x57)
        return model->firmware->gpos > 1 || strstr(model->name, "-R2");
    return opcode == 0x34 && model->firmware->version == 0x57 ? 16 : counts[opcode];
}

START_TEST(every_command_is_framed_wherever_it_is_cut)
{
    const struct model *model = &models[_i];
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const size_t length = COMMAND_HEAD + (command_find(model, (uint8_t)opcode)
                                                  ? (size_t)parameter_count(model, (uint8_t)opcode)
                                                  : 0);
        uint8_t bytes[MAX_COMMAND_LENGTH + 1];
        struct buffer expected = {0};
        memset(bytes, COMMAND_PREFIX, length); /* FE in a parameter's place is data */
        bytes[1] = (uint8_t)opcode;
        bytes[length] = 'z';
        for (size_t i = 0; i < length; i++)
            buffer_printf(&expected, i ? "%02X" : "[%02X", bytes[i]);
        buffer_add_text(&expected, "]7A");
        for (uint32_t cuts = 0; cuts < 1U << (length < 12 ? length : 12); cuts++)
            check_split(model, bytes, length + 1, cuts, buffer_text(&expected));
        check_split(model, bytes, length + 1, UINT32_MAX, buffer_text(&expected));
        buffer_free(&expected);
    }
}
END_TEST

START_TEST(items_are_described_in_plain_ascii)
{
    static const char *const descriptions[][2] = {
        {"\xFE\x47\x05\x02", "set cursor position: column 5, row 2"},
        {"\xFE\x39\x67", "set baud rate: baud code 0x67"},
        {"\xFE\xA4\x2C\x01", "set non-standard baud rate: divisor 300"},
        {"\xFE\xC8\x02", "1-Wire: sub-command 2"},
        {"\xFE\x01", "unknown command"},
        {"a\"\x1B[\r\xDF", "text \"a\\\"\\x1B[\\r\\xDF\""},
    };
    for (int i = 0; i < COUNT_OF(descriptions); i++) {
        struct decoder decoder;
        struct item item;
        decoder_init(&decoder, model_default());
        decoder_next(&decoder, (const uint8_t *)descriptions[i][0], strlen(descriptions[i][0]),
                     &item);
        const struct phrase phrase = describe_item(&item, model_default());
        ck_assert_str_eq(phrase.text, descriptions[i][1]);
    }
}
END_TEST

void add_decoder_tests(TCase *tests)
{
    tcase_add_test(tests, a_stream_is_framed_alike_under_every_split);
    tcase_add_loop_test(tests, every_command_is_framed_wherever_it_is_cut, 0, model_count);
    tcase_add_test(tests, items_are_described_in_plain_ascii);
}
