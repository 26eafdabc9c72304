#include "emu/cli/terminal_view.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "emu/core/module/ports.h"
#include "emu/core/report/snapshot.h"
#include "render/terminal.h"

#define DRAW_INTERVAL (SECOND / 30)

enum { ESCAPE = 0x1B, CONTROL_P = 0x10, ROOM_FOR_MESSAGES = 4, LAST_WRITE_MS = 1000 };

static const char line_end[] = "\033[K\r\n";

static void run_step(struct session *session, const char *line)
{
    const struct device *device = &session->module.device;
    const struct scope scope = {device->model, device->font, .folder = "."};
    struct stepper stepper = session_stepper(session);
    struct step step;
    if (step_parse(line, &scope, &step, &stepper.problem)) {
        stepper_start(&stepper, &step);
        stepper_poll(&stepper);
    }
    stepper_free(&stepper);
    step_free(&step);
}

/* Arrow and function keys arrive as a burst that starts with ESC, and are not keypad keys. */
static void read_keys(void *context, uint32_t events)
{
    (void)events;
    struct terminal_view *view = context;
    uint8_t typed[256];
    const ssize_t count = read(view->keyboard.fd, typed, sizeof typed);
    if (count <= 0)
        loop_watch(view->loop, &view->keyboard, 0);
    for (ssize_t i = 0; i < count && typed[i] != ESCAPE; i++) {
        char *line =
            typed[i] == CONTROL_P
                ? must_format("power %s", view->session->module.device.powered ? "off" : "on")
                : must_format("press 0x%02X", toupper(typed[i]));
        run_step(view->session, line);
        free(line);
    }
}

static void send_unsent(void *context, uint32_t events)
{
    (void)events;
    struct terminal_view *view = context;
    struct buffer *unsent = &view->unsent;
    const ssize_t count =
        unsent->length ? write(view->screen.fd, unsent->bytes, unsent->length) : 0;
    buffer_drop_front(unsent, count >= 0 ? (size_t)count : errno == EAGAIN ? 0 : unsent->length);
    loop_watch(view->loop, &view->screen, unsent->length ? EPOLLOUT : 0);
}

static void add_status(const struct terminal_view *view, struct buffer *out)
{
    const struct module *module = &view->session->module;
    const struct device *device = &module->device;
    buffer_printf(out, "%s  %d baud  light %s  %s  GPO ", device->model->name, device_baud(device),
                  device->powered && device->settings.light ? "on" : "off",
                  !device->powered          ? "power off"
                  : module_has_host(module) ? "host attached"
                                            : "no host");
    for (int i = 0; i < device->model->firmware->gpos; i++)
        buffer_add_text(out, device_gpo(device, i) ? "●" : "○");
    buffer_printf(out, "%s%sCtrl-P power, Ctrl-C quits%s", line_end,
                  model_key_count(device->model) ? "Type a key's code to press it; " : "",
                  line_end);
}

/* Returns the number of lines. */
static int compose(const struct terminal_view *view, struct buffer *out)
{
    const struct device *device = &view->session->module.device;
    const char *no_color = getenv("NO_COLOR");
    const int text_lines = device->model->rows + 2;
    const struct terminal_look look = {
        view->width, view->height - text_lines - ROOM_FOR_MESSAGES,
        no_color && no_color[0] ? NULL : view->session->module.setup->palette, line_end};
    struct frame frame;
    snapshot_view(device, &frame);
    const int dot_lines = terminal_draw(&frame, &look, out);
    for (int row = 0; row < device->model->rows; row++)
        buffer_printf(out, "|%s|%s", device_row(device, row).text, line_end);
    add_status(view, out);
    return dot_lines + text_lines;
}

/* What was on the screen is scrolled away, not erased; below the panel, text scrolls as usual. */
static void lay_out(struct terminal_view *view)
{
    struct winsize size = {0};
    ioctl(view->screen.fd, TIOCGWINSZ, &size);
    view->width = size.ws_col ? size.ws_col : 80;
    view->height = size.ws_row ? size.ws_row : 24;
    view->resize_signals = view->loop->resize_signals;
    view->lines = compose(view, &view->drawn);
    buffer_truncate(&view->drawn, 0);
    buffer_printf(&view->unsent, "\033[r\033[%dH", view->height);
    for (int i = 0; i < view->height; i++)
        buffer_add_byte(&view->unsent, '\n');
    buffer_printf(&view->unsent, "\033[%d;%dr\033[%dH", view->lines + 2, view->height,
                  view->lines + 2);
}

static void draw(struct terminal_view *view)
{
    struct buffer picture = {0};
    compose(view, &picture);
    if (!buffer_equals(&picture, &view->drawn))
        buffer_printf(&view->unsent, "\0337\033[?7l\033[H%s\033[?7h\0338", buffer_text(&picture));
    buffer_free(&view->drawn);
    view->drawn = picture;
    view->seen_activity = module_activity(&view->session->module);
    view->next_draw = machine_time_in(DRAW_INTERVAL);
    send_unsent(view, 0);
}

static void take_keyboard(struct terminal_view *view)
{
    if (tcgetattr(STDIN_FILENO, &view->saved) != 0)
        return;
    struct termios keys = view->saved;
    keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    keys.c_cc[VMIN] = 1;
    keys.c_cc[VTIME] = 0;
    keys.c_cc[VSUSP] = _POSIX_VDISABLE; /* a shell would come back to a terminal in our layout */
    tcsetattr(STDIN_FILENO, TCSANOW, &keys);
    view->keyboard = (struct watch){STDIN_FILENO, 0, read_keys, view};
    loop_watch(view->loop, &view->keyboard, EPOLLIN);
}

bool terminal_view_open(struct terminal_view *view, struct session *session,
                        struct problem *problem)
{
    if (!isatty(STDOUT_FILENO))
        return FAIL(problem,
                    "--view terminal needs a terminal as standard output; use --view none, "
                    "or ssh -t");
    /* Opened anew, so that the host's own writes to the terminal still block. */
    const int own = open("/proc/self/fd/1", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    *view = (struct terminal_view){.session = session, .loop = session->loop};
    view->screen = (struct watch){own >= 0 ? own : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), 0,
                                  send_unsent, view};
    take_keyboard(view);
    pty_notice_opens(&session->module.pty);
    lay_out(view);
    draw(view);
    return true;
}

/* The host's output could steer the terminal, so it comes through us and is shown as text. */
static void pass_on_output(struct terminal_view *view)
{
    const struct child *host = &view->session->host.process;
    const size_t count =
        (size_t)earlier(host->printed - view->output_shown, (int64_t)host->output.length);
    const uint8_t *end = host->output.bytes + host->output.length;
    for (const uint8_t *at = end - count; at < end;) {
        const uint8_t *line_feed = memchr(at, '\n', (size_t)(end - at));
        const size_t length = (size_t)((line_feed ? line_feed : end) - at);
        buffer_add_printable(&view->unsent, at, length - (length && at[length - 1] == '\r'));
        buffer_add_text(&view->unsent, line_feed ? "\r\n" : "");
        at += length + (line_feed != NULL);
    }
    view->output_shown = host->printed;
    send_unsent(view, 0);
}

static bool has_new_output(const struct terminal_view *view)
{
    return view->session->host.process.printed > view->output_shown;
}

struct machine_time terminal_view_tend(struct terminal_view *view)
{
    if (!view->session || view->unsent.length)
        return NO_DEADLINE;
    if (has_new_output(view))
        pass_on_output(view);
    const bool resized = view->resize_signals != view->loop->resize_signals;
    if (!resized && view->seen_activity == module_activity(&view->session->module))
        return NO_DEADLINE;
    if (!has_come(view->next_draw))
        return view->next_draw;
    if (resized)
        lay_out(view);
    draw(view);
    return NO_DEADLINE;
}

void terminal_view_close(struct terminal_view *view)
{
    if (!view->session)
        return;
    if (has_new_output(view))
        pass_on_output(view);
    draw(view);
    buffer_add_text(&view->unsent, "\0337\033[r\0338");
    struct pollfd screen = {view->screen.fd, POLLOUT, 0};
    while (view->unsent.length && poll(&screen, 1, LAST_WRITE_MS) == 1)
        send_unsent(view, 0);
    if (view->keyboard.ready) {
        loop_watch(view->loop, &view->keyboard, 0);
        tcsetattr(STDIN_FILENO, TCSANOW, &view->saved);
    }
    loop_drop(view->loop, &view->screen);
    buffer_free(&view->drawn);
    buffer_free(&view->unsent);
    view->session = NULL;
}
