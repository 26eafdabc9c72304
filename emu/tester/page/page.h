/* HTML pages that need no other file, with a viewer for each film on them. */
#pragma once

#include "emu/core/module/module.h"

/* `title` is ours, not foreign. */
void page_begin(struct buffer *page, const char *title);
void page_add_film(struct buffer *page, const struct buffer *json);
void page_end(struct buffer *page);

/* A page of one film, or a GIF if the name says so. */
bool write_film_file(struct module *module, const char *path, struct problem *problem);

/* film_json.c. The film as the viewer reads it. */
void add_film_json(struct buffer *out, struct module *module);
