#include "tests/unit/scripted_host.h"

#include "emu/core/module/time.h"
#include "emu/device/keypad.h"
#include "emu/tester/steps/life.h"

static const char *rest;

static void send_text(const char *text, size_t length)
{
    for (const char *at = text; at < text + length; at++) {
        const uint8_t byte = *at == '@' ? COMMAND_PREFIX : (uint8_t)*at;
        if (*at == '/')
            cable_put(&wired.cable, (const uint8_t *)"\xFEG\1\2", 4, NULL);
        else
            cable_put(&wired.cable, &byte, 1, NULL);
    }
}

static bool is_word(const char *deed, size_t length, const char *word)
{
    return strlen(word) == length && strncmp(deed, word, length) == 0;
}

static void do_deed(const char *deed, size_t length)
{
    if (is_word(deed, length, "key")) {
        scheduler_follow_keys(&stepper.host->scheduler);
        keypad_poll(&module->keypad);
        scheduler_follow_keys(&stepper.host->scheduler);
    } else if (is_word(deed, length, "on") || is_word(deed, length, "off")) {
        send_text(deed[1] == 'n' ? "@W\1" : "@V\1", 3);
    } else if (is_word(deed, length, "wait")) {
        camera_note_wait(&wired.film.camera);
    } else if (deed[0] == '*') {
        wired.film.camera.worked += strtoll(deed + 1, NULL, 10) * MILLISECOND;
    } else if (deed[0] == '+') {
        send_text(deed + 1, length - 1);
    } else {
        send_text("@X", 2);
        send_text(deed, length);
    }
    module_sync(&wired);
}

static int64_t next_deed_at(void)
{
    return *rest ? strtoll(rest, NULL, 10) * MILLISECOND : NEVER;
}

void run_scripted_host(int64_t time)
{
    module_run_to_device_time(&wired, module_device_time(&wired, earlier(time, next_deed_at())));
    while (next_deed_at() <= film_now(&wired.film)) {
        const char *deed = strchr(rest, ' ') + 1;
        const size_t length = strcspn(deed, ";");
        do_deed(deed, length);
        rest = deed + length + strspn(deed + length, "; ");
    }
    camera_note_wait(&wired.film.camera);
    stepper.host->scheduler.activity = PROGRAMS_AT_REST;
}

/* The keys stay in the module until the host takes them. */
void start_scripted_host(const char *script)
{
    start_module("LK202-25");
    run_steps("send 254 'O'");
    module_set_clock(&wired, ON_SCENARIOS_CLOCK);
    wired.cable.has_had_host = stepper.drives_programs = true;
    film_note_host_start(&wired.film);
    rest = script;
}

enum outcome play_step(const char *line, int64_t interval)
{
    struct step step = step_of_kind(&closing_step);
    if (line)
        parse_line(line, &step);
    run_scripted_host(0);
    stepper_start(&stepper, &step);
    enum outcome outcome = STEP_WAITING;
    while ((outcome = stepper_poll(&stepper)) == STEP_WAITING) {
        const bool is_reacting = stepper.host->scheduler.activity != PROGRAMS_AT_REST;
        const int64_t due = earlier(stepper_due(&stepper), film_now(&wired.film) + interval);
        run_scripted_host(is_reacting ? 0 : due);
    }
    return outcome;
}
