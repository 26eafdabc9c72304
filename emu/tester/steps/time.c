/* Letting time pass. */
#include <stdio.h>
#include <string.h>

#include "emu/core/module/time.h"
#include "emu/tester/steps/settle.h"
#include "emu/tester/steps/stepper.h"

#define LONGEST_JUMP (10 * MINUTE)

static bool parse_time(struct scanner *scanner, struct step *step)
{
    return scan_duration(scanner, &step->duration);
}

static bool parse_settle(struct scanner *scanner, struct step *step)
{
    return scan_at_end(scanner) || scan_sees(scanner, "within") || parse_time(scanner, step);
}

static enum outcome pass_time(struct stepper *stepper, const struct step *step)
{
    struct module *module = stepper->module;
    const int64_t end = stepper->progress.started.time + step->duration;
    const struct scheduler *scheduler = &stepper->host->scheduler;
    const bool is_skipped =
        !module_is_live(module) ||
        (stepper->drives_programs && scheduler->is_fast && !module_has_programs(module));
    if (is_skipped)
        module_advance(module, later(end - film_now(&module->film), 0));
    return is_skipped ? STEP_DONE : wait_until(stepper, end);
}

/* A host that polls has not read its key yet, and would take it for one that came after the jump.
 */
static enum outcome await_reading(struct stepper *stepper, struct step *step)
{
    (void)step;
    return action_is_unread(stepper) && stepper->host->scheduler.time.is_set &&
                   stepper->host->process.running
               ? wait_until(stepper, last_action(stepper)->at.time + SLOWEST_POLL)
               : STEP_DONE;
}

/* A held key has work for every 200 ms, so a long jump is made in parts that let others in. */
static enum outcome advance(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    int64_t *jumped = step_state(stepper, sizeof *jumped);
    const int64_t part = earlier(step->duration - *jumped, LONGEST_JUMP);
    scheduler_jump_module(&host->scheduler, part);
    *jumped += part;
    stepper->progress.due = film_now(&stepper->module->film);
    if (*jumped < step->duration)
        return STEP_WAITING;
    scheduler_jump_programs(&host->scheduler, step->duration);
    host->missed_a_jump |= host->process.running && !host->scheduler.time.is_set;
    return STEP_DONE;
}

static bool parse_clock(struct scanner *scanner, struct step *step)
{
    enum { FIRST_YEAR = 71, LAST_YEAR = 299 }; /* from 1900 */
    struct word word = scan_word(scanner, "");
    const char *start = scanner->token;
    const size_t length = strlen(word.text);
    if (!strchr(word.text, 'T') && !scan_at_end(scanner)) /* a blank may stand for the T */
        snprintf(word.text + length, sizeof word.text - length, "T%.20s",
                 scan_word(scanner, "").text);
    scanner->token = start;
    const char *end = strptime(word.text, "%Y-%m-%dT%H:%M", &step->date);
    end = end && *end ? strptime(end, ":%S", &step->date) : end;
    if (!end || *end || step->date.tm_year < FIRST_YEAR || step->date.tm_year > LAST_YEAR)
        return scan_fail(scanner,
                         "expected a local time from 1971 to 2199, such as 2026-01-01T12:00:00");
    struct tm normal = step->date;
    timegm(&normal);
    if (normal.tm_mday != step->date.tm_mday || normal.tm_sec != step->date.tm_sec)
        return scan_fail(scanner, "the calendar has no %s", word.text);
    step->on = scan_keyword(scanner, "frozen");
    return true;
}

static bool refuse_if_real_time(struct stepper *stepper, const char *step)
{
    return !stepper->module->setup->real_time ||
           FAIL(&stepper->problem,
                "`%s` cannot work under --real-time, which keeps the host on the machine's clock",
                step);
}

static bool parse_pace(struct scanner *scanner, struct step *step)
{
    static const char *const paces[] = {"real", "fast"};
    const int pace = scan_choice(scanner, NAMES_OF(paces), "pace");
    step->on = pace == 1;
    return pace >= 0;
}

static enum outcome set_pace(struct stepper *stepper, const struct step *step)
{
    stepper->host->scheduler.is_fast = step->on;
    return done_if(stepper, !step->on || refuse_if_real_time(stepper, "pace fast"));
}

static enum outcome set_clock(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    if (!refuse_if_real_time(stepper, "clock"))
        return done_if(stepper, false);
    if (host->process.running)
        return done_if(
            stepper,
            FAIL(&stepper->problem,
                 "`clock` must come before `spawn`; `advance` moves the clock of a running host"));
    host_time_set(&host->scheduler.time, &step->date, step->on, stepper->module->device.now);
    return STEP_DONE;
}

static bool parse_timeout(struct scanner *scanner, struct step *step)
{
    return parse_time(scanner, step) &&
           (step->duration > 0 || scan_fail(scanner, "the time must be more than 0"));
}

static enum outcome set_timeout(struct stepper *stepper, const struct step *step)
{
    stepper->timeout = step->duration;
    return STEP_DONE;
}

static enum outcome set_gaps(struct stepper *stepper, const struct step *step)
{
    stepper->module->film.camera.gaps = step->duration;
    return STEP_DONE;
}

static enum outcome settle_step(struct stepper *stepper, const struct step *step)
{
    struct settling *settling = step_state(stepper, sizeof *settling);
    if (stepper->progress.is_first_run) {
        const int64_t usual = module_is_live(stepper->module) ? TIME_TO_ANSWER : 0;
        move_to_present(stepper);
        settling->masks = &step->masks;
        settling->quiet = step->duration < 0 ? usual : step->duration;
        settling->deadline =
            stepper->progress.started.time + (step->within < 0 ? SETTLING_TIMEOUT : step->within);
    }
    return settle(stepper, settling);
}

const struct step_kind time_steps[] = {
    {"wait", "DURATION", "Lets time pass. The host lives through it, one timer after another",
     STEP_ACTS | STEP_IDLES, .parse = parse_time, .run = pass_time},
    {"advance", "DURATION",
     "Jumps the module's clock ahead. After `clock` the host's jumps too, which ends every wait "
     "whose time has come",
     STEP_ACTS | STEP_RECORDED, .parse = parse_time, .run = advance, .action = ACTION_JUMP,
     .prepare = await_reading},
    {"clock", "YYYY-MM-DDTHH:MM:SS [frozen]", "Before `spawn`: sets the host's local time",
     STEP_FILES_ONLY, .parse = parse_clock, .run = set_clock},
    {"pace", "real|fast", "`fast` skips the time in which every program is waiting",
     STEP_FILES_ONLY, .parse = parse_pace, .run = set_pace},
    {"timeout", "DURATION", "Sets how long later expectations wait", 0, .parse = parse_timeout,
     .run = set_timeout},
    {"gaps", "DURATION",
     "Says how long the host may pause in the midst of a screen; 20 ms unless given", 0,
     .parse = parse_time, .run = set_gaps},
    {"settle", "[DURATION]",
     "Waits until the screen has been still that long: 250 ms with a host, else until the line is "
     "idle. Fails after 10 s",
     STEP_ACTS | STEP_IDLES | STEP_MAY_WAIT | STEP_READS_SCREENS, .parse = parse_settle,
     .run = settle_step},
    {0},
};
