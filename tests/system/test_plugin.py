"""The pytest plugin, run by a pytest of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness import PATIENCE, ROOT


def script(name, text):
    Path(name).write_text(text)


def run_pytest(*words):
    plugin = {"PYTHONPATH": str(ROOT / "emu" / "pytest"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-B", "-m", "pytest", "-p", "pytest_orbemu", *words]
    return subprocess.run(command, env={**os.environ, **plugin}, capture_output=True, text=True)


def test_the_plugin_updates_reports_and_notices_a_dead_host():
    for name in "test_display.py", "hello.py":
        shutil.copy(ROOT / "docs" / "examples" / name, ".")
    assert "does not exist" in run_pytest().stdout
    assert run_pytest("--orbemu-update").returncode == run_pytest().returncode == 0
    host = Path("hello.py").read_text()
    script("hello.py", host.replace("Hello", "\\xfe\\x01Hullo"))
    report = run_pytest().stdout
    assert "|Hullo" in report and "warning: unknown-command" in report and "FE 58" in report
    script("hello.py", "import os, signal\nsignal.signal(15, lambda *_: os.abort())\n" + host)
    assert "the host was killed by SIGABRT" in run_pytest().stdout


def test_the_plugin_serves_a_fixed_path_and_waits_for_a_host_that_dies_at_once():
    script(
        "test_it.py",
        f"""import pytest
@pytest.mark.orbemu("LK202-25", "--as", "/dev/ttyUSB7")
def test_fixed(display):
    display.step("unplug", "plug")
    display.spawn("sh", "-c", "printf fixed > /dev/ttyUSB7")
    display.step('expect text "fixed" within {PATIENCE}s')
def test_dead(display):
    display.spawn("false")
    display.step("expect no warnings")""",
    )
    report = run_pytest().stdout
    assert "ERROR test_it.py::test_dead" in report and "2 passed, 1 error" in report


def test_the_fixture_that_users_copied_works_beside_the_plugin():
    shutil.copytree(ROOT / "tests" / "released" / "pytest-1.0", "old")
    assert run_pytest("old").returncode == 0


def test_a_test_that_was_written_for_the_released_plugin_passes():
    shutil.copytree(ROOT / "tests" / "released" / "pytest-1.2", "old")
    assert "2 passed" in run_pytest("old").stdout


def test_every_step_of_a_scenario_works():
    shutil.copytree(ROOT / "scenarios" / "thermostat", "t")
    shutil.copy(Path(__file__).with_name("plugin_cases.py"), "t/test_cases.py")
    os.chdir("t")
    result = run_pytest("test_cases.py", "--tb=line", "-rE")
    assert "12 passed, 2 errors" in result.stdout, result.stdout
    assert "test_always_is_checked_at_the_end - Failed: this broke" in result.stdout
    assert "test_a_spawned_host_dies_unnoticed - Failed: the host died" in result.stdout


def test_a_line_of_traceback_names_the_step():
    script("test_it.py", "def test_it(display):\n    display.step('expect text \"No\" within 0s')")
    assert 'test_it.py:2: Failed: expect text "No"' in run_pytest("--tb=line").stdout
