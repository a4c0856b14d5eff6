"""Mixed variables, against Optuna's TPE: python benchmarks/slow_mixed.py [SOLVER ...]

Each problem is run with 50 and with 200 evaluations, one at a time. TPE is seeded, so a result
that multirun/ already has is not made again.
"""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import ioh
import numpy as np
import optuna
from real_problems import wins
from sklearn import datasets, model_selection, preprocessing, svm, tree
from study import load, update

import memopt
from memopt import Choice, Float, Int

BUDGETS, SEEDS = (50, 200), range(3)
Space = dict[str, Any]
Objective = Callable[[dict[str, Any]], float]


def _error_of(model: type, scale_target: bool, **fixed: object) -> Objective:
    """On a held-out third of the diabetes data."""
    xs, ys = datasets.load_diabetes(return_X_y=True)
    xs, ys = preprocessing.scale(xs), preprocessing.scale(ys) if scale_target else ys
    train, test, known, wanted = model_selection.train_test_split(
        xs, ys, test_size=1 / 3, random_state=0
    )
    return lambda p: np.mean((model(**p, **fixed).fit(train, known).predict(test) - wanted) ** 2)


def _vessel(p: dict[str, Any]) -> float:
    """The cost of a pressure vessel, whose plates come in sixteenths, with a penalty."""
    shell, head, r, length = p["shell"] / 16, p["head"] / 16, p["radius"], p["length"]
    cost = 0.6224 * shell * r * length + 1.7781 * head * r**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * r
    volume = math.pi * r**2 * (length + 4 * r / 3)
    breaches = 0.0193 * r - shell, 0.00954 * r - head, 1 - volume / 1_296_000
    return cost + 1e5 * sum(max(0, breach) for breach in breaches)


def _mixed_bbob(number: int, reals: int, wholes: int, choices: int) -> tuple[Objective, Space]:
    """A category's four options stand for values in a shuffled order."""
    fun, rng = ioh.get_problem(number, 1, reals + wholes + choices), np.random.default_rng(number)
    space: Space = {f"x{i}": Float(-5, 5) for i in range(reals)}
    space |= {f"n{i}": Int(-5, 5) for i in range(wholes)}
    space |= {f"c{i}": Choice(rng.permutation([-3, -1, 1, 3]).tolist()) for i in range(choices)}
    return lambda p: fun([float(p[name]) for name in space]), space


def problems() -> Iterator[tuple[str, Objective, Space]]:
    space: Space = {"C": Float(1e-3, 100, log=True), "gamma": Float(1e-5, 1, log=True)}
    space |= {"epsilon": Float(1e-3, 1, log=True), "degree": Int(1, 4)}
    space |= {"kernel": Choice(["rbf", "poly", "sigmoid"])}
    yield "svr", _error_of(svm.SVR, True, max_iter=2000), space
    space = {"max_depth": Int(1, 12), "min_samples_leaf": Int(1, 60, log=True)}
    space |= {"max_features": Float(0.1, 1), "ccp_alpha": Float(0.01, 500, log=True)}
    space |= {"splitter": Choice(["best", "random"])}
    space |= {"criterion": Choice(["squared_error", "poisson"])}
    yield "tree", _error_of(tree.DecisionTreeRegressor, False, random_state=0), space
    space = {"shell": Int(1, 99), "head": Int(1, 99)}
    yield "vessel", _vessel, space | {"radius": Float(10, 200), "length": Float(10, 200)}
    shapes = {2: (2, 2, 2), 3: (0, 3, 3), 7: (3, 1, 1), 8: (4, 2, 2), 14: (0, 4, 2)}
    for number, shape in (shapes | {17: (2, 1, 3), 21: (2, 2, 1)}).items():
        yield f"f{number}", *_mixed_bbob(number, *shape)


def tpe(fun: Objective, space: Space, budget: int, seed: int) -> float:
    def suggest(trial: optuna.Trial, name: str, kind: Any) -> object:
        if isinstance(kind, Choice):
            return trial.suggest_categorical(name, kind.options)
        method = trial.suggest_int if isinstance(kind, Int) else trial.suggest_float
        return method(name, kind.low, kind.high, log=kind.log)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(lambda t: fun({name: suggest(t, name, space[name]) for name in space}), budget)
    return study.best_value


def minimize(fun: Objective, space: Space, budget: int, seed: int) -> float:
    return memopt.minimize(fun, space, max_evals=budget, seed=seed).fun


def measure(solver: Callable[[Objective, Space, int, int], float]) -> None:
    rows = [row for row in load("slow_mixed") if row["solver"] == "tpe" == solver.__name__]
    known = {(row["problem"], int(row["evaluations"]), int(row["seed"])) for row in rows}
    for name, fun, space in problems():
        for budget in BUDGETS:
            for seed in (seed for seed in SEEDS if (name, budget, seed) not in known):
                row = {"solver": solver.__name__, "problem": name, "evaluations": budget}
                row |= {"seed": seed}
                update("slow_mixed", [row | {"f": solver(fun, space, budget, seed)}], *row)


def show() -> None:
    rows = sorted(load("slow_mixed"), key=lambda row: (row["problem"], row["seed"]))
    for budget in BUDGETS:
        for names in [name for name, _, _ in problems()], ["svr", "tree"]:
            chosen = [r for r in rows if int(r["evaluations"]) == budget and r["problem"] in names]
            ours, theirs = (
                np.array([float(r["f"]) for r in chosen if r["solver"] == name]) for name in SOLVERS
            )
            share = wins(ours, theirs)
            error = math.sqrt(share * (1 - share) / len(ours))
            print(f"{budget} evaluations, {len(names)} problems: {share:.0%} ± {100 * error:.0f}")


SOLVERS = {"minimize": minimize, "tpe": tpe}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or SOLVERS:
        measure(SOLVERS[name])
    if {row["solver"] for row in load("slow_mixed")} == set(SOLVERS):
        show()
