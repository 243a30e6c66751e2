"""Real libraries and programs as targets, on problems so small that a run takes some milliseconds.

Defaults are the libraries' own. A solver's count of its effort stands for its time, so that every run repeats.
"""

import functools
import statistics
import warnings
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
import program_runs
from programs import Parameter, choice, off, on, real, when, whole
from small_target import Config, Fidelity, Target, default_of

Cost = Callable[[Config, int, int], float]
TRAINING_INSTANCES = 30
# A solver's run is stopped at this many times the default's mean effort, and then costs twice that.
CUTOFF = 5


def saving(parameters: list[Parameter], cost: Cost, pairs: list[tuple[int, int]]) -> Callable[[Config], float]:
    """The percentage of the default's mean cost on the pairs of instance and seed that a configuration saves."""

    @functools.cache
    def mean_cost(items: tuple[tuple[str, Any], ...]) -> float:
        return statistics.mean(cost(dict(items), *pair) for pair in pairs)

    return lambda config: (
        100 * (1 - mean_cost(tuple(config.items())) / mean_cost(tuple(default_of(parameters).items())))
    )


def unseen(count: int) -> list[tuple[int, int]]:
    return [(instance, instance) for instance in range(TRAINING_INSTANCES, TRAINING_INSTANCES + count)]


def lightgbm() -> Target:
    """The squared error on held-out rows of Friedman's first regression problem."""
    import lightgbm as library
    from sklearn.datasets import make_friedman1

    x, y = make_friedman1(700, n_features=7, noise=0.7, random_state=1)
    rounds = Fidelity("rounds", 7, 63)
    parameters = [
        real("learning_rate", 0.01, 0.1, 1, log=True),
        whole("num_leaves", 2, 31, 64, log=True),
        whole("min_data_in_leaf", 3, 20, 100, log=True),
        real("feature_fraction", 0.3, 1, 1),
        real("bagging_fraction", 0.3, 1, 1),
        real("lambda_l1", 0.001, 0.001, 30, log=True),
        real("lambda_l2", 0.001, 0.001, 100, log=True),
        real("path_smooth", 0.01, 0.01, 100, log=True),
        whole("max_bin", 8, 255, 255, log=True),
        choice("extra_trees", "false true"),
    ]

    def cost(config: Config, _instance: int, _seed: int) -> float:
        options = {"verbose": -1, "num_threads": 1, "bagging_freq": 1, "force_col_wise": True, **config}
        count = options.pop(rounds.name, rounds.high)
        model = library.train(options, library.Dataset(x[:300], y[:300]), count, keep_training_booster=True)
        return float(np.mean((model.predict(x[300:], num_threads=1) - y[300:]) ** 2))

    return Target(parameters, cost, saving(parameters, cost, [(0, 0)]), deterministic=True, fidelity=rounds)


def xgboost() -> Target:
    """The log loss on held-out rows. An instance is a generated problem of classification."""
    import xgboost as library
    from sklearn.datasets import make_classification

    @functools.cache
    def problem(instance: int) -> tuple[Any, Any, Any]:
        x, y = make_classification(700, 8, n_informative=4 + instance % 3, flip_y=0.04, random_state=instance)
        return library.DMatrix(x[:250], y[:250], nthread=1), library.DMatrix(x[250:], nthread=1), y[250:]

    rounds = Fidelity("rounds", 5, 45)
    parameters = [
        real("eta", 0.01, 0.3, 1, log=True),
        whole("max_depth", 1, 6, 10),
        real("min_child_weight", 0.05, 1, 30, log=True),
        real("subsample", 0.3, 1, 1),
        real("colsample_bytree", 0.3, 1, 1),
        real("colsample_bynode", 0.2, 1, 1),
        real("lambda", 0.01, 1, 100, log=True),
        real("alpha", 0.001, 0.001, 10, log=True),
        real("gamma", 0.001, 0.001, 10, log=True),
    ]

    def cost(config: Config, instance: int, seed: int) -> float:
        training, held_out, labels = problem(instance)
        options = {"objective": "binary:logistic", "nthread": 1, "max_bin": 32, "seed": seed, **config}
        count = options.pop(rounds.name, rounds.high)
        chances = library.train(options, training, count).predict(held_out)
        return float(-np.mean(np.log(np.clip(np.where(labels == 1, chances, 1 - chances), 1e-7, 1))))

    return Target(parameters, cost, saving(parameters, cost, unseen(30)), TRAINING_INSTANCES, fidelity=rounds)


def svr() -> Target:
    """scikit-learn's support vector regression: the squared error on held-out rows of Friedman's third problem."""
    from sklearn.datasets import make_friedman3
    from sklearn.svm import SVR

    x, y = make_friedman3(500, noise=0.05, random_state=1)
    x, y = (x - x.mean(axis=0)) / x.std(axis=0), y / y.std()
    parameters = [
        choice("kernel", "rbf poly sigmoid"),
        real("C", 0.01, 1, 1000, log=True),
        real("epsilon", 0.001, 0.1, 1, log=True),
        real("gamma", 0.001, 0.25, 10, log=True),
        real("tol", 0.0001, 0.001, 0.5, log=True),
        *when("kernel", "poly", whole("degree", 2, 3, 6)),
        *when("kernel", "poly sigmoid", real("coef0", -1, 0, 3)),
    ]

    def cost(config: Config, _instance: int, _seed: int) -> float:
        with warnings.catch_warnings(action="ignore"):
            model = SVR(max_iter=10_000, **config).fit(x[:200], y[:200])
        return float(np.mean((model.predict(x[200:]) - y[200:]) ** 2))

    return Target(parameters, cost, saving(parameters, cost, [(0, 0)]), deterministic=True)


def mlp() -> Target:
    """scikit-learn's neural network: the log loss on held-out digits. The seed draws its weights and its batches."""
    from sklearn.datasets import load_digits
    from sklearn.neural_network import MLPClassifier

    x, y = load_digits(return_X_y=True)
    order = np.random.default_rng(1).permutation(len(y))
    x, y = (x[order] / 16).astype(np.float32), y[order]
    epochs = Fidelity("max_iter", 2, 18)
    parameters = [
        choice("solver", "adam sgd"),
        choice("activation", "relu tanh logistic"),
        whole("hidden_layer_sizes", 8, 100, 128, log=True),
        whole("batch_size", 64, 200, 256, log=True),
        real("learning_rate_init", 0.0001, 0.001, 1, log=True),
        real("alpha", 0.000001, 0.0001, 10, log=True),
        *when("solver", "adam", real("beta_1", 0.3, 0.9, 0.99), real("beta_2", 0.8, 0.999, 0.9999)),
        *when("solver", "sgd", real("momentum", 0.1, 0.9, 0.99)),
    ]

    def cost(config: Config, _instance: int, seed: int) -> float:
        with warnings.catch_warnings(action="ignore"):
            model = MLPClassifier(**{epochs.name: epochs.high, **config}, random_state=seed).fit(x[:256], y[:256])
        chances = model.predict_proba(x[256:900])[np.arange(644), y[256:900]]
        return float(-np.mean(np.log(np.clip(chances, 1e-7, 1))))

    # The default is far from converged, so every tuner saves most of its loss.
    return Target(parameters, cost, saving(parameters, cost, [(0, seed) for seed in range(12)]), fidelity=epochs)


def timed(parameters: list[Parameter], effort: Callable[[Config, int, int, float], float], tests: int) -> Target:
    """`effort` is given a limit as its last argument, and is infinite if the run did not finish."""
    usual = statistics.mean(effort(default_of(parameters), each, each, 1e6) for each in range(TRAINING_INSTANCES))

    def cost(config: Config, instance: int, seed: int) -> float:
        time = effort(config, instance, seed, CUTOFF * usual) / usual
        return max(time, 0.01) if time < CUTOFF else 2 * CUTOFF

    return Target(parameters, cost, saving(parameters, cost, unseen(tests)), TRAINING_INSTANCES, is_time=True)


def cp_sat() -> Target:
    """OR-Tools' constraint solver: its deterministic time to solve a job shop of 6 jobs on 5 machines."""
    from ortools.sat.python import cp_model

    @functools.cache
    def job_shop(instance: int) -> Any:  # noqa: ANN401
        random, model = Random(instance), cp_model.CpModel()
        makespan, on_machine = model.new_int_var(0, 1500, ""), [list[Any]() for _ in range(5)]
        for _ in range(6):
            ready: Any = 0
            for machine in random.sample(range(5), 5):
                start, time = model.new_int_var(0, 1500, ""), random.randint(1, 50)
                on_machine[machine].append(model.new_fixed_size_interval_var(start, time, ""))
                model.add(start >= ready)
                ready = start + time
            model.add(makespan >= ready)
        for intervals in on_machine:
            model.add_no_overlap(intervals)
        model.minimize(makespan)
        return model

    parameters = [
        choice("search_branching", "AUTOMATIC_SEARCH FIXED_SEARCH PORTFOLIO_SEARCH PSEUDO_COST_SEARCH"),
        choice("linearization_level", "1 0 2"),
        choice("cp_model_probing_level", "2 0 1"),
        choice("symmetry_level", "2 0 1"),
        choice("initial_polarity", "POLARITY_FALSE POLARITY_TRUE POLARITY_RANDOM"),
        *on("cp_model_presolve use_phase_saving use_precedences_in_disjunctive_constraint"),
        *off("use_erwa_heuristic optimize_with_core use_strong_propagation_in_disjunctive"),
        whole("max_size_to_create_precedence_literals_in_disjunctive", 1, 60, 100, log=True),
        whole("restart_period", 5, 50, 1000, log=True),
        real("variable_activity_decay", 0.5, 0.8, 0.99),
        real("random_branches_ratio", 0, 0, 0.2),
    ]

    def effort(config: Config, instance: int, seed: int, limit: float) -> float:
        solver = cp_model.CpSolver()
        options = {"num_workers": 1, "random_seed": seed, "max_deterministic_time": limit, **config}
        assert solver.parameters.merge_text_format(" ".join(f"{name}: {value}" for name, value in options.items()))
        is_solved = solver.solve(job_shop(instance)) == cp_model.OPTIMAL
        return float(solver.deterministic_time) if is_solved else float("inf")

    return timed(parameters, effort, 40)


def highs() -> Target:
    """HiGHS: its simplex iterations on a sparse covering LP of 120 rows and 240 columns."""
    import highspy

    @functools.cache
    def covering(instance: int) -> Any:  # noqa: ANN401
        random, rows, columns, entries = np.random.default_rng(instance), 120, 240, 6
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = rows, columns
        lp.col_cost_ = random.uniform(1, 10, columns)
        lp.col_lower_, lp.col_upper_ = np.zeros(columns), np.full(columns, 30.0)
        lp.a_matrix_.start_ = np.arange(columns + 1) * entries
        lp.a_matrix_.index_ = np.concatenate([random.choice(rows, entries, replace=False) for _ in range(columns)])
        lp.a_matrix_.value_ = np.exp(random.normal(0, 1, columns * entries))
        lp.row_lower_, lp.row_upper_ = random.uniform(1, 5, rows), np.full(rows, highspy.kHighsInf)
        return lp

    parameters = [
        choice("presolve", "on off"),
        choice("simplex_strategy", "1 4"),
        choice("simplex_scale_strategy", "2 0 3 4"),
        choice("simplex_dual_edge_weight_strategy", "-1 0 1 2"),
        choice("simplex_primal_edge_weight_strategy", "-1 0 1 2"),
        choice("simplex_price_strategy", "3 0 1 2"),
        whole("simplex_update_limit", 10, 5000, 5000, log=True),
        whole("allowed_matrix_scale_factor", 1, 20, 30),
        real("dual_simplex_cost_perturbation_multiplier", 0.01, 1, 10_000, log=True),
        real("factor_pivot_threshold", 0.001, 0.1, 0.5, log=True),
    ]

    def effort(config: Config, instance: int, seed: int, limit: float) -> float:
        solver = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "random_seed": seed, "simplex_iteration_limit": int(limit)}
        for name, value in {**options, **config}.items():
            assert solver.setOptionValue(name, value) == highspy.HighsStatus.kOk, name
        solver.passModel(covering(instance))
        solver.run()
        is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(solver.getInfo().simplex_iteration_count) if is_solved else float("inf")

    return timed(parameters, effort, 60)


def program(name: str) -> Target:
    """One of the programs of `real.py`, with its instances, cutoff and score."""
    arena = program_runs.Arena(name)

    def text(config: Config) -> dict[str, str]:
        return {name: str(value) for name, value in config.items()}

    def cost(config: Config, instance: int, seed: int) -> float:
        return program_runs.cost(arena.time(text(config), instance, seed))

    score = functools.cache(lambda items: arena.score(dict(items)))
    instances = len(program_runs.TRAINING)
    return Target(
        arena.program.parameters, cost, lambda config: score(tuple(text(config).items())), instances, is_time=True
    )


LIBRARIES: dict[str, Callable[[], Target]] = {
    "lightgbm": lightgbm,
    "mlp": mlp,
    "cp-sat": cp_sat,
    "cadical": functools.partial(program, "cadical"),
    "svr": svr,
    "xgboost": xgboost,
    "highs": highs,
    "clasp": functools.partial(program, "clasp"),
}
