"""Like each client here: finds or takes a port, shows its own name, and then the key it reads."""

import sys

import serial
from serial.tools import list_ports

found = next(port for port in list_ports.comports() if port.device == sys.argv[1])
print(f"{found.vid:04x}:{found.pid:04x} {found.manufacturer}, {found.product}", flush=True)
with serial.Serial(found.device, 19200) as port:
    port.dtr = False
    port.write(b"\xfeXpyserial")
    port.write(b" " + port.read(1))
