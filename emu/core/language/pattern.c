#include "emu/core/language/pattern.h"

#include <ctype.h>
#include <locale.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/buffer.h"
#include "emu/base/number.h"

enum { LONGEST_PATTERN = 400, LARGEST_EXPANSION = 400, MOST_STACKED = 12, DEEPEST = 16 };

struct pattern {
    regex_t regex;
    locale_t locale;
    char *text;
};

static const char *skip_brackets(const char *at)
{
    at += 1 + (at[1] == '^');
    for (at += *at == ']'; *at && *at != ']'; at++) {
        const char *end = at[0] == '[' && at[1] == ':' ? strstr(at + 2, ":]") : NULL;
        at = end ? end + 1 : at;
    }
    return *at ? at : at - 1;
}

/* The C library copies what is repeated, and takes exponential time over repeats of repeats and
 * of anchors. A row has 40 characters at most, so nothing useful needs much of either. */
struct tally {
    int64_t sizes[DEEPEST + 1];
    bool repeats_inside[DEEPEST + 1];
    int depth;
    int64_t last_size, stacked;
    bool last_has_repeat;
};

static void tally_atom(struct tally *tally, int64_t size, bool has_repeat)
{
    tally->sizes[tally->depth] += tally->last_size = size;
    tally->last_has_repeat = has_repeat;
    tally->repeats_inside[tally->depth] |= has_repeat;
}

static const char *tally_repeat(struct tally *tally, const char *at)
{
    int64_t times = *at == '+' ? 2 : 1;
    for (bool counted = *at == '{'; counted && at[1] && *at != '}'; at++)
        if (!isdigit((unsigned char)at[0]))
            times = later(times, earlier(strtoll(at + 1, NULL, 10), LARGEST_EXPANSION) + 1);
    tally->stacked += tally->last_has_repeat ? times : 0;
    tally->sizes[tally->depth] -= tally->last_size;
    tally_atom(tally, tally->last_size * times, true);
    return at;
}

static bool check_escape(char letter, struct problem *problem)
{
    if (letter == 'd')
        return FAIL(problem, "POSIX regular expressions have no \\d; write [0-9]");
    return !isdigit((unsigned char)letter) || FAIL(problem, "back-references are not supported");
}

static bool check_cost(const char *text, struct problem *problem)
{
    struct tally tally = {0};
    for (const char *at = text; *at; at++) {
        if (*at == '(' && ++tally.depth <= DEEPEST) {
            tally.sizes[tally.depth] = tally.last_size = 0;
            tally.repeats_inside[tally.depth] = false;
        } else if (*at == ')' && tally.depth > 0) {
            const int inner = tally.depth--;
            tally_atom(&tally, tally.sizes[inner] + 1,
                       tally.repeats_inside[inner] || !tally.sizes[inner]);
        } else if (strchr("*+?{", *at)) {
            at = tally_repeat(&tally, at);
        } else if (*at == '\\' && at[1]) {
            if (!check_escape(*++at, problem))
                return false;
            tally.stacked += strchr("bB<>`'", *at) != NULL;
            tally_atom(&tally, 1, strchr("bB<>`'", *at));
        } else if (*at != '(') {
            const bool may_be_empty = strchr("^$", *at) || (*at == '|' && strchr("|)", at[1])) ||
                                      (*at == '|' && at > text && at[-1] == '(');
            tally.stacked += may_be_empty;
            at = *at == '[' ? skip_brackets(at) : at;
            tally_atom(&tally, (*at & 0xC0) != 0x80 || !at[1] || (at[1] & 0xC0) != 0x80,
                       may_be_empty);
        }
        if (tally.depth > DEEPEST || tally.sizes[tally.depth] > LARGEST_EXPANSION ||
            tally.stacked > MOST_STACKED)
            return FAIL(problem,
                        "the regular expression nests or repeats more than a row can need");
    }
    return true;
}

struct pattern *pattern_compile(const char *text, struct problem *problem)
{
    if (strlen(text) > LONGEST_PATTERN) {
        problem_set(problem, "the regular expression is over the limit of %d bytes",
                    LONGEST_PATTERN);
        return NULL;
    }
    if (!check_cost(text, problem))
        return NULL;
    struct pattern *pattern = must_calloc(1, sizeof *pattern);
    pattern->text = must_strdup(text);
    pattern->locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    const locale_t before = uselocale(pattern->locale);
    const int error = regcomp(&pattern->regex, text, REG_EXTENDED | REG_NOSUB);
    uselocale(before);
    if (!error)
        return pattern;
    char why[200];
    regerror(error, &pattern->regex, why, sizeof why);
    problem_set(problem, "the regular expression is wrong: %s", why);
    pattern_free(pattern);
    return NULL;
}

bool pattern_matches(const struct pattern *pattern, const char *text)
{
    const locale_t before = uselocale(pattern->locale);
    const bool matches = regexec(&pattern->regex, text, 0, NULL, 0) == 0;
    uselocale(before);
    return matches;
}

bool pattern_has_end_anchor(const struct pattern *pattern)
{
    for (const char *at = pattern->text; *at; at++) {
        if (*at == '$')
            return true;
        if (*at == '[')
            at = skip_brackets(at);
        else if (*at == '\\' && at[1])
            at++;
    }
    return false;
}

const char *pattern_text(const struct pattern *pattern)
{
    return pattern->text;
}

void pattern_free(struct pattern *pattern)
{
    if (!pattern)
        return;
    regfree(&pattern->regex);
    if (pattern->locale)
        freelocale(pattern->locale);
    free(pattern->text);
    free(pattern);
}
