/* Prints the file that is named, with the steps' rows put between its marker lines: tables in
 * Markdown, entries in the man page, and first words in the completion. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/tester/steps/step.h"

static bool is_expectation(const struct step_kind *kind)
{
    return strncmp(kind->words, "expect", strlen("expect")) == 0;
}

static void print_markdown(bool expectations)
{
    printf("\n| Step | %s |\n|---|---|\n", expectations ? "Holds if" : "Meaning");
    const struct step_kind *kind = NULL;
    for (int i = 0; (kind = step_kind_at(i)); i++) {
        if (!kind->help || is_expectation(kind) != expectations)
            continue;
        printf("| `%s%s", kind->words, kind->operands[0] ? " " : "");
        for (const char *at = kind->operands; *at; at++)
            printf(*at == '|' ? "\\%c" : "%c", *at);
        printf("` | %s%s |\n", kind->help, kind->flags & STEP_FILES_ONLY ? ". In files only" : "");
    }
    putchar('\n');
}

static void print_roff(const char *text)
{
    for (bool bold = false; *text; text++) {
        bold ^= *text == '`';
        if (*text == '`')
            fputs(bold ? "\\fB" : "\\fR", stdout);
        else if (*text == '\\')
            fputs("\\e", stdout);
        else
            printf(*text == '-' ? "\\%c" : "%c", *text);
    }
}

static void print_man_entries(void)
{
    const struct step_kind *kind = NULL;
    for (int i = 0; (kind = step_kind_at(i)); i++) {
        if (!kind->help)
            continue;
        printf(".TP\n\\fB%s\\fR%s", kind->words, kind->operands[0] ? " " : "");
        print_roff(kind->operands);
        putchar('\n');
        print_roff(kind->help);
        puts(kind->flags & STEP_FILES_ONLY ? ". In files only." : ".");
    }
}

static void print_first_words(void)
{
    struct buffer words = {0};
    const struct step_kind *kind = NULL;
    for (int i = 0; (kind = step_kind_at(i)); i++) {
        char *word = must_format(" %.*s ", (int)strcspn(kind->words, " "), kind->words);
        if (kind->help && !(kind->flags & STEP_FILES_ONLY) && !strstr(buffer_text(&words), word))
            buffer_add_text(&words, word + (words.length > 0));
        free(word);
    }
    printf("            echo%.*s\n", (int)words.length - 1, buffer_text(&words));
    buffer_free(&words);
}

int main(int count, char **words)
{
    FILE *file = count == 2 ? fopen(words[1], "r") : NULL;
    char line[4096];
    bool skipping = false;
    while (file && fgets(line, sizeof line, file)) {
        skipping = skipping && !strstr(line, "end of the rows");
        if (!skipping)
            fputs(line, stdout);
        if (!strstr(line, "from the rows, by make docs"))
            continue;
        skipping = true;
        if (path_ends_with(words[1], ".md"))
            print_markdown(strstr(line, "Expectations") != NULL);
        else if (path_ends_with(words[1], ".1"))
            print_man_entries();
        else
            print_first_words();
    }
    return file ? EXIT_SUCCESS : EXIT_FAILURE;
}
