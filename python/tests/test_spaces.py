"""Spaces and runs as people hold them."""

import multiprocessing
import os
import pickle
import signal
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import pytest

import shoptune

UNIT = {"x": {"min": 0.0, "max": 1.0}}


def tried(space: Any, **options: Any) -> list[dict[str, Any]]:  # noqa: ANN401
    configs = []
    with shoptune.Study(space, max_runs=60, deterministic=True, **options) as study:
        while run := study.ask():
            configs.append(run.config)
            study.tell(run, float(len(configs)))
    return configs


def test_a_whole_number_and_the_same_float_are_two_choices() -> None:
    assert sorted(repr(it["features"]) for it in tried({"features": [1, 1.0, "sqrt"]})) == ["'sqrt'", "1", "1.0"]


@pytest.mark.parametrize("when", ["warm == True", "not warm", "depth != None", "depth is None", "size % 2 and warm"])
def test_a_condition_means_what_it_does_in_python(when: str) -> None:
    space = {"warm": [True, False], "depth": [None, 5], "size": [3, 4], "x": {"values": [1, 2], "when": when}}
    assert all(("x" in config) == bool(eval(when, dict(config))) for config in tried(space))


def test_a_distribution_of_optuna_is_read_and_one_of_another_tuner_is_refused_by_name() -> None:
    def distribution(module: str, **fields: object) -> object:
        return type("Distribution", (), {"__module__": module, **fields})()

    odd = distribution("optuna.distributions", low=1, high=7, log=False, step=2)
    way = distribution("optuna.distributions", choices=(None, "a"))
    assert {(it["k"], it["way"]) for it in tried({"k": odd, "way": way})} == {
        (k, way) for k in (1, 3, 5, 7) for way in (None, "a")
    }
    with pytest.raises(TypeError, match=r"parameters\.k: a Distribution of scipy"):
        tried({"k": distribution("scipy.stats._distn_infrastructure")})


def test_a_config_space_brings_its_conditions_and_forbidden_clauses() -> None:
    space = {
        "hyperparameters": [
            {"type": "categorical", "name": "depth", "choices": [None, 3], "default_value": None},
            {"type": "uniform_int", "name": "k", "lower": 1, "upper": 3, "default_value": 1, "log": False},
        ],
        "conditions": [{"type": "EQ", "child": "k", "parent": "depth", "value": 3}],
        "forbiddens": [{"type": "EQUALS", "name": "k", "value": 2}],
    }
    assert sorted(tried(space), key=repr) == [{"depth": 3, "k": 1}, {"depth": 3, "k": 3}, {"depth": None}]


def test_a_copy_of_a_run_may_be_told_once_and_only_to_its_own_study() -> None:
    with shoptune.Study[None](UNIT, max_runs=9) as study, shoptune.Study[None](UNIT, max_runs=9) as other:
        run = study.ask()
        assert run and other.ask()
        with pytest.raises(ValueError, match="not an open run"):
            other.tell(run, 1.0)
        study.tell(pickle.loads(pickle.dumps(run)), 1.0)
        with pytest.raises(ValueError, match="not an open run"):
            study.tell(run, 1.0)


def test_a_study_that_is_refused_leaves_the_open_one_open_and_a_closed_one_takes_no_cost() -> None:
    first = shoptune.Study[None](UNIT, max_runs=50, out="study")
    runs = [first.ask(), first.ask()]
    assert runs[0] and runs[1]
    refused: list[Any] = [{"resume": False}, {"max_runs": -1}]
    for options in refused:
        with pytest.raises(ValueError, match="help"):
            shoptune.Study(UNIT, out="study", **options)
    first.tell(runs[0], 2.0)
    assert not first.finished and len(first.result().runs) == 1
    first.close()
    with pytest.raises(ValueError, match="closed"):
        first.tell(runs[1], 2.0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_pool_that_was_forked_meanwhile_does_not_hold_the_folder() -> None:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as pool:
        for budget in (3, 6):
            with shoptune.Study[None](UNIT, max_runs=budget, out="study") as study:
                while run := study.ask():
                    study.tell(run, pool.submit(abs, run.config["x"]).result())
                assert study.result().summary["runs"] == budget


def test_a_worker_is_seen_to_die_although_its_child_holds_its_pipe() -> None:
    def cost(config: dict[str, Any], instance: None, seed: int) -> float:
        if config["dies"]:
            if os.fork() == 0:
                time.sleep(600)
            os.kill(os.getpid(), signal.SIGKILL)
        return 1.0

    result = shoptune.tune(cost, {"dies": [True, False]}, max_runs=2, deterministic=True, n_jobs=2)
    assert result.best == {"dies": False} and "ended by signal 9" in (result.folder / "report.html").read_text()
