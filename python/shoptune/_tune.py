"""A study whose runs are calls of a function."""

from __future__ import annotations

import logging
import os
import queue
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from ._caller import Caller, extras_of
from ._randomness import Generators
from ._result import Result
from ._study import Instance, Options, Run, Study
from ._terms import Answer, Measured
from ._worker import Answerer, Call, WorkerProcess

if TYPE_CHECKING:
    from typing_extensions import Unpack

# How soon `tune` notices that the study is over while all its workers are in calls.
END_CHECK_SECONDS = 0.1

Callback = Callable[[Run[Instance], dict[str, float] | None], object]


def tune(
    function: Callable[..., float | Mapping[str, float | None] | None],
    parameters: Mapping[str, Any],
    train: Iterable[Instance] | None = None,
    test: Iterable[Instance] | None = None,
    *,
    n_jobs: int = 1,
    backend: Literal["processes", "threads"] = "processes",
    callback: Callback[Instance] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the configuration under which `function(config, instance, seed)` returns the lowest cost.

    The function may return a dict of measures instead. One that has an argument `bound` or `should_stop` is given that.
    `n_jobs` calls are made at once, in forked processes or in threads; -1 is one per core. An exception fails one run.
    `callback(run, measures)` follows each run, with `None` for a failure, and stops the study by returning True.
    After that or Ctrl-C, the same call with `out` set to its folder resumes it. The other arguments are `Study`'s.
    """
    extras_of(function)
    workers = _workers(n_jobs)
    if backend not in ("processes", "threads"):
        raise ValueError(f'backend: unknown value {backend!r}\n  help: use "processes" or "threads"')
    if callback is not None and not callable(callback):
        raise TypeError("callback: it cannot be called\n  help: give a function of (run, measures)")
    if backend == "threads" and options.get("timeout") is not None:
        raise ValueError('timeout: a call in a thread cannot be stopped\n  help: use backend="processes"')
    must_stop_calls = options.get("timeout") is not None or options.get("running_time") is not None
    is_inline = workers == 1 and not (must_stop_calls and backend == "processes")
    with (
        Study(parameters, train, test, _function=function, _workers=workers, **options) as study,
        Generators(study._identity.at_start.generators) as generators,
    ):
        # Threads share their generators, so seeding for one call would disturb the others.
        answer = Caller(function, study, generators if workers == 1 or backend == "processes" else None).answer
        server = _Server(study, callback)
        try:
            if is_inline:
                server.serve(answer)
            else:
                _serve_in_parallel(server, answer, workers, backend)
            return study.result()
        except KeyboardInterrupt:
            logging.getLogger("shoptune").warning("interrupted; continue with out=%r", str(study.folder))
            raise


class _Server:
    """Asks for runs and tells their answers, on any number of threads. The callback runs on one at a time."""

    def __init__(self, study: Study[Any], callback: Callback[Any] | None) -> None:
        self.study, self._callback = study, callback
        self._telling = threading.Lock()

    def serve(self, answer: Answerer) -> None:
        while run := self.study.ask(wait=True):
            self._tell(run, answer(Call(run._labels, run.phase, run._position, run.seed), run._course.terms))

    def _tell(self, run: Run[Any], answer: Answer) -> None:
        with self._telling:
            if self.study._is_closed:
                return
            self.study._tell(run, answer)
            measures = answer.measures if isinstance(answer, Measured) else None
            if self._callback and self._callback(run, measures):
                self.study.close()

    def stop(self) -> None:
        with self._telling:
            self.study.close()


def _serve_in_parallel(server: _Server, answer: Answerer, workers: int, backend: str) -> None:
    """A thread per worker asks and tells. It makes the calls itself, or has a process make them."""
    processes = [WorkerProcess(answer) for _ in range(workers)] if backend == "processes" else []
    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def work(worker: int) -> None:
        try:
            server.serve(processes[worker].answer if processes else answer)
            endings.put(None)
        except BaseException as error:
            endings.put(error)

    def ending() -> BaseException | None:
        """A worker is told that the study is over only when no other's run is needed. If all hang, none is told."""
        while True:
            try:
                return endings.get(timeout=END_CHECK_SECONDS)
            except queue.Empty:
                if server.study.finished:
                    return None

    try:
        for worker in range(workers):
            # A call cannot be stopped in a thread, so nothing may wait for one.
            threading.Thread(target=work, args=(worker,), daemon=True).start()
        if error := ending():
            raise error
    finally:
        # First, so that the calls that are killed do not count as failures.
        server.stop()
        for process in processes:
            process.end()


def _workers(n_jobs: int) -> int:
    if n_jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(n_jobs, int) or n_jobs < 1:
        raise ValueError(f"n_jobs: {n_jobs!r} is not a number of workers\n  help: give 1 or more, or -1 for all cores")
    return n_jobs
