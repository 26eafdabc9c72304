/* Finds the screen that a failure is about, which is seldom the one that is showing by then. */
#include "emu/steps/stepper.h"

#include <limits.h>

#include "emu/report/explain.h"

void keep_evidence(struct stepper *stepper, const struct sight *sight)
{
    struct progress *progress = &stepper->progress;
    progress->has_evidence = progress->reads_film;
    progress->evidence = *reel_at(&stepper->module->film.reel, sight->shot);
    progress->evidence_number = sight->shot;
}

/* Of equals the latest, unless that was only glimpsed. */
static void find_closest(struct stepper *stepper, const struct sight *last)
{
    const struct step *step = &stepper->step;
    int least = INT_MAX;
    rewind_sights(stepper);
    for (struct sight sight = first_sight(stepper);
         sight.device && (!last->device || sight.shot <= last->shot);
         sight = next_sight(stepper, &sight)) {
        if (step->kind->check(stepper, step, sight.device, NULL) < NOT_YET)
            continue;
        const int distance =
            2 * (step->kind->distance ? step->kind->distance(stepper, step, sight.device) : 0) +
            (sight.until - sight.since < GLIMPSE);
        if (distance <= least)
            keep_evidence(stepper, &sight);
        least = distance < least ? distance : least;
    }
}

static void explain_streak(struct stepper *stepper)
{
    const struct streak *streak =
        stepper->progress.streak.counts ? &stepper->progress.streak : &stepper->progress.longest;
    if (!streak->is_on)
        return;
    buffer_printf(&stepper->report, "it held from %s, but only for %s",
                  format_time(streak->start.time).text,
                  format_span(streak->until - streak->start.time).text);
    if (streak->counts)
        buffer_printf(&stepper->report, " of the %s\n", format_span(stepper->step.lasting).text);
    else if (streak->is_absence)
        buffer_printf(&stepper->report, "; an absence must last %s\n", format_span(LASTING).text);
    else
        buffer_printf(&stepper->report, "; a screen must stand %s to be seen\n",
                      format_span(GLIMPSE).text);
}

void explain_failure(struct stepper *stepper, const struct sight *last)
{
    const struct step *step = &stepper->step;
    struct progress *progress = &stepper->progress;
    struct film *film = &stepper->module->film;
    const bool broke = progress->streak.counts && last->device;
    if (broke)
        keep_evidence(stepper, last);
    else if (progress->reads_film)
        find_closest(stepper, last);
    if (progress->reads_film && !progress->has_evidence) {
        buffer_add_text(&stepper->report, "the host never finished painting the screen\n");
        return;
    }
    const bool has_shot = progress->has_evidence;
    step->kind->check(stepper, step,
                      has_shot ? film_show(film, &progress->evidence.picture)
                               : &stepper->module->device,
                      &stepper->report);
    explain_streak(stepper);
    if (has_shot) {
        buffer_add_text(&stepper->report,
                        broke ? "the screen that broke it, " : "the closest screen, ");
        explain_shot(&stepper->report, film, &progress->evidence);
    }
}
