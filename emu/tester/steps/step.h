/* One line of the step language. Each kind of step is a row in the file of its family, and the row
 * is all that the rest of the program, the docs and the completion know of it. */
#pragma once

#include <time.h>

#include "emu/core/language/literal.h"
#include "emu/core/language/pattern.h"
#include "emu/core/language/variables.h"
#include "emu/core/report/golden.h"
#include "emu/tester/steps/view.h"

enum { LONGEST_LINE = 65536, MOST_PARTS = 16 };

/* For those who read lines from a person or a socket. A file is checked as a whole. */
#define LINE_IS_NOT_TEXT "the line is not UTF-8 text; write other bytes as \\xNN"

/* Most new steps need only the first few. */
enum step_flag {
    STEP_ACTS = 1 << 0,       /* it changes the module or the host, or lets time pass */
    STEP_MAY_WAIT = 1 << 1,   /* and so takes `within` */
    STEP_FILES_ONLY = 1 << 2, /* `orbemu ctl` and the window may not run it */
    STEP_RECORDED = 1 << 3,   /* a recording copies its line */

    /* For an expectation, one of these four says what its `check` is shown. */
    STEP_READS_SCREENS = 1 << 4, /* each whole screen, since it is about what a person sees */
    STEP_READS_OUTPUTS = 1 << 5, /* each edge of an output */
    STEP_READS_STATE = 1 << 6,   /* each state, for something that is so until it is changed */
    STEP_READS_EVENTS = 1 << 7,  /* each state, for something that has happened or has not */
    STEP_READS_SHOTS = STEP_READS_SCREENS | STEP_READS_OUTPUTS,

    STEP_READS_CONSOLE = 1 << 8, /* what the host prints */
    STEP_BANS_TEXT = 1 << 9,     /* it looks back over the whole film */
    STEP_HAS_GOLDEN = 1 << 10,
    STEP_HAS_FILM = 1 << 11,       /* that golden is a film */
    STEP_UPDATES_GOLDEN = 1 << 12, /* it writes one that is missing or differs */

    /* What it does to the module and to time. */
    STEP_AS_HOST = 1 << 13,      /* it does what a host does */
    STEP_ASKS_NOTHING = 1 << 14, /* of the host, so it leaves the position where it is */
    STEP_IDLES = 1 << 15,        /* it does nothing but wait */
    STEP_TAPS = 1 << 16,         /* it presses keys, faster than a recorded `hold` would */
    STEP_UNPLUGS = 1 << 17,
    STEP_EXPLORES = 1 << 18,

    /* What it has to do with the host and other programs. */
    STEP_RUNS_PROGRAM = 1 << 19,
    STEP_STARTS_HOST = 1 << 20,
    STEP_NEEDS_HOST = 1 << 21, /* it comes after a `spawn` */
    STEP_ENDS_HOST = 1 << 22,
    STEP_AWAITS_EXIT = 1 << 23,
    STEP_TYPES = 1 << 24, /* on the host's standard input */

    /* How it is reported. */
    STEP_PRINTS = 1 << 25,            /* its answer goes into a scenario's log */
    STEP_WATCHES = 1 << 26,           /* the state is told from then on */
    STEP_IS_PLUMBING = 1 << 27,       /* our library runs it for a host, so films leave it out */
    STEP_IS_HALF_AN_ACTION = 1 << 28, /* the client does the rest, so there is no reaction yet */
};

enum outcome {
    STEP_WAITING,
    STEP_DONE,
    STEP_FAILED,  /* an expectation does not hold */
    STEP_REFUSED, /* the step cannot be carried out, as with an unreadable file */
};

/* The worst of several is the greatest. */
enum verdict {
    /* It holds because something is missing, such as text from a row. Half-painted screens lack
     * things too, so with a host it must then stay true for a quarter of a second. */
    HOLDS_IF_LASTING,
    HOLDS,
    NOT_YET,
    CANNOT_HOLD,
};

struct step;
struct stepper;

struct step_kind {
    const char *words, *operands, *help; /* code in the help stands between backticks */
    /* A step that is for our own programs alone has no help, and is not in the manual. */
    unsigned flags;
    bool (*parse)(struct scanner *scanner, struct step *step); /* the operands; or NULL */
    /* Is called until it no longer answers STEP_WAITING, and never blocks. */
    enum outcome (*run)(struct stepper *stepper, const struct step *step);
    /* For an expectation. It judges nothing but the view, and adds the reason to `why` if it does
     * not hold and that is not NULL. */
    enum verdict (*check)(const struct step *step, const struct view *seen, struct buffer *why);
    /* How far a screen is from holding, in characters; or NULL. */
    int (*distance)(const struct step *step, const struct device *seen);
    enum stream_name stream;    /* for an expectation that uses the view's `search` */
    struct names (*keys)(void); /* words of which one comes before the operands; or NULL */
    enum action_kind action;    /* for a step that the host may answer, unless it is a key */
    /* Like `run`, for what comes before the moment of the action or of the question; or NULL. */
    enum outcome (*prepare)(struct stepper *stepper, struct step *step);
    void (*end)(void *state); /* frees what its step_state holds; or NULL */
};

/* Each list ends with a row that has no words. */
extern const struct step_kind line_steps[], key_steps[], time_steps[], board_steps[], bus_steps[],
    host_steps[], console_steps[], script_steps[], output_steps[], state_steps[], screen_steps[],
    image_steps[], warning_steps[], digit_steps[], rule_steps[], explorer_steps[], move_steps[],
    film_steps[];

/* All of them, in the order of the docs; NULL past the last. */
const struct step_kind *step_kind_at(int index);

/* Each kind uses the members that it needs. */
struct step {
    const struct step_kind *kind; /* NULL for a blank line or a comment */
    unsigned flags;               /* the row's, and what its parser adds */
    const char *source;           /* the line, which must outlive the step */
    const char *folder;           /* so must this: where its relative paths start */
    bool on;
    int64_t number; /* a key, GPO, address, jumper, temperature, set of warning codes... */
    int64_t column, row, count;
    int64_t duration, within, lasting; /* -1 where none was given */
    struct buffer bytes;
    struct wanted_text text;
    struct step *inner; /* the steps that it is made of */
    int inner_count;
    struct pattern *pattern;
    const struct reading *reading;
    char *path;
    struct masks masks;
    struct golden_pictures *golden; /* the stepper's, once it is loaded */
    char **arguments;
    struct variables settings;
    struct tm date;
    uint8_t rom[ROM_SIZE];
};

struct rehearsal {
    unsigned flags; /* of the steps so far */
    struct onewire bus;
    int services, moves;
};

/* The step must be freed whether or not this succeeds. */
bool step_parse(const char *line, const struct scope *scope, struct step *step,
                struct problem *problem);
void step_free(struct step *step);

/* The same, for the rest of a line, which is not blank. */
bool step_parse_rest(struct scanner *scanner, struct step *step);

/* One that has no operands, and no line. */
struct step step_of_kind(const struct step_kind *kind);

/* The words and operands of an expectation, with any `and`, but not its `expect`, `within` and
 * `for`. */
bool step_parse_expectation(struct scanner *scanner, struct step *step);

static inline bool step_has(const struct step *step, unsigned flags)
{
    return step->flags & flags;
}

/* parts.c */

/* Not in the table: an expectation with `and`. */
extern const struct step_kind conjunction_step;

bool step_is_expectation(const struct step *step);

/* An expectation has one part, or those that `and` joins. */
int step_part_count(const struct step *step);
struct step *step_part(const struct step *step, int index);

/* The first part that has any of those flags; or NULL. */
struct step *step_part_with(const struct step *step, unsigned flags);

/* Whether all its parts that have any of those flags hold of the view. */
bool step_holds_of(const struct step *step, unsigned flags, const struct view *seen);

/* For checks. */
enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...) PRINTF_LIKE(3);

/* Parsers that several families use. */
bool parse_bytes(struct scanner *scanner, struct step *step);
bool parse_pattern(struct scanner *scanner, struct step *step);
bool parse_key(struct scanner *scanner, struct step *step);
bool parse_switch(struct scanner *scanner, struct step *step);

/* image.c. A file and its masks. The second is for a step that writes it. */
bool parse_golden(struct scanner *scanner, struct step *step);
bool parse_update(struct scanner *scanner, struct step *step);

/* screen.c. Text that is to be anywhere on the screen, or else nowhere. */
bool parse_text(struct scanner *scanner, struct step *step);
enum verdict check_text(const struct step *step, const struct view *seen, struct buffer *why);

/* warnings.c. Whether the next byte may yet undo what makes it NOT_YET. */
bool step_may_be_taken_back(const struct step *step);

/* For a mistake, already stated, that lies in the step as a whole. Returns false. */
bool blame_step(struct scanner *scanner);
