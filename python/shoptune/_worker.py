"""A forked process that makes calls. Forking spares the function and the instances from being pickled."""

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple, NoReturn

from . import _os
from ._terms import COST, Answer, Measured, Terms

# How soon a worker notices that its parent was killed, and the parent that its worker was.
LIFE_CHECK_SECONDS = 0.2

# A sibling that was forked while the child's end of a pipe was still open here would keep that pipe from closing.
_forking = threading.Lock()


class Call(NamedTuple):
    labels: dict[str, Any]
    """The configuration as the engine names it. A process has the choices already, and they may not pickle."""
    phase: str
    position: int
    seed: int


Answerer = Callable[[Call, Terms], Answer]


def patience_of(terms: Terms) -> float:
    """The wall time after which a call's process is killed."""
    return min(terms.timeout or math.inf, terms.reporting_deadline or math.inf)


def answer_of_late(terms: Terms) -> Answer:
    if patience_of(terms) == terms.timeout:
        return f"it timed out after {terms.timeout:g} s"
    return Measured({COST: terms.bound or 0.0}, [])


def answer_of_ended(status: int, terms: Terms) -> Answer:
    """Of a call whose process has ended by itself."""
    if terms.bound is not None and _os.is_out_of_cpu(status):
        return Measured({COST: terms.bound}, [])
    return f"its process was ended by signal {-status}" if status < 0 else f"its process exited with {status}"


class ForkedProcess:
    """It is forked by the first thread that needs it, and again after a crash.

    That thread must not be the main one: OpenMP hangs in the child of a thread that has used it.
    """

    def __init__(self, answer: Answerer) -> None:
        self._answer = answer
        self._pid: int | None = None
        self._status: int | None = None
        """Set once the process has been waited for."""
        self._has_ended = False

    def answer(self, call: Call, terms: Terms) -> Answer:
        with _forking:
            if self._has_ended:
                return "the study has ended"
            if self._pid is None:
                self._start()
        try:
            self._pipe.send((call, terms))
            if self._has_answered_within(patience_of(terms)):
                answer: Answer = self._pipe.recv()
                return answer
        except (EOFError, OSError):
            return answer_of_ended(self._kill(), terms)
        self._kill()
        return answer_of_late(terms)

    def _has_answered_within(self, seconds: float) -> bool:
        """Raises `EOFError` if the process has ended. The pipe may not show that: its own children hold it open."""
        deadline = time.monotonic() + seconds
        while not self._pipe.poll(min(max(deadline - time.monotonic(), 0), LIFE_CHECK_SECONDS)):
            with _forking:
                if self._pid is not None and self._status is None and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
                    self._status = ended[1]
                if self._pid is None or self._status is not None:
                    raise EOFError
            if time.monotonic() >= deadline:
                return False
        return True

    def end(self) -> None:
        with _forking:
            self._has_ended = True
        self._kill()

    def _start(self) -> None:
        self._pipe, childs_end = Pipe()
        parent = os.getpid()
        flush()
        self._pid = os.fork()
        if self._pid == 0:
            _serve(childs_end, self._answer, parent)
        childs_end.close()

    def _kill(self) -> int:
        """Ends the process and the programs that it started, and returns its exit status."""
        with _forking:
            pid, status, self._pid, self._status = self._pid, self._status, None, None
        if pid is None:
            return 0
        if status is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)  # Just after the fork it has no group of its own yet.
        _os.kill_descendants(pid)
        if status is None:
            status = os.waitpid(pid, 0)[1]
        _os.reap_descendants(pid)
        return os.waitstatus_to_exitcode(status)


def _serve(pipe: "Connection[Any, Any]", answer: Answerer, parent: int) -> NoReturn:
    try:
        # In a group of its own, it is spared the terminal's Ctrl-C, which the parent handles.
        _os.become_worker()
        _forking.release()
        threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
        while True:
            answered = answer(*pipe.recv())
            flush()
            pipe.send(answered)
    finally:
        os._exit(1)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(LIFE_CHECK_SECONDS)
    _os.end_with_descendants()


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
