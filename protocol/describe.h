/* Commands and bytes in words, as the trace, the decoder and the warnings show them. */
#pragma once

#include "protocol/decoder.h"

struct phrase {
    char text[200];
};

/* "FE 47 01 02". A long run is cut short and ends in "...". */
struct phrase describe_bytes(const uint8_t *bytes, size_t count);

/* `set cursor position: column 1, row 2`, or `text "Hi\r"`. Always plain ASCII. */
struct phrase describe_item(const struct item *item, const struct model *model);

/* The same, into room for a phrase at `end`. Returns the new end, and may add no NUL. */
char *describe_item_at(char *end, const struct item *item, const struct model *model);
