/* stdio's functions that may write. The C library does not take them through our `write`. */
#include <stdarg.h>
#include <stdio.h>

#include "emu/in_host/preload/preload.h"
#include "emu/in_host/preload/time/catching_up.h"

#define WRITER(type, name, failure, parameters, ...)                                               \
    WRAP(type, name, parameters)                                                                   \
    {                                                                                              \
        catch_up_before_writing(true);                                                             \
        return CALL_NEXT(name, failure, __VA_ARGS__);                                              \
    }

/* `list_name` is its twin that takes a va_list. */
#define PRINTER(name, list_name, parameters, ...)                                                  \
    WRAP(int, name, parameters)                                                                    \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, format);                                                                    \
        const int result = wrap_##list_name(__VA_ARGS__, format, rest);                            \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }

/* clang-format off */
WRITER(int, fflush, EOF, (FILE *stream), stream)
WRITER(size_t, fwrite, 0U, (const void *items, size_t size, size_t count, FILE *stream), items, size, count, stream)
WRITER(int, fputs, EOF, (const char *text, FILE *stream), text, stream)
WRITER(int, fputc, EOF, (int byte, FILE *stream), byte, stream)
WRITER(int, putc, EOF, (int byte, FILE *stream), byte, stream)
WRITER(int, puts, EOF, (const char *text), text)
WRITER(int, putchar, EOF, (int byte), byte)
WRITER(int, vfprintf, -1, (FILE *stream, const char *format, va_list rest), stream, format, rest)
WRITER(int, vdprintf, -1, (int fd, const char *format, va_list rest), fd, format, rest)
WRITER(int, __vfprintf_chk, -1, (FILE *stream, int flag, const char *format, va_list rest), stream, flag, format, rest)
WRITER(int, __vdprintf_chk, -1, (int fd, int flag, const char *format, va_list rest), fd, flag, format, rest)
PRINTER(printf, vfprintf, (const char *format, ...), stdout)
PRINTER(fprintf, vfprintf, (FILE *stream, const char *format, ...), stream)
PRINTER(dprintf, vdprintf, (int fd, const char *format, ...), fd)
PRINTER(__printf_chk, __vfprintf_chk, (int flag, const char *format, ...), stdout, flag)
PRINTER(__fprintf_chk, __vfprintf_chk, (FILE *stream, int flag, const char *format, ...), stream, flag)
PRINTER(__dprintf_chk, __vdprintf_chk, (int fd, int flag, const char *format, ...), fd, flag)
/* clang-format on */
