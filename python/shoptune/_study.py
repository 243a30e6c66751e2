"""A study whose runs the caller makes."""

from __future__ import annotations

import json
import os
import traceback
import weakref
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar

from . import _json, _native
from ._fingerprint import fingerprint
from ._result import Result
from ._space import Space

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Instance = TypeVar("Instance")
Folder = str | os.PathLike[str]

# A longer text is no use as an instance's name in a table.
LONGEST_NAME = 60

_open_studies: weakref.WeakValueDictionary[Path, Study[Any]] = weakref.WeakValueDictionary()


class Options(TypedDict, total=False):
    """Where a study is kept, and the keys of a YAML study that apply to a function."""

    out: Folder | None
    resume: bool
    start_from: Folder | None
    max_runs: int
    max_time: str | float
    seed: int
    strategy: Literal["search", "race", "factorial", "iterated-race"]
    aim: Literal["relative", "mean"]
    asynchronous: bool
    deterministic: bool
    forbidden: Sequence[str]
    initial: Sequence[Mapping[str, Any]]
    target_cost: float
    patience: int
    test_repeats: int
    repeats: int
    design: str
    then: Literal["race"]
    batch: int
    race: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Run(Generic[Instance]):
    """One configuration to try on one instance with one seed."""

    config: dict[str, Any]
    instance: Instance
    seed: int
    phase: Literal["train", "test"]
    _number: int = field(repr=False)
    _position: int = field(repr=False)


class Study(Generic[Instance]):
    """Hands out runs with `ask`, and takes their costs with `tell`. Both may be called from any thread.

    `parameters` and the options are as in a YAML study. Instances may be any values. The study is kept in the folder
    `out`, by default a new one under `runs/`. A study that is there already is resumed.
    """

    folder: Path

    def __init__(
        self,
        parameters: Mapping[str, Any],
        train: Iterable[Instance] | None = None,
        test: Iterable[Instance] | None = None,
        *,
        _function: object = None,
        _workers: int = 1,
        **options: Unpack[Options],
    ) -> None:
        self._space = Space(parameters)
        # Without instances, the seed alone tells one run of a configuration from another.
        self._instances: dict[str, list[Any]] = {
            "train": [None] if train is None else _listed("train", train),
            "test": [] if test is None else _listed("test", test),
        }
        self._unanswered: set[Run[Instance]] = set()
        definition: dict[str, Any] = self._definition(dict(options), _function) | {"workers": _workers}
        # A notebook's cell that is run again finds its earlier study still open.
        if definition["out"] and (earlier := _open_studies.get(Path(definition["out"]).resolve())):
            earlier.close()
        self._session = _native.Session(_json.encode(definition, "an argument"))
        self._close = weakref.finalize(self, _stop, self._session, os.getpid())
        self.folder = self._session.folder
        _open_studies[self.folder.resolve()] = self

    def _definition(self, keys: dict[str, Any], function: object) -> dict[str, Any]:
        own = {"out": keys.pop("out", None), "resume": keys.pop("resume", True), "from": keys.pop("start_from", None)}
        if "asynchronous" in keys:
            keys["async"] = keys.pop("asynchronous")
        if keys.get("initial"):
            if not all(isinstance(config, Mapping) for config in keys["initial"]):
                raise TypeError('initial: it is not a list of configurations\n  help: write [{"rate": 0.1}]')
            keys["initial"] = [{"parameters": self._space.labels(config)} for config in keys["initial"]]
        keys["parameters"] = self._space.declaration
        name = getattr(function, "__name__", "")
        return own | {
            "keys": {key: value for key, value in keys.items() if value is not None},
            "function": {
                "name": name if name.isidentifier() else "study",
                "digest": fingerprint(getattr(function, "__code__", None)) if function else None,
                "train": _described("train", self._instances["train"]),
                "test": _described("test", self._instances["test"]),
            },
        }

    def ask(self, wait: bool = False) -> Run[Instance] | None:
        """The next run, or `None` if the study is over or needs the costs of open runs first.

        With `wait`, it waits for other threads to tell those costs, so `None` means that the study is over.
        """
        text = self._session.ask(wait)
        if text is None:
            return None
        asked = json.loads(text)
        phase, position = asked["phase"], asked["instance"]
        config = self._space.values(asked["config"])
        run = Run(config, self._instances[phase][position], asked["seed"], phase, asked["number"], position)
        self._unanswered.add(run)
        return run

    def tell(self, run: Run[Instance], cost: float | BaseException) -> None:
        """Gives a run's cost; lower is better. An exception or NaN fails the run, and `inf` rules the config out."""
        if isinstance(cost, BaseException):
            self._fail(run, describe_exception(cost))
        else:
            number = as_cost(cost)
            self._session.tell(self._answer(run), number)

    def _fail(self, run: Run[Instance], cause: str) -> None:
        self._session.fail(self._answer(run), cause.encode(errors="backslashreplace").decode())

    def _answer(self, run: Run[Instance]) -> int:
        try:
            self._unanswered.remove(run)
        except (KeyError, TypeError):
            raise ValueError(
                "this is not an open run of this study\n  help: tell each run that `ask` gave, once"
            ) from None
        return run._number

    @property
    def finished(self) -> bool:
        """Whether no run is left to ask for or to tell."""
        return self._session.is_over()

    def result(self) -> Result:
        """The findings. Before the end they are those so far, and the study can go on."""
        return Result(self.folder, json.loads(self._session.summary()), self._space)

    def close(self) -> None:
        """Stops the study and frees its folder. A new study with the same `out` resumes it."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def as_cost(value: Any) -> float:  # noqa: ANN401
    if not isinstance(value, str | bytes):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise TypeError(f"the cost is {value!r:.80}, which is not a number\n  help: give one number; lower is better")


def describe_exception(error: BaseException) -> str:
    return f"it raised {type(error).__name__}\n" + "".join(traceback.format_exception(error)).rstrip()


def _stop(session: _native.Session, owner: int) -> None:
    # A forked process has a copy of the study, but not the thread that runs it.
    if os.getpid() == owner:
        session.stop()


def _listed(key: str, instances: Iterable[Any]) -> list[Any]:
    # Iterating over one of these would give letters, keys or column names.
    is_single = isinstance(instances, str | bytes | Mapping) or hasattr(instances, "columns")
    if is_single or not isinstance(instances, Iterable):
        raise TypeError(
            f"{key}: a {type(instances).__name__} is not a list of instances\n"
            f"  help: write {key}=[first, second, ...]; each may be any value"
        )
    # The order of a set changes from one process to the next.
    return sorted(instances, key=repr) if isinstance(instances, set | frozenset) else list(instances)


def _described(key: str, instances: list[Any]) -> list[dict[str, str]]:
    described = []
    for position, instance in enumerate(instances):
        place = f"{key}[{position}]"
        name = str(instance) if isinstance(instance, str | int | float | os.PathLike) else ""
        is_readable = 0 < len(name) <= LONGEST_NAME and name.isprintable()
        described.append({"name": name if is_readable else place, "digest": fingerprint(instance) or place})
    return described
