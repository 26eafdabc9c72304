#!/usr/bin/python3
"""Runs Debian's LCDd on $ORBEMU_PORT with the best settings for a model, and is its client.

    orbemu run --model VK202-25 -- scenarios/hosts/lcdproc.py VK202-25 --demo
"""

import argparse
import contextlib
import glob
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time

# The start of a model's name, then LCDd's Type and hasAdjustableBacklight for it.
DRIVER_SETTINGS = [
    ("LK404-55", "lcd", "no"),
    ("Adafruit", "lkd", "yes"),
    ("LCD2041-R2", "lkd", "yes"),
    ("LCD0821-R2", "lkd", "yes"),
    ("VFD2041-R2", "vkd", "yes"),
    ("LCD", "lcd", "no"),
    ("VFD", "vfd", "no"),
    ("VK", "vkd", "yes"),
    ("", "lkd", "yes"),
]

CONFIGURATION = """
[server]
DriverPath={drivers}/
Driver=MtxOrb
Bind=127.0.0.1
Port={port}
ReportToSyslog=no
ReportLevel={report_level}
ServerScreen=no
Heartbeat=open
[menu]
MenuKey=Escape
EnterKey=Enter
UpKey=Up
DownKey=Down
LeftKey=Left
RightKey=Right
[MtxOrb]
Device={device}
Size={size}
Type={type}
hasAdjustableBacklight={adjustable}
Speed=19200
Contrast=500
KeyMap_{keys[0]}=Escape
KeyMap_{keys[1]}=Up
KeyMap_{keys[2]}=Left
KeyMap_{keys[3]}=Enter
KeyMap_{keys[4]}=Right
KeyMap_{keys[5]}=Down
"""

HELP = """LCDproc is painting the display. With a keypad, Escape opens and leaves its menu,
the arrows move and Enter selects. Ctrl-C ends it."""


def ask_size() -> tuple[int, int]:
    with socket.socket(socket.AF_UNIX) as control:
        control.connect(os.environ["ORBEMU_CONTROL"])
        control.sendall(b"screen\n")
        rows = json.loads(control.makefile(encoding="utf-8").readline())["rows"]
    return len(rows[0]), len(rows)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def configure(options: argparse.Namespace, port: int) -> str:
    drivers = glob.glob("/usr/lib*/**/lcdproc/MtxOrb.so") + glob.glob("/usr/lib*/lcdproc/MtxOrb.so")
    if not drivers:
        sys.exit("LCDproc is not installed; run make deps")
    name = options.model.upper().replace("-", "")
    _, kind, adjustable = next(
        row for row in DRIVER_SETTINGS if name.startswith(row[0].upper().replace("-", ""))
    )
    return CONFIGURATION.format(
        drivers=os.path.dirname(drivers[0]),
        port=port,
        report_level=options.report_level,
        device=os.environ["ORBEMU_PORT"],
        size="%dx%d" % ask_size(),
        type=options.type or kind,
        adjustable=adjustable,
        keys="ABDECH" if "7T" in name else "AHLMNR",
    )


def connect(server: "subprocess.Popen[bytes]", port: int) -> socket.socket | None:
    """LCDd does not say when it is listening, so this knocks until it answers.

    The pause comes first. Otherwise the first knock would race with LCDd's first screen.
    """
    while server.poll() is None:
        time.sleep(0.02)
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port))
    return None


class Screen:
    """One LCDproc screen, whose widgets come into being when they are first set."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.columns, self.rows = ask_size()
        self.widgets: set[str] = set()
        self.say("hello")
        self.say("screen_add s")
        # The heartbeat would take a custom character that the big digits need.
        self.say("screen_set s -priority foreground -heartbeat off")

    def say(self, command: str) -> None:
        self.connection.sendall(command.encode() + b"\n")

    def put(self, kind: str, column: int, row: int, value: object) -> None:
        name = f"{kind}{column}_{row}"
        if name not in self.widgets:
            self.widgets.add(name)
            self.say(f"widget_add s {name} {kind}")
        place = f"{column}" if kind == "num" else f"{column} {row}"
        self.say(f'widget_set s {name} {place} "{value}"')

    def pause(self, seconds: float) -> bool:
        """Throws LCDd's answers away meanwhile. False once it has gone."""
        end = time.monotonic() + seconds
        while select.select([self.connection], [], [], max(0, end - time.monotonic()))[0]:
            if not self.connection.recv(4096):
                return False
        return True


def paint_text(screen: Screen) -> None:
    for row in range(1, screen.rows + 1):
        screen.put("string", row, row, f"LCDproc row {row}")


def paint_bars(screen: Screen) -> None:
    for row in range(1, screen.rows + 1):
        screen.put("string", 1, row, f"bar {row}")
        screen.put("hbar", 7, row, 11 * row + 20)


def paint_digits(screen: Screen) -> None:
    for place, digit in enumerate([2, 0, 4, 8]):
        screen.put("num", 2 + 4 * place, 1, digit)


def paint_demo(screen: Screen) -> None:
    with open("/proc/meminfo") as file:
        total, _, available = (int(next(file).split()[1]) for _ in range(3))
    gauges = [
        ("Seconds", time.localtime().tm_sec / 59),
        ("Load", min(1, os.getloadavg()[0] / (os.cpu_count() or 1))),
        ("Memory", 1 - available / total),
    ]
    clock = time.strftime("%a %d %b %H:%M:%S" if screen.columns > 20 else "%H:%M:%S")
    screen.put("string", 1, 1, "LCDproc on orbemu" if screen.columns > 20 else "LCDproc")
    screen.put("string", max(1, screen.columns - len(clock) + 1), 1, clock)
    for row, (name, share) in zip(range(2, screen.rows + 1), gauges):
        screen.put("string", 1, row, name)
        screen.put("hbar", 9, row, round(share * (screen.columns - 8) * 5))


PAINTERS = {"text": paint_text, "bars": paint_bars, "digits": paint_digits, "demo": paint_demo}


def keep_painting(server: "subprocess.Popen[bytes]", port: int, name: str) -> None:
    connection = connect(server, port)
    if not connection:
        return
    screen = Screen(connection)
    if name == "demo":
        print(HELP, flush=True)
    while screen.pause(0.2 if screen.widgets else 0):
        PAINTERS[name](screen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model")
    parser.add_argument("--screen", choices=PAINTERS, default="text")
    parser.add_argument("--demo", dest="screen", action="store_const", const="demo")
    parser.add_argument("--type", help="LCDd's Type, in place of the right one")
    parser.add_argument("--report-level", type=int, default=1)
    parser.add_argument("--print-configuration", type=int, metavar="PORT", help="and start nothing")
    options = parser.parse_args()
    if options.print_configuration:
        print(configure(options, options.print_configuration))
        return
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: sys.exit(0))
    port = free_port()
    with tempfile.NamedTemporaryFile("w", suffix=".conf") as file, tempfile.TemporaryFile() as log:
        file.write(configure(options, port))
        file.flush()
        # LCDd starts with its licence, so its log is shown only on failure or on request.
        with subprocess.Popen(
            ["/usr/sbin/LCDd", "-f", "-c", file.name],
            stderr=None if options.report_level > 1 else log,
        ) as server:
            try:
                keep_painting(server, port, options.screen)
            finally:
                server.terminate()
        log.seek(0)
        sys.exit(log.read().decode(errors="replace") + "LCDd ended by itself")


if __name__ == "__main__":
    main()
