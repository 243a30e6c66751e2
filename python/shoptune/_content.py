"""Digests of Python values by their content. They are the same in every process, which a pickle is not."""

import copyreg
import enum
import functools
import hashlib
import inspect
import io
import itertools
import os
import sys
import types
from collections.abc import Iterable, Mapping, MappingView
from typing import Any, NamedTuple

from . import _code, _files, _randomness

_SCALARS = frozenset({type(None), type(Ellipsis), bool, int, float, complex})
# Locks, logs, weak caches and a study's own objects serve a program, and are no input to it.
_MACHINERY = frozenset({"_thread", "threading", "_multiprocessing", "logging", "weakref", "_weakrefset", "shoptune"})
# Asking the system about each of more texts than this takes too long, unless the first is a file's name.
MOST_TEXTS_LOOKED_UP = 1000


class Trait(enum.Flag):
    NONE = 0
    HIDDEN = enum.auto()
    """Some of it cannot be read, such as a connection."""
    RANDOM = enum.auto()
    """It holds a random generator."""
    CAPTURES = enum.auto()
    """It holds a function with a closure or default arguments."""
    NAMES_FILE = enum.auto()
    """It holds a text that names a file."""


class Digest(NamedTuple):
    text: str
    traits: Trait = Trait.NONE


class Content:
    """Digests values, and collects what they only refer to: the user's functions, classes and modules."""

    def __init__(self, authorship: _code.Authorship, tuned: types.CodeType | None = None) -> None:
        self.functions: list[types.FunctionType] = []
        """Their globals are in no digest."""
        self.namespaces: dict[int, type | types.ModuleType] = {}
        """Nor are their attributes."""
        self.generators: dict[int, _randomness.Generator] = {}
        """Those that code draws from. One that is given here keeps the digest that it has."""
        self.is_in_code = False
        """Whether the values at hand are a function's, and not an instance's or a choice's own data."""
        self._authorship = authorship
        self._tuned = tuned
        # With each value, so that its id is not used again.
        self._known: dict[int, tuple[object, Digest]] = {}
        self._of_text = functools.lru_cache(MOST_TEXTS_LOOKED_UP)(_of_text)
        self._enclosing: set[int] = set()
        self._has_met_cycle = False

    def digest(self, value: object) -> Digest:
        digest = self._digest(value)
        # Within a cycle, a digest depends on where the cycle was entered.
        if self._has_met_cycle:
            self._known, self._has_met_cycle = {}, False
        return digest

    def of_code(self, function: types.FunctionType) -> str:
        """Of a user's function without its values. The tuned function's code is judged apart."""
        self.functions.append(function)
        if function.__code__ is self._tuned:
            return "the tuned function"
        return self._authorship.qualified(
            function.__globals__.get("__name__", ""), _code.read(function.__code__).digest
        )

    def _digest(self, value: object) -> Digest:
        if type(value) in _SCALARS:
            return Digest(_hashed(ascii(value).encode()))
        if isinstance(value, str) and not isinstance(value, enum.Enum):
            return self._of_text(str(value))
        if id(value) in self._known:
            return self._known[id(value)][1]
        if id(value) in self._enclosing:
            self._has_met_cycle = True
            return Digest("cycle")
        self._enclosing.add(id(value))
        try:
            digest = self._of_object(value)
        except Exception:  # Any class may refuse to show its content, in its own way.
            digest = Digest(type(value).__name__, Trait.HIDDEN)
        finally:
            self._enclosing.remove(id(value))
        self._known[id(value)] = (value, digest)
        return digest

    def _joined(self, kind: str, items: Iterable[object], *, is_ordered: bool = True) -> Digest:
        digests = [self._digest(item) for item in items]
        texts = [digest.text for digest in digests]
        traits = Trait.NONE
        for digest in digests:
            if digest.traits is not Trait.NONE:
                traits |= digest.traits
        return Digest(_hashed(ascii([kind, texts if is_ordered else sorted(texts)]).encode()), traits)

    def _of_object(self, value: Any) -> Digest:  # noqa: ANN401
        kind = type(value)
        if kind in (bytes, bytearray, memoryview):
            return Digest(_hashed(b"bytes" + bytes(value)))
        if kind in (list, tuple):
            return self._of_sequence(kind.__name__, value)
        if kind in (dict, types.MappingProxyType):
            return self._joined("dict", [*value, *value.values()])
        if isinstance(value, set | frozenset):
            return self._joined("set", value, is_ordered=False)
        if isinstance(value, os.PathLike):
            return Digest(_of_text(os.fsdecode(value)).text)
        if isinstance(value, types.FunctionType):
            return self._of_function(value)
        if isinstance(value, type | types.ModuleType):
            return self._of_namespace(value)
        if _randomness.is_generator(value):
            return self._of_generator(value)
        if _is_machinery(value):
            return Digest(kind.__name__)
        if (array := self._of_array(value)) is not None:
            return array
        return self._joined("object", _wrapped(value) or self._pickled(value))

    def _of_sequence(self, kind: str, items: list[Any] | tuple[Any, ...]) -> Digest:
        kinds = set(map(type, items))
        are_plain_texts = len(items) > MOST_TEXTS_LOOKED_UP and kinds == {str} and not _files.names_file(items[0])
        if kinds <= _SCALARS or are_plain_texts:
            return Digest(_hashed(ascii(items).encode()))
        return self._joined(kind, items)

    def _of_function(self, function: types.FunctionType) -> Digest:
        values = _code.captured(function)
        if self._authorship.owns_function(function):
            name = self.of_code(function)
        else:
            name = f"{function.__module__}.{function.__qualname__}"
            # Only what a library has made for the user holds the user's values.
            inner = inspect.unwrap(function)
            wraps_own = isinstance(inner, types.FunctionType) and self._authorship.owns_function(inner)
            if "<locals>" not in name and not wraps_own:
                return Digest(name)
        was_in_code, self.is_in_code = self.is_in_code, True
        try:
            digest = self._joined(name, [values])
        finally:
            self.is_in_code = was_in_code
        return digest._replace(traits=digest.traits | Trait.CAPTURES) if values else digest

    def _of_namespace(self, owner: type | types.ModuleType) -> Digest:
        if isinstance(owner, types.ModuleType):
            if self._authorship.owns_module(owner.__name__):
                self.namespaces[id(owner)] = owner
            return Digest(f"module {owner.__name__}")
        name = self._authorship.qualified(owner.__module__, owner.__qualname__)
        if not self._authorship.owns_module(owner.__module__):
            return Digest(f"class {name}")
        if "<locals>" not in name:
            self.namespaces[id(owner)] = owner
            return self._joined(name, owner.__bases__)
        # A function may make many classes of one name, which only their content tells apart.
        members = {key: member for key, member in vars(owner).items() if is_method(key, member) or key[0] != "_"}
        digest = self._joined(name, [owner.__bases__, members])
        return digest._replace(traits=digest.traits | Trait.CAPTURES)

    def _of_generator(self, source: object) -> Digest:
        if _randomness.is_global(source):
            return Digest("a global generator")
        generator = self.generators.get(id(source))
        if generator is None:
            state = _randomness.state_of(source)
            generator = _randomness.Generator(source, state, self._digest(state).text)
            if self.is_in_code:
                self.generators[id(source)] = generator
        return Digest(generator.digest, Trait.RANDOM)

    def _of_array(self, value: Any) -> Digest | None:  # noqa: ANN401
        """By its elements. What pickle stores of an array or a table also depends on its layout and its caches."""
        numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
        if numpy and type(value) in (numpy.ndarray, numpy.memmap):
            has_objects = value.dtype.hasobject or value.dtype.kind == "U"
            flat = value.reshape(-1)
            elements = flat.tolist() if has_objects else _hashed(numpy.ascontiguousarray(flat).view("u1"))
            return self._joined("array", [str(value.dtype), value.shape, elements])
        if pandas and isinstance(value, pandas.DataFrame):
            return self._joined("table", [value.columns, value.index, *(column for _, column in value.items())])
        if pandas and isinstance(value, pandas.Series | pandas.Index):
            index = value.index if isinstance(value, pandas.Series) else None
            return self._joined("column", [value.name, str(value.dtype), index, value.to_numpy()])
        if type(value).__module__.startswith("scipy.sparse") and hasattr(value, "tocoo"):
            entries = value.tocoo()
            return self._joined("sparse", [entries.shape, entries.row, entries.col, entries.data])
        return None

    def _pickled(self, value: object) -> list[object]:
        """What pickle would store: a constructor, its arguments, the state, and any items."""
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [reduced]
        state = reduced[2] if len(reduced) > 2 else None
        if isinstance(state, Mapping):
            state = without_caches(value, state) or None
        return [*reduced[:2], state, *(list(items or ()) for items in reduced[3:5])]


def without_caches(value: object, attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    def is_cache(name: object) -> bool:
        return isinstance(name, str) and isinstance(getattr(type(value), name, None), functools.cached_property)

    return {name: attribute for name, attribute in attributes.items() if not is_cache(name)}


def is_method(name: str, member: object) -> bool:
    if name.startswith("__annotate"):  # From Python 3.14, annotations are computed by a function.
        return False
    return isinstance(member, types.FunctionType | staticmethod | classmethod | property | functools.cached_property)


def _wrapped(value: Any) -> list[object] | None:  # noqa: ANN401
    """What stands behind a value that pickle knows only by its name, or not at all."""
    if isinstance(value, types.MethodType | types.BuiltinFunctionType):
        owner = value.__self__
        function = getattr(value, "__func__", value.__qualname__)
        return [function, owner.__name__ if isinstance(owner, types.ModuleType) else owner]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, MappingView):
        return [list(value)]  # type: ignore[call-overload]
    if isinstance(value, itertools.count):
        return [repr(value)]
    if value is os.environ:  # The variables that the code names are parts of their own.
        return ["the environment"]
    if callable(value) and "__wrapped__" in getattr(value, "__dict__", ()):
        return [type(value), value.__wrapped__]
    return None


def _is_machinery(value: object) -> bool:
    if isinstance(value, io.IOBase):
        return value in (sys.stdout, sys.stderr) or "r" not in getattr(value, "mode", "r")
    return type(value).__module__.partition(".")[0] in _MACHINERY


def _of_text(text: str) -> Digest:
    """A file's content stands in for its name, unless it is empty."""
    if _files.names_file(text) and os.path.getsize(text) > 0:
        content = _files.file_digest(text)
        return Digest(content, Trait.NAMES_FILE) if content else Digest(text, Trait.HIDDEN)
    return Digest(_hashed(ascii(text).encode()))


def _hashed(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()
