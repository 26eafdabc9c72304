/* What judges the host. The hardware reports what it meets, and these put a fault into words: what
 * arrived, what the module did with it, and what to send instead. None changes what it does. */
#pragma once

#include "emu/device/diagnosis/hints.h"
#include "emu/device/diagnosis/swallowed.h"
#include "emu/device/diagnosis/text_check.h"
#include "emu/device/diagnosis/wear.h"

/* What the byte after a command is watched for, to complete a diagnosis. */
enum suspicion { SUSPECT_NOTHING, SUSPECT_GPO_NUMBER, SUSPECT_SWALLOWED_PREFIX };

struct diagnosis {
    enum suspicion suspicion;
    uint32_t suspect;            /* the key of the warning that the suspicion concerns */
    int64_t reported_incomplete; /* the offset at which input last ended inside a command */
    uint8_t strayed_query;       /* asked over I2C and answered on the serial line; or 0 */
    struct text_check text_check;
    bool host_has_plain_pty; /* as the port last said */
    struct swallowing swallowing;
    struct wear wear;
    struct habits habits;
    struct pace pace;
};

/* Zeroes it, but for the room for messages: touching that would slow every start. */
void diagnosis_clear_device(struct device *device);

/* Adds a sentence if what the message says of the model is inferred from a sibling. */
void say_if_inferred(struct warning *warning, const struct model *model);

void diagnose_first_byte(struct device *device, uint8_t byte); /* of a text or a command */
void diagnose_unknown(struct device *device, uint8_t opcode);
/* For a command with an argument that does not fit. */
void diagnose_arguments(struct device *device, const struct item *item,
                        const struct argument *arguments, int count, bool carried_out);
/* For a command that is about to be carried out. */
void diagnose_command(struct device *device, const struct item *item);
void diagnose_locked(struct device *device, const struct item *item, unsigned lock);
void diagnose_locked_save(struct device *device, const struct item *item);
/* `reason` finishes the sentence "... when". */
void diagnose_end(struct device *device, const char *reason);

/* losses.c. A `cause` is that of transmitter_reply. */
void diagnose_overflow(struct device *device, uint8_t byte, int64_t offset);
void diagnose_lost_key(struct device *device, uint8_t code);
void diagnose_address(struct device *device, uint8_t address);
void diagnose_i2c_overflow(struct device *device, size_t index, size_t count);
void diagnose_strayed_query(struct device *device, uint8_t opcode);
void diagnose_i2c_read(struct device *device);
void diagnose_i2c_reply(struct device *device, int cause, size_t dropped);
void diagnose_no_transmitter(struct device *device, int cause);
void diagnose_key_without_pins(struct device *device);
void diagnose_output_without_pin(struct device *device, const struct item *item);
