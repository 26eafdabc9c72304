"""Stopping inside a scenario: --debug, debuggers, and the clock that stands for them."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness import PATIENCE, compile_c, orbemu, until

COUNTER = """import os, select
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
count = 0
while True:
    os.write(port, b"\\fCount %d" % count)
    key = os.read(port, 1)
    if key == b"B":
        breakpoint()
    count += 1
"""
SCENARIO = f"""model LK202-25
spawn {sys.executable} -S host.py
expect text "Count 0"
press A

press KEY
expect text "Count 2" within 100ms
"""


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)


def debug(place, typed, key="A", scenario=SCENARIO):
    Path("host.py").write_text(COUNTER)
    Path("a.scn").write_text(scenario.replace("KEY", key))
    return orbemu("test", "--debug", place, input=typed)


class Terminal:
    def __init__(self, *command):
        self.pid, self.fd = pty.fork()
        if self.pid == 0:
            os.execvpe(command[0], command, {**os.environ, "TERM": "xterm"})
        self.unread = b""

    def until(self, pattern):
        """Returns the match, and passes over all that came before its end."""
        while not (match := re.search(pattern.encode(), self.unread)):
            assert select.select([self.fd], [], [], PATIENCE)[0], self.unread
            self.unread += os.read(self.fd, 4096)
        self.unread = self.unread[match.end() :]
        return match

    def answer(self, prompt, text):
        self.until(re.escape(prompt))
        os.write(self.fd, text.encode() + b"\r")

    def status(self):
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


def test_steps_are_tried_before_a_line_and_their_failures_are_not_the_scenarios():
    typed = 'expect text "No" within 1ms\npres A\nexpect text "Count 0"\nstate\nnext\ncontinue\n'
    result = debug("a.scn:4", typed)
    assert result.returncode == 0, result.stdout
    assert re.findall(r"Stopped before a.scn:(\d)", result.stdout) == ["4", "6"]
    for part in "gdb -p ", "FAIL\n", 'did you mean "press"', "\nok\n", '"rows":', "|Count 1 ":
        assert part in result.stdout


def test_it_stops_at_a_failure_which_stays_one():
    result = debug(
        "a.scn", 'press A\nexpect text "Count 3"\ncontinue\n', scenario=SCENARIO + "expect gpo 1 on"
    )
    assert result.returncode == 1 and result.stdout.count("the last screens") == 1
    assert re.search(r"FAIL  a.scn:8.*Stopped at the failure.*Count 3.*\nok\n", result.stdout, re.S)


def test_quitting_is_no_pass_and_the_end_of_the_input_runs_on():
    result = debug("a.scn:5", "quit\n")
    assert result.returncode == 1 and "a.scn:6: the run was ended before" in result.stdout
    assert debug("a.scn:5", "").returncode == 0


@pytest.mark.parametrize(
    "place, scenario, cause",
    [
        ("a.scn:99", SCENARIO, "the last step is on line 7"),
        ("a.scn", "model LK202-25,VK202-25\npress A", "one run, and there are 2"),
        ("b.scn:3", SCENARIO, "b.scn"),
    ],
)
def test_mistakes_are_named(place, scenario, cause):
    result = debug(place, "", scenario=scenario)
    assert result.returncode == 2 and cause in result.stdout + result.stderr


def test_pdb_through_a_pipe():
    result = debug("a.scn", "p 6 * 7 + count\nc\n", key="B")
    assert result.returncode == 0 and "\n43\n" in result.stdout, result.stdout
    assert "`orbemu test --debug` gives it your terminal" in orbemu("test", "a.scn").stdout


def test_pdb_and_the_history_on_a_terminal():
    debug("a.scn", "")
    Path("a.scn").write_text(SCENARIO.replace("KEY", "B").replace("Count 2", "Count 4"))
    terminal = Terminal("orbemu", "test", "--debug", "a.scn:4")
    terminal.answer("(orbemu) ", "ress A\x01p")  # Ctrl-A goes to the line's start
    terminal.until("Count 1")
    terminal.answer("(orbemu) ", "\x1b[A")
    terminal.until("Count 2")
    terminal.answer("(orbemu) ", "continue")
    terminal.answer("(Pdb) ", "p os.isatty(0), count")
    terminal.until(r"\(True, 3\)")
    terminal.answer("(Pdb) ", "c")
    terminal.until("1 passed")
    assert terminal.status() == 0


def test_a_scenario_that_types_keeps_the_hosts_input():
    scenario = 'spawn sh -c "read line; echo got $line"\ntype "this\\n"\nexpect output "got this"'
    assert debug("a.scn", "not this\n", scenario=scenario).returncode == 0


POLLS = r"""#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int count;
void on_key(int port) { usleep(50000); dprintf(port, "\fCount %d", ++count); }
int main(void) {
    int port = open(getenv("ORBEMU_PORT"), O_RDWR | O_NONBLOCK);
    dprintf(port, "\fCount 0");
    for (char key; ; usleep(10000)) if (read(port, &key, 1) == 1) on_key(port);
}"""


def test_the_clock_stands_at_the_prompt_and_at_a_breakpoint_in_gdb():
    """A time-out of 100 ms at the fast pace would otherwise be over long before gdb has started."""
    compile_c(POLLS, "-g")
    Path("a.scn").write_text(
        'pace fast\nspawn ./host\nexpect text "Count 0"\npress A\n'
        'expect text "Count 42" within 100ms'
    )
    ours = Terminal("orbemu", "test", "--debug", "a.scn:4")
    command = ours.until(r"(gdb -p \d+)\s").group(1).decode()
    time = ours.until(r"at [\d.]+ s").group().decode()
    gdb = Terminal(*command.split(), "-nx", "-q", "-iex", "set debuginfod enabled off")
    gdb.answer("(gdb) ", "break on_key")
    gdb.answer("(gdb) ", "continue")
    gdb.until("Continuing")
    ours.answer("(orbemu) ", "screen")
    ours.until(time)
    ours.answer("(orbemu) ", "continue")
    gdb.until("Breakpoint 1, ")
    ours.until("is stopped, so the clock stands")
    gdb.answer("(gdb) ", "set var count = 41")
    gdb.answer("(gdb) ", "detach")
    ours.until("1 passed")
    gdb.answer("(gdb) ", "quit")
    assert ours.status() == 0 and gdb.status() == 0


def test_quitting_does_not_wait_for_a_debugger():
    Path("a.scn").write_text("spawn sleep 999\npress A")
    ours = Terminal("orbemu", "test", "--debug", "a.scn:2")
    command = ours.until(r"(gdb -p \d+)\s").group(1).decode()
    gdb = Terminal(*command.split(), "-nx", "-q", "-iex", "set debuginfod enabled off")
    gdb.until(r"\(gdb\) ")
    ours.answer("(orbemu) ", "quit")
    ours.until("1 failed")
    assert ours.status() == 1
    os.kill(gdb.pid, signal.SIGKILL)
    gdb.status()


def test_a_rule_that_was_typed_is_named_when_it_breaks():
    assert re.search(
        'FAIL  a.scn:4: always no text "1"', debug("a.scn:4", 'always no text "1"\n').stdout
    )
    assert "FILE:LINE needs --debug" in orbemu("test", "a.scn:4").stderr


STOPS_ITSELF = 'pace fast\nspawn sh -c "echo $$ > pid; kill -STOP $$; printf Up > $ORBEMU_PORT"\n'
STOPS_ITSELF += 'expect text "Up" within 100ms'


def test_the_clock_stands_for_a_stopped_host_without_debug_too():
    Path("a.scn").write_text(STOPS_ITSELF)
    with subprocess.Popen(["orbemu", "test", "a.scn"], stdout=subprocess.PIPE) as runner:
        pid = int(until(lambda: Path("pid").exists() and Path("pid").read_text()))
        until(lambda: ") T " in Path(f"/proc/{pid}/stat").read_text())
        Path("b.scn").write_text("pace fast\nspawn sleep 9\nexpect exit 0 within 10s")
        assert orbemu("test", "--repeat", 5, "b.scn").returncode == 0  # far more than it had to do
        os.kill(pid, signal.SIGCONT)
        runner.communicate(timeout=PATIENCE)
    assert runner.returncode == 0


def test_after_a_minute_the_stopped_host_is_named():
    Path("a.scn").write_text(STOPS_ITSELF)
    result = subprocess.run(
        ["orbemu", "test", "a.scn"], capture_output=True, text=True, timeout=60 + PATIENCE
    )
    assert result.returncode == 1 and "which is stopped, by a debugger" in result.stdout


@pytest.mark.parametrize("stop", ["signal STOP", 'exec sh -c "kill -STOP $(cat pid)"'])
def test_the_clock_runs_on_when_the_scenario_itself_stops_the_host(stop):
    host = 'sh -c "echo $$ > pid; exec sleep 5"'
    Path("a.scn").write_text(
        f"pace fast\nspawn {host}\n{stop}\nwait 1h\nsignal CONT\nexpect exit 0"
    )
    assert orbemu("test", "a.scn").returncode == 0


@pytest.mark.parametrize("send", ["os.kill", "os.killpg"])
def test_the_clock_runs_on_when_the_host_pauses_its_own_child(send):
    Path("host.py").write_text(
        "import os, signal, subprocess, time\n"
        "child = subprocess.Popen(['sleep', '5'], start_new_session=True)\n"
        f"time.sleep(1); {send}(child.pid, signal.SIGSTOP); time.sleep(60)\n"
        f"assert child.poll() is None; {send}(child.pid, signal.SIGCONT); assert not child.wait()"
    )
    Path("a.scn").write_text(
        f"pace fast\nspawn {sys.executable} -S host.py\nexpect exit 0 within 2min"
    )
    assert orbemu("test", "a.scn").returncode == 0


def test_a_host_that_dies_of_a_typed_step_is_told_of_at_once():
    scenario = 'spawn sh -c "head -c 1 $ORBEMU_PORT > /dev/null; exit 3"\nwait 1ms\npress B'
    result = debug("a.scn:3", "press A\ncontinue\n", scenario=scenario)
    assert re.search("The host has ended, with status 3.*FAIL", result.stdout, re.S), result.stdout
    assert "before the first `press`" not in result.stdout


# Long runs


def test_a_terminal_shows_a_slow_scenario_and_an_interrupt_says_where_it_was():
    Path("a.scn").write_text("press A")
    Path("b.scn").write_text("spawn sleep 9999\nwait 1h")
    terminal = Terminal("orbemu", "test", ".")
    terminal.until(r"1 of 2 done; b.scn at \d+\.\d+ s, line 2: wait 1h")
    os.write(terminal.fd, b"\x03")
    terminal.until(r"b.scn had come to \d+\.\d+ s, in line 2: wait 1h")
    assert terminal.status() == -signal.SIGINT


def test_a_terminal_is_shown_the_progress_of_explore():
    """The line is drawn from time to time, so the walk must go on until it has been seen."""
    Path("a.scn").write_text("spawn sleep 9999\nexplore 1000000")
    terminal = Terminal("orbemu", "test", "a.scn")
    progress = r"(\d+) of 1000000 moves"
    first = int(terminal.until(progress).group(1))
    until(lambda: int(terminal.until(progress).group(1)) > first)
    os.write(terminal.fd, b"\x03")
    terminal.until("interrupted")
    assert terminal.status() == -signal.SIGINT


def test_the_slowest_are_named_on_a_terminal_alone():
    Path("a.scn").write_text("press A")
    Path("b.scn").write_text("spawn sleep 9999\nwait 1100ms")
    terminal = Terminal("orbemu", "test", ".")
    terminal.until(r"slowest: +[\d.]+ s +b.scn")
    assert terminal.status() == 0
    assert orbemu("test", ".").stdout == "ok    a.scn\nok    b.scn\n2 passed, 0 failed\n"


@pytest.mark.parametrize("option", ["-x", "--fail-fast"])
def test_fail_fast_starts_nothing_more(option):
    for name, step in ("a", "press A"), ("b", "expect gpo 1 on"), ("c", "exec touch ran"):
        Path(f"{name}.scn").write_text(step)
    result = orbemu("test", "-j1", option, "--junit", "report.xml", ".")
    assert result.returncode == 1 and not Path("ran").exists()
    assert result.stdout.endswith("first failure, with 1 not run\n1 passed, 1 failed\n")


# What newcomers write


@pytest.mark.parametrize(
    "steps, date",
    [
        ("clock 2028-02-28 12:00:00\nadvance 1d", "29 12:00:00"),
        ("clock 2028-02-28 12:00 frozen\nadvance 1h30min", "28 13:30:00"),
        ("clock 2028-02-28T12:00\nadvance 5 s", "28 12:00:05"),
    ],
)
def test_dates_and_durations(steps, date):
    Path("a.scn").write_text(f'{steps}\nspawn date "+%d %T"\nexpect output "{date}"')
    assert orbemu("test", "a.scn").returncode == 0


@pytest.mark.parametrize(
    "steps, status, words",
    [
        ("wait 5", 2, "is not a duration"),
        ("wait 30min1h", 2, "is not a duration"),
        ("wait 367d", 2, "limit of a year"),
        ('expect line 1 "Hi"', 2, 'did you mean "row"'),
        ("press Enter", 2, "--keys Enter="),
        ("service sleep 9\n" * 17, 2, "a.scn:17:1: a scenario may have 16 services"),
        ("env TZ=Europe/Berln\nexec true", 0, 'no time zone "Europe/Berln"'),
        ("env TZ=CET-1CEST,M3.5.0,M10.5.0/3\nexec true", 0, "a.scn\n1 passed"),
        ("model LK202-25 --eeprom odd.json\npress A", 2, "\\u0000 in it"),
    ],
)
def test_messages(steps, status, words):
    Path("odd.json").write_text('{"model": "\\u0000"}')
    Path("a.scn").write_text(steps)
    result = orbemu("test", "a.scn")
    assert result.returncode == status and words in result.stdout, result.stdout
