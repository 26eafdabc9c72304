"""The pytest plugin in use. It is installed with orbemu, so there is nothing to import."""

import sys
from pathlib import Path
from typing import Any

import pytest

HOST = Path(__file__).with_name("hello.py")


@pytest.mark.orbemu("VK202-25", "--keys", "Enter=M")
def test_a_key_is_answered(display: Any) -> None:
    display.spawn(sys.executable, HOST, "$ORBEMU_PORT")
    display.step('expect row 1 "Press Enter"')
    display.step("press Enter", 'expect row 1 "Hello"')
    display.expect_image("hello.png")
    display.step("expect no warnings")
