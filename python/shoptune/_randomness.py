"""Gives each call its own random numbers. Forked workers would otherwise all draw the same ones."""

import hashlib
import random
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple


class Generator(NamedTuple):
    source: Any
    state: Any
    """As it was before the study."""
    digest: str
    """Of that state."""


class Generators:
    """Python's and NumPy's global generators and the function's own. On leaving, each is put back as it was."""

    def __init__(self, own: Iterable[Generator]) -> None:
        shared = [Generator(source, state_of(source), f"global {at}") for at, source in enumerate(_global_sources())]
        self._generators = [*shared, *own]

    def seed(self, run: str) -> None:
        """`run` names the run. Its seed would not do, since other configurations get that too."""
        for generator in self._generators:
            number = hashlib.blake2b(f"{generator.digest} {run}".encode(), digest_size=16).digest()
            _seed(generator.source, int.from_bytes(number, "little"))

    def __enter__(self) -> "Generators":
        return self

    def __exit__(self, *_: object) -> None:
        for source, state, _digest in self._generators:
            if isinstance(source, random.Random):
                source.setstate(state)
            elif hasattr(source, "bit_generator"):
                source.bit_generator.state = state
            else:
                source.set_state(state)


def is_generator(value: object) -> bool:
    numpy_random = sys.modules.get("numpy.random")
    if numpy_random and isinstance(value, numpy_random.Generator | numpy_random.RandomState):
        return True
    return isinstance(value, random.Random) and not isinstance(value, random.SystemRandom)


def is_global(source: object) -> bool:
    return any(source is shared for shared in _global_sources())


def state_of(source: Any) -> object:  # noqa: ANN401
    if isinstance(source, random.Random):
        return source.getstate()
    return source.bit_generator.state if hasattr(source, "bit_generator") else source.get_state(legacy=False)


def _global_sources() -> list[Any]:
    """The objects whose methods are the functions of `random` and `numpy.random`."""
    numpy = sys.modules.get("numpy")
    return [vars(random)["_inst"], *([numpy.random.mtrand._rand] if numpy else [])]


def _seed(source: Any, number: int) -> None:  # noqa: ANN401
    if isinstance(source, random.Random):
        source.seed(number)
    elif hasattr(source, "bit_generator"):
        source.bit_generator.state = type(source.bit_generator)(number).state
    else:
        source.seed(number % 2**32)
