import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any, Literal

import pandas
import pytest
from bowl import SPACE, bowl, is_near_the_best

import shoptune

TRAIN, TEST = range(1, 9), range(9, 19)


def test_it_finds_the_best_and_writes_the_files_of_the_command_line() -> None:
    result = shoptune.tune(bowl, parameters=SPACE, train=TRAIN, test=TEST, max_runs=200, seed=1)
    assert is_near_the_best(result.best)
    assert result.verdict and result.verdict["result"] == "better"
    assert result.verdict == json.loads((result.folder / "summary.json").read_text())["verdict"]
    (result.folder / "report.html").unlink()
    subprocess.run([sys.executable, "-m", "shoptune", "report", result.folder], check=True)
    assert result._repr_html_().startswith('<iframe sandbox srcdoc="&lt;!')
    assert "&lt;base href=&quot;about:srcdoc&quot;&gt;" in result._repr_html_()


def test_pandas_takes_the_runs() -> None:
    frame = pandas.DataFrame(shoptune.tune(bowl, SPACE, TRAIN, TEST, max_runs=60).runs)
    train = frame[frame.phase == "train"]
    assert len(train) == 60 and len(frame) > 60
    assert list(train.cost) == [bowl(run, int(run["instance"]), run["seed"]) for run in train.to_dict("records")]


@pytest.mark.parametrize("backend", ["processes", "threads"])
def test_workers_run_at_once_and_do_not_change_the_result(backend: Literal["processes", "threads"]) -> None:
    def waits_for_another_worker(config: dict[str, Any], instance: int, seed: int) -> float:
        Path(f"worker-{os.getpid()}-{threading.get_ident()}").touch()
        give_up = time.monotonic() + 20
        while len(list(Path().glob("worker-*"))) < 2:
            if time.monotonic() > give_up:
                raise SystemExit("no other worker came")
            time.sleep(0.01)
        return bowl(config, instance, seed)

    together = shoptune.tune(waits_for_another_worker, SPACE, TRAIN, max_runs=80, n_jobs=3, backend=backend)
    alone = shoptune.tune(bowl, SPACE, TRAIN, max_runs=80)
    assert (together.folder / "runs.csv").read_text() == (alone.folder / "runs.csv").read_text()


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_instances_and_choices_may_be_any_values(n_jobs: int) -> None:
    instances = [{"lock": threading.Lock(), "offset": lambda size=size: size} for size in TRAIN]
    space = {"rule": [max, min], "shape": [(1, 2), None]}

    def cost(config: dict[str, Any], instance: dict[str, Any], seed: int) -> float:
        return float(instance["offset"]() + config["rule"](1, 5) + (config["shape"] is not None))

    assert shoptune.tune(cost, space, instances, max_runs=60, n_jobs=n_jobs).best == {"rule": min, "shape": None}


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_exception_fails_one_run_and_shows_its_traceback(n_jobs: int, caplog: pytest.LogCaptureFixture) -> None:
    def fragile(config: dict[str, Any], instance: int, seed: int) -> float:
        if config["x"] > 3:
            raise ArithmeticError("<too far>")
        return bowl(config, instance, seed)

    result = shoptune.tune(fragile, SPACE, TRAIN, max_runs=200, n_jobs=n_jobs)
    assert is_near_the_best(result.best)
    assert {(run["x"] > 3, run["status"]) for run in result.runs} == {(True, "failed"), (False, "ok")}
    assert "in fragile" in caplog.text and "ArithmeticError: <too far>" in caplog.text
    assert "ArithmeticError: &lt;too far&gt;" in (result.folder / "report.html").read_text()


def test_a_process_that_dies_fails_one_run(caplog: pytest.LogCaptureFixture) -> None:
    def crashes(config: dict[str, Any], instance: int, seed: int) -> float:
        if config["x"] > 3:
            os.kill(os.getpid(), signal.SIGKILL)
        return bowl(config, instance, seed)

    assert is_near_the_best(shoptune.tune(crashes, SPACE, TRAIN, max_runs=200, n_jobs=2).best)
    assert "ended by signal 9" in caplog.text


def test_a_function_that_never_works_raises_with_the_cause() -> None:
    with pytest.raises(RuntimeError, match="KeyError: 'y'"):
        shoptune.tune(lambda config, instance, seed: config["y"], SPACE, TRAIN, max_runs=200)


INTERRUPTED = """
import os, pathlib, sys, time
import shoptune
from bowl import SPACE, bowl

calls = 0

def hangs(config, instance, seed):
    global calls
    calls += 1
    if calls > 15:
        pathlib.Path("hanging").touch()
        time.sleep(600)
    return bowl(config, instance, seed)

shoptune.tune(hangs, SPACE, range(1, 9), max_runs=100, out="study", n_jobs=int(sys.argv[1]), backend=sys.argv[2])
"""


@pytest.mark.parametrize(("n_jobs", "backend"), [(1, "threads"), (2, "threads"), (2, "processes")])
def test_ctrl_c_stops_a_call_and_the_study_resumes_to_the_same_result(n_jobs: int, backend: str) -> None:
    command = [sys.executable, "-c", INTERRUPTED, str(n_jobs), backend]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    with subprocess.Popen(
        command,
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not Path("hanging").exists():
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert "continue with out=" in process.communicate(timeout=60)[1]

    seeds = []

    def counted(config: dict[str, Any], instance: int, seed: int) -> float:
        seeds.append(seed)
        return bowl(config, instance, seed)

    resumed = shoptune.tune(counted, SPACE, TRAIN, max_runs=100, out="study")
    unbroken = shoptune.tune(bowl, SPACE, TRAIN, max_runs=100)
    assert len(seeds) <= 100 - 15
    assert (resumed.folder / "runs.csv").read_text() == (unbroken.folder / "runs.csv").read_text()


def test_other_instances_do_not_inherit_a_folders_runs() -> None:
    shoptune.tune(lambda config, it, seed: bowl(config, it[0], seed), SPACE, [[1], [2]], max_runs=30, out="study")
    with pytest.raises(ValueError, match="instance"):
        shoptune.tune(lambda config, it, seed: bowl(config, it[0], seed), SPACE, [[3], [4]], max_runs=30, out="study")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"function": 3}, "cannot be called"),
        ({"function": lambda config: 0}, "three arguments"),
        ({"parameters": ["x"]}, "not a space"),
        ({"parameters": {"x": (0, 1)}}, "a tuple could be"),
        ({"parameters": {"x": {"min": 2, "max": 1}}}, "x"),
        ({"parameters": {"x": {"min": 0, "max": float("inf")}}}, "finite"),
        ({"train": "folder"}, "not a list of instances"),
        ({"train": []}, "train"),
        ({"max_runs": -1}, "max_runs"),
        ({"max_rnus": 10}, "max_runs"),
        ({"strategy": "serch"}, "search"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"backend": "dask"}, "backend"),
        ({"executor": "dask"}, "submit"),
    ],
)
def test_a_bad_argument_raises_with_cause_and_remedy(arguments: dict[str, Any], cause: str) -> None:
    good: dict[str, Any] = {"function": bowl, "parameters": SPACE, "train": TRAIN, "max_runs": 50}
    with pytest.raises((TypeError, ValueError), match=cause) as raised:
        shoptune.tune(**(good | arguments))
    assert "help: " in str(raised.value)
    assert not Path("runs").exists()


def test_a_fidelity_arrives_in_the_config_and_is_no_part_of_the_best() -> None:
    def in_rounds(config: dict[str, Any], instance: int, seed: int) -> float:
        assert type(config["rounds"]) is int and (config["rounds"] == 90 or instance in TRAIN)
        return bowl(config, instance, seed) + 10 / config["rounds"]

    fidelity = {"name": "rounds", "min": 10, "max": 90}
    result = shoptune.tune(in_rounds, parameters=SPACE, train=TRAIN, test=TEST, max_runs=30, fidelity=fidelity)
    runs = pandas.read_csv(result.folder / "runs.csv")
    assert is_near_the_best(result.best) and "rounds" not in result.best
    assert set(runs["status"]) == {"ok"} and set(runs["rounds"]) == {10, 90}
    assert 27 <= runs["rounds"].sum() / 90 <= 30
