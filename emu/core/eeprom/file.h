/* Keeps the non-volatile memory in a file: locked against other emulators, replaced in one step,
 * and flushed to the disk. Saves are gathered, and written after a moment or when asked for. */
#pragma once

#include "emu/base/machine_time.h"
#include "emu/core/eeprom/format.h"

/* A zeroed one is closed. */
struct eeprom_file {
    const struct model *model;
    char *path, *folder, *draft;
    int locked;              /* the file that is at `path` now */
    struct machine_time due; /* of the next write; NO_DEADLINE while there is nothing to write */
    bool was_overwritten;    /* since it could not be replaced */
    bool failed;             /* some write has */
    bool behind;             /* the latest write has */
};

/* Reads a file that is never written, and may be in use. */
bool eeprom_load(const char *path, const struct device_options *options, struct memory *memory,
                 struct problem *problem);

/* Locks and reads the file, or creates it. */
bool eeprom_file_open(struct eeprom_file *file, const char *path,
                      const struct device_options *options, struct memory *memory,
                      struct problem *problem);
void eeprom_file_schedule(struct eeprom_file *file);

/* Writes if a write is scheduled. A failure is reported on standard error and noted in `failed`,
 * and the write stays scheduled. */
void eeprom_file_flush(struct eeprom_file *file, const struct memory *memory);
void eeprom_file_close(struct eeprom_file *file, const struct memory *memory);
