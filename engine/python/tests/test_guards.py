"""The guards of the command line hold in Python too."""

import enum
import multiprocessing

import pytest

import nerode


def minimal_states(length):
    return nerode.regex(f"[ab]*a[ab]{{{length}}}").minimize().states


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_works_after_its_parent_has():
    assert minimal_states(15) == 2**16
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(minimal_states, [2, 15]).get(60) == [2**3, 2**16]


def test_a_document_is_not_replaced(tmp_path):
    rules = tmp_path / "rules.jsonl"
    rules.write_text('{"regex": "a"}\n')
    for job in nerode.dedup, nerode.prune:
        with pytest.raises(nerode.Error, match="is an input"):
            job(rules, patterns_at="regex", output=rules)
    assert rules.read_text() == '{"regex": "a"}\n'


def test_a_job_that_only_meets_a_limit_says_so():
    hard = nerode.regex("[ab]*a[ab]{20}")
    nerode.set_limits(max_states=100)
    try:
        with pytest.raises(nerode.LimitError):
            nerode.dedup([hard], keep="minimal")
    finally:
        nerode.set_limits()


def test_symbols_go_by_their_values():
    class Letter(str, enum.Enum):
        A = "a"

    class Digit(int, enum.Enum):
        ONE = 1

    automaton = nerode.Automaton([(0, Letter.A, 1), (1, Digit.ONE, 2)], [0], [2])
    assert all(word in automaton for word in ["a1", bytearray(b"a1"), memoryview(b"a1")])


def test_what_another_tool_would_misread_is_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="foma"):
        nerode.regex("a b").save(tmp_path / "a.att")
