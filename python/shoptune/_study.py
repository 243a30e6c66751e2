"""A study whose runs the caller makes."""

from __future__ import annotations

import json
import os
import traceback
import uuid
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar

from . import _files, _json, _native
from ._code import Authorship
from ._content import Content
from ._identity import Earlier, Identity
from ._result import Result, features_of
from ._space import Space
from ._terms import Answer, Course, Measured, Terms, as_measures

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Instance = TypeVar("Instance")
Folder = str | os.PathLike[str]

NOT_OPEN = "this is not an open run of this study\n  help: tell each run that `ask` gave, once"

_open_studies: weakref.WeakValueDictionary[Path, Study[Any]] = weakref.WeakValueDictionary()


class Options(TypedDict, total=False):
    """Where a study is kept, and the keys of a YAML study that apply to a function."""

    out: Folder | None
    resume: bool
    start_from: Folder | None
    target_version: str | int
    fidelity: Mapping[str, Any]
    max_runs: int
    max_time: str | float
    seed: int
    strategy: Literal["search", "race", "factorial", "iterated-race"]
    aim: Literal["relative", "mean", "median", "worst"]
    objective: str | Sequence[str]
    maximize: bool | str | Sequence[str]
    constraints: str | Sequence[str]
    running_time: Mapping[str, Any]
    timeout: str | float
    features: Callable[[Any], Mapping[str, float]] | Folder
    classes: Literal["learn", "folders"] | Mapping[str, str]
    measure_ablation: bool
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
    pool: Sequence[str]
    pool_size: int


@dataclass(frozen=True, eq=False)
class Run(Generic[Instance]):
    """One configuration to try on one instance with one seed."""

    config: dict[str, Any]
    instance: Instance
    seed: int
    phase: Literal["train", "test"]
    id: int
    """It differs between the runs of a study. A copy of the run, as from another process, may be told in its place."""
    _study: str = field(repr=False)
    _course: Course = field(repr=False)
    _position: int = field(repr=False)
    _labels: dict[str, Any] = field(repr=False)

    @property
    def bound(self) -> float | None:
        """Under `running_time`, the time at which to give up, and to tell that time."""
        return self._course.terms.bound

    def should_stop(self, value: float) -> bool:
        """Reports the objective so far, and says whether to give up and tell that value. Call it at equal steps."""
        return self._course.should_stop(value)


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
        out = options.get("out")
        if _function is None and options.get("timeout") is not None:
            raise ValueError("timeout: a `Study` cannot stop the runs that you make\n  help: use `tune`, or remove it")
        self._features = options.get("features")
        earlier = Earlier(out, options.get("start_from"))
        self._space = Space(parameters, Content(Authorship(_function)), earlier.labels)
        # Without instances, the seed alone tells one run of a configuration from another.
        self._instances: dict[str, list[Any]] = {
            "train": [None] if train is None else _listed("train", train),
            "test": [] if test is None else _listed("test", test),
        }
        self._token = uuid.uuid4().hex
        self._unanswered: set[int] = set()
        self._has_unnoted_runs = False
        definition = self._definition(dict(options))
        self._identity = Identity(_function, self._instances, self._space, earlier)
        text = _json.encode(definition | {"function": self._described(), "workers": _workers}, "an argument")
        # A notebook's cell that is run again finds its earlier study still open. One that is refused leaves it so.
        if isinstance(out, str | os.PathLike) and (still_open := _open_studies.get(Path(out).resolve())):
            _native.Session.check(text)
            if definition["resume"]:
                still_open.close()
            elif not still_open._is_closed:
                raise ValueError(f"{out}: the folder holds a study already\n  help: resume it, or choose another `out`")
        self._session = _native.Session(text)
        self._close = weakref.finalize(self, _stop, self._session, os.getpid())
        self.folder = self._session.folder
        _open_studies[self.folder.resolve()] = self

    def _described(self) -> dict[str, Any]:
        """The function and its instances, with their features and files."""
        described: dict[str, Any] = self._identity.for_engine()
        for phase, instances in self._instances.items():
            for instance, entry in zip(instances, described[phase], strict=True):
                entry["features"] = features_of(self._features, instance) if callable(self._features) else {}
                is_file = isinstance(instance, str | os.PathLike) and _files.names_file(os.fsdecode(instance))
                entry["path"] = os.fsdecode(instance) if is_file else None
        return described

    def _definition(self, keys: dict[str, Any]) -> dict[str, Any]:
        own = {"out": keys.pop("out", None), "resume": keys.pop("resume", True), "from": keys.pop("start_from", None)}
        if "asynchronous" in keys:
            keys["async"] = keys.pop("asynchronous")
        if keys.get("target_version") is not None:
            keys["target_version"] = str(keys["target_version"])
        if keys.get("initial"):
            if not all(isinstance(config, Mapping) for config in keys["initial"]):
                raise TypeError('initial: it is not a list of configurations\n  help: write [{"rate": 0.1}]')
            keys["initial"] = [{"parameters": self._space.labels(config)} for config in keys["initial"]]
        if callable(keys.get("features")):
            del keys["features"]
        if self._space.forbidden:
            keys["forbidden"] = [*(keys.get("forbidden") or []), *self._space.forbidden]
        keys["parameters"] = self._space.declaration
        return own | {"keys": {key: value for key, value in keys.items() if value is not None}}

    def ask(self, wait: bool = False) -> Run[Instance] | None:
        """The next run, or `None` if the study is over or needs the costs of open runs first.

        With `wait`, it waits for other threads to tell those costs, so `None` means that the study is over.
        """
        text = self._session.ask(wait)
        if text is None:
            return None
        asked = json.loads(text)
        phase, position = asked["phase"], asked["instance"]
        labels, instance = asked["config"], self._instances[phase][position]
        config, number, course = self._space.values(labels), asked["number"], Course(Terms(**asked["terms"]))
        self._has_unnoted_runs = True
        self._unanswered.add(number)
        return Run(config, instance, asked["seed"], phase, number, self._token, course, position, labels)

    def tell(self, run: Run[Instance], cost: float | Mapping[str, float | None] | BaseException) -> None:
        """Gives a run's cost, or a dict of measures. An exception or NaN fails it, and `inf` rules its config out."""
        if not isinstance(run, Run):
            raise ValueError(NOT_OPEN)
        if isinstance(cost, BaseException):
            self._tell(run, describe_exception(cost))
        else:
            self._tell(run, Measured(as_measures(cost), run._course.values))

    def _tell(self, run: Run[Instance], answer: Answer) -> None:
        if self._is_closed:
            raise ValueError("this study is closed, so the run is not recorded\n  help: resume it with the same `out`")
        try:
            self._unanswered.remove(run.id if run._study == self._token else -1)
        except KeyError:
            raise ValueError(NOT_OPEN) from None
        if isinstance(answer, str):
            self._session.fail(run.id, answer.encode(errors="backslashreplace").decode())
        else:
            self._session.tell(run.id, list(answer.measures.items()), answer.curve)

    @property
    def finished(self) -> bool:
        """Whether no run is left to ask for or to tell."""
        return self._session.is_over()

    def result(self) -> Result:
        """The findings. Before the end they are those so far, and the study can go on."""
        self._note_changes()
        return Result(self.folder, json.loads(self._session.summary()), self._space, self._features)

    def close(self) -> None:
        """Stops the study and frees its folder. A new study with the same `out` resumes it."""
        self._close()

    @property
    def _is_closed(self) -> bool:
        return not self._close.alive

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
        self._note_changes()

    def _note_changes(self) -> None:
        if self._has_unnoted_runs:
            self._has_unnoted_runs = False
            self._identity.note_changes(self.folder)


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
