"""A parameter space whose choices may be any Python values."""

from collections.abc import Mapping
from typing import Any


class Space:
    """The engine knows numbers, text and booleans. Any other choice, such as `None` or a tuple, goes by a label."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        if not isinstance(parameters, Mapping):
            raise TypeError(
                f"parameters: a {type(parameters).__name__} is not a space\n"
                '  help: give a dict, such as {"rate": {"min": 0.0, "max": 1.0}, "move": ["swap", "insert"]}'
            )
        self._labelled: dict[str, dict[str, object]] = {}
        self.declaration = {name: self._declare(name, entry) for name, entry in parameters.items()}

    def _declare(self, name: str, entry: object) -> object:
        if isinstance(entry, tuple):
            raise TypeError(
                f"parameters.{name}: a tuple could be a range or a list of choices\n"
                '  help: write {"min": ..., "max": ...} for a range, or a list for choices'
            )
        if isinstance(entry, Mapping):
            declared = dict(entry)
            if _is_list(declared.get("values")):
                declared["values"] = [self._label(name, value) for value in declared["values"]]
                if "default" in declared:
                    declared["default"] = self._label(name, declared["default"])
            return declared
        if _is_list(entry):
            return [self._label(name, value) for value in entry]  # type: ignore[attr-defined]
        return self._label(name, entry)

    def _label(self, name: str, value: Any) -> object:  # noqa: ANN401
        if getattr(value, "ndim", None) == 0:  # One of NumPy's numbers
            value = value.item()
        is_plain_number = type(value) in (int, float) and abs(value) < 2**63
        if is_plain_number or type(value) in (str, bool):
            return value
        labelled = self._labelled.setdefault(name, {})
        for label, known in labelled.items():
            if known is value or (type(known) is type(value) and repr(known) == repr(value)):
                return label
        label = str(getattr(value, "__name__", value))
        # An address would differ when the study is resumed.
        if label in labelled or " at 0x" in label:
            label = f"{type(value).__name__} {len(labelled) + 1}"
        labelled[label] = value
        return label

    def labels(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """A configuration of the user's, as the engine names it."""
        return {name: self._label(name, value) for name, value in config.items()}

    def values(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """A configuration of the engine's, with the user's own values."""
        return {name: self._labelled.get(name, {}).get(value, value) for name, value in config.items()}


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
