#!/usr/bin/python3
"""A wall clock that draws, and then sleeps until the next minute. It dims at night."""

import sys
import time

import serial

with serial.Serial(sys.argv[1], 19200) as port:
    while True:
        is_night = not 7 <= time.localtime().tm_hour < 22
        port.write(b"\xfe\x46" if is_night else b"\xfe\x42\x00")
        port.write(b"\xfe\x58" + time.strftime("%a %d %b %H:%M").encode())
        time.sleep(60 - time.time() % 60)
