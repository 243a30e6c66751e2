"""A forked process that makes calls. Forking spares the function and the instances from being pickled."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple, NoReturn

# How soon a worker notices that its parent was killed.
PARENT_CHECK_SECONDS = 0.2

# A sibling that was forked while the child's end of a pipe was still open here would keep that pipe from closing.
_forking = threading.Lock()


class Call(NamedTuple):
    labels: dict[str, Any]
    """The configuration as the engine names it. A process has the choices already, and they may not pickle."""
    phase: str
    position: int
    seed: int


Answer = float | str
"""A cost, or why there is none."""


class WorkerProcess:
    """It is forked by the first thread that needs it, and again after a crash.

    That thread must not be the main one: OpenMP hangs in the child of a thread that has used it.
    """

    def __init__(self, answer: Callable[[Call], Answer]) -> None:
        self._answer = answer
        self._pid: int | None = None
        self._has_ended = False

    def answer(self, call: Call) -> Answer:
        with _forking:
            if self._has_ended:
                return "the study has ended"
            if self._pid is None:
                self._start()
        try:
            self._pipe.send(call)
            answer: Answer = self._pipe.recv()
            return answer
        except (EOFError, OSError):
            status = self._kill()
            return f"its process was ended by signal {-status}" if status < 0 else f"its process exited with {status}"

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
            pid, self._pid = self._pid, None
        if pid is None:
            return 0
        # Just after the fork it has no group of its own yet.
        for kill in (os.kill, os.killpg):
            with contextlib.suppress(ProcessLookupError):
                kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def _serve(pipe: "Connection[Any, Any]", answer: Callable[[Call], Answer], parent: int) -> NoReturn:
    try:
        # In a group of its own, it is spared the terminal's Ctrl-C, which the parent handles.
        os.setpgid(0, 0)
        _forking.release()
        threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
        while True:
            answered = answer(pipe.recv())
            _flush()
            pipe.send(answered)
    finally:
        os._exit(1)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(PARENT_CHECK_SECONDS)
    os.killpg(0, signal.SIGKILL)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
