/* The keys, switches and lamps. */
#include <math.h>
#include <stdio.h>

#include "emu/window/scene.h"

static const struct rgb black = {0, 0, 0};
static const struct rgb white = {255, 255, 255};
static const struct rgb ink = {30, 33, 40};
static const struct rgb caption = {160, 167, 178};
static const struct rgb green = {70, 226, 112};
static const struct rgb amber = {255, 182, 48};
static const struct rgb red = {255, 72, 58};

static void label_key(const struct scene *scene, struct box cap, uint8_t code)
{
    const bool printable = code > ' ' && code < 0x7F;
    char hex[3];
    snprintf(hex, sizeof hex, "%02X", code);
    if (printable)
        write_line(pen_for(scene, FACE_KEY, ink, ALIGN_CENTRE),
                   (struct box){cap.x, cap.y + scaled(scene, 1), cap.width, cap.height * 2 / 3},
                   (char[]){(char)code, '\0'});
    const int top = printable ? cap.height * 3 / 5 : 0;
    write_line(pen_for(scene, printable ? FACE_TINY : FACE_BOLD,
                       rgb_mix(ink, white, printable ? 84 : 40), ALIGN_CENTRE),
               (struct box){cap.x, cap.y + top, cap.width, cap.height - top}, hex);
}

static void label_named_key(const struct scene *scene, struct box cap, const struct panel_key *key)
{
    char code[4];
    snprintf(code, sizeof code, key->code > ' ' && key->code < 0x7F ? "%c" : "%02X", key->code);
    write_line(pen_for(scene, strlen(key->name) > 5 ? FACE_TINY : FACE_BOLD, ink, ALIGN_CENTRE),
               (struct box){cap.x, cap.y + scaled(scene, 1), cap.width, cap.height * 2 / 3},
               key->name);
    write_line(pen_for(scene, FACE_TINY, rgb_mix(ink, white, 84), ALIGN_CENTRE),
               (struct box){cap.x, cap.y + cap.height * 3 / 5, cap.width, cap.height * 2 / 5},
               code);
}

void paint_key(const struct scene *scene, int key)
{
    const struct panel_key *state = &scene->panel->keys[key];
    const struct box box = scene->layout->keys[key];
    const float radius = zoomed(scene, 6);
    const int travel = scaled(scene, 3);
    const int sunk = state->held ? travel - 1 : 0;
    const struct box cap = {box.x, box.y + sunk, box.width, box.height - travel};
    const struct rgb face = state->held ? amber : (struct rgb){232, 233, 230};
    paint_solid(scene->surface, (struct box){box.x, cap.y, box.width, box.height - sunk}, radius,
                face, rgb_mix(face, black, 130));
    paint_solid(scene->surface, cap, radius, rgb_mix(face, white, 90), rgb_mix(face, black, 26));
    if (state->name[0])
        label_named_key(scene, cap, state);
    else
        label_key(scene, cap, state->code);
}

/* Writes the caption along the bottom of a control's box, and returns a box in the room above. */
static struct box caption_control(const struct scene *scene, struct box box, const char *text,
                                  float width, float height)
{
    const int upper = box.height * 13 / 20;
    write_line(pen_for(scene, FACE_TINY, caption, ALIGN_CENTRE),
               (struct box){box.x, box.y + upper, box.width, box.height - upper}, text);
    return (struct box){box.x + (box.width - scaled(scene, width)) / 2,
                        box.y + upper * 3 / 5 - scaled(scene, height) / 2, scaled(scene, width),
                        scaled(scene, height)};
}

static void paint_switch(const struct scene *scene, struct box box, const char *text,
                         struct rgb color, bool on)
{
    const struct box track = caption_control(scene, box, text, 46, 24);
    const float round = (float)track.height;
    struct box knob = box_grow((struct box){track.x, track.y, track.height, track.height},
                               -scaled(scene, 3), -scaled(scene, 3));
    knob.x += on ? track.width - track.height : 0;
    const struct rgb well = on ? rgb_mix(color, black, 60) : (struct rgb){62, 66, 74};
    paint_solid(scene->surface, track, round, rgb_mix(well, black, 90), well);
    paint_shadow(scene->surface, knob, round, scaled(scene, 1), 0.5F);
    paint_solid(scene->surface, knob, round, white, (struct rgb){196, 199, 204});
}

static void paint_lamp(const struct scene *scene, struct box box, const char *text,
                       struct rgb color, bool on)
{
    const struct box lamp = caption_control(scene, box, text, 14, 14);
    const float round = (float)lamp.height;
    const int rim = scaled(scene, 2);
    const struct rgb lens = on ? color : rgb_mix(color, black, 196);
    paint_solid(scene->surface, box_grow(lamp, rim, rim), round, black, (struct rgb){64, 67, 74});
    if (on)
        paint_shape(scene->surface, (struct shape){box_grow(lamp, rim, rim), round, color, color,
                                                   0.5F, round * 0.6F});
    paint_solid(scene->surface, lamp, round, rgb_mix(lens, white, on ? 120 : 14), lens);
    paint_shape(scene->surface, (struct shape){{lamp.x + lamp.width / 4, lamp.y + lamp.height / 6,
                                                lamp.width / 3, lamp.height / 4},
                                               round,
                                               white,
                                               white,
                                               on ? 0.7F : 0.2F,
                                               1});
}

/* Its blades brighten with the duty, and the speed of an attached fan stands above it. */
static void paint_fan(const struct scene *scene, struct box box, const struct panel_output *fan)
{
    enum { BLADES = 5 };
    char text[16];
    snprintf(text, sizeof text, "%d%%", (fan->level * 100 + 127) / 255);
    const struct box frame = caption_control(scene, box, text, 30, 30);
    const struct rgb color =
        rgb_mix((struct rgb){70, 74, 82}, (struct rgb){120, 200, 255}, fan->level);
    const int size = frame.width / 3;
    paint_solid(scene->surface, frame, zoomed(scene, 5), black, (struct rgb){14, 15, 18});
    for (int blade = 0; blade < BLADES; blade++) {
        const float angle = (float)blade * 2 * (float)M_PI / BLADES;
        const float reach = (float)frame.width * 0.28F;
        paint_solid(scene->surface,
                    (struct box){frame.x + size + (int)lroundf(reach * sinf(angle)),
                                 frame.y + size - (int)lroundf(reach * cosf(angle)), size, size},
                    (float)size, color, rgb_mix(color, black, 70));
    }
    snprintf(text, sizeof text, "%d", fan->speed);
    if (fan->speed)
        write_line(pen_for(scene, FACE_TINY, caption, ALIGN_CENTRE),
                   (struct box){box.x, frame.y - scaled(scene, 13), box.width, scaled(scene, 12)},
                   text);
}

static void paint_output(const struct scene *scene, int index)
{
    const struct rgb led_colors[] = {caption, red, green, {255, 214, 40}};
    const struct panel_output *output = &scene->panel->switches.outputs[index];
    const bool is_led = output->kind == OUTPUT_LED;
    char text[16];
    snprintf(text, sizeof text,
             is_led                        ? "LED%d"
             : scene->panel->gpo_count > 1 ? "GPO%d"
                                           : "GPO",
             index + 1);
    if (output->kind == OUTPUT_FAN)
        paint_fan(scene, scene->layout->gpos[index], output);
    else
        paint_lamp(scene, scene->layout->gpos[index], text,
                   is_led ? led_colors[output->level] : red, output->level);
}

void paint_controls(const struct scene *scene)
{
    const struct layout *layout = scene->layout;
    const struct panel_switches *switches = &scene->panel->switches;
    paint_switch(scene, layout->power, "POWER", green, switches->power);
    paint_switch(scene, layout->cable, "CABLE", green, switches->plugged);
    if (switches->has_override)
        paint_switch(scene, layout->override, "OVERRIDE", amber, switches->override);
    paint_lamp(scene, layout->receive, "RX", green, scene->state->receiving);
    paint_lamp(scene, layout->transmit, "TX", amber, scene->state->transmitting);
    for (int i = 0; i < scene->panel->gpo_count; i++)
        paint_output(scene, i);
}
