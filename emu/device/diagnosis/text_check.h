/* Watches text for signs that the host meant something else: UTF-8, or a command that was encoded
 * or spelled out. A finding is raised as soon as it fits, and withdrawn if the next bytes clear
 * it, so the result is the same however the text was split. */
#pragma once

#include <stddef.h>

#include "emu/base/utf8.h"
#include "emu/device/diagnosis/warnings.h"

struct device;

struct finding {
    bool pending;
    enum warning_code code;
    uint32_t key;
};

enum spelling { SPELLING_NONE, SPELLING_DECIMAL, SPELLING_HEX };

struct text_check {
    uint64_t recent; /* the latest bytes of text, the newest lowest */
    bool seen_prefix, writes_native_words;

    enum spelling spelling;
    int separators, digits, number;
    int64_t spelling_offset;
    struct finding spelled;

    /* A run of bytes above 7F. */
    bool in_run;
    bool run_is_cleared, run_is_native, run_follows_letter;
    uint8_t sequence[UTF8_MAX];
    size_t run_length, sequence_length;
    uint32_t first, last; /* characters */
    int64_t run_offset;
    struct finding encoded;
};

void text_check_read(struct device *device, const uint8_t *text, size_t count);

/* A real command prefix has come. */
void text_check_prefix(struct device *device);
void text_check_end(struct device *device);
