"""Every way of waiting is on the scenario's clock, in each language and under each tool."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from harness import orbemu

WAITS = Path(__file__).with_name("waits.c")

# A wait must end on time, by a jump and by living through it.
BY_ADVANCE = """clock 2031-01-01T12:00:00
spawn {command}
expect output "waiting" within 60s
advance 590s
advance 10s
expect output matches "^woke after 60[0-9] s"
"""
BY_WAIT = """pace fast
spawn {command}
expect output "waiting" within 60s
expect output matches "^woke after 60[01] s" within 602s
"""


def all_pass(commands):
    """Ways that are named parts_ wait several times over, and busy_ ones leave no time to skip."""
    for name, command in commands.items():
        if not name.startswith("parts_"):
            Path(f"{name}.advance.scn").write_text(BY_ADVANCE.format(command=command))
        if not name.startswith("busy_"):
            Path(f"{name}.wait.scn").write_text(BY_WAIT.format(command=command))
    result = orbemu("test", "-j4", ".")
    assert result.returncode == 0, result.stdout
    assert len(result.stdout.splitlines()) > len(commands)


def build(compiler):
    flags = ["-D_GNU_SOURCE", "-O2", "-pthread", WAITS, "-o", "waits"]
    subprocess.run([*compiler.split(), *flags], check=True)
    return subprocess.run(["./waits"], capture_output=True, text=True).stdout.split()


@pytest.mark.parametrize("prefix", ["", "BLOCK=1"])
def test_c(prefix):
    all_pass({way: f"{prefix} ./waits {way}" for way in build("gcc")})


def test_fortified_c():
    ways = build("gcc -D_FORTIFY_SOURCE=2")
    assert all(name in Path("waits").read_bytes() for name in (b"__poll_chk", b"__ppoll_chk"))
    all_pass({way: f"./waits {way}" for way in ways})


def test_musl():
    os.mkdir("include")
    machine = subprocess.run(["gcc", "-dumpmachine"], capture_output=True, text=True).stdout.strip()
    for folder in "linux", "asm-generic", f"{machine}/asm":
        os.symlink(f"/usr/include/{folder}", f"include/{Path(folder).name}")
    all_pass({way: f"./waits {way}" for way in build("musl-gcc -isystem include")})


# ThreadSanitizer itself cannot follow C11's threads or a timer's callback, and puts handlers off.
NOT_FOR_TSAN = {"timer_callback", "parts_jump_out", "parts_interrupted_sleep", "own_wake_signal"}


@pytest.mark.parametrize("sanitizer", ["address", "thread"])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_sanitizers(compiler, sanitizer):
    ways = set(build(f"{compiler} -fsanitize={sanitizer}"))
    ways -= NOT_FOR_TSAN if sanitizer == "thread" else set()
    all_pass({way: f"./waits {way}" for way in ways})


def test_valgrind():
    build("gcc")
    ways = "nanosleep", "poll", "condition", "futex", "timerfd", "alarm", "recv", "busy_thread"
    valgrind = "valgrind -q --fair-sched=yes --error-exitcode=9"
    all_pass({way: f"{valgrind} ./waits {way}" for way in ways})


CPP = """#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <future>
#include <semaphore>
#include <shared_mutex>
#include <string>
#include <thread>
using namespace std::chrono;
int main(int, char **words) {
    const std::string way = words[1];
    std::mutex mutex; std::unique_lock lock(mutex); std::condition_variable never;
    std::promise<int> promise; std::timed_mutex timed; std::shared_timed_mutex shared;
    std::thread([&] { timed.lock(); shared.lock(); promise.get_future(); }).join();
    const auto start = steady_clock::now();
    puts("waiting");
    if (way == "sleep_for") std::this_thread::sleep_for(10min);
    if (way == "sleep_until") std::this_thread::sleep_until(system_clock::now() + 10min);
    if (way == "condition") never.wait_for(lock, 10min, [] { return false; });
    if (way == "wall_condition") never.wait_until(lock, system_clock::now() + 10min);
    if (way == "future") { std::promise<int> none; none.get_future().wait_for(10min); }
    if (way == "timed_mutex") (void)timed.try_lock_for(10min);
    if (way == "shared_mutex") (void)shared.try_lock_shared_for(10min);
    if (way == "semaphore") (void)std::binary_semaphore(0).try_acquire_for(10min);
    printf("woke after %d s\\n", int(duration_cast<seconds>(steady_clock::now() - start).count()));
    fflush(stdout);
    _Exit(0);
}"""


def test_cpp():
    subprocess.run("g++ -std=c++20 -x c++ - -o host".split(), input=CPP, text=True, check=True)
    ways = (
        "sleep_for sleep_until condition wall_condition future timed_mutex shared_mutex semaphore"
    )
    all_pass({way: f"./host {way}" for way in ways.split()})


SCRIPTS = {
    "python": (
        sys.executable,
        """import asyncio, contextlib, multiprocessing, os, queue, select, selectors, signal
import socket, subprocess, threading, time, serial
pair = socket.socketpair()
start = time.monotonic()
print("waiting")
with contextlib.suppress(queue.Empty, TimeoutError):
    {}
print(f"woke after {{time.monotonic() - start:.0f}} s")""",
        {
            "sleep": "time.sleep(600)",
            "event": "threading.Event().wait(600)",
            "queue": "queue.Queue().get(timeout=600)",
            "timer": "timer = threading.Timer(600, int); timer.start(); timer.join()",
            "select": "select.select([], [], [], 600)",
            "epoll": "selectors.EpollSelector().select(600)",
            "asyncio": "asyncio.run(asyncio.sleep(600))",
            "socket": "pair[0].settimeout(600); pair[0].recv(1)",
            "serial": "serial.Serial(os.environ['ORBEMU_PORT'], 19200, timeout=600).read()",
            "alarm": "signal.signal(14, lambda *_: 0); signal.alarm(600); signal.pause()",
            "process": "it = multiprocessing.get_context('fork')"
            ".Process(target=time.sleep, args=[600]); it.start(); it.join()",
            "shared_event": "multiprocessing.Event().wait(600)",
            "subprocess": "subprocess.run(['sleep', '600'])",
        },
    ),
    "node": (
        "node",
        """const start = Date.now();
function done() {{ console.log(`woke after ${{Math.round((Date.now() - start) / 1e3)}} s`); }}
console.log("waiting");
{}""",
        {
            "timeout": "setTimeout(done, 600e3);",
            "interval": "setInterval(() => { done(); process.exit(); }, 600e3);",
            "promise": "require('timers/promises').setTimeout(600e3).then(done);",
            "atomics": "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600e3);"
            " done();",
            "child": "require('child_process').execSync('sleep 600'); done();",
        },
    ),
    "perl": (
        "perl",
        '$| = 1; $start = time; print "waiting\\n"; {}; '
        'printf "woke after %d s\\n", time - $start;',
        {
            "sleep": "sleep 600",
            "select": "select undef, undef, undef, 600",
            "alarm": "eval { local $SIG{ALRM} = sub { die }; alarm 600; sleep }",
            "hires": "use Time::HiRes; Time::HiRes::sleep(600)",
        },
    ),
    "bash": (
        "bash",
        'start=$(date +%s); echo waiting; {}; echo "woke after $(($(date +%s) - start)) s"',
        {
            "sleep": "sleep 600",
            "read": "read -t 600 < $ORBEMU_PORT",
            "timeout": "timeout 600 tail -f /dev/null -s 9999",
            "background": "sleep 600 & wait",
            "exec": "(exec sh -c 'exec sleep 600')",
        },
    ),
}


@pytest.mark.parametrize("language", SCRIPTS)
def test_scripts(language):
    interpreter, frame, ways = SCRIPTS[language]
    for way, code in ways.items():
        Path(f"{way}.host").write_text(frame.format(code))
    all_pass({way: f"{interpreter} {way}.host" for way in ways})
