#include "emu/tester/record/outputs.h"

#include <stdio.h>
#include <string.h>

#include "emu/device/state.h"
#include "emu/tester/record/timing.h"

static bool has_leds(const struct outputs *outputs)
{
    return model_has(outputs->film->device->model, HAS_LEDS);
}

/* The light comes last. */
void outputs_start(struct outputs *outputs, struct film *film)
{
    *outputs = (struct outputs){.film = film};
    const int count = has_leds(outputs) ? LEDS : film->device->model->firmware->gpos;
    for (int i = 0; i < count; i++)
        snprintf(outputs->each[i].name, sizeof outputs->each[i].name, "%s %d",
                 has_leds(outputs) ? "led" : "gpo", i + 1);
    strcpy(outputs->each[count].name, "light");
    outputs->count = count + 1;
}

void outputs_note_use(struct outputs *outputs, int gpo)
{
    const int index = has_leds(outputs) ? gpo / 2 : gpo;
    if (gpo >= 0 && index < outputs->count - 1)
        outputs->each[index].is_used = true;
}

static const char *state_of(const struct outputs *outputs, int index, const struct device *seen)
{
    if (index == outputs->count - 1)
        return seen->settings.light ? "on" : "off";
    if (has_leds(outputs))
        return device_led(seen, index);
    return device_gpo(seen, index) ? "on" : "off";
}

static void follow(struct output *output, const char *state, int64_t time)
{
    if (output->state && strcmp(state, output->state) != 0) {
        if (output->edge_count > 0)
            output->longest_phase = later(output->longest_phase, time - output->changed_at);
        if (output->edge_count < MOST_EDGES)
            output->edges[output->edge_count] = (struct edge){time, state};
        output->edge_count++;
        output->changed_at = time;
        output->is_used = true;
    }
    output->state = state;
}

/* More changes than a couple of pulses are a blink, which could be in either phase next time. */
void outputs_survey(struct outputs *outputs, int64_t first)
{
    const struct reel *reel = &outputs->film->reel;
    for (int i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->each[i];
        output->state = NULL;
        output->longest_phase = output->edge_count = output->edges_written = 0;
        for (int64_t number = later(first, reel->first); number < reel->end; number++) {
            const struct shot *shot = reel_at(reel, number);
            if (shot->picture.look.powered && (shot->cause == AT_A_STOP || shot->is_whole))
                follow(output, state_of(outputs, i, film_show(outputs->film, &shot->picture)),
                       shot->since.time);
        }
        if (output->edge_count > MOST_EDGES)
            output->period = later(output->period, 2 * output->longest_phase);
        output->edge_count = output->period ? 0 : output->edge_count;
    }
}

static struct output *next_to_change(struct outputs *outputs)
{
    struct output *next = NULL;
    for (struct output *each = outputs->each; each < outputs->each + outputs->count; each++)
        if (each->edges_written < each->edge_count &&
            (!next ||
             each->edges[each->edges_written].time < next->edges[next->edges_written].time))
            next = each;
    return next;
}

void outputs_write_edges(struct outputs *outputs, int64_t end, int64_t *reached, struct buffer *out)
{
    for (struct output *next = NULL;
         (next = next_to_change(outputs)) && next->edges[next->edges_written].time < end;) {
        const struct edge *edge = &next->edges[next->edges_written++];
        buffer_printf(out, "expect %s %s", next->name, edge->state);
        end_with_timeout(out, edge->time - *reached);
        *reached = later(*reached, edge->time);
    }
}

void outputs_add_steady(const struct outputs *outputs, struct buffer *out)
{
    for (const struct output *each = outputs->each; each < outputs->each + outputs->count; each++)
        if (each->is_used && each->state && !each->period && outputs->film->device->powered)
            buffer_printf(out, " and %s %s", each->name, each->state);
}

void outputs_write_stopped(struct outputs *outputs, struct buffer *out)
{
    const int64_t now = film_now(outputs->film);
    for (struct output *each = outputs->each; each < outputs->each + outputs->count; each++) {
        if (!each->period || !each->state || !has_stopped(each->period, now - each->changed_at))
            continue;
        buffer_printf(out, "# It has stopped blinking.\nwait %s\nexpect %s %s for %s\n",
                      format_duration(whole_cycle(each->period)).text, each->name, each->state,
                      format_duration(whole_cycle(each->period)).text);
        each->period = 0;
    }
}
