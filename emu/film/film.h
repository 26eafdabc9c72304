/* The bounded history of a module: its whole screens, and beside them what crossed the wire, the
 * steps and the host's output. Expectations, goldens, the recorder and the reports all read it.
 *
 * Its time is the device's, less the jumps that `advance` makes while a host runs. */
#pragma once

#include "emu/film/painting.h"

enum film_length { FILM_OFF, FILM_SHORT, FILM_LONG };
enum step_status { STATUS_PASSED, STATUS_FAILED, STATUS_NOT_RUN };
enum { KEPT_HOST_BYTES = 512 * 1024 };

/* A zeroed one is off, and hears nothing. */
struct film {
    struct device *device;
    struct reel reel;
    struct painting painting;
    struct log wire, steps, output;
    struct buffer host_bytes; /* the latest, however they were framed */
    int64_t host_byte_count;
    int64_t skipped;
    int64_t read_late_until; /* an offset in the host's bytes */
    int64_t last_offset, last_byte_at;
    struct device *spare;
};

void film_start(struct film *film, struct device *device, enum film_length length);
void film_free(struct film *film);
int64_t film_now(struct film *film);

void film_hear(struct film *film, const struct event *event);
void film_hear_host(struct film *film, const uint8_t *bytes, size_t count);
void film_hear_output(struct film *film, const uint8_t *bytes, size_t count);
void film_note_step(struct film *film, struct moment started, const char *text,
                    enum step_status status, int64_t shot);
struct moment film_moment(struct film *film);

/* Call after the device has run. */
void film_catch_up(struct film *film);

/* The time since which the host has done nothing to the screen; NEVER if it is known to rest. */
int64_t film_quiet_since(const struct film *film);
int64_t film_due(const struct film *film);
void film_rest(struct film *film);

/* When a shot ended, or now if it has not. */
int64_t film_until(struct film *film, const struct shot *shot);

/* A device that shows the picture, until the next call. */
const struct device *film_show(struct film *film, const struct picture *picture);

/* When the firmware read that byte of the host's; now if it has not yet. */
struct moment film_moment_of(struct film *film, int64_t offset);
