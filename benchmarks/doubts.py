"""Does the message doubt the answers that are wrong? python benchmarks/doubts.py [ALGO] [SEED]

Each problem is easy, and has from 10 to 100 evaluations for each variable. An answer is wrong if it
is more than 1e-2 above the least value, and right if it is within 1e-6, before the values are given
an offset and a scale. The rule was tuned on the seeds 0 to 299, so the default is 300 to 599.
"""

import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult, rosen

import memopt

PROBLEMS, WRONG, RIGHT = 300, 1e-2, 1e-6
FUNCTIONS: dict[str, Callable[[np.ndarray], float]] = {
    "sphere": lambda z: z @ z,
    "ellipsoid": lambda z: np.logspace(0, 2, z.size) @ z**2,
    "narrow ellipsoid": lambda z: np.logspace(0, 5, z.size) @ z**2,
    "valley": lambda z: rosen(z / 2 + 1),
    "quartic": lambda z: np.sum(z**4),
    "skewed": lambda z: np.sum(np.exp(z.clip(max=600)) - 1 - z),
    "log cosh": lambda z: np.sum(np.logaddexp(2 * z, -2 * z) - np.log(2)),
    "cone": lambda z: np.linalg.norm(z),
    "kinked": lambda z: abs(z).sum(),
    "well": lambda z: 10 - 10 / (1 + z @ z / z.size),
}


def solve(seed: int, algo: str | None = None) -> tuple[OptimizeResult, float]:
    """The result, and how far it is above the least value, before the offset and the scale."""
    rng, function = np.random.default_rng(seed), list(FUNCTIONS.values())[seed % len(FUNCTIONS)]
    dim, per_variable = rng.choice([2, 3, 5, 10, 20]), rng.choice([10, 20, 50, 100])
    centre, turn = rng.uniform(-3, 3, dim), np.linalg.qr(rng.normal(size=(dim, dim)))[0]
    turn = turn if rng.random() < 0.5 else np.eye(dim)
    offset, scale = rng.choice([0, 1, -100, 1e4]), 10 ** rng.uniform(-6, 6)
    side = rng.choice([5, 5, 5, 200])
    result = memopt.minimize(
        lambda x: scale * (function(turn @ (x - centre)) + offset),
        [(-side, side)] * dim,
        max_evals=per_variable * dim,
        seed=seed,
        algo=algo,
    )
    return result, function(turn @ (result.x - centre))


if __name__ == "__main__":
    algo, first = sys.argv[1] if sys.argv[1:] else None, int((*sys.argv[2:], PROBLEMS)[0])
    counts = Counter[tuple[str, bool]]()
    for seed in range(first, first + PROBLEMS):
        result, gap = solve(seed, algo)
        kind = "wrong" if gap > WRONG else "right" if gap <= RIGHT else "between"
        counts[kind, "larger budget" in result.message] += 1
    for kind in "wrong", "between", "right":
        print(f"{kind}: {counts[kind, True]} doubted, and {counts[kind, False]} not")
