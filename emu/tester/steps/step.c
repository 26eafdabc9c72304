#include "emu/tester/steps/step.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CHOICES = 80 };

const struct step_kind *step_kind_at(int index)
{
    static const struct step_kind *const families[] = {
        screen_steps, digit_steps, rule_steps,   image_steps,   film_steps,     line_steps,
        key_steps,    time_steps,  board_steps,  bus_steps,     host_steps,     console_steps,
        script_steps, state_steps, output_steps, warning_steps, explorer_steps, move_steps};
    static const struct step_kind *all[2 * MOST_CHOICES];
    for (int family = 0, count = 0; family < COUNT_OF(families) && (count || !all[0]); family++)
        for (const struct step_kind *kind = families[family]; kind->words; kind++)
            all[count++] = kind;
    return all[index];
}

/* A word that may come next, and a row that it leads to. */
struct choice {
    const char *word;
    const struct step_kind *kind;
    int key;
    char text[16];
};

/* The words that follow the first `length` characters of `start`, in any row. */
static int list_choices(const char *start, size_t length, struct choice *choices)
{
    int count = 0;
    const struct step_kind *kind = NULL;
    for (int i = 0; (kind = step_kind_at(i)); i++) {
        const char *rest = kind->words + length + (length > 0);
        if (strncmp(kind->words, start, length) != 0 || (length && rest[-1] && rest[-1] != ' '))
            continue;
        for (int key = 0; length && !rest[-1] && key < kind->keys().count; key++)
            choices[count++] = (struct choice){names_at(kind->keys(), key), kind, key, ""};
        if (length && !rest[-1])
            continue;
        struct choice *choice = &choices[count];
        *choice = (struct choice){choice->text, kind, -1, ""};
        memcpy(choice->text, rest, strcspn(rest, " "));
        count += names_find((struct names){choices, sizeof *choices, count}, choice->text) < 0;
    }
    return count;
}

static const char *name_of_choice(const char *start, size_t length)
{
    static const char *const names[][2] = {{"expect", "thing to expect"},
                                           {"expect no", "thing to expect none of"},
                                           {"expect never", "thing never to be seen"},
                                           {"i2c", "I2C operation"},
                                           {"onewire", "1-Wire operation"}};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (strlen(names[i][0]) == length && strncmp(names[i][0], start, length) == 0)
            return names[i][1];
    return length ? "word" : "step";
}

/* What other tools call some of our words. The nearest spelling would mislead. */
static bool refuse_other_name(struct scanner *scanner, struct names choices)
{
    static const char *const names[][2] = {{"line", "row"},
                                           {"lines", "rows"},
                                           {"screen", "rows"},
                                           {"key", "press"},
                                           {"string", "text"}};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (scan_sees(scanner, names[i][0]) && names_find(choices, names[i][0]) < 0 &&
            names_find(choices, names[i][1]) >= 0)
            return scan_fail(scanner, "unknown word \"%s\"; did you mean \"%s\"?", names[i][0],
                             names[i][1]);
    return true;
}

/* Reads words, after those in `start`, until they spell a row. A key's index is left in `number`.
 */
static bool parse_kind(struct scanner *scanner, const char *start, struct step *step)
{
    struct choice choices[MOST_CHOICES];
    for (size_t length = strlen(start);;) {
        const struct names names = {choices, sizeof *choices, list_choices(start, length, choices)};
        if (!refuse_other_name(scanner, names))
            return false;
        const int index = scan_choice(scanner, names, name_of_choice(start, length));
        if (index < 0)
            return false;
        const struct choice *choice = &choices[index];
        start = choice->kind->words;
        length += (length > 0) + strlen(choice->word);
        if (choice->key >= 0 || (!start[length] && !choice->kind->keys)) {
            step->kind = choice->kind;
            step->flags = choice->kind->flags;
            step->number = later(choice->key, 0);
            return true;
        }
    }
}

static bool refuse_non_step(struct scanner *scanner)
{
    if (scan_sees(scanner, "sleep"))
        return scan_fail(
            scanner, "unknown step \"sleep\"; there is \"wait\", but an expect waits by itself");
    return !scan_sees(scanner, "model") ||
           scan_fail(scanner,
                     scanner->scope->in_scenario
                         ? "the model line must be the first step, and there can be only one"
                         : "the model is chosen when the emulator starts");
}

static bool refuse_outside_files(struct scanner *scanner, const struct step *step)
{
    const struct scope *scope = scanner->scope;
    return !step_has(step, STEP_FILES_ONLY) || scope->in_scenario || scope->may_start_programs ||
           scan_fail(scanner, "%s works in scenario files only, and under pytest",
                     step->kind->words);
}

/* `within` and `for`, in either order. */
static bool parse_times(struct scanner *scanner, struct step *step)
{
    bool ok = true;
    while (ok && step_has(step, STEP_MAY_WAIT)) {
        if (step->within < 0 && scan_keyword(scanner, "within"))
            ok = scan_duration(scanner, &step->within);
        else if (step->lasting < 0 && step_is_expectation(step) && scan_keyword(scanner, "for"))
            ok = scan_duration(scanner, &step->lasting);
        else
            break;
    }
    return ok;
}

static struct step empty_step(const char *line, const struct scope *scope)
{
    return (struct step){.source = line,
                         .folder = scope->folder,
                         .on = true,
                         .duration = -1,
                         .within = -1,
                         .lasting = -1};
}

struct step step_of_kind(const struct step_kind *kind)
{
    struct step step = empty_step("", &(struct scope){.folder = "."});
    step.kind = kind;
    step.flags = kind->flags;
    return step;
}

static bool parse_operands(struct scanner *scanner, struct step *step)
{
    return !step->kind->parse || step->kind->parse(scanner, step);
}

static bool parse_part(struct scanner *scanner, struct step *part)
{
    *part = empty_step("", scanner->scope);
    return parse_kind(scanner, "expect", part) && refuse_outside_files(scanner, part) &&
           parse_operands(scanner, part);
}

#define FILM_STANDS_ALONE "a film is about the whole run, so `and` cannot join it"

/* The step so far becomes the first part of a conjunction, which has the flags of them all. */
static bool parse_conjunction(struct scanner *scanner, struct step *step)
{
    if (step_has(step, STEP_HAS_FILM) && scan_sees(scanner, "and"))
        return scan_fail(scanner, FILM_STANDS_ALONE);
    if (!step->kind->check || step_has(step, STEP_UPDATES_GOLDEN) || !scan_sees(scanner, "and"))
        return true;
    struct step *parts = must_calloc(MOST_PARTS, sizeof *parts);
    parts[0] = *step;
    *step = empty_step(step->source, scanner->scope);
    step->kind = &conjunction_step;
    step->flags = parts[0].flags;
    step->inner = parts;
    step->inner_count = 1;
    while (scan_sees(scanner, "and")) {
        if (step->inner_count == MOST_PARTS)
            return scan_fail(scanner, "`and` can join %d expectations at most", MOST_PARTS);
        scan_keyword(scanner, "and");
        scan_keyword(scanner, "expect");
        scan_at_end(scanner);
        const char *start = scanner->token;
        struct step *part = &parts[step->inner_count++];
        if (!parse_part(scanner, part))
            return false;
        scanner->token = start;
        if (step_has(part, STEP_HAS_FILM))
            return scan_fail(scanner, FILM_STANDS_ALONE);
        if (step_has(part, step->flags & STEP_HAS_GOLDEN))
            return scan_fail(scanner, "a step can have only one golden image");
        step->flags |= part->flags;
        if (step_has(step, STEP_BANS_TEXT))
            return scan_fail(scanner, "`never` is about the whole run, so `and` cannot join it");
    }
    return true;
}

bool step_parse_expectation(struct scanner *scanner, struct step *step)
{
    return parse_part(scanner, step) && parse_conjunction(scanner, step);
}

bool step_parse_rest(struct scanner *scanner, struct step *step)
{
    *step = empty_step(scanner->line, scanner->scope);
    if (!refuse_non_step(scanner) || !parse_kind(scanner, "", step))
        return false;
    if (!refuse_outside_files(scanner, step) || !parse_operands(scanner, step) ||
        !parse_conjunction(scanner, step) || !parse_times(scanner, step))
        return false;
    if (step_is_expectation(step) && scan_sees(scanner, "and"))
        return scan_fail(scanner, "`within` and `for` take the whole step, so they come last");
    return scan_finish(scanner);
}

bool step_parse(const char *line, const struct scope *scope, struct step *step,
                struct problem *problem)
{
    *step = empty_step(line, scope);
    struct scanner scanner = {line, line, line, problem, scope};
    if (scan_at_end(&scanner))
        return true;
    if (!step_parse_rest(&scanner, step))
        return false;
    if (!step_has(step, STEP_NEEDS_HOST) || !scope->rehearsal ||
        (scope->rehearsal->flags & STEP_STARTS_HOST))
        return true;
    problem_set(problem, "no host has been started; `spawn` one first");
    return blame_step(&scanner);
}

/* NOLINTNEXTLINE(misc-no-recursion): `always rows ... and` is as deep as steps go */
void step_free(struct step *step)
{
    for (int i = 0; i < step->inner_count; i++)
        step_free(&step->inner[i]);
    free(step->inner);
    buffer_free(&step->bytes);
    pattern_free(step->pattern);
    free(step->path);
    for (char **argument = step->arguments; argument && *argument; argument++)
        free(*argument);
    free(step->arguments);
    variables_free(&step->settings);
    *step = (struct step){0};
}

bool parse_bytes(struct scanner *scanner, struct step *step)
{
    return scan_bytes(scanner, &step->bytes);
}

bool parse_switch(struct scanner *scanner, struct step *step)
{
    return scan_switch(scanner, &step->on);
}

bool blame_step(struct scanner *scanner)
{
    scanner->token = scanner->line + strspn(scanner->line, " \t");
    return scan_blame(scanner);
}

bool parse_pattern(struct scanner *scanner, struct step *step)
{
    struct buffer text = {0};
    if (scan_pattern(scanner, &text)) {
        step->pattern = pattern_compile(buffer_text(&text), scanner->problem);
        if (!step->pattern)
            scan_blame(scanner);
    }
    buffer_free(&text);
    return step->pattern != NULL;
}
