"""The preload library on other machines than this one, under QEMU."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, orbemu

ARM = f"qemu-arm -E LD_PRELOAD={BUILD}/armhf/liborbemu-preload.so"
ON_THE_BUS = r"""#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <sys/ioctl.h>
#include <unistd.h>
int main(void) {
    int bus = open("/dev/i2c-77", O_RDWR);
    return ioctl(bus, I2C_SLAVE, 0x28) || write(bus, "\fHi", 3) != 3;
}"""


def first_row(options, command):
    """QEMU itself gets no library, so that only the ARM one can do the work."""
    script = f"env -u LD_PRELOAD {ARM} {command} && orbemu ctl $ORBEMU_CONTROL state"
    result = orbemu("run", *options.split(), "--", "sh", "-c", script)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout)["rows"][0].rstrip()


def test_every_entry_point_on_armhf_with_64_bit_time(tmp_path):
    os.mkdir("dev")
    device = tmp_path / "dev" / "ttyUSB0"
    assert first_row(f"--as {device}", f"{BUILD}/time64/tests/preload-probe {device}") == "." * 15


def test_the_bus_on_armhf_with_64_bit_time():
    compiler = "arm-linux-gnueabihf-gcc -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64 -x c - -o host"
    subprocess.run(compiler.split(), input=ON_THE_BUS, text=True, check=True)
    assert b"__ioctl_time64" in open("host", "rb").read()
    assert first_row("--i2c 77", "./host") == "Hi"


def test_the_bus_with_musl():
    compiler = f"musl-gcc -isystem {BUILD}/musl/include -x c - -o host"
    subprocess.run(compiler.split(), input=ON_THE_BUS, text=True, check=True)
    script = "orbemu ctl $ORBEMU_CONTROL screen"
    host = f"env -u ORBEMU_LAUNCHER sh -c 'LD_PRELOAD={BUILD}/musl/liborbemu-preload.so ./host'"
    assert orbemu("run", "--i2c", 77, "--", "sh", "-c", f"{host} && {script}").stdout[:3] == "Hi "


SLEEPER = r"""#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>
int main(void) {
    int port = open(getenv("ORBEMU_PORT"), O_RDWR);
    dprintf(port, "\fasleep");
    nanosleep(&(struct timespec){.tv_sec = 600}, NULL);
    select(0, NULL, NULL, NULL, &(struct timeval){.tv_sec = 600});
    poll(NULL, 0, 600000);
    time_t now = time(NULL);
    dprintf(port, "\f%d at %d", gmtime(&now)->tm_year + 1900, gmtime(&now)->tm_min);
    pause();
}"""


@pytest.mark.parametrize(
    "compiler, starter, year",
    [
        ("arm-linux-gnueabihf-gcc", f"env -u LD_PRELOAD {ARM}", 2026),
        (
            "arm-linux-gnueabihf-gcc -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64",
            f"env -u LD_PRELOAD {ARM}",
            2040,
        ),
        ("musl-gcc", "", 2026),
        ("musl-gcc", f"env LD_PRELOAD={BUILD}/musl/liborbemu-preload.so", 2026),
    ],
)
def test_the_clock(compiler, starter, year):
    subprocess.run(f"{compiler} -x c - -o host".split(), input=SLEEPER, text=True, check=True)
    Path("a.scn").write_text(
        f"pace fast\nenv TZ=UTC\nclock {year}-01-01T12:00:00\nspawn {starter} ./host\n"
        f'expect row 1 "asleep"\nwait 29min\nexpect row 1 "{year} at 30" within 2min'
    )
    result = orbemu("test", "a.scn")
    assert result.returncode == 0, result.stdout + result.stderr
