"""test_plugin.py runs these in the thermostat's folder. Two of them must fail at the end."""

import socket
import subprocess
import sys
import threading
import time

import pytest

pytestmark = pytest.mark.orbemu("VK202-25", "--keys", "Up=H,Down=R,Enter=M,Escape=A")
OPEN = "import os, time; port = os.open(os.environ['ORBEMU_PORT'], 2)\n"


def python(code):
    return sys.executable, "-c", OPEN + code


def test_the_clock_the_console_and_the_end(display):
    display.step("clock 2026-01-01T12:00:00", "env THERMOSTAT_SETTINGS=$ORBEMU_TMP/set-point")
    host = display.spawn("./thermostat.py", "$ORBEMU_PORT")
    display.step('expect text "Jan 01 12:00"', 'expect output "display connected"')
    display.step("advance 11min", "expect light off", 'type "temperature 25\\n"')
    display.step('expect text "25/20C"')
    (display.tmp / "set-point").write_text("23")
    display.step("signal HUP", 'expect text "25/23C"', "stop", "expect exit 0")
    assert host.returncode == 0


def test_steps_start_programs_too(display):
    display.step("env THERMOSTAT_SETTINGS=$ORBEMU_TMP/s", "clock 2026-01-01T12:00 frozen")
    display.step("pace fast", "always no warnings", "include start.inc", "exec true")
    assert display.step("explore 50")["screens"] > 1


def test_time_stands_between_steps_while_the_test_computes(display):
    display.spawn(
        *python("os.write(port, b'\\fA'); time.sleep(0.1); os.write(port, b'B'); input()")
    )
    end = time.process_time() + 0.3
    while time.process_time() < end:
        pass
    display.step('expect row 1 "A" for 90ms', 'expect row 1 "AB" within 20ms')


def test_time_runs_while_the_test_sleeps(display):
    host = display.spawn(*python("time.sleep(0.2); print('up'); exit(3)"), stdout=subprocess.PIPE)
    assert host.stdout.readline() == b"up\n" and host.wait() == 3
    display.step("expect exit 3")


def test_a_mock_in_the_test_itself(display):
    with socket.create_server(("127.0.0.1", display.spare_port)) as server:
        threading.Thread(target=lambda: server.accept()[0].sendall(b"\fMocked")).start()
        code = "import socket, sys; it = socket.create_connection(('127.0.0.1', sys.argv[1]), 60)\n"
        display.spawn(*python(code + "os.write(port, it.recv(9))"), "$ORBEMU_SPARE_PORT")
        display.step('expect row 1 "Mocked" within 60s')


def test_an_environment_without_a_path(display):
    display.step("clock 2026-01-01T12:00")
    code = "os.write(port, time.strftime('\\f%H %Z').encode())"
    display.spawn(*python(code), env={"PATH": "/nowhere", "TZ": "XYZ5"})
    display.step('expect row 1 "12 XYZ"')


def test_masks_and_steps_before_an_image(display):
    display.step("send 254 'T' 12 \"Same 1\"", "screenshot masked.png", 'send 8 "2" 10 "x"')
    display.expect_image("masked.png", [(6, 1, 1, 1), (1, 2, 1, 1)], after='expect text "Same"')
    with pytest.raises(pytest.fail.Exception, match="row 2 differs"):
        display.expect_image("masked.png", (6, 1, 1, 1))


def test_two_hosts_at_once(display):
    display.spawn(*python("os.write(port, b'\\fOne'); time.sleep(600)"))
    display.step('expect row 1 "One"')
    display.spawn(*python("time.sleep(0.5); os.write(port, b' two'); time.sleep(600)"))
    display.step('expect row 1 "One two"')


def test_a_service_that_dies_fails_a_step(display):
    with pytest.raises(pytest.fail.Exception, match="service sh ended(.|\n)*sorry"):
        display.step('service sh -c "sleep 0.1; echo sorry"', "wait 1s")


def test_a_program_that_cannot_start(display):
    with pytest.raises(FileNotFoundError):
        display.spawn("true", cwd="/nowhere")
    with pytest.raises(pytest.fail.Exception, match="`spawn` one first"):
        display.step('type "x"')


def test_always_is_checked_at_the_end(display):
    display.spawn(*python("os.read(port, 1); time.sleep(0.1); os.write(port, b'Bad'); input()"))
    display.step('always no text "Bad"', "press Up")


def test_a_spawned_host_dies_unnoticed(display):
    display.step('spawn sh -c "sleep 0.1; exit 1"')
