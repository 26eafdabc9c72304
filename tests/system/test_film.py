"""What reads the film: expectations in order, --update, the reports and the control socket."""

import os
import re
import signal
import subprocess
from pathlib import Path

from harness import PATIENCE, children_of, orbemu, until

PRELUDE = """import os, select, sys, time
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR | os.O_NOCTTY)
def show(text, seconds):
    os.write(port, b"\\xfeX" + text.encode())
    time.sleep(seconds)
os.write(port, b"\\xfeT")
"""
SPLASH = "show('Splash', 0.3)\nwhile True: show('Main', 0.1)"
BLINK = "while True: show('ALARM', 0.3); show('', 0.7)"


def write(host, steps, name="a"):
    Path(f"{name}.py").write_text(PRELUDE + host)
    Path(f"{name}.scn").write_text(f"model VK202-25\nspawn /usr/bin/python3 {name}.py\n{steps}\n")


def run(host, steps, *options):
    write(host, steps)
    return orbemu("test", *options, "a.scn")


def golden_shows(path, text):
    Path("b.scn").write_text(f"model VK202-25\nsend 254 'T' 12 \"{text}\"\nexpect image {path}")
    return orbemu("test", "b.scn").returncode == 0


def test_expectations_read_the_film_in_order():
    first, second = 'expect row 1 "Splash" within 20s\n', 'expect row 1 "Main" within 20s\n'
    assert run(SPLASH, first + 'expect text "Spl"\n' + second).returncode == 0
    assert "a.scn:4:" in run(SPLASH, second + 'expect row 1 "Splash" within 1s').stdout


def test_a_screen_is_still_there_once_its_host_has_ended_but_not_after_expect_exit():
    host = "show('One', 0.1); show('Two', 0.1); show('Bye', 0)"
    steps = 'expect text "One" within 20s\nexpect text "Two"\nexpect exit 0\nexpect text "Bye"'
    assert run(host, steps).returncode == 0
    assert "a.scn:4:" in run(host, 'expect exit 0 within 20s\nexpect text "Two"').stdout


def test_a_splash_that_nobody_could_see_does_not_count_but_is_remembered():
    host = "os.write(port, b'\\xfeXSplash\\xfeXMain'); time.sleep(600)"
    assert "a.scn:4:" in run(host, 'expect host on within 20s\nexpect text "Splash"').stdout
    result = run(host, 'expect text "Main" within 20s\nexpect never text "Splash"')
    assert "the first screen that had it" in result.stdout


def test_a_splash_is_seen_though_the_runner_was_stopped_as_it_came():
    host = "open('ready', 'w')\nos.read(os.open('go', 0), 1)\nshow('Splash', 0)\n"
    write(host + "time.sleep(0.3); show('Main', 600)", 'expect text "Splash" within 20s')
    os.mkfifo("go")
    with subprocess.Popen(["orbemu", "test", "a.scn"], stdout=subprocess.PIPE) as runner:
        until(Path("ready").exists)
        worker = children_of(runner.pid)[0]
        os.kill(worker, signal.SIGSTOP)
        Path("go").write_text("x")
        stat = Path(f"/proc/{children_of(worker)[0]}/stat")
        until(lambda: stat.read_text().rpartition(")")[2].split()[0] == "S")  # or waits for us
        os.kill(worker, signal.SIGCONT)
        assert runner.wait(PATIENCE) == 0, runner.stdout.read()


def test_a_short_absence_is_none():
    host = "while True: show('ALARM', 0.1); show('-', 0.1)"
    result = run(host, 'expect text "ALARM" within 20s\nexpect no text "ALARM" within 1s')
    assert "an absence must last 250 ms" in result.stdout


def test_a_typo_is_reported_against_the_closest_screen():
    report = run(SPLASH, 'expect host on within 20s\nexpect row 1 "Splsh"').stdout
    closest = re.search(r"the closest screen, at [\d.]+ s for \d+ ms:\n *\|(\w+)", report)
    assert closest[1] == "Splash"
    assert re.search(r"painted \d\d times:\n *\|Main", report) and "times over" in report


def test_text_is_never_forgotten_though_the_film_is_cut(start):
    host = "show('ERROR', 0)\nfor n in range(5000): show(str(n), 0)\nshow('End', 600)"
    steps = 'expect text "End" within 20s\nexpect never text "{}"'
    assert run(host, steps.format("FAULT")).returncode == 0
    report = run(host, steps.format("ERROR")).stdout
    assert "|ERROR" in report and "the film was cut" in report
    emulator = start("--model", "VK202-25", host=["/usr/bin/python3", "a.py"])
    emulator.step('expect text "End"')
    assert "was cut" in emulator.control.ask('expect never text "ERROR"')["error"]


def test_received_bytes_count_once_and_in_order():
    steps = 'expect received 254 88 "Splash" within 20s\nexpect received "Main"\n'
    assert run(SPLASH, steps + 'expect row 1 "Main"').returncode == 0
    assert "a.scn:5:" in run(SPLASH, steps + 'expect received "Splash" within 300ms').stdout


def test_update_takes_the_screen_that_the_expectations_mean():
    steps = 'expect row 1 "Splash" within 20s\nexpect image one.png\n'
    assert (
        run(SPLASH, steps + 'expect text "Main"\nexpect image two.png', "--update").returncode == 0
    )
    assert golden_shows("one.png", "Splash") and golden_shows("two.png", "Main")
    steps = 'expect text "ALARM" within 20s\nexpect image one.png within 1s'
    assert "updated one.png" in run(BLINK, steps, "--update").stdout
    assert golden_shows("one.png", "ALARM")


def test_update_reports_a_golden_that_does_not_hold():
    result = run("show(str(os.getpid()), 600)", "expect image pid.png", "--update")
    assert result.returncode == 1
    assert "created pid.png" in result.stdout and "run again" in result.stdout


def test_two_scenarios_cannot_share_a_file_for_different_pictures():
    Path("deep").mkdir()
    Path("one.scn").write_text('send "1"\nexpect image shot.png')
    Path("deep/two.scn").write_text('send "2"\nexpect image ../shot.png')
    for jobs in "-j1", "-j2":
        result = orbemu("test", "--update", jobs, ".")
        error = next(line for line in result.stdout.splitlines() if "different pictures" in line)
        assert (result.returncode, "one.scn" in error, "deep/two.scn" in error) == (2, True, True)


def test_out_loses_the_last_runs_pictures_and_nothing_else():
    Path("a.scn").write_text('screenshot shot.png\nsend "x"\nexpect image shot.png')
    orbemu("test", "--out", "out", "a.scn")
    Path("out/notes.txt").write_text("mine")
    Path("out/mine.actual.png").write_text("mine")
    assert len(os.listdir("out")) == 6
    Path("a.scn").write_text("screen")
    orbemu("test", "--out", "out", "a.scn")
    assert sorted(os.listdir("out")) == ["index.html", "mine.actual.png", "notes.txt"]


def test_a_control_client_is_not_shown_the_past(start):
    emulator = start()
    fd = emulator.open()
    os.write(fd, b"\fOld")
    emulator.step('expect text "Old" within 0s')
    os.write(fd, b"\fNew")
    assert "the closest screen" in emulator.control.ask('expect text "Old" within 0s')["error"]


def test_screen_never_shows_the_gap_after_a_clear(start):
    Path("a.py").write_text(
        PRELUDE + "while True: show('', 0.005); os.write(port, b'Hi'); time.sleep(0.001)"
    )
    emulator = start("--model", "VK202-25", host=["/usr/bin/python3", "a.py"])
    emulator.step('expect text "Hi"')
    assert {emulator.step("screen")["rows"][0].strip() for _ in range(50)} == {"Hi"}


def test_a_quick_blink_breaks_for_and_settle():
    host = "while True: show('ALARM', 0.15); show('', 0.15)"
    for step in 'expect text "ALARM" for 5s', "settle 2s within 1s":
        assert "a.scn:4:" in run(host, f'expect text "ALARM" within 20s\n{step}').stdout


def test_a_bar_that_grows_beside_a_counter_is_seen():
    host = """show('Copy', 0.1)
for n in range(10**6):
    bar = b'\\xfeG%c\\1#' % (6 + n // 5) if n % 5 == 0 and n < 50 else b''
    os.write(port, bar + b'\\xfeG\\1\\2%d' % n); time.sleep(0.02)"""
    start = 'expect row 1 "Copy" within 20s\n'
    assert run(host, start + 'expect row 1 "Copy #####" within 20s').returncode == 0
    assert "a.scn:4:" in run(host, start + 'expect never text "#" for 1s').stdout


def test_a_golden_is_updated_once_and_then_compared():
    Path("a.scn").write_text('send 12 "A"\nexpect image a.png\nsend "B"\nexpect image a.png')
    result = orbemu("test", "--update", "a.scn")
    assert result.returncode == 1 and "a.scn:4" in result.stdout, result.stdout
    assert "updated" not in result.stdout


def test_a_golden_may_be_one_part_of_a_step():
    Path("a.scn").write_text('send 12 "A"\nexpect gpo 1 off and image a.png mask 9 1 1 1')
    assert "created" in orbemu("test", "--update", "a.scn").stdout
    Path("a.scn").write_text('send 12 "B"\nexpect gpo 1 off and image a.png mask 9 1 1 1')
    result = orbemu("test", "--out", "out", "a.scn")
    assert result.returncode == 1 and "not as in" in result.stdout, result.stdout
    assert list(Path("out").glob("*diff.png"))


def test_a_host_that_dies_before_it_draws_fails_though_every_step_held():
    Path("a.scn").write_text('pace fast\nspawn sh -c "sleep 1.5; exit 3"\nexpect no reply')
    result = orbemu("test", "a.scn")
    assert result.returncode == 1 and "the host died" in result.stdout, result.stdout


def test_giving_up_names_the_time_out_as_it_was_written():
    Path("a.scn").write_text('pace fast\nspawn sleep 9\nexpect text "No" within 1400ms')
    assert "gave up after 1400ms" in orbemu("test", "a.scn").stdout
