"""menus.py NAME: one of several menus, each with a fault that is hard to reach.

The host ends with status 0 when the fault has been reached, and `explore` then says in which move.
The keys are those of an LK204-7T-1U.
"""

import os
import select
import sys
import time

KEYS = {b"B": "up", b"H": "down", b"D": "left", b"C": "right", b"E": "enter", b"A": "back"}
port = os.open(os.environ["ORBEMU_PORT"], os.O_RDWR)
has_clock = False


def ask(*rows):
    """Shows the rows, and returns the next key."""
    while True:
        shown = [*rows, "", "", ""][:3] + [time.strftime("%H:%M:%S") if has_clock else ""]
        paint = (b"\xfeG\x01%c%-19.19s" % (n + 1, row.encode()) for n, row in enumerate(shown))
        os.write(port, b"".join(paint))
        if select.select([port], [], [], 1 if has_clock else None)[0]:
            return KEYS.get(os.read(port, 1))


def menu(title, wraps=False, **entries):
    def run():
        names, at = list(entries), 0
        while (key := ask(title, "> " + names[at])) != "back":
            at += (key == "down") - (key == "up")
            at = at % len(names) if wraps else min(max(at, 0), len(names) - 1)
            if key == "enter":
                entries[names[at]]()

    return run


def number(title, value, low, high, fault=None, keys=("up", "down")):
    def run():
        nonlocal value
        while (key := ask(title, f"{value:4}")) not in ("back", "enter"):
            value += (key == keys[0]) - (key == keys[1])
            if value == fault:
                sys.exit(0)
            value = min(max(value, low), high)

    return run


def confirm(question):
    yes = False
    while (key := ask(question, " No  >Yes" if yes else ">No   Yes")) not in ("back", "enter"):
        yes = {"right": True, "left": False}.get(key, yes)
    return yes and key == "enter"


def listing(items, is_fault):
    def run():
        at = 0
        while items and (key := ask(f"Entry {at + 1} of {len(items)}", items[at])) != "back":
            at = min(max(at + (key == "down") - (key == "up"), 0), len(items) - 1)
            if key == "enter" and confirm("Delete it?"):
                if is_fault(at, len(items)):
                    sys.exit(0)
                del items[at]
                at = 0

    return run


def page(text):
    return lambda: ask(text)


def others():
    return {
        "Status": page("All is well"),
        "Display": menu(
            "Display", Contrast=number("Contrast", 128, 0, 255), Light=number("Light", 5, 0, 9)
        ),
        "Network": menu("Network", Address=page("10.0.0.2"), Port=number("Port", 80, 1, 9999)),
    }


def at_the_end(at, count):
    return at == count - 1 and count > 1


TIMES = ["06:30", "07:15", "08:00", "12:00", "18:45"]
NAMES = ["Hall", "Kitchen", "Garage", "Attic"]
LIMIT = number("Limit", 20, 5, 30, fault=31)
MENUS = {
    "last-of-times": menu("Main", **others(), Alarms=listing(TIMES, at_the_end)),
    "last-of-names": menu(
        "Main",
        True,
        Rooms=menu("Rooms", Add=page("Full"), Edit=listing(NAMES, at_the_end)),
        **others(),
    ),
    "only-one-left": menu("Main", **others(), Rooms=listing(NAMES, lambda at, count: count == 1)),
    "upper-limit": menu("Main", **others(), Heat=menu("Heat", Mode=page("Auto"), Limit=LIMIT)),
    "lower-limit": menu(
        "Main",
        True,
        **others(),
        More=menu(
            "More",
            About=page("1.0"),
            Timer=menu(
                "Timer", On=page("On"), Delay=number("Delay", 10, 0, 60, -1, ("right", "left"))
            ),
        ),
    ),
    "beside-a-clock": menu("Main", **others(), Heat=menu("Heat", Mode=page("Auto"), Limit=LIMIT)),
}

if __name__ == "__main__":
    has_clock = sys.argv[1] == "beside-a-clock"
    while True:
        MENUS[sys.argv[1]]()
