"""`expect film` and `--film`, as users meet them. tests/unit/test_scenes.c has the comparison."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from PIL import Image, ImageSequence

from harness import ROOT, orbemu

HOST = """import os, time
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
def show(text): os.write(port, b"\\xfeX" + text.encode("latin-1"))
"""


def write(host, steps, options=""):
    Path("host.py").write_text(HOST + host)
    pace = "" if options else "pace fast\n"
    Path("a.scn").write_text(
        f"model LK202-25 {options}\n{pace}spawn {sys.executable} -S host.py\n{steps}\n"
    )


def run(*options, status=0):
    result = orbemu("test", *options, "a.scn")
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout


ANSWERS = "show('Ask'); os.read(port, 1); time.sleep(0.1); show('Told'); time.sleep(99)"
ASKS = 'expect text "Ask"\nwait 480ms\npress   A # a comment\nexpect film a.film'
FILM = """orbemu film 1
size 20x2

|Ask                 |
|                    |
stays 500ms

> press A
stays 100ms

|Told                |
|                    |
stays 150ms

end
"""


def test_a_film_is_made_once_and_lasts_until_the_key_is_answered():
    write(ANSWERS, ASKS)
    assert "make it with `orbemu test --update`" in run(status=1)
    assert "created a.film" in run("--update")
    assert Path("a.film").read_text() == FILM
    assert "a.film" not in run("--update")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_film_survives_an_editor_and_git_on_windows(encoding):
    write(ANSWERS, ASKS)
    Path("a.film").write_bytes(FILM.replace("\n", " \r\n").strip().encode(encoding))
    run()


@pytest.mark.parametrize("text", [FILM[:-5], "My notes\n", ""])
def test_a_damaged_film_is_an_error_and_is_never_replaced(text):
    write(ANSWERS, ASKS)
    Path("a.film").write_text(text)
    assert "a.film:" in run(status=2)
    assert "delete it" in run("--update", status=2)
    assert Path("a.film").read_text() == text


@pytest.mark.parametrize(
    "right, wrong, changed_lines",
    [('"Version 2"', '"Version 3"', 2), ("SPLASH_SECONDS = 0.3", "SPLASH_SECONDS = 0.5", 4)],
)
def test_a_small_change_makes_a_small_diff(right, wrong, changed_lines):
    shutil.copytree(ROOT / "scenarios/thermostat", ".", dirs_exist_ok=True)
    shutil.copy("film.scn", "a.scn")
    before = Path("menu.film").read_text().splitlines()
    Path("thermostat.py").write_text(Path("thermostat.py").read_text().replace(right, wrong))
    assert "the run is not as in menu.film:" in run(status=1)
    assert "updated menu.film" in run("--update")
    after = Path("menu.film").read_text().splitlines()
    assert len(after) == len(before)
    assert 2 * sum(old != new for old, new in zip(before, after)) == changed_lines


def test_update_prints_the_mask_for_what_differs_between_runs():
    host = "show('Id %d ok' % (10**6 + os.getpid() % 10**6)); time.sleep(99)"
    write(host, "wait 1s\nexpect film a.film")
    report = run("--update", status=1)
    assert "differ in row 1, column" in report and "add to the step: mask 4 1 7 1" in report
    write(host, "wait 1s\nexpect film a.film mask 4 1 7 1")
    run("--repeat", 3)
    Path("a.film").unlink()
    run("--update")
    assert "|Id ░░░░░░░ ok " in Path("a.film").read_text()


def test_a_second_film_begins_where_the_first_ended():
    write(ANSWERS, "wait 1s\nexpect film a.film\npress A\nexpect film b.film")
    run("--update")
    assert "Told" not in Path("a.film").read_text() and "Told" in Path("b.film").read_text()
    write(
        ANSWERS.replace("Told", "Sold"), "wait 1s\nexpect film a.film\npress A\nexpect film b.film"
    )
    assert "b.film:" in run(status=1)


def test_the_last_screen_of_a_host_that_has_ended_counts():
    write("show('Bye')", "expect exit 0\nexpect film a.film")
    run("--update")
    write("show('Buy')", "expect exit 0\nexpect film a.film")
    assert "+ |Buy" in run(status=1)


def test_work_may_take_another_time_but_a_host_that_freezes_fails():
    host = "show('Ask'); os.read(port, 1); end = time.process_time() + {}\n"
    host += "while time.process_time() < end: pass\nshow('Told'); time.sleep(99)"
    steps = "wait 1s\npress A\nwait 3s\nexpect film a.film"
    write(host.format(0.4), steps)
    run("--update")
    assert re.search(r"> press A\nstays \d+ms computing \d+ms\n", Path("a.film").read_text())
    write(host.format(0), steps)
    run()
    Path("a.film").unlink()
    run("--update")
    write(host.format(1), steps)
    assert "a screen came at another time" in run(status=1)


@pytest.mark.parametrize(
    "step", ['expect row 1 "Ask" and film a.film', 'expect film a.film and row 1 "Ask"']
)
def test_and_cannot_join_a_film(step):
    write(ANSWERS, step)
    assert "`and` cannot join it" in run("--update", status=2)


def test_a_silent_host_has_no_film():
    write("time.sleep(99)", "expect film a.film")
    assert "written nothing" in run("--update", status=1)
    assert not Path("a.film").exists()


def test_a_run_that_is_too_long_is_an_error():
    write("for n in range(70000): show(str(n))\ntime.sleep(99)", "wait 9s\nexpect film a.film")
    assert "too long for one golden film" in run("--update", status=2)


def test_on_the_machines_clock_a_film_has_only_an_order():
    steps = 'expect text "Ask" for 200ms within 60s\npress A\nexpect text "Told" for 200ms\n'
    write(ANSWERS, steps + "expect film a.film", "--real-time")
    run("--update")
    assert "order only" in Path("a.film").read_text() and "stays" not in Path("a.film").read_text()


def test_a_scenario_without_a_host_has_a_film_too():
    Path("a.scn").write_text('send 12 "A"\nsend "B"\nwait 1s\nsend 254 70\nexpect film a.film')
    run("--update")
    assert re.search(r"\|A  .*\|AB .*stays 1s.*light off", Path("a.film").read_text(), re.S)


def test_a_film_follows_explore():
    host = "n = 0\nwhile True: show(str(n)); os.read(port, 1); n += 1"
    write(host, 'expect text "0"\nexplore 20 keys A B C\nexpect film a.film')
    run("--update")
    run("--repeat", 3)
    write(
        host.replace("n += 1", "n += 1 + (n == 5)"),
        'expect text "0"\nexplore 20 keys A B C\nexpect film a.film',
    )
    run(status=1)


def test_the_hosts_text_stays_text():
    host = "show('|</pre><b>#\\x1f> end'); time.sleep(99)"
    write(host, "expect film a.film")
    run("--update")
    write(host.replace("x1f", "x1e"), "expect film a.film")
    run("--out", "out", status=1)
    page = Path("out/index.html").read_text()
    assert page.count('class="golden"') == 2 and "<b>" not in page


def test_an_unused_film_is_listed():
    write(ANSWERS, ASKS)
    Path("a.film").write_text(FILM)
    Path("b.film").write_text(FILM)
    Path("holiday.film").write_text("no golden")
    assert re.findall("unused golden.* (.*)", orbemu("test", ".").stdout) == ["b.film"]


def test_a_gif_has_the_films_timing_with_long_waits_cut_short():
    write(ANSWERS, "wait 1min\npress A\nwait 1s")
    run("--film", "a.gif")
    with Image.open("a.gif") as gif:
        frames = [
            (each.info["duration"], each.convert("RGB")) for each in ImageSequence.Iterator(gif)
        ]
    assert [duration for duration, _ in frames] == [2000, 100, 500, 2000]
    assert len({picture.tobytes() for _, picture in frames}) == 4


def test_replay_writes_a_gif():
    assert orbemu("replay", "--film", "a.gif", "-", input="Hello").returncode == 0
    with Image.open("a.gif") as gif:
        assert gif.width > 800


def test_film_refuses_what_it_cannot_write_before_it_runs():
    write(ANSWERS, "wait 1s")
    for options, cause in [
        (["--film", "a.gif", "--repeat", 2], "one run"),
        (["--film", "a.scn"], ".html or .gif"),
        (["--film", "nowhere/a.html"], "nowhere"),
        (["--film", "out/index.html", "--out", "out"], "index.html"),
    ]:
        result = orbemu("test", *options, "a.scn")
        assert result.returncode == 2 and cause in result.stderr and not result.stdout
