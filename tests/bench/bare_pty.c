/* The baseline for the pty: prints a pty's name, then polls, reads and throws the bytes away. If
 * they end in FE 37 it writes an answer. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

int main(void)
{
    static unsigned char bytes[65536];
    struct pollfd master = {posix_openpt(O_RDWR | O_NOCTTY), POLLIN, 0};
    struct termios settings;
    if (master.fd < 0 || unlockpt(master.fd) != 0 || tcgetattr(master.fd, &settings) != 0 ||
        open(ptsname(master.fd), O_RDWR | O_NOCTTY) < 0)
        return EXIT_FAILURE;
    cfmakeraw(&settings);
    tcsetattr(master.fd, TCSANOW, &settings);
    printf("{\"pty\": \"%s\"}\n", ptsname(master.fd));
    fflush(stdout);
    while (poll(&master, 1, -1) == 1) {
        const ssize_t count = read(master.fd, bytes, sizeof bytes);
        if (count <= 0 || (bytes[count - 1] == 0x37 && write(master.fd, "s", 1) != 1))
            break;
    }
    return EXIT_FAILURE;
}
