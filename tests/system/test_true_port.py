"""The port that a host of ours gets: order, settings, discovery, attach and static programs."""

import os
import subprocess
import termios
import tty
from pathlib import Path

import pytest
import serial

from harness import PATIENCE, orbemu, python, read_exactly

DEVICE = "/dev/ttyUSB77"  # no real port has it, so nothing could reach hardware
PRELUDE = """import fcntl, os, serial, termios
path = os.environ['ORBEMU_PORT']
def open_port(): return os.open(path, os.O_RDWR | os.O_NOCTTY)
def count(fd, request): return int.from_bytes(fcntl.ioctl(fd, request, bytes(4)), 'little')
"""


def run(code, *options):
    result = orbemu("run", *options, "--", *python(PRELUDE + code))
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize("timing", ["instant", "real"])
@pytest.mark.parametrize(
    "steps, is_wrong",
    [
        ("port.baudrate = 9600; port.write(b'Hi'); port.baudrate = 19200", True),
        ("port.write(b'Hi'); port.baudrate = 9600", False),
        ("port.write(b'\\xfe9\\x08'); port.baudrate = 115200; port.write(b'Hi')", False),
        ("port.baudrate = 115200; port.write(b'\\xfe9\\x08')", True),
        ("port.write(b'\\xfe9\\x08Hi'); port.baudrate = 115200", True),
    ],
)
def test_bytes_are_judged_by_the_settings_they_were_written_under(timing, steps, is_wrong):
    result = run(f"port = serial.Serial(path, 19200)\n{steps}", "--timing", timing)
    assert ("baud-mismatch" in result.stderr) == is_wrong


def test_a_reopened_port_has_no_old_reply_and_its_output_runs():
    run(
        """for _ in range(200):
    fd = open_port()
    assert count(fd, termios.FIONREAD) == 0
    os.write(fd, b'\\xfe7'); termios.tcflow(fd, termios.TCOOFF); os.close(fd)"""
    )


def test_the_unsent_bytes_are_counted_and_close_waits_for_them():
    run(
        """fd = open_port(); os.write(fd, b'\\r' * 2000)
assert 0 < count(fd, termios.TIOCOUTQ) <= 2000
os.close(fd)
assert count(open_port(), termios.TIOCOUTQ) == 0""",
        "--timing",
        "real",
    )


def test_one_process_reads_back_the_parity_that_another_set():
    script = "stty -F $ORBEMU_PORT cs7 parenb; stty -F $ORBEMU_PORT -a; printf a >$ORBEMU_PORT"
    result = orbemu("run", "--", "sh", "-c", script)
    assert " cs7 " in result.stdout and "7E1" in result.stderr


def change(fd, index, value):
    settings = termios.tcgetattr(fd)
    settings[index] = value(settings[index])
    termios.tcsetattr(fd, termios.TCSANOW, settings)


@pytest.mark.parametrize(
    "index, value, cause",
    [
        (tty.OSPEED, lambda _: termios.B0, "B0"),
        (tty.CFLAG, lambda old: old | termios.CRTSCTS, "CTS"),
    ],
)
def test_settings_that_would_send_nothing_are_a_mismatch(start, index, value, cause):
    emulator = start()
    fd = emulator.open()
    change(fd, index, value)
    os.write(fd, b"Hi")
    assert emulator.warnings() == ["baud-mismatch"]
    assert cause in emulator.state()["warnings"][0]["message"]


def test_waiting_on_cts_over_rfc2217_is_a_mismatch(start):
    emulator = start("--rfc2217", 0)
    with serial.serial_for_url(
        f"rfc2217://127.0.0.1:{emulator.ready['rfc2217']}", 19200, rtscts=True
    ) as port:
        port.write(b"Hi")
        emulator.step("expect warning baud-mismatch")


def test_a_cold_port_catches_a_script_that_does_not_set_it_up():
    paint = r"printf '\376G\n\1' >$ORBEMU_PORT"
    careless = orbemu("run", "--cold-port", "--", "sh", "-c", paint).stderr
    assert "9600 baud" in careless and "tty-not-raw" in careless
    careful = f"stty -F $ORBEMU_PORT 19200 raw -echo; {paint}"
    assert orbemu("run", "--cold-port", "--strict", "--", "sh", "-c", careful).returncode == 0


def test_a_stray_control_character_is_no_format(start):
    emulator = start()
    fd = emulator.open()
    change(fd, tty.CC, lambda old: old[:17] + [b"\x05"] + old[18:])
    os.write(fd, b"Hi")
    assert emulator.warnings() == []


@pytest.mark.parametrize("how", ["tcflow", "xoff"])
def test_stopped_output_does_not_hang_the_next_host(start, how):
    emulator = start()
    fd = emulator.open()
    if how == "tcflow":
        termios.tcflow(fd, termios.TCOOFF)
    else:
        change(fd, tty.IFLAG, lambda old: old | termios.IXON)
        emulator.step("send 254 '4' 19*16 254 '5' 254 '7'")
        assert read_exactly(fd, 1) == b"\x73"
    emulator.step("expect host on")
    os.close(fd)
    emulator.step("expect host off")
    assert os.write(emulator.open(os.O_NONBLOCK), b"Hi") == 2


def test_a_plain_pty_does_not_blame_a_shell_that_writes_and_then_reads_a_key(start):
    script = "exec 3<>$ORBEMU_PORT; while printf '\\f%s' $((n++)) >&3; do read -rsn1 <&3; done"
    emulator = start("--plain-pty", host=["bash", "-c", script])
    for number in range(30):
        emulator.step(f'expect row 1 "{number}"')
        emulator.step("press A")
    assert emulator.warnings() == []


def test_a_purge_drops_only_its_own_bytes(start):
    emulator = start("--timing", "real", "--pty", "lcd", "--rfc2217", 0)
    os.write(emulator.open(), b"\r" * 20000 + b"\fkept")
    emulator.step("expect host on")
    with emulator.connect("rfc2217") as host:
        host.sendall(b" dropped\xff\xfa\x2c\x0c\x02\xff\xf0")
        assert read_exactly(host.fileno(), 13).endswith(b"\x70\x02\xff\xf0")
    emulator.step("advance 1min")
    emulator.step('expect row 1 "kept"')


def shell(script, *options):
    result = orbemu("run", "--as", DEVICE, *options, "--", "bash", "-ec", script)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.split()


def test_the_port_is_listed_beside_the_machines_own():
    assert sorted(shell("ls /dev")) == sorted({*os.listdir("/dev"), "ttyUSB77", "serial"})
    assert sorted(shell("ls /sys/class/tty")) == sorted([*os.listdir("/sys/class/tty"), "ttyUSB77"])
    by_id = "/dev/serial/by-id/usb-FTDI_FT232R_USB_UART_ORBEMU0"
    assert shell(
        f"echo /dev/ttyUSB7?; readlink -f {by_id}*; find /dev -name ttyUSB78 -type c; "
        f"cat /sys/class/tty/ttyUSB77/device/../../idVendor; printf a >{by_id}1-if00-port0",
        "--as",
        "/dev/ttyUSB78",
    ) == [DEVICE, "/dev/ttyUSB78", DEVICE, "/dev/ttyUSB78", "/dev/ttyUSB78", "0403"]


def test_a_link_to_the_path_leads_to_the_module():
    os.symlink(DEVICE, "lcd")
    script = "chmod 666 lcd; printf '\\fHi' >lcd; test -c lcd -a -L lcd; realpath lcd"
    assert shell(script + "; orbemu ctl $ORBEMU_CONTROL screen") == [DEVICE, "Hi"]
    assert not os.path.exists(DEVICE)


def test_a_lock_on_the_bus_keeps_another_opener_out():
    run(
        """first, second = (os.open('/dev/i2c-77', os.O_RDWR) for _ in range(2))
fcntl.flock(first, fcntl.LOCK_EX)
try: fcntl.flock(second, fcntl.LOCK_EX | fcntl.LOCK_NB); exit(1)
except BlockingIOError: os.close(first); fcntl.flock(second, fcntl.LOCK_EX | fcntl.LOCK_NB)""",
        "--i2c",
        77,
    )


def test_attach_gives_a_true_port_and_the_hosts_status(start):
    emulator = start("--tcp", 0)
    host = python(
        f"import serial\nport = serial.Serial('{DEVICE}', 19200)\nport.dtr = False\n"
        "port.write(b'\\fHi'); exit(7)"
    )
    assert orbemu("attach", "e0.sock", "--as", DEVICE, "--", *host).returncode == 7
    emulator.step('expect row 1 "Hi"')
    assert orbemu("attach", "e0.sock", "--", "test", "-c", "$ORBEMU_PORT").returncode == 0
    assert orbemu("attach", "e0.sock", "--", "test", "-e", DEVICE).returncode == 1
    for words, cause in ("nowhere -- true", "cannot reach"), ("e0.sock true", "after --"):
        result = orbemu("attach", *words.split())
        assert (result.returncode, cause in result.stderr) == (2, True)


WRITER = r"""#include <stdio.h>
int main(int count, char **words) {
    FILE *port = fopen(words[1], "r+");
    return !port || fputs("\fHi", port) < 0 || fclose(port);
}"""


def build(*command):
    subprocess.run([*command, "-x", "c", "-", "-o", "host"], input=WRITER, text=True, check=True)


def run_host(options, command, last_step='expect row 1 "Hi"'):
    Path("a.scn").write_text(
        f"model LK204-25 {options}\nspawn {command}\nexpect exit 0 within {PATIENCE}s\n{last_step}"
    )
    return orbemu("test", "a.scn")


@pytest.mark.parametrize("compiler", ["cc -static", "musl-gcc", "musl-gcc -static"])
@pytest.mark.parametrize("command", ["./host {}", "env ./host {}", 'sh -c "./host {}; true"'])
def test_static_and_musl_programs_reach_a_fixed_path(compiler, command):
    build(*compiler.split())
    result = run_host(f"--as {DEVICE}", command.format(DEVICE))
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "compiler, options, is_plain",
    [
        ("cc -static", "", True),
        ("cc", "--plain-pty", True),
        ("cc", "", False),
        ("musl-gcc", "", False),
    ],
)
def test_a_failure_says_when_the_host_had_only_a_plain_pty(compiler, options, is_plain):
    build(*compiler.split())
    report = run_host(options, "./host $ORBEMU_PORT", 'expect text "Ho"').stdout
    assert "|Hi" in report and ("only a plain pty" in report) == is_plain


def test_a_host_that_cannot_be_reached_is_told_what_to_do():
    build("cc", "-static")
    assert "will not find /dev/i2c-77" in run_host("--i2c 77", "./host /dev/null").stdout
    unreached = run_host(f"--as {DEVICE}", f"env -u LD_PRELOAD ls {DEVICE}").stdout
    assert "sent nothing through --as" in unreached and "sudo" in unreached


@pytest.fixture
def cable():
    """A pty pair stands in for the adapter. Returns the far end's descriptor, and a plug."""

    def plug():
        far, near = os.openpty()
        os.symlink(os.ttyname(near), "adapter")
        return far, near

    return plug


def test_a_real_port_follows_the_rate_and_is_left_as_it_was(start, cable):
    far, near = cable()
    before = termios.tcgetattr(near)
    emulator = start("--serial", "adapter")
    assert emulator.pty is None and termios.tcgetattr(near)[tty.OSPEED] == termios.B19200
    os.write(far, b"\f\nHi\xfe9\x08")
    emulator.step('expect row 2 "Hi"')
    assert termios.tcgetattr(near)[tty.OSPEED] == termios.B115200
    emulator.step("press A")
    assert read_exactly(far, 1) == b"A"
    assert "another program" in orbemu("run", "--serial", "adapter").stderr
    assert emulator.stop() == 0 and termios.tcgetattr(near) == before


def test_a_real_port_may_be_pulled_and_put_back(start, cable):
    ends = cable()
    emulator = start("--serial", "adapter")
    os.remove("adapter")
    for end in ends:
        os.close(end)
    emulator.step("expect host off")
    far, _ = cable()
    emulator.step("expect host on")
    os.write(far, b"\fback")
    emulator.step('expect row 1 "back"')
    assert "is back" in emulator.log.read_text()


def test_what_is_no_port_is_refused():
    for path, cause in ("/dev/null", "not a serial port"), ("nowhere", "plugged in"):
        result = orbemu("run", "--serial", path)
        assert (result.returncode, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "model, path, identity",
    [
        ("Adafruit-16x2", "/dev/ttyACM7", "239A:0001"),
        ("LK202-24-USB", "/dev/ttyUSB7", "0403:FA03"),
        ("MX2", "/dev/ttyUSB7", "0403:FA01"),
        ("LK204-7T-1U-USB", "/dev/ttyUSB7", "1B3D:012C"),
    ],
)
def test_a_usb_model_is_discovered_as_itself(model, path, identity):
    host = f"from serial.tools.list_ports import grep; print(next(grep('{path}')).hwid)"
    done = orbemu("run", "--view", "none", "--model", model, "--as", path, "--", *python(host))
    assert f"VID:PID={identity}" in done.stdout, done.stderr


def test_the_backpack_takes_any_rate_on_usb_only():
    host = python("import os, serial; serial.Serial(os.environ['ORBEMU_PORT'], 57600).write(b'a')")
    words = "run", "--view", "none", "--strict", "--model", "Adafruit-16x2"
    assert orbemu(*words, "--", *host).returncode == 0
    assert "baud-mismatch" in orbemu(*words, "--jumper", "ttl", "--", *host).stderr
