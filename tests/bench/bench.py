"""Measures orbemu beside a baseline for each kind of work. docs/performance.md has the method."""

import contextlib
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BUILD = Path(sys.argv[1]).resolve()
ORBEMU = BUILD / "orbemu"
THERMOSTAT = Path(__file__).resolve().parents[2] / "scenarios" / "thermostat"
MENUS = """last-of-times last-of-names only-one-left upper-limit lower-limit
beside-a-clock""".split()
ROUNDS = 7
PARTS = """replay decode pty real_timing scenarios clock threads lcdproc thermostat explore
expectations repaints start idle""".split()


def report(work, ours, baseline, verdict):
    print(f"{work:<38}{ours:>16}{baseline:>16}   {verdict}", flush=True)


def in_turns(*measures, rounds=ROUNDS):
    """The median of each, taking turns so that a change in the machine's load hits all alike."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results)]


def run(*command, source=os.devnull):
    with open(source) as stdin:
        start = time.perf_counter()
        output = subprocess.run(command, stdin=stdin, capture_output=True, check=True).stdout
    return time.perf_counter() - start, output


def peak_megabytes(*command, source=os.devnull):
    run("/usr/bin/time", "-o", "peak", "-f", "%M", *command, source=source)
    return int(Path("peak").read_text()) / 1024


def report_growth(work, small, large):
    """Each is a command and its input; the second is ten times the work."""
    times = in_turns(
        *(lambda job=job: run(*job[0], source=job[1])[0] for job in (small, large)), rounds=3
    )
    sizes = [peak_megabytes(*command, source=source) for command, source in (small, large)]
    report(
        work,
        f"{times[1] / times[0]:.1f}x time",
        "",
        f"peak {sizes[0]:.1f} MB, then {sizes[1]:.1f} MB",
    )


@contextlib.contextmanager
def serving(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server.pid, json.loads(server.stdout.readline())["pty"]
        finally:
            server.terminate()


def emulator(*options, view="none"):
    return serving(ORBEMU, "run", "--json", "--view", view, *options)


def status(pid, field):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return int(next(line for line in lines if line.startswith(field + ":")).split()[1])


def run_time(pid):
    """The wake-ups and nanoseconds so far of all of a process's threads."""
    counts = [path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/schedstat")]
    return sum(int(each[2]) for each in counts), sum(int(each[0]) for each in counts)


def make_paintings():
    chance = random.Random(1)
    ours, theirs, characters = bytearray(), bytearray(), 0
    while len(ours) < 1_000_000:
        row, column = chance.randint(1, 4), chance.randint(1, 20)
        text = bytes(chance.choices(range(0x30, 0x5B), k=chance.randint(1, 41 - column)))
        ours += bytes([0xFE, 0x47, column, row]) + text
        theirs += b"\x1b[%d;%dH" % (row, column) + text
        characters += len(text)
    return ours, theirs, characters


def bench_decode():
    Path("capture").write_bytes(make_paintings()[0] * 19)

    def seconds(*command):
        start = time.perf_counter()
        subprocess.run(
            [*command, "capture"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True
        )
        return time.perf_counter() - start

    times = in_turns(lambda: seconds(ORBEMU, "decode"), lambda: seconds("xxd"))
    verdict = f"{times[0] / times[1]:.2f}x"
    report("decode of 19 MB, beside xxd", *(f"{each:.2f} s" for each in times), verdict)


def bench_replay():
    ours, theirs, characters = make_paintings()
    Path("ours").write_bytes(b"\xfeR" + ours * 40)
    Path("theirs").write_bytes(theirs * 40)
    replay = [ORBEMU, "replay", "--strict", "-"]
    jobs = (replay, "ours"), ([BUILD / "bench/vterm-paint"], "theirs")
    assert (
        len({run(*command, source=source)[1] for command, source in jobs}) == 1
    ), "the screens differ"
    times = in_turns(*(lambda job=job: run(*job[0], source=job[1])[0] for job in jobs))
    report(
        "replay of 40 MB, beside libvterm",
        *(f"{40 * characters / each / 1e6:.0f} M chars/s" for each in times),
        f"{times[1] / times[0]:.1f}x as fast",
    )
    Path("more").write_bytes(b"\xfeR" + ours * 400)
    report_growth("  at 400 MB", jobs[0], (replay, "more"))
    os.remove("more")


def host_times(port, mode, amount, starter=()):
    output = run(*starter, BUILD / "bench/pty-host", port, mode, str(amount))[1]
    return [float(word) for word in output.split()]


def bench_answers(work, mode, view, true_port=False):
    attach = [ORBEMU, "attach", "socket", "--"] if true_port else []
    with emulator("--control", "socket", view=view) as (_, ours), serving(
        BUILD / "bench/bare-pty"
    ) as (_, bare):
        samples = {ours: [], bare: []}
        for port in [ours, bare] * 20:
            samples[port] += host_times(port, mode, 500, attach if port == ours else [])
    medians = [statistics.median(each) for each in samples.values()]
    tails = [statistics.quantiles(each, n=100)[98] for each in samples.values()]
    report(
        work + ", median",
        *(f"{each * 1e6:.1f} us" for each in medians),
        f"{medians[0] / medians[1]:.2f}x",
    )
    report("    99th percentile", *(f"{each * 1e6:.0f} us" for each in tails), "")


def bench_bulk(work, *options):
    size = 40_000_000
    with emulator(*options) as (pid, ours), serving(BUILD / "bench/bare-pty") as (_, bare):
        times = in_turns(
            *(lambda port=port: host_times(port, "pour", size)[0] for port in (ours, bare))
        )
        before = status(pid, "VmHWM") / 1024
        longer = host_times(ours, "pour", 10 * size)[0]
        report(
            work,
            *(f"{size / each / 1e6:.0f} MB/s" for each in times),
            f"{100 * times[1] / times[0]:.0f}%",
        )
        report(
            "    at 400 MB",
            f"{longer / times[0]:.1f}x time",
            "",
            f"peak {before:.1f} MB, then {status(pid, 'VmHWM') / 1024:.1f} MB",
        )


@contextlib.contextmanager
def on_one_core():
    """Without wake-ups from core to core, a virtual machine's noise hides less of our own cost."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


def bench_pty():
    for title, cores in ("any core", contextlib.nullcontext), ("one core", on_one_core):
        print(f"the pty, on {title}:")
        with cores():
            bench_answers("  FE 37 to its answer", "ask", "none")
            bench_answers("  on a true port", "ask", "none", true_port=True)
            bench_answers("  with a busy window", "busy", "window")
            bench_bulk("  40 MB of text")
            bench_bulk("  the same, with a film", "--control", "socket")


def bench_real_timing():
    with emulator("--timing", "real") as (pid, port):
        size, before = 8192, run_time(pid)[1]
        took = host_times(port, "pour", size)[0]
        due = (size + 3) * 10 / 19200
        share = (run_time(pid)[1] - before) / took / 1e9
    verdict = f"{took / due - 1:+.2%} (aim: 2%), {share:.1%} of a core"
    report("8 KB under real timing", f"{took:.3f} s", f"{due:.3f} s", verdict)


def make_suite(folder, count):
    os.mkdir(folder)
    for number in range(count):
        Path(f"{folder}/{number}.scn").write_text(
            f"model LK404-25\nsend 254 'X' \"Scenario {number}\" "
            f"254 'G' 1 3 \"{number * 7919:x} \"*4\n"
            f"expect image {number}.png\n"
        )
    run(ORBEMU, "test", "--update", folder)
    return [ORBEMU, "test", "-j1", folder]


def bench_scenarios():
    suite = make_suite("small", 1000)
    goldens = list(Path("small").glob("*.png"))
    times = in_turns(lambda: run(*suite)[0], lambda: run(BUILD / "bench/png-decode", *goldens)[0])
    report(
        "1,000 goldens at -j1, beside libpng",
        *(f"{each:.2f} s" for each in times),
        f"{times[0] / times[1]:.2f}x (aim: 1.2x)",
    )
    report_growth("  at 10,000", (suite, os.devnull), (make_suite("large", 10000), os.devnull))


TICKING = """import os, sys, time
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
while True:
    os.write(port, time.strftime("\\f%H:%M:%S").encode())
    time.sleep(float(sys.argv[1]))
"""


def ticking_clock(period, steps):
    Path("ticking.py").write_text(TICKING)
    Path("ticking.scn").write_text(
        f"clock 2026-01-01T00:00:00\nspawn {sys.executable} ticking.py {period}\n{steps}\n"
    )
    return [ORBEMU, "test", "ticking.scn"]


def bench_clock():
    """The baseline is the time that the host would take on the machine's clock."""
    for work, period, hours, aim in (
        ("a day, waking each minute", 60, 24, 1),
        ("an hour, waking ten times a second", 0.1, 1, 10),
    ):
        command = ticking_clock(period, f"pace fast\nwait {hours}h")
        (took,) = in_turns(lambda: run(*command)[0], rounds=3)
        verdict = f"(aim: {aim} s), peak {peak_megabytes(*command):.1f} MB with the host"
        report(work, f"{took:.2f} s", f"{hours * 3600} s", verdict)


def beside_own_work(command):
    """The time of a run, and the processor time that its host prints for itself."""
    took, _ = run(*command)
    return took, float(Path("own-time").read_text())


def bench_threads():
    """Each is beside the processor time that the host itself has used."""
    for work, idle, sleepers, sleeps, unit, aim in (
        ("a wake-up, alone", 0, 1, 20000, "us", 50),
        ("  beside 50 idle threads", 50, 1, 5000, "us", 250),
        ("300 threads that each sleep ten times", 0, 300, 10, "s", 5),
    ):
        Path("threads.scn").write_text(
            f"pace fast\nspawn {BUILD}/bench/threads {idle} {sleepers} {sleeps} own-time\n"
            "expect exit 0 within 1h\n"
        )
        runs = [beside_own_work([ORBEMU, "test", "threads.scn"]) for _ in range(ROUNDS)]
        scale = 1e6 / sleeps if unit == "us" else 1
        times = (f"{statistics.median(each) * scale:.3g} {unit}" for each in zip(*runs))
        report(work, *times, f"(aim: {aim} {unit})")


LCDD = """[server]
DriverPath={drivers}/
Driver=MtxOrb
Foreground=yes
[MtxOrb]
Device=/dev/ttyUSB77
Size=20x4
Type=lkd
[menu]
"""


def bench_lcdproc():
    drivers = next(Path("/usr/lib").glob("*/lcdproc/MtxOrb.so")).parent
    Path("LCDd.conf").write_text(LCDD.format(drivers=drivers))
    Path("lcdproc.scn").write_text(
        "model LK204-25 --font japanese --as /dev/ttyUSB77\npace fast\n"
        "spawn /usr/sbin/LCDd -c LCDd.conf -p $ORBEMU_SPARE_PORT\nwait 1s\n"
        "service lcdproc -f -c /dev/null -s 127.0.0.1 -p $ORBEMU_SPARE_PORT C M T\nwait 1h\n"
    )
    (took,) = in_turns(lambda: run(ORBEMU, "test", "lcdproc.scn")[0], rounds=3)
    report("an hour of LCDd with lcdproc", f"{took:.1f} s", "3600 s", "(aim: 12 s)")


def bench_thermostat():
    """Beside as many starts of Python, with the host's imports, as the suite makes."""
    shutil.copytree(THERMOSTAT, "thermostat", ignore=shutil.ignore_patterns("explore.scn"))
    with open("thermostat/module.inc", "a") as module:
        module.write("pace fast\n")
    suite = [ORBEMU, "test", "-j1", "thermostat"]
    starts = len(run(ORBEMU, "test", "--list", "thermostat")[1].splitlines()) + 1  # one restarts
    bare = [sys.executable, "-c", "import os, pathlib, select, signal, serial"]
    times = in_turns(lambda: run(*suite)[0], lambda: sum(run(*bare)[0] for _ in range(starts)))
    verdict = f"{times[0] / times[1]:.1f}x its {starts} bare starts (aim: 2x)"
    report("the thermostat's suite at -j1", *(f"{each:.2f} s" for each in times), verdict)


def bench_explore():
    (took,) = in_turns(lambda: run(ORBEMU, "test", THERMOSTAT / "explore.scn")[0])
    report("exploring the thermostat", f"{1000 / took:.0f} moves/s", "", "(aim: 500 moves/s)")
    menus = THERMOSTAT.parents[1] / "tests" / "bench" / "menus.py"
    for name in MENUS:
        Path("menu.scn").write_text(
            "model LK204-7T-1U\npace fast\nclock 2026-01-01T12:00:00\n"
            f'spawn {sys.executable} -S {menus} {name}\nexpect text "Main"\nexplore 1000'
        )
        found = run(ORBEMU, "test", "--repeat", "50", "menu.scn")[1].count(b"ended by itself")
        report(f"  the fault in {name}", f"{found} of 50 seeds", "", "(aim: 40)")


def bench_expectations():
    """A host that answers each key at once, with and without a step that waits for the answer."""
    Path("echo.sh").write_text(
        "exec 3<>$ORBEMU_PORT; printf '\\376XUp' >&3\n"
        "while read -rn1 key <&3; do printf '\\376X%s\\376\\067' $key >&3; read -rn1 <&3; done"
    )

    def seconds(check, turns):
        steps = "".join(f"press {key}\n{check.format(key, other)}\n" for key, other in ["AB", "BA"])
        Path("turns.scn").write_text('spawn bash echo.sh\nexpect text "Up"\n' + steps * turns)
        return run(ORBEMU, "test", "turns.scn")[0] / (2 * turns)

    for work, check, aim in (
        ("a passing expectation", 'expect row 1 "{}"', 30),
        ("an absence", 'expect no text "{1}"', 300),
    ):
        turns = 600 // aim
        ours, bare = in_turns(
            lambda: seconds(check, turns), lambda: seconds('expect received "{}"', turns), rounds=3
        )
        times = (f"{each * 1e3:.1f} ms" for each in (ours, bare))
        report(work, *times, f"adds {(ours - bare) * 1e3:.1f} ms (aim: {aim} ms)")


def bench_repaints():
    """The pages of an hour at 50 a second, each different, and then of nine hours more."""
    with emulator("--control", "socket") as (pid, port), open(port, "r+b", 0) as line:
        peaks = []
        for hours in 1, 9:
            for second in range(3600 * hours):
                line.write(b"".join(b"\xfeXPage %d.%d" % (second, page) for page in range(50)))
            line.write(b"\xfe7")
            line.read(1)
            peaks.append(status(pid, "VmHWM") / 1024)
    report("an hour's repaints, then ten", "", "", "peak {:.1f} MB, then {:.1f} MB".format(*peaks))


def time_to_first_line(*command):
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        elapsed = time.perf_counter() - start
        process.terminate()
    return elapsed


def bench_start():
    times = in_turns(
        lambda: time_to_first_line(
            ORBEMU, "run", "--json", "--view", "none", "--control", "socket"
        ),
        lambda: time_to_first_line(BUILD / "bench/empty"),
        rounds=200,
    )
    report(
        "start to the ready line",
        *(f"{each * 1e3:.2f} ms" for each in times),
        f"{times[0] / times[1]:.2f}x",
    )
    with emulator() as (pid, _):
        report(
            "  resident",
            f"{status(pid, 'VmRSS') / 1024:.1f} MB",
            f"{peak_megabytes(BUILD / 'bench/empty'):.1f} MB",
            "",
        )


def use_of(pid, seconds=10):
    time.sleep(1)
    before = run_time(pid)
    time.sleep(seconds)
    wake_ups, nanoseconds = (new - old for new, old in zip(run_time(pid), before))
    return f"{wake_ups} wake-ups", "", f"{nanoseconds / seconds / 1e9:.2%} of a core"


def bench_idle():
    with emulator() as (pid, _):
        report("idle for 10 s, headless", *use_of(pid))
    with subprocess.Popen(ticking_clock(60, "wait 12s"), stdout=subprocess.DEVNULL) as runner:
        time.sleep(0.5)
        job = Path(f"/proc/{runner.pid}/task/{runner.pid}/children").read_text().split()[0]
        report("  a scenario whose host sleeps", *use_of(job))
    for work, model in ("  the window", "LK404-25"), ("  the window, cursor blinking", "LK404-55"):
        with emulator("--model", model, view="window") as (pid, _):
            report(work, *use_of(Path(f"/proc/{pid}/task/{pid}/children").read_text().split()[0]))


def stolen_seconds():
    """The time for which a hypervisor ran something else, which shows in the latencies."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def main():
    start, stolen = time.monotonic(), stolen_seconds()
    report("", "orbemu", "baseline", "")
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1600x1200x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as display:
        try:
            os.chdir(folder)
            os.environ.update(
                DISPLAY=":" + display.stdout.readline().decode().strip(), SDL_VIDEODRIVER="x11"
            )
            for name in sys.argv[2:] or PARTS:
                globals()["bench_" + name]()
        finally:
            display.terminate()
    share = (stolen_seconds() - stolen) / (time.monotonic() - start) / os.cpu_count()
    print(f"{os.cpu_count()} cores; a hypervisor took {share:.1%} of their time")


if __name__ == "__main__":
    main()
