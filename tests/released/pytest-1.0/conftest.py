"""A pytest fixture that gives each test a display of its own. Copy this file beside your tests."""

import json
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest


class Display:
    def __init__(self, port: str, control: socket.socket) -> None:
        self.port = port
        self.control = control.makefile("rw", encoding="utf-8")

    def step(self, line: str) -> Any:
        """Runs one step and returns its answer. A failed expectation fails the test."""
        print(line, file=self.control, flush=True)
        answer = json.loads(self.control.readline())
        if not answer["ok"]:
            pytest.fail(f"{line}\n{answer['error']}", pytrace=False)
        return answer


@pytest.fixture
def display(tmp_path: Path) -> Iterator[Display]:
    command = [
        "orbemu",
        "run",
        "--model",
        "VK202-25",
        "--view",
        "none",
        "--json",
        "--control",
        "control",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as emulator:
        try:
            assert emulator.stdout
            ready = json.loads(emulator.stdout.readline())
            with socket.socket(socket.AF_UNIX) as control:
                control.connect(ready["control"])
                yield Display(ready["pty"], control)
        finally:
            emulator.terminate()
