"""A pytest plugin that gives each test an emulated display of its own.

It runs `orbemu run` with a private socket, over which orbemu takes every step of a scenario. The
requests that start with @ are described in emu/tester/session/driver.h.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pytest

CRASHES = signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL
SECONDS_TO_END = 1.0
SCENARIO_VARIABLE = re.compile(r"\$\{?(ORBEMU_(?:TMP|MODEL|SPARE_PORT))\b\}?")


class Display:
    def __init__(
        self, emulator: subprocess.Popen[bytes], channel: socket.socket, folder: Path, update: bool
    ) -> None:
        __tracebackhide__ = True
        greeting = emulator.stdout and emulator.stdout.readline()
        if not greeting:
            pytest.fail("orbemu did not start; its error output says why")
        ready = json.loads(greeting)
        self.port: str = ready["pty"]
        self.tmp = Path(ready["tmp"])
        self.spare_port: int = ready["spare_port"]
        self._attach = [_find_orbemu(), "attach", ready["control"], "--"]
        self._emulator = emulator
        self._channel = channel.makefile("rw", encoding="utf-8")
        self._folder = folder
        self._update = update
        self._hosts: list[subprocess.Popen[bytes]] = []
        self._uncollected: list[subprocess.Popen[bytes]] = []

    def step(self, *lines: str) -> Any:
        """Runs steps as a scenario would, and returns the last one's answer."""
        __tracebackhide__ = True
        if any("\n" in line for line in lines):
            raise ValueError("a step is one line; give each as an argument of its own")
        answers = self._ask(lines)
        for line, answer in zip(lines, answers):
            if not answer["ok"]:
                pytest.fail(self._report(line, answer))
        return answers[-1]

    def expect_image(
        self,
        name: str | os.PathLike[str],
        masks: str | Sequence[int] | Sequence[Sequence[int]] = "",
        after: str | Sequence[str] = (),
    ) -> None:
        """Compares with a golden beside the test. `after` are steps that say which screen."""
        __tracebackhide__ = True
        verb = "update" if self._update else "expect"
        steps = [after] if isinstance(after, str) else after
        self.step(*steps, f"{verb} image {_quote(str(self._folder / name))} {_mask_words(masks)}")

    def expect_film(
        self,
        name: str | os.PathLike[str],
        masks: str | Sequence[int] | Sequence[Sequence[int]] = "",
    ) -> None:
        """Compares the run so far, or since the last call, with a golden film beside the test."""
        __tracebackhide__ = True
        verb = "update" if self._update else "expect"
        self.step(f"{verb} film {_quote(str(self._folder / name))} {_mask_words(masks)}")

    def spawn(self, *command: str | os.PathLike[str], **options: Any) -> subprocess.Popen[bytes]:
        """Starts a host on a true port and on the scenario's clock. The options are Popen's."""
        __tracebackhide__ = True
        given = options.pop("env", None)
        zone = f"TZ={given['TZ']}" if given and "TZ" in given else ""
        offer = self.step(f"@prepare {_quote(zone) if zone else ''}")
        pid = 0
        try:
            ours = dict(os.fsdecode(bytes.fromhex(it)).split("=", 1) for it in offer["variables"])
            words = [SCENARIO_VARIABLE.sub(lambda it: ours[it[1]], os.fsdecode(w)) for w in command]
            with contextlib.ExitStack() as pipes:
                options = {**self._open_pipes(offer, options, pipes), **options}
                options["env"] = _environment(given, ours)
                options["start_new_session"] = True
                host = subprocess.Popen([*self._attach, *words], **options)
            pid = host.pid
            self._hosts.append(host)
            self._uncollected.append(host)
            return host
        finally:
            self.step(f"@adopt {pid}")

    def _open_pipes(
        self, offer: Any, options: dict[str, Any], pipes: contextlib.ExitStack
    ) -> dict[str, Any]:
        """`type` and `expect output` use these pipes, unless the test has its own."""
        if offer["output"] < 0:
            return {}
        folder = f"/proc/{self._emulator.pid}/fd"
        output = pipes.enter_context(open(f"{folder}/{offer['output']}", "wb"))
        stdin = pipes.enter_context(open(f"{folder}/{offer['input']}", "rb"))
        return {"stdin": stdin, "stdout": output, "stderr": output}

    def _ask(self, lines: Sequence[str]) -> list[Any]:
        collected = [host for host in self._uncollected if host.returncode is not None]
        self._uncollected = [host for host in self._uncollected if host.returncode is None]
        news = [f"@exited {host.pid} {_wait_status(host.returncode)}" for host in collected]
        print(*news, *lines, sep="\n", file=self._channel, flush=True)
        answers = [json.loads(self._channel.readline()) for _ in [*news, *lines]]
        for answer in answers:
            print(answer.pop("notes", ""), end="")
            ended = answer.pop("ended", None)
            for host in self._hosts:
                if host.pid == ended:
                    host.wait()
        return answers[len(news) :]

    def _report(self, line: str, answer: Any) -> str:
        state = self._ask(["state"])[0]
        report = [answer["error"]] if line.startswith("@") else [line, answer["error"]]
        for kind in "warning", "hint":
            report += [f"{kind}: {it['code']}: {it['message']}" for it in state.get(kind + "s", [])]
        return "\n".join([*report, answer.get("history", "")])

    def _close(self) -> None:
        """A host fails the test if it died unnoticed, or crashes as it stops."""
        __tracebackhide__ = True
        requests = ["@close", "@stop"]
        answers = zip(requests, self._ask(requests))
        faults = [self._report(line, answer) for line, answer in answers if not answer["ok"]]
        for host in self._hosts:
            if host.returncode is None:
                has_died = host.poll()
                _end_group(host)
                if has_died or -host.wait() in CRASHES:
                    faults.append(_describe_end(host.wait()))
        if faults:
            pytest.fail("\n".join(faults))


def _find_orbemu() -> str:
    """By its whole path, since a host may be given another PATH."""
    __tracebackhide__ = True
    found = shutil.which("orbemu")
    if not found:
        pytest.fail("orbemu is not on the PATH")
    return os.path.abspath(found)


def _quote(word: str) -> str:
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _mask_words(masks: Any) -> str:
    if isinstance(masks, str):
        return masks
    boxes = [masks] if masks and isinstance(masks[0], int) else masks
    return " ".join("mask " + " ".join(map(str, box)) for box in boxes)


def _environment(given: Any, ours: dict[str, str]) -> dict[str, str]:
    """What the test gives wins over its `env` steps, but not over orbemu's own variables."""
    own = {name: value for name, value in ours.items() if name.startswith("ORBEMU_")}
    return {**os.environ, **ours} if given is None else {**ours, **given, **own}


def _wait_status(returncode: int) -> int:
    return -returncode if returncode < 0 else returncode << 8


def _describe_end(status: int) -> str:
    if status < 0:
        return f"the host was killed by {signal.Signals(-status).name}"
    return f"the host exited with status {status}"


def _end_group(host: subprocess.Popen[bytes]) -> None:
    for number, timeout in (signal.SIGTERM, SECONDS_TO_END), (signal.SIGKILL, None):
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(host.pid, number)
            host.wait(timeout)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--orbemu-update", action="store_true", help="write goldens that differ")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "orbemu(model, *options): the module that `display` is")


@pytest.fixture
def display(request: pytest.FixtureRequest) -> Iterator[Display]:
    """A module, as the test's `orbemu` marker describes it."""
    __tracebackhide__ = True
    marker = request.node.get_closest_marker("orbemu")
    options = ["--model", *map(str, marker.args)] if marker else []
    update = request.config.getoption("orbemu_update")
    ours, theirs = socket.socketpair()
    with ours, theirs, tempfile.TemporaryDirectory() as folder:
        command = [_find_orbemu(), "run", "--view", "none", "--json"]
        command += ["--control", f"{folder}/control", "--pty", f"{folder}/port"]
        command += ["--scenario-fd", str(theirs.fileno()), *options]
        emulator = subprocess.Popen(command, stdout=subprocess.PIPE, pass_fds=[theirs.fileno()])
        theirs.close()
        with emulator:
            try:
                module = Display(emulator, ours, Path(request.module.__file__).parent, update)
                with module._channel:
                    yield module
                    module._close()
            finally:
                emulator.terminate()
