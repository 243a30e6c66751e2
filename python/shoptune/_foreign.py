"""Spaces as other tuners declare them. None of those packages is imported here."""

import json
from collections.abc import Mapping
from typing import Any

from . import _json, _native

# An object of one of these packages stands for a distribution, and is not a value to pass on.
TUNERS = ("optuna.distributions", "ConfigSpace", "scipy.stats", "hyperopt", "skopt", "ray.tune", "nevergrad", "ax")


def is_config_space(parameters: object) -> bool:
    is_json = isinstance(parameters, Mapping) and isinstance(parameters.get("hyperparameters"), list)
    return hasattr(parameters, "to_serialized_dict") or (is_json and "conditions" in parameters)  # type: ignore[operator]


def from_config_space(space: Any) -> tuple[dict[str, Any], list[str]]:  # noqa: ANN401
    """The parameters and the forbidden combinations of a `ConfigurationSpace`, or of its JSON as a dict."""
    serialized = dict(space.to_serialized_dict() if hasattr(space, "to_serialized_dict") else space)
    # A choice may be any value, which JSON cannot hold. So the lists are put back after the conversion.
    entries = [dict(entry) for entry in serialized["hyperparameters"]]
    own_values = {}
    for entry in entries:
        entry.pop("meta", None)
        for key in {"choices", "sequence"} & entry.keys():
            default = [entry.pop(name) for name in ("default_value", "default") if name in entry]
            own_values[entry.get("name")] = {"values": list(entry[key])} | ({"default": default[0]} if default else {})
            entry[key] = list(range(len(entry[key])))
    converted = json.loads(
        _native.from_config_space(_json.encode(serialized | {"hyperparameters": entries}, "parameters"))
    )
    parameters = {name: entry | own_values.get(name, {}) for name, entry in converted["parameters"].items()}
    return parameters, converted["forbidden"]


def declared(name: str, entry: Any) -> object:  # noqa: ANN401
    """The entry of an Optuna distribution, or the entry as it is."""
    modules = [kind.__module__ for kind in type(entry).__mro__]
    if not any(module == tuner or module.startswith(f"{tuner}.") for module in modules for tuner in TUNERS):
        return entry
    if "optuna.distributions" not in modules:
        raise TypeError(
            f"parameters.{name}: a {type(entry).__name__} of {modules[0].partition('.')[0]} is not read\n"
            '  help: write {"min": ..., "max": ...} or a list; or give a whole ConfigurationSpace as `parameters`'
        )
    if hasattr(entry, "choices"):
        return {"type": "categorical", "values": list(entry.choices)}
    is_integer = isinstance(entry.low, int)
    ranged = {"type": "integer" if is_integer else "real", "min": entry.low, "max": entry.high, "log": entry.log}
    return ranged if entry.step is None or entry.log else ranged | {"step": entry.step}
