#include "emu/tester/steps/view.h"

struct position present_position(struct film *film, int64_t action)
{
    const struct moment now = film_moment(film);
    return (struct position){now, now.time, action};
}

bool has_shots_to_read(const struct film *film, struct position position)
{
    return comes_before(position.from, film->hosted_until) &&
           position.counts_from <= film->hosted_until.time;
}

bool is_shown(enum view_source source, const struct shot *shot)
{
    return shot->is_whole || (source == OUTPUTS && shot->cause == AT_A_STOP);
}

static int64_t first_number(const struct film *film, enum view_source source)
{
    return source == STATES ? film->states.first : film->reel.first;
}

static int64_t end_number(const struct film *film, enum view_source source)
{
    if (source == STATES)
        return film->states.end;
    return source == OUTPUTS ? film->reel.end : film->reel.last_whole + 1;
}

static bool shows(const struct film *film, enum view_source source, int64_t number)
{
    return source == STATES || is_shown(source, reel_at(&film->reel, number));
}

/* A state is what an instant has left behind. */
static struct moment since_of(const struct film *film, enum view_source source, int64_t number)
{
    return source == STATES ? end_of_instant(states_at(&film->states, number)->since)
                            : reel_at(&film->reel, number)->since;
}

struct view view_of_state(struct film *film, const struct state *state)
{
    return (struct view){film, film_show(film, &state->picture), state,
                         .since = end_of_instant(state->since)};
}

struct view view_of_shot(struct film *film, const struct shot *shot)
{
    return (struct view){film, film_show(film, &shot->picture), states_last(&film->states),
                         .since = shot->since, .until = shot->until};
}

struct view view_at(struct film *film, enum view_source source, int64_t number)
{
    if (number < first_number(film, source) ||
        number >= (source == STATES ? film->states.end : film->reel.end))
        return (struct view){0};
    struct view view = source == STATES ? view_of_state(film, states_at(&film->states, number))
                                        : view_of_shot(film, reel_at(&film->reel, number));
    if (source == STATES)
        view.until = number + 1 < film->states.end ? since_of(film, source, number + 1) : NO_MOMENT;
    view.number = number;
    view.is_current = view.until.time == NEVER;
    view.until = view.is_current ? end_of_instant(film_now(film)) : view.until;
    return view;
}

struct view view_from(struct film *film, enum view_source source, int64_t number)
{
    const int64_t end = end_number(film, source);
    number = later(number, first_number(film, source));
    while (number < end && !shows(film, source, number))
        number++;
    return number < end ? view_at(film, source, number) : (struct view){0};
}

struct view view_up_to(struct film *film, enum view_source source, int64_t number)
{
    while (number >= first_number(film, source) && !shows(film, source, number))
        number--;
    return view_at(film, source, number);
}

int64_t view_number_at(const struct film *film, enum view_source source, struct moment moment)
{
    const struct moment limit = source == STATES ? end_of_instant(moment.time) : moment;
    int64_t number = end_number(film, source) - 1;
    while (number > first_number(film, source) &&
           (!shows(film, source, number) || comes_before(limit, since_of(film, source, number))))
        number--;
    return number;
}

struct view screen_from(struct film *film, struct position position, int64_t number)
{
    if (!has_shots_to_read(film, position))
        return view_at(film, STATES, film->states.end - 1);
    struct view view = view_from(film, SCREENS, number);
    while (view.device && !view.is_current && view.until.time <= position.counts_from)
        view = view_from(film, SCREENS, view.number + 1);
    return view;
}
