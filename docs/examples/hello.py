"""The host that test_display.py tests."""

import sys

import serial

with serial.Serial(sys.argv[1], 19200) as port:
    port.write(b"\xfe\x58\xfe\x54Press Enter")
    while port.read() == b"M":
        port.write(b"\xfe\x58Hello")
