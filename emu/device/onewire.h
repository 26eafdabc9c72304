/* The 1-Wire bus, and the bridge that turns FE C8 into time slots and the result into packets. */
#pragma once

#include <stddef.h>

#include "emu/base/problem.h"
#include "emu/device/ds18b20.h"

enum { MAX_SENSORS = 32, SEARCH_PACKET_SIZE = 14, ROOM_TEMPERATURE = 25 * SIXTEENTHS };

struct onewire {
    struct ds18b20 sensors[MAX_SENSORS]; /* in the order that a search finds them */
    int count;
};

struct packets {
    uint8_t bytes[MAX_SENSORS * SEARCH_PACKET_SIZE];
    size_t length;
};

/* Reads 16 hex digits in bus order. The CRC is taken as given, so that a bad one can be tested. */
bool onewire_parse_rom(const char *text, uint8_t rom[ROM_SIZE], struct problem *problem);

/* Reads degrees Celsius, and gives sixteenths. */
bool onewire_parse_celsius(const char *text, int *temperature, struct problem *problem);

/* A valid ROM that no sensor on the bus has. */
void onewire_unused_rom(struct onewire *bus, uint8_t rom[ROM_SIZE]);

bool onewire_add(struct onewire *bus, const uint8_t rom[ROM_SIZE], int temperature,
                 struct problem *problem);
bool onewire_set(struct onewire *bus, const uint8_t rom[ROM_SIZE], int temperature, int64_t now,
                 struct problem *problem);
bool onewire_remove(struct onewire *bus, const uint8_t rom[ROM_SIZE], struct problem *problem);

/* Runs the parameters of FE C8 and fills in the answer. */
void onewire_command(struct onewire *bus, const uint8_t *parameters, int64_t now, bool real_timing,
                     struct packets *answer);
