/* The bounded history of a module: its screens, and beside them what crossed the wire, the
 * steps and the host's output. Expectations, goldens, the recorder and the reports all read it.
 *
 * Its time is the device's, less the jumps that `advance` makes while a host runs. */
#pragma once

#include "emu/film/camera.h"

enum film_length { FILM_OFF, FILM_SHORT, FILM_LONG };
enum step_status { STATUS_PASSED, STATUS_FAILED, STATUS_NOT_RUN };
enum { KEPT_HOST_BYTES = 512 * 1024 };

/* A zeroed one is off, and hears nothing. */
struct film {
    struct device *device;
    struct reel reel;
    struct camera camera;
    struct log wire, steps, output;
    struct buffer host_bytes; /* the latest, however they were framed */
    int64_t host_byte_count;
    int64_t jumped; /* by `advance`, while a host ran */
    struct device *spare;
};

void film_start(struct film *film, struct device *device, enum film_length length);
void film_free(struct film *film);
int64_t film_now(struct film *film);

void film_hear(struct film *film, const struct event *event);
void film_hear_host(struct film *film, const uint8_t *bytes, size_t count);
void film_forget_host_bytes(struct film *film, size_t count);
void film_hear_output(struct film *film, const uint8_t *bytes, size_t count);
void film_note_step(struct film *film, struct moment started, const char *text,
                    enum step_status status, int64_t shot);
struct moment film_moment(struct film *film);

/* Call after the device has run. */
void film_catch_up(struct film *film);

/* Says that the host has finished, as one that has ended must have. */
void film_pause(struct film *film);

/* When a shot ended, or now if it has not. */
int64_t film_until(struct film *film, const struct shot *shot);

/* A device that shows the picture, until the next call. */
const struct device *film_show(struct film *film, const struct picture *picture);

/* When the firmware read that byte of the host's; now if it has not yet. */
struct moment film_moment_of(struct film *film, int64_t offset);
