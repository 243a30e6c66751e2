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


class WorkerProcess:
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
        patience = min(terms.timeout or math.inf, terms.reporting_deadline or math.inf)
        try:
            self._pipe.send((call, terms))
            if self._has_answered_within(patience):
                answer: Answer = self._pipe.recv()
                return answer
            self._kill()
            if patience == terms.timeout:
                return f"it timed out after {patience:g} s"
        except (EOFError, OSError):
            status = self._kill()
            if status != -signal.SIGPROF or terms.bound is None:
                return (
                    f"its process was ended by signal {-status}" if status < 0 else f"its process exited with {status}"
                )
        return Measured({COST: terms.bound or 0.0}, [])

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
        _flush()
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
        # Just after the fork it has no group of its own yet.
        for kill in (os.kill, os.killpg) if status is None else (os.killpg,):
            with contextlib.suppress(ProcessLookupError):
                kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1] if status is None else status)


def _serve(pipe: "Connection[Any, Any]", answer: Answerer, parent: int) -> NoReturn:
    try:
        # In a group of its own, it is spared the terminal's Ctrl-C, which the parent handles.
        os.setpgid(0, 0)
        _forking.release()
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
        while True:
            answered = answer(*pipe.recv())
            _flush()
            pipe.send(answered)
    finally:
        os._exit(1)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(LIFE_CHECK_SECONDS)
    os.killpg(0, signal.SIGKILL)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
