"""A pytest plugin that gives each test an emulated display of its own."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

CRASHES = signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL
SECONDS_TO_START = 2


class Display:
    def __init__(self, ready: Any, control: socket.socket, folder: Path, update: bool) -> None:
        self.port: str = ready["pty"]
        self._socket: str = ready["control"]
        self._control = control.makefile("rw", encoding="utf-8")
        self._folder = folder
        self._update = update
        self._fixed_paths: list[str] = []
        self._first_rows: Any = None
        self._started = 0.0
        self._hosts: list[subprocess.Popen[bytes]] = []

    def _ask(self, lines: tuple[str, ...]) -> list[Any]:
        print(*lines, sep="\n", file=self._control, flush=True)
        return [json.loads(self._control.readline()) for _ in lines]

    def step(self, *lines: str) -> Any:
        """Runs steps, which read the film in order, and returns the last one's answer."""
        if any("\n" in line for line in lines):
            raise ValueError("a step is one line; give each as an argument of its own")
        answers = self._ask(lines)
        for line, answer in zip(lines, answers):
            if not answer["ok"]:
                state = self._ask(("state",))[0]
                report = [line, answer["error"]]
                for kind in "warning", "hint":
                    report += [f"{kind}: {it['code']}: {it['message']}" for it in state[kind + "s"]]
                pytest.fail("\n".join([*report, answer.get("history", "")]), pytrace=False)
        return answers[-1]

    def expect_image(self, name: str, masks: str = "", after: tuple[str, ...] = ()) -> None:
        """Compares with a golden beside the test. `after` are steps that say which screen."""
        path = str(self._folder / name).replace("\\", "\\\\").replace('"', '\\"')
        self.step(*after, f'{"update" if self._update else "expect"} image "{path}" {masks}')

    def spawn(self, *command: str | os.PathLike[str], **options: Any) -> subprocess.Popen[bytes]:
        """Starts a host on a true port, which is in $ORBEMU_PORT. The options are Popen's."""
        words = ["orbemu", "attach", self._socket, *self._fixed_paths, "--", *command]
        self._first_rows, self._started = self.step("state")["rows"], time.monotonic()
        self._hosts.append(subprocess.Popen(words, start_new_session=True, **options))
        return self._hosts[-1]

    def _may_be_starting(self) -> bool:
        """Checks that held from the start must not hide a host that dies as it starts."""
        is_early = time.monotonic() < self._started + SECONDS_TO_START
        return is_early and self.step("state")["rows"] == self._first_rows

    def _stop_hosts(self) -> None:
        """A host fails the test if it died unnoticed, or crashes as it stops."""
        faults = []
        for host in self._hosts:
            if host.returncode is None:
                while host.poll() is None and self._may_be_starting():
                    time.sleep(0.01)
                has_died = host.poll()
                _end_group(host)
                if has_died or -host.wait() in CRASHES:
                    faults.append(_describe_end(host.wait()))
        if faults:
            pytest.fail("\n".join(faults), pytrace=False)


def _describe_end(status: int) -> str:
    if status < 0:
        return f"the host was killed by {signal.Signals(-status).name}"
    return f"the host exited with status {status}"


def _take_fixed_paths(options: list[str]) -> list[str]:
    """--as is for `orbemu attach`, not for the emulator."""
    taken = []
    while "--as" in options:
        at = options.index("--as")
        taken += [options.pop(at), options.pop(at)]
    return taken


def _end_group(host: subprocess.Popen[bytes]) -> None:
    for number, patience in (signal.SIGTERM, 1.0), (signal.SIGKILL, None):
        try:
            os.killpg(host.pid, number)
            host.wait(patience)
        except (ProcessLookupError, subprocess.TimeoutExpired):
            continue


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--orbemu-update", action="store_true", help="write goldens that differ")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "orbemu(model, *options): the module that `display` is")


@pytest.fixture
def display(request: pytest.FixtureRequest) -> Iterator[Display]:
    """A module, as the test's `orbemu` marker describes it."""
    marker = request.node.get_closest_marker("orbemu")
    options = ["--model", *marker.args] if marker else []
    fixed_paths = _take_fixed_paths(options)
    update = request.config.getoption("orbemu_update")
    with tempfile.TemporaryDirectory() as folder:
        command = ["orbemu", "run", "--view", "none", "--json", "--control", f"{folder}/control"]
        command += ["--pty", f"{folder}/port"]
        with subprocess.Popen(command + options, stdout=subprocess.PIPE) as emulator:
            try:
                line = emulator.stdout and emulator.stdout.readline()
                if not line:
                    pytest.fail("orbemu did not start; its error output says why", pytrace=False)
                ready = json.loads(line)
                with socket.socket(socket.AF_UNIX) as control:
                    control.connect(ready["control"])
                    module = Display(ready, control, request.path.parent, update)
                    module._fixed_paths = fixed_paths
                    yield module
                    module._stop_hosts()
            finally:
                emulator.terminate()
