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

struct pool;

/* In memory that all the processes share, so that a worker never waits to be given a scenario. */
struct work_queue {
    atomic_int next;
    atomic_int taken_by[]; /* each worker's latest scenario */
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
    void (*progress)(void *context);
    void *context;
    struct worker *workers;
    int size, running;
    struct work_queue *queue;
    bool gave_up; /* a worker could not even start, and another would fare no better */
};

/* In the worker */

static int work(int channel, const struct pool *pool, atomic_int *taken)
{
    struct loop loop;
    struct problem problem;
    if (!loop_open(&loop, &problem))
        return give_up(&problem);
    struct buffer packed = {0};
    while (!loop.stop_signal) {
        const int index = atomic_fetch_add(&pool->queue->next, 1);
        *taken = index;
        if (index >= pool->results->count)
            break;
        struct result result;
        run_scenario(&pool->results->tests[index], pool->options, &loop, &result);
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

static void become_worker(struct pool *pool, int channel, atomic_int *taken)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (int i = 0; i < pool->size; i++)
        if (pool->workers[i].channel.ready)
            close(pool->workers[i].channel.fd);
    loop_close(&pool->loop);
    _exit(work(channel, pool, taken));
}

/* In the parent */

static atomic_int *scenario_of(const struct worker *worker)
{
    return &worker->pool->queue->taken_by[worker - worker->pool->workers];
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
    const int scenario = *scenario_of(worker);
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
    pool->progress(pool->context);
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
        pool->progress(pool->context);
}

static bool start_worker(struct pool *pool, struct worker *worker)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    *worker = (struct worker){.pool = pool, .channel = {ends[0], 0, hear_worker, worker}};
    *scenario_of(worker) = -1;
    const pid_t pid = fork();
    if (pid == 0)
        become_worker(pool, ends[1], scenario_of(worker));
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
                   void (*progress)(void *context), void *context, struct problem *problem)
{
    struct pool pool = {.results = results,
                        .options = options,
                        .progress = progress,
                        .context = context,
                        .size = jobs};
    if (!loop_open(&pool.loop, problem))
        return -1;
    const size_t queue_size = sizeof(struct work_queue) + (size_t)jobs * sizeof(atomic_int);
    pool.queue = mmap(NULL, queue_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pool.queue == MAP_FAILED) {
        problem_set(problem, "cannot share memory with the workers: %s", strerror(errno));
        return -1;
    }
    pool.workers = must_calloc((size_t)jobs, sizeof pool.workers[0]);
    for (start_workers(&pool); pool.running > 0 && !pool.loop.stop_signal;) {
        loop_wait(&pool.loop, NO_DEADLINE);
        if (!pool.loop.stop_signal)
            start_workers(&pool);
    }
    const bool starved = results_count(results, RESULT_PENDING) > 0 && !pool.loop.stop_signal;
    if (starved)
        problem_set(problem, "no worker process could be started; try a smaller -j");
    stop_workers(&pool);
    free(pool.workers);
    munmap(pool.queue, queue_size);
    loop_close(&pool.loop);
    return starved ? -1 : pool.loop.stop_signal;
}
