/* Reads hex as people paste it, in pieces of any size and in constant memory: plain lists such as
 * "FE 58" and "0xFE,0x58", and dumps with offsets such as those of xxd and hexdump -C. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "emu/base/problem.h"

enum { HEX_LINE_SIZE = 2048, HEX_ROW_SIZE = 256 };

enum hex_layout { LAYOUT_UNKNOWN, LAYOUT_PLAIN, LAYOUT_DUMP };

/* Set `take` and `context`, and zero the rest. */
struct hex_reader {
    bool (*take)(void *context, const uint8_t *bytes, size_t count); /* false ends the reading */
    void *context;

    enum hex_layout layout;
    uint64_t seen;
    bool wide, after_return, in_comment;
    char line[HEX_LINE_SIZE + 1];
    size_t length;
    int lines_before, columns_before;

    uint8_t row[HEX_ROW_SIZE]; /* the last one of a dump, which a "*" repeats */
    size_t row_length;
    bool repeats, has_offset;
    uint64_t offset;
};

/* A mistake has its line and column. */
bool hex_read(struct hex_reader *reader, const uint8_t *text, size_t count,
              struct problem *problem);
bool hex_finish(struct hex_reader *reader, struct problem *problem);

/* Whether the start of a capture reads as a dump, or as hex with a command in it. */
bool looks_like_hex(const uint8_t *start, size_t count);
