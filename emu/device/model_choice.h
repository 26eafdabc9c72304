/* Finds a model by its name, and helps with a name that we lack. */
#pragma once

#include "emu/base/problem.h"
#include "protocol/model.h"

/* NULL if there is no such model. */
const struct model *model_choose(const char *name, struct problem *problem);

/* A name as it stands on an invoice, such as LK204-25-WB-VPT or MX212, without its options. */
struct order_code {
    char name[64];
    const char *font; /* that it asks for; or NULL */
};

struct order_code read_order_code(const char *text);
