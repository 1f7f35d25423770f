"""Mata as a peer of `nerode bench`: deduplication, canonical forms, inclusion and emptiness.

With a task and its files as arguments it answers that one input, as docs/programs.md describes. Without
arguments it runs whole workloads, as engine/bench/src/cell/mod.rs describes. Only the time inside Mata
counts.
"""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from libmata import alphabets, parser
from libmata.nfa import nfa

T = TypeVar("T")
SECTION = re.compile(rb"^(?=@)", re.MULTILINE)
DECIDERS = {"inclusion": nfa.is_included, "equivalence": nfa.equivalence_check}
VERSION = f"Mata {version('libmata')}: antichains, subsets, Hopcroft"


class Clock:
    """Adds up the time inside library calls, by the kind of call."""

    def __init__(self) -> None:
        self.parts = {"parsing": 0.0, "algorithms": 0.0}

    def call(self, part: str, function: Callable[..., T], *arguments: object) -> T:
        started = time.perf_counter()
        result = function(*arguments)
        self.parts[part] += time.perf_counter() - started
        return result


def files(inputs: list[str]) -> Iterator[Path]:
    """The files in the order in which Nerode reads them."""
    for root in map(Path, inputs):
        yield from sorted(root.rglob("*.mata"), key=os.fsencode) if root.is_dir() else [root]


def sections(path: Path, scratch: Path) -> Iterator[str]:
    """A file for each automaton of a file, since Mata reads only one from each."""
    parts = SECTION.split(path.read_bytes())[1:]
    if len(parts) == 1:
        yield str(path)
        return
    for part in parts:
        (scratch / "section.mata").write_bytes(part)
        yield str(scratch / "section.mata")


def minimal(automaton: nfa.Nfa) -> nfa.Nfa:
    """Mata's Hopcroft needs a trim DFA. Its default, Brzozowski, is far slower on these corpora."""
    automaton.trim()
    dfa = automaton if automaton.is_deterministic() else nfa.determinize(automaton)
    return nfa.minimize(dfa, {"algorithm": "hopcroft"}) if dfa.final_states else dfa


def are_disjoint(automata: list[nfa.Nfa]) -> bool:
    """Mata has the product of two automata. Trimming each keeps the next one small."""
    product = automata[0]
    for factor in automata[1:]:
        product = nfa.intersection(product, factor)
        product.trim()
    return bool(product.is_lang_empty())


def key(dfa: nfa.Nfa) -> Hashable:
    """The table of a minimal DFA, with its states numbered breadth first."""
    accepting = set(dfa.final_states)
    order = list(dfa.initial_states) if accepting else []
    numbers = {state: 0 for state in order}
    table = []
    for state in order:
        row = [-1 - (state in accepting)]
        for post in dfa.get_transitions_from_state(state):
            target = post.targets[0]
            if target not in numbers:
                numbers[target] = len(order)
                order.append(target)
            row += (post.symbol, numbers[target])
        table.append(tuple(row))
    return tuple(table)


def dedup(order: dict[str, Any], clock: Clock) -> list[int]:
    alphabet = alphabets.OnTheFlyAlphabet()
    classes: dict[Hashable, int] = {}
    answers = []
    for path in files(order["input"]["files"]):
        for section in sections(path, Path(order["scratch"])):
            automaton = clock.call("parsing", parser.from_mata, section, alphabet)
            dfa = clock.call("algorithms", minimal, automaton)
            answers.append(classes.setdefault(key(dfa), len(classes)))
    return answers


@dataclass
class Node:
    """A leaf with the first automaton of a class, or a word that tells the classes below it apart."""

    automaton: nfa.Nfa | None = None
    number: int = 0
    word: list[int] = field(default_factory=list)
    children: dict[bool, "Node"] = field(default_factory=dict)


def dedup_originals(order: dict[str, Any], clock: Clock) -> list[int]:
    """Without DFAs. A tree of the witnesses so far leads each automaton to its one possible equal."""
    alphabet = alphabets.OnTheFlyAlphabet()
    root, count, answers = Node(), 0, []
    for path in files([str(Path(order["scratch"]) / "mata")]):
        automaton = clock.call("parsing", parser.from_mata, str(path), alphabet)
        node = root
        while node.children:
            node = node.children[clock.call("algorithms", automaton.is_in_lang, node.word)]
        if node.automaton is not None:
            for left, right in (automaton, node.automaton), (node.automaton, automaton):
                is_included, run = clock.call("algorithms", nfa.is_included_with_cex, left, right, alphabet)
                if not is_included:
                    old, new = Node(node.automaton, node.number), Node()
                    node.word, node.children = run.word, {left is automaton: new, right is automaton: old}
                    node = new
                    break
        if node.automaton is None:
            node.automaton, node.number, count = automaton, count, count + 1
        answers.append(node.number)
    return answers


def answer_one(task: str, paths: list[str]) -> None:
    """Only the algorithm is timed. A short run is made again, as it is for Nerode's own backends."""
    for _ in range(2):
        clock, alphabet = Clock(), alphabets.OnTheFlyAlphabet()
        automata = [parser.from_mata(path, alphabet) for path in paths]
        if task in DECIDERS:
            answer = "yes" if clock.call("algorithms", DECIDERS[task], *automata) else "no"
        elif task == "emptiness":
            answer = "yes" if clock.call("algorithms", are_disjoint, automata) else "no"
        else:
            dfa = clock.call("algorithms", minimal, automata[0])
            answer = f"states: {dfa.num_of_states() if dfa.final_states else 0}"
        if clock.parts["algorithms"] > 0.01:
            break
    print(f"{answer}\nseconds: {clock.parts['algorithms']}")


def pairs(order: dict[str, Any], clock: Clock) -> Iterator[list[nfa.Nfa]]:
    """The two of a pair are read in one call, which brings their formulas to the same minterms."""
    paths = [str(path) for path in files(order["input"]["files"])]
    for pair in zip(paths[::2], paths[1::2], strict=True):
        yield clock.call("parsing", parser.from_mata, list(pair), alphabets.OnTheFlyAlphabet())


def peak_bytes() -> int | None:
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) * 1024 if found else None


def reply(kind: str, **fields: object) -> None:
    print("nerode-cell", json.dumps({"reply": kind, **fields}), flush=True)


def serve() -> None:
    order = json.loads(sys.stdin.readline())
    if order["task"] not in ("dedup", *DECIDERS) or not order["input"]["files"]:
        reply(
            "refused", cause="Mata runs whole workloads of dedup, equivalence and inclusion, on .mata files"
        )
        return
    loaded = list(pairs(order, Clock())) if order["entrant"]["scope"] == "algorithm" else None
    reply("ready", version=VERSION)
    for line in sys.stdin:
        clock, started = Clock(), time.perf_counter()
        if order["task"] == "dedup":
            answers = (dedup_originals if order["input"]["keep"] == "original" else dedup)(order, clock)
        else:
            inputs = loaded[:2] if loaded and line.strip() == "warm" else loaded or pairs(order, clock)
            answers = [int(clock.call("algorithms", DECIDERS[order["task"]], *pair)) for pair in inputs]
        inside = sum(clock.parts.values())
        is_alone = order["entrant"]["scope"] == "algorithm"
        parts = {} if is_alone else {**clock.parts, "Python": time.perf_counter() - started - inside}
        sample = {"solved": len(answers), "peak_bytes": peak_bytes(), "parts": parts}
        reply("ran", seconds=inside, sample=sample, answers=answers)


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            serve()
        case ["version"]:
            print(VERSION)
        case [task, *paths]:
            answer_one(task, paths)
