"""The plugin's members, as version 1.2 has them."""

import pytest

HOST = 'read word; printf "\\376X$word" >"$ORBEMU_PORT"; echo painted; sleep 1000'


@pytest.mark.orbemu("VK202-25", "--keys", "Enter=M")
def test_a_spawned_host(display):
    display.step("clock 2026-01-01T12:00:00", "pace fast")
    display.spawn("sh", "-c", HOST)
    display.step('type "Hello\\n"', 'expect output "painted"', "press Enter", "wait 10min")
    display.expect_image("hello.png", masks=[(13, 1, 8, 1)], after='expect row 1 "Hello"')
    assert display.spare_port and display.tmp


def test_code_inside_the_test(display):
    with open(display.port, "wb", buffering=0) as port:
        port.write(b"\xfeXInside")
        display.step('expect row 1 "Inside"')
