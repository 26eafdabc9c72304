"""What owners of the newer models meet: the backpack's shared memory, and true messages."""

import json
from pathlib import Path

import pytest

from harness import orbemu


def replay(model, sent, *options):
    done = orbemu("replay", "--json", "--model", model, *options, "-", input=sent)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def saved_after(sent, model="Adafruit-16x2"):
    replay(model, sent, "--eeprom", "e.json")
    return json.loads(Path("e.json").read_text())


SPLASH = b"\xfe\x40" + b"ABCDEFGHIJKLMNOP" + b"abcdefghijklmnop"


def test_a_saved_splash_spoils_the_banks():
    """Column 3 lies at 122, which is rows 4 and 5 of slot 1 in bank 0. Column 5 lies at 202."""
    assert replay("Adafruit-16x2", SPLASH + b"\xfe\xc0\0")["custom"][:2] == [
        [31] * 8,
        [31, 31, 31, 31, ord("D") & 31, ord("d") & 31, 31, 31],
    ]
    assert replay("Adafruit-16x2", SPLASH + b"\xfe\xc0\1")["custom"][3][4:6] == [6, 6]


def test_a_saved_character_spoils_a_saved_splash_but_not_the_factorys():
    character = b"\xfe\xc1\0\1" + b"01234567"
    assert saved_after(character)["startup_screen"][0] == "USB/Serial LCD  "
    assert saved_after(SPLASH + character)["startup_screen"] == [
        "ABC4EFGHIJKLMNOP",
        "abc5efghijklmnop",
    ]


def test_a_splash_that_starts_with_ff_counts_as_none():
    saved_after(b"\xfe\x40\xff" + b"x" * 31)
    Path("a.scn").write_text(
        'model Adafruit-16x2 --eeprom e.json --timing real\nexpect row 1 "USB/Serial LCD"'
    )
    assert orbemu("test", "a.scn").returncode == 0


def test_the_splash_is_as_long_as_the_size_that_was_claimed():
    state = replay("Adafruit-20x4", b"\xfe\xd1\x14\x05\xfe\x40" + b"s" * 100 + b"text")
    assert state["rows"][0].rstrip() == "text" and state["warnings"] == []


def test_a_slot_above_seven_runs_on_into_the_next_bank():
    state = replay("Adafruit-16x2", b"\xfe\xc1\0\x09" + bytes(range(8)) + b"\xfe\xc0\1")
    assert state["custom"][1] == list(range(8))


def test_a_claimed_size_is_kept_in_the_file():
    assert saved_after(b"\xfe\xd1\x28\x05")["height"] == 5
    assert saved_after(b"")["width"] == 40


@pytest.mark.parametrize(
    "model, sent, is_hinted",
    [
        ("LK204-25", b"\xfe\x99\xfeXText", True),
        ("LK204-25", b"\xfe\x99\x80\xfe\x50\xfeG\1\1Text", True),
        ("LK204-25", b"\xfeN\0\1\2\3\xfeG\1\1Text", True),
        ("LK204-25", b"\xfe\x40Too short\xfeX" + b"x" * 80, True),
        ("LK204-25", b"".join(b"\xfe\x99%cBright" % n for n in range(256)), False),
        ("LK204-25", b"".join(b"\xfe\x50%cFade" % n for n in range(254, 0, -10)), False),
        ("LK204-25", b"\xfeN\0" + b"\xfe" * 8 + b"\0", False),
        ("LK204-7T-1U", b"".join(b"\xfe\x82\0\0%cHue" % n for n in range(256)), False),
        ("LK204-7T-1U", b"".join(b"\xfe\x82\xfe%c\0Hue" % n for n in range(254)), False),
    ],
    ids=range(9),
)
def test_a_swallowed_command_is_told_from_a_value_of_254(model, sent, is_hinted):
    hints = [hint["code"] for hint in replay(model, sent)["hints"]]
    assert ("command-swallowed" in hints) == is_hinted


@pytest.mark.parametrize(
    "model, sent, is_inferred",
    [
        ("VK204-25-USB", b"\xfe\x98\x01", True),
        ("VK202-25", b"\xfe\x98\x01", False),
        ("LCD2021", b"\xfeV\x01", True),
        ("LCD4041", b"\xfeV\x01", False),
        ("LK202-25", b"\xfeV\xfeK", True),
        ("LK202-25", b"\xfeV\x09", True),
    ],
)
def test_a_message_says_when_it_rests_on_a_siblings_manual(model, sent, is_inferred):
    message = replay(model, sent)["warnings"][0]["message"]
    assert ("inferred from the" in message) == is_inferred and message.endswith("."), message


def test_no_message_is_cut_short_or_advises_a_command_that_does_nothing():
    for model in "Adafruit-20x4", "LK204-7T-1U-USB", "VK204-25-USB":
        for first in range(0, 256, 32):
            sent = b"".join(b"\xfe%c" % code + b"\x63" * 170 for code in range(first, first + 32))
            for warning in replay(model, sent)["warnings"]:
                assert (
                    warning["message"].endswith(".") and 'ignored)" send' not in warning["message"]
                )


@pytest.mark.parametrize("code", [0x80, 0x85, 0x9B, 0x9F])
def test_a_font_code_below_a0_is_known_in_utf8_and_is_not_printed(code):
    (warning,) = replay("VK204-25", b"\xfeXa" + chr(code).encode() + b"b")["warnings"]
    assert warning["code"] == "utf8-text" and f"one byte {code:02X}" in warning["message"]
    assert warning["message"].isascii()


def test_only_a_host_on_a_plain_pty_is_told_of_one():
    for options in [], ["--plain-pty"]:
        host = r"printf '\376@%0160d\376@%0160d' 1 2 > $ORBEMU_PORT"
        log = orbemu("run", "--timing", "real", *options, "--", "sh", "-c", host).stderr
        assert "buffer-overflow" in log and ("plain pty" in log) == bool(options)


def test_one_model_is_described():
    text = orbemu("models", "lk204-7t-1u").stdout
    assert "0x47 G   Bottom (the override" in text and "GPO 6  LED 3" in text
    assert "FE 82  set backlight colour: red, green, blue" in text and "LK404-55" not in text
    assert len(json.loads(orbemu("models", "--json", "LK204-7T-1U").stdout)["keys"]) == 7
    unknown = orbemu("models", "LK204-7T")
    assert unknown.returncode == 2 and "did you mean" in unknown.stderr


@pytest.mark.parametrize(
    "line, status",
    [
        ('send "a" # 20 °C, café', 0),
        ("# Größe\nsend '#' # é", 0),
        ('send "caf # é"', 2),
        ('send \'"\' "é" # x', 2),
    ],
)
def test_a_windows_code_page_is_let_pass_in_comments_alone(line, status):
    Path("a.scn").write_bytes(line.encode("cp1252"))
    result = orbemu("test", "a.scn")
    assert result.returncode == status and ("save it as UTF-8" in result.stdout) == bool(status)


def test_the_trace_gives_a_startup_screen_the_length_that_the_backpack_took():
    told_four_by_one = b"\xfe\xd1\x04\x01"
    sent = told_four_by_one + b"\xfe\x40ABCDtext"
    done = orbemu("decode", "--json", "--model", "Adafruit-16x2", "-", input=sent)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    _, command, _ = [line for line in lines if line["event"] == "in"]
    assert command["parameters"] == {"cells": "41 42 43 44"}
