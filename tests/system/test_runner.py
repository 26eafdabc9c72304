"""`orbemu test`: goldens, reports, hosts and files as people save them."""

import base64
import os
import pty
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from PIL import Image

from harness import PATIENCE, is_alive, orbemu, until

PICTURE = "model LCD2021\nsend 254 'X' \"Hi₀\" {}\nexpect image shot.png {}\n"


def run(text, *options, name="a.scn"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return orbemu("test", *options, name)


@pytest.fixture
def golden():
    assert "created shot.png" in run(PICTURE.format("", ""), "--update").stdout
    return Path("shot.png")


def test_a_missing_golden_fails_and_says_how_to_make_it():
    result = run(PICTURE.format("", ""))
    assert (result.returncode, "--update" in result.stdout) == (1, True)
    assert not Path("shot.png").exists()


@pytest.mark.parametrize(
    "change, explanation",
    [
        ("254 'N' 0 0*7 1", "row 1 differs in column 3"),
        ("254 'P' 129", "the contrast differs"),
        ("254 'M'", "the cursor differs"),
    ],
)
def test_one_wrong_dot_contrast_or_cursor_fails(golden, change, explanation):
    result = run(PICTURE.format(change, ""), "--out", "out")
    assert (result.returncode, result.stdout.splitlines()[-1]) == (1, "0 passed, 1 failed")
    for part in explanation, "a.scn:3: expect image", "clear screen":
        assert part in result.stdout
    assert sorted(os.listdir("out")) == [
        "index.html",
        "shot.actual.png",
        "shot.diff.png",
        "shot.expected.png",
    ]
    embedded = re.findall(r'base64,([^"]*)"', Path("out/index.html").read_text())
    assert [base64.b64decode(each) for each in embedded] == [
        Path(f"out/shot.{kind}.png").read_bytes() for kind in ("expected", "actual", "diff")
    ]


def test_a_mask_hides_a_difference(golden):
    assert run(PICTURE.format("254 'N' 0 31*8", "mask 3 1 1 1")).returncode == 0


def test_one_edited_pixel_fails(golden):
    image = Image.open(golden)
    image.putpixel((100, 5), (175, 208, 41))
    image.save(golden)
    assert "first at x 100, y 5" in run(PICTURE.format("", "")).stdout


@pytest.mark.parametrize(
    "how", ["PNG8:", "PNG32:", "PNG48:", "PNG64:", "-interlace PNG PNG24:", "-interlace PNG PNG8:"]
)
def test_a_reencoded_golden_still_matches_and_is_not_rewritten(golden, how):
    subprocess.run(f"convert shot.png {how}shot.png", shell=True, check=True)
    before = golden.read_bytes()
    assert run(PICTURE.format("", "")).returncode == 0
    assert "shot.png" not in run(PICTURE.format("", ""), "--update").stdout
    assert golden.read_bytes() == before


def test_a_damaged_or_huge_golden_is_an_error_even_under_update(golden):
    golden.write_bytes(golden.read_bytes()[:300])
    result = run(PICTURE.format("", ""), "--update")
    assert (result.returncode, "shot.png: the PNG is damaged" in result.stderr) == (2, True)
    Image.new("1", (5000, 5000)).save(golden)
    assert "limit is 4096" in run(PICTURE.format("", "")).stderr


def test_update_waits_for_a_slow_host_to_settle():
    host = "sleep 0.7; printf '\\fone' >$ORBEMU_PORT; printf ' two' >$ORBEMU_PORT; sleep 600"
    assert run(f'spawn sh -c "{host}"\nexpect image shot.png\n', "--update").returncode == 0
    assert run('send 12 "one two"\nexpect image shot.png\n').returncode == 0


def test_update_does_not_let_two_screens_share_a_golden():
    assert (
        run('expect image shot.png\nsend "x"\nexpect image shot.png\n', "--update").returncode == 1
    )


def test_unused_goldens_are_reported_but_other_pictures_are_not(golden):
    Path("old.png").write_bytes(golden.read_bytes())
    Image.new("RGB", (10, 10)).save("logo.png")
    assert orbemu("test", ".").stdout.splitlines()[1:] == [
        "unused golden: no scenario here names old.png",
        "1 passed, 0 failed",
    ]


def test_a_file_is_checked_whole_before_any_of_it_runs():
    result = run("spawn touch ran\nexpect exit 0\nsend FE 58\n")
    assert (result.returncode, Path("ran").exists()) == (2, False)
    assert "a.scn:3:6: FE is not a decimal number; for hex, write: send hex FE 58" in result.stderr


def test_finding_no_scenario_is_an_error():
    for path, cause in (".", "no scenario found"), ("nowhere", "cannot read nowhere"):
        result = orbemu("test", path)
        assert (result.returncode, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(encoding, line_end):
    lines = [
        "MODEL\tlk40425",
        "Send 12, FEh, 'G', 2, 1 \"é₀\"",
        'EXPECT ROW 1 " é₀"',
        'expect row 1 "no"',
    ]
    Path("café 1.scn").write_bytes(line_end.join(lines).encode(encoding))
    assert orbemu("test", ".").stdout.startswith('FAIL  café 1.scn:4: expect row 1 "no"')


def test_limits_are_stated():
    assert "limit of 65536 bytes" in run("send " + "1 " * 40000).stderr
    with open("a.scn", "wb") as file:
        file.truncate(1 << 36)
    assert "limit of 16 MiB" in orbemu("test", "a.scn").stderr


def test_results_come_in_file_order_though_they_run_at_once():
    os.mkfifo("meeting")
    Path("a.scn").write_text(f"spawn cat meeting\nexpect exit 0 within {PATIENCE}s\n")
    Path("b.scn").write_text('expect text "absent"\n')
    Path("c.scn").write_text(f"spawn tee meeting\nexpect exit 0 within {PATIENCE}s\n")
    lines = [
        line for line in orbemu("test", "-j2", ".", "a.scn").stdout.splitlines() if line[0] != " "
    ]
    assert lines == [
        "ok    a.scn",
        'FAIL  b.scn:1: expect text "absent"',
        "ok    c.scn",
        "2 passed, 1 failed",
    ]


def test_a_host_starts_in_the_scenarios_folder():
    assert (
        run(
            f"spawn test -f a.scn\nexpect exit 0 within {PATIENCE}s\n", name="deep/a.scn"
        ).returncode
        == 0
    )


def test_a_host_that_dies_fails_at_once_with_its_output():
    result = run('spawn sh -c "echo oops >&2; exit 3"\nexpect text "never" within 600min\n')
    assert result.returncode == 1
    for part in "the host died", "exited with status 3", "> oops":
        assert part in result.stdout


def test_a_host_that_dies_as_it_starts_is_not_outrun():
    assert "the host died" in run("spawn false\nexpect no warnings\n").stdout


def test_a_key_pressed_too_early_is_pointed_out():
    result = run('spawn sleep 600\npress A\nexpect text "never" within 1ms\n')
    assert "no host had the port open" in result.stdout


FAMILY = (
    'spawn sh -c "sleep 600 & echo $! >pid; mv pid child; printf up >$ORBEMU_PORT; wait"\n'
    f'expect text "up" within {PATIENCE}s\n'
)


@pytest.mark.parametrize(
    "rest, status", [("", 0), ('expect no text "up" within 10ms', 1), ("stop", 0)]
)
def test_the_hosts_whole_group_is_ended(rest, status):
    assert run(FAMILY + rest).returncode == status
    assert not is_alive(int(Path("child").read_text()))


def test_ctrl_c_ends_the_hosts_and_still_reports():
    Path("a.scn").write_text(FAMILY + "wait 600min")
    with subprocess.Popen(
        ["orbemu", "test", "a.scn"], stdout=subprocess.PIPE, start_new_session=True
    ) as runner:
        until(Path("child").exists)
        os.killpg(runner.pid, signal.SIGINT)
        assert b"interrupted, with 1 not run" in runner.stdout.read()
    assert runner.returncode == -2  # which a shell shows as 130
    assert not is_alive(int(Path("child").read_text()))


def test_strict_fails_a_scenario_with_any_warning():
    assert run("send 254 1").returncode == 0
    assert "unknown-command" in run("send 254 1", "--strict").stdout
    assert "incomplete-command" in run("send 254 'G'", "--strict").stdout


def test_foreign_text_stays_text():
    text = (
        'send 12 "<script>&]]>"\nspawn printf "<b>\\033[2J\\377\\001"\n'
        f'expect exit 0 within {PATIENCE}s\nexpect row 1 "</pre>"\n'
    )
    result = run(text, "--junit", "reports/j.xml", "--out", "out", name='<i>&".scn')
    assert "\x1b" not in result.stdout and r"<b>\x1B[2J\xFF\x01" in result.stdout
    case = ElementTree.parse("reports/j.xml").find("testsuite[@failures='1']/testcase")
    assert case.get("name") == '<i>&".scn'
    assert "|<script>&]]>" in case.find("failure").text
    page = Path("out/index.html").read_text()
    assert not re.search("<(script|b|i)>", page) and "&lt;script&gt;" in page


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_progress_and_colour_unless_no_color(no_color):
    Path("a.scn").write_text("screen")
    ours, theirs = pty.openpty()
    subprocess.run(
        ["orbemu", "test", "a.scn"],
        stdout=theirs,
        check=True,
        env={**os.environ, "NO_COLOR": no_color, "TERM": "xterm"},
    )
    shown = b""
    while b"failed" not in shown:
        shown += os.read(ours, 4096)
    assert b"1 of 1 done" in shown and (b"\x1b[" in shown) != bool(no_color)
