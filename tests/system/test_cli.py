"""Options, help, `run -- HOST`, `replay`, `decode` and the trace."""

import json
import os
import resource
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, is_alive, orbemu, until

CAPTURE = b"\xfeXHi\xfeG\x03\x02there\xfe7"


@pytest.mark.parametrize("command", ["run", "test", "ctl", "replay", "decode", "models"])
def test_every_command_has_help(command):
    assert command in orbemu("--help").stdout
    result = orbemu(command, "--help")
    assert (result.returncode, result.stdout.startswith(f"Usage: orbemu {command}")) == (0, True)


def test_version():
    assert orbemu("--version").stdout.startswith("orbemu 1.")


@pytest.mark.parametrize(
    "words, hint",
    [
        ("rnu", '"run"'),
        ("run --modle X", "--model?"),
        ("run --mod X", "--model?"),
        ("run --model LK404-24", '"LK404-25"'),
        ("run --model", "needs a value"),
        ("run --pty --json", "needs a value"),
        ("run --json=1", "takes no value"),
        ("run --color blu", "ice-blue"),
        ("run --view windwo", '"window"'),
        ("run --tcp 99999", "65535"),
        ("run VK202-25", "--model"),
        ("run sleep 1", "after --"),
        ("run --as /dev/x", "host command"),
        ("run --model MOS-AL-202A --i2c 1 -- true", "no i2c jumper"),
        ("run -- no-such", "cannot start"),
        ("run --view terminal", "needs a terminal"),
        ("run --view window", "no display"),
        ("run --eeprom a --trace a", "overwrite"),
        ("test -j 0 x", "from 1"),
        ("test", "name the"),
        ("replay", "name one file"),
        ("replay nowhere", "cannot read nowhere"),
        ("decode .", "directory"),
    ],
)
def test_wrong_usage_says_what_to_do(words, hint):
    result = orbemu(*words.split())
    assert (result.returncode, hint in result.stderr) == (2, True), result.stderr


def test_models_are_listed_and_their_names_are_forgiving():
    models = json.loads(orbemu("models", "--json").stdout)
    grounds = [model["rests_on"] for model in models]
    assert [grounds.count(each) for each in ("manual", "firmware", "pages", "sibling")] == [
        6,
        2,
        14,
        13,
    ]
    assert [model["derived"] for model in models] == [
        each in ("pages", "sibling") for each in grounds
    ]
    table = " ".join(orbemu("models").stdout.split())
    assert "LK204-25 20x4 LCD 09 25 6 european derived from" in table
    assert "Adafruit-16x2 16x2 LCD - 0 4 japanese its firmware" in table
    assert "is a graphic module" in orbemu("replay", "--model", "GLK19264-7T-1U", "-").stderr
    nearest = orbemu("replay", "--model", "LK162-25", "-").stderr
    assert nearest.count("(") == 3 and '"MOS-AL-162A" (the same size' in nearest
    assert (
        json.loads(orbemu("replay", "--json", "--model", "mosal202a", "-", input="").stdout)[
            "model"
        ]
        == "MOS-AL-202A"
    )


def test_run_alone_says_what_to_try_and_that_works():
    with subprocess.Popen(["orbemu", "run"], stdout=subprocess.PIPE, text=True) as emulator:
        try:
            greeting = [emulator.stdout.readline() for _ in range(6)]
            tried = subprocess.run(
                "".join(greeting[4:]), shell=True, capture_output=True, text=True
            )
        finally:
            emulator.terminate()
    assert tried.stdout.startswith("Hello ")
    assert not Path(greeting[2].split()[1]).parent.exists()


def test_run_ends_with_its_host_and_has_its_status():
    host = 'printf "\\fHi" > $ORBEMU_PORT; orbemu ctl $ORBEMU_CONTROL screen; exit 7'
    result = orbemu("run", "--", "sh", "-c", host)
    assert (result.returncode, result.stdout[:3], result.stderr) == (7, "Hi ", "")


def test_a_signal_ends_the_hosts_whole_group_even_if_it_resists(start, tmp_path):
    emulator = start(
        host=["sh", "-c", "trap '' TERM; sleep 600 & echo $! > pid; mv pid child; wait"]
    )
    until((tmp_path / "child").exists)
    assert emulator.stop() == 128 + 15
    assert not is_alive(int((tmp_path / "child").read_text()))


def test_strict_fails_on_a_warning_which_is_printed_once():
    host = ["--", "sh", "-c", r"printf '\376\1\376\1\376G' > $ORBEMU_PORT"]
    result = orbemu("run", "--strict", *host)
    assert result.returncode == 1
    assert result.stderr.count("unknown-command") == result.stderr.count("incomplete-command") == 1
    assert orbemu("run", *host).returncode == 0
    assert orbemu("replay", "--strict", "-", input=b"\xfe\1").returncode == 1
    assert orbemu("replay", "--strict", "-", input=CAPTURE).returncode == 0


@pytest.mark.parametrize("timing", ["instant", "real"])
def test_replay_prints_the_screen(timing):
    result = orbemu("replay", "--model", "VK202-25", "--timing", timing, "-", input=CAPTURE)
    assert result.stdout.decode().splitlines() == ["Hi".ljust(20), "  there".ljust(20)]


@pytest.mark.parametrize(
    "dump",
    [
        "xxd",
        "xxd -a",
        "xxd -g1",
        "xxd -p",
        "xxd -i",
        "hexdump -C",
        "od -Ax -tx1z",
        "od -An -v -tx1",
    ],
)
def test_hex_dumps_give_what_the_bytes_give(dump):
    raw = CAPTURE + bytes(64) + b"12 34 |ab| cd  ef" + CAPTURE[2:]
    text = subprocess.run(dump.split(), input=raw, capture_output=True, check=True).stdout
    assert (
        orbemu("decode", "--hex", "-", input=text).stdout == orbemu("decode", "-", input=raw).stdout
    )
    assert b"add --hex" in orbemu("replay", "-", input=text).stderr


def test_decode_lists_each_command():
    result = orbemu("decode", "-", input=CAPTURE + b"\x1b[2J\xfeG\x01")
    assert [" ".join(line.split()) for line in result.stdout.decode().splitlines()] == [
        "0 FE 58 clear screen",
        '2 48 69 text "Hi"',
        "4 FE 47 03 02 set cursor position: column 3, row 2",
        '8 74 68 65 72 65 text "there"',
        "13 FE 37 read module type",
        r'15 1B 5B 32 4A text "\x1B[2J"',
        "19 FE 47 01 set cursor position (incomplete)",
    ]
    assert b"had 3 of 4 bytes" in result.stderr


@pytest.mark.parametrize("words", [["replay"], ["replay", "--hex"], ["decode"]])
def test_captures_stream_in_constant_memory(words):
    piece = (CAPTURE.hex().encode() if "--hex" in words else CAPTURE + b"x" * 400) * 1000
    limit = 32 << 20
    with subprocess.Popen(
        ["orbemu", *words, "-"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)),
    ) as run:
        for _ in range(limit // len(piece) + 1):
            run.stdin.write(piece)
    assert run.returncode == 0


@pytest.mark.parametrize("timing", ["instant", "real"])
def test_the_trace_has_both_directions_keys_and_saves(start, tmp_path, timing):
    emulator = start("--trace", "wire.jsonl", "--timing", timing)
    os.write(emulator.open(), b"Hi\xfe\x91\x07\xfe7")
    emulator.step("expect reply 0x73")
    emulator.step("press B")
    emulator.stop()
    lines = [json.loads(line) for line in (tmp_path / "wire.jsonl").read_text().splitlines()]
    assert [(line["event"], line["bytes"]) for line in lines if line["event"] != "key"] == [
        ("in", "48 69"),
        ("in", "FE 91 07"),
        ("save", "FE 91 07"),
        ("in", "FE 37"),
        ("out", "73"),
        ("out", "42"),
    ]
    assert (lines[1]["offset"], lines[1]["parameters"]) == (2, {"contrast": 7})
    assert [line["key"] for line in lines if line["event"] == "key"] == ["r1c2"] * 3
    assert [line["time_us"] for line in lines] == sorted(line["time_us"] for line in lines)


def test_output_that_cannot_be_written_is_an_error():
    result = orbemu("replay", "--trace", "/dev/full", "-", input=CAPTURE)
    assert (result.returncode, b"No space" in result.stderr) == (2, True)
    assert subprocess.run("orbemu models > /dev/full 2>&1", shell=True).returncode == 2


def test_orphans_are_collected_while_the_host_runs():
    host = "pid=$(sh -c 'true & echo $!'); while kill -0 $pid 2>/dev/null; do :; done"
    assert orbemu("run", "--", "sh", "-c", host).returncode == 0


def test_a_log_that_nobody_reads_cannot_keep_it_from_ending(tmp_path):
    os.mkfifo("fifo")
    assert orbemu("run", "--trace", "fifo").returncode == 2
    command = "orbemu run --json --pty lcd --eeprom memory.json --trace -".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as emulator:
        emulator.stdout.readline()
        os.write(os.open("lcd", os.O_WRONLY | os.O_NOCTTY), b"\xfe\x91\x05" + b"\xfeH" * 2000)
        emulator.stderr.read(1)
        emulator.terminate()
        assert emulator.wait(PATIENCE) == 2
    assert json.loads((tmp_path / "memory.json").read_text())["contrast"] == 5
