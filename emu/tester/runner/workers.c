#include "emu/tester/runner/workers.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"

#define TIME_TO_STOP (4 * SECOND)
#define PROGRESS_INTERVAL (100 * MILLISECOND)

struct pool;

/* In memory that all the processes share, so that a worker never waits to be given a scenario. */
struct work_queue {
    atomic_int next;
    struct whereabouts workers[];
};

struct worker {
    struct pool *pool;
    struct watch channel;
    pid_t pid;
    struct buffer received;
};

struct pool {
    struct loop loop;
    struct results *results;
    const struct test_options *options;
    struct console *console; /* or NULL */
    struct worker *workers;
    int size, running;
    struct work_queue *queue;
    bool gave_up; /* a worker could not even start, and another would fare no better */
};

/* In the worker */

static int work(int channel, const struct pool *pool, struct whereabouts *own)
{
    struct loop loop;
    struct problem problem;
    if (!loop_open(&loop, &problem))
        return give_up(&problem);
    struct buffer packed = {0};
    struct test_options options = *pool->options;
    options.whereabouts = own;
    while (!loop.stop_signal) {
        const int index = atomic_fetch_add(&pool->queue->next, 1);
        own->started = machine_now();
        own->step[0] = own->detail[0] = '\0';
        own->time = 0;
        own->test = index;
        if (index >= pool->results->count)
            break;
        struct result result;
        run_scenario(&pool->results->tests[index], &options, &loop, &result);
        if (options.fails_fast && result.status > RESULT_PASSED)
            pool->queue->next = pool->results->count;
        buffer_truncate(&packed, 0);
        result_pack(&result, index, &packed);
        result_free(&result);
        if (result.status != RESULT_PENDING && !write_all(channel, packed.bytes, packed.length))
            break;
        loop_wait(&loop, AT_ONCE);
    }
    buffer_free(&packed);
    return EXIT_FINE;
}

static void become_worker(struct pool *pool, int channel, struct whereabouts *own)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (int i = 0; i < pool->size; i++)
        if (pool->workers[i].channel.ready)
            close(pool->workers[i].channel.fd);
    loop_close(&pool->loop);
    _exit(work(channel, pool, own));
}

/* In the parent */

static struct whereabouts *whereabouts_of(const struct worker *worker)
{
    return &worker->pool->queue->workers[worker - worker->pool->workers];
}

static void show_progress(const struct pool *pool)
{
    if (pool->console)
        console_progress(pool->console, pool->queue->workers, pool->size);
}

static void reap_worker(struct worker *worker)
{
    struct pool *pool = worker->pool;
    int status = 0;
    loop_drop(&pool->loop, &worker->channel);
    buffer_free(&worker->received);
    waitpid(worker->pid, &status, 0);
    worker->pid = 0;
    pool->running--;
    loop_wait(&pool->loop, AT_ONCE); /* Ctrl-C may have reached the worker first */
    const int scenario = whereabouts_of(worker)->test;
    pool->gave_up = pool->gave_up || scenario < 0;
    if (scenario < 0 || scenario >= pool->results->count || pool->loop.stop_signal ||
        pool->results->each[scenario].status != RESULT_PENDING)
        return;
    struct result *result = &pool->results->each[scenario];
    result->status = RESULT_BROKEN;
    buffer_printf(&result->parts[PART_HEADLINE],
                  "%s: the process that was running it ended early: %s",
                  pool->results->tests[scenario].name,
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it was told to stop");
    if (pool->options->fails_fast)
        pool->queue->next = pool->results->count;
    show_progress(pool);
}

static void hear_worker(void *context, uint32_t events)
{
    (void)events;
    struct worker *worker = context;
    struct pool *pool = worker->pool;
    uint8_t bytes[64 * KIB];
    const ssize_t count = read(worker->channel.fd, bytes, sizeof bytes);
    if (count <= 0) {
        reap_worker(worker);
        return;
    }
    buffer_add(&worker->received, bytes, (size_t)count);
    while (result_unpack(&worker->received, pool->results))
        show_progress(pool);
}

static bool start_worker(struct pool *pool, struct worker *worker)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    *worker = (struct worker){.pool = pool, .channel = {ends[0], 0, hear_worker, worker}};
    whereabouts_of(worker)->test = -1;
    const pid_t pid = fork();
    if (pid == 0)
        become_worker(pool, ends[1], whereabouts_of(worker));
    close(ends[1]);
    if (pid < 0) {
        loop_drop(&pool->loop, &worker->channel);
        return false;
    }
    worker->pid = pid;
    pool->running++;
    loop_watch(&pool->loop, &worker->channel, EPOLLIN);
    return true;
}

/* Also replaces one that has died. Fewer than were asked for will do. */
static void start_workers(struct pool *pool)
{
    for (int i = 0; i < pool->size && pool->queue->next < pool->results->count && !pool->gave_up;
         i++)
        if (!pool->workers[i].pid && !start_worker(pool, &pool->workers[i]))
            return;
}

/* A worker ends its own host; one that does not answer takes the host down with it. */
static void stop_workers(struct pool *pool)
{
    static const int signals[] = {SIGTERM, SIGKILL};
    for (int round = 0; round < COUNT_OF(signals); round++) {
        const struct machine_time deadline = machine_time_in(TIME_TO_STOP);
        for (int i = 0; i < pool->size; i++)
            if (pool->workers[i].pid)
                kill(pool->workers[i].pid, signals[round]);
        while (pool->running > 0 && !has_come(deadline))
            loop_wait(&pool->loop, deadline);
    }
}

int run_in_workers(struct results *results, int jobs, const struct test_options *options,
                   struct console *console, struct problem *problem)
{
    struct pool pool = {.results = results, .options = options, .console = console, .size = jobs};
    if (!loop_open(&pool.loop, problem))
        return -1;
    const size_t queue_size = sizeof(struct work_queue) + (size_t)jobs * sizeof(struct whereabouts);
    pool.queue = mmap(NULL, queue_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pool.queue == MAP_FAILED) {
        problem_set(problem, "cannot share memory with the workers: %s", strerror(errno));
        return -1;
    }
    pool.workers = must_calloc((size_t)jobs, sizeof pool.workers[0]);
    for (int i = 0; i < jobs; i++)
        pool.queue->workers[i].test = -1;
    const bool is_watched = console && console->is_terminal;
    for (start_workers(&pool); pool.running > 0 && !pool.loop.stop_signal;) {
        loop_wait(&pool.loop, is_watched ? machine_time_in(PROGRESS_INTERVAL) : NO_DEADLINE);
        show_progress(&pool);
        if (!pool.loop.stop_signal)
            start_workers(&pool);
    }
    const bool starved = pool.queue->next < results->count && !pool.loop.stop_signal;
    if (starved)
        problem_set(problem, "no worker process could be started; try a smaller -j");
    stop_workers(&pool);
    if (console && pool.loop.stop_signal)
        console_note_unfinished(console, pool.queue->workers, jobs);
    free(pool.workers);
    munmap(pool.queue, queue_size);
    loop_close(&pool.loop);
    return starved ? -1 : pool.loop.stop_signal;
}
