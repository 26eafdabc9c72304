/* A firmware's display driver under test. Build it with:
 *
 *     cc firmware_test.c $(pkg-config --cflags --libs orbemu)
 */
#include <orbemu.h>
#include <stdio.h>
#include <string.h>

static orbemu *display;

/* The board support that the firmware would have on its microcontroller. */

static void uart_write(const void *bytes, size_t count)
{
    orbemu_write(display, bytes, count);
}

static int uart_read(void)
{
    uint8_t byte = 0;
    return orbemu_read(display, &byte, 1) == 1 ? byte : -1;
}

/* The firmware. */

static void show_temperature(int degrees)
{
    char text[24];
    const int length = snprintf(text, sizeof text, "Boiler %d%cC", degrees, 0xDF);
    uart_write("\xFE\x58", 2);
    uart_write(text, (size_t)length);
}

/* The test. */

static int failures;

static void check(int holds, const char *what)
{
    printf("%s: %s\n", holds ? "ok" : "FAILED", what);
    failures += !holds;
}

int main(void)
{
    char error[200];
    display = orbemu_new("LK204-25 --font japanese", error, sizeof error);
    if (!display) {
        puts(error);
        return 2;
    }
    show_temperature(68);
    check(strcmp(orbemu_row(display, 1), "Boiler 68ﾟC         ") == 0, "the temperature is shown");
    check(orbemu_dot(display, 9 * 5, 0) == 1, "the degree sign's top left dot is lit");
    orbemu_press(display, "r1c2");
    check(uart_read() == 'B', "a key press reaches the firmware");
    for (int i = 0; i < orbemu_warning_count(display); i++)
        check(0, orbemu_warning_message(display, i));
    orbemu_free(display);
    return failures != 0;
}
