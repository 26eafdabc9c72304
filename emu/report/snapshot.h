/* The device as others see it: a frame to draw, and the state as JSON. */
#pragma once

#include "emu/base/json.h"
#include "emu/port/module.h"
#include "render/frame.h"

void snapshot_frame(const struct device *device, struct frame *frame);
void snapshot_image(const struct device *device, struct image *image);
bool snapshot_png(const struct device *device, const char *path, struct problem *problem);

json_t *snapshot_rows(const struct device *device);
json_t *snapshot_state(const struct module *module);

/* The state for the window: without `reply`, which is long and costs hosts time, but with the
 * glass, the keys, the ports and the history under `panel`. */
json_t *snapshot_panel(const struct module *module);
