import os
import subprocess

import pytest

from harness import Emulator


@pytest.fixture(autouse=True)
def private_surroundings(tmp_path, monkeypatch):
    """No test sees the desktop of whoever runs it, or leaves a file outside its folder."""
    monkeypatch.chdir(tmp_path)
    for name in "DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR", "SDL_VIDEODRIVER", "NO_COLOR":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def start(tmp_path):
    started = []

    def start_emulator(*options, **more):
        started.append(Emulator(tmp_path, f"e{len(started)}", *options, **more))
        return started[-1]

    yield start_emulator
    for emulator in started:
        emulator.stop()


@pytest.fixture
def display(monkeypatch):
    """An X server of the test's own."""
    ours, theirs = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(theirs),
        "-screen",
        "0",
        "1600x1200x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(command, pass_fds=[theirs], stderr=subprocess.DEVNULL) as server:
        os.close(theirs)
        with os.fdopen(ours) as announcement:
            number = announcement.readline().strip()
        assert number, "Xvfb did not start"
        monkeypatch.setenv("DISPLAY", ":" + number)
        yield
        server.terminate()


@pytest.fixture
def load():
    """A process that never sleeps, for each core."""
    burners = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(os.cpu_count())]
    yield
    for burner in burners:
        burner.kill()
        burner.wait()
