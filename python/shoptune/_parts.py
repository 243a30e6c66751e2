"""Everything that a function's costs depend on, as named parts, so that a message can say which one has changed."""

import importlib.machinery
import os
import sys
import types
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _code, _files
from ._content import Content, Trait, is_method, without_caches

# A small dict, an object or a helper is split into its members, so that a counter in it does not mask a setting.
MOST_MEMBERS = 32
LEVELS_SPLIT = 2
# Code that mentions one of these may use any attribute of an object.
_REFLECTION = frozenset({"getattr", "vars", "__dict__", "asdict", "astuple"})

Bearing = Literal["decisive", "mendable", "doubtful", "harmless"]
"""What a change does to the runs, as the engine's `Bearing` explains."""


@dataclass
class Part:
    digest: str | None
    """`None` if it cannot be read."""
    bearing: Bearing = "decisive"
    of: object = "target"
    """Which runs depend on it."""


@dataclass
class _Split:
    """The parts that a dict or an object was split into, by key or attribute."""

    is_object: bool
    members: dict[str, list[Part]] = field(default_factory=dict)


class Parts:
    """Follows a function to its values, its helpers and theirs."""

    def __init__(self, content: Content, authorship: _code.Authorship) -> None:
        self.by_name: dict[str, Part] = {}
        self._content = content
        self._authorship = authorship
        self._mentions: set[str] = set()
        self._followed: set[tuple[int, str]] = set()
        self._splits: list[_Split] = []

    def add(self, name: str, part: Part) -> Part:
        unique, count = name, 1
        while unique in self.by_name:
            count += 1
            unique = f"{name} ({count})"
        self.by_name[unique] = part
        return part

    def add_hidden(self, name: str) -> None:
        self.add(f"something in {name}", Part(None, "doubtful"))

    def add_value(self, path: str, value: object, levels: int = LEVELS_SPLIT) -> list[Part]:
        """`path` is as the user's code would write it."""
        name = path if path.startswith("the ") else f"`{path}`"
        if levels > 0 and (split := self._split(path, value)):
            shell, members, record = split
            parts = [self.add(name, Part(shell))]
            for key, (member_path, member) in members.items():
                record.members[key] = self.add_value(member_path, member, levels - 1)
                parts += record.members[key]
            return parts
        digest = self._content.digest(value)
        if Trait.HIDDEN in digest.traits:
            self.add_hidden(name)
        # A generator may have been seeded by the system, and a folder's place changes when a project moves.
        is_place = isinstance(value, str | os.PathLike) and os.path.isabs(value) and os.path.isdir(value)
        bearing: Bearing = "doubtful" if Trait.RANDOM in digest.traits else "mendable" if is_place else "decisive"
        return [self.add(name, Part(digest.text, bearing))]

    def _split(self, path: str, value: Any) -> tuple[str, dict[str, tuple[str, object]], _Split] | None:  # noqa: ANN401
        """The digest of what is left of the value, and its members with their paths."""
        if isinstance(value, types.FunctionType) and self._authorship.owns_function(value):
            members = {key: (f"{path}.{key}", it) for key, it in _code.captured(value).items()}
            return self._content.of_code(value), members, _Split(is_object=False)
        if type(value) is dict and len(value) <= MOST_MEMBERS and all(type(key) is str for key in list(value)):
            members = {key: (f"{path}[{key!a}]", it) for key, it in list(value.items())}
            shell, record = self._content.digest(ascii(sorted(members))).text, _Split(is_object=False)
        elif self._is_record(value):
            members = {key: (f"{path}.{key}", it) for key, it in without_caches(value, vars(value).copy()).items()}
            shell, record = self._content.digest(type(value)).text, _Split(is_object=True)
        else:
            return None
        self._splits.append(record)
        return shell, members, record

    def _is_record(self, value: object) -> bool:
        """Whether its attributes are all that it holds."""
        kind = type(value)
        if (kind.__module__, kind.__name__) in (("types", "SimpleNamespace"), ("argparse", "Namespace")):
            return True
        own_classes = [base for base in kind.__mro__[:-1] if base.__name__ not in ("Generic", "ABC")]
        is_plain = all(
            self._authorship.owns_module(it.__module__) and "__slots__" not in vars(it) for it in own_classes
        )
        return bool(own_classes) and is_plain

    def follow_references(self) -> None:
        """Adds what the code met so far refers to, and so on, until nothing is new."""
        known = -1
        while known < len(self._followed):
            known = len(self._followed)
            while self._content.functions:
                self._follow_function(self._content.functions.pop(0))
            for owner in list(self._content.namespaces.values()):
                self._follow_namespace(owner)
        for split in self._splits:
            self._spare_unmentioned(split)

    def _is_new(self, owner: object, name: str) -> bool:
        is_new = (id(owner), name) not in self._followed
        self._followed.add((id(owner), name))
        return is_new

    def _follow_function(self, function: types.FunctionType) -> None:
        reading, scope = _code.read(function.__code__), function.__globals__
        self._mentions |= reading.mentions
        names = reading.global_names
        if names & {"globals", "eval", "exec"} and self._is_new(None, "eval"):
            self.add("what `globals`, `eval` or `exec` reach", Part(None, "doubtful"))
        for name in sorted(names & scope.keys() - {"__name__", "__file__"}):
            if self._is_new(scope, name):
                self._add_variable(scope.get("__name__", ""), name, scope[name])
        for module in sorted(reading.imports):
            self._follow_import(module.partition(".")[0])
        reads_environment = reading.mentions & {"environ", "getenv"}
        for text in sorted(reading.texts):
            if _files.names_file(text) and self._is_new(_files, text):
                self.add(f"the file {text!a}", Part(_files.file_digest(text), "mendable"))
            if reads_environment and text.isidentifier() and self._is_new(os, text):
                setting = self._content.digest(ascii(os.environ.get(text))).text
                self.add(f"the environment variable {text}", Part(setting, "mendable"))

    def _add_variable(self, module: str, name: str, value: object) -> None:
        if isinstance(value, types.ModuleType) and value.__name__ == name:
            self._content.digest(value)  # It says nothing itself, but its attributes must be followed.
        else:
            self.add_value(self._authorship.qualified(module, name), value)

    def _follow_import(self, package: str) -> None:
        """What a function imports when it runs may not be loaded yet, so it is known by its source."""
        if not package or package in sys.stdlib_module_names or not self._is_new(sys, package):
            return
        spec = importlib.machinery.PathFinder.find_spec(package)
        places = spec and (list(spec.submodule_search_locations or []) or [spec.origin or ""])
        for place in places or []:
            if self._authorship.owns_file(package, place + os.sep):
                self.add(f"the source of `{package}`", Part(_files.folder_digest(place, ".py"), "mendable"))

    def _follow_namespace(self, owner: type | types.ModuleType) -> None:
        """Its attributes that some code mentions, and the methods that may be called without a mention."""
        is_class = isinstance(owner, type)
        ancestors = owner.__mro__[1:-1] if isinstance(owner, type) else ()
        has_library_base = any(not self._authorship.owns_module(base.__module__) for base in ancestors)
        for name, member in list(vars(owner).items()):
            is_special = name.startswith("__")
            is_called_unseen = (is_special and is_class) or has_library_base or "getattr" in self._mentions
            is_used = (name in self._mentions and not is_special) or (is_method(name, member) and is_called_unseen)
            if not is_used:
                continue
            if isinstance(owner, type):
                if self._is_new(owner, name):
                    self.add_value(self._authorship.qualified(owner.__module__, f"{owner.__qualname__}.{name}"), member)
            elif self._is_new(vars(owner), name):
                self._add_variable(owner.__name__, name, member)

    def _spare_unmentioned(self, split: _Split) -> None:
        """Code that picks `options.epochs` by name hardly depends on `options.max_runs`, which it never mentions."""
        if self._mentions.isdisjoint(split.members) or (split.is_object and self._mentions & _REFLECTION):
            return
        for key, parts in split.members.items():
            for part in parts:
                if key not in self._mentions and part.bearing == "decisive":
                    part.bearing = "doubtful" if split.is_object else "mendable"


def for_engine(parts: Mapping[str, Part]) -> list[dict[str, object]]:
    def printable(name: str) -> str:
        return name.encode(errors="backslashreplace").decode()

    return [{"name": printable(name), **vars(part)} for name, part in parts.items()]
