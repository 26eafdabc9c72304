"""A program sees of the scenario's clock what it would see of Linux's."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, compile_c, orbemu

SOURCE = Path(__file__).with_name("as_on_linux.c")
CASES = re.findall(r"^    CASE\((\w+)\),$", SOURCE.read_text(), re.MULTILINE)

# This one becomes a program that keeps the machine's clock.
AT_THE_REAL_PACE = {"exec_while_another_thread_sleeps"}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "as_on_linux"
    compile_c(SOURCE.read_text(), "-O2", "-pthread", name=path)
    assert subprocess.check_output(path, text=True).split() == CASES
    return path


def in_scenario(command, pace="fast"):
    Path("a.scn").write_text(
        f"clock 2031-01-01T12:00:00\npace {pace}\n"
        f'spawn sh -c "exec {command} > seen"\nexpect exit 0 within 1min'
    )
    result = orbemu("test", "a.scn")
    assert result.returncode == 0, result.stdout
    return Path("seen").read_text()


@pytest.mark.parametrize("case", CASES)
def test_both_see_the_same(program, case):
    plainly = subprocess.check_output([program, case], text=True, timeout=PATIENCE)
    assert plainly
    assert (
        in_scenario(f"{program} {case}", "real" if case in AT_THE_REAL_PACE else "fast") == plainly
    )


def test_our_thread_does_not_delay_the_exit_under_thread_sanitizer():
    """The sanitizer sleeps for a second at the exit of a process that still has other threads."""
    compile_c(SOURCE.read_text(), "-fsanitize=thread")
    Path("a.scn").write_text(
        "spawn ./host a_timer_that_starts_in_the_past\nexpect exit 0 within 900ms"
    )
    assert orbemu("test", "a.scn").returncode == 0


# It gives up root first, so that even a broken orbemu cannot let it set this machine's clock.
SETS_THE_DATE = r"""#include <pthread.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/timex.h>
#include <time.h>
#include <unistd.h>
static void *await_date(void *date) {
    clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, date, NULL);
    printf("woke at %ld\n", time(NULL));
    return NULL;
}
int main(void) {
    struct timespec before, after, date = {1500000100, 0};
    pthread_t thread;
    long ticks;
    if (geteuid() == 0 && setuid(65534)) return 2;
    clock_gettime(CLOCK_MONOTONIC, &before);
    clock_settime(CLOCK_REALTIME, &(struct timespec){2000000000, 0});
    printf("%ld\n", time(NULL));
    syscall(SYS_clock_settime, CLOCK_REALTIME, &(struct timespec){1000, 0});
    printf("%ld\n", time(NULL));
    adjtimex(&(struct timex){.modes = ADJ_SETOFFSET, .time = {-10, 0}});
    printf("%ld\n", time(NULL));
    printf("%d\n", adjtime(&(struct timeval){1, 0}, NULL));
    printf("%d\n", clock_settime(CLOCK_REALTIME, &(struct timespec){-1, 0}));
    int fd = timerfd_create(CLOCK_REALTIME, 0);
    timerfd_settime(fd, TFD_TIMER_ABSTIME, &(struct itimerspec){{0, 0}, {1500000105, 0}}, NULL);
    pthread_create(&thread, NULL, await_date, &date);
    sleep(1);
    settimeofday(&(struct timeval){1500000090, 0}, NULL);
    pthread_join(thread, NULL);
    read(fd, &ticks, sizeof ticks);
    clock_gettime(CLOCK_MONOTONIC, &after);
    printf("%ld after %ld s\n", time(NULL), after.tv_sec - before.tv_sec);
}"""


def test_a_host_sets_the_scenarios_date():
    compile_c(SETS_THE_DATE)
    assert in_scenario("./host").splitlines() == [
        "2000000000",
        "1000",
        "990",
        "0",
        "-1",
        "woke at 1500000100",
        "1500000105 after 16 s",
    ]


SYS_TIME = 1 << 25
SHOW_RIGHTS = "grep CapEff /proc/self/status"


def rights_in(line):
    return int(line.split()[1], 16)


def start_with_the_right_to_set_the_clock():
    """Root has it, outside a container. Others have it in a user namespace of their own."""
    for starter in ("", "unshare --map-root-user"):
        status, shown = subprocess.getstatusoutput(f"{starter} {SHOW_RIGHTS}")
        if status == 0 and rights_in(shown) & SYS_TIME:
            return starter, rights_in(shown)
    reason = f"no program can hold the right to set the clock here: {shown}"
    assert not os.environ.get("CI"), reason
    pytest.skip(f"NOT TESTED: {reason}")


def test_no_program_of_a_scenario_has_the_right_to_set_the_machines_clock():
    """The right is only looked at, and never used."""
    starter, outside = start_with_the_right_to_set_the_clock()
    Path("a.scn").write_text(f'exec sh -c "{SHOW_RIGHTS} > inside"')
    subprocess.run([*starter.split(), "orbemu", "test", "a.scn"], check=True)
    assert rights_in(Path("inside").read_text()) == outside & ~SYS_TIME
