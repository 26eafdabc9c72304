#!/usr/bin/python3
"""A keypad menu for a 20x2 display: H and R move, M selects, A goes back.

    ./menu.py /dev/ttyUSB0
"""

import sys

import serial

UP, DOWN, SELECT, BACK = b"H", b"R", b"M", b"A"
COLUMNS = 20


class Display:
    def __init__(self, port: str) -> None:
        self.port = serial.serial_for_url(port, 19200)
        self.command(0x54)  # block cursor off
        self.command(0x52)  # auto scroll off, or the last cell would scroll
        self.command(0x68)  # load the horizontal bar set

    def command(self, *values: int) -> None:
        self.port.write(bytes([0xFE, *values]))

    def show(self, row: int, text: str) -> None:
        self.command(0x47, 1, row)
        self.port.write(text.ljust(COLUMNS).encode("ascii"))

    def key(self) -> bytes:
        return bytes(self.port.read(1))


def adjust_brightness(display: Display, level: int) -> int:
    while True:
        display.command(0x59, level)
        display.show(1, f"Brightness {25 * (level + 1)}%")
        display.command(0x7C, 1, 2, 0, 25 * (level + 1))
        key = display.key()
        if key in (BACK, SELECT):
            return level
        level = min(3, max(0, level + (key == UP) - (key == DOWN)))


def main() -> None:
    display = Display(sys.argv[1])
    choice, level, fan = 0, 3, False
    while True:
        items = ["Brightness", "Fan is " + ("on" if fan else "off"), "Quit"]
        display.show(1, "Main menu")
        display.show(2, "> " + items[choice])
        key = display.key()
        choice = (choice + (key == DOWN) - (key == UP)) % len(items)
        if key == SELECT and choice == 0:
            level = adjust_brightness(display, level)
        elif key == SELECT and choice == 1:
            fan = not fan
            display.command(0x57 if fan else 0x56, 1)
        elif key == SELECT:
            display.command(0x58)
            return


if __name__ == "__main__":
    main()
