"""What scenarios/hosts cannot check: what Debian's LCDd and lcd4linux say that they detected.
Each waits only a moment for the answer, so a lost race is tried again."""

import json
import subprocess

import pytest

from harness import HOSTS, orbemu, until

TRIES = 100


def models_of_lcd4linux():
    listing = subprocess.getoutput(
        "/usr/sbin/lcd4linux -l"
    )  # the next test notices if it is missing
    known = " ".join(line for line in listing.splitlines() if "MatrixOrbital" in line).split()
    return [
        model["name"]
        for model in json.loads(orbemu("models", "--json").stdout)
        if model["name"] in known
    ]


def test_lcd4linux_knows_seventeen_of_our_models():
    assert len(models_of_lcd4linux()) == 17


@pytest.mark.parametrize("model", models_of_lcd4linux())
def test_lcd4linux_detects_and_paints(start, model):
    for _ in range(TRIES):
        emulator = start(
            "--model",
            model,
            host=["sh", "-c", f"{HOSTS}/lcd4linux.sh >&2; echo over >&2; sleep 600"],
        )
        until(lambda: "over" in emulator.log.read_text() or "lcd4" in emulator.state()["rows"][0])
        emulator.stop()
        if f"reports model '{model}'" in emulator.log.read_text():
            return
    pytest.fail(emulator.log.read_text())


@pytest.mark.parametrize("model", ["LK404-55", "LCD4041", "VK202-25"])
def test_lcdd_detects(start, model):
    for _ in range(TRIES):
        emulator = start("--model", model, host=[HOSTS / "lcdproc.py", model, "--report-level", 4])
        emulator.step('expect row 1 "LCDproc row 1"')
        emulator.stop()
        if f"Model: {model}" in emulator.log.read_text():
            return
    pytest.fail(emulator.log.read_text())


def test_lcdd_with_the_wrong_type_gets_one_entry_with_a_count(start):
    emulator = start(
        "--model", "VK202-25", host=[HOSTS / "lcdproc.py", "VK202-25", "--type", "vfd"]
    )
    until(lambda: any(warning["count"] > 10 for warning in emulator.state()["warnings"]))
    assert emulator.warnings().count("missing-parameter") == 1
    assert emulator.log.read_text().count("missing-parameter") == 1
