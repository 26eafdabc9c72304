/* A bus is all the emulators that were started with its number. Their answers have a fixed form,
 * which is why a search for a key can stand in for a JSON parser here. */
#include "emu/in_host/preload/preload.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

enum { LINE_SIZE = 3 * LONGEST_I2C_MESSAGE + 128 };

struct exchange {
    char step[LINE_SIZE], answer[LINE_SIZE];
};

/* The outermost emulator is the one that every process on the bus knows. */
int i2c_bus_lock(const char *bus)
{
    const char *folder = "";
    for (const struct known_module *module = modules(); module->path; module++)
        folder = strcmp(module->path, bus) == 0 ? module->folder : folder;
    const int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (lock >= 0 && flock(lock, LOCK_EX) != 0 && errno == EINTR)
        continue;
    return lock;
}

static bool ask(const struct known_module *module, struct exchange *exchange)
{
    return module_ask(module, exchange->step, exchange->answer, sizeof exchange->answer) &&
           strstr(exchange->answer, "\"nak\":null");
}

static void write_step(struct exchange *exchange, unsigned address, bool reading,
                       const uint8_t *bytes, size_t count)
{
    char *end = exchange->step;
    if (reading)
        snprintf(end, LINE_SIZE, "i2c read %u %zu", 2 * address + 1, count);
    else
        end += snprintf(end, LINE_SIZE, "i2c write %u hex", 2 * address);
    for (size_t i = 0; !reading && i < count; i++)
        end += snprintf(end, 4, " %02X", bytes[i]);
}

/* A newer glibc links strtoul under a name that musl lacks, so we do without it. */
static unsigned hex_value(char digit)
{
    return (unsigned)(digit <= '9' ? digit - '0' : digit - 'A' + 10);
}

/* The bus is a wired AND, which shows if two modules have one address. */
static void add_bytes_read(const char *answer, uint8_t *bytes, size_t count)
{
    static const char key[] = "\"read\":\"";
    const char *found = strstr(answer, key);
    const char *pairs = found ? found + strlen(key) : "";
    const size_t length = strcspn(pairs, "\"");
    for (size_t i = 0; i < count && 3 * i + 1 < length; i++)
        bytes[i] &= (uint8_t)(hex_value(pairs[3 * i]) << 4 | hex_value(pairs[3 * i + 1]));
}

/* Returns a bit for each module that has the address, and sets one for each that is on the bus. */
static uint32_t probe(const char *bus, unsigned address, struct exchange *exchange,
                      uint32_t *on_bus)
{
    uint32_t answering = 0;
    snprintf(exchange->step, LINE_SIZE, "i2c probe %u", 2 * address);
    for (int i = 0; modules()[i].path; i++) {
        if (strcmp(modules()[i].path, bus) == 0) {
            *on_bus |= 1U << i;
            answering |= (uint32_t)ask(&modules()[i], exchange) << i;
        }
    }
    return answering;
}

/* The kernel's fault codes give ENXIO for an address that is not acknowledged; adapters give EIO
 * for a byte that is not. */
int i2c_bus_transfer(const char *bus, unsigned address, bool reading, uint8_t *bytes, size_t count)
{
    struct exchange *exchange = malloc(sizeof *exchange);
    if (!exchange)
        return ENOMEM;
    uint32_t on_bus = 0;
    const uint32_t answering = probe(bus, address, exchange, &on_bus);
    /* A message that nobody takes goes to all, so that each can warn; but a scan is no fault. */
    const bool may_be_scan = count == 0 || (reading && count == 1);
    const uint32_t hearers = count == 0 ? 0 : answering || may_be_scan ? answering : on_bus;
    bool taken = count == 0;
    write_step(exchange, address, reading, bytes, count);
    if (reading && answering && count)
        memset(bytes, 0xFF, count);
    for (int i = 0; i < MOST_MODULES; i++) {
        if (!(hearers & 1U << i) || !ask(&modules()[i], exchange))
            continue;
        taken = true;
        add_bytes_read(exchange->answer, bytes, reading ? count : 0);
    }
    free(exchange);
    return !answering ? ENXIO : taken ? 0 : EIO;
}
