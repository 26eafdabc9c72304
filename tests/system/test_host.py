"""The host under a scenario's control: its environment, input, output, clock and cable."""

import os
import shutil
import sys
from pathlib import Path

import pytest
import serial

from harness import PATIENCE, ROOT, orbemu, until

THERMOSTAT = ROOT / "scenarios" / "thermostat"
IDLE = 'spawn sh -c "printf x > $ORBEMU_PORT; exec sleep 600"\n'


def play(text, *options, **more):
    Path("a.scn").write_text(text)
    return orbemu("test", *options, "a.scn", **more)


def passes(text, *options):
    done = play(f"timeout {PATIENCE}s\n{text}", *options)
    assert done.returncode == 0, done.stdout


def script(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(
    "right, wrong, scenario",
    [
        ("SPLASH_SECONDS = 0.3", "SPLASH_SECONDS = 0", "splash"),
        ("int(running) %", "0 %", "marquee"),
        ("%H:%M')", "%H:%M', time.localtime(self.started))", "leap-day"),
        ("LIGHT_SECONDS = 600", "LIGHT_SECONDS = 500", "light"),
        ("LIGHT_SECONDS = 600", "LIGHT_SECONDS = 700", "light"),
        ("1 if key == UP else -1", "1", "menu"),
        ('self.settings.write_text(f"{self.draft}\\n")', "pass", "menu"),
        ("lambda *_: sys.exit(0)", "lambda *_: os.abort()", "menu"),
        ("self.temperature < self.target", "True", "heating"),
        ('print(f"alarm raised: {value}")', "pass", "alarm"),
        ('            self.alarm = ""', "            pass", "alarm"),
        ("SIGHUP, self.load", "SIGHUP, signal.SIG_IGN", "reload"),
        ("except OSError", "except KeyError", "cable"),
        ('timeout=0), b""', "timeout=0), self.shown", "cable"),
    ],
)
def test_each_broken_feature_of_the_thermostat_fails(right, wrong, scenario):
    shutil.copytree(THERMOSTAT, "t")
    source = Path("t/thermostat.py").read_text()
    assert source.count(right) == 1
    Path("t/thermostat.py").write_text(source.replace(right, wrong))
    for path in Path("t").glob("*.[is][nc][cn]"):
        path.write_text(path.read_text().replace("timeout 10s", "timeout 2s"))
    assert orbemu("test", f"t/{scenario}.scn").stdout.startswith(f"FAIL  t/{scenario}.scn:")


def test_a_frozen_clock_stands_until_it_is_advanced():
    passes(
        """clock 2026-01-01T12:00:00 frozen
        exec sh -c "sleep 0.1; [ $(date +%T.%1N) = 12:00:00.0 ]"
        advance 1.5s
        exec sh -c "[ $(date +%T.%1N) = 12:00:01.5 ]" """
    )


def test_deadlines_are_kept_while_the_clock_is_frozen():
    script(
        "host.py",
        """import ctypes, os, time
def real():
    with open("stamp", "w") as file:
        file.write(".")
    return os.stat("stamp").st_mtime
for _ in range(3):
    before = real()
    time.sleep(0.1)
    assert real() - before > 0.08
c = ctypes.CDLL(None)
timer = c.timerfd_create(time.CLOCK_MONOTONIC, 0)
c.timerfd_settime(timer, 1, (ctypes.c_long * 4)(0, 0, int(time.monotonic()), 50_000_000), None)
os.read(timer, 8)""",
    )
    passes(f"clock 2036-01-01T12:00 frozen\nspawn {sys.executable} host.py\nexpect exit 0")


@pytest.mark.parametrize(
    "text, status, cause",
    [
        ("exec sh -c 'echo sorry; exit 3'", 1, "the helper exited with status 3"),
        ("exec no-such-helper", 1, "cannot start no-such-helper"),
        ('spawn echo a\nexpect output "b" within 50ms', 1, "has not printed that"),
        ('spawn echo a\nexpect output "a"\nexpect output "a" within 50ms', 1, "since the last"),
        ('spawn echo ab\nexpect output matches "^b" within 50ms', 1, "has not printed that"),
        ('spawn echo not on\nexpect output "not "\nexpect output matches "^on"', 1, "not printed"),
        (
            'spawn sh -c "printf t=2; sleep 9"\nexpect output matches "=2$" within 300ms',
            1,
            "not printed",
        ),
        ("model MX2\nunplug\npower on", 2, "takes its power from"),
        ('spawn true\nexpect exit 0\ntype "a"', 1, "has closed its standard input"),
        ("spawn true\nexpect exit 0\nsignal HUP", 1, "no longer running"),
        (IDLE + 'expect text "x"\nsignal SIGUSR1\nexpect text "y"', 1, "the host died"),
        (IDLE + "clock 2026-01-01T12:00:00", 2, "must come before `spawn`"),
        ("clock 2026-02-29T12:00:00", 2, "the calendar has no"),
        ("clock noon", 2, "such as 2026-01-01T12:00:00"),
        ("env TZ=CET-1CEST,M3.5.0,M10.5.0\nclock 2026-03-29T02:30\nspawn true", 1, "clocks skip"),
        ("env A", 2, "expected NAME=VALUE"),
        ("spawn A=1", 2, "expected the host's command"),
        ('type "a"', 2, "`spawn` one first"),
        ("include a.scn", 2, "would loop"),
        ("include b.inc", 2, "b.inc"),
        ("unplug\nsend 65", 2, "the cable is unplugged"),
        ("update image a.png", 2, "could never fail"),
        ('expect row 1 contains "a"', 2, 'there is no "contains"'),
        ('expect text matches "^x"', 1, "no row matches"),
        ('expect no text matches "Orb.tal"', 1, "row 2 matches"),
        ("model VK202-25,Nothing\nscreen", 2, "Nothing"),
        ("model VK202-25 --keys Up=Z\nscreen", 2, 'has no key "Z"'),
        ("model VK202-25 --keys Up=H\npress Upp", 2, "or a name: Up"),
        ("model VK202-25 --set lock=1\nscreen", 2, 'does not save "lock"'),
        ("model LK404-25 --set i2c_address=0x51\nscreen", 2, "must be even"),
        ("model LK404-25 --set gpo=on\nscreen", 2, "more than one value"),
    ],
)
def test_what_is_wrong_is_named(text, status, cause):
    done = play(text)
    assert done.returncode == status and cause in done.stdout, done.stdout


@pytest.mark.parametrize("ending", ["stop", "", IDLE.join(["stop\n", ""])])
@pytest.mark.parametrize("name", ["SEGV", "ABRT"])
def test_a_crash_on_the_way_out_fails(name, ending):
    script("h", f"trap 'kill -{name} $$' TERM; printf x > $ORBEMU_PORT; while :; do sleep 1; done")
    done = play(f'spawn sh h\nexpect text "x" within {PATIENCE}s\n{ending}')
    assert done.returncode == 1 and "crashed as it was being stopped" in done.stdout


def test_stop_waits_as_long_as_it_is_told():
    script("h", "trap 'sleep 1.3; exit 4' TERM; echo up; while :; do sleep 1; done")
    passes(f'spawn sh h\nexpect output "up"\nstop within {PATIENCE}s\nexpect exit 4')
    passes('spawn sh h\nexpect output "up"\nstop within 10ms\nexpect exit 137')


def test_variables_and_input():
    passes(
        """env A=1 B="two words" C=$ORBEMU_PORT
        env D=$A$A
        exec A=3 sh -c 'test "$A $B $D" = "3 two words 11" -a -c "$C" -a -z "$(ls $ORBEMU_TMP)"'
        exec sh -c "printf $ORBEMU_MODEL > $ORBEMU_TMP/bytes"
        send 254 88 file $ORBEMU_TMP/bytes
        expect row 1 "LK404-25"
        spawn cat
        type "21 °C\\tok\\n"
        expect output "°C\\t"
        expect output matches "ok$" """
    )
    passes("spawn cat\nexpect exit 0")


def test_a_flood_of_output_is_bounded_and_still_searched():
    passes('spawn sh -c "yes | head -c 20000000; echo end"\nexpect output matches "^end"')


def test_an_error_in_an_included_file_names_both():
    os.mkdir("common")
    script("common/start.inc", "model VK202-25\nsend file hello\ninclude more.inc\n")
    script("common/hello", "\fHello")
    script("common/more.inc", '\nexpect row 1 "Hullo"')
    done = play("# a comment\ninclude common/start.inc\nscreen")
    assert done.returncode == 1 and "|Hello " in done.stdout
    assert "more.inc:2: " in done.stdout and "start.inc:3) (included from a.scn:2)" in done.stdout


def test_the_folder_of_a_failure_is_kept_under_out():
    keep = 'exec sh -c "echo $ORBEMU_TMP > where; mkdir $ORBEMU_TMP/d; echo 1 > $ORBEMU_TMP/d/f"\n'
    done = play(keep + "expect power off", "--out", "out")
    assert "out/orbemu-tmp/a.scn" in done.stdout
    assert Path("out/orbemu-tmp/a.scn/d/f").read_text() == "1\n"
    assert not os.path.exists(Path("where").read_text().strip())
    passes(keep, "--out", "out")
    assert os.listdir("out") == ["index.html"]


def test_choosing_runs():
    script("b.scn", "screen")
    text = "model vk202-25,LK202-25\nexpect image $ORBEMU_MODEL.png"
    assert play(text, "--update").returncode == 0
    assert "unused" not in orbemu("test", ".").stdout + orbemu("test", "--filter", "b", ".").stdout

    def listed(*options):
        return orbemu("test", "--list", *options, ".").stdout.splitlines()

    assert listed() == ["a.scn [VK202-25]", "a.scn [LK202-25]", "b.scn"]
    assert listed("--shard", "1/2") == ["a.scn [VK202-25]", "b.scn"]
    assert listed("--shard", "2/2") == ["a.scn [LK202-25]"]
    assert listed("--filter", "b.", "--repeat", 2) == ["b.scn (run 1)", "b.scn (run 2)"]
    assert orbemu("test", "--repeat", 3, ".").stdout.endswith("9 passed, 0 failed\n")
    assert orbemu("test", "--shard", "4/4", ".").returncode == 0
    for wrong in ("--filter", "c.scn"), ("--shard", "3/2"), ("--repeat", 0):
        assert orbemu("test", *wrong, ".").returncode == 2
    os.replace("VK202-25.png", "LK202-25.png")
    assert "a.scn:2: expect image $ORBEMU_MODEL.png [LK202-25]" in play(text).stdout


@pytest.mark.parametrize("step", ["spawn", "exec", "env", "type", "signal", "include", "clock"])
def test_the_control_socket_starts_nothing(start, step):
    assert "scenario files only" in start().control.ask(f"{step} x")["error"]


def test_unplug_looks_like_a_pulled_cable(start):
    emulator = start("--pty", "lcd", "--tcp", 0)
    with serial.Serial("lcd", 19200, timeout=PATIENCE) as port, emulator.connect() as remote:
        port.write(b"\fkept")
        emulator.step("unplug")
        for use in port.read, lambda: port.write(b"x"), lambda: serial.Serial("lcd"):
            with pytest.raises(serial.SerialException):
                use()
        assert remote.recv(1) == b"" and not os.path.lexists("lcd")
        emulator.step("plug")
    with serial.Serial("lcd", 19200) as port:
        port.write(b"!")
    emulator.step('expect row 1 "kept!"')


@pytest.mark.parametrize("options", ["--as /dev/ttyUSB7", "--plain-pty"])
def test_a_host_can_start_without_its_cable(options):
    path = "/dev/ttyUSB7" if "--as" in options else "$ORBEMU_PORT"
    done = play(
        f"""model LK202-25 {options}
        unplug
        exec sh -c "! test -e {path} && ! ls /dev | grep ttyUSB7"
        plug
        exec sh -c "test -c {path} && printf '\\fback' > {path}"
        expect row 1 "back" """
    )
    assert done.returncode == 0, done.stdout


def test_set_is_as_if_saved(start):
    emulator = start("--eeprom", "e.json", "--set", "i2c_address=0x5C", "--set", "scroll=off")
    emulator.step("power cycle")
    assert (emulator.state()["i2c_address"], emulator.state()["scroll"]) == (0x5C, False)
    until(lambda: '"i2c_address": 92' in Path("e.json").read_text())


def test_a_recording_has_the_names_of_keys(start):
    host = ["sh", "-c", "exec 3<>$ORBEMU_PORT; printf x >&3; exec sleep 600"]
    emulator = start("--keys", "Up=H", "--record", "r.scn", host=host)
    emulator.step('expect text "x"')
    emulator.step("press r2c3")
    emulator.stop()
    text = Path("r.scn").read_text()
    assert "--keys Up=H\n" in text and "\npress Up\n" in text and "environment is not" in text


@pytest.mark.parametrize("font, code", [("japanese", "DF"), ("european", "B2")])
def test_an_eeprom_file_is_told_the_code_in_its_font(font, code):
    heading = '"format": "orbemu-eeprom", "version": 1, "model": "LK202-25"'
    script("e.json", '{%s, "startup_screen": ["21°C", ""]}' % heading)
    options = "--model", "LK202-25", "--font", font
    assert f"x{code}" in orbemu("replay", *options, "--eeprom", "e.json", "-", input="").stderr
