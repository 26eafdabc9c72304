"""The terminal view and job control, under tmux."""

import os
import subprocess
from pathlib import Path

import pytest

from harness import read_exactly, until


@pytest.fixture
def tmux(tmp_path):
    def command(*words):
        return subprocess.run(
            ["tmux", "-u", "-S", tmp_path / "tmux", "-f", "/dev/null", *map(str, words)],
            capture_output=True,
            text=True,
            env={**os.environ, "SHELL": "/bin/sh"},
        ).stdout

    yield command
    command("kill-server")


@pytest.mark.parametrize("width, dots", [(130, "█"), (80, "⡇"), (40, "|Hi")])
def test_the_terminal_view_draws_takes_keys_and_restores(tmux, width, dots):
    tmux(
        "new-session",
        "-d",
        "-x",
        width,
        "-y",
        30,
        "trap : INT; stty -g > before; "
        "orbemu run --model VK202-25 --pty lcd; stty -g > new; mv new after; sleep 600",
    )
    until(lambda: "ready" in tmux("capture-pane", "-p"))
    port = os.open("lcd", os.O_RDWR | os.O_NOCTTY)
    os.write(port, b"\xfeXHi\x1b[2J")
    until(lambda: "|Hi" in tmux("capture-pane", "-p"))
    assert dots in tmux("capture-pane", "-p")
    tmux("send-keys", "q")
    assert read_exactly(port, 1) == b"Q"
    tmux("send-keys", "C-c")
    until(Path("after").exists)
    assert Path("after").read_text() == Path("before").read_text()
    assert tmux("display", "-p", "#{scroll_region_upper} #{wrap_flag}").split() == ["0", "1"]


@pytest.fixture
def type_into_bash(tmux):
    def type_until(expected, *keys):
        tmux("send-keys", *keys)
        until(lambda: expected in tmux("capture-pane", "-p"))

    tmux("new-session", "-d", "-x", 150, "-y", 50, "PS1=prompt: bash --norc")
    type_until("prompt:", "")
    return type_until


def test_a_host_can_be_suspended_and_finish_in_the_background(type_into_bash):
    os.mkfifo("gate")
    type_into_bash(
        "UP", "orbemu run --view none -- sh -c 'echo up | tr a-z A-Z; exec cat gate'", "Enter"
    )
    type_into_bash("Stopped", "C-z")
    type_into_bash("status 0", "bg; : > gate; wait %1; echo status $?", "Enter")
    type_into_bash("alive 2", "echo alive $((1 + 1))", "Enter")


def test_a_host_in_the_background_gets_the_terminal_after_fg(type_into_bash):
    type_into_bash("Stopped", "set -b; orbemu run --view none -- tr a-z A-Z &", "Enter")
    type_into_bash("\norbemu run", "fg", "Enter")
    type_into_bash("HELLO", "hello", "Enter")


def test_a_hosts_escape_sequences_are_shown_as_text(tmux):
    host = r"printf '\033]2;stolen\007one\r\n'; printf '\033[2Jtwo\n' >&2; sleep 600"
    Path("host.sh").write_text(host)
    tmux("new-session", "-d", "-x", 130, "-y", 40, "orbemu run --view terminal -- sh host.sh")
    until(lambda: "two" in tmux("capture-pane", "-p"))
    assert "\\x1B]2;stolen\\x07one\n\\x1B[2Jtwo\n" in tmux("capture-pane", "-p")
    assert "stolen" not in tmux("display", "-p", "#{pane_title}")
