"""Workers where there is no fork, in containers, and behind an executor."""

import functools
import importlib
import os
import random
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy
import pytest
from bowl import SPACE, bowl

import shoptune

TRAIN = range(1, 9)
GRID: dict[str, Any] = {"parameters": {"x": [1, 2, 3]}, "strategy": "factorial", "repeats": 1}
AS_ON_WINDOWS = "import os, signal\ndel os.fork, signal.setitimer\nprint('a greeting of the site')\n"


def runs_of(result: shoptune.Result) -> str:
    return (result.folder / "runs.csv").read_text()


def statuses(result: shoptune.Result) -> dict[int, str]:
    return {run["x"]: run["status"] for run in result.runs}


def wait_until(holds: Callable[[], object]) -> None:
    give_up = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < give_up
        time.sleep(0.01)


def has_ended(pid: str) -> bool:
    return subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True).stdout.strip()[:1] in (b"", b"Z")


def run_script(text: str, *prefix: str) -> str:
    Path("script.py").write_text(text)
    return subprocess.run([*prefix, sys.executable, "script.py"], check=True, stdout=subprocess.PIPE, text=True).stdout


def in_namespace(*words: str) -> list[str]:
    if subprocess.run(["sh", "-c", "unshare --mount --pid --fork true"]).returncode != 0:
        pytest.skip("namespaces need root")
    return ["unshare", *words]


@pytest.fixture
def _without_fork(monkeypatch: pytest.MonkeyPatch) -> None:
    """In this process and in those that it starts."""
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(AS_ON_WINDOWS)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()), prepend=os.pathsep)
    monkeypatch.delattr("os.fork")
    monkeypatch.delattr("signal.setitimer")


@pytest.mark.usefixtures("_without_fork")
def test_spawned_workers_take_lambdas_and_give_the_same_runs(capfd: pytest.CaptureFixture[str]) -> None:
    own = numpy.random.default_rng(1)
    space = SPACE | {"rule": [max, lambda a, b: a * b]}

    def cost(config: dict[str, Any], instance: dict[str, Any], seed: int) -> float:
        print("calling")
        Path(f"worker-{os.getpid()}").touch()
        noise = own.random() + random.random() + numpy.random.random()
        return float(bowl(config, instance["size"](), seed) + config["rule"](2, 3) + noise)

    instances = [{"size": lambda size=size: size} for size in TRAIN]
    together = shoptune.tune(cost, space, instances, max_runs=40, n_jobs=2)
    assert list(Path().glob("worker-*")) and not Path(f"worker-{os.getpid()}").exists()
    assert capfd.readouterr().err.replace("\n", "") == "calling" * 40
    assert runs_of(together) == runs_of(shoptune.tune(cost, space, instances, max_runs=40))


@pytest.mark.usefixtures("_without_fork")
def test_a_script_needs_no_main_guard_and_its_folder_is_not_imported() -> None:
    script = """
import dataclasses, shoptune
open("started", "a").write("x")
@dataclasses.dataclass
class Job:
    size: int
result = shoptune.tune(lambda c, job, s: job.size * c["x"], {"x": [3, 1, 2]}, [Job(2)], max_runs=9, n_jobs=2)
print(result.best)
"""
    assert run_script(script).endswith("{'x': 1}\n") and Path("started").read_text() == "x"


@pytest.mark.parametrize("backend", ["processes", "spawn"])
def test_a_crash_and_a_timeout_fail_one_run_each_and_leave_no_child(backend: Any) -> None:  # noqa: ANN401
    def cost(config: dict[str, Any], instance: None, seed: int) -> float:
        if config["x"] > 1:
            Path(f"child-{config['x']}").write_text(str(subprocess.Popen(["sleep", "600"]).pid))
            os._exit(3) if config["x"] == 2 else time.sleep(600)
        return 1

    result = shoptune.tune(cost, **GRID, timeout="2s", n_jobs=2, backend=backend)
    assert statuses(result) == {1: "ok", 2: "failed", 3: "failed"}
    assert all(cause in (result.folder / "report.html").read_text() for cause in ("exited with 3", "timed out"))
    wait_until(lambda: all(has_ended(Path(f"child-{x}").read_text()) for x in (2, 3)))


@pytest.mark.usefixtures("_without_fork")
def test_a_cutoff_ends_a_call_without_the_timer_of_unix() -> None:
    def spin(config: dict[str, Any], instance: None, seed: int) -> None:
        while config["x"] == 3:
            pass

    result = shoptune.tune(spin, **GRID, running_time={"cutoff": "200ms"})
    assert result.summary["failed_runs"] == 0 and max(result.runs, key=lambda run: run["cost"])["x"] == 3


def test_a_spawned_worker_ends_with_a_killed_study() -> None:
    Path("script.py").write_text("""
import os, pathlib, subprocess, shoptune
def hangs(config, instance, seed):
    child = subprocess.Popen(["sleep", "600"])
    pathlib.Path("pids").write_text(f"{os.getpid()} {child.pid}")
    child.wait()
shoptune.tune(hangs, {"x": [1, 2]}, max_runs=9, timeout="10m", backend="spawn")
""")
    with subprocess.Popen([sys.executable, "script.py"]) as study:
        wait_until(lambda: Path("pids").exists() and Path("pids").read_text())
        study.kill()
    wait_until(lambda: all(map(has_ended, Path("pids").read_text().split())))


def test_what_cannot_reach_a_spawned_worker_is_explained(
    monkeypatch: pytest.MonkeyPatch, capfd: pytest.CaptureFixture[str]
) -> None:
    spawned: Callable[..., object] = functools.partial(shoptune.tune, **GRID, n_jobs=2, backend="spawn")
    with pytest.raises(TypeError, match="cannot be sent.*lock"):
        spawned(lambda c, i, s: 1, train=[threading.Lock()])

    Path("scaled.py").write_text("SCALE = 1\ndef cost(config, instance, seed):\n    return SCALE * config['x']")
    monkeypatch.syspath_prepend(Path.cwd())
    scaled: Any = importlib.import_module("scaled")
    scaled.SCALE = 2
    spawned(scaled.cost)
    assert "`SCALE` is not the same in a worker" in capfd.readouterr().err
    Path("scaled.py").write_text("raise ImportError('not on this node')")
    with pytest.raises(RuntimeError, match="cannot load.*not on this node"):
        spawned(scaled.cost)


def test_a_crash_is_survived_where_a_group_of_zombies_may_not_be_signalled(monkeypatch: pytest.MonkeyPatch) -> None:
    def killpg_of_macos(group: int, number: int) -> None:
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr("os.killpg", killpg_of_macos)
    result = shoptune.tune(lambda c, i, s: os._exit(3) if c["x"] == 2 else 1, **GRID, n_jobs=2)
    assert statuses(result) == {1: "ok", 2: "failed", 3: "ok"}


def test_all_cores_are_those_of_the_containers_quota() -> None:
    # The files of both versions of cgroups, with a quota of one core.
    limit = """mount -t tmpfs none /sys/fs/cgroup; cd /sys/fs/cgroup
        for group in $(cut -d: -f3 /proc/self/cgroup); do
            mkdir -p .$group cpu$group; touch .$group/cgroup.controllers; echo 100000 100000 > .$group/cpu.max
            echo 100000 | tee cpu$group/cpu.cfs_quota_us > cpu$group/cpu.cfs_period_us
        done; cd "$OLDPWD"; exec "$0" "$@" """
    script = """
import os, shoptune
result = shoptune.tune(lambda c, i, s: os.getpid(), {"x": [1, 2]}, max_runs=9, n_jobs=-1)
print({run["cost"] for run in result.runs} == {os.getpid()})
"""
    assert run_script(script, *in_namespace("--mount", "sh", "-c", limit)) == "True\n"
    assert run_script(script) == f"{shoptune._native.usable_cores() == 1}\n"


def test_as_process_1_a_study_leaves_no_zombies() -> None:
    script = """
import subprocess, shoptune
cost = lambda c, i, s: subprocess.run(["sleep", "600" if c["x"] == 2 else "0"]).returncode
shoptune.tune(cost, {"x": [1, 2, 3]}, strategy="factorial", repeats=1, timeout="1s")
subprocess.run(["ps", "-e", "-o", "stat="])
"""
    assert "Z" not in run_script(script, *in_namespace("--pid", "--fork", "--mount-proc"))


def test_the_command_imports_nothing_from_the_studys_folder() -> None:
    Path("random.py").write_text("open('was-run', 'w')\nraise SystemExit(1)")
    Path("study.yaml").write_text("command: echo {x}\nmax_runs: 6\nparameters: {x: [1, 2]}")
    command = Path(sys.executable).with_name("shoptune")
    subprocess.run([command, "tune", "study.yaml", "--launcher", "env", "--jobs", "1"], check=True)
    assert not Path("was-run").exists()


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_runs_in_one_study_after_another(kind: Callable[[int], Executor]) -> None:
    with kind(2) as executor:
        # The second study's data is too large to go with every call.
        for data in (bytes(1), bytes(1 << 20)):

            def cost(config: dict[str, Any], instance: int, seed: int, data: bytes = data) -> float:
                return bowl(config, instance, seed) + len(data)

            together = shoptune.tune(cost, SPACE, TRAIN, max_runs=30, executor=executor, n_jobs=2)
            assert runs_of(together) == runs_of(shoptune.tune(cost, SPACE, TRAIN, max_runs=30))


def test_a_broken_executor_ends_the_study_which_resumes_with_another() -> None:
    def cost(config: dict[str, Any], instance: None, seed: int) -> float:
        return os._exit(1) if config["x"] == 3 and not Path("mended").exists() else 1

    with ProcessPoolExecutor(1) as executor, pytest.raises(RuntimeError, match="no more calls"):
        shoptune.tune(cost, **GRID, executor=executor, n_jobs=1, out="study")
    Path("mended").touch()
    with ProcessPoolExecutor(1) as executor:
        assert set(statuses(shoptune.tune(cost, **GRID, executor=executor, out="study")).values()) == {"ok"}


@pytest.fixture
def dask_client() -> Iterator[Any]:
    distributed: Any = importlib.import_module("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    cluster = distributed.LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
    with cluster, distributed.Client(cluster) as client:
        yield client


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_runs(dask_client: Any) -> None:  # noqa: ANN401
    lost, study_pid, data = Path("lost").resolve(), os.getpid(), bytes(1 << 17)

    def cost(config: dict[str, Any], instance: int, seed: int) -> float:
        if instance == 3 and os.getpid() != study_pid and not os.path.exists(lost):
            lost.touch()
            os._exit(1)
        return float((config["x"] - 2) ** 2 + instance + data[0])

    space = {"x": {"min": 0.0, "max": 5.0}}
    alone = runs_of(shoptune.tune(cost, space, TRAIN, max_runs=40))
    assert runs_of(shoptune.tune(cost, space, TRAIN, max_runs=40, executor=dask_client.get_executor())) == alone
    assert lost.exists()
    assert runs_of(shoptune.tune(cost, space, TRAIN, max_runs=40, executor=dask_client)) == alone
