"""Real libraries with two measures that pull against each other. Both are counts or errors, so no clock blurs them."""

import functools
import statistics
import sysconfig
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Config = Mapping[str, Any]


@dataclass
class Target:
    # As `shoptune.Study` takes it.
    space: dict[str, dict[str, Any]]
    # Of a configuration on an instance. Both are positive, and lower is better.
    measure: Callable[[Config, int], tuple[float, float]]
    train: Sequence[int]
    test: Sequence[int]
    # The constraint keeps the second measure's mean within so many times the default's.
    allowance: float

    @property
    def default(self) -> dict[str, Any]:
        return {name: entry["default"] for name, entry in self.space.items()}

    @functools.cached_property
    def limit(self) -> float:
        return self.allowance * self.means(self.default, self.train)[1]

    @functools.cached_property
    def default_on_test(self) -> tuple[float, float]:
        return self.means(self.default, self.test)

    def means(self, config: Config, instances: Sequence[int]) -> tuple[float, float]:
        first, second = zip(*(self.measure(config, instance) for instance in instances), strict=True)
        return statistics.mean(first), statistics.mean(second)


def ranged(low: float, high: float, default: float, *, log: bool = False) -> dict[str, Any]:
    return {
        "type": "integer" if isinstance(low, int) else "real",
        "min": low,
        "max": high,
        "log": log,
        "default": default,
    }


def zstd() -> Target:
    """The compressed size of 128 KiB of Python's own sources, against the compressor's memory."""
    import zstandard

    files = sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))
    text, length = b"".join(file.read_bytes() for file in files), 128 << 10

    def measure(config: Config, instance: int) -> tuple[float, float]:
        parameters = zstandard.ZstdCompressionParameters(**config)
        packed = zstandard.ZstdCompressor(compression_params=parameters).compress(text[instance * length :][:length])
        return len(packed), parameters.estimated_compression_context_size()

    space = {
        "strategy": ranged(1, 8, 2),
        "window_log": ranged(10, 17, 17),
        "hash_log": ranged(6, 18, 14),
        "chain_log": ranged(6, 18, 13),
        "search_log": ranged(1, 6, 1),
        "min_match": ranged(3, 7, 5),
        "target_length": ranged(1, 256, 1, log=True),
    }
    return Target(space, measure, range(0, 20, 2), range(1, 20, 2), 1.25)


@functools.cache
def problem(instance: int) -> tuple[Any, Any, Any, Any]:
    """Rows and targets to learn from, and others to be judged on."""
    from sklearn.datasets import make_friedman1

    rows, targets = make_friedman1(1200, noise=1.0, random_state=instance)
    return rows[:600], targets[:600], rows[600:], targets[600:]


def lightgbm() -> Target:
    """The squared error on a generated problem, against the model's leaves."""
    import lightgbm as library

    def measure(config: Config, instance: int) -> tuple[float, float]:
        rows, targets, new_rows, new_targets = problem(instance)
        options = {**config, "verbose": -1, "num_threads": 1, "seed": 1, "max_bin": 63, "force_col_wise": True}
        model = library.train(options, library.Dataset(rows, targets), keep_training_booster=True)
        # A tree has one leaf more than it has splits.
        leaves = model.num_trees() + int(model.feature_importance("split").sum())
        return float(((model.predict(new_rows) - new_targets) ** 2).mean()), leaves

    space = {
        "num_iterations": ranged(5, 200, 100, log=True),
        "num_leaves": ranged(2, 64, 31, log=True),
        "learning_rate": ranged(0.01, 1.0, 0.1, log=True),
        "min_data_in_leaf": ranged(2, 100, 20, log=True),
        "feature_fraction": ranged(0.3, 1.0, 1.0),
        "extra_trees": {"values": [False, True], "default": False},
    }
    return Target(space, measure, range(10), range(10, 20), 0.25)


def svr() -> Target:
    """The squared error of scikit-learn's support vector regression, against its support vectors."""
    from sklearn.svm import SVR

    def measure(config: Config, instance: int) -> tuple[float, float]:
        rows, targets, new_rows, new_targets = problem(instance)
        model = SVR(**config).fit(rows[:300], targets[:300])
        return float(((model.predict(new_rows) - new_targets) ** 2).mean()), 1 + len(model.support_)

    space = {
        "C": ranged(0.1, 300.0, 1.0, log=True),
        "gamma": ranged(0.01, 5.0, 1.2, log=True),
        "epsilon": ranged(0.01, 8.0, 0.1, log=True),
        "kernel": {"values": ["rbf", "sigmoid"], "default": "rbf"},
    }
    return Target(space, measure, range(10), range(10, 20), 0.3)


def highs() -> Target:
    """HiGHS's simplex iterations on a covering knapsack, against how far its solution is from the optimum."""
    import highspy

    items, rows = 18, 3
    # Added to the gap, in percent, so that the measure is positive.
    floor = 5

    @functools.cache
    def knapsack(instance: int) -> Any:  # noqa: ANN401
        generator, lp = np.random.default_rng(instance), highspy.HighsLp()
        weights = generator.integers(5, 100, (items, rows))
        lp.num_col_, lp.num_row_ = items, rows
        lp.col_cost_ = weights.mean(axis=1) + generator.uniform(0, 30, items)
        lp.col_lower_, lp.col_upper_ = np.zeros(items), np.ones(items)
        lp.integrality_ = [highspy.HighsVarType.kInteger] * items
        lp.a_matrix_.start_ = np.arange(items + 1) * rows
        lp.a_matrix_.index_, lp.a_matrix_.value_ = np.tile(np.arange(rows), items), weights.ravel().astype(float)
        lp.row_lower_, lp.row_upper_ = 0.3 * weights.sum(axis=0), np.full(rows, highspy.kHighsInf)
        return lp

    def solved(config: Config, instance: int) -> Any:  # noqa: ANN401
        solver = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **config}.items():
            assert solver.setOptionValue(name, value) == highspy.HighsStatus.kOk, name
        solver.passModel(knapsack(instance))
        solver.run()
        return solver.getInfo()

    optimum = functools.cache(lambda instance: solved({}, instance).objective_function_value)

    def measure(config: Config, instance: int) -> tuple[float, float]:
        found = solved(config, instance)
        return 1 + found.simplex_iteration_count, floor + 100 * (found.objective_function_value / optimum(instance) - 1)

    heuristics = [f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")]
    space = {
        "mip_rel_gap": ranged(1e-3, 0.5, 1e-3, log=True),
        "mip_max_nodes": ranged(1, 100, 100, log=True),
        "mip_heuristic_effort": ranged(0.0, 1.0, 0.05),
        "mip_pscost_minreliable": ranged(0, 16, 8),
    } | {name: {"values": [True, False], "default": True} for name in [*heuristics, "mip_allow_restart"]}
    return Target(space, measure, range(10), range(10, 20), 1.4)


TARGETS = {"zstd": zstd, "svr": svr, "lightgbm": lightgbm, "highs": highs}
DEVELOPMENT = {"zstd", "svr"}
