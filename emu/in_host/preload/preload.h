/* liborbemu-preload.so runs inside the host, where LD_PRELOAD puts our versions of some C library
 * functions in front of the real ones. Each looks at its arguments, and calls the real function
 * unchanged unless they concern a module or the time. The library has three jobs.
 *
 * It makes the pty a true serial port (serial.c, descriptors.c). A pty forgets parity, has no modem
 * lines, and drains at once, so hosts would pass here that fail on hardware. Reads and writes still
 * go straight to the pty and cost nothing extra. A call that must come in order with the bytes,
 * such as a change of rate, first waits for the emulator to have read them.
 *
 * It shows the module at the paths of --as and --i2c (locate.c, and the wrappers in opening.c,
 * paths.c and listing.c), for hosts whose path is built in. An I2C descriptor can be neither read
 * nor written. The calls that fail on it are carried out over the control socket (i2c_dev.c). A
 * descriptor of either kind says itself what it is, so it may be duplicated and inherited.
 *
 * It gives the host the scenario's time (time/clock.h).
 *
 * The emulator tells it about the modules through the environment (modules.c). A static program has
 * no C library to stand in front of, so a supervisor catches its system calls (supervisor.c).
 *
 * It is loaded into every child of the host, so it uses only what both glibc and musl have. */
#pragma once

#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "emu/in_host/preload/locate.h"

/* Begins our version of a C library function. Its symbol is named here, so that no header can
 * rename or redeclare it. */
#define WRAP(type, name, parameters)                                                               \
    __attribute__((unused)) static void *_Atomic next_##name;                                      \
    __attribute__((visibility("default"))) type wrap_##name parameters __asm__(#name);             \
    type wrap_##name parameters

/* The function that the host would have called; NULL if its C library has none. */
#define NEXT(name) ((__typeof__(&wrap_##name))find_next(&next_##name, #name))

/* A host that looks a function up may find ours where its C library has none. */
#define CALL_NEXT(name, failure, ...)                                                              \
    (NEXT(name) ? NEXT(name)(__VA_ARGS__) : (errno = ENOSYS, failure))

/* How many calls of dlsym we are in. It may call free, a sanitizer's free may read the time, and a
 * second dlsym from there would free the same memory again. */
extern atomic_int lookups_in_progress;

static inline void *find_next(void *_Atomic *found, const char *name)
{
    if (!*found) {
        lookups_in_progress++;
        *found = dlsym(RTLD_NEXT, name);
        lookups_in_progress--;
    }
    return *found;
}

enum { LONGEST_I2C_MESSAGE = 8192 };

/* serial.c */
const struct known_module *serial_module(int fd);
void serial_note_open(const struct known_module *module, int fd);
void serial_before_close(int fd);
int serial_flush(int fd, bool input_too);

/* Around a change of settings. `flags` are the control flags that the host asks for. */
unsigned serial_before_set(const struct known_module *module, unsigned flags, bool drains);
void serial_after_set(const struct known_module *module, int fd, unsigned flags);

/* The control flags that the host asked for, given the pty's. */
unsigned serial_flags(const struct known_module *module, unsigned flags);

/* These return true if they have dealt with the call, and then set `result`. */
typedef int ioctl_function(int fd, unsigned long request, ...);
bool serial_ioctl(int fd, unsigned request, void *argument, ioctl_function *next, int *result);

/* i2c_dev.c. They are for a call that has just failed. */
bool i2c_dev_ioctl(int fd, unsigned long request, void *argument, int *result);
bool i2c_dev_transfer(int fd, bool reading, void *bytes, size_t count, ssize_t *result);

/* i2c_bus.c. Keeps other processes off the bus until the descriptor that it returns is closed. */
int i2c_bus_lock(const char *bus);

/* One message, to a 7-bit address. Returns 0 or an errno. */
int i2c_bus_transfer(const char *bus, unsigned address, bool reading, uint8_t *bytes, size_t count);
