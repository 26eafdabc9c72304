/* threads IDLE SLEEPERS SLEEPS FILE: a host with threads that never wake, and others that each
 * sleep so often for a millisecond. It writes the processor time that it has used to the file. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { MOST_SLEEPERS = 1000 };

static long sleeps;

static void *stay_idle(void *unused)
{
    pause();
    return unused;
}

static void *sleep_often(void *unused)
{
    for (long i = 0; i < sleeps; i++)
        usleep(1000);
    return unused;
}

int main(int count, char **words)
{
    static pthread_t threads[MOST_SLEEPERS];
    const long sleepers = count == 5 ? strtol(words[2], NULL, 10) : 0;
    if (sleepers < 1 || sleepers > MOST_SLEEPERS)
        return 2;
    sleeps = strtol(words[3], NULL, 10);
    for (long i = strtol(words[1], NULL, 10); i > 0; i--)
        pthread_create(&threads[0], NULL, stay_idle, NULL);
    for (long i = 1; i < sleepers; i++)
        pthread_create(&threads[i], NULL, sleep_often, NULL);
    sleep_often(NULL);
    for (long i = 1; i < sleepers; i++)
        pthread_join(threads[i], NULL);
    FILE *file = fopen(words[4], "w");
    if (!file)
        return 1;
    fprintf(file, "%f\n", (double)clock() / CLOCKS_PER_SEC);
    return fclose(file);
}
