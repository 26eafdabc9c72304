#include "emu/device/diagnosis/hints.h"

#include <string.h>

#include "emu/device/state.h"

#define LONGEST_FLICKER_GAP (2 * SECOND)
#define TIME_TO_REPAINT (500 * MILLISECOND)

enum { FLICKERING_CLEARS = 5, MOST_UNANSWERED_KEYS = 64 };

static struct warning *hint(struct device *device, enum warning_code code, uint32_t key,
                            int64_t offset)
{
    return warnings_raise(&device->hints, code, key, offset);
}

/* For one that later bytes may show to be innocent. */
static struct warning *open_hint(struct device *device, enum warning_code code, uint32_t key,
                                 int64_t offset)
{
    struct warning *warning = hint(device, code, key, offset);
    if (warning)
        warning->open = true;
    return warning;
}

static void withdraw(struct device *device, enum warning_code code, uint32_t key)
{
    const struct warning *warning = warnings_find(&device->hints, code, key);
    if (warning && warning->open)
        warnings_forget(&device->hints, code, key);
}

void hints_restart(struct device *device)
{
    struct habits *habits = &device->diagnosis.habits;
    habits->mover = habits->defined = habits->last_text = 0;
    habits->replaced.due = NEVER;
    device->diagnosis.pace.saving.work = 0;
}

/* I2C */

static bool is_register_byte(const struct device *device, uint8_t byte)
{
    return warnings_include(&device->hints, HINT_I2C_REGISTER_BYTE) &&
           device->diagnosis.habits.i2c_writes.first_byte == byte;
}

/* It takes two writes to suspect it, and until the fourth another first byte takes it back. */
void hints_see_i2c_write(struct device *device, const uint8_t *bytes, size_t count)
{
    enum { SUSPECTED = 2, CERTAIN = 4 };
    __typeof__(device->diagnosis.habits.i2c_writes) *writes = &device->diagnosis.habits.i2c_writes;
    writes->past_latest_start = count ? device->receiver.offset + 1 : writes->past_latest_start;
    if (writes->count < 0 || count == 0)
        return;
    if (count == 1 || bytes[0] == COMMAND_PREFIX ||
        (writes->count && bytes[0] != writes->first_byte)) {
        writes->count = -1;
        withdraw(device, HINT_I2C_REGISTER_BYTE, 0);
        return;
    }
    writes->offset = writes->count ? writes->offset : device->receiver.offset;
    writes->count += writes->count < CERTAIN;
    writes->first_byte = bytes[0];
    writes->is_stray |=
        bytes[0] < CUSTOM_GLYPHS || (bytes[1] == COMMAND_PREFIX && bytes[0] != '\f');
    if (writes->count < SUSPECTED || !writes->is_stray)
        return;
    withdraw(device, HINT_UNDEFINED_GLYPH, bytes[0]);
    warning_say(
        hint(device, HINT_I2C_REGISTER_BYTE, 0, writes->offset),
        "Each I2C write starts with the byte %02X, which the module takes as data like any "
        "other: it has no registers. A call such as write_i2c_block_data sends its register "
        "number first. Use a plain write, or pass your first byte as that number.",
        bytes[0]);
    struct warning *raised = warnings_find(&device->hints, HINT_I2C_REGISTER_BYTE, 0);
    if (raised)
        raised->open = writes->count < CERTAIN;
}

void hints_see_ignored(struct device *device, const struct command *command)
{
    if (command->action == DO_POLL_KEY && device->model->firmware->polls_over_i2c &&
        device->settings.replies_on_serial)
        warning_say(
            hint(device, HINT_I2C_POLL_UNROUTED, 0, device->item_offset),
            "FE 26 (poll keypad) came over I2C while answers are routed to the serial line. "
            "orbemu gives the key to the next I2C read all the same, but one owner read 00 "
            "for every key, and the maker's support named FE A0 00. Send that first.");
}

/* Custom characters */

/* FF is a common way to write a full row, and an FE is left to the check for swallowed commands. */
static void check_glyph_rows(struct device *device, const struct item *item)
{
    const uint8_t *rows = item->bytes + item->length - GLYPH_HEIGHT;
    for (int y = 0; y < GLYPH_HEIGHT; y++) {
        if (rows[y] <= GLYPH_ROW_MASK || rows[y] >= COMMAND_PREFIX)
            continue;
        warning_say(
            hint(device, HINT_GLYPH_ROW_TOO_WIDE, item->command->opcode, device->item_offset),
            "Row %d of a custom character is %02X, and only the five lowest bits, up to 1F, "
            "are dots. In C, 00100 is octal: write 0b00100 or 0x04. Or the slot's number was "
            "left out, and the character has taken a byte of what followed.",
            y + 1, rows[y]);
        return;
    }
}

static void define_glyphs(struct device *device, unsigned slots)
{
    device->diagnosis.habits.defined |= (uint8_t)slots;
    for (uint32_t slot = 0; slot < CUSTOM_GLYPHS && device->hints.count; slot++)
        if (slots >> slot & 1)
            withdraw(device, HINT_UNDEFINED_GLYPH, slot);
}

static const char *advice_on_undefined_glyph(const struct device *device, uint8_t slot,
                                             int64_t offset)
{
    if (device->diagnosis.habits.i2c_writes.past_latest_start == offset + 1)
        return "It began an I2C write. If it is a register's number, leave it out: the module has "
               "none.";
    return slot ? "Define it with FE 4E; or, if a digit was meant, send its ASCII code."
                : "If it is the zero that ends a string, send strlen bytes and not sizeof.";
}

static void check_printed_glyphs(struct device *device, const struct item *item)
{
    static const uint8_t blank[GLYPH_HEIGHT];
    for (size_t i = 0; i < item->length; i++) {
        const uint8_t slot = item->bytes[i];
        if (slot >= CUSTOM_GLYPHS || is_register_byte(device, slot) ||
            (device->diagnosis.habits.defined >> slot & 1) ||
            memcmp(device->screen.custom.rows[slot], blank, sizeof blank) != 0)
            continue;
        const int64_t offset = device->item_offset + (int64_t)i;
        warning_say(
            open_hint(device, HINT_UNDEFINED_GLYPH, slot, offset),
            "The byte %02X was printed as custom character %d, which was never defined, so a "
            "module shows whatever that holds. %s",
            slot, slot, advice_on_undefined_glyph(device, slot, offset));
    }
}

static bool holds_a_built_in_set(const struct screen *screen)
{
    for (int set = 0; set < SET_COUNT; set++)
        if (memcmp(&screen->custom, &glyph_sets[set], sizeof screen->custom) == 0)
            return true;
    return false;
}

/* Marks the cells that the set about to be loaded may change. Painting over one takes its mark off.
 */
static void watch_glyphs(struct device *device, uint8_t opcode)
{
    struct screen *screen = &device->screen;
    struct habits *habits = &device->diagnosis.habits;
    define_glyphs(device, UINT8_MAX);
    if (!holds_a_built_in_set(screen))
        return;
    if (habits->replaced.due != NEVER &&
        memcmp(&habits->replaced.set, &screen->custom, sizeof screen->custom) != 0)
        return; /* the marks of an earlier change are still being watched */
    habits->replaced.set = screen->custom;
    habits->replaced.by = opcode;
    habits->replaced.offset = device->item_offset;
    habits->replaced.due = device->now + TIME_TO_REPAINT;
    for (int row = 0; row < device->model->rows; row++)
        screen->marks.untouched[row] = UINT64_MAX;
}

void hints_judge_glyphs(struct device *device)
{
    const struct screen *screen = &device->screen;
    struct habits *habits = &device->diagnosis.habits;
    const bool is_watched = habits->replaced.due != NEVER;
    habits->replaced.due = NEVER;
    for (int i = 0; is_watched && i < MAX_ROWS * MAX_COLUMNS; i++) {
        const uint16_t cell = screen->cells[i / MAX_COLUMNS][i % MAX_COLUMNS];
        if (cell >= CUSTOM_GLYPHS ||
            !(screen->marks.untouched[i / MAX_COLUMNS] >> i % MAX_COLUMNS & 1) ||
            memcmp(screen->custom.rows[cell], habits->replaced.set.rows[cell], GLYPH_HEIGHT) == 0)
            continue;
        warning_say(
            hint(device, HINT_GLYPHS_REPLACED, habits->replaced.by, habits->replaced.offset),
            "FE %02X loaded another set of custom characters, which changed the bar or digit at "
            "column %d of row %d: a module holds one set at a time. Clear the old drawing first, "
            "or draw both from characters of your own.",
            habits->replaced.by, i % MAX_COLUMNS + 1, i / MAX_COLUMNS + 1);
        return;
    }
}

/* Text */

static void check_line_end(struct device *device, uint8_t byte)
{
    const uint8_t opcode = device->diagnosis.habits.mover;
    const bool ends_row = device->model->firmware->return_ends_row;
    if (byte == '\r' || (byte == '\n' && !ends_row))
        warning_say(hint(device, HINT_LINE_END_AFTER_COMMAND, opcode, device->item_offset),
                    "A line end (%02X) came straight after FE %02X (%s), and %s. A print statement "
                    "adds one; write the command's bytes alone.",
                    byte, opcode, command_find(device->model, opcode)->name,
                    ends_row       ? "blanked the rest of the row"
                    : byte == '\r' ? "sent the cursor to the start of the row"
                                   : "sent the cursor to the next row");
}

/* After a CR the row has ended already, so the LF of a CR LF does no harm. */
static void check_line_feeds(struct device *device, const struct item *item)
{
    bool *is_in_text = &device->diagnosis.habits.is_in_text;
    for (size_t i = 0; i < item->length; i++) {
        if (item->bytes[i] == '\n' && *is_in_text)
            warning_say(hint(device, HINT_LINE_FEED_IGNORED, 0, device->item_offset + (int64_t)i),
                        "A line feed (0A) ended some text, and the %s ignores it, so the next text "
                        "goes on in the same row. End a row with a carriage return (0D), or place "
                        "the cursor with FE 47.",
                        device->model->name);
        *is_in_text = item->bytes[i] != '\n' && item->bytes[i] != '\r';
    }
}

static void check_skipped_rows(struct device *device, const struct item *item)
{
    struct screen_marks *marks = &device->screen.marks;
    for (; marks->skipped_rows > 0; marks->skipped_rows--)
        warning_say(
            hint(device, HINT_LINE_END_AFTER_FULL_ROW, 0,
                 device->item_offset + (int64_t)marks->first_skip_at),
            "A line end (%02X) came after text that had filled its row. The cursor had gone "
            "on to the next row by itself, so that row was skipped. Send no line end after a "
            "full row, or place the cursor with FE 47.",
            item->bytes[marks->first_skip_at]);
}

static const uint8_t *past_question_mark(const uint8_t *from, const uint8_t *end)
{
    const uint8_t *mark = memchr(from, '?', (size_t)(end - from));
    return mark ? mark + 1 : end;
}

/* "Sure?Go" is only text, so it takes two such pairs, or one as the first thing ever sent. */
static void check_question_marks(struct device *device, const struct item *item)
{
    struct habits *habits = &device->diagnosis.habits;
    const uint8_t *end = item->bytes + item->length;
    for (const uint8_t *at = habits->last_text == '?' ? item->bytes
                                                      : past_question_mark(item->bytes, end);
         at < end; at = past_question_mark(at, end)) {
        const int64_t offset = device->item_offset + (at - item->bytes) - 1;
        if (*at && strchr("XGHBFTKRQCDP", *at) && command_find(device->model, *at) &&
            (++habits->question_marks > 1 || offset == 0))
            warning_say(open_hint(device, HINT_PREFIX_REPLACED, 0, offset),
                        "\"?%c\" was printed, and the byte FE has never arrived: an ASCII encoder "
                        "turns FE into a question mark. For \"%s\" send FE %02X as bytes, or use "
                        "the Latin-1 encoding.",
                        *at, command_find(device->model, *at)->name, *at);
    }
    habits->last_text = end[-1];
}

void hints_see_text(struct device *device, const struct item *item)
{
    struct habits *habits = &device->diagnosis.habits;
    if (habits->mover && item->bytes[0] <= '\r')
        check_line_end(device, item->bytes[0]);
    habits->mover = 0;
    if (device->model->firmware->return_ends_row)
        check_line_feeds(device, item);
    check_skipped_rows(device, item);
    if (device->screen.marks.has_printed_glyph)
        check_printed_glyphs(device, item);
    device->screen.marks.has_printed_glyph = false;
    if (!device->diagnosis.text_check.seen_prefix)
        check_question_marks(device, item);
}

/* Commands */

static bool frames_alike(const struct model *a, const struct model *b, uint8_t opcode)
{
    const uint8_t head[] = {COMMAND_PREFIX, opcode};
    return command_length(command_find(a, opcode), a, head, COMMAND_HEAD) ==
           command_length(command_find(b, opcode), b, head, COMMAND_HEAD);
}

/* 0 if some command of the host's would go wrong there too; more, the more it is like the one in
 * use. A single command is weak evidence, so it takes the same size and glass. */
static int fitness(const struct device *device, const struct model *other)
{
    const struct habits *habits = &device->diagnosis.habits;
    const struct model *own = device->model;
    const bool is_misframed = warnings_include(&device->warnings, WARN_EXTRA_PARAMETER) ||
                              warnings_include(&device->warnings, WARN_MISSING_PARAMETER);
    int lacked = 0;
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
        if ((habits->used[opcode] || habits->lacked[opcode]) &&
            !command_find(other, (uint8_t)opcode))
            return 0;
        if (habits->used[opcode] && !is_misframed && !frames_alike(own, other, (uint8_t)opcode))
            return 0;
        lacked += habits->lacked[opcode];
    }
    const bool has_same_size = other->columns == own->columns && other->rows == own->rows;
    const bool has_same_glass = other->glass->vfd == own->glass->vfd;
    const bool is_revision = other->revision_of && model_find(other->revision_of) == own;
    return (has_same_size && has_same_glass) || lacked > 1
               ? 1 + has_same_glass + 2 * is_revision + 4 * has_same_size
               : 0;
}

static void look_for_other_model(struct device *device)
{
    const struct model *best = NULL;
    int best_fitness = 0;
    for (const struct model *model = models; model < models + model_count; model++) {
        const int each = fitness(device, model);
        best = each > best_fitness ? model : best;
        best_fitness = (int)later(each, best_fitness);
    }
    if (best == device->diagnosis.habits.other_model)
        return;
    device->diagnosis.habits.other_model = best;
    warnings_forget(&device->hints, HINT_OTHER_MODEL, 0);
    if (best)
        warning_say(open_hint(device, HINT_OTHER_MODEL, 0, device->item_offset),
                    "orbemu's %s dropped commands that it lacks, and its %s has every one that the "
                    "host has sent. If the host was written for that, use --model %s.",
                    device->model->name, best->name, best->name);
}

void hints_see_unknown(struct device *device, uint8_t opcode)
{
    struct habits *habits = &device->diagnosis.habits;
    const bool is_new = !habits->lacked[opcode];
    habits->mover = 0;
    habits->lacked[opcode] = true;
    if (is_new)
        look_for_other_model(device);
}

void hints_see_command(struct device *device, const struct item *item)
{
    struct habits *habits = &device->diagnosis.habits;
    const struct command *command = item->command;
    const enum command_action action = command->action;
    const bool is_new = !habits->used[command->opcode];
    habits->used[command->opcode] = true;
    habits->is_in_text = device->screen.marks.has_just_wrapped = false;
    if (is_new && habits->other_model)
        look_for_other_model(device);
    habits->mover =
        action == DO_POSITION || action == DO_HOME || action == DO_CLEAR ? command->opcode : 0;
    if (habits->question_marks)
        withdraw(device, HINT_PREFIX_REPLACED, 0);
    if (action == DO_DEFINE_GLYPH || action == DO_SAVE_GLYPH || action == DO_SAVE_STARTUP_GLYPH ||
        action == DO_SAVE_OR_DEFINE_GLYPH)
        check_glyph_rows(device, item);
    if (action == DO_DEFINE_GLYPH)
        define_glyphs(device, 1U << item->bytes[COMMAND_HEAD] % CUSTOM_GLYPHS);
    else if (action >= DO_LOAD_BANK && action <= DO_INIT_LARGE_DIGITS)
        watch_glyphs(device, command->opcode);
    else if (action == DO_READ_FAN)
        pace_see_fan(device, item->bytes[COMMAND_HEAD] - 1);
}

/* The screen and the port */

void hints_see_clears(struct device *device)
{
    struct habits *habits = &device->diagnosis.habits;
    struct screen_marks *marks = &device->screen.marks;
    if (device->now - habits->cleared_at > LONGEST_FLICKER_GAP || habits->unanswered_keys)
        marks->alike_clears = 0;
    habits->unanswered_keys -= habits->unanswered_keys > 0;
    habits->cleared_at = device->now;
    habits->clears = marks->clears;
    if (marks->alike_clears >= FLICKERING_CLEARS)
        warning_say(
            hint(device, HINT_FLICKER, 0, device->item_offset),
            "The host keeps clearing the screen and painting much the same again. A module is "
            "blank after each clear until the text has crossed the line, so it flickers. Send FE "
            "48 or FE 47 instead, and write over the old text, padded with blanks.");
}

/* A menu may well be painted afresh for each key. */
void hints_see_key(struct device *device)
{
    int *keys = &device->diagnosis.habits.unanswered_keys;
    *keys += *keys < MOST_UNANSWERED_KEYS;
}

void hints_see_serial(struct device *device)
{
    if (warnings_include(&device->hints, HINT_WRONG_INTERFACE))
        return;
    warning_say(hint(device, HINT_WRONG_INTERFACE, 0, device->receiver.offset),
                "Bytes came over the serial line while the module is jumpered for I2C. orbemu "
                "takes them, but a module would not hear them. Send them over I2C, or leave out "
                "--i2c and --jumper i2c.");
}

void hints_see_flush(struct device *device, int64_t offset)
{
    warning_say(hint(device, HINT_OUTPUT_FLUSHED, 0, offset),
                "The host flushed its output on a plain pty, which drops what orbemu has not read "
                "yet; a UART would have sent that. If bytes are missing, have it call "
                "tcdrain instead. A true port loses nothing; the manual's page on connecting says "
                "which hosts get one.");
}
