from concurrent.futures import ThreadPoolExecutor

import pytest
from bowl import SPACE, bowl, is_near_the_best

import shoptune

TRAIN = range(1, 9)


def answer(study: shoptune.Study[int], run: shoptune.Run[int]) -> None:
    study.tell(run, bowl(run.config, run.instance, run.seed))


def test_asking_and_telling_is_the_study_that_tune_makes() -> None:
    study = shoptune.Study(parameters=SPACE, train=TRAIN, max_runs=200, out="runs/mine")
    while run := study.ask():
        answer(study, run)
    assert study.finished
    assert study.result().best == shoptune.tune(bowl, SPACE, TRAIN, max_runs=200).best


def test_several_runs_may_be_open_and_told_in_any_order() -> None:
    study = shoptune.Study(SPACE, TRAIN, max_runs=200)
    most_open = 0
    while runs := list(iter(study.ask, None)):
        most_open = max(most_open, len(runs))
        for run in reversed(runs):
            answer(study, run)
    assert most_open >= 8 and study.finished
    assert is_near_the_best(study.result().best)


def test_an_asynchronous_study_gives_as_many_runs_as_are_asked_for() -> None:
    with shoptune.Study(SPACE, TRAIN, max_runs=500, asynchronous=True) as study:
        assert all(study.ask() for _ in range(50))


def test_threads_share_a_study() -> None:
    study = shoptune.Study(SPACE, TRAIN, max_runs=200)

    def work(_: int) -> int:
        told = 0
        while run := study.ask(wait=True):
            answer(study, run)
            told += 1
        return told

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(work, range(4))) == study.result().summary["runs"] > 150


def test_a_study_shows_its_results_so_far_and_is_resumed_by_its_folder() -> None:
    first = shoptune.Study(SPACE, TRAIN, max_runs=100, out="study")
    for _ in range(40):
        run = first.ask()
        assert run
        answer(first, run)
    assert first.result().summary["runs"] == 40 and not first.finished

    second = shoptune.Study(SPACE, TRAIN, max_runs=100, out="study")
    told = 40
    while run := second.ask():
        answer(second, run)
        told += 1
    assert told == second.result().summary["runs"] > 90


def test_a_run_is_told_once_and_a_cost_is_a_number() -> None:
    with shoptune.Study(SPACE, TRAIN, max_runs=50) as study:
        run = study.ask()
        assert run
        with pytest.raises(TypeError, match="not a number"):
            study.tell(run, "3")  # type: ignore[arg-type]
        study.tell(run, 3)
        with pytest.raises(ValueError, match="not an open run"):
            study.tell(run, 3)
