"""The virtual serial port and its link."""

import fcntl
import os
import select
import signal
import subprocess
import termios
import tty

import pytest
import serial

from harness import PATIENCE, orbemu, read_exactly, until


def test_it_starts_raw_at_the_modules_rate(start):
    emulator = start("--model", "MOS-AL-202A", "--jumper", "9600")
    subprocess.run(["sh", "-c", r"printf '\376X\376G\n\2x' > $0", emulator.pty], check=True)
    assert emulator.state()["cursor"]["col"] == 11
    assert termios.tcgetattr(emulator.open())[4] == termios.B9600
    assert emulator.warnings() == []


def test_pyserial_writes_asks_and_gets_keys(start):
    emulator = start("--pty", "lcd")
    with serial.Serial("lcd", 19200, timeout=PATIENCE) as port:
        port.write(b"\xfeXHi\xfe7")
        assert port.read(1) == b"\x73"
        emulator.step("press r2c3")
        assert port.read(1) == b"H"
    assert emulator.state()["rows"][0].rstrip() == "Hi"


def test_a_step_sees_all_that_the_host_has_written(start):
    emulator = start()
    fd = emulator.open()
    for number in range(1000):
        os.write(fd, b"\f%d" % number)
        assert emulator.state()["rows"][0].rstrip() == str(number)


def test_a_command_may_be_split_across_reconnects(start):
    emulator = start()
    for byte in b"\xfeG\x05\x02":
        fd = emulator.open()
        os.write(fd, bytes([byte]))
        os.close(fd)
        assert not emulator.state()["host"]
    emulator.step("expect cursor 5 2")
    assert emulator.warnings() == []


def test_the_next_host_gets_nothing_that_was_sent_before_it(start):
    emulator = start()
    emulator.step("press A")
    first = emulator.open()
    emulator.step("press B")
    os.close(first)
    emulator.step("expect host off")
    emulator.step("press C")
    second = emulator.open()
    emulator.step("press D")
    assert read_exactly(second, 1) == b"D"


def test_it_sleeps_with_no_host(start):
    emulator = start()
    os.close(emulator.open())
    emulator.step("wait 50ms")
    before = emulator.status("voluntary_ctxt_switches")
    emulator.step("wait 500ms")
    assert emulator.status("voluntary_ctxt_switches") - before in range(1, 8)


def test_a_host_that_never_reads_neither_blocks_nor_swells_it(start):
    emulator = start()
    fd = emulator.open()
    sizes = []
    for _ in range(2):
        for _ in range(200):
            os.write(fd, b"\xfe5" * 1000)
        emulator.step('send 12 "alive"')
        emulator.step('expect row 1 "alive"')
        sizes.append(emulator.status("VmRSS"))
    assert sizes[1] - sizes[0] < 512  # KiB, after 3 MB of answers


def test_a_port_that_a_dead_host_left_exclusive_opens_again(start):
    emulator = start("--pty", "lcd")
    fd = emulator.open()
    fcntl.ioctl(fd, termios.TIOCEXCL)
    emulator.step("expect host on")
    os.close(fd)
    emulator.step("expect host off")
    assert fcntl.ioctl(emulator.open(), 0x80045440, bytes(4)) == bytes(4)  # TIOCGEXCL


@pytest.mark.parametrize("timing, understood", [("instant", True), ("real", False)])
@pytest.mark.parametrize("baud", [9600, 31250])
def test_the_wrong_rate_is_reported_and_garbles_in_real_time(start, baud, timing, understood):
    screens = []
    for _ in range(2):
        emulator = start("--timing", timing)
        with serial.Serial(emulator.pty, baud) as port:
            port.write(b"Hello")
            emulator.step("drain")
            emulator.step("settle 10ms")
        state = emulator.state()
        screens.append(state["cells"])
        assert state["rows"][0].startswith("Hello") == understood
        assert state["warnings"][0]["code"] == "baud-mismatch"
        assert f"at {baud} baud" in state["warnings"][0]["message"]
    assert screens[0] == screens[1]


@pytest.mark.parametrize("timing", ["instant", "real"])
def test_a_host_that_changes_the_rate_and_switches_at_once_is_right(start, timing):
    emulator = start("--timing", timing)
    with serial.Serial(emulator.pty, 19200, timeout=PATIENCE) as port:
        for code, baud in [(0x08, 115200), (0x22, 28800), (0x33, 19200)] * 10:
            port.write(bytes([0x0C, 0x61, 0xFE, 0x39, code]))
            port.baudrate = baud
            port.write(b"b\xfe7")
            assert port.read(1) == b"\x73"
    emulator.step('expect row 1 "ab"')
    assert emulator.warnings() == []


def test_input_flags_matter_only_once_the_module_speaks(start):
    emulator = start()
    fd = emulator.open()
    settings = termios.tcgetattr(fd)
    settings[tty.LFLAG] |= termios.ICANON
    termios.tcsetattr(fd, termios.TCSANOW, settings)
    os.write(fd, b"text")
    assert emulator.warnings() == []
    emulator.step("press A")
    assert "ICANON" in emulator.state()["warnings"][0]["message"]


@pytest.mark.parametrize("obeys", [True, False])
def test_flow_control_saves_the_host_that_obeys_it(start, obeys):
    """Each save takes 10 ms, so the buffer fills. `drain` is the tcdrain that a pty lacks."""
    emulator = start("--model", "LCD4041", "--timing", "real")
    fd = emulator.open()
    os.write(fd, b"\xfe:\x10\x08")
    data = b"\xfe@" + b"x" * 160
    if obeys:
        for byte in data:
            os.write(fd, bytes([byte]))
            emulator.step("drain")
            if select.select([fd], [], [], 0)[0] and read_exactly(fd, 1) == b"\xfe":
                until(lambda: read_exactly(fd, 1) == b"\xff")
    else:
        os.write(fd, data)
    emulator.step("drain")
    emulator.step("expect buffer 0")
    assert emulator.warnings() == ([] if obeys else ["buffer-overflow"])
    assert emulator.state()["eeprom_writes"] == obeys


def test_a_burst_of_text_is_paced_and_is_no_overflow(start):
    emulator = start("--timing", "real")
    os.write(emulator.open(), b"\f" + b"x" * 8000 + b"\fend")
    assert "end" not in emulator.state()["rows"][0]
    emulator.step("advance 5s")
    emulator.step('expect row 1 "end"')
    assert emulator.warnings() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_removes_the_link_and_the_socket(start, tmp_path, number):
    emulator = start("--pty", "lcd")
    emulator.process.send_signal(number)
    assert emulator.wait() == 0
    assert os.listdir(tmp_path) == ["e0.log"]


def test_a_dead_emulators_link_and_socket_are_replaced(start):
    dead = start("--pty", "lcd")
    dead.process.kill()
    dead.wait()
    # As if another program had taken over the pty's number within the same tick of the clock.
    made = os.lstat("lcd").st_mtime_ns
    os.remove("lcd")
    os.symlink(os.ttyname(os.openpty()[1]), "lcd")
    os.utime("lcd", ns=(made, made + 10**10), follow_symlinks=False)
    result = orbemu("run", "--pty", "lcd", "--control", "e0.sock", "--", "test", "-c", "lcd")
    assert result.returncode == 0, result.stderr


def test_a_live_link_is_refused_and_left_alone(start):
    emulator = start("--pty", "lcd")
    result = orbemu("run", "--pty", "./lcd")
    assert (result.returncode, "in use by a running orbemu" in result.stderr) == (2, True)
    with open("lcd", "wb") as port:
        port.write(b"\fstill")
    emulator.step('expect row 1 "still"')


def test_what_is_not_ours_is_refused_and_left_alone(tmp_path):
    (tmp_path / "file").write_text("precious")
    os.symlink("file", "link")
    _, other = os.openpty()
    os.symlink(os.ttyname(other), "foreign")
    for option, name in (
        ("--pty", "file"),
        ("--pty", "link"),
        ("--pty", "foreign"),
        ("--control", "file"),
    ):
        result = orbemu("run", option, name)
        assert result.returncode == 2 and name in result.stderr
    assert (tmp_path / "link").read_text() == "precious"
    assert os.readlink("foreign") == os.ttyname(other)


def test_a_host_that_only_listens_is_told_of_its_rate(start):
    emulator = start()
    with serial.Serial(emulator.pty, 9600):
        emulator.step("press A")
        assert emulator.warnings() == ["baud-mismatch"]
