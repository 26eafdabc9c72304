/* Writes down all that crosses the wire, a line an event, as text or as JSON Lines. */
#pragma once

#include "emu/core/module/module.h"

enum trace_style {
    TRACE_TEXT,
    TRACE_JSON,
    TRACE_COMMANDS, /* what the module received, without times */
};

/* A zeroed one is closed. */
struct trace {
    int fd; /* 0 while it is closed */
    const char *name;
    enum trace_style style;
    const struct device *device;
    int error;
    /* Text, replies and losses come a byte at a time under real timing, and are joined. */
    struct event run;
    int64_t run_time;
    uint8_t run_bytes[MAX_COLUMNS];
    struct buffer unwritten;
};

/* `path` may be "-" for standard error. */
bool trace_open(struct trace *trace, struct module *module, const char *path,
                struct problem *problem);
void trace_start(struct trace *trace, struct module *module, int fd, enum trace_style style);

/* Hands what has been written so far to the system. */
void trace_flush(struct trace *trace);

/* False, after saying why, if any of it could not be written. */
bool trace_close(struct trace *trace);
