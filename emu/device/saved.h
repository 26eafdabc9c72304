/* The parts of the non-volatile memory by name, for the EEPROM file and for --set. */
#pragma once

#include "emu/base/suggest.h"
#include "emu/device/memory.h"

/* Those before FIRST_COMPOUND are plain: one number holds them. */
enum saved_kind {
    SAVED_SWITCH,
    SAVED_BYTE,
    SAVED_BAUD,
    SAVED_COUNT,
    SAVED_REPEAT,
    FIRST_COMPOUND,
    SAVED_SERIAL = FIRST_COMPOUND,
    SAVED_IDENTITY,
    SAVED_GPOS,
    SAVED_KEYS,
    SAVED_SCREEN,
    SAVED_SET,
    SAVED_BANKS,
    SAVED_TRIPLE,
};

struct saved_field {
    const char *key;
    feature_set needs;
    size_t offset; /* in struct memory */
    enum saved_kind kind;
};

enum { MOST_SAVED_FIELDS = 40 };
extern const struct saved_field saved_fields[]; /* in the order of the file */
struct names saved_keys(void);
struct names repeat_names(void);

/* NULL if there is no such key, or the model does not save it. */
const struct saved_field *saved_choose(const struct model *model, const char *key,
                                       struct problem *problem);

/* For a plain field. The second refuses a value that no module could hold. */
int64_t saved_get(const struct memory *memory, const struct saved_field *field);
bool saved_put(struct memory *memory, const struct model *model, const struct saved_field *field,
               int64_t value, struct problem *problem);
