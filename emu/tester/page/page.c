#include "emu/tester/page/page.h"

#include "emu/base/file.h"
#include "emu/tester/page/animation.h"

static const char *const style[] = {
#include "emu/tester/page/page.css.inc"
};

static const char *const script[] = {
#include "emu/tester/page/viewer.js.inc"
};

void page_begin(struct buffer *page, const char *title)
{
    buffer_printf(page,
                  "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width\">\n"
                  "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                  "img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
                  "<title>%s</title>\n<style>\n",
                  title);
    for (int i = 0; i < COUNT_OF(style); i++)
        buffer_add_text(page, style[i]);
    buffer_add_text(page, "</style>\n");
}

/* With no < in it, nothing in the data can end its element or open a comment. */
void page_add_film(struct buffer *page, const struct buffer *json)
{
    buffer_add_text(page, "<script type=\"application/json\" class=\"film-data\">");
    for (size_t i = 0; i < json->length; i++) {
        if (json->bytes[i] == '<')
            buffer_add_text(page, "\\u003c");
        else
            buffer_add_byte(page, json->bytes[i]);
    }
    buffer_add_text(page, "</script>\n");
}

void page_end(struct buffer *page)
{
    buffer_add_text(page, "<script type=\"module\">\n");
    for (int i = 0; i < COUNT_OF(script); i++)
        buffer_add_text(page, script[i]);
    buffer_add_text(page, "</script>\n</html>\n");
}

static void add_page_of_film(struct buffer *page, struct module *module)
{
    struct buffer json = {0};
    add_film_json(&json, module);
    page_begin(page, "orbemu film");
    buffer_printf(page, "<h1>%s</h1>\n", module->device.model->name);
    page_add_film(page, &json);
    page_end(page);
    buffer_free(&json);
}

bool write_film_file(struct module *module, const char *path, struct problem *problem)
{
    struct buffer file = {0};
    if (is_gif_name(path))
        add_film_gif(&file, module);
    else
        add_page_of_film(&file, module);
    const bool ok = file_write(path, file.bytes, file.length, problem);
    buffer_free(&file);
    return ok;
}
