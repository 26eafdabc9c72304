/* Frames the host's bytes into text and commands. Like the firmware it goes by length alone, so an
 * FE among the parameters starts nothing, and the rest of a command may come at any later time. */
#pragma once

#include <stddef.h>

#include "protocol/command.h"

enum item_kind {
    ITEM_NONE,    /* the bytes ran out inside a command */
    ITEM_TEXT,    /* characters and control codes */
    ITEM_COMMAND, /* a whole command */
    ITEM_UNKNOWN, /* a prefix and an opcode that the model lacks */
    ITEM_LOCKED,  /* a prefix and an opcode that the command lock hides */
};

/* `bytes` is valid until the decoder's next call. */
struct item {
    enum item_kind kind;
    const struct command *command;
    const uint8_t *bytes;
    size_t length;
};

struct decoder {
    const struct model *model;
    bool commands_locked;
    int screen_cells; /* as many as the module believes that it has; 0 for its true size */
    uint8_t row_of_opcode[256]; /* an index into `commands`, plus one */
    const struct command *command;
    int length, needed; /* `length` is 0 between commands */
    uint8_t bytes[MAX_COMMAND_LENGTH];
};

/* The arguments of an ITEM_COMMAND. Returns their number. */
int item_arguments(const struct item *item, const struct model *model,
                   struct argument arguments[MAX_PARAMETERS]);

void decoder_init(struct decoder *decoder, const struct model *model);

/* Reads one item at most from `count` > 0 bytes, and returns how many it used. */
size_t decoder_next(struct decoder *decoder, const uint8_t *bytes, size_t count, struct item *item);
