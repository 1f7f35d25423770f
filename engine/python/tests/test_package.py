"""What the wheel installs, the manual's examples, and what each release promised."""

import doctest
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import nerode

ROOT = Path(__file__).parents[3]
PROMISES = ROOT / "engine/cli/tests/promises"


def run(folder, command, *arguments):
    """With nothing on the path, so that neither Rust nor another `nerode` is found."""
    program = Path(sys.executable).with_name(command)
    return subprocess.run([program, *arguments], cwd=folder, env={"PATH": ""}, capture_output=True, text=True)


def test_the_command_answers_with_its_exit_status(tmp_path):
    assert run(tmp_path, "nerode", "--version").stdout == f"nerode {nerode.__version__}\n"
    operands = ["re:a", "re:b", "nowhere"]
    assert [
        run(tmp_path, "nerode", "check", "equivalent", "re:a", other).returncode for other in operands
    ] == [0, 1, 2]


def test_bench_starts_its_children(tmp_path):
    suite = "[defaults]\ngenerate = { family = 'chain' }\nbackends = ['auto']\n"
    suite += "[[workload]]\n[[workload]]\ntask = 'canonize'"
    (tmp_path / "x.toml").write_text(suite)
    results = json.loads(run(tmp_path, "nerode", "bench", "x.toml", "--json").stdout)
    assert [sweep["instances"][0]["cells"][0]["status"] for sweep in results["workloads"]] == [
        "right",
        "right",
    ]


def test_a_local_cluster_counts_the_census(tmp_path):
    done = run(tmp_path, "nerode-cluster", "--generate", "exhaustive --states 4", "--workers", "2", "--json")
    assert json.loads(done.stdout)["languages"] == 57_068, done.stderr


def test_the_cluster_refuses_what_would_never_end(tmp_path):
    assert "at least 1" in run(tmp_path, "nerode-cluster", "re:a", "--workers", "-1").stderr


def test_the_stubs_are_those_of_the_module(tmp_path):
    done = run(tmp_path, "stubtest", "nerode._nerode")
    assert done.returncode == 0, done.stdout


PAGES = [
    ROOT / "README.md",
    ROOT / "docs/python.md",
    PROMISES / "0.2/python.txt",
    PROMISES / "0.3/python.txt",
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_print_what_they_say(page, tmp_path, monkeypatch):
    (tmp_path / "bench-data").symlink_to(ROOT / "bench-data")
    monkeypatch.chdir(tmp_path)
    text = page.read_text().replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0 and attempted > 3


def test_a_pickle_of_0_2_opens():
    pattern, machine = pickle.loads((PROMISES / "0.2/automata.pickle").read_bytes())
    assert pattern == nerode.regex(r"\d+(?:\.\d+)?") and pattern.name == r"re:\d+(\.\d+)?"
    assert list(machine) == [("coin", "tea")]


def test_a_pickle_of_0_3_opens():
    counted, pruned, symbols = pickle.loads((PROMISES / "0.3/results.pickle").read_bytes())
    assert (counted.automata, counted.languages, counted.failed) == (3, 2, [])
    assert [row["class"] for row in counted.classes] == [0, 0, 1]
    assert pruned.kept == ["re:a+"] and [row["kept"] for row in pruned.inputs] == [True, False]
    assert pruned.pairs == [{"name": "re:aa", "relation": "within", "other": "re:a+"}]
    assert symbols == nerode.SymbolSet(["coin"], ranges=[("a", "c")])
