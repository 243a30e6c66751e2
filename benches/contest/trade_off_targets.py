"""Real libraries with two measures that pull against each other. Both are counts or errors, so no clock blurs them."""

import functools
import random
import statistics
import sysconfig
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
        model = library.train({**config, "verbose": -1, "num_threads": 1, "seed": 1}, library.Dataset(rows, targets))
        leaves = sum(tree["num_leaves"] for tree in model.dump_model()["tree_info"])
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
    """The cost of the cover that HiGHS finds for a generated set cover, against its simplex iterations."""
    import highspy

    def measure(config: Config, instance: int) -> tuple[float, float]:
        solver, generator = highspy.Highs(), random.Random(instance)
        solver.silent()
        for name, value in {**config, "threads": 1}.items():
            solver.setOptionValue(name, value)
        chosen = [solver.addBinary(obj=generator.randint(10, 20)) for _ in range(60)]
        for _ in range(80):
            solver.addConstr(solver.qsum(generator.sample(chosen, 5)) >= 1)
        solver.run()
        return solver.getInfo().objective_function_value, 1 + solver.getInfo().simplex_iteration_count

    switches = ["mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost"]
    space = {
        "mip_rel_gap": ranged(1e-4, 0.5, 0.1, log=True),
        "mip_max_nodes": ranged(1, 1000, 1000, log=True),
        "mip_heuristic_effort": ranged(0.0, 1.0, 0.05),
        "mip_pscost_minreliable": ranged(0, 16, 8),
    } | {name: {"values": [True, False], "default": True} for name in switches}
    return Target(space, measure, range(10), range(10, 20), 1.25)


TARGETS = {"zstd": zstd, "lightgbm": lightgbm, "svr": svr, "highs": highs}
