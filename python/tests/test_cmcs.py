import random
import re
import runpy
import time
from pathlib import Path
from typing import Any

import pytest

import shoptune
import shoptune.cmcs

REPOSITORY = Path(__file__).parents[2]

Ratchet = dict[str, int]


def step_down(height: int, ratchet: Ratchet, rng: random.Random) -> Ratchet:
    """It works once after each `reset`, so that the best chain alternates. Like the others, it works in place."""
    ratchet["height"] -= ratchet["ready"]
    ratchet["ready"] = 0
    return ratchet


def reset(height: int, ratchet: Ratchet, rng: random.Random) -> Ratchet:
    ratchet["ready"] = 1
    return ratchet


def spoil(height: int, ratchet: Ratchet, rng: random.Random) -> Ratchet:
    ratchet["height"] += 1
    return ratchet


COMPONENTS = {"spoil": spoil, "step_down": step_down, "reset": reset}
PROBLEM: dict[str, Any] = {
    "start": lambda height, rng: {"height": height, "ready": 1},
    "objective": lambda height, ratchet: ratchet["height"],
}
SETS: dict[str, Any] = {"train": range(100, 106), "test": range(200, 210)}


def design(components: Any = COMPONENTS, **changes: Any) -> shoptune.cmcs.Design[int, Ratchet]:  # noqa: ANN401
    keys: dict[str, Any] = PROBLEM | SETS | dict[str, Any](steps=41, pool_size=2, max_runs=600, out="out") | changes
    return shoptune.cmcs.design(components, **keys)


def chain_file(parameters: str) -> Path:
    Path("best.yaml").write_text(f"solver: external\nparameters: {parameters}\n")
    return Path("best.yaml")


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_design_finds_the_alternating_chain_and_its_file_runs_again(n_jobs: int) -> None:
    result = design(n_jobs=n_jobs)
    assert result.verdict and result.verdict["result"] == "better"
    assert result.summary["candidates"] == 75 and result.summary["gain_split"]["matrices_add"]
    assert result.solve(50)["height"] == 29 and result.solve(50, steps=3)["height"] == 48
    assert shoptune.cmcs.load("out", COMPONENTS, **PROBLEM, steps=41) == result.chain
    report = Path("out/report.html").read_text()
    assert "as an automaton" in report and "the uniform chain over spoil, step_down and reset" in report


def test_a_design_resumes_only_with_the_same_components_and_length(caplog: pytest.LogCaptureFixture) -> None:
    first = design()
    assert design().summary["runs"] == first.summary["runs"] and not caplog.records
    with pytest.raises(ValueError, match="reset"):
        design(COMPONENTS | {"reset": lambda height, ratchet, rng: ratchet})
    with pytest.raises(ValueError, match="`steps`"):
        design(steps=9)


def test_a_large_pool_is_searched() -> None:
    components = COMPONENTS | {f"idle{number}": lambda height, ratchet, rng: ratchet for number in range(3)}
    result = design(components, pool_size=None, max_runs=150)
    assert result.summary["strategy"] == "search" and result.solve(50)["height"] < 50


def test_the_best_solution_outlives_components_that_work_in_place() -> None:
    arcs = "{start: step_down, succ_step_down: spoil, fail_step_down: spoil, succ_spoil: spoil, fail_spoil: spoil}"
    assert shoptune.cmcs.load(chain_file(arcs), COMPONENTS, **PROBLEM, steps=9).solve(50)["height"] == 49


def test_a_run_under_a_time_uses_it() -> None:
    chain = shoptune.cmcs.load(chain_file("{matrices: uniform, start: reset}"), COMPONENTS, **PROBLEM, time="20ms")
    began = time.thread_time()
    chain.solve(50)
    assert time.thread_time() - began >= 0.02 and list(chain.after_failure["reset"]) == list(COMPONENTS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time": "1s"}, "exactly one length"),
        ({"steps": 0}, "not a number of steps"),
        ({"components": [reset]}, "no names"),
        ({"components": {"two words": reset}}, "cannot name a component"),
        ({"components": {"reset": lambda ratchet: ratchet}}, "components.reset: it does not take 3"),
        ({"components": {"a": lambda *_: None, "b": lambda *_: None}}, "returned None"),
        ({"maximize": True}, "negative"),
    ],
)
def test_a_slip_is_named(changes: dict[str, Any], message: str) -> None:
    with pytest.raises((TypeError, ValueError, RuntimeError), match=message):
        design(**changes)


def test_the_example_runs(capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(REPOSITORY / "examples/facility_location.py"), run_name="__main__")
    assert "verdict='better'" in capsys.readouterr().out


def test_the_manuals_chain_balances_the_piles() -> None:
    names: dict[str, Any] = {}
    (block,) = re.findall(r"```python\n(.*?)```", (REPOSITORY / "docs/components.md").read_text(), re.DOTALL)
    exec(block, names)
    numbers = names["sets"][0]
    assert names["imbalance"](numbers, names["result"].solve(numbers)) < sum(numbers) / 50
