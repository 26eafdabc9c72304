/* Tells a host's new pages from what moves within one: a clock, a spinner, a bar or a marquee. A
 * recording pins the pages, and must not expect what moves to be the same next time. */
#pragma once

#include "emu/core/film/reel.h"

enum cell_mark { MARK_STEADY, MARK_ANY_DIGIT, MARK_ANYTHING };
enum { KNOWN_ROWS = 16 };

/* A row as a recording expects it. */
struct row_plan {
    uint16_t cells[MAX_COLUMNS];
    uint8_t marks[MAX_COLUMNS];
    int64_t pace; /* the longest time between two of its moves; 0 if that is not known */
};

struct page {
    int64_t first, last; /* shots */
    struct row_plan rows[MAX_ROWS];
    int64_t complete_at; /* when all that it pins had appeared */
    int64_t period;      /* the longest that something pinned may stay away */
};

/* Zero it, and set the first two. */
struct motion {
    const struct reel *reel;
    int columns;
    bool awaits_answer; /* a person has done something, so the next change is not the host's own */
    int changes[MAX_ROWS][MAX_COLUMNS]; /* in the survey */
    int shifts[MAX_ROWS];
    struct row_plan known[MAX_ROWS][KNOWN_ROWS]; /* rows that moved before, the latest first */
    bool goes_on[MAX_ROWS];                      /* the first of those is still showing */
};

/* Surveys the shots from `first` on. Their pages are then read one by one. */
void motion_survey(struct motion *motion, int64_t first);
void motion_read_page(struct motion *motion, int64_t first, int64_t now, struct page *page);

int plan_count(const struct row_plan *plan, enum cell_mark mark); /* steady blanks apart */
bool plan_is_pattern(const struct row_plan *plan);
