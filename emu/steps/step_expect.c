/* The grammar of `expect`. */
#include "emu/steps/step.h"

#include <string.h>

static bool parse_match(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    struct buffer text = {0};
    step->verb = EXPECT_MATCH;
    if (scan_pattern(scanner, context->font, &text)) {
        step->pattern = pattern_compile(buffer_text(&text), scanner->problem);
        if (!step->pattern)
            scan_blame(scanner);
    }
    buffer_free(&text);
    return step->pattern != NULL;
}

static bool parse_row(struct scanner *scanner, const struct step_context *context,
                      struct step *step)
{
    if (!scan_number(scanner, "a row", 1, context->model->rows, &step->row))
        return false;
    if (scan_keyword(scanner, "matches"))
        return parse_match(scanner, context, step);
    return scan_text(scanner, context->font, context->model->columns, &step->text);
}

static bool parse_text(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    scan_at_end(scanner);
    const char *start = scanner->token;
    if (!scan_text(scanner, context->font, context->model->columns, &step->text))
        return false;
    scanner->token = start;
    return step->text.length > 0 ||
           scan_fail(scanner,
                     "empty text is on every screen; for a blank row, write: expect row 1 \"\"");
}

static bool parse_reply(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    return scan_bytes(scanner, context->font, context->folder, &step->bytes);
}

static bool parse_cursor(struct scanner *scanner, const struct step_context *context,
                         struct step *step)
{
    return scan_number(scanner, "a column", 1, context->model->columns + 1, &step->column) &&
           scan_number(scanner, "a row", 1, context->model->rows, &step->row);
}

static bool parse_gpo(struct scanner *scanner, const struct step_context *context,
                      struct step *step)
{
    return scan_number(scanner, "a GPO number", 1, context->model->firmware->gpos, &step->number) &&
           scan_switch(scanner, &step->on);
}

static bool parse_model(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    (void)context;
    struct device_options options = {0};
    struct buffer name = {0};
    const bool ok = scan_argument(scanner, &name) &&
                    (device_option_set(&options, "model", buffer_text(&name), scanner->problem) ||
                     scan_blame(scanner));
    step->number = ok ? options.model - models : 0;
    buffer_free(&name);
    return ok;
}

static bool parse_host(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    (void)context;
    return scan_switch(scanner, &step->on);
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

static bool parse_image(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    bool ok = scan_path(scanner, context->folder, &step->path);
    while (ok && scan_keyword(scanner, "mask"))
        ok = parse_mask(scanner, context->model, &step->masks);
    return ok;
}

static bool parse_warning(struct scanner *scanner, const struct step_context *context,
                          struct step *step)
{
    (void)context;
    const struct word name = scan_word(scanner, ",#");
    scanner->at += *scanner->at == ',';
    const int code =
        names_choose(NAMES_OF(warning_names), name.text, "warning code", scanner->problem);
    step->number |= code < 0 ? 0 : 1 << code;
    return code >= 0 || scan_blame(scanner);
}

static bool parse_exit(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    if (!context->in_scenario)
        return scan_fail(scanner, "expect exit works in scenario files only");
    return scan_number(scanner, "an exit status", 0, UINT8_MAX, &step->number);
}

static bool parse_exceptions(struct scanner *scanner, const struct step_context *context,
                             struct step *step)
{
    if (!scan_keyword(scanner, "except"))
        return true;
    do {
        if (!parse_warning(scanner, context, step))
            return false;
    } while (!scan_at_end(scanner) && !scan_sees(scanner, "within"));
    return true;
}

struct subject {
    const char *name;
    enum verb verb;
    parser *parse;
};

static bool parse_absence(struct scanner *scanner, const struct step_context *context,
                          struct step *step)
{
    static const struct subject absent[] = {
        {"text", EXPECT_TEXT, parse_text},
        {"reply", EXPECT_REPLY, NULL},
        {"warnings", EXPECT_NO_WARNINGS, parse_exceptions},
    };
    const int index = scan_choice(scanner, NAMES_OF(absent), "thing to expect none of");
    if (index < 0)
        return false;
    step->verb = absent[index].verb;
    step->on = false;
    return !absent[index].parse || absent[index].parse(scanner, context, step);
}

static bool parse_reading(struct scanner *scanner, const struct step_context *context,
                          struct step *step)
{
    const struct reading *reading = step->reading;
    if (scan_keyword(scanner, "null")) {
        step->number = NOT_FITTED;
        return true;
    }
    if (!model_has(context->model, reading->needs))
        return scan_fail(scanner, "the %s has no %s", context->model->name, reading->name);
    if (!reading->is_switch)
        return scan_number(scanner, "a number", 0, INT64_MAX, &step->number);
    const bool ok = scan_switch(scanner, &step->on);
    step->number = step->on;
    return ok;
}

static const struct subject subjects[] = {
    {"row", EXPECT_ROW, parse_row},       {"text", EXPECT_TEXT, parse_text},
    {"no", EXPECT_TEXT, parse_absence},   {"image", EXPECT_IMAGE, parse_image},
    {"reply", EXPECT_REPLY, parse_reply}, {"cursor", EXPECT_CURSOR, parse_cursor},
    {"gpo", EXPECT_GPO, parse_gpo},       {"warning", EXPECT_WARNING, parse_warning},
    {"exit", EXPECT_EXIT, parse_exit},    {"model", EXPECT_MODEL, parse_model},
    {"host", EXPECT_HOST, parse_host},
};

bool parse_expectation(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    enum { MOST_READINGS = 32 };
    const struct names plain_keys = reading_names();
    const char *all[COUNT_OF(subjects) + MOST_READINGS];
    const int count = COUNT_OF(subjects) + plain_keys.count;
    for (int i = 0; i < count; i++)
        all[i] = i < COUNT_OF(subjects) ? subjects[i].name : readings[i - COUNT_OF(subjects)].name;
    const int index =
        scan_choice(scanner, (struct names){all, sizeof all[0], count}, "thing to expect");
    step->on = true;
    if (index >= COUNT_OF(subjects)) {
        step->verb = EXPECT_READING;
        step->reading = &readings[index - COUNT_OF(subjects)];
        return parse_reading(scanner, context, step);
    }
    if (index >= 0)
        step->verb = subjects[index].verb;
    return index >= 0 && subjects[index].parse(scanner, context, step);
}
