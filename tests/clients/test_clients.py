"""Serial libraries as their users call them. Each paints its name, and the key it reads."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, ROOT, orbemu

HERE = Path(__file__).parent
BUILT = BUILD / "clients"
DEVICE = "/dev/ttyUSB77"  # no real port has it, so nothing could reach hardware
CLIENTS = {
    "pyserial": f"{sys.executable} {HERE}/with_pyserial.py",
    "libserialport": f"{BUILT}/with-libserialport",
    "qt": f"{sys.executable} {HERE}/with_qt.py",
    "perl": f"perl {HERE}/with_perl.pl",
    "node": f"env NODE_PATH={BUILT}/node_modules node {HERE}/with_node.js",
    "mono": f"mono {BUILT}/WithMono.exe",
    "go": f"{BUILT}/with-go",
}
DISCOVERERS = "pyserial", "libserialport", "qt"


def scenario(name, options, command):
    return (
        f'model VK202-25 {options}\nspawn {command}\nexpect row 1 "{name}" within {PATIENCE}s\n'
        f'press M\nexpect exit 0 within {PATIENCE}s\nexpect row 1 "{name} M"\n'
    )


def assert_all_pass(*options):
    result = orbemu("test", "--strict", *options, ".")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("name", CLIENTS)
@pytest.mark.parametrize("timing", ["instant", "real"])
def test_at_a_fixed_path(name, timing):
    options = f"--timing {timing} --as {DEVICE}"
    Path("a.scn").write_text(scenario(name, options, f"{CLIENTS[name]} {DEVICE}"))
    assert_all_pass()


@pytest.mark.parametrize("name", ["perl", "node", "mono", "go"])
def test_at_orbemu_port_with_no_option(name):
    Path("a.scn").write_text(scenario(name, "", f"{CLIENTS[name]} $ORBEMU_PORT"))
    assert_all_pass()


@pytest.mark.parametrize("name", DISCOVERERS)
def test_discovery_gives_an_ftdi_adapter(name, start):
    emulator = start("--as", DEVICE, host=[*CLIENTS[name].split(), DEVICE])
    emulator.step(f'expect text "{name}"')
    emulator.step("press M")
    assert emulator.process.stdout.readline() == b"0403:6001 FTDI, FT232R USB UART\n"


def test_a_go_program_is_reached_through_a_shell():
    command = f'sh -c "cd /; {CLIENTS["go"]} {DEVICE}"'
    Path("a.scn").write_text(scenario("go", f"--as {DEVICE}", command))
    assert_all_pass()


def test_the_arduino_sketches_run_from_a_copy_and_their_faults_are_caught():
    shutil.copytree(ROOT / "docs/examples/arduino", ".", dirs_exist_ok=True)
    subprocess.run(["make", "-s"], check=True)
    assert_all_pass()
    for sketch, right, wrong in ("volume", "= 10000", "= 9900"), ("counter", "19200", "9600"):
        source = Path(f"{sketch}.ino")
        source.write_text(source.read_text().replace(right, wrong))
    subprocess.run(["make", "-s", "-B"], check=True)
    report = orbemu("test", ".").stdout
    assert "0 passed, 2 failed" in report and "baud-mismatch" in report and "volume.film" in report


def test_the_flush_habits_lose_nothing_in_200_runs_under_load(load):
    Path("again.py").write_text(
        "import os, termios\nfor byte in b'\\f0123456789':\n"
        "    fd = os.open(os.environ['ORBEMU_PORT'], os.O_RDWR | os.O_NOCTTY)\n"
        "    termios.tcflush(fd, termios.TCIOFLUSH); os.write(fd, bytes([byte])); os.close(fd)"
    )
    for run in range(200):
        Path(f"perl-{run}.scn").write_text(scenario("perl", "", f"{CLIENTS['perl']} $ORBEMU_PORT"))
        Path(f"again-{run}.scn").write_text(
            f"spawn {sys.executable} -S again.py\nexpect exit 0 within {PATIENCE}s\n"
            'expect row 1 "0123456789"'
        )
    assert_all_pass("-j8")
