"""Digests as the studies without recorded parts have them. They leave out closures, and files that a text names.

Such studies recognise their instances and their function by these, so what this computes must never change.
"""

import copyreg
import hashlib
import types
from pathlib import Path


def former_digest(value: object) -> str | None:
    """The same in every process, which a pickle is not. `None` for a value that hides its content, such as a lock."""
    try:
        return _digest(value, ()).hex()
    except Exception:  # Any class's own `__reduce_ex__` may refuse, in its own way.
        return None


def _digest(value: object, enclosing: tuple[int, ...]) -> bytes:
    hasher = hashlib.blake2b(digest_size=8)
    if isinstance(value, bytes | bytearray):
        hasher.update(value)
    elif value is None or value is Ellipsis or type(value) in (str, int, float, complex, bool):
        hasher.update(ascii(value).encode())
    elif id(value) in enclosing:
        hasher.update(b"cycle")
    else:
        digests = [_digest(part, (*enclosing, id(value))) for part in _parts(value)]
        # The order of a set changes from one process to the next.
        hasher.update(b"".join(sorted(digests) if isinstance(value, set | frozenset) else digests))
    return hasher.digest()


def _parts(value: object) -> list[object]:
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, Path):
        return [value.read_bytes() if value.is_file() else str(value)]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, types.FunctionType):
        return [value.__qualname__, value.__code__]
    if isinstance(value, type | types.BuiltinFunctionType | types.ModuleType):
        return [value.__name__]
    # What pickle would store: a constructor, its arguments, the state, and iterators over any items.
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]
