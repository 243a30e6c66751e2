"""Tells the engine what a study's runs depend on, and keeps track of what the runs themselves change.

A call counter or a cache differs when a study is resumed, though its runs still hold. So whatever is seen to change
while the study runs is noted in its folder, and a later change there does not rule runs out.
"""

import contextlib
import dataclasses
import json
import logging
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _native, _parts
from ._content import Trait
from ._former import former_digest
from ._space import Space
from ._survey import Survey

# A line of JSON per note. Worker processes append to it too.
NOTES = "changed-by-runs.jsonl"
# A longer text is no use as an instance's name in a table.
LONGEST_NAME = 60


class Earlier:
    """What is known of the study that is resumed or started from."""

    def __init__(self, *folders: object) -> None:
        """The first of the folders that holds a study counts."""
        self.has_former_digests = False
        self.labels: dict[tuple[str, str], list[str]] = defaultdict(list)
        """Those of its choices, by parameter and digest."""
        self.states: dict[str, set[str | None]] = defaultdict(set)
        """The digests that a part has had, if the runs change it."""
        self.originals: dict[str, str] = {}
        """An instance's digest before the runs, by the one that they left it with."""
        for folder in folders:
            if isinstance(folder, str | os.PathLike) and (stored := _native.stored_parts(Path(folder))):
                self._read_parts(json.loads(stored))
                self._read_notes(Path(folder, NOTES))
                break

    def _read_parts(self, parts: list[dict[str, Any]] | None) -> None:
        self.has_former_digests = parts is None
        for part in parts or []:
            if isinstance(part["of"], dict) and (choice := part["of"].get("choice")):
                self.labels[choice["parameter"], part["digest"]].append(choice["label"])

    def _read_notes(self, file: Path) -> None:
        for line in file.read_bytes().splitlines() if file.is_file() else []:
            with contextlib.suppress(ValueError, KeyError, TypeError):  # A kill may have cut the line short.
                note = json.loads(line)
                self.originals |= note["instances"]
                for name, digests in note["parts"].items():
                    self.states[name].update(digests)


class Identity:
    def __init__(self, function: object, sets: Mapping[str, list[Any]], space: Space, earlier: Earlier) -> None:
        self._function, self._sets, self._space, self._earlier = function, sets, space, earlier
        self._instances = {place(key, at): it for key, listed in sets.items() for at, it in enumerate(listed)}
        self.at_start = Survey(function, self._instances, space)
        # A former digest leaves closures out, so it shows whether only those have changed.
        self._former = {
            where: former_digest(instance)
            for where, instance in self._instances.items()
            if earlier.has_former_digests or Trait.CAPTURES in self.at_start.instances[where].traits
        }
        self._reported: set[str] = set()

    def for_engine(self) -> dict[str, object]:
        parts = dict(self.at_start.parts)
        for name in parts.keys() & self._earlier.states.keys():
            is_as_left = parts[name].digest in self._earlier.states[name]
            parts[name] = dataclasses.replace(parts[name], bearing="harmless" if is_as_left else "doubtful")
        name, code = getattr(self._function, "__name__", ""), getattr(self._function, "__code__", None)
        return {
            "name": name if name.isidentifier() else "study",
            "code": {
                "digest": self.at_start.code,
                "former_digest": None if self._function is None else former_digest(code),
                "parts": _parts.for_engine(parts),
            },
        } | {key: [self._described(place(key, at)) for at in range(len(it))] for key, it in self._sets.items()}

    def _described(self, where: str) -> dict[str, object]:
        instance, digest = self._instances[where], self.at_start.instances[where]
        name = str(instance) if isinstance(instance, str | int | float | os.PathLike) else ""
        is_readable = 0 < len(name) <= LONGEST_NAME and name.isprintable()
        described: dict[str, object] = {"name": name if is_readable else where, "digest": self._original(where)}
        if self._earlier.has_former_digests:
            former = self._former[where]
            is_whole = former is not None and not digest.traits & (Trait.CAPTURES | Trait.NAMES_FILE)
            described["former"] = {"digest": former or where, "is_whole": is_whole}
        return described

    def _original(self, where: str) -> str:
        digest = self.at_start.instances[where].text
        return self._earlier.originals.get(digest, digest)

    def note_changes(self, folder: Path | None) -> None:
        """Call it only when nothing but the study's runs can have changed anything."""
        now = Survey(self._function, self._instances, self._space, self.at_start.generators)
        parts, instances = {}, {}
        for name in self.at_start.parts.keys() | now.parts.keys():
            before, after = (it.parts[name].digest if name in it.parts else None for it in (self.at_start, now))
            if before != after:
                parts[name] = [before, after]
                if name.startswith("the choice "):
                    self.report_shared(name)
        for where, digest in now.instances.items():
            if digest.text == self.at_start.instances[where].text:
                continue
            if where in self._former and self._former[where] == former_digest(self._instances[where]):
                instances[digest.text] = self._original(where)
            else:
                self.report_shared(f"the instance {where}")
        if folder and (parts or instances):
            # Without the note, a resume is refused and says why. That is better than failing this study.
            with contextlib.suppress(OSError), open(folder / NOTES, "ab", buffering=0) as notes:
                notes.write(json.dumps({"parts": parts, "instances": instances}).encode() + b"\n")

    def report_shared(self, name: str, consequence: str = "and later runs got it as it was left") -> None:
        if name not in self._reported:
            self._reported.add(name)
            message = "%s was changed while the study ran, %s; let the function work on a copy of it"
            logging.getLogger("shoptune").warning(message, name, consequence)


def place(phase: str, position: int) -> str:
    return f"{phase}[{position}]"
