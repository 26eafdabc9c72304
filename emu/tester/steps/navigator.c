#include "emu/tester/steps/navigator.h"

enum {
    FIRST_RUN = 24,      /* presses of one key after a number, before other things get a turn */
    WIDEST_SEARCH = 300, /* places */
    LEVELS_IN_ORDER = 6, /* a page is tried out before those that it opens, down to this one */
    STALE_MOVES = 40,    /* without anything new, after which the map has little more to say */
    ONE_BY_CHANCE_IN = 10,
};

/* What a move promises. */
enum { UNTRIED = 100000, TRIED = UNTRIED / 200 };

/* The SplitMix64 generator, which gives the same numbers on every machine. */
static int random_below(struct navigator *navigator, int limit)
{
    uint64_t value = navigator->random += 0x9E3779B97F4A7C15U;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return (int)((value ^ value >> 31) % (uint64_t)later(limit, 1));
}

/* Following a number */

static int count_runs(const struct screen_map *map, int place)
{
    int runs = 0;
    for (int choice = 0; choice < map->choice_count; choice++)
        runs += layout_way(map, place, choice)->runs;
    return runs;
}

/* Returns whether the last key is to be pressed again. Each run on a layout is longer than the one
 * before, which it may first have to undo. */
static bool follow_number(struct navigator *navigator)
{
    struct screen_map *map = &navigator->map;
    const struct node *before = &map->nodes[map->before];
    const struct node *here = &map->nodes[map->here];
    struct way *way = layout_way(map, map->before, navigator->chosen);
    const int64_t length = navigator->moves_made - navigator->run_began_at;
    if (!way->counts || here->layout != before->layout)
        return false;
    if (here->screen == before->screen || here->visited_at >= navigator->run_began_at) {
        map_mark_end(map, map->before);
        way->reach = way->reach ? way->reach : (int)length;
        return false;
    }
    if (!navigator->may_follow || way->reach)
        return navigator->may_follow && !here->ways[navigator->chosen].tries && length < FIRST_RUN;
    way->runs += length == 1;
    return length < (int64_t)FIRST_RUN * count_runs(map, map->here);
}

/* Heading for what is untried */

static int promise_of_number(const struct screen_map *map, int place, int choice)
{
    const struct way *guess = layout_way(map, place, choice);
    if (guess->reach && map->nodes[place].ways[choice].tries)
        return 0;
    if (guess->reach) /* A short list is worth going through again, once it has changed. */
        return UNTRIED / 2 / (1 + guess->tries / 8) / (1 + guess->reach / 8);
    return guess->runs ? UNTRIED / 32 / guess->runs / guess->runs / guess->runs : UNTRIED;
}

/* A page comes before those that it opens, and a question is first answered at a list's end. */
static int promise_of_first_try(const struct screen_map *map, int place)
{
    const struct node *node = &map->nodes[place];
    const int promise = UNTRIED << 2 * later(LEVELS_IN_ORDER - map->nodes[node->layout].level, 0);
    if (node->parent == NOWHERE)
        return promise;
    return map_is_at_end(map, place) ? promise + 16 * UNTRIED : UNTRIED / 4;
}

static int promise_of(const struct navigator *navigator, int place, int choice)
{
    const struct screen_map *map = &navigator->map;
    const struct node *node = &map->nodes[place];
    const struct way *guess = layout_way(map, place, choice);
    const enum move_kind kind = navigator->choices[choice].kind;
    const int tries = node->ways[choice].tries;
    const int tries_alike = 1 + map->nodes[node->situation].ways[choice].tries;
    if (guess->tries == 0)
        return kind == MOVE_WAIT ? UNTRIED / 16 : promise_of_first_try(map, place);
    if (guess->counts)
        return promise_of_number(map, place, choice);
    const int promise = tries ? TRIED / (tries + 1) : UNTRIED / tries_alike / tries_alike + TRIED;
    if (!guess->has_effect && kind != MOVE_OWN)
        return promise / 32 / guess->tries;
    if (map_is_at_end(map, place))
        return guess->returns && !guess->commits ? promise : 8 * promise;
    /* Away from the end, a move that commits might use a list up before its end has been tried. */
    return promise / (guess->commits ? 16 : guess->returns ? 2 : 1);
}

/* Where the move is likely to lead; or NOWHERE. */
static int likely_place(const struct screen_map *map, int place, int choice)
{
    const struct way *way = &map->nodes[place].ways[choice];
    const struct way *guess = layout_way(map, place, choice);
    if (way->tries)
        return way->to;
    return guess->has_effect && !guess->counts ? guess->to : NOWHERE;
}

/* A search outward from here. Returns the first move on the way to the best. */
static int head_for_best(struct navigator *navigator)
{
    struct screen_map *map = &navigator->map;
    struct stop {
        int place, distance, first_choice;
    } stops[WIDEST_SEARCH] = {{map->here, 0, NOWHERE}};
    const int shift = random_below(navigator, navigator->choice_count); /* it settles ties */
    int count = 1;
    int best = -1;
    int best_choice = 0;
    map->nodes[map->here].searched_at = navigator->moves_made;
    for (const struct stop *stop = stops; stop < stops + count; stop++) {
        for (int i = 0; i < navigator->choice_count; i++) {
            const int choice = (i + shift) % navigator->choice_count;
            const int first_choice = stop->distance ? stop->first_choice : choice;
            const int worth = promise_of(navigator, stop->place, choice) / (stop->distance + 2);
            const int next = likely_place(map, stop->place, choice);
            best_choice = worth > best ? first_choice : best_choice;
            navigator->may_follow = worth > best ? stop == stops : navigator->may_follow;
            best = worth > best ? worth : best;
            if (next == NOWHERE || count == WIDEST_SEARCH ||
                is_pause(&navigator->choices[choice]) ||
                map->nodes[next].searched_at == navigator->moves_made)
                continue;
            map->nodes[next].searched_at = navigator->moves_made;
            stops[count++] = (struct stop){next, stop->distance + 1, first_choice};
        }
    }
    return best_choice;
}

/* Choosing */

static int64_t choose_pause(struct navigator *navigator, enum move_kind kind)
{
    int waits = 0;
    while (move_pauses[waits] <= LONGEST_WAIT)
        waits++;
    if (kind == MOVE_ADVANCE)
        return move_pauses[waits + random_below(navigator, move_pause_count - waits)];
    const int first = random_below(navigator, waits);
    return move_pauses[earlier(first,
                               random_below(navigator, waits))]; /* it has to be lived through */
}

/* A host has state that no screen shows, such as the length of a list of like entries. So once the
 * map has run out, half of the moves are left to chance, and a key may be pressed again blindly. */
static void choose(struct navigator *navigator)
{
    const bool has_run_out = navigator->moves_made > navigator->learnt_at + STALE_MOVES;
    const bool is_by_chance = random_below(navigator, has_run_out ? 2 : ONE_BY_CHANCE_IN) == 0;
    navigator->may_follow = false;
    navigator->run_began_at = navigator->moves_made;
    navigator->chosen =
        is_by_chance ? random_below(navigator, navigator->choice_count) : head_for_best(navigator);
    if (has_run_out && is_by_chance && navigator->choices[navigator->chosen].kind == MOVE_PRESS &&
        random_below(navigator, 2) == 0) {
        const bool counts =
            layout_way(&navigator->map, navigator->map.here, navigator->chosen)->counts;
        navigator->presses_left = random_below(navigator, counts ? FIRST_RUN : 3);
    }
}

struct move navigator_next(struct navigator *navigator, const struct picture *picture)
{
    struct screen_map *map = &navigator->map;
    const bool was_key = navigator->choices[navigator->chosen].kind == MOVE_PRESS;
    map->choice_count = navigator->choice_count;
    const int nodes_before = map->node_count;
    map_arrive(map, navigator->chosen, was_key, picture);
    if (map->node_count != nodes_before)
        navigator->learnt_at = navigator->moves_made;
    navigator->moves_made++;
    const bool follows = map->before != NOWHERE && follow_number(navigator);
    if (navigator->presses_left > 0)
        navigator->presses_left--;
    else if (!follows)
        choose(navigator);
    map->nodes[map->here].visited_at = navigator->moves_made;
    struct move move = navigator->choices[navigator->chosen];
    move.duration = is_pause(&move) ? choose_pause(navigator, move.kind) : 0;
    return move;
}

void navigator_free(struct navigator *navigator)
{
    map_free(&navigator->map);
}
