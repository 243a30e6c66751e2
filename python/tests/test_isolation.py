"""No call depends on the calls before it, or on the worker that makes it."""

import random
from typing import Any

import numpy
import pytest

import shoptune

SPACE = {"x": {"min": 0.0, "max": 1.0}}
WORKERS = [{"n_jobs": 1}, {"n_jobs": 2}, {"n_jobs": 2, "backend": "threads"}]


@pytest.mark.parametrize("workers", WORKERS)
def test_each_call_gets_its_own_copy_of_a_choice(workers: dict[str, Any]) -> None:
    def cost(config: dict[str, Any], instance: None, seed: int) -> float:
        config["net"]["layers"].append(1)
        config["scale"][0] *= 2
        return float(sum(config["net"]["layers"]) + config["scale"][0])

    space = {"net": {"values": [{"layers": [4]}, {"layers": [9, 9]}]}, "scale": [numpy.ones(2)]}
    result = shoptune.tune(cost, space, max_runs=30, **workers)
    assert {run["cost"] for run in result.runs} == {7, 21} and result.best["net"] == {"layers": [4]}


@pytest.mark.parametrize("workers", WORKERS)
def test_an_instance_that_a_call_uses_up_is_whole_for_the_next(workers: dict[str, Any]) -> None:
    result = shoptune.tune(lambda c, jobs, s: jobs.pop(), SPACE, [[1, 2, 3], [4, 5, 6]], max_runs=30, **workers)
    assert {run["cost"] for run in result.runs} == {3, 6}


def test_an_object_that_calls_change_is_reported(caplog: pytest.LogCaptureFixture) -> None:
    class Stock:
        left = 100

    def cost(config: dict[str, Any], stock: Stock, seed: int) -> float:
        stock.left -= 1
        return stock.left

    shoptune.tune(cost, SPACE, [Stock()], max_runs=12)
    assert "the instance train[0] was changed" in caplog.text


OWN = [random.Random(1), numpy.random.default_rng(1), numpy.random.RandomState(1)]


@pytest.mark.parametrize("source", [random, numpy.random, *OWN])
def test_every_run_draws_its_own_numbers_with_any_workers(source: Any) -> None:  # noqa: ANN401
    def draws(n_jobs: int) -> list[float]:
        result = shoptune.tune(lambda c, i, s: 1 + source.random(), SPACE, max_runs=40, n_jobs=n_jobs)
        return [run["cost"] for run in result.runs]

    together = draws(2)
    assert len(set(together)) == len(together) > 30 and together == draws(1)


def test_the_callers_generators_are_left_as_they_were() -> None:
    random.seed(5)
    shoptune.tune(lambda c, i, s: 1 + random.random(), SPACE, max_runs=12)
    assert random.random() == random.Random(5).random()
