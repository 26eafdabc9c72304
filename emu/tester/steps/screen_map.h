/* What `explore` has learnt of the host: the places where it has been, and where each move led.
 *
 * A place is a screen. But a question such as "Delete? Yes No" looks the same for every entry of a
 * list. So a screen that one key has opened from different places is a new place for each of them.
 *
 * A layout is a screen without its numbers. What a move did on one screen of a layout is our guess
 * for the others. The places of one layout that were opened from places alike make one situation,
 * and are about equally worth trying. */
#pragma once

#include "emu/core/film/picture.h"

enum { NOWHERE = -1, DEEPEST_PATH = 64 };

/* One move from one node. */
struct way {
    int tries;
    int to; /* the place that it last led to */

    /* These are for a layout. */
    bool has_effect;
    bool counts;  /* it has led to another screen of the layout */
    bool returns; /* it last led to a layout that we had come through */
    bool commits; /* it has left a question or an editor for a screen that had changed */
    int runs;     /* how often it has been followed */
    int reach;    /* the presses after which it first stopped or came round; or 0 */
};

/* A layout, a situation, a screen or a place. */
struct node {
    uint64_t name;
    struct way *ways; /* one for each choice of move */

    int level; /* for a layout: how many pages deep it was first seen, from 1 */

    /* For a screen: the place and the key that first opened it, or NOWHERE. */
    int opened_from, opened_by;
    bool is_ambiguous;

    /* For a place. The times are counted in moves. */
    int layout, situation, screen;
    int parent;  /* the place that opened it, if its screen is ambiguous; or NOWHERE */
    bool is_end; /* a number or a list stops here; a layout has this too */
    int64_t visited_at, searched_at;
};

/* Set the first, and zero the rest. */
struct screen_map {
    int choice_count;
    struct node *nodes;
    int node_count;
    int *index; /* a hash table of the nodes' numbers, each plus one */

    int path[DEEPEST_PATH]; /* the places that lead to the current one, no two of one layout */
    int depth;
    uint64_t rows[MAX_ROWS]; /* of the current layout; 0 for a blank one */
    int here, before;        /* the second is NOWHERE at the start */
};

/* Notes that the choice has led to this picture. The first call ignores the choice. */
void map_arrive(struct screen_map *map, int choice, bool is_key, const struct picture *picture);
void map_free(struct screen_map *map);

void map_mark_end(struct screen_map *map, int place);

/* Whether it is an end, or a question that was asked at one. */
bool map_is_at_end(const struct screen_map *map, int place);

static inline struct way *layout_way(const struct screen_map *map, int place, int choice)
{
    return &map->nodes[map->nodes[place].layout].ways[choice];
}
