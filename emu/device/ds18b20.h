/* A DS18B20 thermometer as its data sheet describes it, one time slot at a time. In each slot the
 * bus asks every sensor for its output, then tells each what the wired-AND of them all was. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { ROM_SIZE = 8, SCRATCHPAD_SIZE = 9, DS18B20_FAMILY = 0x28, SIXTEENTHS = 16 };

enum sensor_phase {
    SENSOR_IDLE,
    SENSOR_ROM_COMMAND,
    SENSOR_READ_ROM,
    SENSOR_MATCH_ROM,
    SENSOR_SEARCH_ROM,
    SENSOR_FUNCTION_COMMAND,
    SENSOR_READ_SCRATCHPAD,
    SENSOR_WRITE_SCRATCHPAD,
    SENSOR_CONVERTING,
};

struct ds18b20 {
    uint8_t rom[ROM_SIZE];
    int temperature;   /* of its surroundings, in sixteenths of a degree Celsius */
    uint8_t eeprom[3]; /* the two alarm limits and the configuration */
    uint8_t scratchpad[SCRATCHPAD_SIZE];
    bool alarm;
    bool takes_time; /* conversions last as long as the data sheet's longest */
    int64_t converted_at;
    enum sensor_phase phase;
    int slot; /* within the phase */
    uint8_t incoming;
};

/* The Dallas CRC8. Over bytes that end in their own CRC it is 0. */
uint8_t crc8(const uint8_t *bytes, int count);

void ds18b20_init(struct ds18b20 *sensor, const uint8_t rom[ROM_SIZE], int temperature);
void ds18b20_power_up(struct ds18b20 *sensor);
void ds18b20_reset(struct ds18b20 *sensor);

/* Finishes a conversion that is due. */
void ds18b20_catch_up(struct ds18b20 *sensor, int64_t now);

bool ds18b20_output(const struct ds18b20 *sensor);
void ds18b20_input(struct ds18b20 *sensor, bool bit, int64_t now);
