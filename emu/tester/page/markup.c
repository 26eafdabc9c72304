#include "emu/tester/page/markup.h"

#include <string.h>

void add_escaped(struct buffer *out, const char *text)
{
    static const char special[] = "<>&\"'";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
    struct buffer printable = {0};
    buffer_add_printable(&printable, text, strlen(text));
    for (const char *at = buffer_text(&printable); *at; at++) {
        const char *found = strchr(special, *at);
        if (found)
            buffer_add_text(out, entities[found - special]);
        else
            buffer_add(out, at, 1);
    }
    buffer_free(&printable);
}
