/* The firmware saves the splash's cell at column j and row i at address 2 + 40 j + i, and the banks
 * from 110 on. We keep the two apart, as the EEPROM file does, and write each byte to both. */
#include "emu/device/backpack.h"

#include <stddef.h>
#include <string.h>

#include "emu/base/number.h"
#include "protocol/command.h"

enum { SPLASH_ADDRESS = 2, SPLASH_COLUMN_STEP = 40, BANKS_ADDRESS = 110, EEPROM_SIZE = 512 };
enum { BANK_SIZE = CUSTOM_GLYPHS * GLYPH_HEIGHT, ERASED = 0xFF };

static void write_factory_splash(const struct model *model, uint8_t cells[MAX_COLUMNS * MAX_ROWS])
{
    static const char *const rows[] = {"USB/Serial LCD", "Adafruit.com"};
    memset(cells, ' ', (size_t)MAX_COLUMNS * MAX_ROWS);
    for (int row = 0; row < COUNT_OF(rows); row++)
        memcpy(cells + (ptrdiff_t)row * model->columns, rows[row], strlen(rows[row]));
}

void backpack_init_memory(struct memory *memory, const struct model *model)
{
    memory->settings.baud = 9600;
    memset(memory->settings.gpos, true, (size_t)model->firmware->gpos);
    memset(memory->banks, GLYPH_ROW_MASK, sizeof memory->banks);
    write_factory_splash(model, memory->startup_screen);
}

/* The factory's splash is in the firmware and not in the EEPROM, so nothing can spoil it. */
static bool has_saved_splash(const struct memory *memory, const struct model *model)
{
    uint8_t factory[MAX_COLUMNS * MAX_ROWS];
    write_factory_splash(model, factory);
    return memcmp(memory->startup_screen, factory, sizeof factory) != 0;
}

void backpack_load_splash(const struct memory *memory, const struct model *model,
                          uint8_t cells[MAX_COLUMNS * MAX_ROWS])
{
    memcpy(cells, memory->startup_screen, sizeof memory->startup_screen);
    if (cells[0] == ERASED)
        write_factory_splash(model, cells);
}

/* The last columns lie past the end of the chip's EEPROM, whose addresses go round. */
static int splash_address(int column, int row)
{
    return (SPLASH_ADDRESS + SPLASH_COLUMN_STEP * column + row) % EEPROM_SIZE;
}

static void write_to_banks(struct memory *memory, int address, uint8_t byte)
{
    const int index = address - BANKS_ADDRESS;
    if (index >= 0 && index < GLYPH_BANKS * BANK_SIZE)
        memory->banks[index / BANK_SIZE]
            .rows[index % BANK_SIZE / GLYPH_HEIGHT][index % GLYPH_HEIGHT] = byte & GLYPH_ROW_MASK;
}

static void write_to_splash(struct memory *memory, const struct model *model, int address,
                            uint8_t byte)
{
    for (int i = 0; i < model->columns * model->rows; i++)
        if (splash_address(i % model->columns, i / model->columns) == address)
            memory->startup_screen[i] = byte;
}

void backpack_store_splash(struct memory *memory, const struct model *model,
                           const struct settings *live, const uint8_t *cells)
{
    const int count = (int)earlier((int64_t)live->width * live->height, MOST_CELLS);
    if (!has_saved_splash(memory, model))
        memset(memory->startup_screen, ERASED, (size_t)model->columns * (size_t)model->rows);
    for (int i = 0; i < count; i++) {
        const int address = splash_address(i % live->width, i / live->width);
        write_to_splash(memory, model, address, cells[i]);
        write_to_banks(memory, address, cells[i]);
    }
}

/* The firmware does not check the slot, so one above 7 runs on into the next bank. */
void backpack_store_glyph(struct memory *memory, const struct model *model, int bank,
                          const uint8_t *slot_and_rows)
{
    const int first = BANKS_ADDRESS + bank * BANK_SIZE + slot_and_rows[0] * GLYPH_HEIGHT;
    const bool spoils_splash = has_saved_splash(memory, model);
    for (int y = 0; y < GLYPH_HEIGHT; y++) {
        const int address = (first + y) % EEPROM_SIZE;
        write_to_banks(memory, address, slot_and_rows[1 + y]);
        if (spoils_splash)
            write_to_splash(memory, model, address, slot_and_rows[1 + y]);
    }
}
