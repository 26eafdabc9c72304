"""The EEPROM file: what it keeps, and what it survives."""

import json
import os
import random
import resource
import shutil
import subprocess

import pytest

from harness import ROOT, orbemu, read_exactly, until


def saved(name="memory.json"):
    with open(name) as file:
        return json.load(file)


def test_it_is_created_and_brings_saved_settings_back(start):
    first = start("--eeprom", "memory.json")
    assert saved()["writes"] == 0
    first.step("send 254 145 99  254 'P' 1  254 '9' 0x67")
    assert first.stop() == 0
    state = start("--eeprom", "memory.json").state()
    assert (state["contrast"], state["baud"], state["eeprom_writes"]) == (99, 9600, 2)


def test_a_save_is_written_soon_without_being_asked_for(start):
    os.write(start("--eeprom", "memory.json").open(), b"\xfe\x91\x05")
    until(lambda: saved()["contrast"] == 5)


def test_an_unchanged_value_and_a_plain_query_write_nothing(start):
    emulator = start("--eeprom", "memory.json")
    before = os.stat("memory.json")
    emulator.step("send 254 145 128 254 '7'")
    emulator.stop()
    assert os.stat("memory.json").st_mtime_ns == before.st_mtime_ns


def test_a_flood_of_saves_is_coalesced(start):
    emulator = start("--eeprom", "memory.json")
    emulator.step('send "\\xFE\\x91a\\xFE\\x91b"*5000')
    assert saved()["writes"] == 10000
    with open(f"/proc/{emulator.process.pid}/io") as counts:
        assert int(dict(line.split(": ") for line in counts)["syscw"]) < 20


def test_200_kills_in_mid_save_lose_and_tear_nothing(start, tmp_path):
    chance = random.Random(1)
    for turn in range(200):
        emulator = start("--eeprom", "memory.json", "--pty", "lcd")
        fd = emulator.open()
        os.write(fd, b"\xfe4" + b"%016d" % turn + b"\xfe7")
        read_exactly(fd, 1)
        for count in range(chance.randrange(1, 40)):  # each of these starts a write of the file
            os.write(fd, b"\xfe@" + bytes([65 + (turn + count) % 26]) * 160 + b"\xfe7")
        read_exactly(fd, turn % 2)
        emulator.process.kill()
        emulator.wait()
        os.close(fd)
        memory = saved()
        assert bytes.fromhex(memory["customer_data"]) == b"%016d" % turn
        cells = "".join(memory["startup_screen"])
        assert len(set(cells)) == 1 or "Matrix Orbital" in cells
    assert {name for name in os.listdir(tmp_path) if "memory" in name} <= {
        "memory.json",
        ".memory.json.new",
    }


@pytest.mark.parametrize(
    "content, cause",
    [
        ('{"format": "orbemu-eeprom", "ver', "damaged"),
        ('{"format": "orbemu-eeprom", "version": 99, "model": "LK404-25"}', "newer"),
        ('{"format": "orbemu-eeprom", "version": 1, "model": "LCD4041"}', "LCD4041"),
    ],
)
def test_a_bad_file_is_refused_and_left_untouched(tmp_path, content, cause):
    (tmp_path / "memory.json").write_text(content)
    result = orbemu("run", "--eeprom", "memory.json", "--", "true")
    assert (result.returncode, cause in result.stderr) == (2, True)
    assert (tmp_path / "memory.json").read_text() == content


def test_a_file_in_use_is_refused_even_after_it_has_been_replaced(start):
    start("--eeprom", "memory.json").step("send 254 145 1")
    os.symlink("memory.json", "alias.json")
    result = orbemu("replay", "--eeprom", "alias.json", "-", input="")
    assert (result.returncode, "in use" in result.stderr) == (2, True)


def test_a_failed_write_keeps_the_old_file_and_fails_the_run(start, tmp_path):
    orbemu("replay", "--eeprom", "memory.json", "-", input=b"\xfe\x91\x01")
    emulator = start(
        "--eeprom",
        "memory.json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    emulator.step("send 254 145 2")
    assert emulator.stop() == 2
    assert emulator.log.read_text().count("cannot save") == 1
    assert saved()["contrast"] == 1
    assert not (tmp_path / ".memory.json.new").exists()


def test_a_link_stays_a_link_and_the_mode_is_kept():
    orbemu("replay", "--eeprom", "memory.json", "-", input="")
    os.chmod("memory.json", 0o640)
    os.symlink("memory.json", "alias.json")
    orbemu("replay", "--eeprom", "alias.json", "-", input=b"\xfe\x91\x01")
    assert (saved()["contrast"], os.stat("memory.json").st_mode & 0o777) == (1, 0o640)


def test_a_scenario_never_writes_its_fixture(tmp_path):
    shutil.copytree(ROOT / "scenarios" / "memory", "copy")
    before = (tmp_path / "copy" / "thermostat.json").read_bytes()
    assert orbemu("test", "--update", "copy/fixture.scn").returncode == 0
    assert (tmp_path / "copy" / "thermostat.json").read_bytes() == before


@pytest.mark.parametrize("name", ["1.0/lk404-25", "1.0/vk202-25", "1.0/mos-al-202a"])
def test_a_released_file_loses_nothing_when_it_is_saved_again(name):
    shutil.copy(ROOT / "tests" / "released" / f"{name}.json", "memory.json")
    before = saved()
    blank = b"\xfe@" + b" " * 160
    assert (
        orbemu(
            "replay", "--model", before["model"], "--eeprom", "memory.json", "-", input=blank
        ).returncode
        == 0
    )
    after = saved()
    assert after["writes"] == before["writes"] + 1
    assert {key for key in before if after[key] != before[key]} <= {
        "writes",
        "startup_screen",
        "version",
    }


def test_a_failed_write_is_tried_again(start):
    emulator = start("--eeprom", "memory.json")
    os.mkdir(".memory.json.new")
    emulator.step("send 254 145 2")
    os.rmdir(".memory.json.new")
    emulator.step("screen")
    assert saved()["contrast"] == 2


def test_replay_saves_while_its_pipe_is_quiet():
    orbemu("replay", "--eeprom", "memory.json", "-", input="")
    command = "orbemu replay --eeprom memory.json -".split()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as replay:
        os.write(replay.stdin.fileno(), b"\xfe\x91\x05")
        until(lambda: saved()["contrast"] == 5)
