"""The clock in containers, on sparse kernels, and when orbemu is killed."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, compile_c, is_alive, orbemu, until

DAEMON = r"""#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>
static int port;
static void leave(int number) { _exit(write(port, "\fBye", 4) != 4); }
static void hide(void) {
    for (char **each = environ; *each; each++) memset(*each, 'x', strlen(*each));
    prctl(PR_SET_DUMPABLE, 0);
}
int main(int count, char **words) {
    port = open(getenv("ORBEMU_PORT"), O_RDWR | O_NOCTTY);
    if (strcmp(words[1], "before") == 0) hide();
    daemon(1, 1);
    hide();
    signal(SIGTERM, leave);
    write(port, "\fHello", 6);
    sleep(1000);
}"""


def passes(steps, *starter, **options):
    Path("a.scn").write_text(steps)
    command = [*starter, BUILD / "orbemu", "test", "a.scn"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("hides", ["before", "after"])
def test_a_daemon_that_hides_its_environment_keeps_its_role(hides):
    compile_c(DAEMON)
    passes(f'spawn ./host {hides}\nexpect text "Hello"\nstop\nexpect text "Bye"')
    passes(f'service ./host {hides}\nspawn sleep 99\nstop\nexpect text "Hello" for 1s')


LACKS_A_FILE = r"""#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
int open64(const char *path, int flags, int mode) {
    if (strncmp(path, "/proc/", 6) == 0 && strcmp(strrchr(path, '/') + 1, MISSING) == 0) {
        mkdir("was-asked-for", 0700);
        return errno = ENOENT, -1;
    }
    return ((int (*)(const char *, int, int))dlsym(RTLD_NEXT, "open64"))(path, flags, mode);
}
__attribute__((constructor)) static void stay_out_of_hosts(void) { unsetenv("LD_PRELOAD"); }"""

WORKS_IN_A_THREAD = """import os, subprocess, threading, time
def work():
    while time.thread_time() < 0.3: pass
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
start = time.monotonic()
thread = threading.Thread(target=work); thread.start(); thread.join()
subprocess.run(["sh", "-c", "sleep 600; true"])
os.write(port, b"\\fTook %d tenths" % round(10 * (time.monotonic() - start)))"""


@pytest.mark.parametrize("missing", ["children", "schedstat", "wchan", "ns_last_pid"])
def test_a_kernel_that_lacks_a_file(missing):
    compile_c(LACKS_A_FILE, "-shared", "-fPIC", f'-DMISSING="{missing}"', name="lacks.so")
    compile_c(DAEMON)
    Path("host.py").write_text(WORKS_IN_A_THREAD)
    steps = f"pace fast\nspawn {sys.executable} -S host.py\n"
    steps += 'expect row 1 matches "600[34]" within 11min\n'
    steps += 'expect exit 0\nspawn ./host after\nexpect text "Hello"\nstop\nexpect text "Bye"'
    passes(steps, env={**os.environ, "LD_PRELOAD": os.path.abspath("lacks.so")})
    assert Path("was-asked-for").exists()


def test_a_system_without_the_newer_terminal_calls():
    """qemu-user is one. It runs orbemu alone, and the host runs natively."""
    host = "stty -F $ORBEMU_PORT raw -echo {}; printf Hello > $ORBEMU_PORT"
    qemu = f"qemu-{os.uname().machine}"
    passes(f'spawn sh -c "{host.format(19200)}"\nexpect text "Hello"\nexpect no warnings', qemu)
    passes(f'spawn sh -c "{host.format(9600)}"\nexpect warning baud-mismatch', qemu)


def test_nothing_outlives_a_killed_run(tmp_path_factory):
    temporary = tmp_path_factory.mktemp("t")
    environment = {**os.environ, "TMPDIR": str(temporary)}
    script = (
        "setsid sleep 9999 & echo $! > ids; setsid cat < /dev/zero > /dev/null & echo $! >> ids; "
    )
    script += "sleep 9999 & echo $! >> ids; sleep 0.01; touch $ORBEMU_TMP/file up; wait"
    Path("a.scn").write_text(f'spawn sh -c "{script}"\nwait 1h')
    Path("b.scn").write_text("exec true")
    (temporary / "orbemu-mine00").mkdir()
    command = ["orbemu", "test", "a.scn"]
    with subprocess.Popen(command, env=environment, start_new_session=True) as runner:
        until(Path("up").exists)
        in_use = set(os.listdir(temporary))
        assert orbemu("test", "b.scn", env=environment).returncode == 0
        assert set(os.listdir(temporary)) == in_use and len(in_use) > 1
        os.killpg(runner.pid, signal.SIGKILL)
    ids = Path("ids").read_text().split()
    until(lambda: not any(is_alive(int(each)) for each in ids))
    assert len(ids) == 3 and orbemu("test", "b.scn", env=environment).returncode == 0
    assert os.listdir(temporary) == ["orbemu-mine00"]


def test_a_real_pace_that_falls_behind_says_so():
    """Each wake-up's work is free on the scenario's clock, and is not on the machine's."""
    Path("host.py").write_text(
        "import time\nfor turn in range(700):\n"
        "    end = time.process_time() + 0.007\n"
        "    while time.process_time() < end: pass\n"
        "    time.sleep(0.001)"
    )
    steps = f"spawn {sys.executable} -S host.py\nexpect exit 0 within 1min"
    assert "note: the real pace could not keep up" in passes(steps)
    assert "note" not in passes("pace fast\nspawn sleep 1\nexpect exit 0")
