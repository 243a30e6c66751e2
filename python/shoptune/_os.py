"""All that worker processes do differently from one system to the next."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from typing import Any, NoReturn

from . import _native

# Where there is no SIGPROF, a worker exits with this when its call has used up its CPU time.
OUT_OF_CPU_STATUS = 152
# There, it looks at its CPU time so often. Windows counts in steps of 16 ms.
CPU_CHECK_SECONDS = 0.01

APART: dict[str, Any] = {}
"""The arguments of `Popen` that spare a worker the terminal's Ctrl-C. On Unix, `become_worker` does that."""
if sys.platform == "win32":
    APART["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP


def can_fork() -> bool:
    return hasattr(os, "fork")


def become_worker() -> None:
    """From now on, this process and its descendants can be ended together."""
    _native.adopt_descendants()
    if hasattr(signal, "SIGPROF"):
        signal.signal(signal.SIGPROF, signal.SIG_DFL)


def keep_from_forks(descriptor: int, replacement: int) -> None:
    """A forked child that held the pipe open would hide this process's end."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: os.dup2(replacement, descriptor, inheritable=False))


def kill_descendants(worker: int) -> None:
    """On Windows they end with the worker."""
    if sys.platform != "win32":
        # For a group of zombies, macOS answers that it is not permitted.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.SIGKILL)


def reap_descendants(worker: int) -> None:
    """Of a killed worker that has been waited for. Process 1 of a container inherits them, as zombies."""
    with contextlib.suppress(ChildProcessError):
        while os.getpid() == 1:
            os.waitpid(-worker, 0)


def end_with_descendants() -> NoReturn:
    """Ends this worker."""
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def is_out_of_cpu(status: int) -> bool:
    """Whether a worker with this exit status was ended by its `CpuLimit`."""
    return status == (-signal.SIGPROF if hasattr(signal, "setitimer") else OUT_OF_CPU_STATUS)


class CpuLimit:
    """Ends this process once it has used so many more seconds, unless it is lifted before."""

    def __init__(self, seconds: float) -> None:
        self._is_lifted = threading.Event()
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, seconds)
        else:
            # Unlike the signal, a thread must wait while compiled code holds the interpreter.
            threading.Thread(target=self._watch, args=(time.process_time() + seconds,), daemon=True).start()

    def lift(self) -> None:
        self._is_lifted.set()
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)

    def _watch(self, limit: float) -> None:
        while not self._is_lifted.wait(CPU_CHECK_SECONDS):
            if time.process_time() >= limit:
                os._exit(OUT_OF_CPU_STATUS)
