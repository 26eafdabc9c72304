"""--as and --i2c, with unmodified programs."""

import errno
import json
import os
import subprocess
from pathlib import Path

import pytest

from harness import IMPORT_SMBUS2, BUILD, PATIENCE, orbemu, python

DEVICE = "/dev/ttyORB0"
BUS = "77"  # no real bus has it, so nothing could reach hardware
STATE = "orbemu ctl $ORBEMU_CONTROL state"


@pytest.fixture(autouse=True)
def i2c_tools_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")


def host_output(options, *host):
    result = orbemu("run", *options.split(), "--", *host)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_every_entry_point_reaches_the_module(tmp_path):
    os.mkdir("dev")
    device = tmp_path / "dev" / "ttyUSB0"
    state = host_output(
        f"--as {device}", "sh", "-c", f"{BUILD}/tests/preload-probe {device} && {STATE}"
    )
    assert json.loads(state)["rows"][0].rstrip() == "." * 15
    assert os.listdir("dev") == []


def test_the_shell_and_its_children_find_it_and_all_else_is_untouched(tmp_path):
    device = tmp_path / "no" / "such" / "tty"
    script = (
        f"test -c {device} && ls -l {device} >/dev/null && stty -F {device} speed && "
        f"printf '\\fHi' | tee {device} > tty && umask 027 && : > made && "
        f"! test -e {device}1 && {STATE}"
    )
    speed, state = host_output(f"--as {device}", "sh", "-c", script).split("\n", 1)
    assert (speed, json.loads(state)["rows"][0].rstrip()) == ("19200", "Hi")
    assert (Path("tty").read_text(), os.stat("made").st_mode & 0o777) == ("\fHi", 0o640)


def test_pyserial_sets_modem_lines_and_parity():
    result = orbemu(
        "run",
        "--as",
        DEVICE,
        "--",
        *python(
            f"""
import fcntl, serial, termios
port = serial.Serial('{DEVICE}', 19200, bytesize=7, parity='O')
port.dtr = False
lines = int.from_bytes(fcntl.ioctl(port.fd, termios.TIOCMGET, bytes(4)), 'little')
assert port.cts and lines & termios.TIOCM_RTS and not lines & termios.TIOCM_DTR
flags = termios.tcgetattr(port.fd)[2]
assert flags & termios.CSIZE == termios.CS7 and flags & termios.PARENB
port.set_low_latency_mode(True)
port.write(b'a')
"""
        ),
    )
    assert result.returncode == 0, result.stderr
    assert "19200 baud, 7O1" in result.stderr


def test_tcdrain_waits_for_the_line():
    state = host_output(
        f"--as {DEVICE} --timing real",
        *python(
            f"""
import os, serial
port = serial.Serial('{DEVICE}', 19200)
port.write(b'\\r' * 1000 + b'\\fdone')
port.flush()
os.system('orbemu ctl $ORBEMU_CONTROL advance 2ms; {STATE}')
"""
        ),
    )
    assert json.loads(state)["rows"][0].rstrip() == "done"


def test_a_scenario_takes_both_options():
    Path("a.scn").write_text(
        f"model LK204-25 --as {DEVICE} --i2c {BUS}\n"
        f'spawn sh -c "i2cset -y {BUS} 0x28 12 0x41 && stty -F {DEVICE}"\n'
        f'expect exit 0 within {PATIENCE}s\nexpect row 1 "A"\n'
    )
    result = orbemu("test", "a.scn")
    assert result.returncode == 0, result.stdout


def found_addresses(table):
    return [cell for line in table.splitlines()[1:9] for cell in line.split()[1:] if cell != "--"]


def test_i2c_tools_find_it_write_text_and_read_keys():
    output = host_output(
        f"--i2c {BUS} --strict",
        "sh",
        "-ec",
        f"""
        i2cdetect -y {BUS}
        i2cset -y {BUS} 0x28 0xFE 0x58
        i2cset -y {BUS} 0x28 0x48 0x65 0x6C i
        i2ctransfer -y {BUS} w2@0x28 0x6C 0x6F
        for key in A B C; do orbemu ctl $ORBEMU_CONTROL press $key; done
        i2cget -y {BUS} 0x28
        i2ctransfer -y {BUS} w5@0x28 0xFE 0xA0 0 0xFE 0x37 r4
        orbemu ctl $ORBEMU_CONTROL screen""",
    )
    assert found_addresses(output) == ["28"]
    assert [line.rstrip() for line in output.splitlines()[9:12]] == [
        "0xc1",
        "0x73 0xc2 0x43 0x00",
        "Hello",
    ]


def test_smbus2_and_plain_reads_and_writes():
    output = host_output(
        f"--i2c {BUS}",
        *python(
            f"""
import fcntl, os
{IMPORT_SMBUS2}
def step(line): os.system('orbemu ctl $ORBEMU_CONTROL ' + line)
def error_of(call, *arguments):
    try: call(*arguments)
    except OSError as error: print(error.errno, flush=True)
bus = smbus2.SMBus({BUS})
bus.write_byte(0x28, 12)
bus.write_i2c_block_data(0x28, 97, b'bc')
bus.write_word_data(0x28, 100, 0x6665)
bus.i2c_rdwr(smbus2.i2c_msg.write(0x28, b'g'))
copy = os.dup(bus.fd)
assert os.write(copy, b'h') == 1
step('press A'); step('press B')
assert (bus.read_byte(0x28), os.read(copy, 2)) == (0xC1, b'B\\0')
error_of(bus.write_byte, 0x50, 1)
error_of(fcntl.ioctl, copy, 0x0703, 0x80)
error_of(bus.read_block_data, 0x28, 0)
error_of(os.write, os.open('/dev/null', os.O_RDONLY), b'x')
step('stall')
error_of(os.write, copy, b'x' * 81)
step('state')
"""
        ),
    ).splitlines()
    assert list(map(int, output[:5])) == [
        errno.ENXIO,
        errno.EINVAL,
        errno.EOPNOTSUPP,
        errno.EBADF,
        errno.EIO,
    ]
    state = json.loads(output[5])
    assert state["rows"][0].rstrip() == "abcdefgh"
    assert "a 7-bit interface calls 0x28" in state["warnings"][0]["message"]


def test_two_modules_share_a_bus_by_nesting():
    Path("second.json").write_text(
        '{"format": "orbemu-eeprom", "version": 1, "model": "VK202-25", "i2c_address": 92}'
    )
    inner = f"orbemu run --strict --i2c {BUS} --model VK202-25 --eeprom second.json".split()
    inner += ["--control", "inner"]
    output = host_output(
        f"--strict --i2c {BUS} --control outer",
        *inner,
        "--",
        "sh",
        "-ec",
        f"""
        i2cdetect -y {BUS}
        i2cset -y {BUS} 0x28 12 0x31; i2cset -y {BUS} 0x2e 12 0x32
        orbemu ctl outer 'expect row 1 "1"'; orbemu ctl inner 'expect row 1 "2"'""",
    )
    assert found_addresses(output) == ["28", "2e"]


def test_each_nested_module_gives_its_host_its_own_port():
    inner = ["orbemu", "run", "--pty", "inner", "--", "echo", "$ORBEMU_PORT"]
    assert host_output("--pty outer", *inner).endswith("/inner\n")


def test_a_transaction_has_the_bus_to_itself():
    host_output(
        f"--i2c {BUS}",
        *python(
            f"""
import os
{IMPORT_SMBUS2}
bus = smbus2.SMBus({BUS})
bus.write_i2c_block_data(0x28, 0xFE, [0xA0, 0])
child = os.fork()
opcode, answer = (0x37, 0x73) if child else (0x36, 0x57)
for _ in range(500):
    read = smbus2.i2c_msg.read(0x28, 1)
    bus.i2c_rdwr(smbus2.i2c_msg.write(0x28, [0xFE, opcode]), read)
    assert list(read) == [answer]
assert not child or os.wait()[1] == 0
"""
        ),
    )


def test_a_host_built_with_address_sanitizer_is_reached():
    source = f'#include <stdio.h>\nint main(void) {{ return !fopen("{DEVICE}", "w"); }}'
    subprocess.run(
        "cc -fsanitize=address -x c - -o host".split(), input=source, text=True, check=True
    )
    host_output(f"--as {DEVICE}", "./host")
