#include "emu/core/eeprom/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"

#define GATHERING_TIME (100 * MILLISECOND)
#define RETRY_TIME (1 * SECOND)

bool eeprom_load(const char *path, const struct device_options *options, struct memory *memory,
                 struct problem *problem)
{
    struct buffer content = {0};
    bool ok = file_read(path, MIB, &content, problem);
    if (ok && !eeprom_parse(&content, options->model, options->font, memory, problem)) {
        problem_within(problem, path);
        ok = false;
    }
    buffer_free(&content);
    return ok;
}

static bool is_at(int fd, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(fd, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino &&
           opened.st_dev == named.st_dev;
}

/* Returns the descriptor or -1; EWOULDBLOCK means that another emulator has the file. A lock on a
 * file that has just been renamed over is no lock, and shows the same. */
static int open_locked(const char *path, int flags)
{
    const int fd = open(path, flags | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0666);
    if (fd < 0 || ((flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) && is_at(fd, path)))
        return fd;
    close(fd);
    errno = EWOULDBLOCK;
    return -1;
}

static bool sync_folder(const char *folder)
{
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = fd < 0 || fsync(fd) == 0 || errno == EINVAL;
    if (fd >= 0)
        close(fd);
    return ok;
}

static bool fill_draft(const struct eeprom_file *file, int draft, const struct memory *memory)
{
    struct stat old;
    if (file->locked >= 0 && fstat(file->locked, &old) == 0)
        keep_owner_and_mode(draft, &old);
    struct buffer text = {0};
    eeprom_format(memory, file->model, &text);
    const bool ok =
        ftruncate(draft, 0) == 0 && write_all(draft, text.bytes, text.length) && fsync(draft) == 0;
    buffer_free(&text);
    return ok;
}

/* A rename would get round a file's own protection, and past an emulator that created it first. */
static bool may_replace(const struct eeprom_file *file)
{
    if (file->locked >= 0)
        return access(file->path, W_OK) == 0 || errno == ENOENT;
    struct stat status;
    const bool taken = lstat(file->path, &status) == 0;
    errno = taken && S_ISLNK(status.st_mode) ? ENOENT : EWOULDBLOCK;
    return !taken;
}

/* The draft is locked before it takes the file's place, so the file is never without a lock. Its
 * name is fixed, so kill -9 leaves one at most. */
static bool replace(struct eeprom_file *file, const struct memory *memory)
{
    const int draft = open_locked(file->draft, O_WRONLY | O_CREAT | O_NOFOLLOW);
    if (draft < 0)
        return false;
    if (!may_replace(file) || !fill_draft(file, draft, memory) ||
        rename(file->draft, file->path) != 0) {
        const int error = errno;
        unlink(file->draft);
        close(draft);
        errno = error;
        return false;
    }
    if (file->locked >= 0)
        close(file->locked);
    file->locked = draft;
    return sync_folder(file->folder);
}

static bool save(struct eeprom_file *file, const struct memory *memory)
{
    if (replace(file, memory))
        return true;
    const int error = errno;
    if (!refuses_replacing(error))
        return false;
    struct buffer text = {0};
    eeprom_format(memory, file->model, &text);
    const bool ok = file_overwrite(file->path, text.bytes, text.length);
    buffer_free(&text);
    if (ok && !file->was_overwritten)
        say_overwritten(file->path, error);
    file->was_overwritten = file->was_overwritten || ok;
    return ok;
}

bool eeprom_file_open(struct eeprom_file *file, const char *path,
                      const struct device_options *options, struct memory *memory,
                      struct problem *problem)
{
    char *real = realpath(path, NULL); /* keeps a symbolic link a link */
    *file = (struct eeprom_file){
        .model = options->model, .path = real ? real : path_absolute(path), .due = NO_DEADLINE};
    file->folder = path_folder(file->path);
    file->draft = must_format("%s/.%s.new", file->folder, path_name(file->path));
    file->locked = open_locked(file->path, O_RDONLY);
    if (file->locked >= 0)
        return eeprom_load(path, options, memory, problem);
    const bool missing = errno == ENOENT;
    memory_init(memory, options->model);
    if (missing && replace(file, memory))
        return true;
    if (errno == EWOULDBLOCK)
        return FAIL(problem, "%s is in use by another emulator; stop that one or use a copy", path);
    return FAIL(problem, "cannot %s %s: %s", missing ? "create" : "read", path, strerror(errno));
}

void eeprom_file_schedule(struct eeprom_file *file)
{
    file->due = sooner(file->due, machine_time_in(GATHERING_TIME));
}

void eeprom_file_flush(struct eeprom_file *file, const struct memory *memory)
{
    if (is_no_deadline(file->due))
        return;
    const bool written = save(file, memory);
    if (!written && !file->behind)
        say("cannot save %s: %s; the file keeps its last good contents", file->path,
            strerror(errno));
    file->due = written ? NO_DEADLINE : machine_time_in(RETRY_TIME);
    file->behind = !written;
    file->failed = file->failed || !written;
}

void eeprom_file_close(struct eeprom_file *file, const struct memory *memory)
{
    if (!file->path)
        return;
    eeprom_file_flush(file, memory);
    if (file->locked >= 0)
        close(file->locked);
    free(file->path);
    free(file->folder);
    free(file->draft);
    *file = (struct eeprom_file){.failed = file->failed};
}
