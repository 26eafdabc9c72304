/* A host's serial settings, and what a byte becomes when they are not the module's. */
#pragma once

#include "emu/device/device.h"

enum stop_bits { ONE_STOP_BIT = 1, TWO_STOP_BITS, ONE_AND_A_HALF_STOP_BITS };

enum line_flag {
    LINE_IS_B0 = 1, /* the rate that means "hang up" */
    LINE_WAITS_FOR_CTS = 2,
    LINE_IS_EXACT = 4,     /* these are the settings that the bytes were written under */
    LINE_IS_PLAIN_PTY = 8, /* a pty that our library has not made a true port */
};

struct line {
    int baud; /* 0 where the way in has no settings, as on raw TCP */
    int data_bits;
    char parity; /* N, O, E, M or S */
    enum stop_bits stop_bits;
    unsigned flags;
};

/* 8N1, which is all that a module speaks. */
struct line line_at(int baud);

bool line_rate_fits(const struct line *host, int module_baud);
bool line_fits(const struct line *host, int module_baud);

/* What a UART at `receiver`'s settings reads from a byte sent at `sender`'s. */
uint8_t line_garble(uint8_t byte, const struct line *sender, const struct line *receiver);

void line_warn(struct device *device, const struct line *host, int module_baud, int64_t offset);

/* Hints at stop bits that are the only difference, and do no harm. */
void line_check_stop_bits(struct device *device, const struct line *host, int64_t offset);
