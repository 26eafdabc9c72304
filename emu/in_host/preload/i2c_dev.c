/* The kernel's i2c-dev interface. The descriptor is an empty memory file of the emulator's, whose
 * position holds the slave address, so duplicates share that as they should. */
#include "emu/in_host/preload/preload.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { SEVEN_BITS = 0x7F, TEN_BITS = 0x3FF, TEN_BIT_MODE = 0x400 };

struct client {
    const char *bus;
    unsigned address;
    bool ten_bits;
};

/* Leaves errno as it was. */
static bool find_client(int fd, struct client *client)
{
    char link[PATH_SIZE];
    const struct file_facts opened =
        has_module(I2C_BUS) && fd >= 0 ? kernel_stat(fd, "", true) : (struct file_facts){0};
    for (const struct known_module *module = modules(); opened.mode && module->path; module++) {
        if (module->kind == I2C_BUS && join(link, module->folder, "/", BUS_LINK) &&
            same_file(opened, kernel_stat(AT_FDCWD, link, true))) {
            const unsigned position = (unsigned)lseek(fd, 0, SEEK_CUR);
            *client = (struct client){module->path, position & TEN_BITS, position & TEN_BIT_MODE};
            return true;
        }
    }
    return false;
}

static int transfer(const struct client *client, bool reading, uint8_t *bytes, size_t count)
{
    if (client->ten_bits || client->address > SEVEN_BITS)
        return EAFNOSUPPORT;
    if (count > 0 && !bytes)
        return EFAULT;
    return i2c_bus_transfer(client->bus, client->address, reading, bytes, count);
}

/* Lets go of the bus, and gives the call's result. */
static int conclude(int lock, int error, int success)
{
    if (lock >= 0) {
        flock(lock, LOCK_UN); /* a fork meanwhile may have copied the descriptor */
        close(lock);
    }
    if (error)
        errno = error;
    return error ? -1 : success;
}

bool i2c_dev_transfer(int fd, bool reading, void *bytes, size_t count, ssize_t *result)
{
    struct client client;
    if (!find_client(fd, &client))
        return false;
    count = count < LONGEST_I2C_MESSAGE ? count : LONGEST_I2C_MESSAGE;
    const int lock = i2c_bus_lock(client.bus);
    *result = conclude(lock, transfer(&client, reading, bytes, count), (int)count);
    return true;
}

static int transfer_all(const char *bus, const struct i2c_rdwr_ioctl_data *list)
{
    if (!list->msgs || list->nmsgs == 0 || list->nmsgs > I2C_RDWR_IOCTL_MAX_MSGS)
        return EINVAL;
    const struct i2c_msg *end = list->msgs + list->nmsgs;
    int error = 0;
    for (const struct i2c_msg *message = list->msgs; message < end && !error; message++)
        error = message->len > LONGEST_I2C_MESSAGE ? EINVAL
                : message->flags & I2C_M_RECV_LEN  ? EOPNOTSUPP
                                                   : 0;
    for (const struct i2c_msg *message = list->msgs; message < end && !error; message++)
        error = transfer(&(struct client){bus, message->addr, message->flags & I2C_M_TEN},
                         message->flags & I2C_M_RD, message->buf, message->len);
    return error;
}

/* SMBus as plain messages: the command and any data written, then any data read. */
struct smbus_plan {
    uint8_t *data;
    size_t length;
    bool writes_data, reads_data;
};

static int plan_smbus(const struct i2c_smbus_ioctl_data *call, struct smbus_plan *plan)
{
    const bool reading = call->read_write == I2C_SMBUS_READ;
    uint8_t *block = call->data->block;
    *plan =
        (struct smbus_plan){block, call->size == I2C_SMBUS_BYTE_DATA ? 1 : 2, !reading, reading};
    switch (call->size) {
    case I2C_SMBUS_BYTE_DATA:
    case I2C_SMBUS_WORD_DATA:
        return 0;
    case I2C_SMBUS_PROC_CALL:
        plan->writes_data = plan->reads_data = true;
        return 0;
    case I2C_SMBUS_BLOCK_DATA:
        plan->length = block[0] + 1U;
        return reading ? EOPNOTSUPP : block[0] > I2C_SMBUS_BLOCK_MAX ? EINVAL : 0;
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA:
        if (reading && call->size == I2C_SMBUS_I2C_BLOCK_BROKEN)
            block[0] = I2C_SMBUS_BLOCK_MAX;
        plan->data = block + 1;
        plan->length = block[0];
        return block[0] > I2C_SMBUS_BLOCK_MAX ? EINVAL : 0;
    default:
        return call->size == I2C_SMBUS_BLOCK_PROC_CALL ? EOPNOTSUPP : EINVAL;
    }
}

static int transfer_smbus(const struct client *client, const struct i2c_smbus_ioctl_data *call)
{
    const bool reading = call->read_write == I2C_SMBUS_READ;
    uint8_t message[I2C_SMBUS_BLOCK_MAX + 2] = {call->command};
    if (call->read_write > I2C_SMBUS_READ)
        return EINVAL;
    if (call->size == I2C_SMBUS_QUICK || (call->size == I2C_SMBUS_BYTE && !reading))
        return transfer(client, reading, message, call->size == I2C_SMBUS_BYTE);
    if (!call->data)
        return EINVAL;
    if (call->size == I2C_SMBUS_BYTE)
        return transfer(client, true, &call->data->byte, 1);
    struct smbus_plan plan;
    int error = plan_smbus(call, &plan);
    if (error)
        return error;
    const size_t written = plan.writes_data ? plan.length : 0;
    memcpy(message + 1, plan.data, written); /* a word is low byte first, here as on the bus */
    error = transfer(client, false, message, 1 + written);
    return error || !plan.reads_data ? error : transfer(client, true, plan.data, plan.length);
}

static int configure(int fd, struct client client, unsigned long request, uintptr_t value)
{
    if (request == I2C_SLAVE || request == I2C_SLAVE_FORCE) {
        if (value > (client.ten_bits ? TEN_BITS : SEVEN_BITS))
            return EINVAL;
        client.address = (unsigned)value;
    } else if (request == I2C_TENBIT) {
        client.ten_bits = value != 0;
    } else if (request == I2C_PEC) {
        return value ? EOPNOTSUPP : 0;
    } else if (request != I2C_RETRIES && request != I2C_TIMEOUT) {
        return ENOTTY;
    }
    lseek(fd, (off_t)(client.address | (client.ten_bits ? TEN_BIT_MODE : 0)), SEEK_SET);
    return 0;
}

bool i2c_dev_ioctl(int fd, unsigned long request, void *argument, int *result)
{
    struct client client;
    if (request >> 8 != I2C_SLAVE >> 8 || !find_client(fd, &client))
        return false;
    if (request != I2C_FUNCS && request != I2C_RDWR && request != I2C_SMBUS) {
        *result = conclude(-1, configure(fd, client, request, (uintptr_t)argument), 0);
    } else if (!argument) {
        *result = conclude(-1, EFAULT, 0);
    } else if (request == I2C_FUNCS) {
        *(unsigned long *)argument = I2C_FUNC_I2C | (I2C_FUNC_SMBUS_EMUL & ~I2C_FUNC_SMBUS_PEC);
        *result = 0;
    } else if (request == I2C_RDWR) {
        const struct i2c_rdwr_ioctl_data *list = argument;
        const int lock = i2c_bus_lock(client.bus);
        *result = conclude(lock, transfer_all(client.bus, list), (int)list->nmsgs);
    } else {
        const int lock = i2c_bus_lock(client.bus);
        *result = conclude(lock, transfer_smbus(&client, argument), 0);
    }
    return true;
}
