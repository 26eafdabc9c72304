#include "emu/tester/steps/explorer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/hash.h"
#include "emu/tester/steps/stepper.h"

enum { MOST_MOVES = 1000000, MOVES_IN_A_PHASE = 30 };

/* A move's weight on screens of one layout. It shrinks with each try for as long as the move has
 * never changed such a screen. Rewards add to it. */
enum { UNTRIED = 256, HAS_EFFECT = 60, LEAST_WEIGHT = 2, NEW_SCREEN = 40, NEW_LAYOUT = 160 };

#define LONGEST_WAIT (1 * SECOND) /* longer pauses are jumps */

const int64_t explorer_pauses[] = {5 * MILLISECOND,   25 * MILLISECOND, 100 * MILLISECOND,
                                   300 * MILLISECOND, SECOND,           3 * SECOND,
                                   10 * SECOND,       30 * SECOND,      MINUTE,
                                   5 * MINUTE,        15 * MINUTE,      HOUR};
const int explorer_pause_count = COUNT_OF(explorer_pauses);

void add_move_text(struct buffer *out, const struct move *move)
{
    if (move->kind == MOVE_PRESS)
        buffer_printf(out, "press %s", move->key);
    else
        buffer_printf(out, "%s %s", move->kind == MOVE_WAIT ? "wait" : "advance",
                      format_duration(move->duration).text);
}

/* The SplitMix64 generator, which gives the same numbers on every machine. */
static int random_below(struct explorer *explorer, int limit)
{
    uint64_t value = explorer->random += 0x9E3779B97F4A7C15U;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return (int)((value ^ value >> 31) % (uint64_t)later(limit, 1));
}

/* Learning */

/* Returns whether the set lacked it. With `as_layout`, all digits count as one. */
static bool add_screen(json_t *set, const struct picture *picture, bool as_layout, json_t **entry)
{
    uint16_t cells[MAX_ROWS * MAX_COLUMNS];
    char name[20];
    memcpy(cells, picture->cells, sizeof cells);
    for (int i = 0; as_layout && i < COUNT_OF(cells); i++)
        cells[i] = cells[i] >= '0' && cells[i] <= '9' ? '0' : cells[i];
    snprintf(name, sizeof name, "%" PRIx64, hash_bytes(cells, sizeof cells));
    const bool is_new = !json_object_get(set, name);
    if (is_new)
        json_object_set_new(set, name, as_layout ? json_array() : json_true());
    *entry = json_object_get(set, name);
    return is_new;
}

static int weight_here(const struct explorer *explorer, int choice)
{
    const json_t *weight = json_array_get(explorer->layout, (size_t)choice);
    return weight ? (int)json_integer_value(weight) : UNTRIED;
}

/* Rewards the last move for the screens that it led to. Old rewards fade. */
static void learn(struct explorer *explorer, const struct reel *reel)
{
    int reward = 0;
    json_t *unused = NULL;
    const int weight = weight_here(explorer, explorer->chosen);
    const bool has_effect = explorer->next_shot <= reel->last_whole || weight == HAS_EFFECT;
    while (explorer->layout && json_array_size(explorer->layout) < (size_t)explorer->choice_count)
        json_array_append_new(explorer->layout, json_integer(UNTRIED));
    json_integer_set(json_array_get(explorer->layout, (size_t)explorer->chosen),
                     has_effect ? HAS_EFFECT : later(weight / 4, LEAST_WEIGHT));
    for (int64_t number = later(explorer->next_shot, reel->first); number <= reel->last_whole;
         number++) {
        const struct shot *shot = reel_at(reel, number);
        if (shot->is_whole && add_screen(explorer->screens, &shot->picture, false, &unused))
            reward = (int)later(reward, NEW_SCREEN);
        if (shot->is_whole &&
            add_screen(explorer->layouts, &shot->picture, true, &explorer->layout))
            reward = NEW_LAYOUT;
    }
    explorer->next_shot = reel->last_whole + 1;
    /* A clock or a marquee makes every pause lead to something new. */
    explorer->has_found_new = reward > 0;
    if (explorer->choices[explorer->chosen].kind != MOVE_PRESS)
        reward /= 8;
    if (explorer->made > 0)
        explorer->rewards[explorer->chosen] += (reward - explorer->rewards[explorer->chosen]) / 4;
}

/* Choosing */

static int weight_of(const struct explorer *explorer, int choice)
{
    /* A pause changes little as a rule, but time-outs are among the things that we are after. */
    const bool is_pause = explorer->choices[choice].kind != MOVE_PRESS;
    const int weight = (int)later(weight_here(explorer, choice), is_pause ? HAS_EFFECT / 3 : 0);
    return explorer->disfavoured >> choice & 1 ? (weight + 7) / 8
                                               : weight + explorer->rewards[choice];
}

/* Moves that undo each other would keep the host near its start. So the walk has phases, and in
 * each a third of the moves are seldom made. */
static void begin_phase(struct explorer *explorer)
{
    explorer->disfavoured = 0;
    explorer->persistence = random_below(explorer, 4);
    for (int i = 0; i < explorer->choice_count; i++)
        explorer->disfavoured |= (uint64_t)(random_below(explorer, 3) == 0) << i;
}

/* A key is often pressed again, since limits and the ends of lists are several presses away. */
static int choose(struct explorer *explorer)
{
    if (explorer->made > 0 && explorer->choices[explorer->chosen].kind == MOVE_PRESS &&
        weight_here(explorer, explorer->chosen) == HAS_EFFECT &&
        random_below(explorer, 8) < (explorer->has_found_new ? 7 : 2 * explorer->persistence))
        return explorer->chosen;
    int total = 0;
    for (int i = 0; i < explorer->choice_count; i++)
        total += weight_of(explorer, i);
    int choice = 0;
    for (int left = random_below(explorer, total); (left -= weight_of(explorer, choice)) >= 0;)
        choice++;
    return choice;
}

static struct move make_move(struct explorer *explorer)
{
    int waits = 0;
    while (explorer_pauses[waits] <= LONGEST_WAIT)
        waits++;
    explorer->chosen = choose(explorer);
    explorer->made++;
    if (explorer->made % MOVES_IN_A_PHASE == 0)
        begin_phase(explorer);
    struct move move = explorer->choices[explorer->chosen];
    if (move.kind == MOVE_WAIT) /* the shorter of two, since a wait has to be lived through */
        move.duration =
            explorer_pauses[earlier(random_below(explorer, waits), random_below(explorer, waits))];
    else if (move.kind == MOVE_ADVANCE)
        move.duration =
            explorer_pauses[waits + random_below(explorer, explorer_pause_count - waits)];
    return move;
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

static void keep_move(struct explorer *explorer, const struct move *move)
{
    struct move last = {MOVE_PRESS, 0, ""};
    uint8_t *end = explorer->moves.bytes + explorer->moves.length;
    if (explorer->moves.length)
        memcpy(&last, end - sizeof last, sizeof last);
    last.duration += move->duration;
    if (move->kind == MOVE_WAIT && last.kind == MOVE_WAIT)
        memcpy(end - sizeof last, &last, sizeof last);
    else
        buffer_add(&explorer->moves, move, sizeof *move);
}

static void finish(struct stepper *stepper)
{
    const struct explorer *explorer = stepper->explorer;
    const json_int_t screens = (json_int_t)json_object_size(explorer->screens);
    buffer_printf(&stepper->host->notes,
                  "explore reached %" JSON_INTEGER_FORMAT " different screens in %" PRId64
                  " moves%s\n",
                  screens, explorer->made,
                  explorer->made < explorer->wanted ? ", and then the host ended by itself" : "");
    stepper->answer = json_pack("{sI sI}", "screens", screens, "moves", (json_int_t)explorer->made);
    explorer_free(stepper);
}

bool explorer_next_step(struct stepper *stepper, struct step *step)
{
    struct explorer *explorer = stepper->explorer;
    struct module *module = stepper->module;
    struct move move = {MOVE_WAIT, module->film.camera.gaps + 5 * MILLISECOND, ""};
    const bool host_has_gone = explorer->has_host && !module_is_live(module);
    if (host_has_gone || !awaits_answer(stepper)) {
        learn(explorer, &module->film.reel);
        if (explorer->is_closing) {
            finish(stepper);
            return false;
        }
        explorer->is_closing = explorer->made == explorer->wanted || host_has_gone;
        if (explorer->is_closing) {
            *step = step_of_kind(&last_look_step);
            return true;
        }
        move = make_move(explorer);
        explorer->acted_at = move.kind == MOVE_WAIT ? -1 : film_now(&module->film);
    }
    keep_move(explorer, &move);
    buffer_truncate(&explorer->line, 0);
    add_move_text(&explorer->line, &move);
    const struct scope scope = {module->device.model, module->device.font, ".",
                                .keys = &module->setup->device.keys};
    return step_parse(buffer_text(&explorer->line), &scope, step, &stepper->problem);
}

void explorer_free(struct stepper *stepper)
{
    struct explorer *explorer = stepper->explorer;
    if (!explorer)
        return;
    json_decref(explorer->screens);
    json_decref(explorer->layouts);
    buffer_free(&explorer->moves);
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

static enum outcome explore(struct stepper *stepper, const struct step *step)
{
    const struct module *module = stepper->module;
    const struct model *model = module->device.model;
    struct explorer *explorer = stepper->explorer = must_calloc(1, sizeof *explorer);
    *explorer = (struct explorer){.wanted = step->count,
                                  .screens = json_object(),
                                  .random = (uint64_t)(step->number + stepper->repetition),
                                  .layouts = json_object(),
                                  .next_shot = module->film.reel.last_whole,
                                  .acted_at = -1,
                                  .has_host = stepper->host->life != HOST_NOT_STARTED};
    for (int key = 0; key < model_key_count(model); key++) {
        const char *name = key_names_get(&module->setup->device.keys, key);
        struct move *move = &explorer->choices[explorer->choice_count];
        snprintf(move->key, sizeof move->key, "%.23s",
                 name[0] ? name : keypad_name(model, key).text);
        explorer->choice_count += is_among_keys(stepper, step, key);
    }
    explorer->choices[explorer->choice_count++].kind = MOVE_WAIT;
    if (stepper->host->scheduler.time.is_set)
        explorer->choices[explorer->choice_count++].kind = MOVE_ADVANCE;
    stepper->host->exit_is_expected = false;
    return STEP_DONE;
}

const struct step_kind explorer_steps[] = {
    {"explore", "N [seed S] [keys KEY...]",
     "Makes N random moves, keys and pauses, and fails if an `always` breaks or the host dies",
     STEP_FILES_ONLY | STEP_EXPLORES, .parse = parse_explore, .run = explore},
    {0},
};
