"""A function with its instances and choices as bytes, for a process that does not share this one's memory."""

import importlib.util
import logging
import sys
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ._caller import Caller, Subject
from ._identity import Earlier, Identity
from ._randomness import Generators
from ._space import Space


class _Contents(NamedTuple):
    function: Any
    instances: dict[str, list[Any]]
    space: Space
    folder: Path | None
    digests: dict[str, str | None]
    """Of the values that decide the function's costs, by name, as the study has recorded them."""
    has_numpy: bool


def pack(subject: Subject, *, shares_folder: bool) -> bytes:
    """One pickle, so that what the function and the instances share stays shared. Lambdas travel with their code."""
    folder = subject.folder if shares_folder else None
    digests = _decisive_digests(subject.identity)
    contents = _Contents(subject.function, subject.instances, subject.space, folder, digests, "numpy" in sys.modules)
    try:
        return bytes(cloudpickle.dumps(contents))
    except Exception as error:  # Any class may refuse in its own way.
        raise TypeError(
            f"the function, an instance or a choice cannot be sent to another process: {error}\n"
            '  help: let the function open locks, files and connections itself, or use backend="threads"'
        ) from error


def unpack(parcel: bytes, *, owns_process: bool) -> Caller:
    contents: _Contents = cloudpickle.loads(parcel)
    if contents.has_numpy and importlib.util.find_spec("numpy"):
        importlib.import_module("numpy")  # Its generator is seeded only if it is loaded.
    # The objects here are others than the study's, so its generators and digests would not do.
    identity = Identity(contents.function, contents.instances, contents.space, Earlier())
    for name, digest in _decisive_digests(identity).items():
        if contents.digests.get(name, digest) != digest:
            logging.getLogger("shoptune").warning(
                "%s is not the same in a worker as in the study: a worker imports modules anew, without what was "
                "changed in them since; pass the value by a closure or functools.partial",
                name,
            )
    subject = Subject(contents.function, contents.instances, contents.space, identity, contents.folder)
    return Caller(subject, Generators(identity.at_start.generators), owns_process=owns_process)


def cannot_load(cause: str) -> RuntimeError:
    return RuntimeError(
        f"a worker cannot load the function or its data: {cause}\n"
        "  help: it must be able to import shoptune and the function's modules, in the same version of Python"
    )


def _decisive_digests(identity: Identity) -> dict[str, str | None]:
    parts = identity.at_start.parts.items()
    return {name: part.digest for name, part in parts if part.bearing == "decisive" and part.of == "target"}
