"""Hosts with every habit of painting: no broken one passes and no correct one fails, under load.

Each run draws its own hosts. MATRIX_RUNS sets the number of runs.
"""

import itertools
import os
import random
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import Emulator, orbemu

pytestmark = pytest.mark.usefixtures("load")
PAINTER = [sys.executable, "-S", str(Path(__file__).with_name("painter.py"))]
WRITING = [("whole", 0), *itertools.product(["parts", "bytes"], [0, 2, 20])]
RUNS = range(int(os.environ.get("MATRIX_RUNS", 1)))


def draw_hosts(run, count, second_rows):
    """Every value of every habit comes up, in a different company each run."""
    chance = random.Random(run)
    habits = [
        ["command", "formfeed", "spaces", "none", "changes"],
        WRITING,
        [1, 5, 20, 50],
        second_rows,
        ["instant", "real"],
    ]
    columns = [chance.sample((values * count)[:count], count) for values in habits]
    # Changed cells are told from a half-painted screen only by the pause after them.
    return sorted(
        {
            (clear, *writing, *rest) if clear != "changes" else (clear, "parts", 0, 20, *rest[1:])
            for clear, writing, *rest in zip(*columns)
        }
    )


def name_of(host):
    return "-".join(map(str, host))


def write_scenario(host, name, fault, steps):
    command = " ".join(map(str, [*PAINTER, *host[:-1]]))
    Path(f"{name_of(host)}.{name}.scn").write_text(
        f"model VK202-25 --timing {host[-1]}\npace fast\n"
        f"spawn env FAULT={fault} {command}\n{steps}\n"
    )


def failing_lines(result):
    return dict(re.findall(r"^(?:FAIL |ERROR) (\S+?):(\d+)", result.stdout, re.M))


ALARM = 'expect row 1 "ALARM 2" within 30s\n'
CORRECT = """expect rows "Splash" "v2.1"
expect row 1 "ALARM 2" for 500ms within 30s
expect image alarm.png mask 1 2 20 1
{settle}
press A
expect no text "ALARM" within 30s
expect row 1 "All is well"
expect row 2 matches "^(Zone 4|Count [0-9]+|At [0-9:]{{8}})$"
expect received "i"
expect never text "ERROR"
expect no warnings"""
# Each must fail at its last line.
BROKEN = {
    "absence": ("deaf", ALARM + 'press A\nexpect no text "ALARM" within 1.5s'),
    "blank-row": ("deaf", ALARM + 'press A\nexpect row 2 "" within 1.5s'),
    "half-painted": ("", 'expect row 1 "Splash" within 30s\nexpect row 1 "ALARM" within 2.5s'),
    "old-screen": ("", ALARM + 'press A\nexpect row 1 "ALARM 2" within 3s'),
    "always": ("flash", ALARM + 'always no text "ERROR"'),
    "break": ("", ALARM + 'press A\nexpect text "ALARM" for 30s'),
    "flash": ("flash", ALARM + 'press A\nexpect text "well" within 30s\nexpect never text "ERROR"'),
}


@pytest.mark.parametrize("run", RUNS)
def test_no_false_pass_and_no_false_failure(run):
    Path("golden").write_text("model VK202-25\nsend 254 'T' 12 \"ALARM 2\"\nscreenshot alarm.png")
    assert orbemu("test", "golden").returncode == 0
    must_fail = {}
    for host in draw_hosts(run, 21, ["still", "counter", "clock"]):
        write_scenario(host, "correct", "", CORRECT.format(settle="settle" * ("still" in host)))
        for name, (fault, steps) in BROKEN.items():
            write_scenario(host, name, fault, steps + "\npress A" * (name == "always"))
            must_fail[f"{name_of(host)}.{name}.scn"] = str(steps.count("\n") + 4)
    result = orbemu("test", "-j8", ".")
    failed = failing_lines(result)
    wrong = {name for name, _ in failed.items() ^ must_fail.items()}
    reports = re.split(r"^(?=\S)", result.stdout, flags=re.M)
    assert not wrong, "".join(each for each in reports if any(name in each for name in wrong))


def record(folder, host):
    name = name_of(host)
    options = "--model", "VK202-25", "--timing", host[-1], "--record", f"{name}.scn"
    emulator = Emulator(folder, name, *options, host=[*PAINTER, *host[:-1]])
    try:
        emulator.step('expect row 1 "ALARM 2"')
        shown = set()
        while len(shown) < (1 if "still" in host else 4):
            shown.add(emulator.step("screen")["rows"][1])
            emulator.step("wait 20ms")
        emulator.step("press A")
        emulator.step('expect row 1 "All is well"')
    finally:
        emulator.stop()


@pytest.mark.parametrize("run", RUNS)
def test_recordings_pass_and_catch_one_wrong_character(run, tmp_path):
    hosts = draw_hosts(run, 8, ["still", "counter", "clock", "marquee"])
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda host: record(tmp_path, host), hosts))
    texts = {path.name: path.read_text() for path in Path().glob("*.scn")}
    result = orbemu("test", "-j8", ".")
    assert not failing_lines(result), [result.stdout, *map(texts.get, failing_lines(result))]
    for fault, text in ("splash", "Splash"), ("alarm", "ALARM 2"), ("answer", "All is well"):
        result = orbemu("test", "-j8", ".", env={**os.environ, "FAULT": fault})
        assert result.stdout.count(f'expect row 1 "{text}"') == len(hosts), (result.stdout, texts)
