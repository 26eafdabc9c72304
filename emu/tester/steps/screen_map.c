#include "emu/tester/steps/screen_map.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/buffer.h"
#include "emu/base/hash.h"

/* A clock makes new screens without end, so a full map is begun afresh. */
enum { MOST_NODES = 1 << 14, INDEX_SIZE = 2 * MOST_NODES, NODES_OF_A_PLACE = 6 };

enum node_kind { LAYOUT, SITUATION, SCREEN, PLACE };

static uint64_t hash_pair(uint64_t first, uint64_t second)
{
    uint8_t bytes[sizeof first + sizeof second];
    memcpy(mempcpy(bytes, &first, sizeof first), &second, sizeof second);
    return hash_bytes(bytes, sizeof bytes);
}

/* Gives 0 for a row with nothing in it. */
static uint64_t name_of_row(const uint16_t *cells, enum node_kind kind)
{
    uint16_t kept[MAX_COLUMNS];
    size_t count = 0;
    for (const uint16_t *cell = cells; cell < cells + MAX_COLUMNS; cell++)
        if (kind == SCREEN ||
            !(*cell == 0 || *cell == ' ' || *cell == '-' || (*cell >= '0' && *cell <= '9')))
            kept[count++] = *cell;
    return count ? hash_bytes(kept, count * sizeof *kept) : 0;
}

/* A visible cursor is part of a screen, since it tells which field is being edited. */
static uint64_t name_of(const struct picture *picture, enum node_kind kind)
{
    const struct look *look = &picture->look;
    uint64_t name = kind;
    for (int row = 0; row < MAX_ROWS; row++)
        name = hash_pair(name, name_of_row(picture->cells[row], kind));
    return hash_pair(
        name, look->underline || look->block ? 1U + look->row * MAX_COLUMNS + look->column : 0);
}

/* A layout that keeps a row of the one before is taken for the same page, as when a list scrolls.
 * Returns whether it is. */
static bool note_level(struct screen_map *map, int layout, const struct picture *picture)
{
    bool is_same_page = false;
    for (int row = 0; row < MAX_ROWS; row++) {
        const uint64_t name = name_of_row(picture->cells[row], LAYOUT);
        is_same_page = is_same_page || (name && name == map->rows[row]);
        map->rows[row] = name;
    }
    const int level_before =
        map->here == NOWHERE ? 0 : map->nodes[map->nodes[map->here].layout].level;
    if (!map->nodes[layout].level)
        map->nodes[layout].level = level_before + !is_same_page;
    return is_same_page;
}

static int find_or_add(struct screen_map *map, uint64_t name)
{
    size_t slot = (name >> 32) % INDEX_SIZE;
    while (map->index[slot] && map->nodes[map->index[slot] - 1].name != name)
        slot = (slot + 1) % INDEX_SIZE;
    if (!map->index[slot]) {
        map->nodes[map->node_count] =
            (struct node){name, .opened_from = NOWHERE, .opened_by = NOWHERE,
                          .ways = must_calloc((size_t)map->choice_count, sizeof(struct way))};
        map->index[slot] = ++map->node_count;
    }
    return map->index[slot] - 1;
}

static void note_way(struct way *way, int to)
{
    way->tries++;
    way->to = to;
}

/* Shortens the path to what lies before that layout. Returns whether we had come through it. */
static bool go_back_to(struct screen_map *map, int layout)
{
    for (int i = 0; i < map->depth; i++) {
        if (map->nodes[map->path[i]].layout == layout) {
            map->depth = i;
            return true;
        }
    }
    map->depth -= map->depth == DEEPEST_PATH;
    return false;
}

/* What was learnt of it while it seemed to be one place holds for none of them. */
static void note_opening(struct screen_map *map, struct node *screen, int key, bool is_same_page)
{
    if (screen->opened_from == NOWHERE) {
        screen->opened_from = map->before;
        screen->opened_by = key;
        screen->is_ambiguous = is_same_page && map->nodes[map->before].parent != NOWHERE;
    }
    if (screen->is_ambiguous || screen->opened_by != key || screen->opened_from == map->before)
        return;
    screen->is_ambiguous = true;
    map->nodes[screen->opened_from].ways[key].tries = 0;
}

static int find_situation(struct screen_map *map, int place)
{
    const struct node *node = &map->nodes[place];
    const uint64_t own = hash_pair((uint64_t)node->layout, node->is_end);
    const int parents = node->parent == NOWHERE ? NOWHERE : map->nodes[node->parent].situation;
    return find_or_add(map, hash_pair(hash_pair(SITUATION, own), (uint64_t)parents));
}

void map_mark_end(struct screen_map *map, int place)
{
    map->nodes[place].is_end = true;
    map->nodes[place].situation = find_situation(map, place);
}

/* Adds the place to the path. */
static int find_place(struct screen_map *map, int screen, int layout)
{
    const struct node *parent = map->depth && map->nodes[screen].is_ambiguous
                                    ? &map->nodes[map->path[map->depth - 1]]
                                    : NULL;
    const int place =
        find_or_add(map, hash_pair(hash_pair(PLACE, (uint64_t)screen), parent ? parent->name : 0));
    map->nodes[place].parent = parent ? (int)(parent - map->nodes) : NOWHERE;
    map->nodes[place].is_end = map->nodes[place].is_end || map->nodes[layout].is_end;
    map->nodes[place].screen = screen;
    map->nodes[place].layout = layout;
    map->nodes[place].situation = find_situation(map, place);
    return map->path[map->depth++] = place;
}

static void note_move(struct screen_map *map, int choice, bool is_key, bool has_returned,
                      bool is_new_screen)
{
    struct node *before = &map->nodes[map->before];
    const struct node *after = &map->nodes[map->here];
    struct way *guess = layout_way(map, map->before, choice);
    note_way(&before->ways[choice], map->here);
    note_way(&map->nodes[before->situation].ways[choice], map->here);
    guess->tries++;
    if (is_key && after->screen == before->screen &&
        map->nodes[before->screen].opened_by == choice && !guess->counts)
        map->nodes[before->layout].is_end = true;
    if (map->nodes[before->layout].is_end)
        map_mark_end(map, map->before);
    if (after->screen == before->screen)
        return;
    guess->to = map->here;
    guess->has_effect = true;
    guess->counts = guess->counts || (is_key && after->layout == before->layout);
    guess->returns = has_returned && after->layout != before->layout;
    guess->commits =
        guess->commits || (is_key && is_new_screen && after->layout != before->layout &&
                           (has_returned || before->parent != NOWHERE));
}

void map_arrive(struct screen_map *map, int choice, bool is_key, const struct picture *picture)
{
    if (!map->nodes || map->node_count > MOST_NODES - NODES_OF_A_PLACE) {
        map_free(map);
        map->nodes = must_calloc(MOST_NODES, sizeof *map->nodes);
        map->index = must_calloc(INDEX_SIZE, sizeof *map->index);
        map->here = NOWHERE;
    }
    const int count_before = map->node_count;
    const int screen = find_or_add(map, name_of(picture, SCREEN));
    const int layout = find_or_add(map, name_of(picture, LAYOUT));
    const bool has_returned = go_back_to(map, layout);
    const bool is_same_page = note_level(map, layout, picture);
    map->before = map->here;
    if (map->before != NOWHERE && is_key && !has_returned)
        note_opening(map, &map->nodes[screen], choice, is_same_page);
    map->here = find_place(map, screen, layout);
    if (map->before != NOWHERE)
        note_move(map, choice, is_key, has_returned, screen == count_before);
}

bool map_is_at_end(const struct screen_map *map, int place)
{
    while (map->nodes[place].parent != NOWHERE)
        place = map->nodes[place].parent;
    return map->nodes[place].is_end;
}

void map_free(struct screen_map *map)
{
    for (int i = 0; map->nodes && i < map->node_count; i++)
        free(map->nodes[i].ways);
    free(map->nodes);
    free(map->index);
    *map = (struct screen_map){map->choice_count, .nodes = NULL};
}
