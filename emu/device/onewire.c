#include "emu/device/onewire.h"

#include <string.h>

#include "emu/base/number.h"
#include "protocol/command.h"

enum { FLAG_RESET = 1, FLAG_CHECK_CRC = 2, FLAG_ADD_CRC = 8 };
enum { NO_ERROR, ERROR_UNKNOWN_COMMAND, ERROR_NO_DEVICES };
enum { MORE_FOLLOWS = 0x80, MOST_DATA = 32 };

bool onewire_parse_rom(const char *text, uint8_t rom[ROM_SIZE], struct problem *problem)
{
    const size_t digits = (size_t)2 * ROM_SIZE;
    if (strlen(text) != digits || strspn(text, "0123456789abcdefABCDEF") != digits)
        return FAIL(problem,
                    "\"%.40s\" is not a ROM; write 16 hex digits in bus order, such as "
                    "2801000000000029",
                    text);
    for (size_t i = 0; i < ROM_SIZE; i++)
        rom[i] = (uint8_t)hex_pair(text + 2 * i);
    if (rom[0] != DS18B20_FAMILY)
        return FAIL(problem, "a DS18B20's ROM starts with its family code 28, and %s does not%s",
                    text, rom[ROM_SIZE - 1] == DS18B20_FAMILY ? "; reverse its bytes" : "");
    return true;
}

/* By hand, since strtod follows the locale of whatever program holds the library. */
bool onewire_parse_celsius(const char *text, int *temperature, struct problem *problem)
{
    const char *at = text + (text[0] == '-' || text[0] == '+');
    const size_t whole = strspn(at, "0123456789");
    const char *fraction = at + whole + (at[whole] == '.');
    const size_t decimals = strspn(fraction, "0123456789");
    if (whole == 0 || whole > 4 || fraction[decimals] != '\0')
        return FAIL(problem, "\"%.40s\" is not a temperature; write Celsius, such as -10.5", text);
    int64_t millionths = 0;
    for (size_t i = 0; i < whole + 6; i++) {
        const bool given = i < whole + decimals;
        millionths = millionths * 10 + (given ? at[i + (i >= whole)] - '0' : 0);
    }
    const int size = (int)((millionths * SIXTEENTHS + 500000) / 1000000);
    *temperature = text[0] == '-' ? -size : size;
    if (*temperature < -55 * SIXTEENTHS || *temperature > 125 * SIXTEENTHS)
        return FAIL(problem, "%.40s is outside the DS18B20's range of -55 to 125 Celsius", text);
    return true;
}

static struct ds18b20 *find_sensor(struct onewire *bus, const uint8_t rom[ROM_SIZE])
{
    for (int i = 0; i < bus->count; i++)
        if (memcmp(bus->sensors[i].rom, rom, ROM_SIZE) == 0)
            return &bus->sensors[i];
    return NULL;
}

void onewire_unused_rom(struct onewire *bus, uint8_t rom[ROM_SIZE])
{
    memset(rom, 0, ROM_SIZE);
    rom[0] = DS18B20_FAMILY;
    do {
        rom[1]++;
        rom[ROM_SIZE - 1] = crc8(rom, ROM_SIZE - 1);
    } while (find_sensor(bus, rom));
}

/* A search walks the bits from the lowest, and takes the 0 branch first. */
static bool is_found_before(const uint8_t a[ROM_SIZE], const uint8_t b[ROM_SIZE])
{
    for (int i = 0; i < ROM_SIZE; i++) {
        const int difference = a[i] ^ b[i];
        if (difference)
            return (a[i] & difference & -difference) == 0;
    }
    return false;
}

bool onewire_add(struct onewire *bus, const uint8_t rom[ROM_SIZE], int temperature,
                 struct problem *problem)
{
    if (find_sensor(bus, rom))
        return FAIL(problem, "a sensor with that ROM is already on the bus");
    if (bus->count == MAX_SENSORS)
        return FAIL(problem, "the bus already has the limit of %d sensors", MAX_SENSORS);
    int position = bus->count++;
    for (; position > 0 && is_found_before(rom, bus->sensors[position - 1].rom); position--)
        bus->sensors[position] = bus->sensors[position - 1];
    ds18b20_init(&bus->sensors[position], rom, temperature);
    return true;
}

bool onewire_set(struct onewire *bus, const uint8_t rom[ROM_SIZE], int temperature, int64_t now,
                 struct problem *problem)
{
    struct ds18b20 *sensor = find_sensor(bus, rom);
    if (!sensor)
        return FAIL(problem, "no sensor with that ROM is on the bus; add it first");
    ds18b20_catch_up(sensor, now);
    sensor->temperature = temperature;
    return true;
}

bool onewire_remove(struct onewire *bus, const uint8_t rom[ROM_SIZE], struct problem *problem)
{
    struct ds18b20 *sensor = find_sensor(bus, rom);
    if (!sensor)
        return FAIL(problem, "no sensor with that ROM is on the bus");
    const struct ds18b20 *end = &bus->sensors[--bus->count];
    memmove(sensor, sensor + 1, (size_t)(end - sensor) * sizeof *sensor);
    return true;
}

/* The master reads by writing a 1, which any sensor may pull down. */
static bool time_slot(struct onewire *bus, bool bit, int64_t now)
{
    for (int i = 0; i < bus->count; i++)
        bit = bit && ds18b20_output(&bus->sensors[i]);
    for (int i = 0; i < bus->count; i++)
        ds18b20_input(&bus->sensors[i], bit, now);
    return bit;
}

static void send_bits(struct onewire *bus, const uint8_t *bytes, int bits, int64_t now)
{
    for (int i = 0; i < bits; i++)
        time_slot(bus, bytes[i / 8] >> (i % 8) & 1, now);
}

static void add_packet(struct packets *answer, const uint8_t *data, int length, bool more)
{
    const uint8_t head[] = {0x23, 0x2A, (uint8_t)(length | (more ? MORE_FOLLOWS : 0)), 0x31};
    memcpy(answer->bytes + answer->length, head, sizeof head);
    memcpy(answer->bytes + answer->length + sizeof head, data, (size_t)length);
    answer->length += sizeof head + (size_t)length;
}

static void add_error(struct packets *answer, uint8_t error)
{
    add_packet(answer, &error, 1, false);
}

static void search(struct onewire *bus, struct packets *answer)
{
    for (int i = 0; i < bus->count; i++) {
        uint8_t data[ROM_SIZE + 2] = {NO_ERROR};
        memcpy(data + 1, bus->sensors[i].rom, ROM_SIZE);
        data[ROM_SIZE + 1] = crc8(data + 1, ROM_SIZE);
        add_packet(answer, data, sizeof data, i + 1 < bus->count);
        bus->sensors[i].phase = SENSOR_IDLE;
    }
}

static void transact(struct onewire *bus, const uint8_t *parameters, int64_t now,
                     struct packets *answer)
{
    const uint8_t flags = parameters[0];
    const int send_count = parameters[1];
    const int receive_count = parameters[2];
    for (int i = 0; i < bus->count && (flags & FLAG_RESET); i++)
        ds18b20_reset(&bus->sensors[i]);
    send_bits(bus, parameters + 3, send_count, now);
    const uint8_t sent_crc = crc8(parameters + 3, (send_count + 7) / 8);
    send_bits(bus, &sent_crc, flags & FLAG_ADD_CRC ? 8 : 0, now);

    uint8_t data[MOST_DATA + 2] = {NO_ERROR};
    for (int i = 0; i < receive_count; i++)
        data[1 + i / 8] |= (uint8_t)(time_slot(bus, true, now) << (i % 8));
    const int received = (receive_count + 7) / 8;
    data[1 + received] = flags & FLAG_CHECK_CRC ? crc8(data + 1, received) : 0;
    add_packet(answer, data, received + 2, false);
}

void onewire_command(struct onewire *bus, const uint8_t *parameters, int64_t now, bool real_timing,
                     struct packets *answer)
{
    const bool searches = parameters[0] == ONEWIRE_SEARCH;
    answer->length = 0;
    for (int i = 0; i < bus->count; i++) {
        bus->sensors[i].takes_time = real_timing;
        ds18b20_catch_up(&bus->sensors[i], now);
    }
    if (!searches && parameters[0] != ONEWIRE_TRANSACTION)
        add_error(answer, ERROR_UNKNOWN_COMMAND);
    else if (bus->count == 0 && (searches || (parameters[1] & FLAG_RESET)))
        add_error(answer, ERROR_NO_DEVICES);
    else if (searches)
        search(bus, answer);
    else
        transact(bus, parameters + 1, now, answer);
}
