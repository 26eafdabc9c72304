#include "emu/core/host/device_tree.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "emu/base/file.h"

enum { FIRST_BUS = 90 }; /* past any that a machine has */

static const struct usb_identity ftdi_adapter = {0x0403, 0x6001, "FTDI", "FT232R USB UART", true};

/* Goes down the tree, making it. The first failure is kept, and the rest is skipped. */
struct builder {
    const char *root;
    struct buffer folder; /* as the host sees it */
    struct buffer *made;
    bool ok;
    struct problem *problem;
};

/* The list has each path as a walk of the tree would give it, without "." or doubled slashes. */
static void note_made(struct builder *builder, const char *path)
{
    for (const char *at = path; *at; at++) {
        if (at[0] == '/' && at[1] == '.' && at[2] == '/')
            at++;
        else if (at[0] != '/' || at[1] != '/')
            buffer_add_byte(builder->made, (uint8_t)*at);
    }
    buffer_add_byte(builder->made, '\0');
}

/* Takes over `path`, and gives its place under the root, with the folders above it made. */
static char *prepare(struct builder *builder, char *path)
{
    char *real = must_format("%s%s", builder->root, path);
    char *folder = path_folder(real);
    note_made(builder, real);
    builder->ok = builder->ok && make_folders(folder, builder->problem);
    free(folder);
    free(path);
    return real;
}

/* These take over their texts. */
static void add_file(struct builder *builder, const char *name, char *text)
{
    char *path = prepare(builder, must_format("%s/%s", buffer_text(&builder->folder), name));
    const int fd = builder->ok ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0444) : -1;
    builder->ok =
        builder->ok && ((fd >= 0 && write_all(fd, text, strlen(text))) ||
                        FAIL(builder->problem, "cannot write %s: %s", path, strerror(errno)));
    if (fd >= 0)
        close(fd);
    free(path);
    free(text);
}

static void add_link(struct builder *builder, char *path, char *target)
{
    path = prepare(builder, path);
    builder->ok = builder->ok &&
                  (symlink(target, path) == 0 || errno == EEXIST ||
                   FAIL(builder->problem, "cannot make the link %s: %s", path, strerror(errno)));
    free(path);
    free(target);
}

/* A relative link, as sysfs has, to a folder that is made too. */
static void link_folder(struct builder *builder, char *path, char *folder)
{
    struct buffer target = {0};
    for (const char *at = path + strlen("/sys/"); (at = strchr(at, '/')); at++)
        buffer_add_text(&target, "../");
    add_link(builder, path, must_format("%s%s", buffer_text(&target), folder + strlen("/sys/")));
    free(prepare(builder, must_format("%s/.", folder)));
    buffer_free(&target);
    free(folder);
}

static void link_here(struct builder *builder, const char *name, char *folder)
{
    link_folder(builder, must_format("%s/%s", buffer_text(&builder->folder), name), folder);
}

static void describe_device(struct builder *builder, const char *bus, const char *driver,
                            const char *type)
{
    add_file(builder, "uevent",
             must_format("%s%s%sDRIVER=%s\n", type[0] ? "DEVTYPE=" : "", type, type[0] ? "\n" : "",
                         driver));
    link_here(builder, "subsystem", must_format("/sys/bus/%s", bus));
    link_here(builder, "driver", must_format("/sys/bus/%s/drivers/%s", bus, driver));
}

static void add_udev_word(struct buffer *out, const char *text)
{
    for (; *text; text++)
        buffer_add_byte(
            out, isalnum((unsigned char)*text) || strchr("#+-.:=@", *text) ? (uint8_t)*text : '_');
}

/* What udev would know of it, as properties and as its name in by-id. */
static void add_udev_facts(struct builder *builder, const struct usb_identity *usb,
                           const char *name, const char *serial, struct buffer *facts)
{
    struct buffer maker = {0};
    struct buffer product = {0};
    if (usb->maker)
        add_udev_word(&maker, usb->maker);
    else
        buffer_printf(&maker, "%04x", usb->vendor);
    add_udev_word(&product, usb->name);
    char *id = must_format("%s_%s%s%s", buffer_text(&maker), buffer_text(&product),
                           serial[0] ? "_" : "", serial);
    buffer_printf(facts,
                  "ID_BUS=usb\nID_VENDOR=%s\nID_VENDOR_ID=%04x\nID_MODEL=%s\nID_MODEL_ID=%04x\nID_"
                  "SERIAL=%s\n",
                  buffer_text(&maker), usb->vendor, buffer_text(&product), usb->product, id);
    if (serial[0])
        buffer_printf(facts, "ID_SERIAL_SHORT=%s\n", serial);
    add_link(
        builder,
        must_format("/dev/serial/by-id/usb-%s-if00%s", id, strstr(name, "ACM") ? "" : "-port0"),
        must_format("../../%s", name));
    free(id);
    buffer_free(&maker);
    buffer_free(&product);
}

static void add_usb_device(struct builder *builder, const struct usb_identity *usb,
                           const char *name, int number, struct buffer *facts)
{
    const bool is_modem = strstr(name, "ACM");
    const int bus = FIRST_BUS + number;
    char *serial = usb->has_serial_number ? must_format("ORBEMU%02d", number) : must_strdup("");
    buffer_printf(&builder->folder, "/usb%d/%d-1", bus, bus);
    describe_device(builder, "usb", "usb", "usb_device");
    add_file(builder, "idVendor", must_format("%04x\n", usb->vendor));
    add_file(builder, "idProduct", must_format("%04x\n", usb->product));
    add_file(builder, "product", must_format("%s\n", usb->name));
    add_file(builder, "busnum", must_format("%d\n", bus));
    add_file(builder, "devnum", must_strdup("2\n"));
    add_file(builder, "bNumInterfaces", must_strdup(is_modem ? " 2\n" : " 1\n"));
    if (usb->maker)
        add_file(builder, "manufacturer", must_format("%s\n", usb->maker));
    if (serial[0])
        add_file(builder, "serial", must_format("%s\n", serial));
    buffer_printf(&builder->folder, "/%d-1:1.0", bus);
    describe_device(builder, "usb", is_modem ? "cdc_acm" : "ftdi_sio", "usb_interface");
    add_file(builder, "bInterfaceNumber", must_strdup("00\n"));
    if (!is_modem) {
        buffer_printf(&builder->folder, "/%s", name);
        describe_device(builder, "usb-serial", "ftdi_sio", "");
        link_folder(builder, must_format("/sys/bus/usb-serial/devices/%s", name),
                    must_strdup(buffer_text(&builder->folder)));
    }
    add_udev_facts(builder, usb, name, serial, facts);
    free(serial);
}

static void add_to_sysfs(struct builder *builder, const struct device_node *node,
                         const struct usb_identity *usb)
{
    const char *name = path_name(node->path);
    const bool is_adapter = strncmp(name, "ttyUSB", strlen("ttyUSB")) == 0;
    struct buffer facts = {0};
    struct stat status = {0};
    stat(node->target, &status);
    buffer_printf(&builder->folder, "/sys/devices/orbemu%d", node->number);
    if (usb->vendor || is_adapter)
        add_usb_device(builder, usb->vendor ? usb : &ftdi_adapter, name, node->number, &facts);
    else
        describe_device(builder, "pnp", "serial", "");
    char *device = must_strdup(buffer_text(&builder->folder));
    buffer_printf(&builder->folder, "/tty/%s", name);
    add_file(builder, "dev", must_format("%u:%u\n", major(status.st_rdev), minor(status.st_rdev)));
    add_file(builder, "uevent",
             must_format("MAJOR=%u\nMINOR=%u\nDEVNAME=%s\n%s", major(status.st_rdev),
                         minor(status.st_rdev), name, buffer_text(&facts)));
    link_here(builder, "device", device);
    link_here(builder, "subsystem", must_strdup("/sys/class/tty"));
    link_folder(builder, must_format("/sys/class/tty/%s", name),
                must_strdup(buffer_text(&builder->folder)));
    buffer_free(&facts);
}

bool device_tree_make(const char *root, const struct device_node *node,
                      const struct usb_identity *usb, struct buffer *made, struct problem *problem)
{
    struct builder builder = {root, {0}, made, true, problem};
    const bool is_in_dev = strncmp(node->path, "/dev/", strlen("/dev/")) == 0 &&
                           path_name(node->path) == node->path + strlen("/dev/");
    /* A relative name is in no one folder, and /../ could lead out of the root. */
    if (node->path[0] == '/' && !strstr(node->path, "/../"))
        add_link(&builder, must_strdup(node->path), must_strdup(node->target));
    if (usb && is_in_dev)
        add_to_sysfs(&builder, node, usb);
    buffer_free(&builder.folder);
    return builder.ok;
}
