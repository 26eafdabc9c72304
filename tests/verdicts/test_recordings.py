"""A recording passes with the host that it was made from, and fails when that host is broken."""

import os
import sys
from pathlib import Path

import pytest

from harness import orbemu
from test_rules import PRELUDE

# The host, what a person does, and what the recording must say.
CASES = {
    "a key that changes nothing": (
        """open_until = 0
show("")
while True:
    if key(0.1) and BROKEN: open_until = monotonic() + 0.5
    put(1, 1, "Open" if monotonic() < open_until else "Shut"); put(1, 2, f"{monotonic():.1f} s")""",
        ['expect text "Shut"', "wait 600ms", "press A", "wait 800ms"],
        'expect rows "Shut" matches "^[0-9]+\\.[0-9] s$" for ',
    ),
    "a relay that a key leaves alone": (
        "show('Shut'); relay(0); key(); relay(BROKEN); sleep(600)",
        ['expect text "Shut"', "press A", "wait 600ms"],
        " and gpo 1 off for ",
    ),
    "a door that opens and shuts again": (
        """show("Locked"); relay(0); key()
if BROKEN: relay(1); show("Open"); sleep(0.5); relay(0); show("Locked")
sleep(600)""",
        ['expect text "Locked"', "press A", "wait 1s"],
        'press A\n\nexpect rows "Locked" "" and gpo 1 off for ',
    ),
    "a total that depends on when the key came": (
        """laps = 0
show("Running"); put(1, 2, "Laps 0/200")
while not key(0.5): laps += 1; put(6, 2, str(laps))
show(f"Total {laps + BROKEN}"); sleep(600)""",
        ['expect text "Laps 4" within 9s', "wait 200ms", "press A", 'expect text "Total"'],
        '[0-9]/200$"',
    ),
    "a screen that stops blinking": (
        """show("Tank"); is_on = blinks = True
while True:
    put(1, 2, "EMPTY" if is_on and blinks else "     "); is_on = not is_on
    blinks = blinks and not (key(0.4) and not BROKEN) or (not blinks and key(0.4) and False)""",
        ['expect text "EMPTY"', "wait 2200ms", "press A", "wait 1500ms"],
        'expect rows "Tank" "" for ',
    ),
    "a light that stops blinking": (
        """show("Tank"); is_on = True
while BROKEN | (not key(0.3)): is_on = not is_on; send("\\xfeB\\0" if is_on else "\\xfeF")
send("\\xfeB\\0"); sleep(600)""",
        ['expect text "Tank"', "wait 2s", "press A", "wait 1500ms"],
        "expect light on for ",
    ),
    "a short pulse": (
        "show('Go'); key(); show('Hit'); relay(not BROKEN); sleep(0.03); relay(0); sleep(600)",
        ['expect text "Go"', "press A", 'expect text "Hit"', "wait 300ms"],
        "expect gpo 1 on\nexpect gpo 1 off\n",
    ),
    "a slow answer": (
        "show('Ask'); key(); sleep(0.75); BROKEN or show('Told'); sleep(600)",
        ['expect text "Ask"', "press A", 'expect text "Told"'],
        'expect row 1 "Told" within',
    ),
}


def record(start, model, host, steps):
    Path("host.py").write_text(PRELUDE + host)
    emulator = start("--model", model, "--record", "a.scn", host=[sys.executable, "host.py"])
    for step in steps:
        emulator.step(step)
    emulator.stop()
    text = Path("a.scn").read_text()
    correct = orbemu("test", "a.scn")
    assert correct.returncode == 0, correct.stdout + text
    assert orbemu("test", "a.scn", env={**os.environ, "BROKEN": "1"}).returncode == 1, text
    return text


@pytest.mark.parametrize("name", CASES)
def test_a_recording_catches_the_broken_host(start, name):
    host, steps, line = CASES[name]
    assert line in record(start, "LK202-25", host, steps)


def test_a_tap_is_one_press_and_leds_go_by_their_colour(start):
    host = (
        "show('Go'); key(); send('\\xfeW\\2' if BROKEN else '\\xfeW\\1'); show('Hit'); sleep(600)"
    )
    steps = 'expect text "Go"', "hold Up", 'expect reply "B"', "release Up", 'expect text "Hit"'
    text = record(start, "LK204-7T-1U", host, steps)
    assert "\npress Up\n" in text and "hold" not in text and "expect led 1 red\n" in text


def test_a_recordings_last_line_makes_a_golden_film(start):
    host, steps, _ = CASES["a slow answer"]
    text = record(start, "LK202-25", host, steps)
    Path("a.scn").write_text(text.replace("\n# expect film", "\nexpect film"))
    assert "created a.film" in orbemu("test", "--update", "a.scn").stdout
