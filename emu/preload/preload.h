/* liborbemu-preload.so shows a host the module at a device path of its choice.
 *
 * A serial path is swapped for the pty's, so the descriptor is a real terminal and only what a pty
 * lacks is emulated. An I2C bus is a descriptor that can be neither read nor written: the calls
 * that fail on it are then carried out over the control socket. Either way the descriptor itself
 * says what it is, so it may be duplicated and inherited, and every other one passes straight
 * through.
 *
 * It is loaded into every child of the host, so it needs only libc. */
#pragma once

#include <dlfcn.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define EXPORTED __attribute__((visibility("default")))

/* Defines next_NAME(), which gives the function of that name that the host would have called. */
#define NEXT(name)                                                                                 \
    static __typeof__(&(name)) next_##name(void)                                                   \
    {                                                                                              \
        static void *_Atomic found;                                                                \
        if (!found)                                                                                \
            found = dlsym(RTLD_NEXT, #name);                                                       \
        return (__typeof__(&(name)))found;                                                         \
    }

enum { MOST_MODULES = 32, LONGEST_I2C_MESSAGE = 8192 };

struct module {
    const char *path;    /* where the host looks for it */
    const char *pty;     /* NULL for an I2C bus */
    const char *control; /* its emulator's socket */
    const char *folder;  /* its emulator's own, whose lock is the I2C bus's */
};

/* modules.c: what the emulators have put in the environment. The list ends with a NULL path. */
const struct module *modules(void);
const struct module *module_at(int folder, const char *path);

/* Runs a step and leaves the answer's line in `answer`. False if the emulator has gone. */
bool module_ask(const struct module *module, const char *step, char *answer, size_t size);

/* serial.c */
const struct module *serial_module(int fd);
void serial_drain(const struct module *module);

/* These return true if they have dealt with the call, and then set `result`. */
typedef int ioctl_function(int fd, unsigned long request, ...);
bool serial_ioctl(int fd, unsigned long request, void *argument, ioctl_function *next, int *result);

/* i2c_dev.c. The others are for a call that has just failed. */
int i2c_dev_open(const struct module *module, int flags);
bool i2c_dev_ioctl(int fd, unsigned long request, void *argument, int *result);
bool i2c_dev_transfer(int fd, bool reading, void *bytes, size_t count, ssize_t *result);

/* i2c_bus.c. Keeps other processes off the bus until the descriptor that it returns is closed. */
int i2c_bus_lock(const char *bus);

/* One message, to a 7-bit address. Returns 0 or an errno. */
int i2c_bus_transfer(const char *bus, unsigned address, bool reading, uint8_t *bytes, size_t count);
