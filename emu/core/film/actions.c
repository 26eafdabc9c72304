#include "emu/core/film/actions.h"

#include <assert.h>

#include "emu/core/film/durations.h"

struct action *actions_at(const struct actions *actions, int64_t number)
{
    assert(number < actions->end);
    return number < actions->first ? NULL : &actions->each[number % KEPT_ACTIONS];
}

int64_t actions_find(const struct actions *actions, enum action_kind kind, int64_t last)
{
    for (; last >= actions->first; last--)
        if (actions_at(actions, last)->kind == kind)
            return last;
    return NO_ACTION;
}

void actions_add(struct actions *actions, enum action_kind kind, int64_t size, struct moment at,
                 const struct state *found)
{
    actions->each[actions->end++ % KEPT_ACTIONS] =
        (struct action){kind, size, at, {NEVER, at.order}, *found};
    actions->first = later(actions->end - KEPT_ACTIONS, 0);
    actions->untaken |= 1U << kind;
}

/* Taking */

static bool is_key(const struct action *action)
{
    return action->kind == ACTION_KEY || action->kind == ACTION_RELEASE;
}

void actions_take(struct actions *actions, enum action_kind kind, struct moment now)
{
    for (int64_t number = actions->first; number < actions->end && actions_await(actions, kind);
         number++) {
        struct action *action = actions_at(actions, number);
        if (action->kind == kind && action->taken.time == NEVER)
            action->taken = now;
    }
    actions->untaken &= ~(1U << kind);
}

void actions_take_keys(struct actions *actions, int64_t unread, struct moment now)
{
    actions->untaken &= ~(1U << ACTION_KEY | 1U << ACTION_RELEASE);
    for (int64_t number = actions->end - 1; number >= actions->first; number--) {
        struct action *action = actions_at(actions, number);
        if (!is_key(action))
            continue;
        if (action->taken.time != NEVER)
            return;
        if (unread > 0) {
            action->taken.order = now.order;
            actions->untaken |= 1U << action->kind;
        } else {
            action->taken.time = now.time;
        }
        unread -= action->size;
    }
}

/* Waiting */

/* A host that takes one key at each poll may need a whole time-out for each. */
int64_t actions_limit(const struct actions *actions, int64_t number, struct patience patience)
{
    const int64_t timeout = later(patience.timeout, TIME_TO_ANSWER);
    const struct action *action = actions_at(actions, number);
    int64_t limit = action->at.time + timeout;
    for (int64_t before = actions->first; is_key(action) && before < number; before++) {
        const struct action *key = actions_at(actions, before);
        if (is_key(key) && key->taken.time <= later(limit, patience.asked_at))
            limit = later(limit, key->taken.time + timeout);
    }
    return limit;
}

static int64_t answer_due(const struct actions *actions, int64_t number, struct patience patience)
{
    const struct action *action = actions_at(actions, number);
    if (action->kind == ACTION_JUMP)
        return earlier(action->taken.time,
                       action->at.time + later(TIME_TO_ANSWER, 4 * patience.gaps));
    if (action->taken.time <= later(action->at.time + patience.timeout, patience.asked_at))
        return action->taken.time + TIME_TO_ANSWER;
    const int64_t limit = actions_limit(actions, number, patience);
    return action->taken.time <= limit ? action->taken.time + TIME_TO_ANSWER : limit;
}

/* The film's time leaves jumps out, but the host has had that time too. Keys are taken in order, so
 * the last of them speaks for the rest. */
int64_t actions_answer_due(const struct actions *actions, int64_t last, struct patience patience)
{
    int64_t due = 0;
    int64_t jumped = 0;
    bool has_key = false;
    for (int64_t number = last; number >= actions->first; number--) {
        const struct action *action = actions_at(actions, number);
        if (!has_key || !is_key(action))
            due = later(due, answer_due(actions, number, patience) - jumped);
        has_key = has_key || is_key(action);
        jumped = earlier(jumped + (action->kind == ACTION_JUMP ? action->size : 0), END_OF_TIME);
    }
    return due;
}

const char *action_name(const struct action *action)
{
    static const char *const names[] = {[ACTION_KEY] = "the key",
                                        [ACTION_RELEASE] = "the key",
                                        [ACTION_INPUT] = "the input",
                                        [ACTION_SIGNAL] = "the signal",
                                        [ACTION_HELPER] = "the helper",
                                        [ACTION_PLUG] = "`plug`",
                                        [ACTION_START] = "the host started",
                                        [ACTION_JUMP] = "`advance`"};
    return names[action->kind];
}
