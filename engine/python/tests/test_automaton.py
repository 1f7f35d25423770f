"""One automaton, against Python's own `re` and against automata-lib."""

import copy
import itertools
import math
import os
import pickle
import random
import re
from collections import Counter
from xml.etree import ElementTree

import pytest
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA

import nerode
from nerode import Automaton, regex

WORDS = ["".join(word) for length in range(6) for word in itertools.product("abc", repeat=length)]


def pattern(rng, depth=3):
    if depth == 0:
        return rng.choice(["a", "b", "c", "[ab]", ""])
    one, other = pattern(rng, depth - 1), pattern(rng, depth - 1)
    return rng.choice([f"(?:{one}|{other})", one + other, f"(?:{one})*", f"(?:{one})?", f"(?!b){one}"])


def language(text):
    return {word for word in WORDS if re.fullmatch(text, word)}


def test_words_and_operators_agree_with_re():
    rng = random.Random(1)
    for _ in range(150):
        texts = pattern(rng), pattern(rng)
        (a, b), (x, y) = map(regex, texts), map(language, texts)
        assert {word for word in WORDS if word in a} == x
        assert list(itertools.takewhile(lambda word: len(word) < 6, a)) == [
            word for word in WORDS if word in x
        ]
        assert a.count(4) == len(list(a.words(4))) == sum(len(word) == 4 for word in x)
        joined = {word for word in WORDS if any(word[:cut] in x and word[cut:] in y for cut in range(6))}
        for built, expected in [
            (a & b, x & y),
            (a | b, x | y),
            (a - b, x - y),
            (a ^ b, x ^ y),
            (a + b, joined),
        ]:
            assert {word for word in WORDS if word in built} == expected
        witness = a.witness(b)
        assert (a == b) == (witness is None) == (a <= b <= a) != (a != b)
        if x != y:
            assert witness in x ^ y and len(witness) == min(map(len, x ^ y))
        assert (a & b <= a) and (a | b >= a) and (a < a | b) == bool(b - a) == (a | b > a)
        assert hash(a) == hash(a.minimize()) == hash(a.reverse().reverse())


def test_hashing_needs_no_dfa():
    same = {regex("[ab]*a[ab]{60}"), regex("(a|b)*a(a|b){30}[ab]{30}"), regex("a")}
    assert len(same) == 2 and regex("a") != "a"


def test_transitions_and_names():
    machine = Automaton(
        [("idle", "coin", (1, 2)), ((1, 2), None, 3), (3, 7, "idle")], ["idle"], ["idle"], name="m"
    )
    assert ["coin", 7] in machine and ["coin"] not in machine and "coin" not in machine
    assert list(itertools.islice(machine, 2)) == [(), ("coin", "7")]
    assert machine.transitions == [(0, "coin", 1), (1, None, 2), (2, "7", 0)]
    assert (machine.initial, machine.accepting, repr(machine)) == ([0], [0], "<NFA m: 3 states>")
    assert machine.count() == math.inf and regex("[0-9]{30}").count() == 10**30


def test_bytes_are_characters_and_a_stray_state_gets_a_warning():
    assert b"a\xe9" in regex("aé")
    with pytest.warns(UserWarning, match="'Q1' is not initial"):
        Automaton([("q0", "a", "q1")], ["q0"], ["Q1"])


def test_automata_lib_agrees_on_minimal_sizes():
    for text in ["(a|b)*abb", "a*b*|ba", "(aa|b)*(a|bb)?"]:
        nfa = NFA.from_regex(text, input_symbols={"a", "b"})
        subsets = DFA.from_nfa(nfa, minify=False, retain_names=True)
        assert Automaton.from_automata_lib(nfa) == Automaton.from_automata_lib(subsets) == regex(text)
        assert regex(text).minimize().states == len(subsets.minify().to_partial().states)
        assert regex(text).count(20) == subsets.count_words_of_length(20)


def test_sampling_is_uniform_and_seeded():
    few = regex("aa|a[a-c]|bb")
    counts = Counter(few.sample(2, 4000, seed=1))
    assert set(counts) == {"aa", "ab", "ac", "bb"} and all(900 < count < 1100 for count in counts.values())
    assert few.sample(2, 50, seed=2) == few.sample(2, 50, seed=2) != few.sample(2, 50)


def test_saving_and_pickling_keep_the_language(tmp_path):
    for automaton in [regex(r"\w+@é|x"), regex("a") - regex("a"), Automaton([(0, "coin", 0)], [0], [0])]:
        automaton.save(tmp_path / "a.nrd")
        copies = [
            pickle.loads(pickle.dumps(automaton)),
            copy.deepcopy(automaton),
            nerode.load(tmp_path / "a.nrd"),
        ]
        assert all(other == automaton and other.name == automaton.name for other in copies)
    assert nerode.loads(regex("ab*").dumps("mata")) == regex("ab*")


@pytest.mark.parametrize("path", [os.environ["PATH"], ""])
def test_it_draws_itself_with_or_without_graphviz(path, monkeypatch):
    monkeypatch.setenv("PATH", path)
    picture = ElementTree.fromstring(Automaton([(0, "<b>&coin", 1)], [0], [1])._repr_svg_())
    assert any("<b>&coin" in text for text in picture.itertext())
    assert regex("a{500}")._repr_svg_() is None


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: regex("(a"), nerode.ReadError, "re:(a: "),
        (lambda: regex("a", "perl"), ValueError, "syntax is one of"),
        (lambda: nerode.load("nowhere.mata"), nerode.ReadError, "nowhere.mata: cannot be read"),
        (lambda: nerode.load("x", symbol="codes"), TypeError, "'symbol'"),
        (lambda: Automaton([(0, 1)], [0], []), TypeError, "(source, symbol, target), and not (0, 1)"),
        (lambda: Automaton([], "q0", []), TypeError, "such as ['q0']"),
        (lambda: Automaton(["src"], [0], []), TypeError, "and not 'src'"),
        (lambda: Automaton([((0, 1), "a", 2)], (0, 1), []), TypeError, "such as [(0, 1)]"),
        (lambda: Automaton([], [0], {0: False}), TypeError, "accepting is a collection"),
        (lambda: regex("a+") in regex("a*"), TypeError, "use <="),
        (lambda: regex(".{40}").transitions, nerode.Error, "too many transitions"),
        (lambda: nerode.compare([], "auto"), TypeError, "such as ['auto']"),
        (lambda: nerode.dedup({"x": regex("a")}), TypeError, "values()"),
        (lambda: Automaton.from_automata_lib("a"), TypeError, "DFA or an NFA"),
        (lambda: regex("aa").sample(3), ValueError, "no word of length 3"),
        (lambda: regex("a") <= "a", TypeError, "not supported"),
        (lambda: regex("a").save("a.unknown"), nerode.Error, "names no format"),
    ],
)
def test_errors_name_their_cause(call, kind, cause):
    with pytest.raises(kind, match=re.escape(cause)):
        call()


def test_a_limit_is_an_error_that_names_the_remedy():
    try:
        nerode.set_limits(max_states=100)
        with pytest.raises(nerode.LimitError, match="more than 100 states; raise max_states with set_limits"):
            regex("[ab]*a[ab]{9}").minimize()
        with pytest.raises(nerode.LimitError):
            regex("a{500}")
    finally:
        nerode.set_limits()
    assert regex("[ab]*a[ab]{9}").minimize().states == 1024


def test_a_compiled_pattern_matches_what_re_does():
    texts = ["", "a", "A\n", "aa\n", "٣", "7", "é", "É", "a{,2}", "\x0b", "b a"]
    sources = [r"a{,2}$", r"\d|é", r"\v|\w\Z", r"(?x) a . # note", r"a*+a|\ba"]
    for source, flags in itertools.product(sources, [0, re.I, re.A | re.I, re.S | re.M]):
        compiled = re.compile(source, flags)
        for match, method in [
            ("whole", compiled.fullmatch),
            ("start", compiled.match),
            ("anywhere", compiled.search),
        ]:
            ours = regex(compiled, match=match)
            assert [text in ours for text in texts] == [bool(method(text)) for text in texts]
            assert ours == regex(source, dialect="python", flags=flags, match=match)
    binary = regex(re.compile(rb"\w\xe9."))
    assert b"a\xe9\xff" in binary and b"\xe9\xe9a" not in binary and "aé中" not in binary


def test_a_dialect_is_a_keyword_wherever_patterns_are_read():
    assert "f" in nerode.loads(r"\h", format="regex", dialect="ruby")
    assert "xF" in nerode.loads(r"f", format="regex", flags="IGNORECASE", match="anywhere")
    with pytest.raises(nerode.ReadError, match="no look-around"):
        regex("(?=a)", dialect="go")
    with pytest.raises(ValueError, match="not both"):
        regex("a", "brics", dialect="go")
