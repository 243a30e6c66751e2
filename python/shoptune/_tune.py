"""A study whose runs are calls of a function."""

from __future__ import annotations

import logging
import queue
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Literal, Protocol

from . import _executor, _native, _os, _parcel
from ._caller import Caller, Subject, extras_of
from ._randomness import Generators
from ._result import Result
from ._spawned import SpawnedProcess
from ._study import Instance, Options, Run, Study
from ._terms import Answer, Measured, Terms
from ._worker import Answerer, Call, ForkedProcess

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
    n_jobs: int | None = None,
    backend: Literal["processes", "spawn", "threads"] = "processes",
    executor: Executor | _executor.HasExecutor | None = None,
    callback: Callback[Instance] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the configuration under which `function(config, instance, seed)` returns the lowest cost.

    The function may return a dict of measures instead. One that has an argument `bound` or `should_stop` is given that.
    `n_jobs` calls are made at once, in processes, in threads or by an `executor`; -1 is one per core. It is 1 by
    default, and with an executor -1. An exception fails one run.
    `callback(run, measures)` follows each run, with `None` for a failure, and stops the study by returning True.
    After that or Ctrl-C, the same call with `out` set to its folder resumes it. The other arguments are `Study`'s.
    """
    extras_of(function)
    if backend not in ("processes", "spawn", "threads"):
        raise ValueError(f'backend: unknown value {backend!r}\n  help: use "processes", "spawn" or "threads"')
    usual_workers = 1
    if executor is not None:
        executor, capacity = _executor.checked(executor)
        usual_workers = capacity or -1
    workers = _workers(usual_workers if n_jobs is None else n_jobs)
    if callback is not None and not callable(callback):
        raise TypeError("callback: it cannot be called\n  help: give a function of (run, measures)")
    if backend == "threads" and options.get("timeout") is not None:
        raise ValueError('timeout: a call in a thread cannot be stopped\n  help: use backend="processes"')
    if executor is not None and options.get("timeout") is not None:
        raise ValueError("timeout: an executor's call cannot be stopped\n  help: let the function limit itself")
    must_stop_calls = options.get("timeout") is not None or options.get("running_time") is not None
    is_inline = executor is None and workers == 1 and not (must_stop_calls and backend != "threads")
    with (
        Study(parameters, train, test, _function=function, _workers=workers, **options) as study,
        Generators(study._identity.at_start.generators) as generators,
    ):
        subject = Subject(function, study._instances, study._space, study._identity, study.folder)
        server = _Server(study, callback)
        try:
            if is_inline:
                server.serve(Caller(subject, generators).answer)
            else:
                _serve_in_parallel(server, _hire(workers, backend, executor, subject, generators))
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


class _Worker(Protocol):
    def answer(self, call: Call, terms: Terms) -> Answer: ...

    def end(self) -> None:
        """Stops the call in hand, if it can."""


class _InThread(Caller):
    def end(self) -> None:
        """A call cannot be stopped in a thread."""


def _hire(
    count: int, backend: str, executor: Executor | None, subject: Subject, generators: Generators
) -> Sequence[_Worker]:
    if executor is not None:
        return [_executor.ExecutorCalls(executor, _parcel.pack(subject, shares_folder=False))] * count
    if backend == "threads":
        # Threads share their generators, so seeding for one call would disturb the others.
        return [_InThread(subject, None)] * count
    if backend == "spawn" or not _os.can_fork():
        parcel = _parcel.pack(subject, shares_folder=True)
        return [SpawnedProcess(parcel) for _ in range(count)]
    caller = Caller(subject, generators, owns_process=True)
    return [ForkedProcess(caller.answer) for _ in range(count)]


def _serve_in_parallel(server: _Server, workers: Sequence[_Worker]) -> None:
    """A thread per worker asks and tells."""
    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def work(worker: _Worker) -> None:
        try:
            server.serve(worker.answer)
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
        for worker in workers:
            # A call cannot be stopped in a thread, so nothing may wait for one.
            threading.Thread(target=work, args=(worker,), daemon=True).start()
        if error := ending():
            raise error
    finally:
        # First, so that the calls that are killed do not count as failures.
        server.stop()
        for worker in workers:
            worker.end()


def _workers(n_jobs: int) -> int:
    if n_jobs == -1:
        # Those that the process may use, within a container's quota.
        return _native.usable_cores()
    if not isinstance(n_jobs, int) or n_jobs < 1:
        raise ValueError(f"n_jobs: {n_jobs!r} is not a number of workers\n  help: give 1 or more, or -1 for all cores")
    return n_jobs
