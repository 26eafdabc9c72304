#include "emu/device/ds18b20.h"

#include <string.h>

#include "emu/base/number.h"

enum {
    PAD_LOW,
    PAD_HIGH,
    PAD_ALARM_HIGH,
    PAD_ALARM_LOW,
    PAD_CONFIGURATION,
    PAD_REMAINDER = 6,
    PAD_CRC = 8
};

enum {
    READ_ROM = 0x33,
    MATCH_ROM = 0x55,
    SKIP_ROM = 0xCC,
    SEARCH_ROM = 0xF0,
    ALARM_SEARCH = 0xEC,
    CONVERT_T = 0x44,
    WRITE_SCRATCHPAD = 0x4E,
    READ_SCRATCHPAD = 0xBE,
    COPY_SCRATCHPAD = 0x48,
    RECALL_EEPROM = 0xB8,
};

enum { ROM_BITS = ROM_SIZE * 8, SLOTS_PER_SEARCH_BIT = 3 };

uint8_t crc8(const uint8_t *bytes, int count)
{
    unsigned crc = 0;
    for (int i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0x8C : 0);
    }
    return (uint8_t)crc;
}

static void seal(struct ds18b20 *sensor)
{
    sensor->scratchpad[PAD_CRC] = crc8(sensor->scratchpad, PAD_CRC);
}

static void enter(struct ds18b20 *sensor, enum sensor_phase phase)
{
    sensor->phase = phase;
    sensor->slot = 0;
}

static void recall(struct ds18b20 *sensor)
{
    memcpy(sensor->scratchpad + PAD_ALARM_HIGH, sensor->eeprom, sizeof sensor->eeprom);
    seal(sensor);
}

void ds18b20_init(struct ds18b20 *sensor, const uint8_t rom[ROM_SIZE], int temperature)
{
    *sensor = (struct ds18b20){.temperature = temperature, .eeprom = {0x4B, 0x46, 0x7F}};
    memcpy(sensor->rom, rom, ROM_SIZE);
    ds18b20_power_up(sensor);
}

void ds18b20_power_up(struct ds18b20 *sensor)
{
    static const uint8_t at_85_degrees[SCRATCHPAD_SIZE] = {0x50, 0x05, 0, 0, 0, 0xFF, 0x0C, 0x10};
    memcpy(sensor->scratchpad, at_85_degrees, SCRATCHPAD_SIZE);
    recall(sensor);
    sensor->alarm = false;
    sensor->converted_at = NEVER;
    enter(sensor, SENSOR_IDLE);
}

void ds18b20_reset(struct ds18b20 *sensor)
{
    enter(sensor, SENSOR_ROM_COMMAND);
}

/* 0 at 12 bits of resolution, up to 3 at 9 bits. */
static int dropped_bits(const struct ds18b20 *sensor)
{
    return 3 - (sensor->scratchpad[PAD_CONFIGURATION] >> 5);
}

static int as_signed(uint8_t byte)
{
    return byte < 0x80 ? byte : byte - 0x100;
}

void ds18b20_catch_up(struct ds18b20 *sensor, int64_t now)
{
    if (sensor->converted_at > now)
        return;
    uint8_t *pad = sensor->scratchpad;
    const unsigned reading = (unsigned)sensor->temperature & (~0U << dropped_bits(sensor));
    const int degrees = as_signed((uint8_t)(reading >> 4));
    pad[PAD_LOW] = (uint8_t)reading;
    pad[PAD_HIGH] = (uint8_t)(reading >> 8);
    pad[PAD_REMAINDER] = (uint8_t)(0x10 - (reading & 0x0F));
    seal(sensor);
    sensor->alarm =
        degrees >= as_signed(pad[PAD_ALARM_HIGH]) || degrees <= as_signed(pad[PAD_ALARM_LOW]);
    sensor->converted_at = NEVER;
}

static bool bit_of(const uint8_t *bytes, int index)
{
    return bytes[index / 8] >> (index % 8) & 1;
}

bool ds18b20_output(const struct ds18b20 *sensor)
{
    const int slot = sensor->slot;
    switch (sensor->phase) {
    case SENSOR_READ_ROM:
        return bit_of(sensor->rom, slot);
    case SENSOR_SEARCH_ROM: /* a ROM bit, its complement, then the master's choice */
        return slot % SLOTS_PER_SEARCH_BIT == 2 ||
               bit_of(sensor->rom, slot / SLOTS_PER_SEARCH_BIT) != slot % SLOTS_PER_SEARCH_BIT;
    case SENSOR_READ_SCRATCHPAD:
        return bit_of(sensor->scratchpad, slot);
    case SENSOR_CONVERTING:
        return sensor->converted_at == NEVER;
    default: /* which also answers Read Power Supply with "external" */
        return true;
    }
}

static void obey_rom_command(struct ds18b20 *sensor, uint8_t command)
{
    if (command == SEARCH_ROM || (command == ALARM_SEARCH && sensor->alarm))
        enter(sensor, SENSOR_SEARCH_ROM);
    else if (command == READ_ROM)
        enter(sensor, SENSOR_READ_ROM);
    else if (command == MATCH_ROM)
        enter(sensor, SENSOR_MATCH_ROM);
    else
        enter(sensor, command == SKIP_ROM ? SENSOR_FUNCTION_COMMAND : SENSOR_IDLE);
}

static void obey_function_command(struct ds18b20 *sensor, uint8_t command, int64_t now)
{
    enter(sensor, SENSOR_IDLE);
    if (command == CONVERT_T) {
        const int64_t longest = (750 * MILLISECOND) >> dropped_bits(sensor);
        sensor->converted_at = now + (sensor->takes_time ? longest : 0);
        ds18b20_catch_up(sensor, now);
        enter(sensor, SENSOR_CONVERTING);
    } else if (command == READ_SCRATCHPAD) {
        enter(sensor, SENSOR_READ_SCRATCHPAD);
    } else if (command == WRITE_SCRATCHPAD) {
        enter(sensor, SENSOR_WRITE_SCRATCHPAD);
    } else if (command == COPY_SCRATCHPAD) {
        memcpy(sensor->eeprom, sensor->scratchpad + PAD_ALARM_HIGH, sizeof sensor->eeprom);
    } else if (command == RECALL_EEPROM) {
        recall(sensor);
    }
}

static void write_scratchpad(struct ds18b20 *sensor, int index, uint8_t byte)
{
    const bool last = PAD_ALARM_HIGH + index == PAD_CONFIGURATION;
    sensor->scratchpad[PAD_ALARM_HIGH + index] = last ? (byte & 0x60) | 0x1F : byte;
    seal(sensor);
    if (last)
        enter(sensor, SENSOR_IDLE);
}

static void take_byte(struct ds18b20 *sensor, int64_t now)
{
    if (sensor->phase == SENSOR_ROM_COMMAND)
        obey_rom_command(sensor, sensor->incoming);
    else if (sensor->phase == SENSOR_FUNCTION_COMMAND)
        obey_function_command(sensor, sensor->incoming, now);
    else if (sensor->phase == SENSOR_WRITE_SCRATCHPAD)
        write_scratchpad(sensor, sensor->slot / 8 - 1, sensor->incoming);
    else if (sensor->phase == SENSOR_READ_ROM && sensor->slot == ROM_BITS)
        enter(sensor, SENSOR_FUNCTION_COMMAND);
    else if (sensor->phase == SENSOR_READ_SCRATCHPAD && sensor->slot == SCRATCHPAD_SIZE * 8)
        enter(sensor, SENSOR_IDLE);
}

/* Stays selected for as long as the master's bits are its own. */
static void compare_rom_bit(struct ds18b20 *sensor, int index, bool bit, enum sensor_phase after)
{
    if (bit != bit_of(sensor->rom, index))
        enter(sensor, SENSOR_IDLE);
    else if (index == ROM_BITS - 1)
        enter(sensor, after);
}

void ds18b20_input(struct ds18b20 *sensor, bool bit, int64_t now)
{
    if (sensor->phase == SENSOR_IDLE || sensor->phase == SENSOR_CONVERTING)
        return;
    const int slot = sensor->slot++;
    sensor->incoming = (uint8_t)(sensor->incoming >> 1 | (bit ? 0x80 : 0));
    if (sensor->phase == SENSOR_MATCH_ROM)
        compare_rom_bit(sensor, slot, bit, SENSOR_FUNCTION_COMMAND);
    else if (sensor->phase == SENSOR_SEARCH_ROM && slot % SLOTS_PER_SEARCH_BIT == 2)
        compare_rom_bit(sensor, slot / SLOTS_PER_SEARCH_BIT, bit, SENSOR_IDLE);
    else if (sensor->slot % 8 == 0)
        take_byte(sensor, now);
}
