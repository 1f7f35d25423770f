"""Nerode's Python module beside automata-lib, greenery and interegular.

Each peer turns the patterns of a list into minimal DFAs, which is most of what deduplicating costs it.
Comparing those DFAs is left out of its time. A pattern that a peer cannot read, or that takes it too long,
is left out for both sides. None of the peers reads anchors, so those at the ends are taken off first.
"""

import argparse
import re
import signal
import statistics
import string
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

import greenery
import interegular
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA

import nerode

PATIENCE = 2.0
PEERS: dict[str, Callable[[str], Any]] = {
    "automata-lib": lambda text: DFA.from_nfa(NFA.from_regex(text, input_symbols=set(string.printable))),
    "greenery": lambda text: greenery.parse(text).to_fsm().reduce(),
    "interegular": lambda text: interegular.parse_pattern(text).to_fsm().reduce(),
}


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def minimal_dfas(peer: str, patterns: list[str]) -> tuple[dict[int, Any], float, int]:
    """The DFAs by the positions of their patterns, the time for those, and how many took too long."""
    dfas, seconds, late = {}, 0.0, 0
    signal.signal(signal.SIGALRM, give_up)
    for position, text in enumerate(patterns):
        started = time.perf_counter()
        try:
            signal.setitimer(signal.ITIMER_REAL, PATIENCE)
            dfa = PEERS[peer](text)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except Exception as error:
            signal.setitimer(signal.ITIMER_REAL, 0)
            late += isinstance(error, TimeoutError)
            continue
        dfas[position], seconds = dfa, seconds + time.perf_counter() - started
    return dfas, seconds, late


def deduplicate(patterns: list[str], keep: Any) -> tuple[list[int], float]:  # noqa: ANN401
    """The class of each pattern, and the median time from the file to those on one thread."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "patterns.re")
        path.write_text("\n".join(patterns))
        times = timeit.repeat(lambda: nerode.dedup(path, keep=keep, threads=1), number=1, repeat=5)
        return [row["class"] for row in nerode.dedup(path, keep=keep).classes], statistics.median(times)


def is_readable(text: str) -> bool:
    try:
        return bool(text.strip()) and nerode.regex(text, "pcre").minimize().states >= 0
    except nerode.Error:
        return False


def race(path: Path) -> None:
    bare = (re.sub(r"^\^|(?<!\\)\$$", "", line) for line in path.read_text().splitlines())
    patterns = list(filter(is_readable, bare))
    print(f"Nerode minimizes {len(patterns)} patterns")
    for peer in PEERS:
        dfas, seconds, late = minimal_dfas(peer, patterns)
        shared = [patterns[position] for position in dfas]
        (classes, ours), (_, minimal) = deduplicate(shared, "original"), deduplicate(shared, "minimal")
        firsts: dict[int, Any] = {}
        pairs = [
            (firsts.setdefault(number, dfa), dfa) for number, dfa in zip(classes, dfas.values(), strict=True)
        ]
        agreed = [first == dfa for first, dfa in pairs if first is not dfa]
        print(
            f"{peer} {version(peer)}: {len(shared)} patterns in {seconds:.2f} s, {late} more too slow; "
            f"Nerode {ours * 1e3:.1f} ms, {seconds / ours:.0f}×; with minimal DFAs {minimal * 1e3:.1f} ms, "
            f"{seconds / minimal:.0f}×; it confirms {sum(agreed)} of {len(agreed)} duplicates"
        )


def time_calls() -> None:
    names = {"a": nerode.regex("(a|b)*"), "b": nerode.regex("a+"), "nerode": nerode}
    calls = [
        "'aa' in b",
        "a == b",
        "b <= a",
        "a & b",
        "a | b",
        "a - b",
        "hash(a | b)",
        "a.witness(b)",
        "a.minimize()",
    ]
    for call in [*calls, "nerode.regex('(a|b)*')"]:
        seconds = statistics.median(timeit.repeat(call, globals=names, number=2000, repeat=15)) / 2000
        print(f"{call}: {seconds * 1e6:.2f} µs")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", type=Path, nargs="?", help="a pattern on each line")
    warnings.simplefilter("ignore")
    time_calls()
    if listed := parser.parse_args().patterns:
        race(listed)
