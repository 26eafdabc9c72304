#include "emu/core/host/environment.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/core/host/child.h"
#include "emu/core/host/device_tree.h"
#include "emu/core/host/stray_files.h"
#include "emu/in_host/preload/modules.h"
#include "emu/in_host/preload/program.h"

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

/* The module's files */

/* Those of an emulator that started this one are numbered first. */
static int count_outer_devices(void)
{
    int count = 0;
    for (const char *at = or_empty(getenv("ORBEMU_MODULES"));
         (at = strstr(at, "/" DEVICES_FOLDER "/")); at++)
        count++;
    return count;
}

static char *numbered_root(const struct host_files *files, int number)
{
    return must_format("%s/" DEVICES_FOLDER "/%d", files->folder->path, number);
}

/* For the caller to free; NULL on failure. */
static char *find_root(struct host_files *files, const char *path, enum module_kind kind,
                       struct problem *problem)
{
    int number = 1;
    size_t at = 0;
    for (; at < files->roots.length && strcmp(buffer_text(&files->roots) + at, path) != 0; number++)
        at += strlen(buffer_text(&files->roots) + at) + 1;
    char *root = numbered_root(files, number);
    const struct device_node node = {path,
                                     kind == I2C_BUS ? "/dev/null" : files->module->pty.shared_link,
                                     count_outer_devices() + number};
    if (at < files->roots.length)
        return root;
    buffer_add(&files->roots, path, strlen(path) + 1);
    if (device_tree_make(root, &node, kind == I2C_BUS ? NULL : files->module->setup->device.usb,
                         &files->made, problem))
        return root;
    free(root);
    return NULL;
}

static bool add_entry(struct host_files *files, enum module_kind kind, const char *path,
                      const char *control, struct buffer *list, struct problem *problem)
{
    char *root = kind == OWN_PORT ? must_strdup("") : find_root(files, path, kind, problem);
    if (!root)
        return false;
    buffer_printf(list, "%c%c%s\n%s\n%s\n%s\n", kind, files->module->device.real_timing ? 'r' : 'i',
                  path, files->folder->path, control, root);
    free(root);
    return true;
}

/* An empty file that takes no write. Every host opens this one, so locks on it work. */
static bool make_bus(struct host_files *files, struct problem *problem)
{
    if (files->bus > 0)
        return true;
    files->bus = memfd_create("orbemu-i2c", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    char *target = must_format("/proc/%d/fd/%d", getpid(), files->bus);
    char *link = path_join(files->folder->path, BUS_LINK);
    const bool ok =
        (files->bus > 0 && fcntl(files->bus, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW) == 0 &&
         symlink(target, link) == 0) ||
        FAIL(problem, "cannot make the I2C bus: %s", strerror(errno));
    free(link);
    free(target);
    return ok;
}

bool describe_module(struct host_files *files, const char *control, const struct fixed_paths *more,
                     struct buffer *list, struct problem *problem)
{
    const struct setup *setup = files->module->setup;
    struct pty *pty = &files->module->pty;
    host_files_show(files, true);
    bool ok = private_folder_make(files->folder, problem) &&
              pty_share(pty, files->folder->path, problem) &&
              add_entry(files, OWN_PORT, pty_path(pty), control, list, problem);
    for (int i = 0; ok && i < setup->as.count + more->count; i++)
        ok = add_entry(files, FIXED_PORT,
                       i < setup->as.count ? setup->as.each[i] : more->each[i - setup->as.count],
                       control, list, problem);
    if (ok && setup->i2c_bus) {
        char *path = must_format("/dev/i2c-%s", setup->i2c_bus);
        ok = make_bus(files, problem) && add_entry(files, I2C_BUS, path, control, list, problem);
        free(path);
    }
    host_files_show(files, !files->module->cable.is_unplugged);
    return ok;
}

void host_files_show(const struct host_files *files, bool shown)
{
    if (!files->folder->path)
        return;
    char *present = path_join(files->folder->path, DEVICES_FOLDER);
    char *away = path_join(files->folder->path, "unplugged");
    rename(shown ? away : present, shown ? present : away);
    free(away);
    free(present);
}

void host_files_free(struct host_files *files)
{
    host_files_show(files, true);
    for (size_t at = 0, number = 1; at < files->roots.length; number++) {
        char *root = numbered_root(files, (int)number);
        rescue_stray_files(root, &files->made);
        free(root);
        at += strlen(buffer_text(&files->roots) + at) + 1;
    }
    buffer_free(&files->roots);
    buffer_free(&files->made);
    if (files->bus > 0)
        close(files->bus);
    files->bus = 0;
}

/* The library */

/* LD_PRELOAD cannot hold a blank or a colon, so a library at such a path goes through a link. */
static char *find_library(const char *folder, struct problem *problem)
{
    char *library = find_companion(PRELOAD_NAME);
    if (!library)
        problem_set(problem, "%s, which --as and --i2c need, is not installed with orbemu",
                    PRELOAD_NAME);
    if (!library || !strpbrk(library, " :"))
        return library;
    char *link = path_join(folder, PRELOAD_NAME);
    if (symlink(library, link) != 0 && errno != EEXIST) {
        problem_set(problem, "cannot make the link %s: %s", link, strerror(errno));
        free(link);
        link = NULL;
    }
    free(library);
    return link;
}

static void add_preload(struct variables *variables, const char *library)
{
    const char *others = or_empty(variables_get(variables, "LD_PRELOAD"));
    if (!strstr(others, path_name(library)))
        variables_add(variables,
                      must_format("LD_PRELOAD=%s%s%s", others, others[0] ? ":" : "", library));
    /* A host built with AddressSanitizer would refuse to start after another library. */
    variables_add(variables, must_format("ASAN_OPTIONS=verify_asan_link_order=0:%s",
                                         or_empty(variables_get(variables, "ASAN_OPTIONS"))));
}

/* The list adds to that of an emulator that started this one, so that modules can be nested. */
bool add_library(struct variables *variables, const char *list, bool has_fixed_paths,
                 const char *folder, struct problem *problem)
{
    char *library = find_library(folder, problem);
    char *launcher = find_companion(LAUNCHER_NAME);
    const bool found = library != NULL;
    if (found) {
        add_preload(variables, library);
        variables_add(variables,
                      must_format("ORBEMU_MODULES=%s%s", list, or_empty(getenv("ORBEMU_MODULES"))));
    }
    if (found && launcher)
        variables_add(variables, must_format("ORBEMU_LAUNCHER=%s", launcher));
    if (has_fixed_paths) {
        variables_add(variables, must_strdup("ORBEMU_FIXED_PATHS=1"));
        /* libudev would pass over a device that is not on the kernel's own sysfs. */
        variables_add(variables, must_strdup("SYSTEMD_DEVICE_VERIFY_SYSFS=0"));
        /* Node would open files through io_uring, which passes the C library by. */
        variables_add(variables, must_strdup("UV_USE_IO_URING=0"));
    }
    free(launcher);
    free(library);
    return found || !has_fixed_paths;
}
