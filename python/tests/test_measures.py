"""Several measures, classes, runs that stop on their way, and what can be asked of a result."""

import time
from collections.abc import Callable
from typing import Any

import pytest

import shoptune

LEVEL = {"level": {"type": "integer", "min": 1, "max": 200, "default": 10}}
Config = dict[str, Any]


def pack(config: Config, instance: int, seed: int) -> dict[str, float]:
    return {"size": instance * 9000 / (20 + config["level"]), "memory": 2 * config["level"]}


def test_a_constrained_winner_is_feasible_and_its_measures_are_in_the_runs() -> None:
    result = shoptune.tune(
        pack, LEVEL, [1, 2], range(3, 9), objective="size", constraints=["memory <= 100"], max_runs=50
    )
    assert result.feasible and 45 <= result.best["level"] <= 50
    assert result.verdict and result.verdict["constraints_held"]
    assert all(run["memory"] == 2 * run["level"] and run["cost"] == run["size"] for run in result.runs)
    assert shoptune.tune(pack, LEVEL, [1], objective="size", constraints="memory < 0", max_runs=20).feasible is False


def test_a_front_is_loaded_again_picked_from_and_predicted() -> None:
    tuned = shoptune.tune(pack, LEVEL, [2], objective=["size", "memory"], max_runs=40, out="study")
    result = shoptune.load("study")
    assert result.front == tuned.front and result.best == tuned.best and len(result.front) > 20
    assert 35 <= result.pick("memory <= 100")["parameters"]["level"] <= 50
    size, memory = result.predict({"level": 70}), result.predict({"level": 70}, "memory")
    assert size.low <= 200 <= size.high and memory.value == pytest.approx(140, rel=0.1)
    with pytest.raises(ValueError, match="`level`"):
        result.predict({"levle": 70})
    with pytest.raises(ValueError, match="nothing"):
        shoptune.load("nothing")


def test_a_function_that_is_told_to_stop_gets_more_configurations_tried_for_the_same_epochs() -> None:
    epochs = []

    def accuracy(config: Config, instance: None, seed: int, should_stop: Callable[[float], bool]) -> float:
        for epoch in range(1, 21):
            epochs.append(epoch)
            value: float = 0.9 - abs(config["level"] - 120) / 400 - 0.3 / epoch
            if should_stop(value):
                break
        return value

    result = shoptune.tune(accuracy, LEVEL, maximize=True, max_runs=25)
    assert abs(result.best["level"] - 120) < 10 and len(epochs) <= 25 * 20
    assert sum(run["status"] == "capped" and run["stopped_at"] < 1 for run in result.runs) > 8


def test_classes_by_a_function_of_the_instance_pick_for_a_new_one() -> None:
    def cost(config: Config, graph: list[int], seed: int) -> float:
        return float(10 + abs(config["level"] - (30 if len(graph) < 5 else 170)))

    def features(graph: list[int]) -> dict[str, float]:
        return {"nodes": len(graph)}

    graphs = [[0] * nodes for nodes in (1, 2, 8, 9)]
    classes = {"small": "nodes < 5", "large": "nodes >= 5"}
    result = shoptune.tune(cost, LEVEL, graphs, features=features, classes=classes, max_runs=160)
    assert result.best_for([1, 2, 3])["level"] < 50 < 150 < result.best_for([1] * 20)["level"]
    assert shoptune.load(result.folder).best_for(nodes=20) == result.best_for([1] * 20)


def test_a_callback_stops_the_study_which_can_then_go_on() -> None:
    seen: list[object] = []

    def callback(run: shoptune.Run[int], measures: dict[str, float] | None) -> bool:
        seen.append(measures)
        return len(seen) == 12

    options: Any = {"objective": "size", "max_runs": 30, "out": "study", "n_jobs": 2}
    stopped = shoptune.tune(pack, LEVEL, [1, 2], callback=callback, **options)
    assert len(seen) == stopped.summary["runs"] == 12 and not stopped.summary["complete"] and stopped.best
    assert shoptune.tune(pack, LEVEL, [1, 2], **options).summary["complete"]


def test_a_call_that_hangs_fails_by_its_timeout_and_holds_no_time_limit_up() -> None:
    def hang(config: Config, instance: None, seed: int) -> float:
        time.sleep(600 * (config["way"] == "hang"))
        return 1.0

    result = shoptune.tune(hang, {"way": ["hang", "end"]}, timeout="1s", max_runs=2, deterministic=True)
    assert result.best == {"way": "end"} and result.summary["failed_runs"] == 1
    with pytest.raises(RuntimeError, match="no run succeeded"):
        shoptune.tune(hang, {"way": ["hang"], "x": [1, 2]}, max_time="0.3s", n_jobs=2)
    with pytest.raises(ValueError, match="thread"):
        shoptune.tune(hang, {"way": ["hang", "end"]}, timeout="1s", backend="threads")


def test_a_running_time_is_measured_and_a_call_is_ended_at_its_bound() -> None:
    def spin(config: Config, instance: None, seed: int) -> None:
        while config["way"] == "spin":
            pass

    limits = {"cutoff": "100ms", "measure": "cpu"}
    result = shoptune.tune(spin, {"way": ["spin", "end"]}, running_time=limits, max_runs=2, deterministic=True)
    assert result.best == {"way": "end"}
    assert [(run["status"], run["cost"]) for run in result.runs if run["way"] == "spin"] == [("capped", 0.1)]


def test_a_function_that_counts_its_own_effort_is_given_bounds_that_tighten() -> None:
    bounds = set()

    def effort(config: Config, instance: int, seed: int, bound: float) -> float:
        bounds.add(bound)
        return float(min(bound, instance * (10 + (config["level"] - 60) ** 2 / 10)))

    result = shoptune.tune(effort, LEVEL, [1, 2], running_time={"cutoff": 5000}, backend="threads", max_runs=60)
    assert abs(result.best["level"] - 60) < 10 and max(bounds) == 5000 and min(bounds) < 500
