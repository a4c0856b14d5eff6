"""`minimize` with a gradient: against SciPy's `basinhopping`, and against itself without one.

    python benchmarks/clusters.py thirteen | clusters | others | ordinary

Both get the same function and number of calls, each of which gives the gradient too.
The default was tuned on Lennard-Jones clusters of 13, 24, 33, 44 and 52 atoms and Morse clusters
of 30 and 42, with seeds from 100, and on `ordinary --variables 8 --first-seed 100`.
"""

import argparse
import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
import numpy as np
from scipy.optimize import basinhopping

import memopt
from memopt.core.arrays import Array

Pair = tuple[float, Array]  # A value and its gradient.
Function = Callable[[Array], Pair]
Box = list[tuple[float, float]]

# The lowest known energies, from the Cambridge Cluster Database.
LENNARD_JONES = {13: -44.326801, 20: -77.177043, 26: -108.315616, 31: -133.586422}
LENNARD_JONES |= {38: -173.928427, 47: -226.012256, 55: -279.248470}
SAME = 1e-3  # Energies that differ by less are a tie.


@numba.njit(error_model="numpy")
def lennard_jones(r: float) -> tuple[float, float]:
    sixth = 1 / (r * r * r) ** 2
    return 4 * sixth * (sixth - 1), -24 * sixth * (2 * sixth - 1) / r


@numba.njit(error_model="numpy")
def short_morse(r: float) -> tuple[float, float]:
    """With ρ = 10, which has far more minima than Lennard and Jones's."""
    decay = math.exp(10 * (1 - r))
    return decay * (decay - 2), -20 * decay * (decay - 1)


@numba.njit(error_model="numpy")
def coulomb(r: float) -> tuple[float, float]:
    return 1 / r, -1 / (r * r)


def of_pairs(potential: Any) -> Function:
    @numba.njit(error_model="numpy")
    def energy(x: Array) -> Pair:
        total, gradient = 0.0, np.zeros(x.size)
        for i in range(0, x.size, 3):
            for j in range(0, i, 3):
                gap = x[i] - x[j], x[i + 1] - x[j + 1], x[i + 2] - x[j + 2]
                r = math.sqrt(gap[0] ** 2 + gap[1] ** 2 + gap[2] ** 2)
                value, slope = potential(r)
                total += value
                for k in range(3):
                    gradient[i + k] += slope / r * gap[k]
                    gradient[j + k] -= slope / r * gap[k]
        return total, gradient

    return energy


CLUSTER, MORSE, CHARGES = map(of_pairs, (lennard_jones, short_morse, coulomb))


def thomson(x: Array) -> Pair:
    """Charges on a sphere, each given by a vector of any length."""
    lengths = np.linalg.norm(vectors := x.reshape(-1, 3), axis=1, keepdims=True)
    value, forces = CHARGES((points := vectors / lengths).ravel())
    forces = forces.reshape(-1, 3)
    return value, ((forces - points * (forces * points).sum(1, keepdims=True)) / lengths).ravel()


def rotors(size: int, seed: int) -> Function:
    """An XY spin glass, whose variables are angles: nothing in it is an atom."""
    bonds = np.triu(np.random.default_rng(seed).standard_normal((size, size)), 1)
    bonds += bonds.T

    def energy(x: Array) -> Pair:
        cos, sin = np.cos(x), np.sin(x)
        along, across = bonds @ cos, bonds @ sin
        return -(cos @ along + sin @ across) / 2, sin * along - cos * across

    return energy


class SpentError(Exception):
    pass


def peer(
    fun: Function, bounds: Box, calls: int, seed: int, target: float = -math.inf
) -> tuple[float, ...]:
    """The lowest value and the calls made, with SciPy's defaults and a random start.

    The bounds only hold the start: L-BFGS-B would press atoms into their corners, and fail.
    """
    rng, seen = np.random.default_rng(seed), [math.inf, 0]

    def counted(x: Array) -> Pair:
        if seen[1] == calls or seen[0] <= target:
            raise SpentError
        value, gradient = fun(x)
        seen[:] = min(seen[0], value), seen[1] + 1
        return value, gradient

    local = {"method": "L-BFGS-B", "jac": True}
    with suppress(SpentError):
        x0 = rng.uniform(*np.transpose(bounds))
        basinhopping(counted, x0, niter=calls, minimizer_kwargs=local, rng=rng)
    return tuple(seen)


def ours(
    fun: Function, bounds: Box, calls: int, seed: int, target: float | None = None
) -> tuple[float, ...]:
    result = memopt.minimize(fun, bounds, jac=True, max_evals=calls, seed=seed, target=target)
    return result.fun, result.nfev


def box(atoms: int) -> Box:
    """It has room for a round cluster, and not much more."""
    half = 0.75 * atoms ** (1 / 3)
    return [(-half, half)] * (3 * atoms)


def thirteen(seeds: range, options: argparse.Namespace) -> None:
    target = LENNARD_JONES[13] + SAME
    for solver in ours, peer:
        ends = np.array([solver(CLUSTER, box(13), 5000, seed, target) for seed in seeds])
        found = f"{(ends[:, 0] <= target).sum()} of {len(seeds)}"
        print(f"{solver.__name__}: {found}, after {np.median(ends[:, 1]):.0f} calls in the median")


def compare(problems: list[Any], seeds: range) -> None:
    """Each problem is a name, a function, its bounds, and its lowest known value or None."""
    total = Counter()
    for name, fun, bounds, known in problems:
        mine, theirs = ([s(fun, bounds, 30_000, seed)[0] for seed in seeds] for s in (ours, peer))
        gaps = np.subtract(mine, theirs)
        score = Counter(won=(gaps < -SAME).sum(), tied=(abs(gaps) <= SAME).sum())
        score["lost"] = (gaps > SAME).sum()
        total.update(score)
        line = f"{name}: {_listed(score)}; medians {np.median(mine):.3f}, {np.median(theirs):.3f}"
        if known:
            hits = [sum(f < known + SAME for f in values) for values in (mine, theirs)]
            line += f"; {known:.3f} was found in {hits[0]} and {hits[1]} runs"
        print(line, flush=True)
    print(f"in all: {_listed(total)}")


def clusters(seeds: range, options: argparse.Namespace) -> None:
    sizes = options.atoms or [n for n in LENNARD_JONES if n > 13]
    compare([(f"{n} atoms", CLUSTER, box(n), LENNARD_JONES.get(n)) for n in sizes], seeds)


def others(seeds: range, options: argparse.Namespace) -> None:
    problems = [(f"Morse, {n}", MORSE, box(n), None) for n in (25, 36)]
    problems += [("Thomson, 92", thomson, [(-1, 1)] * 276, None)]
    problems += [("spin glass, 150", rotors(150, 0), [(-10, 10)] * 150, None)]
    compare(problems, seeds)


def ellipsoid(z: Array) -> Pair:
    weights = np.logspace(0, 6, z.size)
    return weights @ z**2, 2 * weights * z


def rosenbrock(z: Array) -> Pair:
    bend, gradient = z[1:] - z[:-1] * (z[:-1] + 2), np.zeros(z.size)
    gradient[:-1] = 2 * z[:-1] - 400 * bend * (z[:-1] + 1)
    gradient[1:] += 200 * bend
    return 100 * bend @ bend + z[:-1] @ z[:-1], gradient


def ridge(z: Array) -> Pair:
    across = math.hypot(*z[1:]) or 1e-300
    return z[0] ** 2 + 100 * across, np.r_[2 * z[0], 100 * z[1:] / across]


def rastrigin(z: Array) -> Pair:
    angles = 2 * np.pi * z
    return z @ z + 10 * (1 - np.cos(angles)).sum(), 2 * z + 20 * np.pi * np.sin(angles)


def ackley(z: Array) -> Pair:
    radius, angles = 6 * math.sqrt(z @ z / z.size) or 1e-300, 12 * np.pi * z
    funnel, ripples = 20 * math.exp(-0.2 * radius), math.exp(np.cos(angles).mean())
    slopes = 7.2 * funnel * z / radius + 12 * np.pi * ripples * np.sin(angles)
    return 20 + math.e - funnel - ripples, slopes / z.size


def weierstrass(z: Array) -> Pair:
    """So rough that its gradient says nothing of where the minimum is."""
    heights, rates = 0.5 ** np.arange(12), 0.2 * np.pi * 3.0 ** np.arange(12)
    angles = np.outer(z, rates)
    return ((1 - np.cos(angles)) @ heights).sum(), np.sin(angles) @ (heights * rates)


def turned(fun: Function, rotation: Array, centre: Array, x: Array) -> Pair:
    value, gradient = fun(rotation @ (x - centre))
    return value, gradient @ rotation


def ordinary(seeds: range, options: argparse.Namespace) -> None:
    """The median errors of rotated and shifted functions, with `jac` and without."""
    size = options.variables
    for fun in ellipsoid, rosenbrock, ridge, rastrigin, ackley, weierstrass:
        line = f"{fun.__name__:12}"
        for calls in 100 * size, 2000 * size:
            errors = []
            for seed in seeds:
                rng, bounds = np.random.default_rng(seed), [(-5, 5)] * size
                rotation = np.linalg.qr(rng.standard_normal((size, size)))[0]
                both = partial(turned, fun, rotation, rng.uniform(-3, 3, size))
                how = {"max_evals": calls, "seed": seed, "target": 1e-8}
                plain = memopt.minimize(lambda x, both=both: both(x)[0], bounds, **how)
                errors.append([ours(both, bounds, calls, seed, 1e-8)[0], plain.fun])
            line += "  {} calls: {:8.2g} {:8.2g}".format(calls, *np.median(errors, 0).clip(1e-8))
        print(line, flush=True)


def _listed(score: Counter[str]) -> str:
    return ", ".join(f"{score[name]} {name}" for name in ("won", "tied", "lost"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (thirteen, clusters, others, ordinary)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--runs", type=int, default=4)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--atoms", type=int, nargs="+")
    parser.add_argument("--variables", type=int, default=10)
    given = parser.parse_args()
    parts[given.part](range(given.first_seed, given.first_seed + given.runs), given)
