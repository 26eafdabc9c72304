"""The rules of "What counts as seen" with live hosts, each in a correct and a broken form.

tests/unit/test_rules.c has the rules themselves. These show that real hosts give it the right film.
A case is a host, its steps, and what the report says when BROKEN is true. MATRIX_RUNS repeats them.
"""

import os
import re
import sys
from pathlib import Path

import pytest

from harness import orbemu

pytestmark = pytest.mark.usefixtures("load")
RUNS = int(os.environ.get("MATRIX_RUNS", 1))

PRELUDE = """import os, select, signal, socket, sys, threading, time
from time import monotonic, sleep
BROKEN = "BROKEN" in os.environ
if "ORBEMU_TCP" in os.environ:
    connection = socket.create_connection(("127.0.0.1", int(os.environ["ORBEMU_TCP"])))
    port = connection.fileno()
else:
    port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR | os.O_NOCTTY)
def send(text): os.write(port, text.encode("latin-1"))
def show(text): send("\\xfeX" + text)
def put(column, row, text): send("\\xfeG" + chr(column) + chr(row) + text)
def key(seconds=None): return select.select([port], [], [], seconds)[0] and os.read(port, 1)
def relay(on): send("\\xfeW\\1" if on else "\\xfeV\\1")
"""
OLD = "this was already there before"
LEVEL = """level = 4
show("Level 4")
while True:
    {wait}
    level = level + 1 if BROKEN else min(level + 1, 5)
    show(f"Level {{level}}")"""
UP_TWICE = 'press A\nexpect row 1 "Level 5"\npress A\nexpect row 1 "Level 5"'

CASES = {
    "old-screen-late-answer": (LEVEL.format(wait="key(); sleep(0.2)"), UP_TWICE, OLD + " the key"),
    "old-screen-slow-poll": (
        LEVEL.format(wait="sleep(0.9)\n    if not key(0): continue"),
        UP_TWICE,
        OLD,
    ),
    "old-screen-over-tcp": (
        LEVEL.format(wait="sleep(0.9)\n    if not key(0): continue"),
        "--tcp 0\n" + UP_TWICE,
        OLD,
    ),
    "old-screen-polled-keypad": (
        "send('\\xfeO')\n"
        + LEVEL.format(wait="sleep(0.9); send('\\xfe&')\n    if key() == b'\\0': continue"),
        UP_TWICE,
        OLD,
    ),
    "old-screen-not-yet-judged": (
        LEVEL.format(wait="key()\n    if level == 5: sleep(0.1)"),
        'press A\npress A\nexpect row 1 "Level 5"',
        OLD,
    ),
    "old-screen-after-input": (
        LEVEL.format(wait="sleep(0.9); input()"),
        'type "a\\n"\nexpect row 1 "Level 5"\ntype "a\\n"\nexpect row 1 "Level 5"',
        OLD + " the input",
    ),
    "old-screen-after-signal": (
        "signal.signal(signal.SIGHUP, lambda *_: 0)\n"
        + LEVEL.format(wait="signal.pause(); sleep(0.1)"),
        'signal HUP\nexpect row 1 "Level 5"\nsignal HUP\nexpect row 1 "Level 5"',
        OLD + " the signal",
    ),
    "old-screen-after-restart": (
        """path = os.environ["ORBEMU_TMP"] + "/seen"
sleep(0.8)
show("Fresh" if BROKEN and os.path.exists(path) else "Kept"); open(path, "w"); sleep(600)""",
        'expect text "Kept"\nstop\n{spawn}\nexpect text "Kept"',
        OLD + " the host started",
    ),
    "old-screen-after-advance": (
        """show("Awake"); sleep(60 if BROKEN else 600)
for part in "\\xfeT", "\\xfeK", "\\xfeX", "Asleep": send(part); sleep(0.015)
sleep(600)""",
        'expect text "Awake"\nadvance 9min\nexpect text "Awake"\n'
        'advance 1min\nexpect text "Asleep"',
        OLD + " `advance`",
    ),
    "key-is-read-before-a-jump": (
        """show("Home")
while not key(0): sleep(0.3)
show("Menu"); sleep(10 if not BROKEN else 30); show("Home"); sleep(600)""",
        'press A\nadvance 20s\nexpect text "Home"\nexpect received "Menu" 254 88 "Home"',
        "Menu",
    ),
    "old-row-goes-with-its-page": (
        """show("Title"); key(); put(1, 2, "Saved"); sleep(0.15)
show("Other") if not BROKEN else put(1, 1, "Wrong"); sleep(600)""",
        'press A\nexpect row 2 "Saved"\nexpect row 1 "Title"',
        OLD,
    ),
    "on-the-way-through-keys": (
        LEVEL.replace("min(level + 1, 5)", "min(level + 1, 6)").format(wait="sleep(0.05); key()"),
        'press A A A A\nexpect row 1 "Level 6"',
        "while keys were still unread",
    ),
    "painted-just-before-the-last-key": (
        """key(); show("One"); BROKEN and show("Two"); key(); BROKEN or show("Two")
sleep(0.1); BROKEN and show("Three"); sleep(600)""",
        'press A A\nexpect row 1 "Two"',
        "while keys were still unread",
    ),
    "old-output": (
        "show('Shut'); key(); sleep(0.1); relay(BROKEN); sleep(600)",
        "press A\nexpect gpo 1 off",
        OLD,
    ),
    "old-state": (
        "show('Hi'); key(); sleep(0.1); send('\\xfe\\1' * BROKEN); sleep(600)",
        "press A\nexpect no warnings",
        "unknown-command",
    ),
    "during-a-helper": (
        "show('Up'); sleep(0.1); show('Busy' * (not BROKEN)); sleep(0.1); show('Up'); sleep(600)",
        'exec sleep 1\nexpect text "Busy"',
        "the text is on no row",
    ),
    "for-never-starts-again": (
        "show('Ok'); key(); put(1, 2, 'Fault' * BROKEN); sleep(0.7); show('Ok'); sleep(600)",
        'press A\nexpect no text "Fault" for 1s',
        "`for` never starts again",
    ),
    "changed-cells": (
        """shown = ""
show("")
for tenths in [17, 18, 19, 29 if BROKEN else 20, 21]:
    text = str(tenths / 10)
    for at, cell in enumerate(text):
        if shown[at : at + 1] != cell: put(at + 1, 1, cell)
    shown = text; sleep(0.02)
sleep(600)""",
        'expect text "1.8"\nexpect text "2.1"\nexpect never text "2.9"',
        "the first screen that had it",
    ),
    "erased-row": (
        """show("Copying"); put(1, 2, "Wait"); key(); BROKEN and show("")
for done in range(1, 15):
    put(1, 1, f"Copying {done}"); BROKEN and put(done, 2, "."); sleep(0.02)
sleep(600)""",
        'press A\nexpect rows "Copying 7" "Wait"',
        "row 2 differs",
    ),
    "half-painted": (
        "show('Ab'); sleep(0.02 if BROKEN else 0.025); send('c'); sleep(600)",
        'expect row 1 "Ab"',
        "on a half-painted screen",
    ),
    "came-together": (
        "show('Ab'); BROKEN or sleep(0.02); show('Cd'); sleep(600)",
        'expect row 1 "Ab"',
        "in the midst of bytes that came together",
    ),
    "too-brief": (
        "show('Ab'); sleep(0.005 if BROKEN else 0.011); show('Cd'); sleep(600)",
        'expect row 1 "Ab"',
        "replaced it after 5 ms",
    ),
    "out-of-order": (
        "for text in ('B', 'A') if BROKEN else ('A', 'B'): show(text); sleep(0.1)\nsleep(600)",
        'expect row 1 "A"\nexpect row 1 "B"',
        "when the step before was over",
    ),
    "pause-after-each-command": (
        """while True:
    for part in "\\xfeX", "Zone", "\\xfeG\\1\\2", "Armed": send(part); sleep(0.2 if BROKEN else 0.1)
    sleep(1)""",
        'gaps 150ms\nexpect text "Armed"\nexpect text "Zone" for 3s',
        "say so with `gaps 260ms`",
    ),
    "short-pulse": (
        "show('Go'); key(); show('Hit'); relay(1); BROKEN or sleep(0.001); relay(0); sleep(600)",
        'press A\nexpect row 1 "Hit"\nexpect gpo 1 on\nexpect gpo 1 off',
        "GPO 1 is off",
    ),
    "pulse-length-over-tcp": (
        "show('Go'); key(); show('Hit'); "
        "relay(1); sleep(0.04 if BROKEN else 0.03); relay(0); key()",
        "--tcp 0\npress A\nexpect gpo 1 on for 29ms\nexpect gpo 1 off within 3ms",
        "GPO 1 is on",
    ),
    **{
        f"pulse-while-it-{name}": (
            f"show('Go'); key(); relay(BROKEN); {work}; relay(0); sleep(600)",
            "always gpo 1 off\npress A",
            "GPO 1 is on",
        )
        for name, work in {
            "asks": "send('\\xfe7'); key()",
            "runs-a-child": "os.system('true')",
            "computes": "sum(range(10**6))",
        }.items()
    },
    **{
        f"text-during-a-pulse-that-{name}": (
            f"show('Ready'); key(); BROKEN and show('Done'); relay(1); {work}; relay(0)\n"
            "show('Done'); sleep(600)",
            'wait 1s\npress A\nexpect gpo 1 on and row 1 "Ready"',
            "row 1 differs",
        )
        for name, work in {"is-short": "sleep(0.015)", "takes-no-time": "os.system('true')"}.items()
    },
    "text-that-goes-as-the-output-comes": (
        "show('Ready'); key(); relay(1); BROKEN or sleep(0.015); show('Done'); sleep(600)",
        'wait 1s\npress A\nexpect gpo 1 on and row 1 "Ready"',
        "row 1 differs",
    ),
    "computing": (
        """show("Busy"); end = time.process_time() + (0.001 if BROKEN else 0.08)
while time.process_time() < end: pass
send("!"); sleep(600)""",
        'expect row 1 "Busy"\nexpect row 1 "Busy!"',
        "row 1 differs",
    ),
    "never-first": (
        "show('Up'); key(); show('Fault' * BROKEN); show('Down'); sleep(600)",
        'expect never text "Fault"\nexpect text "Up"\npress A\nexpect text "Down"',
        "it broke during",
    ),
    "never-last": (
        "show('Up'); key(); sleep(0.2); show('Fault' * BROKEN); sleep(600)",
        'expect text "Up"\npress A\nexpect never text "Fault"',
        "the first screen that had it",
    ),
    "always-to-the-end": (
        "show('Up'); key(); sleep(0.2); relay(BROKEN); sleep(0.001); relay(0); sleep(600)",
        "always gpo 1 off\npress A",
        "it broke after",
    ),
    "always-a-pattern": (
        "show('Up'); key(); show(f'E{7 if BROKEN else 0}'); show('Up'); sleep(600)",
        'always no text matches "E[1-9]"\npress A',
        "row 1 matches",
    ),
    "always-over-a-long-film": (
        "for n in range(5000): show('!' if BROKEN and n == 2 else str(n))\nshow('End'); sleep(600)",
        'expect text "End"\nexpect never text "!"',
        "the first screen that had it",
    ),
    "always-a-row": (
        "for n in range(600): show('?' if BROKEN and n == 500 else str(n)); sleep(1)",
        'expect row 1 "0"\nalways row 1 matches "^[0-9]+$"\nwait 9min',
        "the screen that broke it, at 500.0",
    ),
    "always-no-warnings": (
        "show('Up'); sleep(1); send('\\xfe\\1' * BROKEN + '.'); sleep(600)",
        "always no warnings\nwait 2s",
        "it broke at 1.0",
    ),
    "greeting-is-not-closest": (
        "show('Cannot load settings' if BROKEN else 'Hi'); sleep(600)",
        'expect row 1 "Hi"',
        "actual |Cannot load",
    ),
}


def write_case(name, suffix, variables):
    host, steps, _ = CASES[name]
    options, steps = steps.split("\n", 1) if steps.startswith("--") else ("", steps)
    spawn = f"spawn {variables} {sys.executable} -S {name}.py"
    Path(f"{name}.py").write_text(PRELUDE + host)
    Path(f"{name}.{suffix}.scn").write_text(
        f"model LK202-25 {options}\npace fast\nclock 2030-05-05T05:05:05\n{spawn}\n"
        + steps.replace("{spawn}", spawn)
    )


@pytest.mark.parametrize("name", CASES)
def test_the_correct_host_passes_and_the_broken_one_fails(name):
    write_case(name, "correct", "")
    write_case(name, "broken", "BROKEN=1")
    result = orbemu("test", "--repeat", RUNS, ".")
    verdicts = re.findall(r"^(ok|FAIL|ERROR) +\S+\.(correct|broken)", result.stdout, re.M)
    assert verdicts == [("FAIL", "broken")] * RUNS + [("ok", "correct")] * RUNS, result.stdout
    assert result.stdout.count(CASES[name][2]) >= RUNS, result.stdout


def test_update_waits_out_a_screen_that_has_not_changed():
    Path("a.py").write_text(PRELUDE + "show('Ask'); key(); sleep(1.5); show('Told'); sleep(600)")
    Path("a.scn").write_text(f"pace fast\nspawn {sys.executable} a.py\npress A\nexpect image a.png")
    assert orbemu("test", "--update", "a.scn").returncode == 0
    Path("b.scn").write_text('send 254 88 "Told"\nexpect image a.png')
    assert orbemu("test", "b.scn").returncode == 0
