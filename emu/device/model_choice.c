#include "emu/device/model_choice.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/suggest.h"

enum { SUGGESTIONS = 3, WRONG_SIZE = 8 };

static bool is_graphic(const char *name)
{
    static const char *const families[] = {"GLK", "GLC", "GLT", "GTT", "GVK"};
    for (int i = 0; i < COUNT_OF(families); i++)
        if (strncasecmp(name, families[i], strlen(families[i])) == 0)
            return true;
    return false;
}

/* The maker's names begin their digits with the size: 204 is 20x4. */
static bool has_size_of(const char *name, const struct model *model)
{
    char joined[24];
    char spelled[24];
    snprintf(joined, sizeof joined, "%02d%d", model->columns, model->rows);
    snprintf(spelled, sizeof spelled, "%dx%d", model->columns, model->rows);
    return strncmp(name + strcspn(name, "0123456789"), joined, strlen(joined)) == 0 ||
           strcasestr(name, spelled);
}

static int rank(const char *name, const struct model *model)
{
    const int distance =
        name_distance(name, model->name) + (has_size_of(name, model) ? 0 : WRONG_SIZE);
    return distance * model_count + (int)(model - models);
}

static void suggest(const char *name, const struct model *model, struct problem *problem)
{
    problem_add(problem, "\"%s\" (%s, %dx%d %s%s%s)", model->name,
                has_size_of(name, model) ? "the same size" : "a similar name", model->columns,
                model->rows, model->glass->vfd ? "VFD" : "LCD",
                model_key_count(model) ? ", keypad" : "", model_is_usb(model) ? ", USB" : "");
}

/* Order codes */

/* Voltages, temperature ranges, lights, line levels and colours change nothing that a host sees. */
static bool is_option(const char *part)
{
    static const char *const options[] = {"V", "VPT", "E", "EL", "422"};
    return names_find(NAMES_OF(options), part) >= 0 ||
           (strlen(part) <= 3 && strspn(part, "BFGIRWYbfgirwy") == strlen(part));
}

/* The MOS has five characters after its size, of which the last is its font. */
static const char *cut_off_mos_options(char *name)
{
    enum { OPTIONS = 5, SHORTEST_NAME = 9 };
    static const char letters[] = "EJR";
    static const char *const font_names[] = {"european", "japanese", "cyrillic"};
    const size_t length = strlen(name);
    if (strncasecmp(name, "MOS", 3) != 0 || length < SHORTEST_NAME + OPTIONS ||
        strchr(name + length - OPTIONS, '-'))
        return NULL;
    const char *letter = strchr(letters, toupper((unsigned char)name[length - 1]));
    if (letter)
        name[length - OPTIONS] = '\0';
    return letter ? font_names[letter - letters] : NULL;
}

struct order_code read_order_code(const char *text)
{
    struct order_code code = {"", NULL};
    char parts[sizeof code.name];
    snprintf(parts, sizeof parts, "%s", text);
    code.font = cut_off_mos_options(parts);
    char *end = code.name;
    for (char *rest = parts, *part = NULL; (part = strsep(&rest, "-"));)
        if (part == parts || !is_option(part))
            end = stpcpy(end, part);
    if (strncasecmp(code.name, "MX", 2) == 0 && strlen(code.name) == strlen("MX212") &&
        strspn(code.name + 2, "0123456789") == 3)
        code.name[strlen("MX2")] = '\0';
    return code;
}

const struct model *model_choose(const char *name, struct problem *problem)
{
    const struct order_code code = read_order_code(name);
    const struct model *found = model_find(name) ? model_find(name) : model_find(code.name);
    if (found)
        return found;
    if (strcasecmp(code.name, "MX6") == 0) {
        problem_set(
            problem,
            "\"%.60s\" is probably a PLED module, which orbemu lacks; the MX2 is the nearest",
            name);
        return NULL;
    }
    if (is_graphic(name)) {
        problem_set(problem,
                    "\"%.60s\" is a graphic module, and orbemu emulates character modules only: "
                    "the graphic ones' fonts are not public",
                    name);
        return NULL;
    }
    problem_set(problem, "unknown model \"%.60s\"; did you mean ", name);
    for (int i = 0, last = -1; i < SUGGESTIONS; i++) {
        int best = INT32_MAX;
        for (const struct model *model = models; model < models + model_count; model++)
            best = rank(name, model) > last && rank(name, model) < best ? rank(name, model) : best;
        problem_add(problem, "%s", i == 0 ? "" : i < SUGGESTIONS - 1 ? ", " : " or ");
        suggest(name, &models[best % model_count], problem);
        last = best;
    }
    problem_add(problem, "? `orbemu models` lists them all");
    return NULL;
}
