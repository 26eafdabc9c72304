/* The host's side of the pty benchmarks. It prints times in seconds.
 *
 *   pty-host PORT ask COUNT    the time of each FE 37's answer, with a pause after each
 *   pty-host PORT busy COUNT   the same, repainting a row after each
 *   pty-host PORT pour BYTES   the time to send that much text and get an answer after it */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void send_bytes(int port, const char *bytes, size_t count)
{
    if (write(port, bytes, count) != (ssize_t)count)
        abort();
}

static void ask(int port)
{
    char answer = 0;
    send_bytes(port, "\xFE\x37", 2);
    if (read(port, &answer, 1) != 1)
        abort();
}

static void pour(int port, long total)
{
    static const char words[] = "The quick brown fox jumps over 12 lazy dogs. ";
    static char text[65536];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = words[i % (sizeof words - 1)];
    const double start = now();
    for (long sent = 0; sent < total; sent += (long)sizeof text)
        send_bytes(port, text,
                   total - sent < (long)sizeof text ? (size_t)(total - sent) : sizeof text);
    ask(port);
    printf("%.9f\n", now() - start);
}

int main(int count, char **words)
{
    const int port = count == 4 ? open(words[1], O_RDWR | O_NOCTTY) : -1;
    if (port < 0)
        return EXIT_FAILURE;
    const long amount = strtol(words[3], NULL, 10);
    if (strcmp(words[2], "pour") == 0) {
        pour(port, amount);
        return EXIT_SUCCESS;
    }
    for (long i = 0; i < amount; i++) {
        char row[64];
        const double start = now();
        ask(port);
        printf("%.9f\n", now() - start);
        const int length = snprintf(row, sizeof row, "\xFEG\x01%c%09lx %09lx %09lx.",
                                    (int)(1 + i % 4), i, i * 7919, i * 104729);
        if (strcmp(words[2], "busy") == 0)
            send_bytes(port, row, (size_t)length);
        usleep(300);
    }
    return EXIT_SUCCESS;
}
