#include "emu/tester/steps/expectation.h"

#include <stdlib.h>
#include <string.h>

#include "emu/tester/steps/explanation.h"
#include "emu/tester/steps/stepper.h"

/* On the machine's clock nothing tells us that a host has read its key, so we look this often. */
#define LOOK_AGAIN (5 * MILLISECOND)

void wait_for_news(struct stepper *stepper)
{
    struct film *film = &stepper->module->film;
    wait_until(stepper, camera_due(&film->camera));
    if (film->actions.untaken && module_follows_machine(stepper->module))
        wait_until(stepper, film_now(film) + LOOK_AGAIN);
}

static enum outcome wait_for_film(struct stepper *stepper, const struct judgement *judgement)
{
    if (judgement->needs_until != NEVER) {
        wait_for_news(stepper);
        stepper->progress.due = earlier(stepper->progress.due, judgement->needs_until);
    }
    return STEP_WAITING;
}

/* Asking */

/* Each client has its own place in the host's bytes. */
static int64_t *checked_count(struct stepper *stepper, enum stream_name name)
{
    return name == HOST_BYTES ? &stepper->received_until
                              : &stepper->module->film.streams[name].checked;
}

static struct question question_of(struct stepper *stepper, const struct step *step)
{
    const struct held_page *page = &stepper->page;
    struct question question = {step,
                                stepper->position,
                                .started = stepper->progress.started.time,
                                .timeout = step_timeout(stepper),
                                .asked_at = film_now(&stepper->module->film),
                                .usual_timeout = stepper->timeout,
                                .page = page->steps + page->first,
                                .page_size = page->count - page->first};
    for (enum stream_name name = HOST_BYTES; name < STREAMS; name++)
        question.checked[name] = *checked_count(stepper, name);
    return question;
}

/* A wrong reply is passed over too, so that a client's next check starts afresh. */
static void pass_checked_bytes(struct stepper *stepper, const struct asking *asking)
{
    const struct step *step = asking->question.step;
    const struct track *states = &asking->bookmark.tracks[asking->bookmark.track_count - 1];
    for (int i = 0; i < step_part_count(step); i++) {
        const enum stream_name name = step_part(step, i)->kind->stream;
        int64_t *checked = checked_count(stepper, name);
        if (asking->judgement.ruling == HELD)
            *checked = later(*checked, states->searches[i].end);
        else if (name == REPLIES)
            *checked = stepper->module->film.streams[name].count;
    }
}

enum outcome expect(struct stepper *stepper, const struct step *step)
{
    struct asking *asking = &stepper->progress.asking;
    if (!asking->question.step)
        asking->question = question_of(stepper, step);
    asking->judgement = judge(&stepper->module->film, &asking->question, &asking->bookmark);
    if (asking->judgement.ruling == NEEDS_FILM)
        return wait_for_film(stepper, &asking->judgement);
    if (asking->judgement.ruling == HELD)
        stepper->position = asking->judgement.position;
    else
        explain_failure(stepper, asking);
    pass_checked_bytes(stepper, asking);
    return asking->judgement.ruling == HELD ? STEP_DONE : STEP_FAILED;
}

const struct device *await_screen(struct stepper *stepper)
{
    struct film *film = &stepper->module->film;
    const struct view view =
        screen_from(film, stepper->position, view_number_at(film, SCREENS, stepper->position.from));
    if (view.device)
        return view.device;
    wait_for_news(stepper);
    return wait_until(stepper, stepper->progress.started.time + LONGEST_PAINTING) == STEP_WAITING
               ? NULL
               : &stepper->module->device;
}

/* What has held */

/* Its `for` is over, so it is asked again without that. */
static void make_provisional(struct stepper *stepper, struct step *step)
{
    struct provisional *provisional = &stepper->provisional;
    provisional->asking = (struct asking){.question = stepper->progress.asking.question};
    provisional->asking.question.step = step;
    provisional->asking.question.page_size = 0;
    provisional->asking.question.asked_at = film_now(&stepper->module->film);
    step->lasting = -1;
    free(provisional->blamed.text);
    provisional->blamed = (struct rule){.text = must_strdup(step->source), .line = stepper->line};
}

void keep_on_page(struct stepper *stepper)
{
    struct held_page *page = &stepper->page;
    const struct judgement *judgement = &stepper->progress.asking.judgement;
    if (!step_is_expectation(&stepper->step) || !step_has(&stepper->step, STEP_READS_SHOTS))
        return;
    stepper->provisional.asking.question.step = NULL;
    if (step_has(&stepper->step, STEP_HAS_GOLDEN))
        page->first = page->count;
    if (judgement->ruling != HELD)
        return;
    if (page->count == MOST_ON_A_PAGE) {
        step_free(&page->steps[0]);
        memmove(page->steps, page->steps + 1, (size_t)--page->count * sizeof *page->steps);
        page->first = (int)later(page->first - 1, 0);
    }
    struct step *kept = &page->steps[page->count++];
    *kept = stepper->step;
    stepper->step = (struct step){0};
    page->first = step_has(kept, STEP_HAS_GOLDEN) ? page->count : page->first;
    stepper->answered_action =
        judgement->stretch.is_old ? stepper->answered_action : stepper->position.action;
    if (judgement->is_provisional && stepper->drives_programs)
        make_provisional(stepper, kept);
}

void page_free(struct stepper *stepper)
{
    while (stepper->page.count > 0)
        step_free(&stepper->page.steps[--stepper->page.count]);
    free(stepper->provisional.blamed.text);
}

/* A later expectation of the screen takes its place, and may load another golden. */
void follow_provisional(struct stepper *stepper)
{
    struct asking *asking = &stepper->provisional.asking;
    if (step_is_expectation(&stepper->step) && step_has(&stepper->step, STEP_READS_SHOTS))
        asking->question.step = NULL;
    if (asking->question.step && asking->judgement.ruling == NEEDS_FILM)
        asking->judgement =
            judge_after_last_key(&stepper->module->film, &asking->question, &asking->bookmark);
}

enum outcome confirm_provisional(struct stepper *stepper)
{
    struct asking *asking = &stepper->provisional.asking;
    if (!asking->question.step)
        return STEP_DONE;
    if (asking->judgement.ruling == NEEDS_FILM)
        return wait_for_film(stepper, &asking->judgement);
    if (asking->judgement.ruling != HELD) {
        explain_failure(stepper, asking);
        stepper->broken_rule = &stepper->provisional.blamed;
    }
    asking->question.step = NULL;
    return asking->judgement.ruling == HELD ? STEP_DONE : STEP_FAILED;
}
