"""Tunes SciPy's differential evolution for fitting peaks to spectra: pip install scipy, then run this file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

import shoptune

PEAKS = 4
# Every configuration may price this many fits, however it divides them into generations.
EVALUATIONS = 1500
WAVELENGTHS = np.linspace(0, 1, 100)
# The position, width and height of each peak.
BOUNDS = [(0.0, 1.0), (0.01, 0.15), (0.0, 2.0)] * PEAKS


def curve(peaks: Any) -> Any:  # noqa: ANN401
    position, width, height = peaks.reshape(PEAKS, 3, 1).swapaxes(0, 1)
    return (height * np.exp(-0.5 * ((WAVELENGTHS - position) / width) ** 2)).sum(axis=0)


@dataclass
class Spectrum:
    """An instance: any Python value will do."""

    measured: Any

    @classmethod
    def invent(cls, seed: int) -> "Spectrum":
        random = np.random.default_rng(seed)
        return cls(curve(random.uniform(*np.transpose(BOUNDS))) + random.normal(0, 0.02, WAVELENGTHS.size))

    def error(self, peaks: Any) -> float:  # noqa: ANN401
        return float(np.mean((curve(peaks) - self.measured) ** 2))


def fit(config: dict[str, Any], spectrum: Spectrum, seed: int) -> float:
    generations = EVALUATIONS // (config["popsize"] * len(BOUNDS))
    found = differential_evolution(
        spectrum.error, BOUNDS, maxiter=generations - 1, tol=0, polish=False, seed=seed % 2**32, **config
    )
    return float(found.fun)


# The defaults are SciPy's own.
SPACE = {
    "strategy": {
        "values": ["best1bin", "best1exp", "rand1bin", "currenttobest1bin", "randtobest1bin", "best2bin"],
        "default": "best1bin",
    },
    "popsize": {"type": "integer", "min": 1, "max": 20, "default": 15},
    "mutation": {"values": [(0.5, 1), (0.3, 0.7), 0.4, 0.6, 0.8], "default": (0.5, 1)},
    "recombination": {"min": 0.0, "max": 1.0, "default": 0.7},
    "init": {"values": ["latinhypercube", "halton", "random"], "default": "latinhypercube"},
}

if __name__ == "__main__":
    spectra = [Spectrum.invent(seed) for seed in range(60)]
    result = shoptune.tune(fit, SPACE, train=spectra[:30], test=spectra[30:], max_runs=400, n_jobs=-1)
    print("best:", result.best)
    print("verdict:", result.verdict)
    print("report:", result.folder / "report.html")
