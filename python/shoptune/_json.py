"""Python values on their way to the engine, which reads JSON."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any


def encode(value: object, what: str) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False, ensure_ascii=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what}: {error}\n  help: use finite numbers, text, lists and dicts") from None


def _plain(value: Any) -> object:  # noqa: ANN401
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise TypeError(f"{value!r} cannot be written as JSON")
