#include "emu/steps/act.h"

#include "emu/device/i2c.h"
#include "emu/device/keypad.h"
#include "emu/report/snapshot.h"

static json_t *transact(struct device *device, const struct step *step)
{
    static const char *const naks[] = {[I2C_ADDRESS_NAK] = "address", [I2C_DATA_NAK] = "data"};
    const uint8_t address = (uint8_t)step->number;
    uint8_t bytes[LONGEST_I2C_READ];
    enum i2c_result result = i2c_answers(device, address) ? I2C_ACKNOWLEDGED : I2C_ADDRESS_NAK;
    if (step->verb == STEP_I2C_WRITE)
        result = i2c_write(device, address, step->bytes.bytes, step->bytes.length);
    else if (step->verb == STEP_I2C_READ)
        result = i2c_read(device, address, bytes, (size_t)step->count);
    json_t *answer = json_pack("{ss?}", "nak", naks[result]);
    if (step->verb == STEP_I2C_READ && result == I2C_ACKNOWLEDGED)
        json_object_set_new(answer, "read", json_from_bytes(bytes, (size_t)step->count));
    return answer;
}

static void operate(struct rig *rig, const struct step *step)
{
    struct device *device = &rig->device;
    switch (step->verb) {
    case STEP_SEND:
        rig_receive(rig, step->bytes.bytes, step->bytes.length, NULL);
        break;
    case STEP_PRESS:
        keypad_press(device, (int)step->number);
        break;
    case STEP_HOLD:
        keypad_hold(device, (int)step->number);
        break;
    case STEP_RELEASE:
        keypad_release(device, (int)step->number);
        break;
    case STEP_POWER:
        device_set_power(device, step->number == POWER_ON);
        rig_sync(rig); /* what is still on the line is lost */
        device_set_power(device, step->number != POWER_OFF);
        break;
    case STEP_JUMPER:
        device_set_jumper(device, (unsigned)step->number, step->on);
        break;
    case STEP_STALL:
    case STEP_RESUME:
        device_set_stalled(device, step->verb == STEP_STALL);
        break;
    default:
        break;
    }
}

bool act(struct stage *stage, const struct step *step, json_t **answer, struct problem *problem)
{
    struct device *device = &stage->rig.device;
    switch (step->verb) {
    case STEP_ONEWIRE_ADD:
        return onewire_add(&device->bus, step->rom, (int)step->number, problem);
    case STEP_ONEWIRE_SET:
        return onewire_set(&device->bus, step->rom, (int)step->number, device->now, problem);
    case STEP_ONEWIRE_REMOVE:
        return onewire_remove(&device->bus, step->rom, problem);
    case STEP_SCREENSHOT:
        return snapshot_png(device, step->path, problem);
    case STEP_I2C_WRITE:
    case STEP_I2C_READ:
    case STEP_I2C_PROBE:
        *answer = transact(device, step);
        return true;
    case STEP_SCREEN:
        *answer = json_pack("{so}", "rows", snapshot_rows(device));
        return true;
    case STEP_STATE:
        *answer = snapshot_state(&stage->rig);
        return true;
    default:
        operate(&stage->rig, step);
        return true;
    }
}
