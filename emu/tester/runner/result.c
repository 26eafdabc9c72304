#include "emu/tester/runner/result.h"

#include <string.h>

struct heading {
    int64_t index, status, duration;
    size_t lengths[RESULT_PARTS];
};

const char *result_text(const struct result *result, enum result_part part)
{
    return buffer_text(&result->parts[part]);
}

const char *result_next_path(const struct result *result, enum result_part part, const char *path)
{
    const char *start = result_text(result, part);
    path = path ? path + strlen(path) + 1 : start;
    return path < start + result->parts[part].length ? path : NULL;
}

int results_count(const struct results *results, enum result_status status)
{
    int count = 0;
    for (int i = 0; i < results->count; i++)
        count += results->each[i].status == status;
    return count;
}

void result_pack(const struct result *result, int index, struct buffer *out)
{
    struct heading heading = {index, result->status, result->duration, {0}};
    for (int part = 0; part < RESULT_PARTS; part++)
        heading.lengths[part] = result->parts[part].length;
    buffer_add(out, &heading, sizeof heading);
    for (int part = 0; part < RESULT_PARTS; part++)
        buffer_add(out, result->parts[part].bytes, result->parts[part].length);
}

bool result_unpack(struct buffer *in, struct results *results)
{
    struct heading heading;
    if (in->length < sizeof heading)
        return false;
    memcpy(&heading, in->bytes, sizeof heading);
    size_t size = sizeof heading;
    for (int part = 0; part < RESULT_PARTS; part++)
        size += heading.lengths[part];
    if (in->length < size)
        return false;
    struct result *result = &results->each[heading.index];
    *result =
        (struct result){.status = (enum result_status)heading.status, .duration = heading.duration};
    buffer_drop_front(in, sizeof heading);
    for (int part = 0; part < RESULT_PARTS; part++) {
        buffer_add(&result->parts[part], in->bytes, heading.lengths[part]);
        buffer_drop_front(in, heading.lengths[part]);
    }
    return true;
}

void result_swap_part(struct result *a, struct result *b, enum result_part part)
{
    const struct buffer held = a->parts[part];
    a->parts[part] = b->parts[part];
    b->parts[part] = held;
}

void result_free(struct result *result)
{
    for (int part = 0; part < RESULT_PARTS; part++)
        buffer_free(&result->parts[part]);
}
