"""Logs in each notation, made by the real tool where there is one, give their bytes back."""

import json
import os
import random
import re
import subprocess
from pathlib import Path

import pytest
import serial

from harness import PATIENCE, orbemu, python


def tool(command):
    def write(pieces):
        return subprocess.check_output(command.split(), input=b"".join(pieces))

    return write


def each_piece(form):
    return lambda pieces: "".join(form(i, piece) + "\n" for i, piece in enumerate(pieces)).encode()


def strace(*options):
    def write(pieces):
        host = f"""import os
port, log = os.open("port", os.O_WRONLY | os.O_CREAT), os.open("log", os.O_WRONLY | os.O_CREAT)
for piece in {pieces}:
    os.write(log, b"a line = 1")
    os.writev(port, [piece[:2], piece[2:]]) if len(piece) % 2 else os.write(port, piece)"""
        subprocess.run(["strace", "-o", "trace", *options, *python(host)], check=True)
        return Path("trace").read_bytes()

    return write


def socat(*options):
    def write(pieces):
        command = ["socat", "-b", "37", *options, "-", "SYSTEM:echo reply; cat >/dev/null"]
        return subprocess.run(command, input=b"".join(pieces), capture_output=True).stderr

    return write


def spy(pieces):
    ours, theirs = os.openpty()
    with serial.serial_for_url(f"spy://{os.ttyname(theirs)}?file=spy", timeout=PATIENCE) as port:
        for piece in pieces:
            port.write(piece)
            os.write(ours, b"\xfeX")
            port.read(2)
        port.formatter.output.close()
    os.close(ours)
    os.close(theirs)
    return Path("spy").read_bytes()


def sigrok(*options):
    def write(pieces):
        frames = ([1, 0, *(byte >> bit & 1 for bit in range(8)), 1] for byte in b"".join(pieces))
        Path("wave").write_bytes(b"".join(bytes([b]) * 10 for each in frames for b in each + [1]))
        source = "-I binary:numchannels=1:samplerate=192000 -i wave -P uart:rx=0:baudrate=19200"
        return subprocess.check_output(["sigrok-cli", *source.split(), *options])

    return write


def csv(heading, row):
    def write(pieces):
        rows = (row.format(i / 1920 - 0.01, byte) for i, byte in enumerate(b"".join(pieces)))
        return "\r\n".join([heading, *rows]).encode()

    return write


def in_utf16(pieces):
    return "\r\n".join(piece.hex(" ") for piece in pieces).encode("utf-16")


WRITERS = [
    *(("hex", tool("xxd" + more)) for more in ["", " -a", " -g1", " -g4 -c8", " -p", " -i -n a"]),
    *(("hex", tool("od " + more)) for more in ["-tx1", "-Ad -v -tx1", "-Ax -tx1z", "-An -v -tx1"]),
    ("hex", tool("hexdump -C")),
    ("hex", in_utf16),
    ("hex", each_piece(lambda _, piece: str([hex(byte) for byte in piece]))),
    ("decimal", tool("od -An -v -tu1")),
    ("decimal", each_piece(lambda _, piece: str(list(piece)))),
    ("string", each_piece(lambda _, piece: f"port.write({piece!r})  # a piece")),
    ("string", each_piece(lambda _, piece: str(bytearray(piece)))),
    ("string", each_piece(lambda _, piece: '"%s"' % "".join(f"\\{byte:03o}" for byte in piece))),
    ("timestamps", each_piece(lambda i, piece: f"10:15:{i:02} {piece.hex(' ')}")),
    ("timestamps", each_piece(lambda i, piece: f"10:15:{i:02}.5 -> {' '.join(map(str, piece))}")),
    ("timestamps", each_piece(lambda i, piece: f"[{i}.0] RX: 09\n[{i}.5] TX: {piece.hex(' ')}")),
    ("strace", strace("-s", "999")),
    ("strace", strace("-s", "999", "-f", "-tt", "-T", "-y", "-x")),
    ("strace", strace("-s", "999", "-ttt", "-xx", "-e", "trace=write,writev")),
    ("strace", strace("-s", "9", "-e", "write=3")),
    ("socat", socat("-x")),
    ("socat", socat("-x", "-v")),
    ("spy", spy),
    ("sigrok", sigrok()),
    ("sigrok", sigrok("-A", "uart=rx-data", "--protocol-decoder-samplenum")),
    ("csv", csv("Time [s],Value,Parity Error,Framing Error", "{:.6f},0x{:02X},,")),
    ("csv", csv('name,type,start_time,duration,"data"', '"Serial","data",{:.6f},0.1,0x{:02X}')),
    ("csv", csv("sep=;\nTime [s];Value;Note, if any", '{:.6f};0x{:02X};"a ""b""; c"')),
    ("csv", csv("20 Dec bench log,,\n,,\nWho,Time [s],Value", '"x ""y"", z",{:.6f},0x{:02X}')),
    ("csv", lambda pieces: csv("Time [s];Value", "{:.6f};0x{:02X}")(pieces).replace(b".", b",")),
]


def decode(log, *options):
    done = orbemu("decode", "--json", *options, "-", input=log)
    events = [json.loads(line) for line in done.stdout.splitlines()]
    return [event for event in events if event["event"] == "in"], done


def bytes_of(events):
    return b"".join(bytes.fromhex(event["bytes"]) for event in events)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("notation, write", WRITERS)
def test_random_bytes_come_back(notation, write, seed):
    chance = random.Random(seed)
    alphabets = range(256), b"0123456789abcdef ", b" |>=#/\"\\.'", b"\xfeX", b"a"
    pieces = [b"\xfeX"]
    for _ in range(30):
        pieces.append(bytes(chance.choices(chance.choice(alphabets), k=chance.randint(1, 70))))
    log = write(pieces)
    for choice in notation, "auto":
        events, done = decode(log, "--from", choice)
        assert done.returncode == 0, done.stderr
        assert bytes_of(events) == b"".join(pieces)
    assert b"was read as" in done.stderr
    assert b"add --from" in decode(log)[1].stderr


PIECES = [b"\xfeX\xfeG\x01\x01", b"A line that is longer than strace shows at first"]


@pytest.mark.parametrize(
    "write, cause",
    [
        *(
            (tool(each), "swap")
            for each in ["od -x", "od -An -x", "od -Ax -x", "xxd -e", "hexdump"]
        ),
        (tool("od -tu1"), "hexdump -C"),
        (tool("xxd -b"), "neither hex bytes"),
        (strace(), "-s 65535"),
        (socat("-v"), "socat needs -x"),
        (tool("od -An"), "swap"),
        (tool("od -An -td1"), "negative"),
        (lambda _: b"#254#88", "Pascal"),
        (lambda _: b"Time [s],Packet ID,Address,Data\n0.1,0,0x50,0xFE", "serial decoder"),
        (lambda _: b"A title\nFE 58", ":1:3: "),
        (lambda _: b"00000000: fe58 fe58  .X.X\n*\nfffffff0: fe58  .X", "limit of 64 MiB"),
        (lambda _: b"[1234] FE 58", "a count, an offset or a time"),
        (lambda _: b"TX[2]: FE 58", "a count, an offset or a time"),
        (lambda _: b"00: FE 58", "a count, an offset or a time"),
        (lambda _: b"RX: FE 58", "marked RX"),
        (lambda _: b"{0xFE, 0x4E, 0, B01010}", "in C"),
        (lambda _: b"{0376, 0130}", "in C"),
        (lambda _: b"b'\\xfeX' + bytes('Hi', 'ascii')", "may stand for bytes"),
        (lambda _: b"b'\\xfeX'\nprint('done')", "may stand for bytes"),
        (lambda _: b"72 69 76", "--from decimal or --from hex"),
        (lambda _: b"0xFE, 88", "--from decimal or --from hex"),
        (lambda _: b"254 88\n300", ":2:1: "),
        (lambda _: b"b'\\xfe' + chr(88)", "may stand for bytes"),
        (lambda _: b'"\\xfeG\\x01A"', "C and Python"),
        (lambda _: b"1\tfe58\n2\tfe37", "frame number"),
        (lambda _: b"Time [s],Value,Framing Error\n0.1,0xFE,Error", "baud rate"),
        (lambda _: b'write(3, "\\376X", 2) = 2\nwrite(4, "\\376X", 2) = 2', "either descriptor"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_line_and_cause(write, cause):
    done = decode(write(PIECES), "--from", "auto")[1]
    last = done.stderr.decode().splitlines()[-1]
    assert done.returncode == 2 and re.search(r"input:\d+:\d+: ", last) and cause in last, last


@pytest.mark.parametrize(
    "notation, text, meant",
    [
        ("auto", "uint8_t a[] = {0xFE, 'G', 10, /* row */ 2};", "fe470a02"),
        ("auto", "FE 58\nRX: 73\nFE 48", "fe58fe48"),
        ("auto", "TX: FE 58\nRX: 73\n74\nTX: FE 48", "fe58fe48"),
        ("auto", "10:15:00,254,88", "fe58"),
        ("auto", "FE470101  48 65", "fe4701014865"),
        ("auto", "Time [s],Value\n5.2e-05,0x41", "41"),
        ("auto", "Time [s]; Value \n ;\n0.1; 0x41 ", "41"),
        ("hex", "31:32:33 FE:58", "313233fe58"),
        ("hex", "34 31  41", "343141"),
        ("hex", "FE 58 #1", "fe58"),
        ("hex", "48FE 5841", "48fe5841"),
        ("hex", "#note\n0000: FE 58  # clear", "fe58"),
        ("hex", "00000000: fe58 2020 2041  .X A", "fe58202020 41"),
    ],
)
def test_what_people_paste(notation, text, meant):
    assert bytes_of(decode(text.encode(), "--from", notation)[0]) == bytes.fromhex(meant)


def test_strace_follows_the_port_through_a_shell_and_its_children():
    host = "printf '\\376X' >port; echo up; exec 3>port; /bin/true 3>&-; /bin/echo -n Hi >&3"
    subprocess.run(["strace", "-f", "-o", "trace", "sh", "-c", host], check=True)
    assert bytes_of(decode(Path("trace").read_bytes(), "--from", "auto")[0]) == b"\xfeXHi"


def test_strace_names_its_choice_and_takes_what_the_call_returned():
    log = rb"""openat(AT_FDCWD, "/dev/ttyS0", O_RDWR) = 3
write(1, "a message that is cut"..., 99) = 99
write(3, "\376Xab", 4) = 3
write(3, "b", 1) = -1 EAGAIN (Resource temporarily unavailable)
write(3, "b", 1) = 1"""
    events, done = decode(log, "--from", "strace")
    assert bytes_of(events) == b"\xfeXab" and b"taken from /dev/ttyS0" in done.stderr


def test_times_drive_real_timing_and_the_film():
    rows = [f"23:59:59.{10 * i:02} " + "61 " * 16 for i in range(10)]
    log = "\n".join(["23:59:58 FE 40", *rows, "00:00:01 FE 58"]).encode()
    hurried = re.sub(rb"59\.\d\d", b"59.00", log)
    paced = "\n".join(["10:00:00 FE 40", *(f"10:00:{i + 1:02} " + "61 " * 16 for i in range(10))])
    real = "--from", "auto", "--timing", "real"
    assert b"buffer-overflow" in decode(hurried, *real)[1].stderr
    assert b"buffer-overflow" not in decode(paced.encode(), *real)[1].stderr
    assert decode(log, "--from", "auto")[0][-1]["time_us"] == 3_000_000
    orbemu("replay", "--hex", "--film", "f.html", "-", input="[1.0] FE 58 41\n[3.5] FE 58 42")
    assert '"time":2500000' in Path("f.html").read_text()


def test_a_long_strace_is_read_in_constant_memory():
    line = b'write(3, "\\376H%s", 1002) = 1002\n' % (b"a" * 1000)
    command = ["sh", "-c", "ulimit -v 32768; exec orbemu replay --from strace -"]
    done = subprocess.run(command, input=line * 40000, capture_output=True)
    assert done.returncode == 0 and done.stdout.startswith(b"aaa"), done.stderr
