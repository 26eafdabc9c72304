#include "emu/base/suggest.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 32 };

const char *names_at(struct names names, int index)
{
    return *(const char *const *)((const char *)names.rows + (size_t)index * names.row_size);
}

int names_find(struct names names, const char *word)
{
    for (int i = 0; i < names.count; i++)
        if (strcasecmp(names_at(names, i), word) == 0)
            return i;
    return -1;
}

/* Lower case without hyphens, so that neither counts as a typing error. */
static int simplify(const char *word, char simple[LONGEST_WORD])
{
    int length = 0;
    for (; *word && length < LONGEST_WORD; word++)
        if (*word != '-')
            simple[length++] = (char)tolower((unsigned char)*word);
    return length;
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

int name_distance(const char *word, const char *name)
{
    char typed[LONGEST_WORD] = {0};
    char known[LONGEST_WORD] = {0};
    const int typed_length = simplify(word, typed);
    const int distance = edit_distance(typed, typed_length, known, simplify(name, known));
    return typed_length >= 3 && memcmp(typed, known, (size_t)typed_length) == 0 ? least(distance, 1)
                                                                                : distance;
}

const char *names_nearest(struct names names, const char *word)
{
    char typed[LONGEST_WORD] = {0};
    const char *nearest = NULL;
    int best = 2 + simplify(word, typed) / 4;
    for (int i = 0; i < names.count; i++) {
        const int distance = name_distance(word, names_at(names, i));
        if (distance < best) {
            best = distance;
            nearest = names_at(names, i);
        }
    }
    return nearest;
}

int names_choose(struct names names, const char *word, const char *what, struct problem *problem)
{
    const int found = names_find(names, word);
    if (found >= 0)
        return found;
    problem_set(problem, "unknown %s \"%.60s\"; ", what, word);
    const char *nearest = names_nearest(names, word);
    if (nearest) {
        problem_add(problem, "did you mean \"%s\"?", nearest);
        return -1;
    }
    for (int i = 0; i < names.count; i++)
        problem_add(problem, "%s%s", i ? ", " : "choose from ", names_at(names, i));
    return -1;
}
