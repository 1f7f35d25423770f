"""`lint` and `diff`, with Python's own engine as the judge of their words."""

import re

import pytest

import nerode


def test_lint_has_a_row_for_each_finding(tmp_path):
    rules = tmp_path / "rules.re"
    rules.write_text("ab\nac\na[bc]\n[a-z]b\n")
    rows = nerode.lint(rules, ordered=True)
    assert [(row["name"][-1], row["kind"], len(row["others"])) for row in rows] == [("3", "covered", 2)]
    overlap = nerode.lint(rules, ordered=True, overlaps=True)[-1]
    assert overlap["kind"] == "overlap"
    assert re.fullmatch("[a-z]b", overlap["witness"])


def test_diff_compares_two_columns(tmp_path):
    table = tmp_path / "pairs.csv"
    table.write_text("want,got\n\\d+,[0-9]+\na|b,[ab]\n")
    narrower, equal = nerode.diff(table, patterns_at="want", new_at="got", dialect="python", match="whole")
    assert (narrower["relation"], equal["relation"]) == ("narrower", "equal")
    assert re.fullmatch(r"\d+", narrower["only_old"])
    assert not re.fullmatch("[0-9]+", narrower["only_old"])
    with pytest.raises(TypeError, match="new_at"):
        nerode.diff(table)


def test_diff_takes_automata():
    rows = nerode.diff([nerode.regex("a")], [nerode.regex("a|b"), nerode.regex("c")])
    assert [(row["relation"], row["only_new"]) for row in rows] == [("wider", "b"), ("added", None)]
