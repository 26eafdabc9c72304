import serial
from conftest import Display


def test_text_appears(display: Display) -> None:
    with serial.Serial(display.port, 19200) as port:
        port.write(b"\xfeXHello")
        assert display.step("screen")["rows"][0].rstrip() == "Hello"  # no sleep is needed
    display.step("expect no warnings")


def test_a_key_reaches_the_host(display: Display) -> None:
    with serial.Serial(display.port, 19200, timeout=10) as port:
        display.step("press r1c2")
        assert port.read(1) == b"B"
