/* A film as an animated GIF: its whole screens, with the key that was just pressed below them. */
#pragma once

#include "emu/core/module/module.h"

bool is_gif_name(const char *path);
void add_film_gif(struct buffer *out, struct module *module);
