/* All that was done to the host, and when the host took each of those things.
 *
 * What was on the screen before an action proves nothing about it. So an expectation that already
 * held then has to go on holding until the host has taken the action and has had time to answer. */
#pragma once

#include "emu/core/film/moment.h"
#include "emu/core/film/states.h"

enum { NO_ACTION = -1, KEPT_ACTIONS = 128 };

/* The comments say when the host has taken one. */
enum action_kind {
    ACTION_NONE,
    ACTION_KEY,     /* it has read the key's code */
    ACTION_RELEASE, /* it has read the up-code, or the key itself if the module sends none */
    ACTION_INPUT,   /* it has read all of its standard input */
    ACTION_SIGNAL,  /* at once */
    ACTION_HELPER,  /* the helper has ended */
    ACTION_PLUG,    /* it has written something */
    ACTION_START,   /* likewise */
    ACTION_JUMP,    /* it has woken, and has painted all that it had to */
};

struct action {
    enum action_kind kind;
    int64_t size; /* the codes that a key sends, or the length of a jump */
    struct moment at;

    /* The time is NEVER until the host has taken it. We learn of that only afterwards, so the order
     * is that of the last moment at which it was seen not to have. */
    struct moment taken;

    struct state found; /* which may have been painted so lately that it is in no whole shot */
};

/* Actions are numbered from the film's start, and those from `first` up to `end` are kept. */
struct actions {
    struct action *each;
    int64_t first, end;
    unsigned untaken; /* a bit for each kind of which one may be untaken */
};

/* NULL if there is none such, or it is no longer kept. */
struct action *actions_at(const struct actions *actions, int64_t number);

/* The number of the last of that kind, up to the one given; or NO_ACTION. */
int64_t actions_find(const struct actions *actions, enum action_kind kind, int64_t last);

void actions_add(struct actions *actions, enum action_kind kind, int64_t size, struct moment at,
                 const struct state *found);

static inline bool actions_await(const struct actions *actions, enum action_kind kind)
{
    return actions->untaken >> kind & 1;
}

static inline bool actions_await_keys(const struct actions *actions)
{
    return actions_await(actions, ACTION_KEY) || actions_await(actions, ACTION_RELEASE);
}

/* Says that the host has taken all of that kind. */
void actions_take(struct actions *actions, enum action_kind kind, struct moment now);

/* Says how many bytes are still on their way to the host. Those are the latest, so any key that is
 * not among them has been taken. */
void actions_take_keys(struct actions *actions, int64_t unread, struct moment now);

/* How long a host may take, and the time at which somebody began to wait for it. */
struct patience {
    int64_t timeout, gaps, asked_at;
};

/* The time at which we stop waiting for the host to take that action. */
int64_t actions_limit(const struct actions *actions, int64_t number, struct patience patience);

/* The time by which the host has answered all up to that one; 0 for NO_ACTION. */
int64_t actions_answer_due(const struct actions *actions, int64_t last, struct patience patience);

/* As in "before the key". */
const char *action_name(const struct action *action);
