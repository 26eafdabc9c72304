#!/usr/bin/python3
"""leaving-client.py PORT: an LCDproc client with one screen, which LCDd lists in its menu.

SIGUSR1 makes it leave, or come back. Its process number is in $ORBEMU_TMP/client.
"""

import os
import signal
import socket
import sys
from pathlib import Path

GREETING = b"""hello
client_set -name Lamp
screen_add lamp
"""

signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGUSR1})
Path(os.environ["ORBEMU_TMP"], "client").write_text(str(os.getpid()))
while True:
    with socket.create_connection(("127.0.0.1", int(sys.argv[1]))) as connection:
        connection.sendall(GREETING)
        signal.sigwait({signal.SIGUSR1})
    signal.sigwait({signal.SIGUSR1})
