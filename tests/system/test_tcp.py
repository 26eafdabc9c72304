"""Raw TCP and RFC 2217."""

import resource
import socket
from pathlib import Path

import pytest
import serial

from harness import PATIENCE, orbemu, read_exactly


def url(emulator, kind):
    return f"{'socket' if kind == 'tcp' else kind}://127.0.0.1:{emulator.ready[kind]}"


@pytest.mark.parametrize("kind", ["tcp", "rfc2217"])
def test_pyserial_works_and_a_second_host_is_turned_away(start, kind):
    emulator = start(f"--{kind}", 0)
    assert emulator.pty is None
    with serial.serial_for_url(url(emulator, kind), 19200, timeout=PATIENCE) as port:
        with emulator.connect(kind) as second:
            assert second.recv(1) == b""
        port.dtr = port.rts = False
        port.write(b"\xfeXa\xffb\xfe5")
        assert port.read(16) == b"\xff" * 16
        emulator.step("press r1c1")
        assert port.read(1) == b"A"
        assert port.cts
    assert emulator.state()["cells"][0][:4] == [0x61, 0xFF, 0x62, 0x20]
    assert emulator.warnings() == []


def test_it_listens_on_loopback_alone(start):
    address = "0100007F:%04X" % start("--tcp", 0).ready["tcp"]
    assert address in Path("/proc/net/tcp").read_text()


def test_hosts_in_quick_succession_lose_nothing(start):
    emulator = start("--tcp", "127.0.0.1:0")
    for byte in b"\f" + b"abcdefghij" * 10:
        with emulator.connect() as host:
            host.sendall(bytes([byte]))
    assert "".join(emulator.step("screen")["rows"]).rstrip() == "abcdefghij" * 10


def test_a_host_that_has_finished_sending_still_gets_its_answer(start):
    emulator = start("--tcp", 0, "--timing", "real")
    with emulator.connect() as host:
        host.sendall(b"x" * 50 + b"\xfe7")
        host.shutdown(socket.SHUT_WR)
        assert host.makefile("rb").read() == b"\x73"


def test_a_port_in_use_is_refused(start):
    result = orbemu("run", "--tcp", start("--tcp", 0).ready["tcp"])
    assert (result.returncode, "in use" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "settings, seen",
    [
        ({"baudrate": 9600}, "9600 baud, 8N1"),
        ({"bytesize": 7}, "7N1"),
        ({"parity": "E"}, "8E1"),
        ({"stopbits": 2, "baudrate": 4800}, "8N2"),
    ],
)
def test_rfc2217_settings_feed_the_mismatch_check(start, settings, seen):
    emulator = start("--rfc2217", 0)
    with serial.serial_for_url(url(emulator, "rfc2217"), **{"baudrate": 19200, **settings}) as port:
        port.write(b"a")
        emulator.step("expect warning baud-mismatch")
    assert seen in emulator.state()["warnings"][0]["message"]


def test_rfc2217_holds_data_while_the_client_has_suspended_it(start):
    emulator = start("--rfc2217", 0)
    with emulator.connect("rfc2217") as host:
        read_exactly(host.fileno(), 6)
        host.sendall(b"\xff\xfa\x2c\x08\xff\xf0\xfe7\xff\xfd\x01")
        assert read_exactly(host.fileno(), 3) == b"\xff\xfc\x01"
        host.sendall(b"\xff\xfa\x2c\x09\xff\xf0")
        assert read_exactly(host.fileno(), 1) == b"\x73"


def test_rfc2217_purge_drops_what_was_held(start):
    emulator = start("--rfc2217", 0)
    with emulator.connect("rfc2217") as host:
        suspend, purge, resume = (
            b"\xff\xfa\x2c%b\xff\xf0" % each for each in (b"\x08", b"\x0c\x01", b"\x09")
        )
        host.sendall(suspend + b"\xfe7" + purge + resume + b"\xfe6")
        assert read_exactly(host.fileno(), 6 + 7 + 1)[-2:] == b"\xf0\x57"


def test_a_host_may_follow_one_whose_bytes_are_still_on_their_way(start):
    emulator = start("--tcp", 0)
    for number in range(10):
        for data in b"x" * 300000, b"\f%d" % number:
            with emulator.connect() as host:
                host.sendall(data)
        emulator.step(f'expect row 1 "{number}"')


def test_with_no_descriptor_left_a_caller_is_turned_away(start):
    emulator = start("--tcp", 0)
    emulator.step("screen")
    limit = emulator.descriptors()
    resource.prlimit(emulator.process.pid, resource.RLIMIT_NOFILE, (limit, limit))
    for _ in range(3):
        assert emulator.connect().recv(1) == b""
