"""Asks Python's `re`. engines.rs describes what it reads and prints."""

import re
import sys
import warnings

FLAGS = {"i": re.I, "m": re.M, "s": re.S, "x": re.X, "a": re.A, "u": re.U}
METHODS = {"anywhere": "search", "start": "match", "whole": "fullmatch"}


def unhex(field):
    return bytes.fromhex(field[1:]).decode()


def verdict(method, text):
    try:
        return "1" if method(text) else "0"
    except SystemError:
        return "?"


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
