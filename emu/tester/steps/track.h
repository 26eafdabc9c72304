/* Reads one source of the film for one question, and finds the stretches in which it holds.
 *
 *     whole screens    |Menu|  |Saved|  |Saved|  |Saved!|  |Menu.....
 *     text "Saved"             [------------------------]
 *
 * Between two whole screens the host was painting, and that does not break a stretch. */
#pragma once

#include "emu/tester/steps/question.h"

struct stretch {
    struct moment since;  /* when it appeared, perhaps while the rest of its screen was painted */
    struct moment until;  /* as far as the film shows yet */
    struct moment gone;   /* the same, but with the half-painted screens that still had it */
    int64_t first;        /* the number of the view in which it appeared */
    int64_t broken_by;    /* that of the first view after it; or NO_SHOT */
    bool is_current;      /* it reaches to the present */
    bool is_absence;      /* all that it has found is that something is missing */
    bool ends_with_pulse; /* `until` is an output's edge, after the last whole screen */
    bool is_old;          /* it began before the last action */
};

enum track_status {
    TRACK_UNREAD,
    TRACK_SEARCHING,
    TRACK_HOLDING, /* it has a stretch, which may be broken */
    TRACK_LOST,    /* the time is up, or it can never hold */
};

/* A zeroed one has read nothing. */
struct track {
    enum view_source source;
    enum track_status status;
    int64_t next; /* the last view that it read, which may have grown longer since */
    struct stretch stretch;
    struct stretch too_brief; /* the longest that was passed over for that; or zeros */
    struct search searches[MOST_PARTS];
};

/* The source that a part of the question's step reads. */
enum view_source source_of(const struct film *film, const struct question *question,
                           const struct step *part);

/* Checks the parts that read the track's source. Adds to `why`, unless that is NULL. */
enum verdict track_check(struct track *track, const struct question *question, struct view view,
                         struct buffer *why);

/* Reads on to the end of the first stretch that counts or may yet count, or to the film's. */
void track_follow(struct track *track, struct film *film, const struct question *question);

/* Leaves a broken stretch behind. */
void track_drop_stretch(struct track *track);

/* The time from which the stretch's duration counts. */
int64_t track_start(const struct track *track, const struct question *question);

/* The time up to which it must last to have been seen, and whether it has. */
int64_t track_seen_at(const struct track *track, const struct film *film,
                      const struct question *question);
bool track_counts(const struct track *track, const struct film *film,
                  const struct question *question);

/* What was there before this moment is old. It is NO_MOMENT if there has been no action. */
struct moment moment_to_answer(const struct film *film, const struct question *question);
