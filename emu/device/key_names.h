/* How people name a key: by its place, by its factory code, or as --keys says. A key is its index
 * in reading order. */
#pragma once

#include "emu/base/number.h"
#include "protocol/model.h"

enum { MOST_KEY_NAMES = 64 };

/* A zeroed one is empty. */
struct key_names {
    struct key_name {
        char name[24], written[8];
        int key;
    } each[MOST_KEY_NAMES];
    int count;
};

/* Takes Up=H,Down=R. The keys are looked up later, once the model is known. */
bool key_names_add(struct key_names *names, const char *list, struct problem *problem);
bool key_names_resolve(struct key_names *names, const struct model *model, struct problem *problem);

/* The first name that the key was given; or "". */
const char *key_names_get(const struct key_names *names, int key);

/* Reads a name, r2c3, or a factory code as a letter or a number. Returns the key, or -1. `names`
 * may be NULL. */
int keypad_choose(const struct model *model, const struct key_names *names, const char *name,
                  struct problem *problem);

/* "r2c3". */
struct short_text keypad_name(const struct model *model, int key);

/* What a person would call the key: its name, or else its factory code if that is a capital
 * letter, or else its place. */
struct short_text key_label(const struct model *model, const struct key_names *names, int key);
