#include "emu/tester/session/control.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/core/port/socket.h"
#include "emu/tester/session/conversation.h"

enum { MOST_CLIENTS = 256, MOST_UNSENT = 256 * KIB };

struct client {
    struct client *next;
    struct watch watch;
    struct conversation conversation;
};

static void serve_client(void *context, uint32_t events)
{
    struct client *client = context;
    struct conversation *conversation = &client->conversation;
    conversation->gone = conversation->gone || (events & (EPOLLHUP | EPOLLERR));
    if (conversation->input_ended || !conversation_wants_input(conversation))
        return;
    uint8_t bytes[16 * KIB];
    const ssize_t count = read(client->watch.fd, bytes, sizeof bytes);
    if (count > 0)
        buffer_add(&conversation->input, bytes, (size_t)count);
    else if (count == 0 || errno != EAGAIN)
        conversation->input_ended = true;
}

static void add_client(struct control *control, int fd)
{
    struct ucred peer = {0};
    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    struct client *client = must_calloc(1, sizeof *client);
    client->watch = (struct watch){fd, 0, serve_client, client};
    conversation_start(&client->conversation, &control->stepper, peer.pid);
    client->next = control->clients;
    control->clients = client;
    control->client_count++;
}

static void accept_client(void *context, uint32_t events)
{
    (void)events;
    static const char refusal[] =
        "{\"ok\":false,\"error\":\"too many control clients\",\"kind\":\"usage\"}\n";
    struct control *control = context;
    const int fd = socket_accept(control->listener.fd);
    if (fd >= 0 && control->client_count < MOST_CLIENTS) {
        add_client(control, fd);
    } else if (fd >= 0) {
        send(fd, refusal, sizeof refusal - 1, MSG_NOSIGNAL);
        close(fd);
    }
}

bool control_open(struct control *control, struct stepper stepper, struct loop *loop,
                  const char *path, struct problem *problem)
{
    const int fd = socket_listen_unix(path, problem);
    if (fd < 0)
        return false;
    *control = (struct control){
        stepper, loop, {fd, 0, accept_client, control}, .path = path_absolute(path)};
    loop_watch(loop, &control->listener, EPOLLIN);
    return true;
}

bool control_add_driver(struct control *control, int fd, struct problem *problem)
{
    if (getsockopt(fd, SOL_SOCKET, SO_TYPE, &(int){0}, &(socklen_t){sizeof(int)}) != 0 ||
        fcntl(fd, F_SETFD, FD_CLOEXEC) != 0 || fcntl(fd, F_SETFL, O_NONBLOCK) != 0)
        return FAIL(problem, "--scenario-fd needs a connected socket: %s", strerror(errno));
    add_client(control, fd);
    control->driving = control->clients;
    control->driving->conversation.driver = &control->driver;
    return driver_start(&control->driver, &control->driving->conversation.stepper, problem);
}

static void remove_client(struct control *control, struct client **link)
{
    struct client *client = *link;
    *link = client->next;
    control->driving = client == control->driving ? NULL : control->driving;
    loop_drop(control->loop, &client->watch);
    conversation_free(&client->conversation);
    free(client);
    control->client_count--;
}

static void send_answers(struct control *control, struct client *client)
{
    const size_t before = client->conversation.output.length;
    if (!socket_send(client->watch.fd, &client->conversation.output))
        client->conversation.gone = true;
    control->answers += client->conversation.output.length < before;
}

static struct machine_time tend_client(struct control *control, struct client *client)
{
    struct conversation *conversation = &client->conversation;
    struct machine_time deadline = NO_DEADLINE;
    send_answers(control, client);
    if (conversation->output.length < MOST_UNSENT) {
        deadline = conversation_proceed(conversation);
        send_answers(control, client);
    }
    const bool reads = !conversation->input_ended && conversation_wants_input(conversation);
    /* A hang-up is reported for as long as anything is asked for, so it is asked for only once. */
    loop_watch(control->loop, &client->watch,
               (reads ? EPOLLIN : 0U) | (conversation->output.length ? EPOLLOUT : 0U) |
                   (conversation->gone ? 0U : EPOLLHUP));
    return deadline;
}

struct machine_time control_tend(struct control *control)
{
    if (!control->path)
        return NO_DEADLINE;
    const uint64_t activity = module_activity(control->stepper.module);
    struct machine_time deadline = NO_DEADLINE;
    for (struct client **link = &control->clients; *link;) {
        deadline = sooner(deadline, tend_client(control, *link));
        if (conversation_is_over(&(*link)->conversation))
            remove_client(control, link);
        else
            link = &(*link)->next;
    }
    const struct conversation *driver = control->driving ? &control->driving->conversation : NULL;
    control->stepper.host->scheduler.idle_client =
        driver && !driver->stepper.step.kind ? driver->peer : 0;
    /* One client's step may be what another is waiting for. */
    return activity == module_activity(control->stepper.module) ? deadline : AT_ONCE;
}

int64_t control_due(const struct control *control)
{
    int64_t due = NEVER;
    for (const struct client *client = control->clients; client; client = client->next)
        due = earlier(due, stepper_due(&client->conversation.stepper));
    return due;
}

void control_close(struct control *control)
{
    if (!control->path)
        return;
    while (control->clients)
        remove_client(control, &control->clients);
    driver_free(&control->driver);
    unlink(control->path);
    loop_drop(control->loop, &control->listener);
    free(control->path);
    control->path = NULL;
}
