/* Notices what is legal but usually goes wrong on a real module: in what the host sends (hints.c),
 * and in how fast it does (pace.c). */
#pragma once

#include "emu/device/diagnosis/warnings.h"
#include "emu/device/screen.h"
#include "protocol/decoder.h"

struct habits {
    uint8_t mover;   /* the opcode of a position or a clear that has just come; or 0 */
    uint8_t defined; /* a bit for each custom character */
    uint8_t last_text;
    bool is_in_text; /* the last byte was text, and no line end */
    int question_marks, unanswered_keys;
    bool used[UINT8_MAX + 1], lacked[UINT8_MAX + 1]; /* by opcode */
    const struct model *other_model;
    struct {
        int count; /* of those that began alike; -1 once one has not */
        uint8_t first_byte;
        bool is_stray; /* that byte is no character, or has come before a command */
        int64_t offset;
        int64_t past_latest_start; /* the offset after the latest write's first byte; or 0 */
    } i2c_writes;
    uint32_t clears;
    int64_t cleared_at;
    struct {
        struct glyph_set set;
        uint8_t by;          /* the opcode */
        int64_t offset, due; /* the second is NEVER unless cells are waiting to be painted over */
    } replaced;
};

struct pace {
    bool is_seen; /* the host's own pauses move the clock */
    struct {
        int64_t since, bytes;
        int in_a_row;
    } overload;
    struct {
        int64_t line_time, work;
        double waiting;
    } saving;
    int64_t i2c_ended_at[2], fan_read_at[FANS]; /* each plus one, so that 0 is never */
};

struct device;

void hints_restart(struct device *device);
void hints_see_command(struct device *device,
                       const struct item *item);                     /* before it is carried out */
void hints_see_text(struct device *device, const struct item *item); /* after it is shown */
void hints_see_unknown(struct device *device, uint8_t opcode);
void hints_see_ignored(struct device *device, const struct command *command);
void hints_see_i2c_write(struct device *device, const uint8_t *bytes,
                         size_t count); /* before it is read */
void hints_see_clears(struct device *device);
void hints_see_key(struct device *device);
void hints_see_serial(struct device *device);
void hints_see_flush(struct device *device, int64_t offset);

/* When `replaced.due` has come, or the input has ended. */
void hints_judge_glyphs(struct device *device);

/* The host has handed so many bytes to its port; or it waits for the line, or for an answer. */
void pace_see_write(struct device *device, size_t count);
void pace_see_wait(struct device *device);

/* The firmware has read the byte at that offset in no time. */
void pace_see_byte(struct device *device, int64_t offset, bool is_saved);
void pace_see_i2c(struct device *device, bool is_read, int64_t began_at);
void pace_see_fan(struct device *device, int fan);
