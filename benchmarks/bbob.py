"""`minimize` beside its peers on BBOB: python benchmarks/bbob.py [INSTANCE ...]

Each gets 10,000·D evaluations, and is started again if it ends sooner. The figure is the share of
COCO's 51 targets, from 100 down to 1e-8 above the optimum, that it reaches.
"""

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import count, product

import ioh
import numpy as np
from scipy.optimize import differential_evolution, dual_annealing
from study import save

import memopt

TARGETS = np.logspace(2, -8, 51)
Objective = Callable[[np.ndarray], float]


class Spent(Exception):
    pass


def ipop(fun: Objective, dim: int, seed: int) -> None:
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-5, 5], "verbose": -9, "verb_log": 0, "seed": seed}
    cma.fmin2(fun, lambda: rng.uniform(-4, 4, dim), 2, options, restarts=9)


SOLVERS: dict[str, Callable[[Objective, int, int], object]] = {
    "minimize": lambda f, d, s: memopt.minimize(f, [(-5, 5)] * d, max_evals=10_000 * d, seed=s),
    "differential_evolution": lambda f, d, s: differential_evolution(
        f, [(-5, 5)] * d, maxiter=10**6, tol=0, seed=s
    ),
    "dual_annealing": lambda f, d, s: dual_annealing(f, [(-5, 5)] * d, maxiter=10**6, seed=s),
    "ipop_cmaes": ipop,
}


def share_of_targets(solver: str, function: int, dim: int, instance: int) -> float:
    problem = ioh.get_problem(function, instance, dim)
    optimum, error, spent = problem.optimum.y, np.inf, 0

    def counted(x: np.ndarray) -> float:
        nonlocal error, spent
        if spent == 10_000 * dim or error <= TARGETS[-1]:
            raise Spent
        spent += 1
        error = min(error, (f := problem(x)) - optimum)
        return f

    with suppress(Spent):
        for seed in count(1000 * instance):
            SOLVERS[solver](counted, dim, seed)
    return float(np.mean(error <= TARGETS))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    instances, rows = list(map(int, sys.argv[1:])) or [1, 2], []
    for dim, solver in product((5, 20), SOLVERS):
        shares = [
            np.mean([share_of_targets(solver, function, dim, i) for i in instances])
            for function in range(1, 25)
        ]
        row = {"solver": solver, "dim": dim, "instances": len(instances)}
        row["mean"] = round(np.mean(shares), 3)
        rows.append(row | {f"f{i}": round(share, 3) for i, share in enumerate(shares, 1)})
        print(*row.values(), flush=True)
    save("bbob", rows)
