/* sketch-host FIRMWARE.elf [/dev/i2c-N]
 *
 * Runs an unchanged Arduino Uno sketch in simavr. Its UART is wired to $ORBEMU_PORT, and its I2C to
 * that bus. Copy this file into your project; it is no part of orbemu.
 *
 * The chip's cycles are its only clock. After each millisecond's worth of them the program sleeps
 * until that millisecond is over. In a scenario that sleep is on the scenario's clock, so millis()
 * keeps step with the module, and `pace fast` works. */
#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define CHIP "atmega328p"

enum { HERTZ = 16000000, CYCLES_A_TURN = HERTZ / 1000, BILLION = 1000000000 };

/* The addresses of that chip's registers for the UART's rate. */
enum { UCSR0A = 0xC0, DOUBLE_SPEED = 0x02, UBRR0L = 0xC4, UBRR0H = 0xC5 };

static avr_t *chip;
static struct timespec power_on;

/* Time */

static void sleep_until_this_cycle(void)
{
    const long nanoseconds = power_on.tv_nsec + (long)(chip->cycle % HERTZ * BILLION / HERTZ);
    const struct timespec then = {power_on.tv_sec + (time_t)(chip->cycle / HERTZ) +
                                      nanoseconds / BILLION,
                                  nanoseconds % BILLION};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &then, NULL);
}

/* simavr would sleep by itself while the chip does, and the time would count twice. */
static void do_not_sleep(avr_t *sleeper, avr_cycle_count_t cycles)
{
    (void)sleeper;
    (void)cycles;
}

/* The UART */

static int port;
static bool uart_has_room;

/* The port gets the sketch's own rate, so that orbemu can tell if that is wrong. */
static void follow_baud_rate(void)
{
    static unsigned rate_before;
    const unsigned divisor = (unsigned)(chip->data[UBRR0H] << 8 | chip->data[UBRR0L]) + 1;
    const unsigned rate = HERTZ / (chip->data[UCSR0A] & DOUBLE_SPEED ? 8U : 16U) / divisor;
    const struct termios2 raw = {
        .c_cflag = CS8 | CREAD | CLOCAL | BOTHER, .c_ispeed = rate, .c_ospeed = rate};
    if (rate != rate_before)
        ioctl(port, TCSETSW2, &raw);
    rate_before = rate;
}

static void send_to_module(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)irq;
    (void)unused;
    follow_baud_rate();
    if (write(port, &(uint8_t){(uint8_t)value}, 1) != 1)
        perror("sketch-host: a byte for the module was lost");
}

static avr_irq_t *uart_irq(int which)
{
    return avr_io_getirq(chip, AVR_IOCTL_UART_GETIRQ('0'), which);
}

static void note_room(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)value;
    (void)unused;
    uart_has_room = irq == uart_irq(UART_IRQ_OUT_XON);
}

static void receive_from_module(void)
{
    for (uint8_t byte = 0; uart_has_room && read(port, &byte, 1) == 1;)
        avr_raise_irq(uart_irq(UART_IRQ_INPUT), byte);
}

static bool wire_uart(const char *path)
{
    uint32_t no_flags = 0; /* or simavr would print the bytes, and sleep when the sketch polls */
    port = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    avr_ioctl(chip, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUTPUT), send_to_module, NULL);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUT_XON), note_room, NULL);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUT_XOFF), note_room, NULL);
    return port >= 0;
}

/* I2C. The chip tells of each byte, and Linux wants whole messages. So a write is kept until it
 * ends, and each byte of a read is a message of its own. */

static int bus;
static uint8_t message[256];
static size_t message_length;

static void answer(uint8_t condition, uint8_t address, uint8_t data)
{
    avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT),
                  avr_twi_irq_msg(condition, address, data));
}

static void finish_write(void)
{
    if (message_length == 0)
        return;
    sleep_until_this_cycle();
    if (write(bus, message, message_length) < 0)
        perror("sketch-host: an I2C write was refused");
    message_length = 0;
}

static void serve_bus(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)irq;
    (void)unused;
    static bool is_answered; /* a write of no bytes tells whether anything has the address */
    const avr_twi_msg_t event = ((avr_twi_msg_irq_t){.u.v = value}).u.twi;
    uint8_t byte = 0;
    if (event.msg & (TWI_COND_START | TWI_COND_STOP))
        finish_write();
    if (event.msg & TWI_COND_START)
        is_answered = ioctl(bus, I2C_SLAVE, event.addr >> 1) == 0 && write(bus, message, 0) == 0;
    if (!is_answered)
        return;
    if ((event.msg & TWI_COND_WRITE) && message_length < sizeof message)
        message[message_length++] = event.data;
    if (event.msg & (TWI_COND_START | TWI_COND_WRITE))
        answer(TWI_COND_ACK, event.addr, 1);
    if (event.msg & TWI_COND_READ) {
        sleep_until_this_cycle();
        answer(TWI_COND_READ, event.addr, read(bus, &byte, 1) == 1 ? byte : 0xFF);
    }
}

static bool wire_bus(const char *path)
{
    bus = open(path, O_RDWR);
    avr_irq_register_notify(avr_io_getirq(chip, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), serve_bus,
                            NULL);
    return bus >= 0;
}

int main(int count, char **words)
{
    static elf_firmware_t firmware;
    const char *port_path = getenv("ORBEMU_PORT");
    if (count < 2 || !port_path || elf_read_firmware(words[1], &firmware) != 0) {
        fputs("usage, under orbemu: sketch-host FIRMWARE.elf [/dev/i2c-N]\n", stderr);
        return 2;
    }
    chip = avr_make_mcu_by_name(CHIP);
    avr_init(chip);
    avr_load_firmware(chip, &firmware);
    chip->frequency = HERTZ;
    chip->sleep = do_not_sleep;
    if (!wire_uart(port_path) || (count > 2 && !wire_bus(words[2]))) {
        perror(port < 0 ? port_path : words[2]);
        return 2;
    }
    clock_gettime(CLOCK_MONOTONIC, &power_on);
    for (avr_cycle_count_t turn_ends = CYCLES_A_TURN;; turn_ends += CYCLES_A_TURN) {
        while (chip->cycle < turn_ends) {
            const int state = avr_run(chip);
            if (state == cpu_Done || state == cpu_Crashed)
                return state == cpu_Crashed;
        }
        sleep_until_this_cycle();
        receive_from_module();
    }
}
