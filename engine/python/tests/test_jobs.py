"""The batch jobs, and how long calls behave."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import nerode
from nerode import Automaton, regex

EXAMPLES = Path(__file__).parents[3] / "bench-data/examples"


def test_dedup_takes_paths_and_automata_in_any_mix(tmp_path):
    inputs = [regex("a+"), EXAMPLES / "formats", regex("aa*") | regex("a"), "re:[ab]*ab", "nowhere"]
    with pytest.warns(UserWarning, match="1 failed; the first is nowhere"):
        result = nerode.dedup(iter(inputs), keep="minimal", output=tmp_path / "out.nrd")
    assert (result.automata, result.languages) == (13, 2)
    assert [row["class"] for row in result.classes] == [0, *[1] * 10, 0, 1]
    assert result.classes[11] == {"name": "2", "class": 0, "states": 2}
    assert [row["name"] for row in result.failed] == ["nowhere"]
    assert nerode.load_all(tmp_path / "out.nrd") == [regex("a+"), regex("[ab]*ab")]
    assert nerode.dedup([]).languages == 0
    with pytest.raises(nerode.ReadError, match="nowhere: cannot be read"):
        nerode.dedup("nowhere")


def test_prune_reads_documents():
    result = nerode.prune(EXAMPLES / "agents.yaml", patterns_at="regex", flags_at="flags")
    first, second, third = (row["name"] for row in result.inputs)
    assert result.kept == [first, third]
    assert result.pairs == [{"name": second, "relation": "within", "other": first}]
    assert nerode.prune([regex("a"), regex("a*")], ordered=True).kept == ["re:a", "re:a*"]


def test_check_each_has_a_row_for_every_input():
    rows = nerode.check_each("equivalent", [regex("aa*"), regex("a*"), "re:(", regex("aa+")], regex("a+"))
    found = [(row["answer"], row["witness"], row["accepts_witness"], row["error"] is None) for row in rows]
    assert found == [
        (True, None, None, True),
        (False, "", True, True),
        (None, None, None, False),
        (False, "a", False, True),
    ]
    assert [row["answer"] for row in nerode.check_each("finite", ["re:a?", "re:a*"])] == [True, False]


def test_check_each_gives_the_ids_of_rules(tmp_path):
    rules = tmp_path / "rules.csv"
    rules.write_text("id,re\nsome,a+\nbroken,(\n")
    rows = nerode.check_each("empty", rules, patterns_at="re", id_at="id", dialect="go")
    assert [(row["id"], row["answer"]) for row in rows] == [("some", False), ("broken", None)]


def mirrored(automaton):
    moves, symbols = automaton.transitions, {symbol for _, symbol, _ in automaton.transitions}
    subsets, steps = [frozenset(automaton.accepting)], []
    for subset in subsets:
        for symbol in symbols:
            before = frozenset(
                source for source, read, target in moves if read == symbol and target in subset
            )
            steps.append((subset, symbol, before))
            if before not in subsets:
                subsets.append(before)
    return Automaton(steps, subsets[:1], [subset for subset in subsets if subset & set(automaton.initial)])


def test_functions_are_raced_and_checked():
    def brzozowski(automaton):
        return mirrored(mirrored(automaton))

    def broken(automaton):
        raise KeyError("oops")

    def shy(automaton):
        raise NotImplementedError

    inputs = [regex(r"\w*a\w"), regex("(ab|b)*a?")]
    rows = nerode.compare(inputs, ["auto", brzozowski, mirrored, broken, shy], task="canonize")
    found = [(row["backend"], row["solved"], row["skipped"], row["wrong"]) for row in rows]
    assert found == [
        ("auto", 2, 0, 0),
        ("brzozowski", 2, 0, 0),
        ("mirrored", 0, 0, 2),
        ("broken", 0, 0, 2),
        ("shy", 0, 2, 0),
    ]
    assert "KeyError: 'oops'" in rows[3]["mistake"]
    rows = nerode.compare(
        inputs, [lambda left, right: left <= right, lambda left, right: True], task="inclusion"
    )
    assert [row["wrong"] for row in rows] == [0, 1]


def test_progress_is_told_and_can_stop_a_job(tmp_path):
    told = []
    nerode.dedup(EXAMPLES / "formats", progress=lambda automata, fraction: told.append((automata, fraction)))
    assert told[-1] == (10, 1.0)

    def give_up(automata, fraction):
        raise TimeoutError

    hopeless = [regex("[ab]*a[ab]{40}")] * 1000
    with pytest.raises(TimeoutError):
        nerode.dedup([regex("a"), *hopeless], keep="minimal", output=tmp_path / "out.nrd", progress=give_up)
    assert not (tmp_path / "out.nrd").exists()


@pytest.mark.parametrize(
    "call", ["hard.minimize()", "nerode.dedup([hard] * 9, keep='minimal')", "list(hard)"]
)
def test_ctrl_c_stops_a_call_that_lets_other_threads_run(call):
    script = f"""
import os, signal, threading, time, nerode
nerode.set_limits(max_states=2_000_000_000)
hard = nerode.regex("[ab]*a[ab]{{40}}")
if {call!r} == "list(hard)":
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
else:
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped", nerode.regex("a+") <= nerode.regex("a*"))
"""
    run = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        timeout=60,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (run.stdout, run.stderr) == ("stopped True\n", "")


def test_compare_repeats_and_returns_the_shrunk_input_of_a_mistake():
    calls = []

    def by_short_words(left, right):
        calls.append(None)
        return all(word in right for word in left.words(1))

    pair = iter([nerode.regex("a|b(ab|c)+d"), nerode.regex("a|c+")])
    right, wrong = nerode.compare(pair, ["auto", by_short_words], task="inclusion", repeats=3)
    assert (right["solved"], right["counterexample"], wrong["wrong"]) == (1, None, 1) and len(calls) > 3
    left, other = wrong["counterexample"]
    assert by_short_words(left, other) and not left <= other and left.states + other.states <= 4

    [row] = nerode.compare([nerode.regex("abcabc|b+")], [lambda dfa: nerode.regex("x")])
    assert isinstance(row["counterexample"], nerode.Automaton) and row["counterexample"].states <= 1
