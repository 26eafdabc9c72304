/* preload-probe DEVICE: reaches the device through each of the C library's entry points in turn,
 * and prints the name of every one that fails. They are looked up by name, since the headers
 * would choose among them. */
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define CALL(type, name, ...) ((type)dlsym(RTLD_DEFAULT, name))(__VA_ARGS__)
#define EACH(name, ...)                                                                            \
    for (const char *const *(name) = (const char *const[]){__VA_ARGS__, NULL}; *(name); (name)++)

typedef int (*by_path)(const char *, int, ...);
typedef int (*by_folder)(int, const char *, int, ...);
typedef FILE *(*stream_opener)(const char *, const char *, FILE *);
typedef int (*stat_by_path)(const char *, struct stat *);
typedef int (*stat_by_folder)(int, const char *, struct stat *, int);
typedef int (*old_stat)(int, const char *, struct stat *);
typedef int (*old_stat_by_folder)(int, int, const char *, struct stat *, int);

/* On 32 bits each name fills in a different struct, so only the result is checked there. */
static const bool has_one_struct = sizeof(long) == 8;
enum { STAT_VERSION = sizeof(long) == 8 ? 1 : 3 };

static int failures;

static void check(const char *name, bool ok)
{
    if (!ok)
        printf("%s\n", name);
    failures += !ok;
}

/* A duplicate must be as good as the original, and each writes one dot. */
static void check_open(const char *name, int fd)
{
    int lines = 0;
    const int copy = dup(fd);
    close(fd);
    check(name,
          ioctl(copy, TIOCMGET, &lines) == 0 && (lines & TIOCM_CTS) && write(copy, ".", 1) == 1);
    close(copy);
}

static void check_stream(const char *name, FILE *stream)
{
    check_open(name, stream ? dup(fileno(stream)) : -1);
    if (stream)
        fclose(stream);
}

static void probe_opening(const char *device, int folder, const char *leaf)
{
    EACH(name, "open", "open64", "__open_2", "__open64_2")
    check_open(*name, CALL(by_path, *name, device, O_RDWR | O_NOCTTY));
    EACH(name, "creat", "creat64")
    check_open(*name, CALL(by_path, *name, device, 0600));
    EACH(name, "openat", "openat64", "__openat_2", "__openat64_2")
    check_open(*name, CALL(by_folder, *name, folder, leaf, O_RDWR | O_NOCTTY));
    EACH(name, "fopen", "fopen64")
    check_stream(*name, CALL(stream_opener, *name, device, "r+", NULL));
    EACH(name, "freopen", "freopen64")
    check_stream(*name, CALL(stream_opener, *name, device, "w", tmpfile()));
}

static void check_status(const char *name, int result, struct stat *status)
{
    check(name, result == 0 &&
                    (S_ISCHR(status->st_mode) || (!has_one_struct && !strstr(name, "compiled"))));
    status->st_mode = 0;
}

static void probe_looking(const char *device, int folder, const char *leaf)
{
    struct stat status = {0};
    struct statx extended;
    EACH(name, "stat", "stat64", "lstat", "lstat64")
    check_status(*name, CALL(stat_by_path, *name, device, &status), &status);
    EACH(name, "fstatat", "fstatat64")
    check_status(*name, CALL(stat_by_folder, *name, folder, leaf, &status, 0), &status);
    EACH(name, "__xstat", "__xstat64", "__lxstat", "__lxstat64")
    check_status(*name, CALL(old_stat, *name, STAT_VERSION, device, &status), &status);
    EACH(name, "__fxstatat", "__fxstatat64")
    check_status(*name, CALL(old_stat_by_folder, *name, STAT_VERSION, folder, leaf, &status, 0),
                 &status);
    EACH(name, "access", "eaccess", "euidaccess")
    check(*name, CALL(by_path, *name, device, R_OK | W_OK) == 0);
    check("faccessat", faccessat(folder, leaf, R_OK | W_OK, 0) == 0);
    check("statx",
          statx(folder, leaf, 0, STATX_TYPE, &extended) == 0 && S_ISCHR(extended.stx_mode));
    char *real = realpath(device, NULL);
    check("realpath", real && strcmp(real, device) == 0);
    free(real);
    check("the same name in another folder", access(leaf, F_OK) != 0);
}

/* These are called as the headers have them, so a build with 64-bit time tries its own names. */
static void probe_by_headers(const char *device, const char *folder_name, const char *leaf)
{
    struct stat status = {0};
    check_status("stat, as compiled", stat(device, &status), &status);
    check_status("lstat, as compiled", lstat(device, &status), &status);
    check_status("fstatat, as compiled", fstatat(AT_FDCWD, device, &status, 0), &status);
    check("another path", stat("/", &status) == 0 && S_ISDIR(status.st_mode));
    check("chmod", chmod(device, 0666) == 0);
    char pattern[1024];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/*", folder_name);
    check("glob", glob(pattern, 0, NULL, &found) == 0 && found.gl_pathc == 1 &&
                      strcmp(found.gl_pathv[0], device) == 0);
    globfree(&found);
    struct dirent **entries = NULL;
    check("scandir", scandir(folder_name, &entries, NULL, alphasort) == 3 &&
                         strcmp(entries[2]->d_name, leaf) == 0);
}

static void probe_spawning(const char *device)
{
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int status = 1;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, device, O_WRONLY, 0);
    check("posix_spawn", posix_spawnp(&child, "printf", &actions, NULL,
                                      (char *[]){"printf", ".", NULL}, environ) == 0 &&
                             waitpid(child, &status, 0) == child && status == 0);
}

int main(int count, char **words)
{
    const char *leaf = count == 2 ? strrchr(words[1], '/') : NULL;
    if (!leaf)
        return EXIT_FAILURE;
    char *folder_name = strndup(words[1], (size_t)(leaf - words[1]));
    const int folder = open(folder_name, O_RDONLY | O_DIRECTORY);
    probe_by_headers(words[1], folder_name, leaf + 1);
    probe_spawning(words[1]);
    free(folder_name);
    probe_opening(words[1], folder, leaf + 1);
    probe_looking(words[1], folder, leaf + 1);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
