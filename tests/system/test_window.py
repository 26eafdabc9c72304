"""The window under Xvfb."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from PIL import Image, ImageGrab

from harness import BUILD, PATIENCE, Control, child_named, is_alive, orbemu, read_exactly, until


def xdotool(*words):
    return subprocess.run(
        ["xdotool", *map(str, words)], capture_output=True, text=True, check=True, timeout=PATIENCE
    ).stdout


class Window:
    def __init__(self, start, model, *options, **more):
        self.emulator = start("--model", model, *options, view="window", **more)
        self.id = xdotool(
            "search", "--sync", "--onlyvisible", "--name", f"^{model} - orbemu"
        ).strip()
        self.port = self.emulator.open()
        until(lambda: len(self.picture().getcolors(1 << 20)) > 100)

    def picture(self):
        x, y, width, height = (
            int(line.partition("=")[2])
            for line in xdotool("getwindowgeometry", "--shell", self.id).split()[1:5]
        )
        return ImageGrab.grab((x, y, x + width, y + height), xdisplay=os.environ["DISPLAY"])

    def place(self, name):
        panel = json.dumps(Control(self.emulator.ready["control"]).ask("watch panel"))
        return json.loads(
            subprocess.run(
                [BUILD / "tests" / "where-is", *map(str, self.picture().size)],
                input=panel,
                capture_output=True,
                text=True,
            ).stdout
        )[name]

    def at(self, name, *action):
        xdotool("mousemove", "--window", self.id, *self.place(name), *action)

    def darkness_of_first_cell(self):
        x, y = self.place("first cell")
        return -sum(self.picture().crop((x - 8, y - 8, x + 8, y + 8)).convert("L").getdata())


@pytest.mark.parametrize(
    "model, key, code",
    [("LK404-25", "r2c3", b"H"), ("VK202-25", "r5c5", b"Y"), ("LK404-55", "r5c11", b"\x3e")],
)
def test_the_quickest_click_arrives_at_the_pty(display, start, model, key, code):
    window = Window(start, model)
    window.at(key, "click", "--delay", 0, 1)
    assert read_exactly(window.port, 1) == code


def test_mouse_down_holds_and_losing_focus_releases(display, start):
    window = Window(start, "LK404-25")
    window.emulator.step("send 254 '~' 1")
    xdotool("windowfocus", "--sync", window.id)
    window.at("r1c1", "mousedown", 1)
    window.emulator.step('expect reply "A"')
    xdotool("mouseup", 1)
    window.emulator.step('expect reply "a"')
    xdotool("keydown", "b")
    window.emulator.step('expect reply "B"')
    xdotool("windowfocus", "--sync", Window(start, "LCD2021").id)
    window.emulator.step('expect reply "b"')


def test_the_switches_work_after_a_resize(display, start):
    window = Window(start, "LK404-25")
    window.emulator.step("send 254 '9' 0x67")
    xdotool("windowmove", window.id, 0, 0, "windowsize", "--sync", window.id, 1500, 1000)
    until(lambda: window.picture().getpixel((1495, 995)) == (17, 18, 22))  # the status line
    window.at("override", "click", 1)
    window.at("power", "click", 1)
    window.emulator.step("expect power off")
    until(lambda: max(window.picture().getpixel(tuple(window.place("first cell")))) < 120)
    window.at("power", "click", 1)
    window.emulator.step("expect power on")
    assert window.emulator.state()["baud"] == 19200


def test_the_glass_follows_the_host_and_the_cursor_blinks(display, start):
    window = Window(start, "LK404-25")
    blank = window.darkness_of_first_cell()
    os.write(window.port, b"\xfeS")
    until(lambda: window.darkness_of_first_cell() > blank + 10000)
    until(lambda: window.darkness_of_first_cell() == blank)


def test_the_inspector_and_the_screenshot_key(display, start):
    window = Window(start, "VK202-25")
    height = window.picture().height
    xdotool("windowfocus", "--sync", window.id, "key", "F2")
    until(lambda: window.picture().height > height)
    xdotool("key", "F12")
    until(Path("orbemu-VK202-25-1.png").exists)
    assert Image.open("orbemu-VK202-25-1.png").height >= height


def test_closing_the_window_ends_the_run_and_its_host(display, start):
    window = Window(start, "LCD4041", host=["sleep", 600])
    pid = window.emulator.process.pid
    named = {name: child_named(pid, name) for name in ("orbemu-window", "sleep")}
    os.kill(named["orbemu-window"], 15)  # SDL takes this as it takes the close button
    assert window.emulator.wait() == 0
    assert not is_alive(named["orbemu-window"]) and not is_alive(named["sleep"])


def test_a_missing_font_says_what_to_do(display, monkeypatch):
    monkeypatch.setenv("ORBEMU_LABEL_FONT", "/nowhere.ttf")
    result = orbemu("run", "--view", "window")
    assert (result.returncode, "fonts-dejavu-core" in result.stderr) == (2, True)
    assert orbemu("run", "--", "true").returncode == 0  # left to choose, it does without


def test_a_key_in_the_window_reaches_a_polling_host_at_the_debuggers_prompt(display):
    host = "while :; do read -rn1 -t0.01 key < $ORBEMU_PORT && touch got-$key; sleep 0.1; done"
    Path("a.scn").write_text(
        f"model LK202-25\nspawn bash -c '{{ {host}; }} 3< $ORBEMU_PORT'\nwait 1s"
    )
    command = ["orbemu", "test", "--debug", "a.scn:3"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as runner:
        assert any(b"Stopped before" in line for line in runner.stdout)
        window = xdotool(
            "search", "--sync", "--onlyvisible", "--name", "^LK202-25 - orbemu"
        ).strip()
        xdotool("windowfocus", "--sync", window, "key", "c")
        until(Path("got-C").exists)
        runner.communicate(b"continue\n", timeout=PATIENCE)
    assert runner.returncode == 0


def test_a_scenario_can_be_watched(display):
    Path("a.scn").write_text(
        'model LCD2021\nspawn xdotool search --sync --name "^LCD2021 - orbemu"\n'
        f"expect exit 0 within {PATIENCE}s\n"
    )
    assert orbemu("test", "--view", "window", "a.scn").returncode == 0


@pytest.mark.parametrize(
    "model, typed, code",
    [
        ("LK404-55", "asterisk", b"*"),
        ("LK404-55", "8", b"8"),
        ("LK404-55", "KP_7", b"7"),
        ("LK404-55", 86, b"+"),  # the keypad's plus; by name, a newer xdotool adds Alt to it
        ("LK204-7T-1U", "Left", b"D"),
        ("LK202-24-USB", "Return", b"J"),
    ],
)
def test_the_keyboard_presses_the_key_of_that_character_or_name(display, start, model, typed, code):
    window = Window(start, model)
    xdotool("windowfocus", "--sync", window.id, "key", typed)
    assert read_exactly(window.port, 1) == code


@pytest.mark.parametrize("layout", ["ru", "gr"])
def test_a_layout_without_latin_letters_still_has_them(display, start, layout):
    subprocess.run(["setxkbmap", layout], check=True)
    window = Window(start, "LK404-25")
    xdotool("windowfocus", "--sync", window.id, "key", 43)  # the X key code of H
    assert read_exactly(window.port, 1) == b"H"
    xdotool("keydown", 37, "key", 33, "keyup", 37)  # Ctrl-P
    window.emulator.step("expect power off")


def test_the_cable_switch_unplugs_a_usb_module(display, start):
    window = Window(start, "Adafruit-16x2")
    window.emulator.step("send 254 208 255 0 0")
    place = tuple(window.place("first cell"))
    until(lambda: (pixel := window.picture().getpixel(place))[0] > pixel[1] + 100)
    window.at("cable", "click", 1)
    window.emulator.step("expect power off")
    assert not window.emulator.state()["plugged"]


def test_the_inspector_folds_chatter(start):
    emulator = start()
    emulator.step("send 254 'X' \"matters\"" + " 254 'H' 254 'B' 0" * 100)
    history = emulator.step("watch panel")["panel"]["history"]
    assert [line[2] for line in history] == [1, 1, 100, 100] and "matters" in history[1][1]


def test_the_inspector_pauses_and_scrolls(display, start):
    window = Window(start, "LCD2021")
    window.emulator.step("send 254 'T'" + "".join(f" 254 'P' {n}" for n in range(100, 129)))
    closed = window.picture().height
    xdotool("windowfocus", "--sync", window.id, "key", "F2")
    until(lambda: window.picture().height > closed)

    def pane(top=30, bottom=200):
        picture = window.picture()
        return picture.crop((0, closed - 30 + top, picture.width // 3, closed - 30 + bottom))

    until(lambda: len(pane().getcolors(1 << 20)) > 20)
    running, heading = pane(), pane(0, 28)
    xdotool("key", "F3")
    until(lambda: pane(0, 28) != heading)
    glass = pane(60 - closed, -closed // 2)
    window.emulator.step("send 254 'H' 255*8")
    until(lambda: pane(60 - closed, -closed // 2) != glass)
    assert pane() == running
    xdotool("key", "Prior")
    scrolled = until(lambda: (now := pane()) != running and now)
    xdotool("key", "F3")
    until(lambda: pane(0, 28) == heading and pane() not in (running, scrolled))
