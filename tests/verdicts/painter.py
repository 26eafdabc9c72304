"""A host for a 20x2 display that shows a splash, then an alarm that a key ends.

Its arguments are its habits: how it clears, how it splits its writes, the gap between them in ms,
its repaints a second, and what its second row shows. $FAULT breaks it.
"""

import os
import select
import sys
import time

clearing, splitting, gap, rate, second_row = sys.argv[1:6]
fault = os.environ.get("FAULT", "")
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR | os.O_NOCTTY)
CLEARS = {
    "command": [b"\xfeX"],
    "formfeed": [b"\f"],
    "spaces": [b"\xfeH", b" " * 20, b" " * 20],
    "none": [b"\xfeH"],
    "changes": [],  # it writes only the cells that differ
}
glass = {}
MARQUEE = b"Good weather all week - "


def changed_cells(*rows):
    parts = [] if glass else [b"\xfeX"]
    for row, text in enumerate(rows, 1):
        for column, cell in enumerate(text.ljust(19), 1):
            if glass.get((column, row), 32) != cell:
                parts.append(bytes([0xFE, 0x47, column, row, cell]))
            glass[column, row] = cell
    return parts


def paint(first, second):
    """Returns the seconds for which the line is still busy, at 19200 baud."""
    width = 20 if clearing == "none" else 0
    parts = [*CLEARS[clearing], first[:5], first[5:].ljust(width - 5)]
    parts += [b"\xfeG\1\2", second.ljust(width)]
    if clearing == "changes":
        parts = changed_cells(first, second)
    whole = b"".join(parts)
    pieces = {"whole": [whole], "parts": parts, "bytes": [bytes([byte]) for byte in whole]}
    for number, piece in enumerate(filter(None, pieces[splitting])):
        if number:
            time.sleep(int(gap) / 1000)
        os.write(port, piece)
    return len(whole) / 1920


def spoil(text, name):
    return text[:2] + b"#" + text[3:] if fault == name else text


def moving_text(turn):
    if second_row == "counter":
        return b"Count %d" % turn
    if second_row == "clock":
        return time.strftime("At %H:%M:%S").encode()
    if second_row == "marquee":
        return b"Now " + (MARQUEE * 2)[turn % len(MARQUEE) :][:12]
    return b"Zone 4"


os.write(port, b"\xfeT")
time.sleep(paint(spoil(b"Splash", "splash"), b"v2.1") + 0.3)
text = spoil(b"ALARM 2", "alarm")
for turn in range(10**9):
    started = time.monotonic()
    busy = paint(text, moving_text(turn))
    pause = max(int(gap) / 1000, max(1 / int(rate), busy) - (time.monotonic() - started))
    if select.select([port], [], [], pause)[0] and os.read(port, 1):
        if fault == "flash":
            paint(b"ERROR", b"")
        text = text if fault == "deaf" else spoil(b"All is well", "answer")
