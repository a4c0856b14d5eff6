"""Whether many workers are kept busy, and whether the points that fill a round pay.

    python benchmarks/workers.py busy [algo]    32 threads, on a function that sleeps unevenly
    python benchmarks/workers.py rounds [instance]    auto on BBOB in rounds of 8 and 32, beside cma
    python benchmarks/workers.py limits    surrogate beside auto, at the largest budgets that get it

docs/slow_functions.md has the results.
"""

import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import cma
import ioh
import numpy as np
from scipy.optimize import rosen

import memopt

THREADS, MEAN_SECONDS, POINTS_EACH = 32, 1.0, 25
DIM, ROUNDS, SIZES = 10, 300, (8, 32)
LIMITS, LIMIT_DIM = {8: 400, 32: 1000}, 5  # Evaluations for each variable, by the batch's size.
SOLVED = 1e-8
Function = Callable[[np.ndarray], float]


def busy(algo: str = "auto") -> None:
    """The share of the threads' time spent in the function: in all, and until the last start."""
    rng = np.random.default_rng(0)
    for mode in {"asynchronous": True}, {"batch_size": THREADS}:
        spans = []

        def sleeping(x: np.ndarray, spans: list[tuple[float, float]] = spans) -> float:
            start = time.perf_counter()
            time.sleep(MEAN_SECONDS * rng.uniform(0.1, 1.9))
            spans.append((start, time.perf_counter()))
            return rosen(x)

        options = {"max_evals": THREADS * POINTS_EACH, "algo": algo, **mode}
        with ThreadPoolExecutor(THREADS) as pool:
            memopt.minimize(rosen, [(-2, 2)] * DIM, batch_size=8, max_evals=400)  # To compile.
            memopt.minimize(rosen, [(-2, 2)] * DIM, batch_size=2, max_evals=2000, algo="auto")
            result = memopt.minimize(sleeping, [(-2, 2)] * DIM, workers=pool, **options)
        starts, ends = np.array(spans).T
        shares = [
            (ends.clip(max=end) - starts).sum() / (THREADS * (end - starts.min()))
            for end in (ends.max(), starts.max())
        ]
        print(f"{mode}: busy {shares[0]:.0%}, {shares[1]:.0%} before the end; {result.fun:.3g}")


def filled(problem: Function, size: int, seed: int) -> float:
    options = {"max_evals": size * ROUNDS, "seed": seed, "algo": "auto"}
    return memopt.minimize(problem, [(-5, 5)] * DIM, batch_size=size, **options).fun


def unfilled(problem: Function, size: int, seed: int) -> float:
    """The best within as many rounds, with the budget that these allow, as a first run shows."""

    def within_rounds(budget: int) -> list[float]:
        rounds, values = 0, []

        def counted(fun: Function, xs: list[np.ndarray]) -> list[float]:
            nonlocal rounds
            found = list(map(fun, xs))
            values.extend(found[: max(0, ROUNDS - rounds) * size])
            rounds += math.ceil(len(xs) / size)
            return found

        options = {"max_evals": budget, "seed": seed, "algo": "auto"}
        memopt.minimize(problem, [(-5, 5)] * DIM, workers=counted, **options)
        return values

    return min(within_rounds(len(within_rounds(size * ROUNDS))))


def with_cma(problem: Function, size: int, seed: int) -> float:
    """A generation is a round. It starts again when it has converged."""
    rng, best, left = np.random.default_rng(seed), math.inf, ROUNDS
    while left:
        options = {"popsize": size, "bounds": [-5, 5], "verbose": -9, "seed": math.nan}
        options["randn"] = lambda *shape: rng.standard_normal(shape)
        strategy = cma.CMAEvolutionStrategy(rng.uniform(-4, 4, DIM), 2, options)
        while left and not strategy.stop():
            xs = strategy.ask()
            strategy.tell(xs, fs := [problem(x) for x in xs])
            best, left = min(best, *fs), left - 1
    return best


def errors(method: Callable[..., float], size: int, instance: int) -> np.ndarray:
    problems = [ioh.get_problem(number, instance, DIM) for number in range(1, 25)]
    gaps = [
        method(problem, size, seed) - problem.optimum.y for seed, problem in enumerate(problems)
    ]
    return np.maximum(gaps, SOLVED)


def rounds(instance: str = "1") -> None:
    for size in SIZES:
        ours = errors(filled, size, int(instance))
        for rival in unfilled, with_cma:
            theirs = errors(rival, size, int(instance))
            wins, losses = (ours < theirs).sum(), (ours > theirs).sum()
            print(f"rounds of {size} against {rival.__name__}: {wins} wins, {losses} losses of 24")


def limits() -> None:
    """Of two runs that solve a problem, the one with fewer rounds wins."""

    def outcome(number: int, size: int, algo: str) -> tuple[float, int]:
        problem = ioh.get_problem(number, 101, LIMIT_DIM)
        target = problem.optimum.y + SOLVED
        options = {"max_evals": LIMITS[size] * LIMIT_DIM, "target": target, "seed": number}
        best = memopt.minimize(
            problem, [(-5, 5)] * LIMIT_DIM, batch_size=size, algo=algo, **options
        )
        return round(max(best.fun - target, 0), 8), math.ceil(best.nfev / size)

    for size in LIMITS:
        pairs = [(outcome(k, size, "surrogate"), outcome(k, size, "auto")) for k in range(1, 25)]
        wins, losses = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        lower, higher = sum(a[0] < b[0] for a, b in pairs), sum(a[0] > b[0] for a, b in pairs)
        print(f"rounds of {size}: {wins} wins, {losses} losses; by value, {lower} and {higher}")


if __name__ == "__main__":
    {"busy": busy, "rounds": rounds, "limits": limits}[sys.argv[1]](*sys.argv[2:])
