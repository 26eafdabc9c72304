"""The control socket, `orbemu ctl`, and the state."""

import json
import os
import socket
import stat
import subprocess

from harness import Control, orbemu, until


def test_the_state_has_its_keys(start):
    emulator = start("--model", "VK202-25")
    emulator.step("send 254 'X' \"T₁\" 254 'N' 1 31*8 254 '7' 254 '6' 254 'W' 2")
    state = json.loads(orbemu("ctl", "e0.sock", "state").stdout)
    assert state.pop("dots")[:2] == ["#" * 10 + "." * 90, "..#..#####" + "." * 90]
    assert state == {
        "model": "VK202-25",
        "power": True,
        "rows": ["T₁".ljust(20), " " * 20],
        "cells": [[84, 1] + [32] * 18, [32] * 20],
        "custom": [[0] * 8, [31] * 8] + [[0] * 8] * 6,
        "cursor": {"col": 3, "row": 1, "underline": False, "block": True},
        "wrap": True,
        "scroll": False,
        "light": True,
        "remember": False,
        "gpo": [False, True, False, False, False, False],
        "contrast": None,
        "brightness": 3,
        "level": 100,
        "baud": 19200,
        "i2c_address": 0x50,
        "lock": None,
        "eeprom_writes": 0,
        "buffer": 0,
        "host": False,
        "reply": "0E 19",
        "warnings": [],
        "hints": [],
        "plugged": True,
        **dict.fromkeys("rgb pwm fans leds pwm_rate keypad_light key_lights".split()),
    }


def test_the_socket_is_private(start):
    assert stat.S_IMODE(os.stat(start().ready["control"]).st_mode) == 0o600


def test_ctl_has_three_exit_statuses(start):
    start()
    assert orbemu("ctl", "e0.sock", "send", "12", '"Hi"').returncode == 0
    assert orbemu("ctl", "e0.sock", "screen").stdout.splitlines()[0] == "Hi".ljust(40)
    failed = orbemu("ctl", "e0.sock", 'expect row 1 "Ho" within 0s')
    assert (failed.returncode, "actual |Hi" in failed.stderr) == (1, True)
    for words in (
        ("e0.sock", "prses", "A"),
        ("e0.sock", "spawn", "true"),
        ("nowhere", "state"),
        ("e0.sock",),
    ):
        assert orbemu("ctl", *words).returncode == 2


def test_paths_start_in_the_clients_folder(start, tmp_path):
    emulator = start()
    (tmp_path / "else where").mkdir()
    for step in ["screenshot", "my shot.png"], ["expect", "image", "my shot.png"]:
        assert orbemu("ctl", emulator.ready["control"], *step, cwd="else where").returncode == 0
    assert (tmp_path / "else where" / "my shot.png").exists()


def test_watch_tells_each_change_and_ends_with_the_emulator(start):
    emulator = start()
    with subprocess.Popen(["orbemu", "ctl", "e0.sock", "watch"], stdout=subprocess.PIPE) as watch:
        assert json.loads(watch.stdout.readline())["host"] is False
        fd = emulator.open()
        assert json.loads(watch.stdout.readline())["host"] is True
        os.write(fd, b"\fnews")
        assert json.loads(watch.stdout.readline())["rows"][0].startswith("news")
        emulator.stop()
    assert watch.returncode == 0


def test_a_waiting_client_delays_nobody_and_sees_what_others_do(start):
    emulator = start()
    waiting = Control("e0.sock")
    waiting.socket.sendall(b'expect text "late" within 60min\nwait 60min\n')
    emulator.step('send "late"')
    assert waiting.answer() == {"ok": True}
    emulator.step("screen")


def test_bad_lines_are_answered_and_the_connection_goes_on(start):
    control = start().control
    control.socket.sendall(
        b"\xff\xfe\n" + b"a\0b\n" + b"x" * 300000 + b"\n\x1b[2J\n# note\r\nscreen"
    )
    control.socket.shutdown(socket.SHUT_WR)
    answers = [json.loads(line) for line in control.lines]
    assert [answer["ok"] for answer in answers] == [False, False, False, False, True, True]
    assert "limit" in answers[2]["error"]


def test_steps_of_a_client_that_has_left_are_carried_out(start):
    emulator = start()
    hasty = Control("e0.sock")
    hasty.socket.sendall(b"send 12\n" + b"send 'a'\n" * 40)
    hasty.close()
    emulator.step("expect row 1 'a'*40")


def test_a_client_that_has_left_keeps_its_pauses_but_not_its_expectations(start):
    emulator = start()
    hasty = Control("e0.sock")
    hasty.socket.sendall(b'expect text "no" within 60min\nhold A\nwait 100ms\nrelease A\n')
    hasty.close()
    emulator.step('expect reply "A"')


def test_a_long_jump_lets_others_in(start):
    emulator = start()
    jumper = Control("e0.sock")
    jumper.socket.sendall(b"send 254 '~' 0\nhold A\nadvance 525600min\n")
    until(lambda: emulator.state()["reply"].count("41") > 1000)
    assert jumper.socket.recv(100).count(b"\n") == 2
    assert emulator.stop() == 0


def test_a_socket_may_lie_deep(tmp_path):
    deep = tmp_path / ("d" * 120)
    deep.mkdir()
    host = ["orbemu", "ctl", "$ORBEMU_CONTROL", "screen"]
    assert orbemu("run", "--control", deep / "c", "--", *host).returncode == 0
