/* The film is the recent history of a module. Expectations, goldens, the recorder and the reports
 * all read it, and none of them looks at the glass itself.
 *
 * The reason is that a host does not wait for us. It may show a screen for a millisecond, or be in
 * the middle of painting one when a step comes to look. If steps sampled the glass, what they saw
 * would depend on when they ran. The film holds every screen with its time, so a step finds the
 * same thing whenever it runs.
 *
 *     the device's cells --> camera --> reel: shots, each marked as whole or half painted
 *     its settings and warnings ------> states:  one for each instant at which they changed
 *     keys, signals and the like -----> actions: each with the moment at which the host took it
 *     bytes in and out, and output ---> streams
 *
 * Those four are all that a verdict depends on. camera.h has the rules for shots. For the reports
 * there are also logs of timed notes:
 *
 *     the device's events ------------> wire:   commands, text, replies, keys and power
 *     the stepper --------------------> steps:  each step, and how it ended
 *     the host's output --------------> output: its lines
 *     the keypad ---------------------> keys:   the presses alone, which outlast the wire's
 *     the scheduler ------------------> dates:  each time that the host's date is set or jumps
 *
 * All forget their oldest entries once they are full, so a long run takes no more memory than a
 * short one.
 *
 * Its times are the scenario's: see emu/core/module/time.h. */
#pragma once

#include "emu/core/film/actions.h"
#include "emu/core/film/camera.h"

enum film_length { FILM_OFF, FILM_SHORT, FILM_LONG };
enum { KEPT_HOST_BYTES = 512 * 1024, KEPT_FILM_REPLIES = 64 * 1024, KEPT_OUTPUT = 1024 * 1024 };

/* Bytes, however they were framed. They are counted from the film's start. */
struct stream {
    struct buffer latest;
    int64_t count;
    int64_t checked; /* by the steps that read on from the last such step of any client */
};

/* A zeroed one is off, and hears nothing. */
struct film {
    struct device *device;
    struct reel reel;
    struct camera camera;
    struct states states;
    struct actions actions;
    struct stream streams[STREAMS];
    struct log wire, steps, output, keys, dates;
    char *zone; /* the host's TZ; or NULL */

    struct circumstances circumstances; /* kept up by the module and its host, for the states */
    struct moment hosted_until;         /* when the last host went; NO_MOMENT while there is one */
    struct moment first_write;          /* of any host; NO_MOMENT until then */
    int64_t host_started_at;
    int64_t host_began_at; /* when it first wrote, or ended; NEVER until then */

    int64_t jumped; /* by `advance`, while a host ran */
    struct device *spare;
};

/* The count of the first byte that is kept. */
static inline int64_t stream_start(const struct stream *stream)
{
    return stream->count - (int64_t)stream->latest.length;
}

void film_start(struct film *film, struct device *device, enum film_length length);

/* Makes it a long one. Nothing may have been cut from it yet. */
void film_lengthen(struct film *film);

void film_free(struct film *film);
int64_t film_now(struct film *film);

void film_hear(struct film *film, const struct event *event);
void film_hear_host(struct film *film, const uint8_t *bytes, size_t count);
void film_forget_host_bytes(struct film *film, size_t count);
void film_hear_output(struct film *film, const uint8_t *bytes, size_t count);
void film_note_step(struct film *film, struct moment started, const char *text,
                    enum step_status status, int64_t shot);
struct moment film_moment(struct film *film);

/* The film hears of keys by itself. */
void film_note_action(struct film *film, enum action_kind kind, int64_t size);

void film_note_date(struct film *film, int64_t date, bool is_frozen, const char *zone);
void film_note_host_start(struct film *film);
void film_note_host_end(struct film *film, int status);

/* When the host began to write; or when it will have been silent for `timeout`. */
int64_t film_host_begins_at(const struct film *film, int64_t timeout);

/* Call after the device has run. */
void film_catch_up(struct film *film);

/* Call after changing the circumstances, or the device without running it. */
void film_note_state(struct film *film);

/* Says that the host has finished, as one that has ended must have. */
void film_pause(struct film *film);

/* When a shot ended, or now if it has not. */
int64_t film_until(struct film *film, const struct shot *shot);

/* A device that shows the picture, until the next call. */
const struct device *film_show(struct film *film, const struct picture *picture);

/* When the firmware read that byte of the host's; now if it has not yet. */
struct moment film_moment_of(struct film *film, int64_t offset);
