/* Ptys that the programs have made for themselves, as a mock serial device does. Bytes cross a pty
 * through a worker in the kernel, so the writer and the reader may both be asleep while some are on
 * their way. */
#pragma once

#include "emu/core/clock/process_tree.h"

/* Returns once those bytes have arrived, and their readers have been woken. */
void own_ptys_finish_deliveries(const struct process_tree *tree);
