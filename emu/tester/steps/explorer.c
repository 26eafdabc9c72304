#include "emu/tester/steps/explorer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/hash.h"
#include "emu/tester/steps/stepper.h"

enum { MOST_MOVES = 1000000 };

static void count_screens(struct explorer *explorer, const struct reel *reel)
{
    for (int64_t number = later(explorer->next_shot, reel->first); number <= reel->last_whole;
         number++) {
        const struct shot *shot = reel_at(reel, number);
        char name[20];
        snprintf(name, sizeof name, "%" PRIx64,
                 hash_bytes(shot->picture.cells, sizeof shot->picture.cells));
        if (shot->is_whole)
            json_object_set_new(explorer->screens, name, json_true());
    }
    explorer->next_shot = reel->last_whole + 1;
}

/* After a key or a jump, the host gets the time to read it and to finish its screen. */
static bool awaits_answer(const struct stepper *stepper)
{
    const struct explorer *explorer = stepper->explorer;
    struct film *film = &stepper->module->film;
    return explorer->acted_at >= 0 && module_is_live(stepper->module) &&
           film_now(film) < explorer->acted_at + SLOWEST_POLL &&
           (action_is_unread(stepper) ||
            (!film->camera.is_paused && last_action(stepper) &&
             comes_before(reel_at(&film->reel, film->reel.last_whole)->since,
                          last_action(stepper)->at)));
}

/* A host that paints by the frame, as LCDd does, answers some time after it has read a key. The
 * first moves get the whole TIME_TO_ANSWER, and later ones as long as an answer has been seen to
 * take. */
static bool awaits_late_answer(struct stepper *stepper)
{
    enum { PATIENT_MOVES = 20 };
    struct explorer *explorer = stepper->explorer;
    struct film *film = &stepper->module->film;
    if (explorer->acted_at < 0 || !module_is_live(stepper->module))
        return false;
    if (film->reel.last_whole >= explorer->next_shot) {
        const int64_t delay =
            reel_at(&film->reel, later(explorer->next_shot, film->reel.first))->since.time -
            explorer->acted_at;
        explorer->slowest_answer = later(explorer->slowest_answer, earlier(delay, TIME_TO_ANSWER));
        return false;
    }
    return film_now(film) <
           explorer->acted_at + (stepper->walk.made <= PATIENT_MOVES ? TIME_TO_ANSWER
                                 : explorer->slowest_answer
                                     ? explorer->slowest_answer + 2 * film->camera.gaps
                                     : 0);
}

static void keep_move(struct walk *walk, const struct move *move)
{
    struct move last = {.kind = MOVE_PRESS};
    const size_t length = walk->moves.length;
    if (length)
        memcpy(&last, walk->moves.bytes + length - sizeof last, sizeof last);
    last.duration += move->duration;
    if (move->kind == MOVE_WAIT && last.kind == MOVE_WAIT)
        memcpy(walk->moves.bytes + length - sizeof last, &last, sizeof last);
    else
        buffer_add(&walk->moves, move, sizeof *move);
}

static void finish(struct stepper *stepper)
{
    const struct explorer *explorer = stepper->explorer;
    const json_int_t screens = (json_int_t)json_object_size(explorer->screens);
    const int64_t made = stepper->walk.made;
    buffer_printf(
        &stepper->host->notes,
        "explore reached %" JSON_INTEGER_FORMAT " different screens in %" PRId64 " moves%s\n",
        screens, made, made < explorer->wanted ? ", and then the host ended by itself" : "");
    stepper->answer = json_pack("{sI sI}", "screens", screens, "moves", (json_int_t)made);
    explorer_free(stepper);
}

static bool parse_as_step(struct stepper *stepper, const struct move *move, struct step *step)
{
    struct explorer *explorer = stepper->explorer;
    const struct module *module = stepper->module;
    explorer->is_in_own_move = move->kind == MOVE_OWN;
    buffer_truncate(&explorer->line, 0);
    add_move_text(&explorer->line, move, &stepper->own_moves);
    const struct scope scope = {module->device.model,
                                module->device.font,
                                explorer->is_in_own_move ? stepper->own_moves.each[move->own].folder
                                                         : ".",
                                .in_scenario = true,
                                .keys = &module->setup->device.keys,
                                .variables = &stepper->host->variables};
    if (step_parse(buffer_text(&explorer->line), &scope, step, &stepper->problem))
        return true;
    step_free(step); /* It was sound at its `move`, but a file that it names may have gone since. */
    return false;
}

bool explorer_next_step(struct stepper *stepper, struct step *step)
{
    struct explorer *explorer = stepper->explorer;
    struct film *film = &stepper->module->film;
    struct move move = {MOVE_WAIT, .duration = film->camera.gaps + 5 * MILLISECOND};
    const bool host_has_gone = explorer->has_host && !module_is_live(stepper->module);
    if (host_has_gone || !(awaits_answer(stepper) || awaits_late_answer(stepper))) {
        count_screens(explorer, &film->reel);
        if (explorer->is_closing) {
            finish(stepper);
            return false;
        }
        const bool is_over = stepper->walk.made == explorer->wanted || host_has_gone;
        explorer->is_closing = is_over && explorer->undoing_count == 0;
        if (explorer->is_closing) {
            explorer->is_in_own_move = false;
            *step = step_of_kind(&last_look_step);
            return true;
        }
        move = is_over
                   ? (struct move){MOVE_OWN, .own = explorer->undoings[--explorer->undoing_count]}
                   : navigator_next(&explorer->navigator,
                                    &reel_at(&film->reel, film->reel.last_whole)->picture);
        stepper->walk.made += !is_over;
        explorer->acted_at = move.kind == MOVE_WAIT ? -1 : film_now(film);
    }
    if (!parse_as_step(stepper, &move, step)) {
        move = (struct move){MOVE_WAIT, .duration = move_pauses[0]};
        parse_as_step(stepper, &move, step);
    }
    keep_move(&stepper->walk, &move);
    return true;
}

bool explorer_takes_back(struct stepper *stepper)
{
    struct buffer *moves = &stepper->walk.moves;
    if (!stepper->explorer || !stepper->explorer->is_in_own_move)
        return false;
    buffer_truncate(moves, moves->length - sizeof(struct move));
    return true;
}

void explorer_free(struct stepper *stepper)
{
    struct explorer *explorer = stepper->explorer;
    if (!explorer)
        return;
    json_decref(explorer->screens);
    navigator_free(&explorer->navigator);
    buffer_free(&explorer->line);
    free(explorer);
    stepper->explorer = NULL;
}

/* The step */

static bool parse_explore(struct scanner *scanner, struct step *step)
{
    int64_t seed = 1;
    bool ok = scan_number(scanner, "a number of moves", 1, MOST_MOVES, &step->count);
    while (ok && !scan_at_end(scanner)) {
        if (scan_keyword(scanner, "seed")) {
            ok = scan_number(scanner, "a seed", 0, UINT32_MAX, &seed);
        } else if (scan_keyword(scanner, "keys")) {
            do {
                ok = parse_key(scanner, step);
                buffer_add_byte(&step->bytes, (uint8_t)step->number);
            } while (ok && !scan_at_end(scanner) && !scan_sees(scanner, "seed"));
        } else {
            ok = scan_fail(scanner, "expected `seed S` or `keys KEY...`");
        }
    }
    step->number = seed;
    return ok;
}

static bool is_among_keys(const struct stepper *stepper, const struct step *step, int key)
{
    const struct key_names *names = &stepper->module->setup->device.keys;
    if (step->bytes.length)
        return memchr(step->bytes.bytes, key, step->bytes.length);
    return names->count ? key_names_get(names, key)[0]
                        : model_has_key(stepper->module->device.model, key);
}

static void list_choices(const struct stepper *stepper, const struct step *step,
                         struct navigator *navigator)
{
    const struct module *module = stepper->module;
    const struct model *model = module->device.model;
    struct move *next = navigator->choices;
    for (int key = 0; key < model_key_count(model); key++) {
        snprintf(next->key, sizeof next->key, "%.23s",
                 key_label(model, &module->setup->device.keys, key).text);
        next += is_among_keys(stepper, step, key);
    }
    for (int i = 0; i < stepper->own_moves.count; i++)
        *next++ = (struct move){MOVE_OWN, .own = i};
    *next++ = (struct move){.kind = MOVE_WAIT};
    if (stepper->host->scheduler.time.is_set)
        *next++ = (struct move){.kind = MOVE_ADVANCE};
    navigator->choice_count = (int)(next - navigator->choices);
}

static enum outcome explore(struct stepper *stepper, const struct step *step)
{
    struct explorer *explorer = stepper->explorer = must_calloc(1, sizeof *explorer);
    *explorer =
        (struct explorer){.wanted = step->count,
                          .screens = json_object(),
                          .navigator.random = (uint64_t)(step->number + stepper->repetition),
                          .next_shot = stepper->module->film.reel.last_whole,
                          .acted_at = -1,
                          .has_host = stepper->host->life != HOST_NOT_STARTED};
    explorer->undoing_count = own_moves_add_undoings(&stepper->own_moves, explorer->undoings);
    list_choices(stepper, step, &explorer->navigator);
    buffer_free(&stepper->walk.moves);
    stepper->walk = (struct walk){.line = stepper->line};
    stepper->host->exit_is_expected = false;
    return STEP_DONE;
}

const struct step_kind explorer_steps[] = {
    {"explore", "N [seed S] [keys KEY...]",
     "Makes N moves of its own choosing, keys and pauses, and fails if an `always` breaks or the "
     "host dies",
     STEP_FILES_ONLY | STEP_EXPLORES, .parse = parse_explore, .run = explore},
    {0},
};
