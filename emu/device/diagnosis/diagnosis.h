/* Puts what is wrong with a command into words: what arrived, what the module did with it, and
 * what to send instead. */
#ifndef EMU_DEVICE_DIAGNOSIS_DIAGNOSIS_H
#define EMU_DEVICE_DIAGNOSIS_DIAGNOSIS_H

#include "emu/device/device.h"

void diagnose_unknown(struct device *device, uint8_t opcode);

/* For a command with an argument that does not fit. */
void diagnose_arguments(struct device *device, const struct item *item,
                        const struct argument *arguments, int count, bool carried_out);

/* For a command that is about to be carried out. */
void diagnose_command(struct device *device, const struct item *item);

void diagnose_locked(struct device *device, const struct item *item, unsigned lock);
void diagnose_locked_save(struct device *device, const struct item *item);

/* For the byte after a command that left a suspicion. */
void diagnose_next_byte(struct device *device, uint8_t byte);

/* `reason` finishes the sentence "... when". */
void diagnose_end(struct device *device, const char *reason);

#endif
