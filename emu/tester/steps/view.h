/* What a step is shown of the film, and from where it reads on. */
#pragma once

#include "emu/core/film/film.h"

/* How far a client has come. It is all that one expectation passes on to the next. */
struct position {
    struct moment from;

    /* A step that asks nothing of the host leaves `from` where it is, so that the host's answer to
     * an earlier key is not passed over. Durations count from its time all the same. */
    int64_t counts_from;

    int64_t action; /* the client's last; or NO_ACTION */
};

enum view_source {
    SCREENS, /* the whole screens */
    OUTPUTS, /* those, and every other shot at a stop */
    STATES,
    SOURCES
};

/* How far a step has looked through one of the film's streams. */
struct search {
    int64_t from;     /* where the last such step ended */
    int64_t searched; /* there is no match that starts before this */
    int64_t end;      /* of the match; or 0 */
};

/* One shot or state. */
struct view {
    struct film *film;
    const struct device *device; /* shows its picture until the next view; NULL if there is none */
    const struct state *state;   /* for a shot, the latest */
    struct search *search;       /* for a step that reads a stream */
    int64_t number;
    struct moment since, until;
    bool is_current; /* it has not ended, so `until` is only the present */
};

struct position present_position(struct film *film, int64_t action);

/* Without a host nobody paints, so a step that is about the screen reads the states. */
bool has_shots_to_read(const struct film *film, struct position position);

bool is_shown(enum view_source source, const struct shot *shot);

/* Whether or not the source shows it. */
struct view view_at(struct film *film, enum view_source source, int64_t number);
struct view view_of_state(struct film *film, const struct state *state);
struct view view_of_shot(struct film *film, const struct shot *shot);

/* The first that is shown, from that number on; or the last, up to it. */
struct view view_from(struct film *film, enum view_source source, int64_t number);
struct view view_up_to(struct film *film, enum view_source source, int64_t number);

/* The number of the last that was shown at that moment, or else of the oldest. */
int64_t view_number_at(const struct film *film, enum view_source source, struct moment moment);

/* The first whole screen, from that number on, that is still there after the position; or the
 * present state if there are no shots to read. */
struct view screen_from(struct film *film, struct position position, int64_t number);
