#include "emu/device/model_choice.h"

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

const struct model *model_choose(const char *name, struct problem *problem)
{
    if (model_find(name))
        return model_find(name);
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
