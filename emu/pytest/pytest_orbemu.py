"""A pytest plugin that gives each test an emulated display of its own."""

import json
import os
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

CRASHES = (-4, -6, -7, -8, -11)  # SIGILL, SIGABRT, SIGBUS, SIGFPE and SIGSEGV


class Display:
    def __init__(self, ready: Any, control: socket.socket, folder: Path, update: bool) -> None:
        self.port: str = ready["pty"]
        self._socket: str = ready["control"]
        self._control = control.makefile("rw", encoding="utf-8")
        self._folder = folder
        self._update = update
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
        words = ["orbemu", "attach", self._socket, "--", *command]
        self._hosts.append(subprocess.Popen(words, start_new_session=True, **options))
        return self._hosts[-1]

    def _stop_hosts(self) -> None:
        """A host fails the test if it died unnoticed, or crashes as it stops."""
        faults = []
        for host in self._hosts:
            if host.returncode is None:
                has_died = host.poll()
                _end_group(host)
                if has_died or host.returncode in CRASHES:
                    faults.append(f"the host ended with status {host.returncode}")
        if faults:
            pytest.fail("\n".join(faults), pytrace=False)


def _end_group(host: subprocess.Popen[bytes]) -> None:
    for number, patience in (15, 1.0), (9, None):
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
    update = request.config.getoption("orbemu_update")
    with tempfile.TemporaryDirectory() as folder:
        command = ["orbemu", "run", "--view", "none", "--json", "--control", f"{folder}/control"]
        with subprocess.Popen(command + options, stdout=subprocess.PIPE) as emulator:
            try:
                line = emulator.stdout and emulator.stdout.readline()
                if not line:
                    pytest.fail("orbemu did not start; its error output says why", pytrace=False)
                ready = json.loads(line)
                with socket.socket(socket.AF_UNIX) as control:
                    control.connect(ready["control"])
                    module = Display(ready, control, request.path.parent, update)
                    yield module
                    module._stop_hosts()
            finally:
                emulator.terminate()
