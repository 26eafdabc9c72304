"""What owners type and paste: order codes, BASIC, and I2C calls with a register."""

import json
import os
from pathlib import Path

import pytest

from harness import ROOT, orbemu


def play(steps):
    Path("a.scn").write_text(steps)
    return orbemu("test", "a.scn")


@pytest.mark.parametrize(
    "typed, model",
    [
        ("LK204-25-WB-VPT", "LK204-25"),
        ("lk204-25-usb-gw", "LK204-25-USB"),
        ("LCD2041-R2-E-422", "LCD2041-R2"),
        ("MX212", "LK202-24-USB"),
        ("MX510", "VK204-24-USB"),
        ("MOS-AL202A-WB5SE", "MOS-AL-202A"),
    ],
)
def test_an_order_code_names_its_model(typed, model):
    assert play(f"model {typed}\nexpect model {model}").returncode == 0


@pytest.mark.parametrize(
    "typed, words", [("LK204-25-PC", "did you mean"), ("MX610", "PLED"), ("-V", "--")]
)
def test_an_order_code_of_another_model_is_refused(typed, words):
    result = play(f"model {typed}\npress A")
    assert result.returncode == 2 and words in result.stdout


def test_the_last_letter_of_a_mos_code_is_its_font():
    assert play('model MOS-AL202A-WB5SR\nsend "Ж"').returncode == 0
    assert play('model MOS-AL202A-WB5SE\nsend "Ж"').returncode == 2
    assert play('model MOS-AL202A-WB5SE --font cyrillic\nsend "Ж"').returncode == 0


def first_row(log):
    Path("log").write_text(log)
    result = orbemu("replay", "--json", "--from", "auto", "log")
    return json.loads(result.stdout)["rows"][0].rstrip() if result.returncode == 0 else None


@pytest.mark.parametrize(
    "log, row",
    [
        ("254 / 88\n72 / 105", "Hi"),
        ("254/88/72/105", "Hi"),
        ('254, 88, "Hi, 12", 33 // and a comment', "Hi, 12!"),
        ('Chr(254) & "XHi" & Chr$( &H21 )', "Hi!"),
        ('chr(254)+chr(0x58)+"Hi"', "Hi"),
        ('["FE", "58", "48"]', "H"),
        ("254/88//72", None),
        ('254, 88, "Hi', None),
        ('254, 88, "a\\n"', None),
        ('254, 88, "é"', None),
        ('254, 88, "a""b"', None),
        ("Chr(254) & Chr(256)", None),
        ("Chr(254) & name", None),
    ],
)
def test_basic_is_read_right_or_refused(log, row):
    assert first_row(log) == row


def test_writes_that_only_begin_alike_get_no_hint():
    steps = "model LCD2041 --jumper i2c\n" + 'i2c write 0x50 "Temp"\n' * 5 + "expect no hints"
    assert play(steps).returncode == 0
    steps = "model LCD2041 --jumper i2c\n" + "i2c write 0x50 1 'a'\n" * 2
    steps += "i2c write 0x50 254 'N' 1 0*8\nexpect no hints"
    assert play(steps).returncode == 0


@pytest.mark.parametrize("write, advice", [('0 "Hi"', "a register's"), ('"Hi" 0', "ends a string")])
def test_a_single_stray_zero_gets_the_advice_for_its_place(write, advice):
    steps = f"model LCD2041 --jumper i2c\ni2c write 0x50 254 88\ni2c write 0x50 {write}\n"
    assert advice in play(steps + "expect no hints").stdout


def test_a_warning_cites_no_manual_that_lacks_the_command():
    report = play("model LK162-12\nsend 254 37 2\nexpect no warnings").stdout
    assert "that is inferred, and may be wrong" in report and "VK202-25" not in report


def test_a_solid_cell_is_no_letter_and_the_hint_about_blocks_keeps_to_its_subject():
    bar = "model LK204-25\nsend 254 'X' 254 'h' 254 '|' 1 1 0 10\n"
    assert play(bar + 'expect no text "🅿"\nexpect text "\\xFF\\xFF"').returncode == 0
    title = "model LK204-25\nsend 254 'X' 255 255\n"
    assert "no-block-in-font" in play(title + 'expect text "██"').stdout
    assert "no-block-in-font" not in play(title + 'expect text "Menu"').stdout


def test_a_folder_with_an_over_long_path_in_it_is_removed(tmp_path_factory):
    temporary = tmp_path_factory.mktemp("t")
    Path("dig.py").write_text(
        "import os\nos.chdir(os.environ['ORBEMU_TMP'])\n"
        "for _ in range(40): os.mkdir('x' * 200); os.chdir('x' * 200); open('file', 'w')"
    )
    Path("a.scn").write_text("exec python3 dig.py")
    assert orbemu("test", "a.scn", env={**os.environ, "TMPDIR": str(temporary)}).returncode == 0
    assert os.listdir(temporary) == []


def test_an_included_file_is_read_once_for_all_runs():
    Path("part.inc").write_text('exec sh -c "echo nonsense > part.inc"')
    Path("a.scn").write_text("include part.inc")
    assert orbemu("test", "-j1", "--repeat", 3, "a.scn").returncode == 0


def test_two_displays_as_the_manual_has_it():
    manual = (ROOT / "docs/connecting.md").read_text().partition("## Two displays")[2]
    steps = manual.partition("```text\n")[2].partition("```")[0]
    for second, status in ("Second", 0), ("Other", 1):
        Path("two.sh").write_text(f"#!/bin/sh\nprintf First > $1; printf {second} > $2; sleep 99")
        os.chmod("two.sh", 0o755)
        result = play(steps)
        assert result.returncode == status, result.stdout
