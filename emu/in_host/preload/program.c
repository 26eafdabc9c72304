#include "emu/in_host/preload/program.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_SCRIPT_LINE = 256, DEEPEST_INTERPRETER = 5 }; /* the kernel's limits */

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
    enum program_kind kind = PROGRAM_STATIC;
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
            return PROGRAM_IN_GO;
    }
    return kind;
}

bool is_dynamic_loader(const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return strncmp(name, "ld-linux", strlen("ld-linux")) == 0 ||
           strncmp(name, "ld-musl-", strlen("ld-musl-")) == 0 ||
           strncmp(name, "ld.so", strlen("ld.so")) == 0 ||
           strncmp(name, "ld64.so", strlen("ld64.so")) == 0;
}

static enum program_kind kind_of_elf_file(int fd)
{
    ElfW(Ehdr) header;
    if (!read_at(fd, &header, sizeof header, 0) || memcmp(&header, ELFMAG, SELFMAG) != 0)
        return PROGRAM_ORDINARY;
    const bool is_like_us = header.e_ident[EI_CLASS] == __ehdr_start.e_ident[EI_CLASS] &&
                            header.e_machine == __ehdr_start.e_machine;
    return is_like_us ? kind_by_segments(fd, &header) : PROGRAM_FOREIGN;
}

/* Returns the path in a #! line, which it keeps in `line`; or NULL. */
static const char *read_interpreter(int fd, char line[LONGEST_SCRIPT_LINE])
{
    const ssize_t length = pread(fd, line, LONGEST_SCRIPT_LINE - 1, 0);
    if (length < 2 || line[0] != '#' || line[1] != '!')
        return NULL;
    line[length] = '\0';
    char *path = line + 2 + strspn(line + 2, " \t");
    path[strcspn(path, " \t\n")] = '\0';
    return path;
}

/* A setuid program would lose its privilege under the launcher's filter, so it is left alone. */
static int open_program(const char *path)
{
    const unsigned mode = kernel_stat(AT_FDCWD, path, true).mode;
    const bool is_plain = S_ISREG(mode) && (mode & 0111) && !(mode & (S_ISUID | S_ISGID));
    return is_plain ? kernel_open(AT_FDCWD, path, O_RDONLY | O_CLOEXEC) : -1;
}

enum program_kind program_kind(const char *path)
{
    char line[LONGEST_SCRIPT_LINE];
    enum program_kind kind = PROGRAM_ORDINARY;
    for (int depth = 0; path && depth < DEEPEST_INTERPRETER; depth++) {
        const int fd = open_program(path);
        if (fd < 0)
            break;
        kind = kind_of_elf_file(fd);
        if (kind == PROGRAM_STATIC && is_dynamic_loader(path))
            kind = PROGRAM_ORDINARY;
        path = read_interpreter(fd, line);
        kernel_close(fd);
    }
    return kind;
}

char *value_in(char *const *environment, const char *start)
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

/* valgrind's tools are static, but each then loads the user's program, and our library with it. It
 * sets that variable only for its tool. */
bool needs_launcher(const struct start_request *request, char path[PATH_SIZE])
{
    char *const *environment = request->environment;
    const char *file = request->file;
    if (!value_in(environment, "ORBEMU_LAUNCHER=") || value_in(environment, "VALGRIND_LAUNCHER=") ||
        !file || !request->words || !request->words[0])
        return false;
    if (!(request->searches_path && !strchr(file, '/') ? search_path(file, path)
                                                       : join(path, file, "", "")))
        return false;
    const enum program_kind kind = program_kind(path);
    return kind == PROGRAM_FOREIGN ||
           (kind != PROGRAM_ORDINARY && value_in(environment, "ORBEMU_FIXED_PATHS="));
}

size_t size_of_launcher_words(const struct start_request *request)
{
    size_t count = 0;
    while (request->words[count])
        count++;
    return (count + 3) * sizeof(char *);
}

char **fill_launcher_words(char **words, const struct start_request *request, char *path)
{
    words[0] = value_in(request->environment, "ORBEMU_LAUNCHER=");
    words[1] = path;
    memcpy(words + 2, request->words, size_of_launcher_words(request) - 2 * sizeof(char *));
    return words;
}

void exec_host(char *const *words)
{
    char path[PATH_SIZE];
    const struct start_request request = {words[0], true, words, environ};
    if (needs_launcher(&request, path)) {
        char **launcher = LAUNCHER_WORDS(&request, path);
        execv(launcher[0], launcher);
    }
    execvp(words[0], words);
}
