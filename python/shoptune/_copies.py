"""Keeps one call's changes to a choice or an instance from reaching the next."""

import copy
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ._code import Authorship
from ._content import Content

# An instance that takes longer to digest is checked after its first call only.
CHEAP_CHECK_SECONDS = 0.002

Outcome = TypeVar("Outcome")


def is_mutable_data(value: object) -> bool:
    """Python gives no hash to what can change and is known by its content: lists, dicts, arrays, data classes."""
    return any(map(is_mutable_data, value)) if isinstance(value, tuple) else type(value).__hash__ is None


def own_copy(value: Any) -> Any:  # noqa: ANN401
    """Mutable data is copied. Functions and other objects, which are known by their identity, are shared."""
    if not is_mutable_data(value):
        return value
    try:
        if type(value) in (list, tuple):
            return type(value)(map(own_copy, value))
        if type(value) is dict:
            return {key: own_copy(item) for key, item in value.items()}
        return copy.copy(value) if type(value) is set else copy.deepcopy(value)
    except Exception:  # It holds itself, or something like a lock. A change to it is still reported at the end.
        return value


class GuardedInstance:
    """Calls get the instance itself, since a large one is dear to copy. Once a call has changed it, they get copies."""

    def __init__(self, instance: object, on_change: Callable[[], None]) -> None:
        self._instance = instance
        self._on_change = on_change
        self._is_watched = is_mutable_data(instance)
        self._is_changed = False
        self._pristine: object = None
        self._digest: str | None = None
        self._is_lent = False
        self._lock = threading.Lock()

    def lend(self, call: Callable[[Any], Outcome]) -> Outcome:
        with self._lock:
            if self._is_watched and self._digest is None:
                self._pristine, self._digest = own_copy(self._instance), _digest(self._instance)
            # Another thread's call may be changing it at this moment.
            gets_copy = self._is_changed or (self._is_watched and self._is_lent)
            is_checked = self._is_watched and not gets_copy
            self._is_lent |= is_checked
            original = self._pristine if gets_copy else self._instance
        try:
            return call(own_copy(original) if gets_copy else original)
        finally:
            if is_checked:
                self._check()

    def _check(self) -> None:
        began = time.thread_time()
        digest = _digest(self._instance)
        is_cheap = time.thread_time() - began < CHEAP_CHECK_SECONDS
        # If the copy has changed alike, the change is in something that they share, and copies would not help.
        is_changed = digest != self._digest and digest != _digest(self._pristine)
        with self._lock:
            self._is_lent, self._is_changed = False, is_changed
            if not is_changed and not is_cheap:
                self._is_watched, self._pristine = False, None
        if is_changed:
            self._on_change()


def _digest(value: object) -> str:
    return Content(Authorship(None)).digest(value).text
