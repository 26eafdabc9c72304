"""explore finds faults that are planted in the thermostat, and says how to repeat them."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import ROOT, orbemu

SAVE = "self.target, self.draft = self.draft, None"
TIME_OUT = "> MENU_SECONDS:\n            self.draft = None"
FAULTS = {
    "no upper limit": (", COLDEST), WARMEST)", ", COLDEST), 99)"),
    "no lower limit": (", COLDEST), WARMEST)", ", 0), WARMEST)"),
    "a crash at the limit": (
        "min(max(self.draft +",
        "min(max(self.draft + 0 // (self.draft - 17) +",
    ),
    "Escape loses the set point": (
        "key == BACK:\n            self.draft = None",
        "key == BACK:\n            self.draft = self.target = None",
    ),
    "the time-out forgets to leave the menu": (
        TIME_OUT,
        "> MENU_SECONDS and self.draft:\n            self.draft = ''",
    ),
    "the time-out spoils an edit": (
        TIME_OUT,
        "> MENU_SECONDS and self.draft:\n"
        "            self.target, self.draft = self.target * (self.draft == self.target), None",
    ),
    "a second save crashes": (
        'self.settings.write_text(f"{self.draft}\\n")',
        'self.settings.write_text(f"{self.draft // (not self.settings.exists())}\\n")',
    ),
    "Down on the home page crashes after a save": (
        "self.draft = self.target if key == ENTER else None",
        "assert key != DOWN or self.target == 20\n"
        "            self.draft = self.target if key == ENTER else None",
    ),
    "the light goes off with a command that does not exist": ('b"\\xfe\\x46"', 'b"\\xfe\\x01"'),
    "the relay has no number when it turns off": ('b"\\xfe\\x56\\x01"', 'b"\\xfe\\x56"'),
}


def plant(right, wrong):
    shutil.copytree(ROOT / "scenarios" / "thermostat", "t")
    source = Path("t/thermostat.py").read_text()
    assert source.count(right) == 1
    Path("t/thermostat.py").write_text(source.replace(right, wrong))


def shown_moves(report):
    return re.findall(r"^        ((?:press|wait|advance|exec|unplug|power) ?.*)", report, re.M)


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found_in_ten_moves_or_fewer(name):
    plant(*FAULTS[name])
    result = orbemu("test", "--out", "out/here", "t/explore.scn")
    assert result.returncode == 1 and 1 <= len(shown_moves(result.stdout)) <= 10, result.stdout
    again = orbemu("test", "explore.found.scn", cwd="out/here")
    assert again.returncode == 1, again.stdout
    for cause in "always row 1", "always row 2", "always no warnings", "the host died":
        assert (cause in again.stdout) == (cause in result.stdout), again.stdout
    Path("t/thermostat.py").write_text((ROOT / "scenarios/thermostat/thermostat.py").read_text())
    assert orbemu("test", "out/here/explore.found.scn").returncode == 0


KEYS = """import os
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
while key := os.read(port, 1):
    open("keys", "ab").write(key); os.write(port, b"\\f" + key)
"""


def explore(host, line, *options):
    Path("host.py").write_text(host)
    Path("keys").write_text("")
    Path("a.scn").write_text(
        f"model VK202-25,LK202-25\npace fast\nspawn {sys.executable} host.py\n{line}"
    )
    return orbemu("test", "-j1", "--filter", "LK202", *options, "a.scn")


def test_a_seed_repeats_and_repeat_counts_it_up():
    def keys_of(line, *options):
        assert "reached 4 different screens in 60 moves" in explore(KEYS, line, *options).stdout
        return Path("keys").read_text()

    first, second = keys_of("explore 60 keys A B C"), keys_of("explore 60 keys A B C seed 2")
    assert set(first) == set("ABC") and first != second
    assert keys_of("explore 60 seed 1 keys A B C", "--repeat", 2) == first + second


def test_a_host_that_does_not_repeat_itself_is_still_reported():
    host = KEYS + "    assert os.path.getsize('keys') != 20"
    result = explore(host, "explore 100", "--out", "out")
    assert result.returncode == 1 and "cannot shorten it" in result.stdout
    assert sum(move.startswith("press") for move in shown_moves(result.stdout)) == 20
    assert "--model LK202-25" in Path("out/a.found.scn").read_text()


def test_the_last_finding_is_cleared_unless_it_was_edited_and_is_never_run_unasked():
    host = KEYS + "    assert key != b'C'"
    explore(host, "explore 100", "--out", "out")
    assert "found" not in orbemu("test", "--list", ".").stdout
    explore(host, "explore 100", "--out", "out")
    assert sorted(os.listdir("out")) == ["a.found.scn", "index.html"]
    Path("out/a.found.scn").write_text("# mine now")
    explore(host, "explore 100", "--out", "out")
    assert Path("out/a.found.scn").read_text() == "# mine now" and len(os.listdir("out")) == 3


def test_shortening_keeps_to_the_failure_that_was_found():
    """This host dies if its second key is late. So one key would be a shorter way to fail."""
    Path("host.py").write_text(
        """import os, select
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
os.write(port, b"\\fReady")
for count in range(99):
    assert select.select([port], [], [], 0.2 if count == 1 else None)[0]
    os.read(port, 1)
    os.write(port, b"\\fBad" if count == 3 else b"\\f%d" % count)"""
    )
    Path("a.scn").write_text(
        f'pace fast\nspawn {sys.executable} -S host.py\nexpect text "Ready"\n'
        'always no text "Bad"\nexplore 50 keys A'
    )
    report = orbemu("test", "a.scn").stdout
    assert shown_moves(report) == ["press A"] * 4 and "the host died" not in report, report
    assert ": press A" in report and ".found.scn" not in report, "without --out there is none"


def test_a_crash_at_the_stop_is_shortened_too():
    host = "import signal\n" + KEYS
    host += "    if key == b'C': signal.signal(signal.SIGTERM, lambda *_: os.abort())"
    for ending in "", "\nwait 1s\nstop\nwait 1s":
        result = explore(host, "explore 100 keys A B C" + ending, "--out", "out")
        assert shown_moves(result.stdout) == ["press C"], result.stdout
        assert "crashed as it was being stopped" in orbemu("test", "out/a.found.scn").stdout


SHOWS_A_LIST = """import os, select
port, at = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR), 0
while True:
    disks = open(os.environ["ORBEMU_TMP"] + "/disks").read().split()
    os.write(port, b"\\f" + disks[MENDED].encode())
    if select.select([port], [], [], 0.5)[0]:
        at = (at + (os.read(port, 1) == b"B")) % len(disks)
"""


@pytest.mark.parametrize("index, status", [("at", 1), ("min(at, len(disks) - 1)", 0)])
def test_own_moves_change_the_world_from_their_own_folder(index, status):
    os.mkdir("world")
    Path("host.py").write_text(SHOWS_A_LIST.replace("MENDED", index))
    Path("world/set").write_text(
        'echo "$@" > $ORBEMU_TMP/new; mv $ORBEMU_TMP/new $ORBEMU_TMP/disks'
    )
    Path("world/moves.inc").write_text("exec sh set a b\nmove exec sh set a\nmove exec sh set a b")
    Path("a.scn").write_text(
        f"pace fast\ninclude world/moves.inc\nspawn {sys.executable} -S host.py\n"
        "explore 100 keys A B"
    )
    result = orbemu("test", "--out", "out", "a.scn")
    assert result.returncode == status, result.stdout
    if status:
        assert {"press B", "exec sh set a"} <= set(shown_moves(result.stdout))
        assert "the host died" in orbemu("test", "out/a.found.scn").stdout


def test_a_move_that_does_not_apply_does_nothing():
    moves = "move unplug\nmove plug\nmove power on\nmove send 'x'\n"
    Path("a.scn").write_text(f"model LK202-24-USB\n{moves}explore 300 keys A")
    assert "in 300 moves" in orbemu("test", "a.scn").stdout


def test_a_move_may_need_what_another_takes_away():
    rom = "2801000000000029"
    moves = f"onewire add ds18b20 {rom}\nmove onewire remove {rom}\nmove onewire set {rom} 30\n"
    Path("a.scn").write_text(f"model LK202-24-USB\n{moves}explore 100 keys A")
    assert "in 100 moves" in orbemu("test", "a.scn").stdout


@pytest.mark.parametrize("cut", ["unplug", "Power  OFF # a comment", "stall"])
def test_a_move_that_cuts_the_host_off_is_undone(cut):
    ending = 'send 254 88 "Back"\nexpect text "Back" and power on\nstate'
    Path("a.scn").write_text(f"model LK202-25\nmove {cut}\nexplore 30 keys A\n{ending}")
    result = orbemu("test", "--repeat", 10, "a.scn")
    assert result.returncode == 0 and result.stdout.count('"plugged":true') == 10, result.stdout


def test_keys_reach_the_host_again_after_the_power_was_cut():
    host = KEYS + "    count = globals().get('count', 0) + 1; assert count < 20"
    result = explore(host, "move power off\nexplore 500 keys A")
    assert "the host died" in result.stdout, result.stdout


def test_a_failure_without_the_moves_is_said_to_be_so_and_names_no_comment():
    host = "import signal\nsignal.signal(signal.SIGTERM, lambda *_: os.abort())\n" + KEYS
    result = explore(host, "explore 10 keys A\n# The end.\n", "--out", "out")
    assert "without any of its moves" in result.stdout and ": explore 10" in result.stdout
    assert "# The" not in orbemu("test", "out/a.found.scn").stdout


@pytest.mark.parametrize(
    "move", ["", 'expect text "x"', "explore 5", "spawn true", "move plug", "pres A"]
)
def test_what_cannot_be_a_move_is_refused(move):
    Path("a.scn").write_text(f"move {move}\nexplore 5")
    result = orbemu("test", "a.scn")
    assert result.returncode == 2 and "a.scn:1:" in result.stdout


def test_a_key_that_only_passed_time_becomes_a_pause():
    host = """import os, select
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
for turn in range(4):
    os.write(port, b"\\f%d" % turn)
    select.select([port], [], [], 0.9)[0] and os.read(port, 1)
exit(1)"""
    report = explore(host, "explore 100 keys A").stdout
    assert shown_moves(report) and not any("press" in move for move in shown_moves(report)), report


@pytest.mark.parametrize(
    "menu", ["last-of-times", "last-of-names", "upper-limit", "lower-limit", "beside-a-clock"]
)
def test_deep_faults_are_reached_with_four_seeds_in_five(menu):
    Path("a.scn").write_text(
        "model LK204-7T-1U\npace fast\nclock 2026-01-01T12:00:00\n"
        f"spawn {sys.executable} -S {ROOT}/tests/bench/menus.py {menu}\n"
        'expect text "Main"\nexplore 1000'
    )
    report = orbemu("test", "--repeat", 10, "a.scn").stdout
    assert report.count("the host ended by itself") >= 8, report


def test_lcdd_is_explored_while_a_client_comes_and_goes():
    """Whether this LCDd crashes is its own affair. If it does, the moves are few and repeat."""
    result = orbemu("test", "--out", "out", ROOT / "scenarios/hosts/lcdproc-leaving-client.inc")
    if result.returncode == 0:
        assert "in 3000 moves" in result.stdout
        return
    moves = shown_moves(result.stdout)
    assert len(moves) <= 20 and any("USR1" in move for move in moves), result.stdout
    assert "killed by signal" in orbemu("test", *Path("out").glob("*.found.scn")).stdout
