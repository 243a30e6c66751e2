"""A new interpreter that makes calls, for where a process cannot be forked.

It does not import the user's script, which therefore needs no `if __name__ == "__main__"`. Its standard input and
output carry the calls and their answers, so what the function prints goes to standard error.
"""

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any, NoReturn

from . import _os, _parcel
from ._terms import Answer, Terms
from ._worker import Call, answer_of_ended, answer_of_late, flush, patience_of

SCRIPT = Path(__file__).with_name("_start") / "spawned.py"
# What a site's start-up prints comes before this line.
GREETING = b"@shoptune worker\n"
# How long a worker may take to exit after its pipes have closed.
EXIT_SECONDS = 0.05


class _End:
    """Follows a pipe's last message."""


class SpawnedProcess:
    """It is started by the first call, and again after a crash."""

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel
        self._process: subprocess.Popen[bytes] | None = None
        self._has_ended = False
        self._lock = threading.Lock()

    def answer(self, call: Call, terms: Terms) -> Answer:
        with self._lock:
            if self._has_ended:
                return "the study has ended"
            is_new = self._process is None
            if is_new:
                self._start()
        if is_new:
            # Loading is no part of a call's time.
            self._send(sys.path, self._parcel)
            if (cause := self._replies.get()) is not None:
                status = self._kill()
                raise _parcel.cannot_load(f"its process exited with {status}" if cause is _End else cause)
        self._send((call, terms))
        patience = patience_of(terms)
        try:
            reply: Answer | type[_End] = self._replies.get(timeout=None if patience == math.inf else patience)
        except queue.Empty:
            self._kill()
            return answer_of_late(terms)
        return answer_of_ended(self._kill(), terms) if isinstance(reply, type) else reply

    def end(self) -> None:
        with self._lock:
            self._has_ended = True
        self._kill()

    def _start(self) -> None:
        command = [sys.executable, str(SCRIPT), str(Path(__file__).parents[1])]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **_os.APART)
        assert self._process.stdin and self._process.stdout
        self._requests = self._process.stdin
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_read_replies, args=(self._process.stdout, self._replies), daemon=True).start()

    def _send(self, *messages: object) -> None:
        # If the process has ended, its replies say so.
        with contextlib.suppress(OSError, ValueError):
            for message in messages:
                _write(self._requests, message)

    def _kill(self) -> int:
        """Ends the process and the programs that it started, and returns its exit status."""
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        # One that has closed its pipe is about to exit, and its own status tells why.
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0 if self._has_ended else EXIT_SECONDS)
        process.kill()
        _os.kill_descendants(process.pid)
        status = process.wait()
        _os.reap_descendants(process.pid)
        with contextlib.suppress(OSError):
            self._requests.close()
        return status


def _write(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _read_all(pipe: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))


def _read_replies(pipe: IO[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    with pipe:
        if any(line.endswith(GREETING) for line in pipe):
            _read_all(pipe, replies)
    replies.put(_End)


def serve() -> NoReturn:
    """The worker's end."""
    _os.become_worker()
    requests, replies = _take_standard_streams()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        _read_all(requests, inbox)
        _os.end_with_descendants()  # The study is gone, however that came about.

    threading.Thread(target=listen, daemon=True).start()
    try:
        replies.write(GREETING)
        sys.path[:] = inbox.get()
        try:
            caller = _parcel.unpack(inbox.get(), owns_process=True)
        except Exception as error:
            _write(replies, f"{type(error).__name__}: {error}")
            raise
        _write(replies, None)
        while True:
            answer = caller.answer(*inbox.get())
            flush()
            _write(replies, answer)
    finally:
        os._exit(1)


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Moves the pipes out of reach of the function and of the programs that it starts."""
    flush()
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2 if sys.stderr else nothing, 1)
    _os.keep_from_forks(pipes[1].fileno(), nothing)
    return pipes
