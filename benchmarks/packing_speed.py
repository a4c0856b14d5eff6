"""The pair hill climber beside compiled brute force. Run it on an idle machine."""

import resource
import time

import numpy as np
from study import run_job

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.jit.decorators import phase
from memopt.core.run import Run
from memopt.encodings.grid.board import Board
from memopt.local_search import PairClimb
from memopt.niching import NoNiching
from memopt.problems import packing
from memopt.schemes.common.refiner import Refiner
from memopt.schemes.common.seeding import random_population


@phase
def brute_force(board: Board, x: Array, pairs: Array) -> tuple[int, int]:
    """The same climb, which tries all (M + 1)² values of each pair, by their changes."""
    score, tried, in_vain = board.lay(x), 0, 0
    while in_vain < len(pairs):
        p, q = pairs[tried % len(pairs), 0], pairs[tried % len(pairs), 1]
        best_a, best_b = board.values[p], board.values[q]
        best = present = board.lift(p) + board.lift(q)
        for a in range(len(board.scores)):
            first = board.put(p, a)
            for b in range(len(board.scores)):
                both = first + board.put(q, b)
                if both > best:
                    best, best_a, best_b = both, a, b
                board.lift(q)
            board.lift(p)
        score += board.put(p, best_a) + board.put(q, best_b) - present
        tried, in_vain = tried + 1, 1 if best > present else in_vain + 1
    board.clear()
    return score, tried


if __name__ == "__main__":
    (problem,) = packing.instances(x=10, y=10, m=400)
    run = Run(problem, Budget(10**9), 0, lambda progress: None)
    starts = random_population(run, 4)
    refiner = Refiner.of(run.encoding, PairClimb(), 10**9)
    refiner.refine(run, NoNiching(), starts, starts, 3)  # Compile both.
    brute_force(run.encoding.board, starts.xs[3], np.zeros((0, 2), np.int64))
    ours = theirs = 0.0
    for slot in range(3):
        x, start = starts.xs[slot].copy(), time.perf_counter()
        refiner.refine(run, NoNiching(), starts, starts, slot)
        middle = time.perf_counter()
        score, _ = brute_force(run.encoding.board, x, refiner.climb.memory.pairs)
        ours, theirs = ours + middle - start, theirs + time.perf_counter() - middle
        assert score == -starts.fs[slot], "In one order of pairs, both reach one local optimum."
    print(
        f"to a local optimum: {ours / 3 * 1e3:.2f} ms, brute force {theirs / 3:.1f} s: "
        f"{theirs / ours:.0f} times faster"
    )

    large = "problem.x=20", "problem.y=20", "problem.m=400", "budget.generations=3"
    run_job("algo=multi_dynamic", *large, quiet=True)
    print(f"20 × 20: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
