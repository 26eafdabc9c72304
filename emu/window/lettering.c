#include "emu/window/lettering.h"

static const struct {
    const char *file;
    float size;
} faces[FACE_COUNT] = {
    [FACE_TINY] = {"DejaVuSans-Bold.ttf", 9.5F}, [FACE_PLAIN] = {"DejaVuSans.ttf", 12.5F},
    [FACE_BOLD] = {"DejaVuSans-Bold.ttf", 12},   [FACE_KEY] = {"DejaVuSans-Bold.ttf", 17},
    [FACE_MONO] = {"DejaVuSansMono.ttf", 12},
};

static TTF_Font *find_font(const char *file)
{
    static const char *const folders[] = {
        "truetype/dejavu", "dejavu-sans-fonts", "dejavu-sans-mono-fonts", "dejavu", "TTF",
        "truetype"};
    TTF_Font *font = NULL;
    for (int i = 0; i < COUNT_OF(folders) && !font; i++) {
        char *path = must_format("/usr/share/fonts/%s/%s", folders[i], file);
        font = TTF_OpenFont(path, 12);
        free(path);
    }
    return font;
}

bool lettering_open(struct lettering *lettering, struct problem *problem)
{
    const char *chosen = getenv("ORBEMU_LABEL_FONT");
    chosen = chosen && chosen[0] ? chosen : NULL;
    if (TTF_Init() != 0)
        return FAIL(problem, "cannot start SDL2_ttf: %s", TTF_GetError());
    for (int face = 0; face < FACE_COUNT; face++) {
        lettering->fonts[face] = chosen ? TTF_OpenFont(chosen, 12) : find_font(faces[face].file);
        if (!lettering->fonts[face])
            return FAIL(problem,
                        "cannot load the label font %s; install the package fonts-dejavu-core, set "
                        "ORBEMU_LABEL_FONT to a TrueType file, or use --view terminal",
                        chosen ? chosen : faces[face].file);
        TTF_SetFontHinting(lettering->fonts[face], TTF_HINTING_LIGHT);
    }
    return true;
}

void lettering_zoom(const struct lettering *lettering, float zoom)
{
    for (int face = 0; face < FACE_COUNT; face++)
        TTF_SetFontSize(lettering->fonts[face], SDL_max(4, (int)(faces[face].size * zoom + 0.5F)));
}

void lettering_close(struct lettering *lettering)
{
    for (int face = 0; face < FACE_COUNT; face++)
        if (lettering->fonts[face])
            TTF_CloseFont(lettering->fonts[face]);
    TTF_Quit();
}

static SDL_Color ink(struct pen pen)
{
    return (SDL_Color){pen.color.red, pen.color.green, pen.color.blue, SDL_ALPHA_OPAQUE};
}

int write_line(struct pen pen, struct box box, const char *text)
{
    SDL_Surface *line = TTF_RenderUTF8_Blended(pen.lettering->fonts[pen.face], text, ink(pen));
    if (!line)
        return 0;
    const int width = SDL_clamp(box.width, 0, line->w);
    SDL_BlitSurface(line, &(SDL_Rect){0, 0, width, line->h}, pen.surface,
                    &(SDL_Rect){box.x + (box.width - width) * (int)pen.align / 2,
                                box.y + (box.height - line->h) / 2, 0, 0});
    SDL_FreeSurface(line);
    return width;
}

int write_paragraph(struct pen pen, struct box box, const char *text)
{
    SDL_Surface *lines = TTF_RenderUTF8_Blended_Wrapped(pen.lettering->fonts[pen.face], text,
                                                        ink(pen), (Uint32)SDL_max(box.width, 40));
    if (!lines)
        return 0;
    const int height = lines->h;
    SDL_BlitSurface(lines, NULL, pen.surface, &(SDL_Rect){box.x, box.y, 0, 0});
    SDL_FreeSurface(lines);
    return height;
}
