/* Preloaded, this fills the disk while a file named "full" exists. It needs no root, as mounting a
 * small file system would. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t write(int fd, const void *buf, size_t n)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) || access("full", F_OK) != 0)
        return syscall(SYS_write, fd, buf, n);
    errno = ENOSPC;
    return -1;
}
