"""The everyday operations, each against the one of automata-lib."""

import itertools
import pickle
import random

import pytest
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA

import nerode
from nerode import Automaton, SymbolSet, regex

WORDS = ["".join(word) for length in range(6) for word in itertools.product("ab", repeat=length)]


def random_nfa(rng):
    states = range(rng.randint(1, 5))

    def row():
        symbols = [symbol for symbol in ["a", "b", ""] if rng.random() < (0.8 if symbol else 0.2)]
        return {symbol: set(rng.choices(states, k=2)) for symbol in symbols}

    return NFA(
        states=set(states),
        input_symbols={"a", "b"},
        transitions={state: row() for state in states},
        initial_state=0,
        final_states={rng.choice(states)},
    )


def accepted(automaton):
    return [word for word in WORDS if word in automaton]


@pytest.mark.parametrize("seed", range(60))
def test_operations_agree(seed):
    rng = random.Random(seed)
    first, second = random_nfa(rng), random_nfa(rng)
    a, b = Automaton.from_automata_lib(first), Automaton.from_automata_lib(second)
    dfa = DFA.from_nfa(first)
    assert a.alphabet == first.input_symbols
    assert accepted(a.complement()) == accepted(dfa.complement())
    assert a.isdisjoint(b) == dfa.isdisjoint(DFA.from_nfa(second))
    # The left quotient of automata-lib fails on some NFAs, so its right one is used in a mirror.
    mirrored = first.reverse().right_quotient(second.reverse())
    assert accepted(a.left_quotient(b)) == accepted(mirrored.reverse())
    assert accepted(a.right_quotient(b)) == accepted(first.right_quotient(second))
    assert accepted(a.reverse().to_automata_lib()) == accepted(first.reverse())
    assert a.minimize().to_automata_lib(alphabet="ab") == dfa


def test_the_alphabet_decides_what_a_complement_has():
    assert regex("a+").complement() == regex("")
    assert regex("a+|c").complement(alphabet="ab") == regex("[ab]*b[ab]*|")
    assert next(regex("a").complement(["coin"]).words(1)) == ("coin",)
    assert "b" * 30 in regex("[ab]*a[ab]{40}").complement()


def test_the_empty_language_and_wide_classes_go_back():
    assert regex(r"[^\s\S]").minimize().to_automata_lib(alphabet="a").isempty()
    quoted = regex('"[^"]*"').minimize().to_automata_lib(alphabet='ab"')
    assert isinstance(quoted, DFA) and '"ab"' in quoted and '"a"b"' not in quoted


def test_edges_have_ranges_and_make_the_automaton_again():
    quoted = regex('"[^"]*"').minimize()
    others = SymbolSet(ranges=[("\0", "!"), ("#", "\U0010ffff")])
    assert quoted.edges == [(0, {'"'}, 1), (1, others, 1), (1, {'"'}, 2)]
    assert len(others) == 0x110000 - 2048 - 1 and "é" in others and "\ud800" not in others
    for a in [quoted, regex("(ab|c)*").star(), Automaton([(0, "coin", 1), (0, "x", 1)], [0], [1])]:
        assert Automaton(a.edges, a.initial, a.accepting, alphabet=a.alphabet) == a


def test_a_symbol_set_acts_as_the_frozenset_of_its_symbols():
    symbols = SymbolSet(["coin", "d", "x"], ranges=[("a", "c"), ("b", "b")])
    plain = frozenset(["a", "b", "c", "d", "x", "coin"])
    assert symbols == plain and hash(symbols) == hash(plain)
    assert symbols.ranges == [("a", "d"), ("x", "x")] and symbols.names == ["coin"]
    assert symbols & {"a", "z"} == {"a"} and symbols | SymbolSet("z") == plain | {"z"}
    assert eval(repr(symbols)) == pickle.loads(pickle.dumps(symbols)) == symbols
    with pytest.raises(ValueError, match="backwards"):
        SymbolSet(ranges=[("z", "a")])


def test_results_can_be_pickled():
    inputs = ["re:a+", "re:aa*", "re:a"]
    deduplication = pickle.loads(pickle.dumps(nerode.dedup(inputs)))
    assert deduplication.languages == 2 and [row["class"] for row in deduplication.classes] == [0, 0, 1]
    assert pickle.loads(pickle.dumps(nerode.prune(inputs))).kept == ["re:a+"]
