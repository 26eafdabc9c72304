/* where-is WIDTH HEIGHT < PANEL: prints, as JSON, the middle of everything that a test may click
 * in a window of that size. PANEL is a line of `watch panel`. */
#include <stdio.h>
#include <stdlib.h>

#include "emu/window/layout.h"

static void print_middle(const char *name, struct box box, const char *end)
{
    printf("\"%s\": [%d, %d]%s", name, box.x + box.width / 2, box.y + box.height / 2, end);
}

int main(int count, char **words)
{
    static struct panel panel;
    static char line[1 << 16];
    struct layout layout;
    if (count != 3 || !fgets(line, sizeof line, stdin) || !panel_parse(line, &panel))
        return EXIT_FAILURE;
    layout_fit(&layout, &panel, false, (int)strtol(words[1], NULL, 10),
               (int)strtol(words[2], NULL, 10));
    printf("{");
    for (int key = 0; key < panel.key_count; key++) {
        char name[32];
        snprintf(name, sizeof name, "r%dc%d", key / panel.key_columns + 1,
                 key % panel.key_columns + 1);
        print_middle(name, layout.keys[key], ", ");
    }
    print_middle("power", layout.power, ", ");
    print_middle("cable", layout.cable, ", ");
    print_middle("override", layout.override, ", ");
    print_middle("first cell", layout_cell(&layout, 0, 0), "}\n");
    return EXIT_SUCCESS;
}
