"""Tune a Python function on training instances, or schedule a shop.

`tune` calls your function, `Study` lets you make the runs yourself, `load` reads a stored study, and `solve`
schedules an instance. `cmcs.design` makes a search of your own components.
Warnings and progress go to the logger "shoptune".
"""

from . import cmcs
from ._answers import bottleneck, promise, what_if, why
from ._native import VERSION as __version__
from ._result import Prediction, Result, load
from ._solve import solve
from ._study import Run, Study
from ._tune import tune

__all__ = [
    "Prediction",
    "Result",
    "Run",
    "Study",
    "__version__",
    "bottleneck",
    "cmcs",
    "load",
    "promise",
    "solve",
    "tune",
    "what_if",
    "why",
]
