#include "emu/core/language/scanner.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/base/utf8.h"
#include "emu/core/language/variables.h"

struct scanner scanner_on(const char *line, struct problem *problem)
{
    return (struct scanner){line, line, line, problem, NULL};
}

/* A no-break space, as pasted from a web page, is a blank too. */
static size_t blank_length(const char *at)
{
    if (*at == ' ' || *at == '\t')
        return 1;
    return at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

static bool ends_word(const char *at)
{
    return !*at || blank_length(at);
}

bool scan_at_end(struct scanner *scanner)
{
    while (blank_length(scanner->at))
        scanner->at += blank_length(scanner->at);
    scanner->token = scanner->at;
    return !*scanner->at || *scanner->at == '#';
}

static const char *typographic_quote_at(const char *at)
{
    static const char *const quotes[] = {"“", "”", "„", "‘", "’", "‚", "«", "»"};
    for (int i = 0; i < COUNT_OF(quotes); i++)
        if (strncmp(at, quotes[i], strlen(quotes[i])) == 0)
            return quotes[i];
    return NULL;
}

bool scan_blame(struct scanner *scanner)
{
    const char *quote = typographic_quote_at(scanner->token);
    if (quote)
        problem_set(scanner->problem,
                    "%s is a typographic quote, as word processors make; use a plain \" or '",
                    quote);
    scanner->problem->column =
        1 + utf8_count(scanner->line, (size_t)(scanner->token - scanner->line));
    return false;
}

bool scan_fail(struct scanner *scanner, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(scanner->problem->text, sizeof scanner->problem->text, format, arguments);
    va_end(arguments);
    return scan_blame(scanner);
}

struct word scan_word(struct scanner *scanner, const char *stops)
{
    struct word word = {""};
    if (scan_at_end(scanner))
        return word;
    while (!ends_word(scanner->at) && !strchr(stops, *scanner->at))
        scanner->at++;
    const size_t length = (size_t)(scanner->at - scanner->token);
    if (length < sizeof word.text)
        memcpy(word.text, scanner->token, length);
    else
        snprintf(word.text, sizeof word.text, "%.20s...", scanner->token);
    return word;
}

bool scan_sees(struct scanner *scanner, const char *keyword)
{
    const size_t length = strlen(keyword);
    return !scan_at_end(scanner) && strncasecmp(scanner->at, keyword, length) == 0 &&
           (ends_word(scanner->at + length) || scanner->at[length] == '#');
}

bool scan_keyword(struct scanner *scanner, const char *keyword)
{
    const bool seen = scan_sees(scanner, keyword);
    scanner->at += seen ? strlen(keyword) : 0;
    return seen;
}

/* A file may be called "waiting for input.png", so `for` counts only before a duration. */
bool scan_sees_time(struct scanner *scanner)
{
    struct problem unused;
    struct scanner ahead = *scanner;
    int64_t duration = 0;
    ahead.problem = &unused;
    return scan_sees(scanner, "within") ||
           (scan_keyword(&ahead, "for") && scan_duration(&ahead, &duration) &&
            (scan_at_end(&ahead) || scan_sees(&ahead, "within")));
}

int scan_choice(struct scanner *scanner, struct names names, const char *what)
{
    const struct word word = scan_word(scanner, "#");
    const int index = word.text[0] ? names_choose(names, word.text, what, scanner->problem) : -1;
    if (!word.text[0]) {
        problem_set(scanner->problem, "the %s is missing", what);
        for (int i = 0; i < names.count; i++)
            problem_add(scanner->problem, "%s%s", i ? ", " : "; choose from ", names_at(names, i));
    }
    if (index < 0)
        scan_blame(scanner);
    return index;
}

bool scan_number(struct scanner *scanner, const char *what, int64_t min, int64_t max,
                 int64_t *number)
{
    const struct word word = scan_word(scanner, ",#");
    scanner->at += *scanner->at == ',';
    if (parse_number(word.text, number) && *number >= min && *number <= max)
        return true;
    problem_set(scanner->problem, "expected %s", what);
    if (max < INT64_MAX)
        problem_add(scanner->problem, " from %" PRId64 " to %" PRId64, min, max);
    if (word.text[0])
        problem_add(scanner->problem, ", not %s", word.text);
    return scan_blame(scanner);
}

bool scan_duration(struct scanner *scanner, int64_t *duration)
{
    const struct word word = scan_word(scanner, "#");
    if (!word.text[0])
        return scan_fail(scanner, "expected a duration, such as 250ms or 1.5s");
    struct scanner ahead = *scanner;
    const struct word next = scan_word(&ahead, "#");
    const bool has_own_unit = word.text[strspn(word.text, "0123456789.")];
    const bool takes_next = !has_own_unit && is_time_unit(next.text);
    char whole[2 * sizeof word.text];
    snprintf(whole, sizeof whole, "%s%s", word.text, takes_next ? next.text : "");
    scanner->at = takes_next ? ahead.at : scanner->at;
    return parse_duration(whole, duration, scanner->problem) || scan_blame(scanner);
}

bool scan_switch(struct scanner *scanner, bool *on)
{
    *on = scan_keyword(scanner, "on") || scan_keyword(scanner, "true");
    return *on || scan_keyword(scanner, "off") || scan_keyword(scanner, "false") ||
           scan_fail(scanner, "expected on or off");
}

static bool scan_quoted(struct scanner *scanner, struct buffer *out)
{
    const char quote = *scanner->at++;
    for (; *scanner->at != quote; scanner->at++) {
        if (!*scanner->at)
            return scan_fail(scanner, "the closing %c is missing", quote);
        if (quote == '"' && scanner->at[0] == '\\' && scanner->at[1] &&
            strchr("\"\\", scanner->at[1]))
            scanner->at++;
        buffer_add(out, scanner->at, 1);
    }
    scanner->at++;
    return true;
}

/* An apostrophe inside a word, as in l'été, is a letter. */
static bool opens_quote(const struct scanner *scanner)
{
    return *scanner->at == '"' ||
           (*scanner->at == '\'' && (scanner->at == scanner->token || scanner->at[-1] == '='));
}

bool scan_argument(struct scanner *scanner, struct buffer *argument)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "a value is missing");
    if (typographic_quote_at(scanner->at))
        return scan_blame(scanner);
    while (!ends_word(scanner->at)) {
        if (!opens_quote(scanner))
            buffer_add(argument, scanner->at++, 1);
        else if (!scan_quoted(scanner, argument))
            return false;
    }
    return true;
}

bool scan_sees_end_of_part(struct scanner *scanner)
{
    return scan_sees(scanner, "and") || scan_sees_time(scanner);
}

/* A file may be called "black and white.png". */
static bool sees_end_of_path(struct scanner *scanner, const struct buffer *text)
{
    const char *path = buffer_text(text);
    const bool is_complete = path_ends_with(path, ".png") || path_ends_with(path, ".film");
    return scan_at_end(scanner) || scan_sees(scanner, "mask") || scan_sees_time(scanner) ||
           (is_complete && scan_sees(scanner, "and"));
}

static bool scan_path_text(struct scanner *scanner, struct buffer *text)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected a file name");
    const char *start = scanner->token;
    const bool quoted = opens_quote(scanner);
    bool ok = scan_argument(scanner, text);
    for (const char *end = scanner->at; ok && !quoted && !sees_end_of_path(scanner, text);
         end = scanner->at) {
        buffer_add(text, end, (size_t)(scanner->at - end));
        ok = scan_argument(scanner, text);
    }
    scanner->token = start;
    return ok && (text->length > 0 || scan_fail(scanner, "the file name is empty"));
}

bool scan_path(struct scanner *scanner, char **path)
{
    struct buffer text = {0};
    struct buffer expanded = {0};
    const bool ok = scan_path_text(scanner, &text);
    expand_scenario_variables(buffer_text(&text), scanner->scope->variables, &expanded);
    if (ok)
        *path = path_join(scanner->scope->folder, buffer_text(&expanded));
    buffer_free(&expanded);
    buffer_free(&text);
    return ok;
}

bool scan_finish(struct scanner *scanner)
{
    return scan_at_end(scanner) ||
           scan_fail(scanner, "unexpected %s after the end of the step; a comment starts with #",
                     scan_word(scanner, "").text);
}

void add_quoted_word(struct buffer *out, const char *word)
{
    const bool plain = word[0] && word[0] != '#' && !strpbrk(word, " \t\"'$|&;<>\xC2\xE2");
    buffer_add_text(out, plain ? "" : "\"");
    for (; *word; word++) {
        if (!plain && (*word == '"' || *word == '\\'))
            buffer_add_byte(out, '\\');
        buffer_add(out, word, 1);
    }
    buffer_add_text(out, plain ? "" : "\"");
}

bool ends_in_comment(const char *line)
{
    char quote = '\0';
    for (const char *at = line; *at; at++) {
        if (!quote && *at == '#' && (at == line || strchr(" \t", at[-1])))
            return true;
        if (*at == '\\' && at[1])
            at++;
        else if (*at == quote)
            quote = '\0';
        else if (!quote && strchr("\"'", *at))
            quote = *at;
    }
    return false;
}
