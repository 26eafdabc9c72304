#include "emu/base/message.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"

void say(const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct buffer safe = {0};
    buffer_add_text(&safe, "orbemu: ");
    buffer_add_printable(&safe, text, strlen(text));
    buffer_add_byte(&safe, '\n');
    write_log(STDERR_FILENO, safe.bytes, safe.length);
    buffer_free(&safe);
}

int give_up(const struct problem *problem)
{
    say("%s", problem->text);
    return EXIT_TROUBLE;
}
