"""Calls that a `concurrent.futures` executor makes, on this machine or on a cluster."""

import threading
import uuid
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, NamedTuple, Protocol

from . import _parcel
from ._terms import Answer, Terms
from ._worker import Call

# A smaller parcel goes with every call. A larger one is sent only to a worker that says it lacks it.
SMALL_PARCEL_BYTES = 1 << 16

# Each thread of a worker keeps the study that it served last, with a copy of its own of the function and the instances.
_kept = threading.local()


class HasExecutor(Protocol):
    """As Dask's `Client` has."""

    def get_executor(self) -> Executor: ...


class _Unloadable(NamedTuple):
    cause: str


def checked(executor: Any) -> tuple[Executor, int | None]:  # noqa: ANN401
    """The executor, and how many calls it can make at once if it tells. Dask's `Client` stands for its executor."""
    if hasattr(executor, "get_executor") and hasattr(executor, "nthreads"):
        return executor.get_executor(), sum(executor.nthreads().values()) or None
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor: a {type(executor).__name__} has no `submit`\n"
            "  help: give a concurrent.futures.Executor, or a Dask Client"
        )
    return executor, None


class ExecutorCalls:
    """Any number of threads may ask it for answers."""

    def __init__(self, executor: Executor, parcel: bytes) -> None:
        self._executor, self._parcel = executor, parcel
        self._study = uuid.uuid4().hex
        self._open: set[Future[Any]] = set()

    def answer(self, call: Call, terms: Terms) -> Answer:
        reply = None if len(self._parcel) <= SMALL_PARCEL_BYTES else self._reply(None, call, terms)
        while reply is None:
            reply = self._reply(self._parcel, call, terms)
        if isinstance(reply, _Unloadable):
            raise _parcel.cannot_load(reply.cause)
        return reply

    def end(self) -> None:
        """The executor is the user's, and stays open."""
        for future in self._open.copy():
            future.cancel()

    def _reply(self, parcel: bytes | None, call: Call, terms: Terms) -> Answer | _Unloadable | None:
        try:
            future = self._executor.submit(_answer_in_worker, self._study, parcel, call, terms)
        except Exception as error:
            raise _out_of_service(error) from error
        self._open.add(future)
        try:
            return future.result()
        except (BrokenExecutor, CancelledError) as error:
            raise _out_of_service(error) from error
        except Exception as error:
            # The function's exceptions are answers. This is the executor's, as when each worker that tried has died.
            return f"the executor gave up on it with {type(error).__name__}: {error}"
        finally:
            self._open.discard(future)


def _out_of_service(error: BaseException) -> RuntimeError:
    return RuntimeError(
        f"the executor makes no more calls: {type(error).__name__}: {error}\n"
        "  help: the runs so far are kept; call again with a new executor, and with `out` set to the study's folder"
    )


def _answer_in_worker(study: str, parcel: bytes | None, call: Call, terms: Terms) -> Answer | _Unloadable | None:
    """`None` asks for the parcel."""
    if getattr(_kept, "study", None) != study:
        if parcel is None:
            return None
        try:
            _kept.caller, _kept.study = _parcel.unpack(parcel, owns_process=False), study
        except Exception as error:
            return _Unloadable(f"{type(error).__name__}: {error}")
    answer: Answer = _kept.caller.answer(call, terms)
    return answer
