"""Hosts that are hard to reach: by a relative name, through a static child, or under a tool."""

import os
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, compile_c, orbemu, python

DEVICE = "/dev/ttyUSB77"  # no real port has it, so nothing could reach hardware
WRITER = r"""#include <stdio.h>
int main(int count, char **words) {
    FILE *port = fopen(words[count - 1], "r+");
    return !port || fputs("\fHi", port) < 0 || fclose(port);
}"""


def check_that_it_draws(device, command):
    Path("a.scn").write_text(
        f"model LK204-25 --as {device}\nspawn {command}\nexpect exit 0 within 1min\n"
        'expect row 1 "Hi"'
    )
    result = orbemu("test", "a.scn")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("options", [[], ["-static"]])
@pytest.mark.parametrize("name", ["COM6", "./COM6", "$PWD/COM6"])
def test_a_relative_name_is_found_and_leaves_no_file(options, name):
    compile_c(WRITER, *options)
    check_that_it_draws("COM6", f"sh -c './host {name}'")
    assert sorted(os.listdir()) == ["a.scn", "host"]


def test_parallel_runs_each_have_their_own_port_of_that_name():
    for number in range(8):
        Path(f"{number}.scn").write_text(
            "model LK204-25 --as COM6\n"
            f'spawn sh -c "sleep .1; cd /; printf \'\\f{number}\' > COM6"\nexpect row 1 "{number}"'
        )
    assert orbemu("test", "-j8", ".").returncode == 0


@pytest.mark.parametrize(
    "call",
    [
        'execl("./host", "host", PORT, NULL)',
        'execlp("./host", "host", PORT, NULL)',
        'execle("./host", "host", PORT, NULL, environ)',
        'execvpe("./host", (char *[]){"host", PORT, NULL}, environ)',
        'fexecve(open("host", O_RDONLY | O_CLOEXEC), (char *[]){"host", PORT, NULL}, environ)',
    ],
)
def test_a_static_child_is_reached_however_it_is_started(call):
    compile_c(WRITER, "-static")
    source = f"#include <fcntl.h>\n#include <unistd.h>\nint main(void) {{ return {call}; }}"
    compile_c(source, f'-DPORT="{DEVICE}"', name="parent")
    check_that_it_draws(DEVICE, "./parent")


@pytest.mark.parametrize(
    "command",
    ["./script", "env ./script", "./host " + "x " * 3000, "env ./host " + "x " * 3000],
    ids=["script", "script as a child", "many words", "many words for a child"],
)
def test_a_static_interpreter_and_a_long_command_are_reached(command):
    compile_c(WRITER, "-static")
    Path("script").write_text(f"#! {os.getcwd()}/host -x\n")
    Path("script").chmod(0o755)
    check_that_it_draws(DEVICE, f"{command} {DEVICE}")


def test_node_is_reached_though_it_is_told_to_use_io_uring():
    script = f"require('fs').promises.writeFile('{DEVICE}', '\\fHi', {{flag: 'r+'}})"
    Path("host.js").write_text(script + "; process.exitCode = +process.env.UV_USE_IO_URING")
    check_that_it_draws(DEVICE, "UV_USE_IO_URING=1 node host.js")


@pytest.mark.parametrize("shell", ["on", "off"])
def test_gdb_stops_in_a_static_host_which_then_finds_its_port(shell):
    compile_c(WRITER, "-static", "-g")
    commands = f"set startup-with-shell {shell}", "break main", "run", "print count", "continue"
    gdb = ["gdb", "-nx", "-batch", *(f"-ex={each}" for each in commands), "--args"]
    shown = orbemu("run", "--as", DEVICE, "--", *gdb, "./host", DEVICE).stdout
    assert "$1 = 2" in shown and "exited normally" in shown, shown


@pytest.mark.parametrize("tool", ["valgrind -q", "ldd"])
def test_tools_that_load_a_program_are_not_told_that_it_will_miss_the_bus(tool):
    compile_c('#include <fcntl.h>\nint main(void) { return open("/dev/i2c-77", O_RDWR) < 0; }')
    result = orbemu("run", "--i2c", 77, "--", *tool.split(), "./host")
    assert result.returncode == 0 and "will not find" not in result.stderr + result.stdout


def test_the_library_needs_nothing_that_musl_lacks():
    def symbols(option, path):
        listing = subprocess.check_output(["nm", "-D", option, path], text=True).splitlines()
        return {line.split()[-1].split("@")[0] for line in listing if line.split()[-2] != "w"}

    (musl,) = Path("/lib").glob("ld-musl-*.so.1")
    needed = symbols("--undefined-only", BUILD / "liborbemu-preload.so")
    assert "dlsym" in needed and needed - symbols("--defined-only", musl) == set()


OLD_WAY = """import array, fcntl, os, serial, termios
port = serial.Serial(os.environ["ORBEMU_PORT"], 38400)
uart = array.array("i", [0] * 32)
fcntl.ioctl(port, termios.TIOCGSERIAL, uart)
uart[4], uart[6] = {flags}, uart[7] // {rate}
fcntl.ioctl(port, termios.TIOCSSERIAL, uart)
again = array.array("i", [0] * 32)
fcntl.ioctl(port, termios.TIOCGSERIAL, again)
assert again == uart
port.write(b"Hi")
"""


@pytest.mark.parametrize(
    "flags, rate, module_rate, blamed",
    [(0x30, 19200, 19200, ""), (0x30, 9600, 38400, "9600 baud"), (0x10, 1, 57600, "")],
)
def test_a_rate_that_is_set_with_tiocsserial_is_the_one_judged(flags, rate, module_rate, blamed):
    host = python(OLD_WAY.format(flags=flags, rate=rate))
    result = orbemu("run", "--strict", "--set", f"baud={module_rate}", "--", *host)
    assert result.returncode == bool(blamed) and blamed in result.stderr, result.stderr


def test_dtr_and_rts_rise_again_when_the_port_is_reopened():
    host = """import array, fcntl, os, termios
def lines(request=termios.TIOCMGET, value=0):
    port, lines = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR), array.array("i", [value])
    fcntl.ioctl(port, request, lines)
    fcntl.ioctl(port, termios.TIOCMGET, lines)
    os.close(port)
    return lines[0] & (termios.TIOCM_DTR | termios.TIOCM_RTS)
print(lines(), lines(termios.TIOCMBIC, termios.TIOCM_DTR | termios.TIOCM_RTS), lines())
"""
    assert orbemu("run", "--", *python(host)).stdout == "6 0 6\n"
