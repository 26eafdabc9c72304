"""The HTML page, in Chromium."""

import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service

from harness import ROOT, orbemu, until

HOSTILE = "</script><img src=x onerror=alert(1)><!--"
SCENARIO = """model VK202-25
spawn sh host.sh
expect row 1 "Splash" within 20s
expect text "</script><b>"
press A
expect row 1 "Setings"
expect no warnings
"""
HOST = f"""exec 3<>$ORBEMU_PORT
echo '{HOSTILE}'
printf '\\376T\\376XSplash' >&3; sleep 0.3
printf '\\376X</script><b>' >&3; head -c 1 <&3 >/dev/null
printf '\\376XSettings' >&3; sleep 0.3
printf '\\376\\001\\376XMain' >&3; sleep 600
"""


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in flags.split() + [
        "disable-component-update",
        "disable-sync",
        "window-size=1200,900",
    ]:
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def visit(browser, path):
    browser.get_log("browser")  # which empties it
    browser.get(Path(path).resolve().as_uri())
    assert browser.get_log("browser") == []


def find(browser, selector):
    return browser.find_element("css selector", selector)


def first_row(browser):
    return find(browser, ".screen").get_attribute("aria-label").split("\n")[0].strip()


def press(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


@pytest.fixture
def failure(browser):
    Path("a.scn").write_text(SCENARIO)
    Path("host.sh").write_text(HOST)
    assert "a.scn:6:" in orbemu("test", "--out", "out", "a.scn").stdout
    visit(browser, "out/index.html")


def test_a_failure_opens_on_its_step_and_its_closest_screen(browser, failure):
    assert '6: expect row 1 "Setings"' in find(browser, ".steps .failed[aria-current]").text
    assert "7: expect no warnings" in find(browser, ".steps .not-run").text
    assert first_row(browser) == "Settings"
    assert 'text "Settings"' in find(browser, ".wire [aria-current]").text
    assert "key A down" in find(browser, ".wire .key").text
    assert "unknown-command" in find(browser, ".warnings .later").text


def test_the_keys_and_the_time_line_move_through_the_film(browser, failure):
    press(browser, Keys.RIGHT)
    assert first_row(browser) == "Main"
    assert "unknown-command" in find(browser, ".warnings [aria-current]").text
    press(browser, Keys.LEFT, Keys.LEFT, Keys.LEFT)
    assert first_row(browser) == "Splash"
    find(browser, ".steps li:nth-child(2)").click()
    press(browser, Keys.DOWN)
    assert first_row(browser) == "</script><b>"
    slider = find(browser, ".film input")
    for side, row in (1, "Main"), (-1, "Matrix Orbital"):
        ActionChains(browser).drag_and_drop_by_offset(
            slider, side * slider.size["width"] // 2, 0
        ).perform()
        assert first_row(browser) == row


def test_host_text_stays_text_and_nothing_is_fetched(browser, failure):
    assert HOSTILE in find(browser, ".output li").text
    assert browser.find_elements("css selector", "img, b") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


READ_DOTS = """
    const pen = document.querySelector(".screen").getContext("2d");
    const isLit = (x, y) => pen.getImageData(13 + 5 * x, 13 + 5 * y, 1, 1).data[1] > 128;
    return [0, 1, 2, 3, 4, 5, 6, 7].map(
        y => [0, 1, 2, 3, 4].reduce((dots, x) => 2 * dots + isLit(x, y), 0));"""


def test_replay_writes_the_page_dot_for_dot(browser):
    rows = [1, 2, 4, 8, 16, 31, 21, 10]
    capture = b"\xfeT\xfeXOne\xfeX\xfeN\0" + bytes(rows) + b"\0"
    orbemu("replay", "--model", "VK202-25", "--film", "film.html", "-", input=capture)
    visit(browser, "film.html")
    assert browser.execute_script(READ_DOTS) == rows
    press(browser, Keys.LEFT)
    assert first_row(browser) == "One"


def test_run_writes_the_page_and_a_cut_film_says_so(browser, start):
    emulator = start("--film", "film.html")
    emulator.step('send "\\x0CA\\x0CB"*40000')
    emulator.stop()
    visit(browser, "film.html")
    assert "The film was cut" in find(browser, ".cut").text
    assert "send" in find(browser, ".steps").text and first_row(browser) == "B"
    assert "cannot write" in orbemu("run", "--film", "nowhere/film.html").stderr


def test_outputs_are_lights_and_a_half_painted_screen_says_so(browser):
    host = "printf '\\376XHalf' >$ORBEMU_PORT; sleep 0.01; "
    host += "printf ' done\\376W\\1' >$ORBEMU_PORT; sleep 9"
    Path("host.sh").write_text(host)
    Path("a.scn").write_text('model LK204-7T-1U\nspawn sh host.sh\nexpect text "No" within 100ms')
    orbemu("test", "--out", "out", "a.scn")
    visit(browser, "out/index.html")
    assert first_row(browser) == "Half done" and "half" not in find(browser, ".caption").text
    assert find(browser, ".light").get_attribute("aria-label") == "LED 1 red"
    press(browser, Keys.LEFT)
    assert first_row(browser) == "Half" and "half-painted" in find(browser, ".caption").text
    assert find(browser, ".screen.half-painted") and "red" not in find(
        browser, ".lights"
    ).get_attribute("innerHTML")


def open_page(browser, scenario, *options):
    Path("b.scn").write_text(scenario)
    orbemu("test", *options, "b.scn")
    browser.get(Path("b.html").absolute().as_uri())


def test_a_dark_screen_is_shown_faintly_with_hours_and_the_hosts_date(browser):
    day = (ROOT / "scenarios/day/day.scn").read_text().partition("expect row")[0]
    open_page(browser, day.replace("./", f"{ROOT}/scenarios/day/"), "--film", "b.html")
    caption = find(browser, ".caption").text
    assert "12 h 0 min 0.000 s (2028-02-29 00:00:00)" in caption and "light is off" in caption
    assert first_row(browser) == "Tue 29 Feb 00:00"
    assert find(browser, ".warnings").size["width"] < find(browser, ".wire").size["width"] / 2


def test_the_gallery_has_each_screen_with_its_fewest_keys(browser):
    steps = f"pace fast\nspawn {ROOT}/scenarios/menu/menu.py $ORBEMU_PORT\nwait 1s\n"
    steps += "".join(f"press {key}\nwait 100ms\n" for key in "Down Up Down Up Enter".split())
    open_page(browser, "model VK202-25 --keys Up=H,Down=R,Enter=M\n" + steps, "--film", "b.html")
    find(browser, ".gallery summary").click()
    cards = until(lambda: browser.find_elements("css selector", ".gallery button"))
    assert [card.text for card in cards] == ["no key", "no key", "Down", "Enter"]
    cards[-1].click()
    assert first_row(browser).startswith("Brightness")


def test_after_explore_the_steps_have_the_users_own_line_numbers(browser):
    steps = f"model VK202-25\n\n# A comment.\n\nspawn {ROOT}/scenarios/menu/menu.py $ORBEMU_PORT\n"
    steps += '\nalways no text "100%"\n\npace fast\nexplore 50 keys M\n'
    open_page(browser, steps, "--film", "b.html")
    assert find(browser, "nav .failed").text == find(browser, "h2").text
    assert "b.scn:7: always" in find(browser, "h2").text
    assert (
        "7: always" in find(browser, ".steps").text
        and "10: press M" in find(browser, ".steps").text
    )
