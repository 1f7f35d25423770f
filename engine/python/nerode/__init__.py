"""Finite automata by their languages.

>>> a, b = regex("(a|b)*"), regex("a+")
>>> b <= a, "aa" in b, a.witness(b)
(True, True, '')
"""

from ._nerode import (
    Automaton,
    Deduplication,
    Error,
    LimitError,
    Pruning,
    ReadError,
    Words,
    __version__,
    check_each,
    compare,
    dedup,
    diff,
    lint,
    load,
    load_all,
    loads,
    prune,
    regex,
    set_limits,
)
from ._symbols import SymbolSet

__all__ = [
    "Automaton",
    "Deduplication",
    "Error",
    "LimitError",
    "Pruning",
    "ReadError",
    "SymbolSet",
    "Words",
    "__version__",
    "check_each",
    "compare",
    "dedup",
    "diff",
    "lint",
    "load",
    "load_all",
    "loads",
    "prune",
    "regex",
    "set_limits",
]
