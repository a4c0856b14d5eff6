"""Solvers for a slow function. Each has so many rounds, of one point for each worker."""

import sys
import types
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from peers import Counted, Spent
from scipy import optimize

import memopt

Solver = Callable[[Counted, int, int], object]  # Of the function, the workers and a seed.


def in_unit_box(f: Counted) -> Callable[[np.ndarray], float]:
    lower, upper = f.bounds.T
    return lambda u: min(f(lower + np.clip(u, 0, 1) * (upper - lower)), 1e30)


def ours(*overrides: str, algo: str | None = None) -> Solver:
    def solve(f: Counted, workers: int, seed: int) -> None:
        options = {"algo": algo, "overrides": overrides, "batch_size": workers}
        memopt.minimize(f, f.bounds, max_evals=f.left, seed=seed, **options)

    return solve


def dycors(f: Counted, workers: int, seed: int) -> None:
    sys.modules.setdefault("imp", types.ModuleType("imp"))  # pyDOE2 imports it, and never uses it.
    from poap.controller import SerialController
    from pySOT import experimental_design, optimization_problems, strategy, surrogate

    np.random.seed(seed)
    problem, dim = optimization_problems.OptimizationProblem(), len(f.bounds)
    problem.dim, problem.lb, problem.ub = dim, np.zeros(dim), np.ones(dim)
    problem.int_var, problem.cont_var = np.array([], int), np.arange(dim)
    # The usual 2(D + 1) points, in whole rounds. It asks for a round more than its tail's terms.
    size = workers * -(-max(2 * (dim + 1), workers + dim) // workers)
    controller = SerialController(in_unit_box(f))
    controller.strategy = strategy.DYCORSStrategy(
        max_evals=f.left,
        opt_prob=problem,
        exp_design=experimental_design.SymmetricLatinHypercube(dim, size),
        surrogate=surrogate.RBFInterpolant(
            dim, problem.lb, problem.ub, output_transformation=surrogate.median_capping
        ),
        asynchronous=False,
        batch_size=workers,
    )
    controller.run()


def tpe(f: Counted, workers: int, seed: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=workers > 1)
    study, fun = optuna.create_study(sampler=sampler), in_unit_box(f)
    space = {f"x{i}": optuna.distributions.FloatDistribution(0, 1) for i in range(len(f.bounds))}
    while True:
        for trial in [study.ask(space) for _ in range(workers)]:
            study.tell(trial, fun(np.array([trial.params[name] for name in space])))


def cma(f: Counted, workers: int, seed: int) -> None:
    """Its population fills the workers."""
    import cma

    options = {"bounds": [0, 1], "verbose": -9, "verb_log": 0, "seed": seed + 1}
    options |= {"popsize": workers} if workers > 1 else {}
    search, fun = cma.CMAEvolutionStrategy([0.5] * len(f.bounds), 0.2, options), in_unit_box(f)
    while not search.stop():
        points = search.ask()
        search.tell(points, [fun(u) for u in points])


def cobyqa(f: Counted, workers: int, seed: int) -> None:
    """From the centre, and if it ends early, from random points."""
    dim, rng = len(f.bounds), np.random.default_rng(seed)
    start, options = np.full(dim, 0.5), {"initial_tr_radius": 0.2, "final_tr_radius": 1e-8}
    while True:
        fun, box = in_unit_box(f), [(0, 1)] * dim
        optimize.minimize(fun, start, method="COBYQA", bounds=box, options=options)
        start = rng.random(dim)


PEERS: dict[str, Solver] = {"dycors": dycors, "tpe": tpe, "cma": cma, "cobyqa": cobyqa}


def best_of(solver: Solver, f: Counted, workers: int, seed: int) -> float:
    with suppress(Spent):
        while not f.is_spent():
            solver(f, workers, seed)
            seed += 1000
    return f.best
