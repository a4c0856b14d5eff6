"""`adaptive_moves` beside its peers: python benchmarks/discrete.py BUDGET RUNS

With `pbo RUNS` it runs on bits, and with `speed RUNS` it times its own work.

Each run has a fresh instance, given as a plain Python function. A win is a lower value than the
peer's on that instance, with the same evaluations. docs/discrete.md describes the peers.
"""

import math
import random
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import ioh
import numpy as np
from numba import njit
from study import update

import memopt

SIZES = (30, 80, 200)
MOVES = ("swap", "insertion", "reversal")
GA_BUDGET = 3000  # Above this, pymoo is so slow that it runs on the middle size only.


class Instance(NamedTuple):
    function: Callable[[np.ndarray], float]  # Of an order, or of a subset's members.
    move: str  # The one that suits it.
    members: int = 0


@njit
def makespan(times: np.ndarray, x: np.ndarray) -> float:
    ends = np.zeros(times.shape[1])
    for job in x:
        end = 0.0
        for machine in range(ends.size):
            ends[machine] = end = max(end, ends[machine]) + times[job, machine]
    return ends[-1]


@njit
def pair_sum(flows: np.ndarray, gaps: np.ndarray, x: np.ndarray) -> float:
    total = 0.0
    for i in range(x.size):
        for j in range(i):
            total += flows[i, j] * gaps[x[i], x[j]]
    return total


@njit
def path_sum(weights: np.ndarray, gaps: np.ndarray, x: np.ndarray) -> float:
    total = 0.0
    for i in range(x.size):
        total += weights[i] * gaps[x[i - 1], x[i]]
    return total


@njit
def residual(gram: np.ndarray, products: np.ndarray, x: np.ndarray) -> float:
    """Less the sum of squares of the response."""
    return -products[x] @ np.linalg.solve(gram[x][:, x], products[x])


def instance(kind: str, n: int, rng: np.random.Generator) -> Instance:
    points, table = rng.random((n, 2)), rng.integers(1, 100, (n, n)).astype(float)
    gaps, ones, k = np.linalg.norm(points[:, None] - points, axis=2), np.ones((n, n)), 5 + n // 15
    z = rng.normal(size=(200, n))
    columns = (z + 0.7 * np.roll(z, 1, 1) + 0.5 * np.roll(z, 2, 1))[:, rng.permutation(n)]
    response = columns[:, : 2 * k] @ rng.normal(size=2 * k) + 2 * rng.normal(size=200)
    gram, products = columns.T @ columns, columns.T @ response
    times, waiting = table[:, :15].copy(), np.r_[0.0, np.arange(n - 1, 0, -1)]
    return {
        "flow_shop": Instance(lambda x: makespan(times, x), "insertion"),
        "assignment": Instance(lambda x: pair_sum(table, gaps, x), "swap"),
        "ranking": Instance(lambda x: pair_sum(ones, table, x), "insertion"),
        "tour": Instance(lambda x: path_sum(ones[0], gaps, x), "reversal"),
        "regression": Instance(lambda x: residual(gram, products, x), "exchange", k),
        # No kind like these two was tried while the default was tuned.
        "latency": Instance(lambda x: path_sum(waiting, gaps, x), "reversal"),
        "medians": Instance(lambda x: gaps[x].min(axis=0).sum(), "exchange", k),
    }[kind]


KINDS = "flow_shop", "assignment", "ranking", "tour", "regression", "latency", "medians"


def anneal(problem: Instance, n: int, budget: int, moves: tuple[str, ...], seed: int) -> float:
    """A subset is the first members of an order."""
    rng, k = random.Random(seed), problem.members
    x = np.array(rng.sample(range(n), n))
    best = f = problem.function(x[: k or n])
    scale = 0.0
    for step in range(budget - 1):
        y, move = x.copy(), rng.choice(moves)
        i, j = (rng.randrange(k), rng.randrange(k, n)) if k else rng.sample(range(n), 2)
        if k or move == "swap":
            y[i], y[j] = x[j], x[i]
        elif move == "reversal":
            span = slice(min(i, j), max(i, j) + 1)
            y[span] = x[span][::-1]
        elif i < j:
            y[i:j], y[j] = x[i + 1 : j + 1], x[i]
        else:
            y[j + 1 : i + 1], y[j] = x[j:i], x[i]
        g = problem.function(y[: k or n])
        best = min(best, g)
        if step < 50:
            scale += abs(g - f) / 50
        elif g <= f + 0.2 * scale * 0.01 ** (step / budget) * rng.expovariate(1):
            x, f = y, g
    return best


def genetic(problem: Instance, n: int, budget: int, seed: int) -> float:
    """pymoo's GA, with the operators of its own examples of permutations."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    def function(x: np.ndarray) -> float:
        return problem.function(x[: problem.members or n].astype(np.int64))

    operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    algorithm = GA(pop_size=20, sampling=PermutationRandomSampling(), **operators)
    task = FunctionalProblem(n, function, xl=0, xu=n - 1)
    return float(minimize(task, algorithm, ("n_eval", budget), seed=seed).F[0])


def fast_ea(function: Any, n: int, budget: int, seed: int) -> float:
    """The (1+1) EA with a power law of 1.5 on its rate (Doerr and others, 2017). It maximises."""
    rng, strengths = np.random.default_rng(seed), np.arange(1, n // 2 + 1)
    rates = rng.choice(strengths, 2 * budget, p=strengths**-1.5 / (strengths**-1.5).sum()) / n
    flips, places = rng.binomial(n, rates), random.Random(seed)
    x = rng.integers(2, size=n).tolist()
    f = function(x)
    for count in flips[flips > 0][: budget - 1].tolist():  # A copy is not evaluated.
        y = x.copy()
        for i in places.sample(range(n), count):
            y[i] ^= 1
        if (g := function(y)) >= f:
            x, f = y, g
        if f == function.optimum.y:
            break
    return f


def verdict(ours: float, theirs: float) -> str:
    return "tie" if math.isclose(ours, theirs, rel_tol=1e-9) else "win" if ours < theirs else "loss"


def compare(budget: int, seed: int) -> None:
    rows = []
    for kind, n in product(KINDS, SIZES):
        problem = instance(kind, n, np.random.default_rng([KINDS.index(kind), n, budget, seed]))
        space = memopt.Subset(n, problem.members) if problem.members else memopt.Permutation(n)
        options: Any = {"max_evals": budget, "seed": seed, "algo": "adaptive_moves"}
        ours = memopt.minimize(problem.function, space, **options).fun
        peers = {"plain": anneal(problem, n, budget, MOVES, seed)}
        told = not problem.members and anneal(problem, n, budget, (problem.move,), seed)
        peers["told"] = told or peers["plain"]
        if seed == 0 and (budget <= GA_BUDGET or n == SIZES[1]):
            peers["pymoo"] = genetic(problem, n, budget, seed)
        row = {"budget": budget, "seed": seed, "kind": kind, "items": n, "ours": round(ours, 4)}
        for peer, f in peers.items():
            rows.append(row | {"peer": peer, "theirs": round(f, 4), "result": verdict(ours, f)})
    update("discrete", rows, "budget", "seed")


def compare_on_bits(seed: int, n: int = 100, budget: int = 20_000) -> None:
    rows = []
    for number in range(1, 26):
        function = ioh.get_problem(number, 1, n, ioh.ProblemClass.PBO)
        options: Any = {"max_evals": budget, "seed": seed, "algo": "adaptive_moves"}
        options |= {"integrality": [True] * n, "args": (function,)}
        options["target"] = -function.optimum.y if math.isfinite(function.optimum.y) else None
        ours = -memopt.minimize(
            lambda x, f: -f(x.astype(int).tolist()), [(0, 1)] * n, **options
        ).fun
        theirs = fast_ea(function, n, budget, seed)
        values = {"ours": round(ours, 4), "theirs": round(theirs, 4)}
        rows.append({"seed": seed, "function": number, **values, "result": verdict(-ours, -theirs)})
    update("pbo", rows, "seed")


def own_time(search: Callable[[Any], object], function: Any) -> float:
    """CPU microseconds for each call, less those of making the same calls in a plain loop."""
    points: list[np.ndarray] = []
    search(lambda x: points.append(x) or function(x))  # It also compiles.
    start = time.process_time()
    search(function)
    middle = time.process_time()
    for x in points:
        function(x)
    return 1e6 * (2 * middle - start - time.process_time()) / len(points)


def time_calls(n: int = 100, budget: int = 40_000) -> None:
    """A subset has few neighbours, so its chain soon settles and proposes many repeats."""
    rng = np.random.default_rng(0)
    tour, table, ones = instance("tour", n, rng), rng.normal(size=(n, n)), np.ones((n, n))
    coupling = Instance(lambda x: pair_sum(ones, table, x), "exchange", 20)
    peer = own_time(lambda f: anneal(tour._replace(function=f), n, budget, MOVES, 0), tour.function)
    for name, problem, space in (
        ("order", tour, memopt.Permutation(n)),
        ("cycle", tour, memopt.Permutation(n, cyclic=True)),
        ("subset of 20", coupling, memopt.Subset(n, 20)),
        ("any subset", coupling, memopt.Subset(n)),
    ):
        own = own_time(partial(memopt.minimize, bounds=space, max_evals=budget), problem.function)
        print(f"{name}: {own:.1f} µs, {own / peer:.1f} times the plain annealer's on an order")


if __name__ == "__main__":
    for run in range(int(sys.argv[2])):
        if sys.argv[1] == "speed":
            time_calls()
        elif sys.argv[1] == "pbo":
            compare_on_bits(run)
        else:
            compare(int(sys.argv[1]), run)
