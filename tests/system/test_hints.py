"""Hints with real hosts: those that need a clock or a port, and that correct hosts get none."""

import os
import shutil
import termios
from pathlib import Path

import pytest

from harness import IMPORT_SMBUS2, ROOT, orbemu, python


def run_host(options, code):
    done = orbemu("run", "--view", "none", "--strict", *options.split(), "--", *python(code))
    assert done.returncode == 0, done.stderr
    return done.stderr


FLOOD = """import os, serial, time
port = serial.Serial(os.environ["ORBEMU_PORT"], 19200)
for _ in range(30):
    port.write(b"\\xfeH" + b"a" * 1500)
    %s
    time.sleep(0.05)
"""


def test_a_host_that_outruns_the_line_is_told_unless_it_drains():
    assert "orbemu: hint: line-overload" in run_host("", FLOOD % "pass")
    assert "hint" not in run_host("", FLOOD % "port.flush()")


def test_i2c_pauses_are_judged_on_the_models_that_ask_for_them():
    host = (
        IMPORT_SMBUS2
        + """
import time
bus = smbus2.SMBus(1)
for _ in range(200):
    bus.read_byte(0x28)
    %s
"""
    )
    assert "hint: i2c-unpaced" in run_host("--i2c 1", host % "pass")
    assert "hint" not in run_host("--i2c 1", host % "time.sleep(0.004)")
    assert "hint" not in run_host("--i2c 1 --model LCD4041", host % "pass")


def test_a_flush_is_a_hint_on_a_plain_pty_only(start):
    emulator = start()
    port = emulator.open()
    termios.tcflush(port, termios.TCIFLUSH)
    emulator.step("expect no hints")
    termios.tcflush(port, termios.TCOFLUSH)
    emulator.step("expect hint output-flushed")
    host = "import os, serial; serial.Serial(os.environ['ORBEMU_PORT']).reset_output_buffer()"
    assert "hint" not in run_host("", host)


def test_a_hint_is_in_the_state_the_log_and_the_film_and_fails_nothing():
    done = orbemu("replay", "--strict", "--json", "--film", "f.html", "-", input=b"\xfeXa\0")
    assert done.returncode == 0 and b"orbemu: hint: undefined-glyph at offset 3" in done.stderr
    assert b'"hints":[{"code":"undefined-glyph"' in done.stdout
    assert "hint: undefined-glyph" in Path("f.html").read_text()
    Path("a.scn").write_text("send 'a' 0\nexpect no warnings\nexpect no hints")
    report = orbemu("test", "a.scn").stdout
    assert "a.scn:3" in report and report.count("hint: undefined-glyph") == 1


# Those that show a mistake, or the edge of a behaviour, and what they rightly earn.
EARNED = {
    "hosts/lcd4linux-lk404-55": "undefined-glyph other-model",  # it numbers the only GPO
    "hosts/lcdproc-few-gpos": "other-model no-block-in-font",  # LCDd is for the maker's modules
    "hosts/lcdproc-lk404-25": "no-block-in-font",  # LCDd fills its title bars with FF
    "hosts/lcdproc-mos-al-202a": "no-block-in-font",
    "hosts/lcdproc-owned": "no-block-in-font",
    "i2c/full-buffer": "line-end-after-command",
    "i2c/no-flow-control": "wrong-interface",
    "keypad/factory-codes": "saves-unpaced",
    "memory/locks": "saves-unpaced",
    "owned/newer-vfd": "other-model",
}


def test_no_other_scenario_or_real_host_gets_a_hint():
    left_out = ["hints", "warnings", *os.environ.get("LEFT_OUT_SCENARIOS", "").split()]
    shutil.copytree(ROOT / "scenarios", "s", ignore=shutil.ignore_patterns(*left_out))
    for path in Path("s").rglob("*.scn"):
        earned = EARNED.get(str(path.relative_to("s").with_suffix("")), "")
        path.write_text(f"{path.read_text()}\nexpect no hints {earned and 'except'} {earned}")
    done = orbemu("test", "s")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    "sent, said, unsaid",
    [
        (b"\xfe\x21", "a graphic or newer one may", "No model has it"),
        (b"\xfe\x82", "set backlight colour", "decimal"),
        (b"\xfe\x88", "Was decimal 88 written as hex?", "Leave it out"),
    ],
)
def test_an_unknown_command_gets_no_misleading_guess(sent, said, unsaid):
    message = orbemu("replay", "-", input=sent).stderr.decode()
    assert said in message and unsaid not in message


def test_a_refused_address_names_the_fix():
    Path("a.scn").write_text("model LCD4041 --jumper i2c\ni2c write 0x5C 65\nexpect no warnings")
    assert "--set i2c_address=0x5C" in orbemu("test", "a.scn").stdout
