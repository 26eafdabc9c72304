"""--record: what is recorded passes when it is run."""

import os
import random
import re
from pathlib import Path

import pytest

from harness import ROOT, orbemu, python


def recorded(name="run.scn"):
    result = orbemu("test", name)
    assert result.returncode == 0, result.stdout + Path(name).read_text()
    return Path(name).read_text()


def test_bytes_keys_and_screens_are_recorded(start):
    emulator = start("--model", "VK202-25", "--font", "japanese", "--record", "run.scn")
    fd = emulator.open()
    os.write(fd, b'\xfeXSay "\\"\x01')
    emulator.step("hold B")
    emulator.step('expect reply "B"')
    os.write(fd, b"\nB")
    emulator.step("release B")
    emulator.stop()
    assert recorded().splitlines()[1:] == [
        "model VK202-25 --font japanese",
        'send 0xFE 0x58 "Say " 34 92 34 1',
        "",
        r'expect row 1 "Say \"¥\"₁"',
        'expect row 2 ""',
        "press B",
        'send 10 "B"',
        "",
        r'expect row 1 "Say \"¥\"₁"',
        'expect row 2 "B"',
    ]


def test_the_time_that_matters_is_recorded(start):
    emulator = start("--record", "run.scn")
    for step in "send 254 'B' 1 254 '~' 0", "hold A", "advance 2min", "release A":
        emulator.step(step)
    replies = len(emulator.state()["reply"].split())
    emulator.stop()
    with open("run.scn", "a") as file:
        file.write(f"expect light off\nexpect reply 'A'*{replies}\n")
    recorded()


@pytest.mark.parametrize("timing", ["instant", "real"])
@pytest.mark.parametrize("seed", range(5))
def test_a_random_run_passes(start, timing, seed):
    chance = random.Random(seed)
    orbemu("replay", "--eeprom", "memory.json", "-", input=b"\xfe@" + b"s" * 160)
    emulator = start("--timing", timing, "--eeprom", "memory.json", "--record", "run.scn")
    fd = emulator.open()
    steps = [
        "press A",
        "hold B",
        "release B",
        "power cycle",
        "stall",
        "resume",
        "resume",
        "advance 30ms",
        "jumper i2c on",
        "i2c write 0x50 'i'*9",
        "send 254 '~' 0",
        "send 254 '@' 'z'*160",
    ]
    for _ in range(80):
        os.write(
            fd,
            bytes(
                chance.choice([0xFE, chance.randrange(256)]) for _ in range(chance.randrange(12))
            ),
        )
        emulator.step(chance.choice(steps))
    emulator.stop()
    recorded()


def test_clicking_through_a_host_gives_its_regression_test(start):
    os.mkdir("tests")
    emulator = start(
        "--model",
        "VK202-25",
        "--record",
        "tests/run.scn",
        host=[ROOT / "scenarios/menu/menu.py", "$ORBEMU_PORT"],
    )
    for row, key in (
        ("> Brightness", "R"),
        ("> Fan is off", "M"),
        ("> Fan is on", "R"),
        ("> Quit", "M"),
    ):
        emulator.step(f'expect row 2 "{row}"')
        emulator.step(f"press {key}")
    assert emulator.wait() == 0
    text = Path("tests/run.scn").read_text()
    assert "send" not in text and "spawn env -C ../ " in text
    assert 'expect row 2 "> Fan is on"' in text and "expect exit 0" in text
    assert "expect gpo 1 on" in text and "\nexpect no warnings\n" in text
    recorded("tests/run.scn")


def test_a_clock_is_not_expected_to_show_the_same_time(start):
    clock = python(
        "import os, time\nport = open('lcd', 'wb', 0)\nwhile True:\n"
        "    port.write(b'\\xfeHNow %06d.' % (time.time() * 10 % 1e6)); time.sleep(0.02)"
    )
    emulator = start("--pty", "lcd", "--record", "run.scn", host=clock)
    emulator.step('expect text "Now"')
    seen = set()
    while len(seen) < 6:
        seen.add(emulator.step("screen")["rows"][0])
    emulator.stop()
    assert 'expect row 1 matches "^Now ' + "[0-9]" * 6 + r'\.$"' in recorded()


COUNTER = python(
    """
import itertools, os, select
port = os.open(os.environ['ORBEMU_PORT'], os.O_RDWR | os.O_NOCTTY)
os.write(port, b'\\xfeX\\xfe~\\0')
count = 0
for turn in itertools.count():
    os.write(port, b'\\xfeH%c Set %d' % (b'-+|/'[turn % 4], count))
    count += select.select([port], [], [], 0.07)[0] != [] and os.read(port, 1) == b'A'
"""
)


def test_a_hold_is_counted_exactly_and_a_spinner_stays_a_pattern(start):
    emulator = start("--record", "run.scn", host=COUNTER)
    for spinner in "-+|/-+":
        emulator.step(f'expect text "{spinner} Set 0"')
    emulator.step("hold A")
    emulator.step('expect text "Set 3"')
    emulator.step("release A")
    count = emulator.state()["reply"].count("41")
    emulator.step(f'expect text "Set {count}"')
    emulator.stop()
    text = Path("run.scn").read_text()
    assert "release A" in text and f'expect row 1 matches "^. Set {count}$"' in text
    assert int(re.search(r"wait (\d+)ms", text)[1]) in range(200 * count + 240, 200 * count + 260)


def test_a_host_on_tcp_is_recorded_by_its_bytes(start):
    emulator = start("--tcp", 0, "--record", "run.scn", host=["sleep", 600])
    with emulator.connect() as host:
        host.sendall(b"\fHi")
        emulator.step('expect row 1 "Hi"')
    emulator.stop()
    assert 'send 12 "Hi"' in recorded()


def test_a_host_that_cannot_start_leaves_an_earlier_recording():
    Path("run.scn").write_text("precious")
    assert orbemu("run", "--record", "run.scn", "--", "./nowhere").returncode == 2
    assert Path("run.scn").read_text() == "precious"


def test_what_the_host_writes_during_a_long_jump_is_not_recorded(start):
    chatty = ["sh", "-c", "while :; do printf '\\rHi'; done > $ORBEMU_PORT"]
    emulator = start("--record", "run.scn", host=chatty)
    emulator.step('expect text "Hi"')
    emulator.step("advance 60000min")
    emulator.stop()
    text = Path("run.scn").read_text()
    assert "advance 60000min" in text and "\nsend" not in text


def record_painter(start, body, until):
    code = (
        "import itertools, os, time\nport = open(os.environ['ORBEMU_PORT'], 'wb', 0)\n"
        "for n in itertools.count():\n"
        f"    port.write(b'\\xfeX' + ({body}).encode()); time.sleep(0.05)"
    )
    emulator = start("--model", "VK202-25", "--record", "run.scn", host=python(code))
    emulator.step(f"expect received {until}")
    emulator.stop()
    return recorded(), emulator.log.read_text()


def test_a_marquee_is_left_out_whole_with_a_comment_and_a_warning(start):
    text, log = record_painter(
        start, "'News ' + 'Good moon, all is well so far'[n % 14:][:12]", '"News moon"'
    )
    assert "# Not checked, because it moved: row 1, columns" in text
    assert re.search(r'matches "\^News ?\.{12,}', text) and "row 1 is mostly pattern" in log


def test_a_blinking_word_is_pinned_as_it_shows(start):
    text, log = record_painter(
        start, "'Zone 4\\n' + 'ALARM' * (n % 4 < 2) + ' ' * (n > 20)", '"\\n "'
    )
    assert 'expect row 2 "ALARM"' in text and 'expect row 2 ""' not in text
    assert "matches" not in text and log == ""


def test_a_count_that_has_stopped_is_pinned_where_it_stopped(start):
    text, _ = record_painter(start, "'Done %d%%' % min(10 * n, 100) + ' ' * (n > 40)", '"% "')
    assert 'expect row 1 "Done 100%"' in text


def test_a_row_that_a_counter_has_left_is_pinned(start):
    text, _ = record_painter(
        start, "'Copy\\n%d' % n if n < 14 else 'Done' + ' ' * (n > 24)", '"Done "'
    )
    assert re.search(r'expect row 1 "Done".*\nexpect row 2 ""', text)
