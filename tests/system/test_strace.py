"""Threaded, forking and shell hosts are traced, and each log replays to the live screen."""

import json
import random
import sys
from pathlib import Path

import pytest

from harness import orbemu

PYTHON_HOST = """import os, threading
path, lock = os.environ["ORBEMU_PORT"], threading.Lock()
def churn(name):
    for number in range(40):
        scrap = os.open(f"scrap-{{name}}-{{number}}", os.O_WRONLY | os.O_CREAT)
        os.write(scrap, b"{{}}"); os.close(scrap)
def in_thread(work):
    thread = threading.Thread(target=work); thread.start(); thread.join()
def in_child(work):
    if os.fork() == 0:
        work(); os._exit(0)
    os.wait()
def reopen():
    global port
    os.close(port); port = os.open(path, os.O_WRONLY)
def misuse():
    os.close(port); churn("child")
port = os.open(path, os.O_WRONLY)
noise = [threading.Thread(target=churn, args=(name,)) for name in "abc"]
[thread.start() for thread in noise]
for number, piece in enumerate({pieces}):
    {run}(lambda: os.write(port, piece))
    {run}({other} if number % 3 == 0 else os.getpid)
"""


def write_host(kind, pieces):
    if kind == "shell":
        ways = "printf '{}' >&3", "(printf '{}') > $ORBEMU_PORT", "env printf '{}' >&3; date > log"
        octal = ["".join(f"\\{byte:03o}" for byte in piece) for piece in pieces]
        lines = [ways[number % 3].format(text) for number, text in enumerate(octal)]
        Path("host").write_text("\n".join(["exec 3> $ORBEMU_PORT", *lines]))
        return "sh host"
    run, other = ("in_thread", "reopen") if kind == "threads" else ("in_child", "misuse")
    Path("host").write_text(PYTHON_HOST.format(pieces=pieces, run=run, other=other))
    return f"{sys.executable} -S host"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("options", ["-f -y -tt", "-f"])
@pytest.mark.parametrize("kind", ["threads", "children", "shell"])
def test_a_log_replays_to_the_screen_of_the_live_run(kind, options, seed):
    chance = random.Random(seed)
    words = [bytes(chance.choices(range(0x21, 0x7F), k=4)) for _ in range(24)]
    pieces = [b"\xfeX", *(chance.choice([b"", b"\xfeM", b"\xfeK"]) + word for word in words)]
    script = f"strace {options} -s 65535 -o trace {write_host(kind, pieces)}"
    live = orbemu("run", "--", "sh", "-c", script + " && orbemu ctl $ORBEMU_CONTROL state")
    replayed = orbemu("replay", "--json", "--from", "auto", "trace")
    assert replayed.returncode == 0 and "the most commands" not in replayed.stderr, replayed.stderr
    assert json.loads(replayed.stdout)["cells"] == json.loads(live.stdout)["cells"]
    assert words[-1] in bytes(sum(json.loads(live.stdout)["cells"], []))


@pytest.mark.parametrize(
    "log, text",
    [
        (
            r"""7 open("/dev/lcd", O_WRONLY <unfinished ...>
8 write(1, "noise", 5) = 5
7 <... open resumed>) = 4
8 write(4, "\376Xwhole", 7 <unfinished ...>
7 getpid() = 7
8 <... write resumed>) = 4
8 write(4, "ole", 3 <unfinished ...>""",
            "whole",
        ),
        (
            r"""7 open("/dev/lcd", O_WRONLY) = 4
7 write(4, "\376Xpar", 5) = 5
7 vfork( <unfinished ...>
8 close(4) = 0
8 open("other", O_WRONLY) = 4
7 <... vfork resumed>) = 8
8 write(4, "noise", 5) = 5
7 write(4, "ent", 3) = 3""",
            "parent",
        ),
    ],
)
def test_calls_that_are_split_in_two(log, text):
    assert orbemu("replay", "--from", "strace", "-", input=log).stdout.split() == [text]
