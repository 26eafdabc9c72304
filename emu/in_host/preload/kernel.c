#include "emu/in_host/preload/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef SYS_newfstatat
#define STAT_CALL SYS_newfstatat
typedef struct stat kernel_status;
#elif defined __GLIBC__
#define STAT_CALL SYS_fstatat64
typedef struct stat64 kernel_status;
#else
#define STAT_CALL SYS_fstatat64
typedef struct stat kernel_status;
#endif

long kernel_call(long number, long first, long second, long third, long fourth)
{
    const int error = errno;
    const long result = syscall(number, first, second, third, fourth);
    errno = error;
    return result;
}

struct file_facts kernel_stat(int folder, const char *path, bool follow)
{
    kernel_status status = {0};
    const int flags = (follow ? 0 : AT_SYMLINK_NOFOLLOW) | (path[0] ? 0 : AT_EMPTY_PATH);
    if (kernel_call(STAT_CALL, folder, (long)path, (long)&status, flags) != 0)
        return (struct file_facts){0};
    return (struct file_facts){status.st_mode, status.st_dev, status.st_ino};
}

bool kernel_readlink(int folder, const char *path, char target[PATH_SIZE])
{
    const long length = kernel_call(SYS_readlinkat, folder, (long)path, (long)target, PATH_SIZE);
    const bool fits = length > 0 && length < PATH_SIZE;
    target[fits ? length : 0] = '\0';
    return fits;
}

bool kernel_path_of(int fd, char target[PATH_SIZE])
{
    char link[32] = "/proc/self/cwd";
    if (fd != AT_FDCWD)
        snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return kernel_readlink(AT_FDCWD, link, target);
}

int kernel_open(int folder, const char *path, int flags)
{
    return (int)kernel_call(SYS_openat, folder, (long)path, flags | O_LARGEFILE, 0);
}

void kernel_close(int fd)
{
    kernel_call(SYS_close, fd, 0, 0, 0);
}

/* Since 2.38, glibc gives strtol another name, which musl lacks. */
static int number_of(const char *digits)
{
    int number = 0;
    for (; *digits; digits++)
        number = number * 10 + (*digits - '0');
    return number;
}

void kernel_each_descriptor(void (*visit)(int fd))
{
    struct entry {
        uint64_t inode, next;
        uint16_t size;
        char type, name[1];
    };
    _Alignas(struct entry) char entries[PATH_SIZE];
    const int folder = kernel_open(AT_FDCWD, "/proc/self/fd", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    long length = 0;
    while ((length = kernel_call(SYS_getdents64, folder, (long)entries, sizeof entries, 0)) > 0)
        for (const char *at = entries; at < entries + length;
             at += ((const struct entry *)at)->size)
            if (at[offsetof(struct entry, name)] != '.')
                visit(number_of(at + offsetof(struct entry, name)));
    kernel_close(folder);
}

bool same_file(struct file_facts a, struct file_facts b)
{
    return a.mode && b.mode && a.device == b.device && a.inode == b.inode;
}

bool join(char whole[PATH_SIZE], const char *first, const char *second, const char *third)
{
    const size_t length = strlen(first);
    if (length + strlen(second) + strlen(third) >= PATH_SIZE)
        return false;
    memmove(whole, first, length + 1);
    stpcpy(stpcpy(whole + length, second), third);
    return true;
}
