"""A run is reused only if it is the same run, and an honest resume keeps its runs."""

import functools
import os
import sqlite3
import subprocess
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest

import shoptune

SPACE = {"x": {"min": 0.0, "max": 10.0}}
Config = dict[str, Any]

# Each defines `cost`, whose best x is @. It is run anew for each study, as a script would be.
FORMS = {
    "closure": "cost = (lambda goal: lambda c, i, s: miss(c, goal))(@)",
    "partial by keyword": "cost = functools.partial(lambda c, i, s, goal: miss(c, goal), goal=@)",
    "partial by position": "cost = functools.partial(lambda goal, c, i, s: miss(c, goal), @)",
    "default": "def cost(c, i, s, goal=@): return miss(c, goal)",
    "keyword default": "def cost(c, i, s, *, goal=@): return miss(c, goal)",
    "global": "GOAL = @\ndef cost(c, i, s): return sum(miss(c, GOAL) for _ in [1])",
    "helper's helper": "def inner(): return @\ndef outer(): return inner()\ncost = lambda c, i, s: miss(c, outer())",
    "recursion": "def down(n): return down(n - 1) if n else @\ncost = lambda c, i, s: miss(c, down(3))",
    "cached helper": "@functools.cache\ndef goal(): return @\ncost = lambda c, i, s: miss(c, goal())",
    "method": "class A:\n def run(self, c, i, s): return miss(c, self.goal)\na = A(); a.goal = @; cost = a.run",
    "callable": "class A:\n def __call__(self, c, i, s): return miss(c, self.goal)\ncost = A(); cost.goal = @",
    "base class": "class A: goal = @\nclass B(A): pass\ncost = lambda c, i, s: miss(c, B().goal)",
    "property": "class A:\n goal = property(lambda self: @)\na = A(); cost = lambda c, i, s: miss(c, a.goal)",
    "slots": "class A: __slots__ = ['goal']\na = A(); a.goal = @; cost = lambda c, i, s: miss(c, a.goal)",
    "array": "a = numpy.zeros(5000); a[2500] = @; cost = lambda c, i, s: miss(c, a.sum())",
    "table": "t = pandas.DataFrame({'a': ['p'], 'b': [@]}); cost = lambda c, i, s: miss(c, t.b[0])",
    "set": "names = {'a', 'b', 'c' * @}; cost = lambda c, i, s: miss(c, max(map(len, names)))",
    "module": "m = types.ModuleType('m'); m.goal = @; cost = lambda c, i, s: miss(c, m.goal)",
    "file": "Path('g').write_text('@'); G = 'g'; cost = lambda c, i, s: miss(c, int(Path(G).read_text()))",
    "beside a counter": "d = {'n': 0, 'goal': @}\ndef cost(c, i, s):\n d['n'] += 1\n return miss(c, d['goal'])",
}


def miss(config: Config, goal: float) -> float:
    return float(1 + abs(config["x"] - goal))


def defined(source: str, goal: int = 2) -> dict[str, Any]:
    names = {"__name__": "__main__", "miss": miss, "Path": Path}
    names |= {module.__name__: module for module in (functools, numpy, pandas, types, os)}
    exec(source.replace("@f", "\0").replace("@", str(goal)).replace("\0", "@f"), names)
    return names


def tune(cost: Any, train: Any = None, max_runs: int = 12, out: str = "a", **options: Any) -> shoptune.Result:  # noqa: ANN401
    return shoptune.tune(cost, SPACE, train, max_runs=max_runs, out=out, **options)


@pytest.mark.parametrize("form", FORMS)
def test_only_the_same_values_keep_their_runs(form: str, caplog: pytest.LogCaptureFixture) -> None:
    first = tune(defined(FORMS[form])["cost"]).summary["runs"]
    assert tune(defined(FORMS[form])["cost"], out="b", start_from="a").summary["reused_runs"] == first > 0
    assert tune(defined(FORMS[form])["cost"], max_runs=24).summary["runs"] > first
    assert not caplog.text

    changed = defined(FORMS[form], goal=8)["cost"]
    with pytest.raises(ValueError, match=r"(?s)` changed.*target_version"):
        tune(changed)
    assert tune(changed, out="c", start_from="a").summary["reused_runs"] == 0
    assert "` changed" in caplog.text


ANOTHER_PROCESS = """
import dataclasses, enum, logging, random, re, sys, threading
from random import gauss
import shoptune

class Colour(enum.Enum):
    RED = 1

@dataclasses.dataclass
class Problem:
    names: frozenset
    colour: Colour = Colour.RED

WORDS, LOCK, LOG, PATTERN = {"ant", "bee", "cow", "doe"}, threading.Lock(), logging.getLogger("own"), re.compile("a+")
calls = 0

def cost(config, problem, seed):
    global calls
    with LOCK:
        calls += 1
    LOG.debug(PATTERN.pattern)
    return 9 + len(WORDS & problem.names & config["kept"]) + ("x" in {"x", "y", "z"}) + config["x"] + gauss(0, 0.1)

space = {"x": {"min": 0.0, "max": 1.0}, "kept": [{"ant", "bee", "elk"}, {"cow", "fox", "gnu"}]}
train = [Problem(frozenset(WORDS)), Problem(frozenset(["elk", "fox"]))]
print(shoptune.tune(cost, space, train, max_runs=int(sys.argv[1]), out="a").summary["runs"], calls)
"""


def test_a_resume_in_another_process_keeps_its_runs_without_a_word() -> None:
    all_calls = 0
    for hash_seed, max_runs in enumerate([20, 40, 60], 1):
        command = [sys.executable, "-c", ANOTHER_PROCESS, str(max_runs)]
        environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        ended = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert ended.stderr == ""
        runs, calls = map(int, ended.stdout.split())
        all_calls += calls
        assert runs == all_calls and calls > 0


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_counter_and_a_cache_cost_no_runs(n_jobs: int, caplog: pytest.LogCaptureFixture) -> None:
    calls: list[int] = []
    cache: dict[float, float] = {}

    def cost(config: Config, instance: None, seed: int) -> float:
        calls.append(seed)
        return cache.setdefault(config["x"], miss(config, 2))

    first = tune(cost, n_jobs=n_jobs).summary["runs"]
    second = tune(cost, max_runs=24, n_jobs=n_jobs).summary["runs"]
    assert second > first and len(calls) == (second if n_jobs == 1 else 0) and not caplog.text
    cost({"x": 0.123}, None, 0)
    assert tune(cost, max_runs=36, n_jobs=n_jobs).summary["runs"] > second
    assert "`calls` changed" in caplog.text


INTERRUPTING = """
calls, STOP = 0, @
def cost(c, i, s):
    global calls
    calls += 1
    if calls == STOP:
        raise KeyboardInterrupt
    return miss(c, GOAL)
"""


def test_a_global_that_only_decides_when_to_interrupt_costs_no_runs() -> None:
    with pytest.raises(KeyboardInterrupt):
        tune(defined(INTERRUPTING.replace("GOAL", "2"), 8)["cost"])
    resumed = defined(INTERRUPTING.replace("GOAL", "2"), 1000)
    assert tune(resumed["cost"]).summary["runs"] == resumed["calls"] + 7


def test_such_a_global_counts_if_the_cost_reads_it_too() -> None:
    tune(defined(INTERRUPTING.replace("GOAL", "STOP"), 1000)["cost"])
    with pytest.raises(ValueError, match="`STOP` changed"):
        tune(defined(INTERRUPTING.replace("GOAL", "STOP"), 2000)["cost"])


def test_an_option_that_the_function_never_mentions_only_draws_a_warning(caplog: pytest.LogCaptureFixture) -> None:
    source = "options = types.SimpleNamespace(goal=2, budget=@); cost = lambda c, i, s: miss(c, options.goal)"
    tune(defined(source, 12)["cost"])
    assert tune(defined(source, 24)["cost"], max_runs=24).summary["runs"] > 12
    assert "`options.budget` changed" in caplog.text


def test_an_edit_of_the_function_itself_draws_a_warning(caplog: pytest.LogCaptureFixture) -> None:
    for goal in (2, 3):
        tune(defined("cost = functools.partial(lambda c, i, s, k: miss(c, @), k=1)", goal)["cost"])
    assert "the function has changed" in caplog.text


def test_a_module_imported_in_the_function_and_the_environment_count(
    monkeypatch: pytest.MonkeyPatch, caplog: pytest.LogCaptureFixture
) -> None:
    monkeypatch.syspath_prepend(Path.cwd())
    source = "def cost(c, i, s):\n import own_goal\n return miss(c, own_goal.GOAL + int(os.environ['SHIFT']))"
    for goal in (2, 8):
        Path("own_goal.py").write_text(f"GOAL = {goal}")
        monkeypatch.setenv("SHIFT", str(goal))
        tune(defined(source)["cost"])
    assert "the source of `own_goal` changed" in caplog.text and "variable SHIFT changed" in caplog.text


def test_what_cannot_be_read_is_named_until_the_user_names_a_version(caplog: pytest.LogCaptureFixture) -> None:
    database = sqlite3.connect(":memory:")

    def cost(config: Config, instance: None, seed: int) -> float:
        return miss(config, database.execute("SELECT 2").fetchone()[0])

    tune(cost)
    assert not caplog.text
    tune(cost, max_runs=24, target_version="may")
    assert "cannot tell" in caplog.text and "`database`" in caplog.text
    caplog.clear()
    tune(cost, max_runs=36, target_version="may")
    assert not caplog.text
    with pytest.raises(ValueError, match="`target_version` changed from may to june"):
        tune(cost, target_version="june")
    assert tune(cost, out="b", start_from="a", target_version="june").summary["reused_runs"] == 0


def test_a_version_keeps_the_runs_through_a_change(caplog: pytest.LogCaptureFixture) -> None:
    tune(defined(FORMS["global"])["cost"])
    assert tune(defined(FORMS["global"], 3)["cost"], max_runs=24, target_version=1).summary["runs"] > 12
    assert "`GOAL` changed" in caplog.text and "taken to be of version 1" in caplog.text


def test_closures_are_instances_by_their_values_and_may_count_their_calls(caplog: pytest.LogCaptureFixture) -> None:
    calls = []

    def problem(goal: float) -> Callable[[Config], float]:
        def solve(config: Config) -> float:
            calls.append(goal)
            return miss(config, goal)

        return solve

    def cost(config: Config, instance: Callable[[Config], float], seed: int) -> float:
        return instance(config)

    for max_runs in (12, 24, 36):
        result = tune(cost, [problem(2), problem(3)], test=[problem(4)], max_runs=max_runs)
    assert result.summary["runs"] > 24 and "overlap" not in caplog.text
    with pytest.raises(ValueError, match=r"instance train\[0\] changed"):
        tune(cost, [problem(8), problem(3)], test=[problem(4)])


@pytest.mark.parametrize("instance", ["data/a.txt", Path("data/a.txt"), {"file": "data/a.txt"}, "data", Path("data")])
def test_an_edited_file_or_folder_is_another_instance(instance: object) -> None:
    def cost(config: Config, instance: object, seed: int) -> float:
        return miss(config, 2)

    Path("data").mkdir()
    Path("data/a.txt").write_text("1")
    tune(cost, [instance])
    assert tune(cost, [instance], max_runs=24).summary["runs"] > 12
    Path("data/a.txt").write_text("2")
    with pytest.raises(ValueError, match="changed"):
        tune(cost, [instance])


def best_of(choices: list[Any], out: str = "a", **options: Any) -> shoptune.Result:  # noqa: ANN401
    return shoptune.tune(lambda c, i, s: c["f"]() + i, {"f": choices}, range(8), max_runs=40, out=out, **options)


def test_choices_are_known_by_content_wherever_they_stand() -> None:
    good, bad, better = (lambda: 2), (lambda: 9), (lambda: 1)
    assert [best_of(choices).best["f"] for choices in ([good, bad], [bad, good])] == [good, good]
    wider = best_of([better, bad, good], out="b", start_from="a")
    assert wider.best["f"] is better and wider.summary["reused_runs"] > 0
    assert all(run["cost"] == run["f"]() + int(run["instance"]) for run in wider.runs)
    with pytest.raises(ValueError, match="`f`"):
        best_of([better, bad])


def test_an_edited_choice_loses_only_its_own_runs() -> None:
    source = "def one(): return 5\ndef other(): return @"
    best_of([defined(source, 9)[name] for name in ("one", "other")])
    after = best_of([defined(source, 1)[name] for name in ("one", "other")], out="b", start_from="a")
    assert after.best["f"]() == 1 and after.summary["reused_runs"] > 0


def test_choices_that_look_alike_stay_apart() -> None:
    arrays = [numpy.ones(5000), numpy.ones(5000)]
    arrays[1][2500] = 0
    space = {"a": arrays, "b": [None, "None"]}
    best = shoptune.tune(lambda c, i, s: c["a"].sum() + (c["b"] is None), space, max_runs=40).best
    assert (best["a"].sum(), best["b"]) == (4999, "None")
