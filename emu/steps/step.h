/* One line of the step language, checked against the module that it is meant for. Scenarios
 * and control clients are parsed alike. */
#ifndef EMU_STEPS_STEP_H
#define EMU_STEPS_STEP_H

#include "emu/device/state.h"
#include "emu/language/literal.h"
#include "emu/language/pattern.h"
#include "render/image.h"

enum { LONGEST_LINE = 65536, MAX_MASKS = 32, LONGEST_I2C_READ = 8192 };

enum verb {
    STEP_NOTHING, /* a blank line or a comment */
    STEP_SEND,
    STEP_PRESS,
    STEP_HOLD,
    STEP_RELEASE,
    STEP_WAIT,
    STEP_ADVANCE,
    STEP_SETTLE,
    STEP_DRAIN,
    STEP_POWER,
    STEP_JUMPER,
    STEP_STALL,
    STEP_RESUME,
    STEP_I2C_WRITE,
    STEP_I2C_READ,
    STEP_I2C_PROBE,
    STEP_ONEWIRE_ADD,
    STEP_ONEWIRE_SET,
    STEP_ONEWIRE_REMOVE,
    STEP_SPAWN,
    STEP_STOP,
    STEP_SCREEN,
    STEP_STATE,
    STEP_SCREENSHOT,
    STEP_WATCH,
    EXPECT_ROW,
    EXPECT_MATCH,
    EXPECT_TEXT,
    EXPECT_REPLY,
    EXPECT_CURSOR,
    EXPECT_GPO,
    EXPECT_READING,
    EXPECT_MODEL,
    EXPECT_HOST,
    EXPECT_IMAGE,
    EXPECT_WARNING,
    EXPECT_NO_WARNINGS,
    EXPECT_EXIT,
    VERB_COUNT
};

enum { POWER_OFF, POWER_ON, POWER_CYCLE };

struct masks {
    struct box cells[MAX_MASKS]; /* counted from 0 */
    int count;
};

/* Each verb uses the members that it needs. */
struct step {
    enum verb verb;
    const char *source; /* the line, which must outlive the step */
    bool on;            /* a switch's position; false for `no text`; true for `watch panel` */
    int64_t number;     /* a key, GPO, address, jumper, temperature, set of warning codes... */
    int64_t column, row, count;
    int64_t duration, within; /* -1 where none was given */
    struct buffer bytes;
    struct wanted_text text;
    struct pattern *pattern;
    const struct reading *reading;
    char *path;
    struct masks masks;
    char **arguments;
    uint8_t rom[ROM_SIZE];
};

struct step_context {
    const struct model *model;
    const struct font *font;
    const char *folder; /* where relative paths start */
    bool in_scenario;
};

/* The step must be freed whether or not this succeeds. */
bool step_parse(const char *line, const struct step_context *context, struct step *step,
                struct problem *problem);
void step_free(struct step *step);

/* Reads the rest of a step, whose verb is known. */
typedef bool parser(struct scanner *scanner, const struct step_context *context, struct step *step);

/* Reads what follows the word `expect`. */
bool parse_expectation(struct scanner *scanner, const struct step_context *context,
                       struct step *step);

#endif
