"""A parameter space whose choices may be any Python values."""

from collections.abc import Iterator, Mapping
from typing import Any

from . import _files, _foreign
from ._content import Content
from ._copies import own_copy

EarlierLabels = Mapping[tuple[str, str], list[str]]
"""The labels that an earlier study gave its choices, by parameter and digest."""


class Space:
    """The engine knows numbers, text and booleans. Any other choice, such as `None` or a tuple, goes by a label."""

    def __init__(self, parameters: Mapping[str, Any], content: Content, earlier: EarlierLabels) -> None:
        self.forbidden: list[str] = []
        """The combinations that a ConfigSpace space brings with it."""
        if _foreign.is_config_space(parameters):
            parameters, self.forbidden = _foreign.from_config_space(parameters)
        if not isinstance(parameters, Mapping):
            raise TypeError(
                f"parameters: a {type(parameters).__name__} is not a space\n"
                '  help: give a dict, such as {"rate": {"min": 0.0, "max": 1.0}, "move": ["swap", "insert"]}'
            )
        self._content, self._earlier = content, earlier
        self._labelled: dict[str, dict[str, object]] = {}
        self._texts: dict[str, list[str]] = {}
        self._twinned: dict[str, set[int]] = {}
        self.declaration = {
            name: self._declare(name, _foreign.declared(name, entry)) for name, entry in parameters.items()
        }

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process only turns labels into choices."""
        return {"_labelled": self._labelled, "_texts": self._texts}

    def _declare(self, name: str, entry: object) -> object:
        if isinstance(entry, tuple):
            raise TypeError(
                f"parameters.{name}: a tuple could be a range or a list of choices\n"
                '  help: write {"min": ..., "max": ...} for a range, or a list for choices'
            )
        if isinstance(entry, Mapping):
            declared = dict(entry)
            if _is_list(declared.get("values")):
                declared["values"] = self._label_all(name, list(declared["values"]))
                if "default" in declared:
                    declared["default"] = self._label(name, declared["default"])
            return declared
        if _is_list(entry):
            return self._label_all(name, list(entry))  # type: ignore[call-overload]
        return self._label_all(name, [entry])[0]

    def _label_all(self, name: str, choices: list[Any]) -> list[object]:
        self._texts[name] = [plain for choice in choices if type(plain := _plain(choice)) is str]
        # The engine takes 1 and 1.0 for one value. Some libraries do not, so the float then goes by a label.
        self._twinned[name] = {plain for choice in choices if type(plain := _plain(choice)) is int}
        # A choice keeps the label that its runs have, wherever it stands in the list. So these are given out first.
        for choice in choices:
            is_named = str(getattr(choice, "__name__", "")).isidentifier()
            if _plain(choice) is None and not is_named and self._known_label(name, choice) is None:
                labels = self._earlier.get((name, self._content.digest(choice).text), [])
                if free := [label for label in labels if not self._is_taken(name, label)]:
                    self._labelled.setdefault(name, {})[free[0]] = choice
        return [self._label(name, choice) for choice in choices]

    def _label(self, name: str, value: Any) -> object:  # noqa: ANN401
        plain = _plain(value)
        if plain is not None and not (type(plain) is float and plain in self._twinned.get(name, ())):
            return plain
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if (known := self._known_label(name, value)) is not None:
            return known
        labelled = self._labelled.setdefault(name, {})
        label, number = str(getattr(value, "__name__", value)), len(labelled)
        # An address would differ when the study is resumed.
        while self._is_taken(name, label) or " at 0x" in label:
            number += 1
            label = f"{type(value).__name__} {number}"
        labelled[label] = value
        return label

    def _known_label(self, name: str, value: object) -> str | None:
        for label, known in self._labelled.get(name, {}).items():
            # Long arrays and many objects look alike and are not.
            looks_alike = known is not value and type(known) is type(value) and repr(known) == repr(value)
            if known is value or (looks_alike and self._content.digest(known) == self._content.digest(value)):
                return label
        return None

    def _is_taken(self, name: str, label: str) -> bool:
        return label in self._labelled.get(name, {}) or label in self._texts.get(name, [])

    def choices(self) -> Iterator[tuple[str, str, object]]:
        """Each choice whose label does not show its content, after its parameter and its label."""
        for name, labelled in self._labelled.items():
            yield from ((name, label, choice) for label, choice in labelled.items())
        for name, texts in self._texts.items():
            yield from ((name, text, text) for text in texts if _files.names_file(text))

    def labels(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """A configuration of the user's, as the engine names it."""
        return {name: self._label(name, value) for name, value in config.items()}

    def values(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """A configuration of the engine's, with the user's own values. Lists and the like are copies."""
        return {name: own_copy(self._labelled.get(name, {}).get(value, value)) for name, value in config.items()}


def _plain(value: Any) -> object:  # noqa: ANN401
    """The value as the engine knows it, or `None` if it needs a label."""
    if getattr(value, "ndim", None) == 0:  # One of NumPy's numbers
        value = value.item()
    is_plain_number = type(value) in (int, float) and abs(value) < 2**63
    return value if is_plain_number or type(value) in (str, bool) else None


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
