#include "emu/tester/steps/moves.h"

#include <stdlib.h>
#include <string.h>

#include "emu/tester/steps/stepper.h"

const int64_t move_pauses[] = {5 * MILLISECOND,   25 * MILLISECOND, 100 * MILLISECOND,
                               300 * MILLISECOND, SECOND,           3 * SECOND,
                               10 * SECOND,       30 * SECOND,      MINUTE,
                               5 * MINUTE,        15 * MINUTE,      HOUR};
const int move_pause_count = COUNT_OF(move_pauses);

void add_move_text(struct buffer *out, const struct move *move, const struct own_moves *own)
{
    if (move->kind == MOVE_PRESS)
        buffer_printf(out, "press %s", move->key);
    else if (move->kind == MOVE_OWN)
        buffer_add_text(out, own->each[move->own].line);
    else
        buffer_printf(out, "%s %s", move->kind == MOVE_WAIT ? "wait" : "advance",
                      format_duration(move->duration).text);
}

void own_moves_add(struct own_moves *own, const char *line, const char *folder)
{
    own->each[own->count].line = must_strdup(line);
    own->each[own->count++].folder = must_strdup(folder);
}

void own_moves_free(struct own_moves *own)
{
    for (int i = 0; i < own->count; i++) {
        free(own->each[i].line);
        free(own->each[i].folder);
    }
    own->count = 0;
}

/* Moves that cut the host off */

static const struct {
    const char *cut, *undoing;
} cuts[CUTS] = {{"unplug", "plug"}, {"power off", "power on"}, {"stall", "resume"}};

static bool is_step(const char *line, const char *words)
{
    struct problem unused;
    struct scanner own = scanner_on(line, &unused);
    struct scanner wanted = scanner_on(words, &unused);
    while (!scan_at_end(&wanted))
        if (!scan_keyword(&own, scan_word(&wanted, "").text))
            return false;
    return true;
}

static int find_own_move(const struct own_moves *own, const char *words)
{
    for (int i = 0; i < own->count; i++)
        if (is_step(own->each[i].line, words))
            return i;
    return -1;
}

int own_moves_add_undoings(struct own_moves *own, int undoings[CUTS])
{
    int count = 0;
    for (int i = 0; i < CUTS; i++) {
        const int cut = find_own_move(own, cuts[i].cut);
        if (cut < 0)
            continue;
        if (find_own_move(own, cuts[i].undoing) < 0)
            own_moves_add(own, cuts[i].undoing, own->each[cut].folder);
        undoings[count++] = find_own_move(own, cuts[i].undoing);
    }
    return count;
}

/* The step */

static const char too_many[] = "a scenario may have %d `move` steps at most";

/* The scenario is got ready for the move as if it were a step of its own. */
static bool parse_move(struct scanner *scanner, struct step *step)
{
    struct rehearsal *rehearsal = scanner->scope->rehearsal;
    struct step inner = {0};
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected a step, as in: move power cycle");
    const char *start = scanner->token;
    const bool is_move = scan_sees(scanner, "move");
    const struct onewire bus = rehearsal ? rehearsal->bus : (struct onewire){0};
    const bool is_parsed = is_move || step_parse_rest(scanner, &inner);
    if (rehearsal && rehearsal->bus.count < bus.count) /* a move may never be made */
        rehearsal->bus = bus;
    const unsigned flags = inner.flags;
    step_free(&inner);
    if (!is_parsed)
        return false;
    scanner->token = start;
    if (!(flags & STEP_ACTS) || (flags & STEP_ENDS_HOST))
        return scan_fail(scanner,
                         "a move must be a step that does something, such as `exec`, `type` "
                         "or `unplug`, and must not start or stop the host");
    if (rehearsal && ++rehearsal->moves > MOST_OWN_MOVES)
        return scan_fail(scanner, too_many, MOST_OWN_MOVES);
    step->flags |= flags & (STEP_RUNS_PROGRAM | STEP_TYPES | STEP_UNPLUGS);
    buffer_add_text(&step->bytes, start);
    return true;
}

static enum outcome add_move(struct stepper *stepper, const struct step *step)
{
    if (stepper->own_moves.count >= MOST_OWN_MOVES)
        return done_if(stepper, FAIL(&stepper->problem, too_many, MOST_OWN_MOVES));
    own_moves_add(&stepper->own_moves, buffer_text(&step->bytes), step->folder);
    return STEP_DONE;
}

const struct step_kind move_steps[] = {
    {"move", "STEP", "Adds that step to the moves of later `explore`s, as in `move power cycle`",
     STEP_FILES_ONLY, .parse = parse_move, .run = add_move},
    {0},
};
