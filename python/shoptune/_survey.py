"""The digests of a function, its instances and its choices at one moment."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _code, _files
from ._content import Content, Digest, Trait
from ._parts import LEVELS_SPLIT, Part, Parts
from ._randomness import Generator
from ._space import Space


class Survey:
    code: str | None
    """Of the function's own instructions."""
    instances: dict[str, Digest]
    """By place, such as `train[0]`."""
    parts: dict[str, Part]
    generators: list[Generator]
    """The function's own."""

    def __init__(
        self, function: object, instances: Mapping[str, Any], space: Space, generators: Iterable[Generator] = ()
    ) -> None:
        """`generators` are those of an earlier survey. The study seeds them itself, which is no change."""
        plain, bound = _code.taken_apart(function) if function is not None else (None, {})
        authorship = _code.Authorship(function)
        self._content = Content(authorship, plain.__code__ if plain else None)
        self._content.generators = {id(generator.source): generator for generator in generators}
        self._parts = Parts(self._content, authorship)
        self.instances = {place: self._instance(place, instance) for place, instance in instances.items()}
        for parameter, label, choice in space.choices():
            self._choice(parameter, label, choice)
        self._content.is_in_code = True
        self.code = _code.read(plain.__code__).digest if plain else None
        if plain and authorship.owns_function(plain):
            self._content.of_code(plain)
        for name, value in bound.items():
            self._parts.add_value(name, value, LEVELS_SPLIT + (name == "self"))
        self._parts.follow_references()
        self.parts = self._parts.by_name
        self.generators = list(self._content.generators.values())

    def _instance(self, place: str, instance: object) -> Digest:
        digest = self._content.digest(instance)
        if Trait.HIDDEN in digest.traits:
            self._parts.add_hidden(f"the instance {place}")
            # What is hidden may be all that tells it from the others.
            digest = digest._replace(text=f"{digest.text} {place}")
        for folder in _folders_named(instance):
            self._parts.add(f"the folder {folder}", Part(_files.folder_digest(folder), of={"instance": digest.text}))
        return digest

    def _choice(self, parameter: str, label: str, choice: object) -> None:
        name, digest = f"the choice {label} of `{parameter}`", self._content.digest(choice)
        self._parts.add(name, Part(digest.text, of={"choice": {"parameter": parameter, "label": label}}))
        if Trait.HIDDEN in digest.traits:
            self._parts.add_hidden(name)


def _folders_named(instance: object) -> list[str]:
    """By the instance itself, or by a path among its items. A text among them is more likely a mere word."""
    items = instance.values() if isinstance(instance, dict) else instance if isinstance(instance, tuple) else []
    paths = [item for item in items if isinstance(item, os.PathLike) or (isinstance(item, str) and os.sep in item)]
    if isinstance(instance, str | os.PathLike):
        paths.append(instance)
    return [os.fsdecode(path) for path in paths if os.path.isdir(path)]
