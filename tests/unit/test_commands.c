/* Walks the command table: every command of every model needs a case here that sends it. */
#include "tests/unit/support.h"

#define BACKPACK HAS_BACKPACK_COMMANDS
#define DOTS "1 2 3 4 5 6 7 0xFF"

static const uint8_t dots[GLYPH_HEIGHT] = {1, 2, 3, 4, 5, 6, 7, 0x1F};

static void slot_5_has_the_dots(void)
{
    ck_assert_mem_eq(module->screen.custom.rows[5], dots, sizeof dots);
}

static void vertical_set_is_loaded(uint8_t row)
{
    for (int slot = 0; slot < CUSTOM_GLYPHS; slot++)
        for (int y = 0; y < GLYPH_HEIGHT; y++)
            ck_assert_int_eq(module->screen.custom.rows[slot][y], y >= 7 - slot ? row : 0);
}

static void wide_set_is_loaded(void)
{
    vertical_set_is_loaded(0x1F);
}

static void narrow_set_is_loaded(void)
{
    vertical_set_is_loaded(0x0C);
}

static void horizontal_set_is_loaded(void)
{
    static const uint8_t rows[CUSTOM_GLYPHS] = {0x10, 0x18, 0x1C, 0x1E, 0x01, 0x03, 0x07, 0x0F};
    for (int i = 0; i < CUSTOM_GLYPHS * GLYPH_HEIGHT; i++)
        ck_assert_int_eq(module->screen.custom.rows[i / GLYPH_HEIGHT][i % GLYPH_HEIGHT],
                         rows[i / GLYPH_HEIGHT]);
}

static void ten_digits_are_distinct(const char *place)
{
    static uint8_t pictures[10][LARGE_DIGIT_ROWS][LARGE_DIGIT_COLUMNS][GLYPH_HEIGHT];
    for (int digit = 0; digit < 10; digit++) {
        run_steps("send 12 254 %s %d", place, digit);
        for (int i = 0; i < module->model->rows * LARGE_DIGIT_COLUMNS; i++)
            memcpy(pictures[digit][i / 3][i % 3], device_dots(module, i % 3, i / 3), GLYPH_HEIGHT);
        for (int other = 0; other < digit; other++)
            ck_assert_mem_ne(pictures[digit], pictures[other], sizeof pictures[0]);
    }
    run_steps("expect no warnings");
}

static void medium_digits_are_distinct(void)
{
    ten_digits_are_distinct("'o' 1 1");
}

static void large_digits_are_distinct(void)
{
    ten_digits_are_distinct("'#' 1");
}

/* In the steps, W and H between braces are the model's size, C its cells, T its type byte, V its
 * version byte, K its first key code, U that key's up code, G its last GPO, and B its code for 9600
 * baud. */
static const struct command_case {
    uint8_t opcode;
    feature_set needs; /* of the cases that fit a model, the last counts */
    const char *steps;
    void (*check)(void);
} cases[] = {
    {0x43, 0, "send 254 'D' 254 'C' 'a'*{W} 'b'\nexpect row 2 \"b\"\nexpect wrap on", NULL},
    {0x44, 0, "send 254 'D' 'a'*{W} 'b'\nexpect row 2 \"\"\nexpect wrap off", NULL},
    {0x51, 0, "send 254 'R' 254 'Q' 'a' 10*{H}\nexpect no text \"a\"\nexpect cursor 1 {H}", NULL},
    {0x52, 0, "send 254 'Q' 254 'R' 'a' 10*{H}\nexpect row 1 \"a\"\nexpect cursor 1 1", NULL},
    {0x4A, 0, "send 254 'J'\nexpect underline on", NULL},
    {0x4B, 0, "send 254 'J' 254 'K'\nexpect underline off", NULL},
    {0x53, 0, "send 254 'T' 254 'S'\nexpect block on", NULL},
    {0x54, 0, "send 254 'S' 254 'T'\nexpect block off", NULL},
    {0x47, 0, "send 254 'G' {W} {H}\nexpect cursor {W} {H}", NULL},
    {0x48, 0, "send \"a\\nb\" 254 'H'\nexpect cursor 1 1\nexpect row 2 \"b\"", NULL},
    {0x4C, 0, "send \"a\\n\" 254 'L'\nexpect cursor {W} 1\nexpect row 1 \"a\"", NULL},
    {0x4D, 0, "send 254 'G' {W} 1 254 'M'\nexpect cursor 1 2", NULL},
    {0x58, 0, "send \"a\\nb\" 254 'X'\nexpect cursor 1 1\nexpect row 1 \"\"\nexpect row 2 \"\"",
     NULL},
    {0x40, 0, "send 254 '@' 's'*{C}\nexpect no text \"s\"\npower cycle\nexpect row {H} 's'*{W}",
     NULL},
    {0x4E, 0, "send 254 'N' 5 " DOTS, slot_5_has_the_dots},
    {0xC1, 0, "send 254 193 3 5 " DOTS "\npower cycle\nsend 254 192 3", slot_5_has_the_dots},
    {0xC2, 0, "send 254 194 5 " DOTS "\npower cycle", slot_5_has_the_dots},
    {0xC0, 0, "send 254 192 2", wide_set_is_loaded},
    {0x76, 0, "send 254 'v'", wide_set_is_loaded},
    {0x73, 0, "send 254 's'", narrow_set_is_loaded},
    {0x68, 0, "send 254 'h'", horizontal_set_is_loaded},
    {0x6D, 0, "send 254 'm'", medium_digits_are_distinct},
    {0x6E, 0, "send 254 'n'", large_digits_are_distinct},
    {0x3D, 0,
     "send 254 'v' 254 '=' 2 11\nexpect row {H} \" ₇\"\nexpect text \" ₂\"\nexpect cursor 1 1",
     NULL},
    {0x7C, 0,
     "send 254 'h' 254 '|' 2 2 0 7  254 '|' 3 1 1 6\nexpect row 2 \" █₁\"\nexpect row 1 \" ₄█\"",
     NULL},
    {0x6F, 0,
     "send 254 'm' 254 'o' 1 2 8\nexpect row 1 \" ₆\"\nexpect row 2 \" ₁\"\nexpect cursor 1 1",
     NULL},
    {0x23, 0, "send 254 'n' 254 '#' 2 0\nexpect row 2 \" █ █\"\nexpect cursor 4 4", NULL},
    {0x42, 0, "send 254 'F' 254 'B' 90\nadvance 5399s\nexpect light on\nadvance 1s\nexpect level 0",
     NULL},
    {0x46, 0, "send 254 'F'\nexpect light off\nexpect level 0", NULL},
    {0x50, 0, "send 254 'P' 7\nexpect contrast 7\npower cycle\nexpect contrast 128", NULL},
    {0x91, 0, "send 254 145 7\nexpect contrast 7\npower cycle\nexpect contrast 7", NULL},
    {0x59, 0, "send 254 'Y' 1\nexpect level 50\npower cycle\nexpect level 100", NULL},
    {0x99, 0, "send 254 153 51\nexpect level 20\npower cycle\nexpect brightness 255", NULL},
    {0x98, 0, "send 254 152 51\nexpect level 20\npower cycle\nexpect brightness 51", NULL},
    {0x56, HAS_ONE_GPO, "send 254 'W' 254 'V' 'a'\nexpect gpo 1 off\nexpect row 1 \"a\"", NULL},
    {0x57, HAS_ONE_GPO, "send 254 'W' 'a'\nexpect gpo 1 on\nexpect row 1 \"a\"", NULL},
    {0x56, HAS_NUMBERED_GPOS, "send 254 'W' 1 254 'W' {G} 254 'V' {G}\nexpect gpo {G} off", NULL},
    {0x57, HAS_NUMBERED_GPOS,
     "send 254 'W' {G}\nexpect gpo {G} on\npower cycle\nexpect gpo {G} off", NULL},
    {0xC3, 0, "send 254 195 {G} 1\nexpect gpo {G} off\npower cycle\nexpect gpo {G} on", NULL},
    {0x41, 0, "send 254 'O' 254 'A'\npress r1c1\nexpect reply {K}", NULL},
    {0x4F, 0, "send 254 'O'\npress r1c1\nexpect no reply", NULL},
    {0x26, 0, "send 254 'O'\npress r1c1\nsend 254 '&' 254 '&'\nexpect reply {K} 0", NULL},
    {0x45, 0, "send 254 'O'\npress r1c1\nsend 254 'E' 254 '&'\nexpect reply 0", NULL},
    {0x55, 0,
     "send 254 'U' 2\nhold r1c1\nwait 13107us\nexpect no reply\nwait 1us\nexpect reply {K}", NULL},
    {0x7E, 0,
     "send 254 '~' 1\npress r1c1\nexpect reply {K} {U}\nsend 254 '~' 0\nhold r1c1\nwait "
     "760ms\nexpect reply {K}*3",
     NULL},
    {0x60, 0, "send 254 '~' 0 254 '`'\nhold r1c1\nwait 2s\nexpect reply {K}", NULL},
    {0xD5, 0,
     "send 254 213 'd'*24 'D' 'u'*24 'U'\npower cycle\nsend 254 '~' 1\npress r5c5\nexpect reply "
     "\"DU\"",
     NULL},
    {0x3A, 0,
     "send 254 ':' 78 0\nstall\nsend \"abc\"\nexpect reply 254 254\nresume\nexpect reply 255",
     NULL},
    {0x3B, 0, "send 254 ':' 78 0 254 ';'\nstall\nsend \"abc\"\nresume\nexpect no reply", NULL},
    {0x33, 0,
     "send 254 '3' 0x5C\npower cycle\njumper i2c on\ni2c write 0x5C 12 'a'\nexpect row 1 \"a\"",
     NULL},
    {0x39, 0, "send 254 '9' {B}\nexpect baud 9600\npower cycle\nexpect baud 9600", NULL},
    {0xA4, 0, "send 254 164 0x2C 0x01\nexpect baud 6645\npower cycle\nexpect baud 6645", NULL},
    {0xA0, 0,
     "jumper i2c on\nsend 254 160 0 254 '7'\nexpect no reply\ni2c read 0x51 1\nexpect reply {T}",
     NULL},
    {0x34, HAS_SERIAL_NUMBER,
     "send 254 '4' 1 2\npower cycle\nsend 254 '4' 3 4 254 '5'\nexpect reply {E}", NULL},
    {0x35, HAS_SERIAL_NUMBER, "send 254 '5'\nexpect reply 255 255", NULL},
    {0x34, HAS_CUSTOMER_DATA,
     "send 254 '4' 1*16 254 '4' 2*16\npower cycle\nsend 254 '5'\nexpect reply 2*16", NULL},
    {0x35, HAS_CUSTOMER_DATA, "send 254 '5'\nexpect reply 255*16", NULL},
    {0x36, 0, "send 254 '6'\nexpect reply {V}", NULL},
    {0x37, 0, "send 254 '7'\nexpect reply {T}", NULL},
    {0x93, HAS_REMEMBER,
     "send 254 147 1 254 'J'\npower cycle\nexpect underline on\nexpect remember off", NULL},
    {0x93, HAS_LASTING_REMEMBER,
     "send 254 147 1 254 'J'\npower cycle\nexpect underline on\nexpect remember on", NULL},
    {0xCA, 0, "send 254 202 245 160 8\nexpect lock 8\npower cycle\nexpect lock 0", NULL},
    {0xCB, 0, "send 254 203 245 160 8\nexpect lock 8\npower cycle\nexpect lock 8", NULL},
    {0xC8, 0,
     "onewire add ds18b20 2801000000000029\nsend hex FE C8 01 03 08 40 33\nexpect reply hex 23 2A "
     "0A 31 00 2801000000000029 00",
     NULL},

    {0x44, HAS_WRAP_OFF_AT_START,
     "expect wrap off\nsend 254 'C' 254 'D' 'a'*{W} 'b'\nexpect row 2 \"\"", NULL},
    {0x59, HAS_BRIGHTEST_ZERO, "send 254 'Y' 3\nexpect level 25\npower cycle\nexpect level 100",
     NULL},
    {0x59, HAS_SAVED_VFD_BRIGHTNESS, "send 254 147 1 254 'Y' 1\npower cycle\nexpect level 75",
     NULL},
    {0x91, HAS_SAVED_VFD_BRIGHTNESS,
     "send 254 145 3\nexpect level 25\npower cycle\nexpect level 25", NULL},
    {0x50, HAS_UNSAVED_LIGHT,
     "send 254 147 1 254 'P' 7\nexpect contrast 7\npower cycle\nexpect contrast 128", NULL},
    {0x99, HAS_UNSAVED_LIGHT,
     "send 254 147 1 254 153 51\nexpect level 20\npower cycle\nexpect level 100", NULL},
    {0x57, HAS_FANS, "send 254 147 1 254 'W' 2\nexpect pwm 2 255\npower cycle\nexpect pwm 2 0",
     NULL},
    {0x60, HAS_FANS,
     "send 254 147 1 254 '~' 0 254 '`'\npower cycle\nhold A\nwait 2s\nexpect reply 'A'", NULL},
    {0xC0, HAS_FANS,
     "send 254 192 3 99\nexpect pwm 3 99\nexpect gpo 3 on\nsend 254 192 3 0\nexpect gpo 3 off",
     NULL},
    {0xC1, HAS_FANS,
     "fan 2 3000\nsend 254 193 2 254 193 1\nexpect reply hex 232A0352 02 0C35 232A0352 01 FFFF",
     NULL},
    {0xC3, HAS_FANS,
     "send 254 195 1 99 254 195 5 1\nexpect pwm 1 0\npower cycle\nexpect pwm 1 99\nexpect gpo 5 on",
     NULL},
    {0xC4, HAS_FANS, "send 254 196 15\nexpect pwm_rate 15\npower cycle\nexpect pwm_rate 6", NULL},
    {0xC5, HAS_FANS, "send 254 197 2\nexpect pwm_rate 6\npower cycle\nexpect pwm_rate 2", NULL},
    {0x82, HAS_RGB_LIGHT,
     "send 254 130 1 2 3\nexpect rgb 1 2 3\npower cycle\nexpect rgb 255 255 255", NULL},
    {0x9B, HAS_KEYPAD_LIGHT, "send 254 155\nexpect keypad_light 0", NULL},
    {0x9C, HAS_KEYPAD_LIGHT, "send 254 155 254 156 9\nexpect keypad_light 9", NULL},
    {0x25, 0, "send 254 '%' 1 254 'W' 1\nexpect gpo 1 on\nsend 254 '%' 0\nexpect gpo 1 off", NULL},
    {0x56, HAS_SHARED_PINS, "send 254 '%' 1 254 'W' 7 254 'V' 7\nexpect gpo 7 off", NULL},
    {0x57, HAS_SHARED_PINS, "send 254 '%' 1 254 'W' 7\nexpect gpo 7 on", NULL},
    {0x9D, HAS_KEYPAD_LIGHT, "send 254 157 3\nexpect key_lights 3", NULL},
    {0x57, HAS_LEDS,
     "expect led 2 yellow\nsend 254 'W' 3\nexpect led 2 red\nsend 254 'W' 4\nexpect led 2 "
     "off\nsend 254 'V' 3\nexpect led 2 green",
     NULL},
    {0x7E, HAS_LEDS, "send 254 '~' 1 254 '~' 0\nhold Up\nwait 1260ms\nexpect reply \"BBB\"", NULL},
    {0xD5, HAS_LEDS,
     "send 254 213 \"123456789abcdefghi\" 254 '~' 1\npress Down\nexpect reply \"8h\"", NULL},

    {0x39, BACKPACK, "send 254 '9' 0x08\npower cycle\nexpect baud 115200", NULL},
    {0x40, BACKPACK, "send 254 '@' 's'*{C}\nexpect eeprom_writes 1\nexpect row 1 \"\"", NULL},
    {0x42, BACKPACK, "send 254 'F' 254 'B' 1\nadvance 5min\nexpect light on", NULL},
    {0x43, BACKPACK, "send 254 'C' 'a'\nexpect row 1 \"a\"", NULL},
    {0x44, BACKPACK, "send 254 'D' 'a'*{W} 'b'\nexpect row 2 \"b\"", NULL},
    {0x48, BACKPACK, "send \"a\\r\\nb\" 254 'H'\nexpect cursor 1 1\nexpect row 2 \"b\"", NULL},
    {0x4B, BACKPACK, "send 254 'J' 254 'S' 254 'K'\nexpect underline off\nexpect block off", NULL},
    {0x54, BACKPACK, "send 254 'J' 254 'S' 254 'T'\nexpect underline off\nexpect block off", NULL},
    {0x4C, BACKPACK, "send 254 'L'\nexpect cursor {W} {H}", NULL},
    {0x50, BACKPACK,
     "send 254 'P' 7 254 'P' 7\npower cycle\nexpect contrast 7\nexpect eeprom_writes 1", NULL},
    {0x99, BACKPACK, "send 254 'F' 254 153 51\nexpect level 20\npower cycle\nexpect level 20",
     NULL},
    {0x51, BACKPACK, "send 254 'R' 254 'Q' 'a' 13*{H}\nexpect no text \"a\"\nexpect cursor 1 {H}",
     NULL},
    {0x52, BACKPACK,
     "send 254 'R'\npower cycle\nsend 'a' 13*{H}\nexpect row 1 \"a\"\nexpect cursor 1 1", NULL},
    {0x57, BACKPACK, "send 254 'V' 4 254 'W' 4\nexpect gpo 4 on", NULL},
    {0xC0, BACKPACK, "send 254 193 0 5 " DOTS " 254 192 0", slot_5_has_the_dots},
    {0xC3, BACKPACK, "send 254 195 4 0\nexpect gpo 4 on\npower cycle\nexpect gpo 4 off", NULL},
    {0xD0, BACKPACK, "send 254 'F' 254 208 1 2 3\nexpect light on\npower cycle\nexpect rgb 1 2 3",
     NULL},
    {0xD1, BACKPACK,
     "send 254 209 8 2\npower cycle\nsend 'a'*9\nexpect row 2 \"a\"\nexpect reply \"9600 baud 8x2 "
     "constrast = 200\"",
     NULL},
    {0xD2, BACKPACK,
     "send 254 210\nexpect no reply\njumper ttl on\nsend 254 210\nexpect reply \"9600\"", NULL},
};

/* Written out here, so that the tables are checked against something other than themselves. */
static const struct facts {
    const char *name;
    int columns, rows, type, version, first_key, code_for_9600, commands;
} facts[] = {
    {"LK404-55", 40, 4, 0x0A, 0x19, 0x08, 0x20, 39},
    {"LCD4041", 40, 4, 0x07, 0x19, 0, 0x20, 33},
    {"VK202-25", 20, 2, 0x0E, 0x19, 'A', 0x20, 40},
    {"LK404-25", 40, 4, 0x73, 0x57, 'A', 0x67, 56},
    {"MOS-AL-202A", 20, 2, 0x3F, 0x19, 0, 0, 39},
    {"LCD0821", 8, 2, 0x01, 0x19, 0, 0x20, 33},
    {"LCD2021", 20, 2, 0x03, 0x19, 0, 0x20, 33},
    {"LCD2041", 20, 4, 0x05, 0x19, 0, 0x20, 36},
    {"LCD4021", 40, 2, 0x06, 0x19, 0, 0x20, 33},
    {"VFD2021", 20, 2, 0x0B, 0x19, 0, 0x20, 33},
    {"VFD2041", 20, 4, 0x0C, 0x19, 0, 0x20, 35},
    {"VFD4021", 40, 2, 0x0D, 0x19, 0, 0x20, 33},
    {"VK204-25", 20, 4, 0x0F, 0x19, 'A', 0x20, 42},
    {"LK202-25", 20, 2, 0x08, 0x57, 'A', 0x67, 54},
    {"LK204-25", 20, 4, 0x09, 0x57, 'A', 0x67, 56},
    {"LK402-25", 40, 2, 0x4B, 0x57, 'A', 0x67, 54},
    {"MOS-AL-162A", 16, 2, 0x3E, 0x19, 0, 0, 39},
    {"LK202-24-USB", 20, 2, 0x36, 0x20, 'A', 0, 49},
    {"LK204-24-USB", 20, 4, 0x38, 0x20, 'A', 0, 49},
    {"VK202-24-USB", 20, 2, 0x37, 0x20, 'A', 0, 46},
    {"VK204-24-USB", 20, 4, 0x39, 0x20, 'A', 0, 46},
    {"LK202-25-USB", 20, 2, 0x55, 0x57, 'A', 0x67, 54},
    {"LK204-25-USB", 20, 4, 0x57, 0x57, 'A', 0x67, 56},
    {"VK202-25-USB", 20, 2, 0x56, 0x57, 'A', 0x67, 52},
    {"VK204-25-USB", 20, 4, 0x58, 0x57, 'A', 0x67, 54},
    {"VK204-25-R2", 20, 4, 0x0F, 0x57, 'A', 0x67, 54},
    {"LCD2041-R2", 20, 4, 0x05, 0x57, 0, 0x67, 47},
    {"LCD0821-R2", 8, 2, 0x01, 0x57, 0, 0x67, 45},
    {"VFD2041-R2", 20, 4, 0x0C, 0x57, 0, 0x67, 45},
    {"LK204-7T-1U", 20, 4, 0x2B, 0x57, 'A', 0x67, 60},
    {"LK204-7T-1U-USB", 20, 4, 0x2C, 0x57, 'A', 0x67, 60},
    {"LK162-12", 16, 2, 0x34, 0x19, 'A', 0x20, 45},
    {"VK162-12", 16, 2, 0x3B, 0x19, 'A', 0x20, 42},
    {"Adafruit-16x2", 16, 2, 0, 0, 0, 0x67, 30},
    {"Adafruit-20x4", 20, 4, 0, 0, 0, 0x67, 30},
};

static void fill_in(const char *steps, const struct facts *known, struct buffer *out)
{
    static const char letters[] = "WHCTVKUBG";
    const int values[] = {known->columns,
                          known->rows,
                          known->columns * known->rows,
                          known->type,
                          known->version,
                          known->first_key,
                          known->first_key + 0x20,
                          known->code_for_9600,
                          module->model->firmware->gpos};
    for (; *steps; steps += *steps == '{' ? 3 : 1) {
        if (*steps != '{')
            buffer_add(out, steps, 1);
        else if (steps[1] == 'E') /* the serial number: only the MOS does not echo it */
            buffer_add_text(out, known->name[0] == 'M' ? "1 2" : "1 2 1 2 1 2");
        else
            buffer_printf(out, "%d", values[strchr(letters, steps[1]) - letters]);
    }
}

static bool was_received[UINT8_MAX + 1];

static void note_command(void *context, const struct event *event)
{
    (void)context;
    if (event->kind == EVENT_RECEIVED && event->item->kind == ITEM_COMMAND)
        was_received[event->item->command->opcode] = true;
}

static void run_case(const struct facts *known, const struct command_case *test)
{
    struct buffer steps = {0};
    start_module(known->name);
    run_steps(known->name[0] == 'M' ? "jumper ttl on\nsend 254 'X'" : "send 254 'X'");
    module_add_observer(&wired, (struct observer){NULL, note_command, NULL});
    was_received[test->opcode] = false;
    fill_in(test->steps, known, &steps);
    run_steps("%s\nexpect no warnings", buffer_text(&steps));
    buffer_free(&steps);
    ck_assert_msg(was_received[test->opcode], "the case for FE %02X does not send it",
                  test->opcode);
    ck_assert_msg(test->check || strstr(test->steps, "expect"),
                  "the case for FE %02X checks nothing", test->opcode);
    if (test->check)
        test->check();
}

static const struct command_case *find_case(const struct command *command)
{
    for (const struct command_case *test = cases + COUNT_OF(cases) - 1; test >= cases; test--)
        if (test->opcode == command->opcode && model_has(module->model, test->needs))
            return test;
    return NULL;
}

static const struct facts *find_facts(const struct model *model)
{
    const int index = names_find(NAMES_OF(facts), model->name);
    ck_assert_msg(index >= 0, "the %s has no row of facts", model->name);
    return &facts[index];
}

START_TEST(every_command_of_the_model_works)
{
    const struct facts *known = find_facts(&models[_i]);
    int count = 0;
    start_module(known->name);
    for (const struct command *command = commands; command < commands + command_count; command++) {
        if (!model_has_command(&models[_i], command))
            continue;
        ck_assert_msg(find_case(command), "no case exercises FE %02X on the %s", command->opcode,
                      known->name);
        run_case(known, find_case(command));
        count++;
    }
    ck_assert_int_eq(count, known->commands);
}
END_TEST

START_TEST(every_other_opcode_is_dropped_with_its_prefix)
{
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
        start_module(models[_i].name);
        if (!command_find(&models[_i], (uint8_t)opcode))
            run_steps(
                "send 254 'X' 254 %d \"ok\"\nexpect row 1 \"ok\"\nexpect warning unknown-command",
                opcode);
    }
}
END_TEST

START_TEST(power_up_state_is_the_models_own)
{
    static const char *const states[][2] = {
        {"LK404-55",
         "expect scroll off\nexpect block on\nexpect brightness null\nexpect lock null"},
        {"LCD4041",
         "expect scroll off\nexpect block on\nexpect contrast 128\nexpect i2c_address 0x50"},
        {"VK202-25",
         "expect scroll off\nexpect block on\nexpect contrast null\nexpect brightness 3"},
        {"LK404-25", "expect scroll on\nexpect block off\nexpect brightness 255\nexpect lock 0"},
        {"MOS-AL-202A", "expect scroll off\nexpect block off\nexpect i2c_address null"},
    };
    start_module(states[_i][0]);
    run_steps("%s\nexpect wrap on\nexpect underline off\nexpect level 100\nexpect gpo 1 off\n"
              "expect baud 19200\nexpect cursor 1 1\nexpect text \"Matrix Orbital\"",
              states[_i][1]);
}
END_TEST

START_TEST(light_timer_is_clamped_to_the_models_longest)
{
    static const int longest[] = {180, 180, 100, 90, 90};
    start_module(models[_i].name);
    run_steps("send 254 'B' 250\nadvance %ds\nexpect light on\nadvance 1s\nexpect light off",
              longest[_i] * 60 - 1);
}
END_TEST

START_TEST(baud_codes_give_their_rates)
{
    static const struct {
        const char *model;
        int code, rate;
    } rates[] = {{"LCD4041", 0xFF, 1200},   {"LCD4041", 0x81, 2400},    {"LCD4041", 0x0F, 19200},
                 {"LCD4041", 0x33, 6010},   {"LK404-25", 0x53, 1200},   {"LK404-25", 0x29, 2400},
                 {"LK404-25", 0xCF, 4800},  {"LK404-25", 0x22, 28800},  {"LK404-25", 0x19, 38400},
                 {"LK404-25", 0x10, 57600}, {"LK404-25", 0x08, 115200}, {"LK404-25", 0x20, 30303}};
    for (int i = 0; i < COUNT_OF(rates); i++) {
        start_module(rates[i].model);
        run_steps("send 254 '9' %d\nexpect baud %d", rates[i].code, rates[i].rate);
    }
}
END_TEST

void add_command_tests(TCase *tests)
{
    enum { MODELS_WITH_MANUALS = 5 };
    tcase_add_loop_test(tests, every_command_of_the_model_works, 0, model_count);
    tcase_add_loop_test(tests, every_other_opcode_is_dropped_with_its_prefix, 0, model_count);
    tcase_add_loop_test(tests, power_up_state_is_the_models_own, 0, MODELS_WITH_MANUALS);
    tcase_add_loop_test(tests, light_timer_is_clamped_to_the_models_longest, 0,
                        MODELS_WITH_MANUALS);
    tcase_add_test(tests, baud_codes_give_their_rates);
}
