"""What the system tests and the soak share. They find orbemu on the PATH, as users do."""

import contextlib
import json
import os
import select
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(shutil.which("orbemu") or sys.exit("orbemu is not on the PATH; use make test")).parent
HOSTS = ROOT / "scenarios" / "hosts"
PATIENCE = int(os.environ.get("PATIENCE", 60))  # only ends a hang; no test depends on being fast


def orbemu(*words, **options):
    options.setdefault("text", not isinstance(options.get("input"), bytes))
    return subprocess.run(
        ["orbemu", *map(str, words)], capture_output=True, timeout=4 * PATIENCE, **options
    )


def python(code):
    return [sys.executable, "-c", code]


def compile_c(source, *flags, name="host"):
    """What newer compilers refuse is refused here too, so that it shows on every system."""
    refused = ["implicit-function-declaration", "int-conversion", "incompatible-pointer-types"]
    command = ["gcc", "-D_GNU_SOURCE", *(f"-Werror={each}" for each in refused), *flags]
    subprocess.run([*command, "-x", "c", "-", "-o", name], input=source, text=True, check=True)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


def read_exactly(fd, count):
    data = b""
    while len(data) < count:
        assert select.select([fd], [], [], PATIENCE)[0], f"only {data!r} came"
        more = os.read(fd, count - len(data))
        assert more, f"the end came after {data!r}"
        data += more
    return data


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def children_of(pid):
    return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def child_named(pid, name):
    """Waits for that child. There may be others, such as a dbus-daemon that SDL has started."""

    def find():
        for child in children_of(pid):
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                if Path(f"/proc/{child}/comm").read_text().strip() == name:
                    return child

    return until(find)


class Control:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(path))
        self.lines = self.socket.makefile("rb")

    def answer(self):
        return json.loads(self.lines.readline())

    def ask(self, line):
        self.socket.sendall(line.encode() + b"\n")
        return self.answer()

    def close(self):
        self.lines.close()
        self.socket.close()


class Emulator:
    """One `orbemu run`, with a control connection."""

    def __init__(self, folder, name, *options, host=(), view="none", **popen):
        self.log = folder / f"{name}.log"
        command = [
            "orbemu",
            "run",
            "--view",
            view,
            "--json",
            "--control",
            f"{name}.sock",
            *map(str, options),
            *(["--", *map(str, host)] if host else []),
        ]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                **popen,
            )
        line = self.process.stdout.readline()
        assert line, self.log.read_text()
        self.ready = json.loads(line)
        self.pty = self.ready["pty"]
        self.control = Control(self.ready["control"])

    def step(self, line):
        patient = line.startswith("expect") and "within" not in line
        answer = self.control.ask(line + (f" within {PATIENCE}s" if patient else ""))
        assert answer["ok"], answer["error"] + "\n" + self.log.read_text()
        return answer

    def state(self):
        return self.step("state")

    def warnings(self):
        return [warning["code"] for warning in self.state()["warnings"]]

    def open(self, flags=0):
        return os.open(self.pty, os.O_RDWR | os.O_NOCTTY | flags)

    def connect(self, kind="tcp"):
        return socket.create_connection(("127.0.0.1", self.ready[kind]), PATIENCE)

    def status(self, field):
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return int(next(line for line in lines if line.startswith(field + ":")).split()[1])

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def wait(self):
        status = self.process.wait(PATIENCE)
        self.control.close()
        self.process.stdout.close()
        return status

    def stop(self):
        self.process.terminate()
        return self.wait()


# smbus2 gives I2C_FUNCS four bytes where the kernel writes a long. Python 3.14 notices that
# overflow whatever the bus, so there the hosts that use smbus2 correct it first.
IMPORT_SMBUS2 = """import ctypes, smbus2, sys
if sys.version_info >= (3, 14):
    smbus2.smbus2.c_uint32 = ctypes.c_ulong"""
