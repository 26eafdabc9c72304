#include "emu/tester/scenes/scenes.h"

#include <stdlib.h>
#include <string.h>

void scenes_add(struct scenes *scenes, struct scene scene)
{
    const size_t count = (size_t)scenes->count;
    if ((count & (count - 1)) == 0)
        scenes->each = must_realloc(scenes->each, (count ? 2 * count : 1) * sizeof scene);
    scenes->each[scenes->count++] = scene;
}

void scenes_free(struct scenes *scenes)
{
    for (int i = 0; i < scenes->count; i++) {
        free(scenes->each[i].text);
        free(scenes->each[i].sight);
    }
    free(scenes->each);
    *scenes = (struct scenes){0};
}

bool is_screen(const struct scene *scene)
{
    return scene->sight;
}

bool is_action(const struct scene *scene)
{
    return strcmp(scene->topic, ACTION_TOPIC) == 0;
}

bool same_scene(const struct scene *a, const struct scene *b)
{
    if (strcmp(a->topic, b->topic) != 0)
        return false;
    return is_screen(a) ? is_screen(b) && memcmp(a->sight, b->sight, sizeof *a->sight) == 0
                        : strcmp(a->text, b->text) == 0;
}

bool sight_shows_glyph(const struct sight *sight, int slot)
{
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (sight->cells[row][column] == UNICODE_FIRST_CUSTOM + (uint32_t)slot)
                return true;
    return false;
}

bool sight_is_blank(const struct sight *sight)
{
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (sight->cells[row][column] > ' ' && sight->cells[row][column] != MASKED_CELL)
                return false;
    return true;
}

void sight_mask(struct sight *sight, const struct masks *masks)
{
    for (const struct box *mask = masks->cells; mask < masks->cells + masks->count; mask++) {
        for (int row = mask->y; row < mask->y + mask->height; row++)
            for (int column = mask->x; column < mask->x + mask->width; column++)
                sight->cells[row][column] = MASKED_CELL;
        if (box_holds(*mask, sight->column, sight->row))
            sight->underline = sight->block = false;
    }
    if (!sight->underline && !sight->block)
        sight->column = sight->row = 0;
    for (int slot = 0; slot < CUSTOM_GLYPHS; slot++)
        if (!sight_shows_glyph(sight, slot))
            memset(sight->glyphs.rows[slot], 0, sizeof sight->glyphs.rows[slot]);
}

void scenes_mask(struct scenes *scenes, const struct masks *masks)
{
    const struct scene *last_screen = NULL;
    int kept = 0;
    for (int i = 0; i < scenes->count; i++) {
        const struct scene scene = scenes->each[i];
        if (is_screen(&scene))
            sight_mask(scene.sight, masks);
        if (last_screen && same_scene(last_screen, &scene)) {
            free(scene.sight);
            continue;
        }
        scenes->each[kept++] = scene;
        last_screen = is_screen(&scene) ? &scenes->each[kept - 1] : last_screen;
    }
    scenes->count = kept;
}
