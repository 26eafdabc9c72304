"""Crowds, floods, kills and a full disk, on loopback. Nothing may leak or be held up."""

import contextlib
import json
import os
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest

from harness import (
    PATIENCE,
    Control,
    child_named,
    children_of,
    compile_c,
    is_alive,
    orbemu,
    read_exactly,
    until,
)

SLACK_KIB = 512


@pytest.fixture
def temporary(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield folder


def test_100_emulators_at_once(start, tmp_path, temporary):
    emulators = [
        start(
            "--pty", f"lcd{number}", "--tcp", 0, "--eeprom", f"{number}.json", host=["sleep", 600]
        )
        for number in range(100)
    ]
    hosts = [until(lambda: children_of(emulator.process.pid))[0] for emulator in emulators]
    for number, emulator in enumerate(emulators):
        with open(f"lcd{number}", "wb") as port:
            port.write(b"\f%d\xfe\x91%c" % (number, number))
    for number, emulator in enumerate(emulators):
        emulator.step(f'expect row 1 "{number}"')
        emulator.stop()
        assert json.loads((tmp_path / f"{number}.json").read_text())["contrast"] == number
    assert not any(map(is_alive, hosts))
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".log"}
    assert os.listdir(temporary) == []


def visit_pty(emulator):
    fd = emulator.open()
    os.write(fd, b"\xfe7")
    assert read_exactly(fd, 1) == b"\x73"
    os.close(fd)


def visit_tcp(emulator, kind="tcp", greeting=0):
    with emulator.connect(kind) as host:
        host.sendall(b"\xfe7")
        assert read_exactly(host.fileno(), greeting + 1)[-1] == 0x73
        host.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))  # by a reset


def visit_rfc2217(emulator):
    visit_tcp(emulator, "rfc2217", 6)


def visit_control(emulator):
    client = Control(emulator.ready["control"])
    assert client.ask("watch")["ok"]
    client.socket.sendall(b'expect text "never" within 60min\nsend 254 \'G')
    client.close()


@pytest.mark.parametrize("visit", [visit_pty, visit_tcp, visit_rfc2217, visit_control])
def test_10000_reconnects_leak_nothing(start, visit):
    emulator = start("--pty", "lcd", "--tcp", 0, "--rfc2217", 0)
    emulator.step("screen")
    at_rest = emulator.descriptors() + (visit is visit_control)  # a watcher brings an inotify
    sizes = []
    # The first visits fill the film's rings of states and notes, which have fixed sizes. Its
    # stream of the host's bytes goes on growing, by two bytes a visit, until it holds 1 MiB.
    for count in 5000, 10000:
        for _ in range(count):
            visit(emulator)
        until(lambda: emulator.descriptors() == at_rest)
        sizes.append(emulator.status("VmRSS"))
    assert sizes[1] - sizes[0] < SLACK_KIB
    assert emulator.warnings() == []


@contextlib.contextmanager
def flooding(connection, data):
    """Sends for as long as the other end takes it, and never reads."""

    def flood():
        with contextlib.suppress(OSError):
            while True:
                connection.sendall(data)

    thread = threading.Thread(target=flood)
    thread.start()
    try:
        yield
    finally:
        connection.shutdown(socket.SHUT_RDWR)
        thread.join()


@pytest.mark.parametrize("timing", ["instant", "real"])
def test_bad_clients_hold_nobody_up_and_use_bounded_memory(start, timing):
    emulator = start("--tcp", 0, "--rfc2217", 0, "--timing", timing)
    path = emulator.ready["control"]
    stalled = [Control(path) for _ in range(20)]
    for number, client in enumerate(stalled):
        client.socket.sendall(b"watch panel\n" if number % 2 else b'expect row 1 "unfinished')
    with contextlib.ExitStack() as floods:
        for connection, data in [
            (emulator.connect(), b"\xfe5text" * 1000),
            (emulator.connect("rfc2217"), b"\xff\xfd\x01\xff\xfa\x2c" * 1000),
            (Control(path).socket, b"state\n" * 1000),
            (Control(path).socket, b"x" * 6000),
            (Control(path).socket, b"send 'a'*1000\n" * 100),
        ]:
            floods.enter_context(flooding(connection, data))
        sizes = []
        for _ in range(2):
            for _ in range(150):
                emulator.step("expect power on")
            sizes.append(emulator.status("VmRSS"))
    assert sizes[1] < 16 * 1024 and sizes[1] - sizes[0] < 4 * SLACK_KIB
    assert emulator.stop() == 0


def test_too_many_control_clients_are_turned_away(start):
    emulator = start()
    crowd = [Control(emulator.ready["control"]) for _ in range(300)]
    assert "too many" in crowd[-1].answer()["error"]
    emulator.step("screen")


def test_a_killed_window_ends_the_run_and_leaves_nothing(display, start, tmp_path, temporary):
    emulator = start("--pty", "lcd", view="window", host=["sleep", 600])
    window, host = (child_named(emulator.process.pid, name) for name in ("orbemu-window", "sleep"))
    os.kill(window, 9)
    assert emulator.wait() == 2
    assert not is_alive(host) and os.listdir(tmp_path) == ["e0.log"] and os.listdir(temporary) == []


def test_a_killed_emulator_takes_its_window_and_host_with_it(display, start):
    emulator = start(view="window", host=["sleep", 600])
    children = [child_named(emulator.process.pid, name) for name in ("orbemu-window", "sleep")]
    emulator.process.kill()
    until(lambda: not any(map(is_alive, children)))


def test_a_full_disk_loses_nothing_and_is_reported():
    """Every write of a regular file fails with ENOSPC once the file `full` exists."""
    source = Path(__file__).with_name("full_disk.c").read_text()
    compile_c(source, "-shared", "-fPIC", name="full_disk.so")
    host = """
        ctl() { orbemu ctl $ORBEMU_CONTROL "$@"; }
        ctl send 254 145 1; touch full
        ctl send 254 145 2; grep contrast memory.json
        ctl screenshot shot.png || echo no picture
        rm full"""
    result = subprocess.run(
        [
            "orbemu",
            "run",
            "--eeprom",
            "memory.json",
            "--trace",
            "trace",
            "--record",
            "run.scn",
            "--",
            "sh",
            "-c",
            host,
        ],
        env={**os.environ, "LD_PRELOAD": os.path.abspath("full_disk.so")},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert (result.returncode, result.stdout.split()) == (2, ['"contrast":', "1,", "no", "picture"])
    for name in "memory.json", "shot.png":
        assert f"{name}: No space left on device" in result.stderr
    with open("memory.json") as file:
        assert json.load(file)["contrast"] == 2  # it catches up once there is room
    assert not [name for name in os.listdir() if "shot" in name or name.endswith(".new")]


STUCK_HOST = """
import contextlib, os, socket, threading, time
near, far = socket.socketpair()
with contextlib.suppress(BlockingIOError):
    while True:
        near.send(bytes(4096), socket.MSG_DONTWAIT)
out_of, into = os.pipe()
os.write(into, b"x")
threading.Thread(target=os.splice, args=(out_of, near.fileno(), 1)).start()
time.sleep(0.1)
os.write(into, b"y")
"""


def test_a_run_that_cannot_go_on_says_what_it_waits_for():
    """A splice to a full socket keeps its pipe locked. Another writer to that pipe then waits in
    the kernel, as for a disk."""
    Path("stuck.py").write_text(STUCK_HOST)
    Path("a.scn").write_text(f"spawn {sys.executable} stuck.py\nexpect exit 0")
    report = orbemu("test", "a.scn").stdout
    assert "no progress for a minute" in report and "is held in the kernel" in report
