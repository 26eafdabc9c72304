/* POSIX extended regular expressions over UTF-8, whatever the user's locale. */
#pragma once

#include "emu/base/problem.h"

struct pattern;

/* NULL if it is wrong, or would take the C library unreasonable time or memory. */
struct pattern *pattern_compile(const char *text, struct problem *problem);
bool pattern_matches(const struct pattern *pattern, const char *text);
/* Whether it has a $ that stands for the end, rather than for a dollar sign. */
bool pattern_has_end_anchor(const struct pattern *pattern);
const char *pattern_text(const struct pattern *pattern);
void pattern_free(struct pattern *pattern);
