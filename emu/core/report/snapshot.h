/* The device as others see it: a frame to draw, and the state as JSON. */
#pragma once

#include "emu/base/json.h"
#include "emu/core/module/module.h"
#include "render/frame.h"

void snapshot_frame(const struct device *device, struct frame *frame);

/* For a person and not a golden: every model looks best at its own factory contrast. */
void snapshot_view(const struct device *device, struct frame *frame);
void snapshot_image(const struct device *device, struct image *image);
bool snapshot_png(const struct device *device, const char *path, struct problem *problem);

json_t *snapshot_rows(const struct device *device);
json_t *snapshot_state(const struct module *module);

json_t *snapshot_without_reply(const struct module *module);
