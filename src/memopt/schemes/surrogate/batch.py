"""The choice of a region's next points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import erfcx

from memopt.core.arrays import Array, Rng
from memopt.core.parameters import Count, Fraction, Positive
from memopt.schemes.surrogate.model import Posterior
from memopt.schemes.surrogate.newton import lowest
from memopt.schemes.surrogate.ranks import RankModel
from memopt.schemes.surrogate.regions import Frame, Neighbourhood

SHORTEST, LONGEST = 0.1, 1.5  # A candidate's step, in radii.
CANDIDATES_PER_POINT = 6
OTHER_RADII, POINTS_PER_MINIMUM = (0.4, 2.5, 0.15), 4  # A batch has the model's minima in these.
LARGEST_CHOICE = 64  # A model chooses so many points at once. Its cost grows as their square.
SAME = 1e-6  # Points within this share of the radius are one.
FROM_MINIMUM = 0.5  # The share of the candidates that start there, and not at the centre.
WHOLE_STEPS = 0.3  # The share that move one axis by its grain at least.


@dataclass(frozen=True)
class ExpectedImprovement:
    """Each point is the candidate of most promise, were those before it to turn out as predicted.

    Parameters
    ----------
    candidates
        So many random steps in the region compete with the model's minimum, and more in a batch.
    sparse_share
        This share of them move along some axes only.
    optimism
        The factor on the model's standard deviation.
    """

    candidates: Count
    sparse_share: Fraction
    optimism: Positive

    def choose(
        self,
        model: Posterior,
        region: Neighbourhood,
        frame: Frame,
        count: int,
        known: tuple[Array, Array],
        pending: Array,
    ) -> Array:
        """Up to so many new steps. `known` has those nearby, and whether each of them failed."""
        radii = [1, *OTHER_RADII[: count // POINTS_PER_MINIMUM]]
        minima = np.array([_minimum(model, frame, k * region.radius) for k in radii])
        region.to_minimum = float(model.kernel.lengths(minima[0]))
        others = self._steps(region, frame, minima[0], count, frame.run.rng)
        steps = frame.settled(np.vstack([minima, others]))

        metric, (tried, has_failed) = model.kernel.metric(), known
        gaps = cdist(steps @ metric, np.vstack([tried, pending]) @ metric)
        is_open = gaps.min(axis=1) > SAME * region.radius
        is_safe = is_open & ~has_failed[gaps[:, : len(tried)].argmin(axis=1)]
        is_open = is_safe if is_safe.sum() >= count else is_open
        sure = np.flatnonzero(is_open[: len(minima)]).tolist() if count > 1 else []

        belief, places = Belief(model, steps, pending), steps @ metric / (SAME * region.radius)
        return steps[belief.choose(count, is_open, places, self.optimism, sure)]

    def _steps(
        self, region: Neighbourhood, frame: Frame, minimum: Array, count: int, rng: Rng
    ) -> Array:
        """From the centre or from the model's minimum, at lengths with a uniform logarithm."""
        size, dim = self.candidates + CANDIDATES_PER_POINT * count, minimum.size
        rows, axes = np.arange(size), rng.integers(dim, size=size)
        is_sparse, density, length, origin = rng.random((4, size, 1))
        moves = rng.random((size, dim)) < np.where(is_sparse < self.sparse_share, density**2, 1)
        moves[rows, axes] = True
        steps = rng.standard_normal((size, dim)) @ region.kernel.metric(-1) * moves
        steps /= region.kernel.lengths(steps)[:, None]
        steps *= region.radius * SHORTEST * (LONGEST / SHORTEST) ** length
        # However small the region, a whole number or a category can change.
        least, own = frame.grain[axes] * (rng.random(size) < WHOLE_STEPS), steps[rows, axes]
        steps[rows, axes] = np.copysign(np.maximum(abs(own), least), own)
        return steps + np.where(origin < FROM_MINIMUM, minimum, 0)


def _minimum(model: Posterior, frame: Frame, radius: float) -> Array:
    """Once whole numbers are rounded, the other variables are moved to suit them."""
    step = lowest(model, np.zeros(frame.centre.size), radius, frame.lower, frame.upper)
    if not (is_whole := frame.grain > 0).any():
        return step
    (step,) = frame.settled(step[None])
    lower, upper = (np.where(is_whole, step, side) for side in (frame.lower, frame.upper))
    return lowest(model, step, max(radius, float(model.kernel.lengths(step))), lower, upper)


class Belief:
    """A model at candidate steps, at pending ones and at the centre, as values are assumed."""

    def __init__(self, model: Posterior | RankModel, steps: Array, pending: Array) -> None:
        self.mean, self.covariance = model.joint(np.vstack([steps, pending, 0 * steps[0]]))
        self.variance, self.noise = self.covariance.diagonal().copy(), model.noise
        self.best, self.factor = self.mean[-1], np.zeros((0, self.mean.size))
        for row in range(len(pending)):
            self.assume(len(steps) + row)

    def choose(
        self, count: int, is_open: Array, places: Array, optimism: float, sure: Sequence[int] = ()
    ) -> list[int]:
        """Up to so many open rows, the sure ones first. Of `places` within 1, only one is taken."""
        chosen = list[int]()
        while len(chosen) < count and is_open.any():
            scores = np.where(is_open, self.log_improvement(optimism)[: len(places)], -np.inf)
            chosen.append(row := next((k for k in sure if is_open[k]), int(scores.argmax())))
            self.assume(row)
            is_open = is_open & (abs(places - places[row]).max(axis=1) > 1)
        return chosen

    def assume(self, row: int) -> None:
        """That the value there is the mean. It is one more row of a Cholesky factor."""
        left = self.covariance[row] - self.factor[:, row] @ self.factor
        left /= math.sqrt(max(self.variance[row], 0) + self.noise)
        deviation = np.sqrt(self.variance.clip(0))
        left = left.clip(-deviation, deviation)  # Rounding must not build up.
        self.factor, self.variance = np.vstack([self.factor, left]), self.variance - left**2
        self.best = min(self.best, self.mean[row])

    def log_improvement(self, optimism: float) -> Array:
        """Of the expected one, σ (φ(u) + u Φ(u)), which itself would underflow."""
        deviation = optimism * np.sqrt(self.variance.clip(1e-30))
        u = (self.best - self.mean) / deviation
        near = u.clip(-1e4, 5)
        tail = 1 / math.sqrt(2 * math.pi) + near / 2 * erfcx(-near / math.sqrt(2))
        return np.log(deviation * tail * np.maximum(u / 5, 1)) - np.minimum(u, 5) ** 2 / 2
