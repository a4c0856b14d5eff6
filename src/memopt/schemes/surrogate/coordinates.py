"""Long steps in a few variables of the best point, as in DYCORS (Regis and Shoemaker, 2013)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from memopt.core.arrays import Array
from memopt.core.parameters import Count, Fraction, Share
from memopt.core.run import Run
from memopt.schemes.surrogate.batch import CANDIDATES_PER_POINT, LARGEST_CHOICE, Belief
from memopt.schemes.surrogate.ranks import RankModel
from memopt.schemes.surrogate.regions import Frame

SMOOTH, RUGGED = 1e-3, 0.1  # Shares of the variance that a trust region's model cannot explain.
SHORTEST, LONGEST, SAME = 0.02, 0.4, 1e-3  # A step's deviation, and a repeat, in widths of the box.
MOST_POINTS, MOST_FITS = 200, 4
FEWEST_DONORS = 5


@dataclass(frozen=True)
class CoordinateSearch:
    """On a rugged function, a trust region shrinks into the nearest dip. These steps leave it.

    A `RankModel` chooses among them by expected improvement.

    Parameters
    ----------
    most_share
        Its share of the points where the trust region's model predicts badly. It has none where
        that predicts well.
    until
        The share falls to 0 over the second half of this part of the budget.
    candidates
        So many random steps compete, and more in a batch.
    crossover_share
        This share of them also take half of their variables from another of the best points.
    """

    most_share: Fraction
    until: Share
    candidates: Count
    crossover_share: Fraction

    def share(self, unexplained: float, progress: float) -> float:
        ruggedness = math.log(max(unexplained / SMOOTH, 1), RUGGED / SMOOTH)
        earliness = min(max(2 * (1 - progress / self.until), 0), 1)
        return self.most_share * min(ruggedness, 1) ** 2 * earliness

    def choose(
        self, run: Run, known: tuple[Array, Array], logs: Array, count: int, pending: Array
    ) -> tuple[Array, Array]:
        """Up to so many new points, given those known and their values. Also the next `logs`."""
        xs, fs = known
        frame = Frame(run, xs[fs.argmin()])
        tried, waiting = frame.steps(xs), frame.steps(pending)
        rows = np.argsort(np.sum(tried**2, axis=1), kind="stable")[:MOST_POINTS]
        for _ in range(min(count, MOST_FITS)):
            model = RankModel(logs, tried[rows], fs[rows])
            logs = model.improved_logs()
        donors = tried[np.argsort(fs, kind="stable")[: max(FEWEST_DONORS, run.batch_size // 2)]]
        steps = frame.settled(self._steps(frame, donors, count))
        is_open = cdist(steps, np.vstack([tried, waiting])).min(axis=1) > SAME
        belief = Belief(model, steps, waiting[-LARGEST_CHOICE:])
        return frame.points(steps[belief.choose(count, is_open, steps / SAME, 1)]), logs

    def _steps(self, frame: Frame, donors: Array, count: int) -> Array:
        """Their lengths, and their numbers of variables up to half, have uniform logarithms."""
        rng, dim = frame.run.rng, frame.centre.size
        size = self.candidates + CANDIDATES_PER_POINT * count
        density, length, crossing = rng.random((3, size, 1))
        moves = rng.random((size, dim)) < ((dim / 2) ** density - 1) / dim
        moves[np.arange(size), rng.integers(dim, size=size)] = True
        scales = np.maximum(SHORTEST * (LONGEST / SHORTEST) ** length, frame.grain)
        is_taken = (crossing < self.crossover_share) & (rng.random((size, dim)) < 0.5)
        taken = is_taken * donors[rng.integers(len(donors), size=size)]
        return taken + moves * scales * rng.standard_normal((size, dim))
