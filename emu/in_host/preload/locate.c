#include "emu/in_host/preload/locate.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_LINKS = 40 };

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* On a bus of several modules, the outermost emulator's file is the one that all processes know.
 * An unplugged port leads into a missing folder, so that O_CREAT makes nothing. */
static bool arrive_at(const struct known_module *module, struct location *location)
{
    char link[PATH_SIZE];
    for (const struct known_module *other = module; module->kind == I2C_BUS && other->path; other++)
        module = strcmp(other->path, module->path) == 0 ? other : module;
    location->module = module;
    return join(location->shown, module->path, "", "") &&
           join(link, module->folder, "/", module->kind == I2C_BUS ? BUS_LINK : PORT_LINK) &&
           (kernel_readlink(AT_FDCWD, link, location->real) ||
            join(location->real, link, "/", "unplugged"));
}

static bool stat_folder(const char *path, struct file_facts *facts)
{
    char folder[PATH_SIZE];
    if (!join(folder, path, "", ""))
        return false;
    folder[last_part(path) - path] = '\0';
    *facts = kernel_stat(AT_FDCWD, folder, true);
    return true;
}

/* The module's own path may lead through a link. */
static const struct known_module *module_at(const char *shown)
{
    for (const struct known_module *module = modules(); module->path; module++) {
        struct file_facts ours;
        struct file_facts theirs;
        if (module->kind != OWN_PORT && strcmp(last_part(shown), last_part(module->path)) == 0 &&
            (strcmp(shown, module->path) == 0 ||
             (stat_folder(shown, &theirs) && stat_folder(module->path, &ours) &&
              same_file(ours, theirs))))
            return module;
    }
    return NULL;
}

static bool mentions_a_device(const char *path)
{
    for (const struct known_module *module = modules(); module->path; module++)
        if (module->kind != OWN_PORT && strstr(path, last_part(module->path)))
            return true;
    return false;
}

bool locate_folder(int fd, char shown[PATH_SIZE])
{
    if (!kernel_path_of(fd, shown) || shown[0] != '/')
        return false;
    for (const struct known_module *module = modules(); module->path; module++) {
        const size_t length = strlen(module->root);
        if (length && strncmp(shown, module->root, length) == 0 &&
            (shown[length] == '/' || !shown[length]))
            memmove(shown, shown + length, strlen(shown + length) + 1);
    }
    if (strcmp(shown, "/") == 0)
        shown[0] = '\0';
    return true;
}

/* Sets `real`, and returns its mode. The machine's own file comes first, unless it belongs to a
 * port of the machine's that has the same name as ours. */
static unsigned find_real(struct location *location, bool *is_ours)
{
    const unsigned own = kernel_stat(AT_FDCWD, location->shown, false).mode;
    const bool may_be_hidden = !S_ISDIR(own) && mentions_a_device(last_part(location->shown));
    for (const struct known_module *module = modules(); (!own || may_be_hidden) && module->path;
         module++) {
        const unsigned mode =
            module->root[0] && join(location->real, module->root, location->shown, "")
                ? kernel_stat(AT_FDCWD, location->real, false).mode
                : 0;
        if (mode) {
            *is_ours = true;
            return mode;
        }
    }
    join(location->real, location->shown, "", "");
    return own;
}

static void drop_last_part(char *path)
{
    char *slash = strrchr(path, '/');
    *(slash ? slash : path) = '\0';
}

/* Moves the next part of `rest` to the end of `shown`. */
static bool take_part(char *rest, char *shown)
{
    char *part = rest + strspn(rest, "/");
    const size_t length = strcspn(part, "/");
    const char after = part[length];
    bool fits = true;
    part[length] = '\0';
    if (strcmp(part, "..") == 0)
        drop_last_part(shown);
    else if (part[0] && strcmp(part, ".") != 0)
        fits = join(shown, shown, "/", part);
    part[length] = after;
    memmove(rest, part + length, strlen(part + length) + 1);
    return fits;
}

static bool follow_link(struct location *location, char *rest)
{
    char target[PATH_SIZE];
    if (!kernel_readlink(AT_FDCWD, location->real, target) || !join(target, target, rest, ""))
        return false;
    drop_last_part(location->shown);
    if (target[0] == '/')
        location->shown[0] = '\0';
    return join(rest, "/", target, "");
}

/* The links in /proc lead where no path does, so they are left to the kernel. */
static bool walk(char *rest, bool follow, struct location *location)
{
    bool is_ours = false;
    for (int links = 0; rest[0];) {
        if (!take_part(rest, location->shown) || strcmp(location->shown, "/proc") == 0)
            return false;
        const struct known_module *module = module_at(location->shown);
        if (module)
            return !rest[0] && arrive_at(module, location);
        const unsigned mode = find_real(location, &is_ours);
        if (S_ISLNK(mode) && (follow || rest[0]) &&
            (++links > MOST_LINKS || !follow_link(location, rest)))
            return false;
    }
    return is_ours && location->shown[0];
}

bool locate(int folder, const char *path, bool follow, struct location *location)
{
    /* The headers promise that a path is never NULL, and the compiler would believe them. */
    const char *volatile given = path;
    location->module = NULL;
    if (!given || !path[0])
        return false;
    for (const struct known_module *module = modules(); module->path; module++)
        if (strcmp(path, module->path) == 0 &&
            (module->kind != OWN_PORT || follow ||
             strncmp(path, "/dev/pts/", strlen("/dev/pts/")) == 0))
            return arrive_at(module, location);
    if (!has_fixed_paths())
        return false;
    const unsigned mode = kernel_stat(folder, path, false).mode;
    if (mode && !(follow && S_ISLNK(mode)) && !mentions_a_device(path))
        return false;
    char rest[PATH_SIZE];
    location->shown[0] = '\0';
    return (path[0] == '/' || locate_folder(folder, location->shown)) && join(rest, path, "", "") &&
           walk(rest, follow, location);
}
