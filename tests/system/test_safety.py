"""The user's files and processes come to no harm, and the runner reports what really happened."""

import os
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from harness import is_alive, orbemu, until


def run_scenario(text, *options, **more):
    Path("a.scn").write_text(text)
    return orbemu("test", *options, "a.scn", **more)


def write(path, text="mine"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return Path(path)


LEAVES_A_FILE = "exec sh -c 'echo x > $ORBEMU_TMP/note'\nexpect power off"


@pytest.mark.parametrize("name", ["index.html", "orbemu-tmp/thesis.txt"])
def test_out_refuses_to_touch_what_is_not_ours(name):
    theirs = write(f"out/{name}")
    result = run_scenario(LEAVES_A_FILE, "--out", "out")
    assert result.returncode == 2 and "out/" + name.split("/")[0] in result.stderr
    assert theirs.read_text() == "mine"


def test_out_clears_its_own_files_and_no_others():
    run_scenario("send 'A'\nexpect image a.png", "--update")
    run_scenario(
        "send 'B'\nexec sh -c 'echo x > $ORBEMU_TMP/n'\nexpect image a.png", "--out", "out"
    )
    assert len(list(Path("out").glob("*.png"))) == 3 and Path("out/orbemu-tmp").exists()
    theirs = [write("out/" + name) for name in ("b.actual.png", "notes.txt", "c.found.scn")]
    assert run_scenario("expect power on", "--out", "out").returncode == 0
    assert sorted(Path("out").iterdir()) == sorted([*theirs, Path("out/index.html")])


def test_the_clean_up_of_the_temporary_folder_follows_no_link(tmp_path):
    theirs = write("kept/thesis.txt")
    script = f"ln -s {tmp_path}/kept $ORBEMU_TMP/link; echo $ORBEMU_TMP > where"
    assert run_scenario(f"exec sh -c '{script}'").returncode == 0
    assert theirs.read_text() == "mine" and not Path(Path("where").read_text().strip()).exists()


def test_a_fixed_path_cannot_lead_out_of_our_folder(tmp_path):
    os.mkdir("victim")
    orbemu("run", "--as", "/dev" + "/.." * 12 + f"{tmp_path}/victim/port", "--", "true")
    assert os.listdir("victim") == []


def test_what_a_host_writes_in_the_missing_folder_of_a_fixed_path_is_kept(tmp_path):
    script = "cd state && echo saved > today && mkdir logs && mv today logs && printf Hi > port"
    result = orbemu("run", "--as", tmp_path / "state/port", "--", "sh", "-c", script)
    assert result.returncode == 0 and "state/logs/today" in result.stderr
    assert os.listdir("state") == ["logs"] and Path("state/logs/today").read_text() == "saved\n"


def test_what_it_writes_in_our_part_of_dev_is_kept_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", os.path.realpath(tmp_path)[:70])
    os.makedirs(os.environ["TMPDIR"], exist_ok=True)
    script = "cd /dev/orbemu-none && echo saved > note"
    result = orbemu("run", "--as", "/dev/orbemu-none/port", "--", "sh", "-c", script)
    assert Path(re.search("it is kept as (.*)", result.stderr)[1]).read_text() == "saved\n"
    assert not Path("/dev/orbemu-none").exists()


@pytest.mark.parametrize("path", ["/dev/ttyUSB77", "/dev//ttyACM77", "/dev/./a/./b", "COM6"])
def test_our_own_files_are_not_taken_for_the_hosts(path):
    assert orbemu("run", "--as", path, "--i2c", 77, "--", "true").stderr == ""


def record(eeprom):
    host = "sh", "-c", r"printf '\376\221\007' > $ORBEMU_PORT"
    return orbemu("run", "--record", "r.scn", "--eeprom", eeprom, "--", *host)


def test_a_recording_never_loses_a_starting_memory():
    assert record("e.json").returncode == 0
    assert record("e.json").returncode == 0  # it may replace its own
    start = Path("r.start-eeprom.json").read_text()
    refused = record("r.start-eeprom.json")
    assert refused.returncode == 2 and "r.start-eeprom.json" in refused.stderr
    os.remove("r.scn")
    refused = record("e.json")
    assert refused.returncode == 2 and "no earlier recording made it" in refused.stderr
    assert Path("r.start-eeprom.json").read_text() == start


@pytest.mark.parametrize("name", ["HUP", "INT", "QUIT", "USR1"])
def test_a_host_inherits_no_ignored_signal(name):
    number = signal.Signals["SIG" + name]
    result = run_scenario(
        f"spawn sleep 600\nsignal {name}\nexpect exit {128 + number}",
        preexec_fn=lambda: signal.signal(number, signal.SIG_IGN),
    )
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("last_step", ["expect power on", "expect power off"])
def test_a_daemon_does_not_outlive_its_scenario(last_step):
    daemon = "echo $$ > pid; trap '' TERM; printf Hi > $ORBEMU_PORT; exec sleep 600"
    write("daemon.sh", daemon)
    run_scenario(f'spawn setsid -f sh daemon.sh\nexpect text "Hi"\n{last_step} within 1ms')
    assert not is_alive(int(Path("pid").read_text()))


def test_a_host_does_not_outlive_an_emulator_that_is_killed(start):
    emulator = start(host=["sh", "-c", "echo $$ > new; mv new pid; exec sleep 600"])
    until(Path("pid").exists)
    emulator.process.kill()
    until(lambda: not is_alive(int(Path("pid").read_text())))


@pytest.mark.parametrize("name", ["SEGV", "ABRT", "BUS", "FPE", "ILL", "USR1"])
def test_each_kind_of_crash_while_stopping_fails(name):
    write("host.sh", f"trap 'kill -{name} $$' TERM; printf Hi > $ORBEMU_PORT; sleep 600 & wait")
    result = run_scenario('spawn sh host.sh\nexpect text "Hi"\nstop')
    assert ("crashed as it was being stopped" in result.stdout) == (name != "USR1")
    assert result.returncode == (name != "USR1")


def test_junit_tells_a_failure_from_an_error():
    for name, text in ("fails", "expect power off"), ("wrong", "nonsense"), ("bad", "press"):
        write(f"{name}.scn", text)
    orbemu("test", "--junit", "r.xml", ".")
    root = ElementTree.parse("r.xml").getroot()
    assert (root.get("failures"), root.get("errors")) == ("1", "2")
    kinds = {Path(case.get("name")).stem: case[0].tag for case in root.iter("testcase")}
    assert kinds == {"fails": "failure", "wrong": "error", "bad": "error"}


def test_a_recording_keeps_the_splash():
    write("host.sh", r"exec > $ORBEMU_PORT; printf '\fSplash'; sleep .4; printf '\fMenu'; sleep .4")
    orbemu("run", "--record", "r.scn", "--", "sh", "host.sh")
    assert orbemu("test", "r.scn").returncode == 0
    write("host.sh", Path("host.sh").read_text().replace("Splash", "Spalsh"))
    assert orbemu("test", "r.scn").returncode == 1


@pytest.mark.parametrize("pattern, status", [("5[$] ", 0), (r"5\\$ ", 0), ("5[$] $", 1)])
def test_only_an_anchor_makes_a_pattern_wait_for_the_end_of_the_line(pattern, status):
    write("host.sh", "printf '5$ '; exec sleep 600")
    steps = f'pace fast\nspawn sh host.sh\nexpect output matches "{pattern}"'
    assert run_scenario(steps).returncode == status


def test_a_host_that_interrupts_itself_ends_with_a_plain_status():
    done = subprocess.run(["orbemu", "run", "--", "sh", "-c", "kill -INT $$"])
    assert done.returncode == 130
