"""Decides inclusion by a search of pairs of subsets. Nerode runs it as: python3 subsets.py LEFT RIGHT"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path

left, right = (json.loads(Path(path).read_text()) for path in sys.argv[1:])
moves: list[dict[tuple[int, str], list[int]]] = [defaultdict(list), defaultdict(list)]
for side, nfa in zip(moves, (left, right), strict=True):
    for source, symbol, target in nfa["transitions"]:
        side[source, symbol].append(target)

started, answer = time.perf_counter(), "yes"
queue = [(frozenset(left["initial"]), frozenset(right["initial"]))]
words = {queue[0]: ""}
for ours, theirs in queue:
    if not ours.isdisjoint(left["accepting"]) and theirs.isdisjoint(right["accepting"]):
        answer = "no, witness: " + words[ours, theirs]
        break
    for symbol in left["alphabet"]:
        pair = (
            frozenset(target for state in ours for target in moves[0][state, symbol]),
            frozenset(target for state in theirs for target in moves[1][state, symbol]),
        )
        if pair[0] and pair not in words:
            words[pair] = f"{words[ours, theirs]} {symbol}"
            queue.append(pair)
print(f"{answer}\nseconds: {time.perf_counter() - started}")
