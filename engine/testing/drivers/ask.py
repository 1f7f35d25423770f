"""Asks Python's `re`. engines.rs describes what it reads and prints."""

import re
import signal
import sys
import warnings
from collections.abc import Callable
from typing import NoReturn

FLAGS = {"i": re.I, "m": re.M, "s": re.S, "x": re.X, "a": re.A, "u": re.U}
METHODS = {"anywhere": "search", "start": "match", "whole": "fullmatch"}
# The engine backtracks, and a few drawn patterns would keep it for hours. All others take microseconds.
PATIENCE_SECONDS = 0.1


def unhex(field: str) -> str:
    return bytes.fromhex(field[1:]).decode()


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def verdict(method: Callable[[str], re.Match[str] | None], text: str) -> str:
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE_SECONDS)
        matches = method(text)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except (SystemError, TimeoutError):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return "?"
    return "1" if matches else "0"


signal.signal(signal.SIGVTALRM, give_up)
warnings.simplefilter("ignore")
shared = []
for line in sys.stdin:
    anchoring, *fields = line.split()
    if anchoring == "shared":
        shared = [unhex(field) for field in fields]
        continue
    try:
        pattern = re.compile(unhex(fields[1]), sum({FLAGS[flag] for flag in fields[0][1:]}))
    except (re.error, ValueError, OverflowError):
        print("!")
        continue
    method = getattr(pattern, METHODS[anchoring])
    print("".join(verdict(method, text) for text in shared + [unhex(field) for field in fields[2:]]))
