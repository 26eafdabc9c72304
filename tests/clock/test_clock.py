"""The scenario's clock: what it counts, whom it reaches, and what a busy machine does to it."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from harness import PATIENCE, children_of, compile_c, is_alive, orbemu

RUNS = int(os.environ.get("CLOCK_RUNS", 10))
PYTHON = f"{sys.executable} -S"
OPEN = """import os, select, time; from sys import exit
port = os.open(os.environ['ORBEMU_PORT'], os.O_RDWR)
"""


def play(text, *options, host=None, **more):
    if host:
        Path("host.py").write_text(OPEN + host)
    Path("a.scn").write_text(text.replace("HOST", f"{PYTHON} host.py"))
    return orbemu("test", *options, "a.scn", **more)


def passes(text, *options, **more):
    result = play(text, *options, **more)
    assert result.returncode == 0, result.stdout
    return result.stdout


@pytest.fixture
def sixteen_busy_loops():
    loops = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(16)]
    yield
    for loop in loops:
        loop.kill()
        loop.wait()


STOPWATCH = """start = time.monotonic()
while True:
    key = select.select([port], [], [], 0.1)[0] and os.read(port, 1)
    os.write(port, b"\\xfeX%s %.2f" % (key or b"-", time.monotonic() - start))"""


def test_a_busy_machine_changes_no_screen_and_no_time(sixteen_busy_loops):
    """The last step fails on purpose, since the report then lists the screens with their times."""
    steps = """spawn HOST
        expect row 1 "- 0.10" for 90ms
        expect row 1 "- 0.20" within 20ms
        wait 30ms
        press A
        expect row 1 "A 0.25" within 0s
        expect row 1 "- 0.35" for 80ms
        expect row 1 "The end" within 0s"""
    reports = play(steps, "--repeat", RUNS, "-j4", host=STOPWATCH).stdout
    reports = re.sub(r" \(run \d+\)", "", reports).split("FAIL")[1:]
    assert len(reports) == RUNS and all(each.startswith("  a.scn:8:") for each in reports), reports
    assert len({each.partition("last received")[0] for each in reports}) == 1, reports
    assert "then at 0.251 s for 100 ms" in reports[0] or "then at 0.250 s for 100 ms" in reports[0]


def test_the_real_pace_never_outruns_the_machine():
    """The times of files are the machine's, to a tick of its kernel."""
    host = """def now(): open("stamp", "w").write("."); return os.stat("stamp").st_mtime
before = now()
for _ in range(500): time.sleep(0.001)
exit(now() - before < 0.48)"""
    passes("spawn HOST\nexpect exit 0", host=host)


def test_a_wait_that_the_library_cannot_reach_still_ends():
    compile_c(
        """#include <stdio.h>
        #include <termios.h>
        #include <stdlib.h>
        int main(void) {
            FILE *port = fopen(getenv("ORBEMU_PORT"), "r"); struct termios settings;
            tcgetattr(fileno(port), &settings); settings.c_cc[VMIN] = 0; settings.c_cc[VTIME] = 3;
            tcsetattr(fileno(port), TCSANOW, &settings);
            return fgetc(port) != EOF;
        }"""
    )
    passes("spawn ./host\nexpect exit 0")


def test_a_server_outside_is_waited_for(tmp_path):
    os.mkfifo("answer")
    outside = "read line < answer; sleep 0.3; echo yes > answer"
    host = """open("answer", "w").write("?\\n"); start = time.monotonic(); open("answer").read()
exit(not 0.25 < time.monotonic() - start)"""
    with subprocess.Popen(["sh", "-c", outside]):
        passes("spawn HOST\nexpect exit 0 within 60s", host=host)


def test_work_is_counted_and_a_slow_start_is_not():
    work = "end = time.process_time() + 0.4\nwhile time.process_time() < end: pass\n"
    Path("slow.py").write_text("import time\n" + work + OPEN + "os.write(port, b'\\fUp')")
    passes(f'spawn {PYTHON} slow.py\nexpect row 1 "Up" within 50ms')
    host = "start = time.monotonic()\n" + work + "exit(not 0.3 < time.monotonic() - start < 0.5)"
    passes("spawn HOST\nexpect exit 0", host=host)
    assert (
        "gave up" in play('spawn HOST\nexpect text "No" within 1s', host="while True: pass").stdout
    )


def test_no_clock_goes_back_across_exec_or_a_restart():
    host = """path = os.environ["ORBEMU_TMP"] + "/last"
assert not os.path.exists(path) or float(open(path).read()) <= time.monotonic()
open(path, "w").write(repr(time.monotonic()))"""
    again = "spawn HOST\nexpect exit 0\nadvance 1h\n"
    clocks = (
        "",
        "clock 2001-01-01T00:00\n",
        "clock 1999-01-01T00:00 frozen\n",
        "clock 2090-01-01T00:00\n",
    )
    passes("".join(clock + again * 2 for clock in clocks), host=host)


def test_an_alarm_outlives_exec():
    host = "import signal; signal.alarm(600); os.execvp('sleep', ['sleep', '9999'])"
    passes("pace fast\nspawn HOST\nwait 599s\nexpect exit 142", host=host)


def test_advance_says_when_it_did_not_reach_the_host():
    host = "time.sleep(60); os.write(port, b'Late')"
    steps = 'spawn HOST\nadvance 1h\nexpect text "Late" within 100ms'
    assert "`advance` moved only the module's clock" in play(steps, host=host).stdout
    passes("clock 2026-01-01T12:00\n" + steps)


def test_a_day_passes_and_the_film_stays_bounded():
    host = "while True: os.write(port, time.strftime('\\f%d %H:%M:%S').encode()); time.sleep(20)"
    steps = 'pace fast\nclock 2026-01-01T00:00\nspawn HOST\nwait 24h\nexpect text "02 00:00"\n'
    report = play(steps + 'expect text "No" within 0s', host=host).stdout
    assert "a.scn:6:" in report and "it keeps the last 2048 screens" in report


STATIC = """#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(void) { FILE *port = fopen(getenv("ORBEMU_PORT"), "w"); setbuf(port, NULL);
    fputs("\\fOne", port); usleep(300000); fputs("\\fTwo", port); pause(); }"""


@pytest.mark.parametrize("command", ["./host", 'sh -c "sleep 0.1; ./host; :"'])
def test_a_static_host_keeps_the_machines_clock(command):
    compile_c(STATIC, "-static")
    steps = f'spawn {command}\nexpect row 1 "One" within 60s\nexpect row 1 "Two" within 60s'
    assert passes(steps).count("\n") == 2
    assert "note: `clock` cannot work, because host keeps" in passes(
        "clock 2026-01-01T12:00\n" + steps
    )
    result = play("pace fast\n" + steps)
    assert result.returncode == 2 and "`pace fast` cannot work, because host" in result.stdout


def test_real_time_keeps_the_machines_clock():
    host = "exit('ORBEMU_CLOCK' in os.environ)"
    passes("model LK202-25 --real-time\nspawn HOST\nexpect exit 0 within 60s", host=host)
    for step in "pace fast", "clock 2026-01-01T12:00":
        result = play(f"model LK202-25 --real-time\n{step}\nspawn HOST")
        assert result.returncode == 2 and "cannot work under --real-time" in result.stdout


def test_a_plain_pty_has_the_clock_when_it_is_asked_for():
    steps = 'spawn sh -c "date +%Y > $ORBEMU_PORT"\nexpect text "2031"'
    passes("model LK202-25 --plain-pty\nclock 2031-01-01T12:00\n" + steps)


SERVER = """import os, socket, time
listener = socket.create_server(("127.0.0.1", int(os.environ["ORBEMU_SPARE_PORT"])))
open(os.environ["PID_FILE"], "w").write(str(os.getpid()))
for count in 1, 2, 3:
    listener.accept()[0].sendall(b"\\fAnswer %d" % count); print("served", count, flush=True)"""
CLIENT = """import socket
while True:
    server = socket.create_connection(("127.0.0.1", os.environ["ORBEMU_SPARE_PORT"]), 1)
    os.write(port, server.recv(20)); time.sleep(600)"""


def test_a_service_lasts_as_long_as_the_scenario():
    Path("server.py").write_text(SERVER)
    steps = (
        f'pace fast\nservice PID_FILE=pid {PYTHON} server.py\nspawn HOST\nexpect text "Answer 1"\n'
    )
    passes(steps + 'expect text "Answer 2" within 11min', "--repeat", 8, "-j8", host=CLIENT)
    assert not is_alive(int(Path("pid").read_text()))
    report = play(steps + "wait 1h").stdout
    assert "ended, and must run until the scenario does" in report and "> served 3" in report


def test_parallel_runs_get_different_spare_ports():
    """Each waits until all eight have written theirs."""
    wait = "until [ $(wc -l < ports) = 8 ]; do sleep 0.01; done"
    passes(f'exec sh -c "echo $ORBEMU_SPARE_PORT >> ports; {wait}"', "--repeat", 8, "-j8")
    assert len(set(Path("ports").read_text().split())) == 8


def test_what_a_helper_leaves_behind_is_named():
    assert "sh left a process running" in passes('exec sh -c "sleep 600 &"')
    assert "note" not in passes('exec sh -c "sleep 0.1 & wait"')


def test_a_shell_that_is_collecting_its_child_is_not_taken_to_be_asleep():
    Path("host.sh").write_text(
        r"for i in $(seq 300); do printf '\f%s' $i; sleep 1; done > $ORBEMU_PORT; sleep 99"
    )
    Path("a.scn").write_text(
        'pace fast\nspawn sh host.sh\nwait 299.5s\nexpect row 1 "300" within 0s'
    )
    result = orbemu("test", "--repeat", 6, "a.scn")
    assert result.returncode == 0, result.stdout


@contextlib.contextmanager
def held_up_again_and_again(runner):
    """Stops the runner's workers for 80 ms at a time, as a machine that is short of cores does."""

    def signal_workers(number):
        with contextlib.suppress(OSError):
            for worker in children_of(runner.pid):
                os.kill(worker, number)

    def hold_up():
        while not done.wait(0.003):
            signal_workers(signal.SIGSTOP)
            done.wait(0.08)
            signal_workers(signal.SIGCONT)

    done = threading.Event()
    thread = threading.Thread(target=hold_up)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


WRITES_THEN_COMPUTES = """#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
int main(void) {
    FILE *port = fopen(getenv("ORBEMU_PORT"), "r+");
    for (char key = 0; ; read(fileno(port), &key, 1)) {
        SHOW(key ? "\\fChecking" : "\\fPIN?");
        for (clock_t end = clock() + CLOCKS_PER_SEC / 20; key && clock() < end;) {}
        if (key) SHOW("\\fWelcome");
    }
}"""


@pytest.mark.parametrize(
    "show",
    [
        'write(fileno(port), text, snprintf(0, 0, "%s", text))',
        "fputs(text, port), fflush(port)",
        'setbuf(port, 0), fprintf(port, "%s%s", text, " ")',
    ],
)
def test_bytes_belong_to_the_moment_of_their_writing(show):
    """Of the 50 ms of work, 10 are free."""
    compile_c(WRITES_THEN_COMPUTES, f"-DSHOW(text)=({show})")
    Path("a.scn").write_text(
        'pace fast\nspawn ./host\nexpect row 1 "PIN?"\npress A\n'
        'expect row 1 "Checking" for 35ms\nexpect row 1 "Welcome" within 30ms'
    )
    command = ["orbemu", "test", "--repeat", str(RUNS), "-j5", "a.scn"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as runner:
        with held_up_again_and_again(runner):
            report = runner.communicate(timeout=4 * PATIENCE)[0]
    assert runner.returncode == 0, report


def test_a_slow_start_leaves_the_same_times_to_the_microsecond(sixteen_busy_loops):
    host = 'time.sleep(0.1); print(time.monotonic_ns() % 10**9, file=open("times", "a"))'
    slow = "import time\nwhile time.process_time() < 0.03: pass\n"
    Path("host.py").write_text(slow + OPEN + host)
    passes("spawn HOST\nexpect exit 0", "--repeat", 2 * RUNS, "-j4")
    times = Path("times").read_text().split()
    assert len(times) == 2 * RUNS and len(set(times)) == 1, times


@pytest.mark.parametrize("starter", ["subprocess.run(WORK)", "os.read(port, 1)"])
def test_a_helpers_work_is_not_free(starter):
    work = "while __import__('time').process_time() < 0.3: pass"
    host = f"""import subprocess, sys; WORK = [sys.executable, "-S", "-c", "{work}"]
start = time.monotonic(); os.write(port, b"Up"); {starter}
exit(not 0.2 < time.monotonic() - start < 0.4)"""
    helper = "" if "WORK" in starter else f'exec {PYTHON} -c "{work}"\npress A\n'
    passes(f'pace fast\nspawn HOST\nexpect text "Up"\n{helper}expect exit 0', host=host)
