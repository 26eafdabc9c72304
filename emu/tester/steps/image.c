/* Golden images. */
#include "emu/tester/steps/stepper.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/core/report/snapshot.h"
#include "emu/tester/steps/settle.h"
#include "render/flat.h"

struct golden_state {
    bool is_being_made;
    struct settling settling;
};

static bool parse_screenshot(struct scanner *scanner, struct step *step)
{
    return scan_path(scanner, &step->path);
}

static enum outcome screenshot(struct stepper *stepper, const struct step *step)
{
    const struct device *seen = await_screen(stepper);
    return seen ? done_if(stepper, snapshot_png(seen, step->path, &stepper->problem))
                : STEP_WAITING;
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

bool parse_golden(struct scanner *scanner, struct step *step)
{
    bool ok = scan_path(scanner, &step->path);
    while (ok && scan_keyword(scanner, "mask"))
        ok = parse_mask(scanner, scanner->scope->model, &step->masks);
    return ok;
}

static bool shows_golden(const struct step *step, const struct device *seen)
{
    struct golden_pictures *golden = step->golden;
    snapshot_image(seen, &golden->actual);
    return golden->exists && golden_matches(&golden->expected, &golden->actual, &step->masks);
}

static enum verdict check_image(const struct step *step, const struct view *seen,
                                struct buffer *why)
{
    static const struct frame blank;
    struct golden_pictures *golden = step->golden;
    struct frame frame;
    snapshot_frame(seen->device, &frame);
    golden_mask_frame(&frame, &step->masks);
    if (why || !golden->has_verdict || memcmp(&frame, &golden->frame, sizeof frame) != 0) {
        const bool is_blank = memcmp(frame.dots, blank.dots, sizeof frame.dots) == 0;
        golden->verdict = !shows_golden(step, seen->device) ? NOT_YET
                          : is_blank                        ? HOLDS_IF_LASTING
                                                            : HOLDS;
        golden->frame = frame;
        golden->has_verdict = true;
    }
    if (why && golden->verdict == NOT_YET) {
        buffer_printf(why, "the screen is not as in %s\n", step->path);
        golden_explain(&golden->expected, &golden->actual, &step->masks, seen->device, why);
    }
    return golden->verdict;
}

static int image_distance(const struct step *step, const struct device *seen)
{
    struct frame expected = {0};
    struct frame actual;
    flat_read(&step->golden->expected, &expected);
    snapshot_frame(seen, &actual);
    golden_mask_frame(&expected, &step->masks);
    golden_mask_frame(&actual, &step->masks);
    int cells = 0;
    for (int row = 0; row < actual.rows; row++)
        for (int column = 0; column < actual.columns; column++)
            cells += memcmp(expected.dots[row][column], actual.dots[row][column], CELL_DOTS_Y) != 0;
    return cells;
}

/* A screen that has not changed since the last action may yet be answered, up to the time-out. */
static void begin_making(struct stepper *stepper, const struct step *step,
                         struct golden_state *state)
{
    const int64_t now = film_now(&stepper->module->film);
    buffer_truncate(&stepper->report, 0);
    stepper->progress.evidence.is_kept = false;
    const bool has_host = module_is_live(stepper->module) ||
                          has_shots_to_read(&stepper->module->film, stepper->position);
    state->is_being_made = true;
    state->settling =
        (struct settling){.masks = &step->masks,
                          .quiet = has_host ? QUIET_FOR_GOLDEN : 0,
                          .deadline = now + SETTLING_TIMEOUT,
                          .old_screen_due = stepper->progress.started.time + step_timeout(stepper),
                          .follows_expectations = true};
}

static enum outcome make_golden(struct stepper *stepper, const struct step *step,
                                struct golden_state *state)
{
    const struct evidence *evidence = &stepper->progress.evidence;
    struct module *module = stepper->module;
    const enum outcome outcome = settle(stepper, &state->settling);
    if (outcome != STEP_DONE)
        return outcome;
    struct position *position = &stepper->position;
    if (evidence->is_kept)
        position->from = later_moment(position->from, evidence->shot.since);
    position->counts_from = later(position->counts_from, position->from.time);
    if (shows_golden(step, evidence->is_kept ? film_show(&module->film, &evidence->shot.picture)
                                             : &module->device))
        return STEP_DONE;
    char *folder = path_folder(step->path);
    const bool saved = make_folders(folder, &stepper->problem) &&
                       png_save(step->path, &stepper->golden.actual, &stepper->problem);
    free(folder);
    if (saved)
        stepper->golden.change = stepper->golden.exists ? GOLDEN_REPLACED : GOLDEN_CREATED;
    return done_if(stepper, saved);
}

static enum outcome load_golden(struct stepper *stepper, struct step *step)
{
    struct golden_pictures *golden = step->golden = &stepper->golden;
    const bool updates = step_has(&stepper->step, STEP_UPDATES_GOLDEN);
    golden->has_verdict = false;
    golden->change = GOLDEN_KEPT;
    golden->exists = png_load(step->path, &golden->expected, &stepper->problem);
    if (!golden->exists && errno != ENOENT) {
        problem_add(&stepper->problem, "%s", updates ? "; delete it to have it made anew" : "");
        return done_if(stepper, false);
    }
    if (golden->exists || updates)
        return STEP_DONE;
    buffer_printf(&stepper->report,
                  "the golden image %s does not exist; make it with `orbemu test --update` or the "
                  "step `screenshot`, and look at it\n",
                  step->path);
    return STEP_FAILED;
}

static enum outcome expect_image(struct stepper *stepper, const struct step *step)
{
    struct golden_state *state = step_state(stepper, sizeof *state);
    const struct step *image = step_part_with(step, STEP_HAS_GOLDEN);
    if (!state->is_being_made) {
        const enum outcome outcome = stepper->golden.exists ? expect(stepper, step) : STEP_FAILED;
        if (outcome != STEP_FAILED || !step_has(step, STEP_UPDATES_GOLDEN))
            return outcome;
        begin_making(stepper, image, state);
    }
    return make_golden(stepper, image, state);
}

static enum outcome update_image(struct stepper *stepper, const struct step *step)
{
    const enum outcome outcome = expect_image(stepper, step);
    if (outcome == STEP_DONE)
        stepper->answer = json_pack("{sb}", "written", stepper->golden.change != GOLDEN_KEPT);
    return outcome;
}

bool parse_update(struct scanner *scanner, struct step *step)
{
    return scanner->scope->in_scenario
               ? scan_fail(scanner,
                           "this could never fail; write `expect %s`, and run with --update",
                           strchr(step->kind->words, ' ') + 1)
               : parse_golden(scanner, step);
}

const struct step_kind image_steps[] = {
    {"screenshot", "FILE", "Saves the screen as a golden image", STEP_READS_SCREENS,
     .parse = parse_screenshot, .run = screenshot},
    {"expect image", "FILE [mask COL ROW WIDTH HEIGHT]...", "The screen is the golden image",
     STEP_MAY_WAIT | STEP_READS_SCREENS | STEP_HAS_GOLDEN, .parse = parse_golden,
     .prepare = load_golden, .run = expect_image, .check = check_image, .distance = image_distance},
    {"update image", "FILE [mask COL ROW WIDTH HEIGHT]...",
     "On the control socket: does what `expect image` does under `--update`",
     STEP_MAY_WAIT | STEP_READS_SCREENS | STEP_HAS_GOLDEN | STEP_UPDATES_GOLDEN,
     .parse = parse_update, .prepare = load_golden, .run = update_image, .check = check_image,
     .distance = image_distance},
    {0},
};
