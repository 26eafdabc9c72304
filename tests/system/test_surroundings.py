"""What shells, containers and CI servers expect of a program."""

import json
import os
import pty
import select
import signal
import subprocess
import termios
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT, orbemu, until

NOBODY = 65534


class Terminal:
    """A bash with job control, as a person has it."""

    def __init__(self, script):
        self.pid, self.fd = pty.fork()
        if self.pid == 0:
            os.execvp("bash", ["bash", "--norc", *script])
        self.seen = b""

    def wait_for(self, text):
        while text not in self.seen:
            assert select.select([self.fd], [], [], PATIENCE)[0], self.seen
            self.seen += os.read(self.fd, 4096)

    def status(self):
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


@pytest.mark.parametrize(
    "command",
    [
        "run --view none -- sh -c 'touch up; exec sleep 600'",
        "run --view none -- sh -c 'touch up; exec sleep 600' </dev/null",
        "test a.scn",
    ],
)
def test_ctrl_c_stops_the_script_that_called_us(command):
    Path("a.scn").write_text("spawn sh -c 'touch up; exec sleep 600'\nwait 10min")
    terminal = Terminal(["-c", f"orbemu {command}; touch went-on"])
    until(Path("up").exists)
    os.write(terminal.fd, b"\x03")
    assert terminal.status() == -signal.SIGINT and not Path("went-on").exists()


@pytest.mark.parametrize("target", ["$$", "0"])
def test_a_sigint_that_nobody_typed_does_not_stop_the_script_that_called_us(target):
    command = f"orbemu run --view none -- sh -c 'kill -INT {target}; sleep 600'"
    terminal = Terminal(["-c", f"{command}; echo $? > status"])
    assert terminal.status() == 0 and Path("status").read_text() == "130\n"


def test_a_shell_sees_130():
    script = "orbemu run --view none -- sh -c 'kill -INT $PPID; exec sleep 600'; echo $?"
    assert subprocess.check_output(["sh", "-c", script], text=True) == "130\n"


def test_a_crashed_host_does_not_leave_the_terminal_raw():
    host = "stty raw -echo; kill -SEGV $$"
    terminal = Terminal(["-c", f"orbemu run --view none -- sh -c '{host}'; echo done $?; read"])
    terminal.wait_for(b"done 139")
    assert termios.tcgetattr(terminal.fd)[3] & termios.ICANON
    os.write(terminal.fd, b"\n")
    assert terminal.status() == 0


def test_a_pager_keeps_the_terminal():
    host = "echo hello; until [ -e read ]; do sleep 0.01; done"
    pager = "read line; echo got $line; read key </dev/tty; touch read"
    script = f"orbemu run --view none -- sh -c '{host}' | sh -c '{pager}'; echo status $?"
    terminal = Terminal(["-m", "-c", script])
    terminal.wait_for(b"got hello")
    os.write(terminal.fd, b"q\n")
    terminal.wait_for(b"status ")
    assert terminal.status() == 0 and Path("read").exists()


def without_privilege(*words, **options):
    """Root would write into any folder."""
    drop = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    return subprocess.run([*drop, "orbemu", *words], capture_output=True, **options)


def test_files_in_a_folder_that_cannot_be_written_are_still_saved():
    os.mkdir("fixed")
    orbemu("replay", "--eeprom", "fixed/e.json", "-", input="")
    Path("fixed/junit.xml").write_text("old" * 1000)
    Path("a.scn").write_text("expect power on")
    os.chmod("fixed", 0o555)
    done = without_privilege("replay", "--eeprom", "fixed/e.json", "-", input=b"\xfe\x91\x07")
    assert done.returncode == 0 and b"written in place; a crash" in done.stderr
    assert json.loads(Path("fixed/e.json").read_text())["contrast"] == 7
    done = without_privilege("test", "--junit", "fixed/junit.xml", "a.scn")
    assert done.returncode == 0 and b"written in place" in done.stderr
    assert ElementTree.parse("fixed/junit.xml").getroot().get("tests") == "1"


def test_a_save_keeps_the_owner_and_the_mode():
    owner = (NOBODY, NOBODY) if os.getuid() == 0 else (os.getuid(), os.getgid())
    options = "replay", "--eeprom", "e.json", "--png", "a.png", "-"
    orbemu(*options, input="")
    for name in "e.json", "a.png":
        os.chown(name, *owner)
        os.chmod(name, 0o640)
    assert orbemu(*options, input=b"\xfe\x91\x07").returncode == 0
    for status in os.stat("e.json"), os.stat("a.png"):
        assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (*owner, 0o640)


def test_a_link_is_claimed_in_its_folder_where_every_container_sees_it(start):
    emulator = start("--pty", "lcd")
    assert f":{os.stat('.').st_ino} " in Path("/proc/locks").read_text()
    assert "orbemu-link" not in Path("/proc/net/unix").read_text()
    assert "in use by a running orbemu" in orbemu("run", "--view", "none", "--pty", "lcd").stderr
    assert start("--pty", "other").pty != emulator.pty


def test_junit_has_only_what_the_schema_of_jenkins_allows():
    allowed = {
        "testsuites": {"name", "tests", "failures", "errors", "time"},
        "testsuite": {"name", "tests", "failures", "errors", "time"},
        "testcase": {"name", "classname", "time"},
        "failure": {"message"},
        "error": {"message"},
        "system-out": set(),
    }
    for name, text in ("a", "screen"), ("b", "expect power off"), ("c", "nonsense"):
        Path(f"{name}.scn").write_text(text)
    orbemu("test", "--junit", "r.xml", ".")
    found = {each.tag: set(each.attrib) for each in ElementTree.parse("r.xml").iter()}
    assert found == allowed


@pytest.mark.parametrize("had_it", [False, True])
def test_deps_retires_only_the_daemons_that_it_installed(monkeypatch, had_it):
    os.mkdir("bin")
    listing = "[ $1 != -L ] || exec echo /etc/init.d/LCDd"
    missing = "" if had_it else "[ $4 != lcdproc ] &&"
    fakes = {
        "dpkg-query": f"{listing}\n{missing} [ $4 != python3 ] && echo installed all",
        "sudo": 'exec "$@"',
        **{name: f'echo {name} "$@" >>calls' for name in ("apt-get", "update-rc.d", "service")},
    }
    for name, text in fakes.items():
        Path("bin", name).write_text(f"#!/bin/sh\n{text}\n")
        Path("bin", name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{os.getcwd()}/bin:{os.environ['PATH']}")
    subprocess.run(["sh", ROOT / "emu" / "package" / "deps.sh", "run"], check=True)
    calls = Path("calls").read_text()
    assert "apt-get install" in calls
    assert ("update-rc.d LCDd disable\nservice LCDd stop" in calls) != had_it
