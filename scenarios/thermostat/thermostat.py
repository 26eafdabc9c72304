#!/usr/bin/python3
"""A thermostat's front panel, as a host with a life of its own.

It reads `temperature N` and `alarm TEXT` from its standard input, keeps its set point in the file
that THERMOSTAT_SETTINGS names, reads that again on SIGHUP, and reconnects when its cable is back.
"""

import os
import select
import signal
import sys
import time
from pathlib import Path

import serial

UP, DOWN, ENTER, BACK = b"HRMA"
SPLASH_SECONDS = 0.3
LIGHT_SECONDS = 600
MENU_SECONDS = 30
COLDEST, WARMEST = 17, 23
NEWS = "Filter due in 12 days - "


class Thermostat:
    def __init__(self) -> None:
        self.settings = Path(os.environ["THERMOSTAT_SETTINGS"])
        self.temperature = 19
        self.alarm = ""
        self.draft: int | None = None
        self.started = self.touched = time.monotonic()
        self.port: serial.Serial | None = None
        self.shown = b""
        self.load()

    def load(self, *_: object) -> None:
        self.target = int(self.settings.read_text()) if self.settings.exists() else 20
        print(f"set point is {self.target}")

    def hear(self, line: str) -> None:
        word, _, value = line.partition(" ")
        if word == "temperature":
            self.temperature = int(value)
        elif word == "alarm":
            self.alarm, self.touched = value, time.monotonic()
            print(f"alarm raised: {value}")

    def press(self, key: int) -> None:
        self.touched = time.monotonic()
        if self.alarm:
            self.alarm = ""
        elif self.draft is None:
            self.draft = self.target if key == ENTER else None
        elif key in (UP, DOWN):
            self.draft = min(max(self.draft + (1 if key == UP else -1), COLDEST), WARMEST)
        elif key == ENTER:
            self.settings.write_text(f"{self.draft}\n")
            self.target, self.draft = self.draft, None
        elif key == BACK:
            self.draft = None

    def rows(self) -> tuple[str, str]:
        running = time.monotonic() - self.started
        if running < SPLASH_SECONDS:
            return "Thermostat", "Version 2"
        if self.alarm:
            return "ALARM", self.alarm
        if time.monotonic() - self.touched > MENU_SECONDS:
            self.draft = None
        if self.draft is not None:
            return "Set point", f"> {self.draft}C"
        first = int(running) % len(NEWS)
        status = f"{time.strftime('%b %d %H:%M')}  {self.temperature}/{self.target}C"
        return status, NEWS[first:] + NEWS[:first]

    def paint(self, port: serial.Serial) -> None:
        is_lit = time.monotonic() - self.touched < LIGHT_SECONDS
        screen = b"\xfe\x42\x00" if is_lit else b"\xfe\x46"
        screen += b"\xfe\x57\x01" if self.temperature < self.target else b"\xfe\x56\x01"
        for number, text in enumerate(self.rows(), 1):
            screen += bytes([0xFE, 0x47, 1, number]) + f"{text:20.20}".encode("ascii", "replace")
        if screen != self.shown:
            port.write(screen)
        self.shown = screen

    def serve_display(self) -> None:
        try:
            if not self.port:
                self.port, self.shown = serial.Serial(sys.argv[1], 19200, timeout=0), b""
                self.port.write(b"\xfe\x52\xfe\x54")
                print("display connected")
            for key in self.port.read(16):
                self.press(key)
            self.paint(self.port)
        except OSError:
            if self.port:
                print("display lost")
                self.port.close()
            self.port = None

    def run(self) -> None:
        signal.signal(signal.SIGHUP, self.load)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        inputs = [0]
        while True:
            self.serve_display()
            if select.select(inputs, [], [], 0.01)[0]:
                text = os.read(0, 4096).decode()
                inputs = inputs if text else []
                for line in text.splitlines():
                    self.hear(line)


Thermostat().run()
