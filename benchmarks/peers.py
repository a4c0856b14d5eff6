"""Solvers under one budget. Evaluations are counted here, and one that ends early starts again."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy import optimize

import memopt

Objective = Callable[[np.ndarray], float]


class Spent(Exception):
    pass


class Counted:
    """It keeps the best of the values that the budget allows, until that reaches `enough`."""

    def __init__(
        self, fun: Objective, bounds: np.ndarray, budget: int, enough: float = -math.inf
    ) -> None:
        self.fun, self.bounds, self.left, self.enough = fun, np.array(bounds, float), budget, enough
        self.best = math.inf

    def is_spent(self) -> bool:
        return not self.left or self.best <= self.enough

    def __call__(self, x: np.ndarray) -> float:
        if self.is_spent():
            raise Spent
        return self.quietly(x)

    def quietly(self, x: np.ndarray) -> float:
        """For a compiled peer, which an exception might end."""
        if self.is_spent():
            return 1e300
        self.left -= 1
        f = float(self.fun(x))
        self.best = min(self.best, f)
        return f if math.isfinite(f) else 1e300


Solver = Callable[[Counted, int], object]


def ours(*overrides: str, algo: str | None = None) -> Solver:
    def solve(f: Counted, seed: int) -> None:
        memopt.minimize(f, f.bounds, max_evals=f.left, seed=seed, algo=algo, overrides=overrides)

    return solve


def minion(algo: str) -> Solver:
    def solve(f: Counted, seed: int) -> None:
        import minionpy

        def batch(xs: list[list[float]]) -> list[float]:
            return [f.quietly(x) for x in np.array(xs)]

        bounds = list(map(tuple, f.bounds.tolist()))
        minionpy.Minimizer(
            batch, bounds, algo=algo, maxevals=max(f.left, 1000), seed=seed
        ).optimize()

    return solve


def biteopt(f: Counted, seed: int) -> None:
    from fcmaes import bitecpp

    box, rng = optimize.Bounds(*f.bounds.T), np.random.default_rng(seed)
    bitecpp.minimize(lambda x: f.quietly(np.array(x)), box, max_evaluations=f.left, rg=rng)


def with_cma(name: str) -> Solver:
    def solve(f: Counted, seed: int) -> None:
        import cma

        rng, (lower, upper) = np.random.default_rng(seed), f.bounds.T
        options = {"bounds": [lower, upper], "verbose": -9, "verb_log": 0, "seed": seed + 1}
        rim, sigma = (upper - lower) / 10, (upper - lower).max() / 5
        getattr(cma, name)(
            f, lambda: rng.uniform(lower + rim, upper - rim), sigma, options, restarts=9
        )

    return solve


def slsqp(f: Counted, seed: int) -> None:
    x0, options = (
        np.random.default_rng(seed).uniform(*f.bounds.T),
        {"ftol": 1e-14, "maxiter": 10**6},
    )
    optimize.minimize(f, x0, method="SLSQP", bounds=f.bounds, options=options)


PEERS: dict[str, Solver] = {
    "arrde": minion("ARRDE"),
    "jso": minion("jSO"),
    "biteopt": biteopt,
    "ipop_cmaes": with_cma("fmin2"),
    "lq_cmaes": with_cma("fmin_lq_surr2"),
    "slsqp": slsqp,
}
# Each part of `auto` that can be left out.
WITHOUT = {
    "descents": ["scheme.descent_share=0"],
    "cmaes": ["scheme.strategy_share=0"],
    "evolution": ["scheme.evolution_share=0"],
    "race": ["scheme.race_share=0"],
    "explorer": ["scheme.explorer_share=0"],
    "reward": ["scheme.reward=0"],
    "closing": ["scheme.closing_share=0"],
}
SOLVERS = {
    "minimize": ours(),
    "auto": ours(algo="auto"),
    "surrogate": ours(algo="surrogate"),
    "portfolio": ours(algo="portfolio"),
    "lshade": ours(algo="lshade"),
    **PEERS,
}
# The papers' cures, on its population.
CURES = {
    "regions": "niching=regions",
    "spacing": "diversity=spacing",
    "threshold": "diversity=falling_threshold",
}
SOLVERS["with_model"] = ours("scheme.assisted_below=500")
SOLVERS |= {f"with_{cure}": ours(override, algo="auto") for cure, override in CURES.items()}
SOLVERS |= {f"without_{part}": ours(*overrides, algo="auto") for part, overrides in WITHOUT.items()}


def best_of(solver: Solver, f: Counted, seed: int) -> float:
    with suppress(Spent):
        for attempt in itertools.count():
            if f.is_spent():
                break
            solver(f, 1000 * seed + attempt)
    return f.best
