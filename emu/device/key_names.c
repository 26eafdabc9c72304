#include "emu/device/key_names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int key_at_position(const struct firmware *firmware, const char *name)
{
    char *end = NULL;
    const long row = strtol(name + 1, &end, 10);
    if (tolower((unsigned char)end[0]) != 'c' || !isdigit((unsigned char)end[1]))
        return -1;
    const long column = strtol(end + 1, &end, 10);
    if (*end || row < 1 || row > firmware->key_rows || column < 1 || column > firmware->key_columns)
        return -1;
    return (int)((row - 1) * firmware->key_columns + column - 1);
}

static int find_key(const struct model *model, const char *name)
{
    int64_t code = 0;
    if (strlen(name) == 1)
        return model_key_with_code(model, toupper((unsigned char)name[0]));
    if (tolower((unsigned char)name[0]) == 'r' && isdigit((unsigned char)name[1]))
        return key_at_position(model->firmware, name);
    return parse_number(name, &code) ? model_key_with_code(model, code) : -1;
}

int keypad_choose(const struct model *model, const struct key_names *names, const char *name,
                  struct problem *problem)
{
    for (int i = 0; names && i < names->count; i++)
        if (strcasecmp(names->each[i].name, name) == 0)
            return names->each[i].key;
    const int count = model_key_count(model);
    const int first = model->firmware->first_key_code;
    const int found = count ? find_key(model, name) : -1;
    const int key = model_has_key(model, found) ? found : -1;
    if (count == 0)
        problem_set(problem, "the %s has no keypad", model->name);
    else if (key < 0 && (model->firmware->has_only_its_face || model->firmware->code_step))
        problem_set(problem, "the %s has no key \"%.40s\"; write its factory code", model->name,
                    name);
    else if (key < 0)
        problem_set(problem,
                    isalpha(first)
                        ? "the %s has no key \"%.40s\"; write r1c1 to %s, or %c to %c"
                        : "the %s has no key \"%.40s\"; write r1c1 to %s, or 0x%02X to 0x%02X",
                    model->name, name, keypad_name(model, count - 1).text, first,
                    model_key_code(model, count - 1));
    for (int i = 0; key < 0 && names && i < names->count; i++)
        problem_add(problem, i ? ", %s" : ", or a name: %s", names->each[i].name);
    if (key < 0 && count > 0 && !(names && names->count) && isalpha((unsigned char)name[0]) &&
        isalpha((unsigned char)name[1]))
        problem_add(problem, ". To give keys names, put --keys %.20s=KEY,... after the model",
                    name);
    return key;
}

struct short_text keypad_name(const struct model *model, int key)
{
    const int columns = model->firmware->key_columns;
    struct short_text name;
    snprintf(name.text, sizeof name.text, "r%dc%d", key / columns + 1, key % columns + 1);
    return name;
}

static bool add_name(struct key_names *names, const char *pair, size_t length,
                     struct problem *problem)
{
    struct key_name added = {0};
    const size_t name = strcspn(pair, "=, \t\"'#");
    if (name == 0 || pair[name] != '=' || name + 1 >= length ||
        length - name > sizeof added.written)
        return FAIL(problem, "--keys needs NAME=KEY pairs without blanks, such as Up=H,Down=r4c3");
    if (name >= sizeof added.name || names->count == MOST_KEY_NAMES)
        return FAIL(problem, "--keys takes up to %d names of up to %zu bytes", MOST_KEY_NAMES,
                    sizeof added.name - 1);
    memcpy(added.name, pair, name);
    memcpy(added.written, pair + name + 1, length - name - 1);
    for (int i = 0; i < names->count; i++)
        if (strcasecmp(names->each[i].name, added.name) == 0)
            return FAIL(problem, "--keys gives the name %s twice", added.name);
    names->each[names->count++] = added;
    return true;
}

bool key_names_add(struct key_names *names, const char *list, struct problem *problem)
{
    do {
        const size_t length = strcspn(list, ",");
        if (!add_name(names, list, length, problem))
            return false;
        list += length;
    } while (*list++);
    return true;
}

bool key_names_resolve(struct key_names *names, const struct model *model, struct problem *problem)
{
    for (struct key_name *each = names->each; each < names->each + names->count; each++) {
        each->key = keypad_choose(model, NULL, each->written, problem);
        if (each->key < 0)
            return false;
    }
    struct problem unused; /* the user's own name comes first */
    for (const struct key_cap *cap = model->firmware->face; cap && cap->code; cap++) {
        char pair[32];
        snprintf(pair, sizeof pair, "%s=%c", cap->name, cap->code);
        if (key_names_add(names, pair, &unused))
            names->each[names->count - 1].key = model_key_with_code(model, cap->code);
    }
    return true;
}

const char *key_names_get(const struct key_names *names, int key)
{
    for (int i = 0; i < names->count; i++)
        if (names->each[i].key == key)
            return names->each[i].name;
    return "";
}

struct short_text key_label(const struct model *model, const struct key_names *names, int key)
{
    struct short_text label = keypad_name(model, key);
    struct problem unused;
    for (char code[2] = "A"; code[0] <= 'Z'; code[0]++)
        if (model_key_with_code(model, code[0]) == key &&
            keypad_choose(model, names, code, &unused) == key)
            snprintf(label.text, sizeof label.text, "%s", code);
    if (key_names_get(names, key)[0])
        snprintf(label.text, sizeof label.text, "%s", key_names_get(names, key));
    return label;
}
