/* Golden images. */
#include "emu/steps/stepper.h"

#include <errno.h>
#include <stdlib.h>

#include "emu/base/file.h"
#include "emu/report/snapshot.h"

#define QUIET_FOR_GOLDEN (500 * MILLISECOND)

static bool parse_screenshot(struct scanner *scanner, struct step *step)
{
    return scan_path(scanner, &step->path);
}

static enum outcome screenshot(struct stepper *stepper, const struct step *step)
{
    return done_if(stepper, snapshot_png(&stepper->module->device, step->path, &stepper->problem));
}

static bool parse_mask(struct scanner *scanner, const struct model *model, struct masks *masks)
{
    int64_t column = 0;
    int64_t row = 0;
    int64_t width = 0;
    int64_t height = 0;
    if (masks->count == MAX_MASKS)
        return scan_fail(scanner, "that is more than the limit of %d masks", MAX_MASKS);
    if (!scan_number(scanner, "the mask's column", 1, model->columns, &column) ||
        !scan_number(scanner, "the mask's row", 1, model->rows, &row) ||
        !scan_number(scanner, "the mask's width", 1, model->columns - column + 1, &width) ||
        !scan_number(scanner, "the mask's height", 1, model->rows - row + 1, &height))
        return false;
    masks->cells[masks->count++] =
        (struct box){(int)column - 1, (int)row - 1, (int)width, (int)height};
    return true;
}

static bool parse_image(struct scanner *scanner, struct step *step)
{
    bool ok = scan_path(scanner, &step->path);
    while (ok && scan_keyword(scanner, "mask"))
        ok = parse_mask(scanner, scanner->scope->model, &step->masks);
    return ok;
}

static bool shows_golden(struct stepper *stepper)
{
    snapshot_image(&stepper->module->device, &stepper->actual);
    return stepper->has_golden &&
           golden_matches(&stepper->expected, &stepper->actual, &stepper->step.masks);
}

static enum outcome update_golden(struct stepper *stepper)
{
    const enum outcome outcome =
        settle(stepper, stepper->module->live ? QUIET_FOR_GOLDEN : 0, SETTLING_PATIENCE);
    if (outcome != STEP_DONE || shows_golden(stepper))
        return outcome;
    char *folder = path_folder(stepper->step.path);
    const bool saved = make_folders(folder, &stepper->problem) &&
                       png_save(stepper->step.path, &stepper->actual, &stepper->problem);
    free(folder);
    if (saved)
        stepper->golden_change = stepper->has_golden ? GOLDEN_REPLACED : GOLDEN_CREATED;
    return done_if(stepper, saved);
}

static enum outcome fail_on_image(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    if (stepper->has_golden) {
        snapshot_image(&stepper->module->device, &stepper->actual);
        buffer_printf(&stepper->report, "the screen is not as in %s\n", step->path);
        golden_explain(&stepper->expected, &stepper->actual, &step->masks, &stepper->module->device,
                       &stepper->report);
    } else {
        buffer_printf(
            &stepper->report,
            "the golden image %s does not exist; make it with `orbemu test --update` or the "
            "step `screenshot`, and look at it\n",
            step->path);
    }
    return STEP_FAILED;
}

static enum outcome expect_image(struct stepper *stepper, const struct step *step)
{
    if (!stepper->has_looked) {
        stepper->has_golden = png_load(step->path, &stepper->expected, &stepper->problem);
        if (!stepper->has_golden && errno != ENOENT) {
            problem_add(&stepper->problem, "%s",
                        stepper->update ? "; delete it to have it made anew" : "");
            return done_if(stepper, false);
        }
    }
    if (stepper->has_golden && !stepper->settling) {
        if (screen_has_changed(stepper) && shows_golden(stepper))
            return STEP_DONE;
        if (has_patience(stepper))
            return STEP_WAITING;
    }
    return stepper->update ? update_golden(stepper) : fail_on_image(stepper);
}

const struct step_kind image_steps[] = {
    {"screenshot", "FILE", "Saves the screen as a golden image", 0, .parse = parse_screenshot,
     .run = screenshot},
    {"expect image", "FILE [mask COL ROW WIDTH HEIGHT]...", "The screen is the golden image",
     STEP_MAY_WAIT | STEP_HAS_GOLDEN, .parse = parse_image, .run = expect_image},
    {0},
};
