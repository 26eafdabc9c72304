#include "emu/preload/program.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

extern const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden"))); /* our own */

static bool read_at(int fd, void *bytes, size_t count, ElfW(Off) offset)
{
    return pread(fd, bytes, count, (off_t)offset) == (ssize_t)count;
}

/* musl's loader takes a library that was built for glibc, but not the other way round. */
static bool can_load_us(const char *loader)
{
#ifdef __GLIBC__
    return !strstr(loader, "uClibc");
#else
    return strstr(loader, "ld-musl");
#endif
}

static enum program_kind kind_by_segments(int fd, const ElfW(Ehdr) * header)
{
    enum program_kind kind = PROGRAM_SELF_CONTAINED;
    ElfW(Phdr) segment;
    for (size_t i = 0; i < header->e_phnum &&
                       read_at(fd, &segment, sizeof segment, header->e_phoff + i * sizeof segment);
         i++) {
        char text[512] = "";
        const size_t length =
            segment.p_filesz < sizeof text ? (size_t)segment.p_filesz : sizeof text - 1;
        if ((segment.p_type != PT_INTERP && segment.p_type != PT_NOTE) ||
            !read_at(fd, text, length, segment.p_offset))
            continue;
        if (segment.p_type == PT_INTERP)
            kind = can_load_us(text) ? PROGRAM_ORDINARY : PROGRAM_FOREIGN;
        else if (kind != PROGRAM_FOREIGN && memmem(text, length, "\0Go\0\0", 5)) /* its build ID */
            return PROGRAM_SELF_CONTAINED;
    }
    return kind;
}

enum program_kind program_kind(const char *path)
{
    ElfW(Ehdr) header;
    const unsigned mode = kernel_stat(AT_FDCWD, path, true).mode;
    const bool is_plain = S_ISREG(mode) && (mode & 0111) && !(mode & (S_ISUID | S_ISGID));
    const int fd = is_plain ? kernel_open(AT_FDCWD, path, O_RDONLY | O_CLOEXEC) : -1;
    enum program_kind kind = PROGRAM_ORDINARY;
    if (fd >= 0 && read_at(fd, &header, sizeof header, 0) &&
        memcmp(&header, ELFMAG, SELFMAG) == 0) {
        const bool is_like_us = header.e_ident[EI_CLASS] == __ehdr_start.e_ident[EI_CLASS] &&
                                header.e_machine == __ehdr_start.e_machine;
        kind = is_like_us ? kind_by_segments(fd, &header) : PROGRAM_FOREIGN;
    }
    if (fd >= 0)
        kernel_close(fd);
    return kind;
}

static char *value_in(char *const *environment, const char *start)
{
    for (; environment && *environment; environment++)
        if (strncmp(*environment, start, strlen(start)) == 0)
            return *environment + strlen(start);
    return NULL;
}

bool search_path(const char *file, char found[PATH_SIZE])
{
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/bin:/usr/bin";; at++) {
        const size_t length = strcspn(at, ":");
        if (length < PATH_SIZE) {
            *(char *)mempcpy(found, at, length) = '\0';
            const unsigned mode = join(found, found, length ? "/" : "./", file)
                                      ? kernel_stat(AT_FDCWD, found, true).mode
                                      : 0;
            if (S_ISREG(mode) && (mode & 0111))
                return true;
        }
        if (!*(at += length))
            return false;
    }
}

bool plan_detour(const char *file, bool searches, char *const *words, char *const *environment,
                 struct detour *detour)
{
    const size_t room = sizeof detour->words / sizeof detour->words[0];
    char *launcher = value_in(environment, "ORBEMU_LAUNCHER=");
    if (!launcher || !file || !words || !words[0] ||
        !(searches && !strchr(file, '/') ? search_path(file, detour->path)
                                         : join(detour->path, file, "", "")))
        return false;
    const enum program_kind kind = program_kind(detour->path);
    if (kind == PROGRAM_ORDINARY ||
        (kind == PROGRAM_SELF_CONTAINED && !value_in(environment, "ORBEMU_FIXED_PATHS=")))
        return false;
    detour->words[0] = launcher;
    detour->words[1] = detour->path;
    size_t count = 2;
    while (count < room && (detour->words[count] = *words++))
        count++;
    return count < room;
}

void exec_host(char *const *words)
{
    struct detour detour;
    if (plan_detour(words[0], true, words, environ, &detour))
        execv(detour.words[0], detour.words);
    execvp(words[0], words);
}
