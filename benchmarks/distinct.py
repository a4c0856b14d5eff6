"""`find_optima` on discrete spaces, beside restarts of `minimize`: python benchmarks/distinct.py

Ten restarts share the budget, and their answers are filtered by the same least distance. A gap is
the height above the lowest value that anything found on the instance, as a percentage of the
height of a random solution. The settings were chosen on the problems that `--tuning` runs.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

import memopt
from memopt.core import Bits, Permutations, Subsets
from memopt.core.arrays import Array

RUNS, RESTARTS, RADIUS, PLACE = 5, 10, 0.1, 5
BUDGETS = 4000, 40_000


class Instance(NamedTuple):
    function: Callable[..., float]
    data: Array
    space: Any
    encoding: Any  # For its distance.


@numba.njit
def tour(x: Array, gaps: Array) -> float:
    return sum([gaps[x[i - 1], x[i]] for i in range(x.size)])


@numba.njit
def assignment(x: Array, both: Array) -> float:
    total = 0.0
    for i in range(x.size):
        for j in range(x.size):
            total += both[0, i, j] * both[1, x[i], x[j]]
    return total


@numba.njit
def coupling(x: Array, weights: Array) -> float:
    total = 0.0
    for i in x:
        for j in x:
            total += weights[i, j]
    return total


@numba.njit
def makespan(x: Array, times: Array) -> float:
    ends = np.zeros(times.shape[1] + 1)
    for job in x:
        for machine in range(times.shape[1]):
            ends[machine + 1] = max(ends[machine], ends[machine + 1]) + times[job, machine]
    return ends[-1]


@numba.njit
def tardiness(x: Array, jobs: Array) -> float:
    now = total = 0.0
    for job in x:
        now += jobs[0, job]
        total += jobs[1, job] * max(0.0, now - jobs[2, job])
    return total


@numba.njit
def medians(x: Array, gaps: Array) -> float:
    total = 0.0
    for client in gaps:
        nearest = np.inf
        for site in x:
            nearest = min(nearest, client[site])
        total += nearest
    return total


@numba.njit
def clauses(x: Array, literals: Array) -> float:
    is_true = np.zeros(literals.max() // 2 + 1, np.int64)
    is_true[x] = 1
    unmet = 0
    for a, b, c in literals:
        unmet += is_true[a // 2] != a % 2 and is_true[b // 2] != b % 2 and is_true[c // 2] != c % 2
    return unmet


def instances(rng: np.random.Generator, are_for_tuning: bool) -> dict[str, Instance]:
    def gaps(count: int) -> Array:
        places = rng.random(count) + 1j * rng.random(count)
        return abs(places - places[:, None])

    def order(size: int, cyclic: bool = False) -> tuple:
        return memopt.Permutation(size, cyclic), Permutations.of(size, cyclic)

    def subset(length: int, size: int) -> tuple:
        return memopt.Subset(length, size), Subsets(length, size, size)

    def bits(length: int) -> tuple:
        return memopt.Subset(length), Bits(length)

    if are_for_tuning:
        return {
            "tour": Instance(tour, gaps(24), *order(24, cyclic=True)),
            "assignment": Instance(assignment, rng.random((2, 16, 16)), *order(16)),
            "dispersion": Instance(coupling, rng.normal(size=(60, 60)), *subset(60, 15)),
            "quadratic bits": Instance(coupling, rng.normal(size=(80, 80)), *bits(80)),
        }
    jobs = rng.uniform([[1], [1], [0]], [[100], [10], [1200]], (3, 40))
    return {
        "flow shop, 20 jobs": Instance(makespan, rng.integers(1, 100, (20, 10)), *order(20)),
        "tardiness, 40 jobs": Instance(tardiness, jobs, *order(40)),
        "12 medians of 70": Instance(medians, gaps(70), *subset(70, 12)),
        "3-SAT, 100 bits": Instance(clauses, rng.integers(200, size=(500, 3)), *bits(100)),
    }


def apart(encoding: Any, xs: list, fs: list[float]) -> list[float]:
    """The values of those that are not near a better one."""
    kept: list[tuple[Array, float]] = []
    for k in np.argsort(fs):
        is_order = isinstance(encoding, Permutations)
        x = xs[k] if is_order else np.isin(np.arange(encoding.length), xs[k])
        if all(encoding.distance(x, other) >= RADIUS * encoding.diameter() for other, _ in kept):
            kept.append((x, fs[k]))
        if len(kept) == PLACE:
            break
    return [f for _, f in kept]


def compare(instance: Instance, budget: int, seed: int) -> dict[str, float]:
    function, data, space, encoding = instance
    call = {"fun": lambda x: function(x, data), "bounds": space}
    ours = memopt.find_optima(**call, max_evals=budget, seed=seed)
    whole = memopt.minimize(**call, max_evals=budget, seed=seed).fun
    seeds = range(RESTARTS * seed, RESTARTS * (seed + 1))
    restarts = [memopt.minimize(**call, max_evals=budget // RESTARTS, seed=s) for s in seeds]
    found = {
        "find_optima": apart(encoding, ours.xl, ours.funl),
        "restarts": apart(encoding, [r.x for r in restarts], [r.fun for r in restarts]),
    }
    lowest = min(whole, *(fs[0] for fs in found.values()))
    usual = np.mean([memopt.minimize(**call, max_evals=1, seed=s).fun for s in seeds])
    values = {"minimize": whole}
    for name, fs in found.items():
        values |= {f"{name}, best": fs[0], f"{name}, fifth": [*fs, *[np.inf] * PLACE][PLACE - 1]}
    gaps = {name: 100 * (f - lowest) / (usual - lowest) for name, f in values.items()}
    return gaps | {"returned": len(ours.xl)}


@numba.njit
def attacks(x: Array, rows: Array) -> float:
    return 2 * x.size - np.unique(x + rows).size - np.unique(x - rows).size


def count_equals(budget: int, seed: int) -> dict[str, tuple[int, int, bool]]:
    """The optima that are found, those that exist, and whether the message allows for more."""
    sizes, sums = np.random.default_rng(seed).integers(1, 2000, 18), np.zeros(1, int)
    for size in sizes:
        sums = np.concatenate([sums, sums + size])
    goal, rows, counts = sizes[:6].sum(), np.arange(8), {}
    for name, function, space, existing in (
        ("eight queens", lambda x: attacks(x, rows), memopt.Permutation(8), 92),
        ("subset sum", lambda x: abs(sizes[x].sum() - goal), memopt.Subset(18), sum(sums == goal)),
    ):
        call = {"within": 0, "max_evals": budget, "seed": seed}
        result = memopt.find_optima(function, space, **call, overrides=["finish=distinct"])
        counts[name] = sum(result.funl == 0), existing, "there may be more" in result.message
    return counts


if __name__ == "__main__":
    are_for_tuning = "--tuning" in sys.argv
    made = [instances(np.random.default_rng(seed), are_for_tuning) for seed in range(RUNS)]
    for budget in BUDGETS:
        for name in made[0]:
            runs = [compare(made[seed][name], budget, seed) for seed in range(RUNS)]
            middle = {key: round(np.median([run[key] for run in runs]), 1) for key in runs[0]}
            print(name, budget, *(f"| {key}: {gap}" for key, gap in middle.items()), flush=True)
    if not are_for_tuning:
        for seed in range(3):
            print(count_equals(30_000, seed))
