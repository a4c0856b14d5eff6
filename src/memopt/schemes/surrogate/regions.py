"""A trust region: the part of the box, around a good point, in which one model is believed."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.parameters import Positive, Range, Share
from memopt.core.run import Run
from memopt.schemes.common.decades import own_scale
from memopt.schemes.surrogate.model import Kernel

LARGEST_RADIUS = 0.4
GROWTH, FASTEST_FALL = 2, 0.35  # The most by which one round changes a radius.
FARTHEST = 30  # A radius falls to so many times the step to the model's minimum.
SPARE_VARIABLES = 8  # They count towards the half-life.


class Frame:
    """Steps from a centre, in widths of the box."""

    def __init__(self, run: Run, centre: Array) -> None:
        box = run.encoding
        self.run, self.centre, self.width = run, centre, widths(run)
        self.sides: Any = (box.lower, box.upper) if box.bounded else (-math.inf, math.inf)
        self.lower, self.upper = (self.steps(side) for side in self.sides)
        self.grain = run.grain / self.width

    def steps(self, xs: Array | float) -> Array:
        return (xs - self.centre) / self.width

    def points(self, steps: Array) -> Array:
        """A step to a bound ends exactly on it."""
        xs = np.clip(self.centre + steps * self.width, *self.sides)
        return np.where(
            steps <= self.lower, self.sides[0], np.where(steps >= self.upper, self.sides[1], xs)
        )

    def settled(self, steps: Array) -> Array:
        return self.steps(settled(self.run, self.points(steps)))


def widths(run: Run) -> Array:
    width = run.encoding.start_upper - run.encoding.start_lower
    return np.where(width > 0, width, 1)


def settled(run: Run, xs: Array) -> Array:
    """Where points are evaluated, as far as that is known without calling a constraint."""
    if run.region:
        return run.region.encode(run.region.placed(xs))
    first = xs[0]
    return xs if run.settle(first) is first else np.array([run.settle(x) for x in xs])


@dataclass
class Neighbourhood:
    """The state of one trust region."""

    centre: Array
    f: float
    radius: float  # In the kernel's metric.
    kernel: Kernel
    tries: int = 0  # Since the radius was last set,
    longest_gain: float = 0.0  # and the longest of those steps that gained.
    to_minimum: float = math.inf  # The length of the step to the model's minimum.
    unexplained: float = 1.0  # See `Posterior.unexplained`.
    has_converged: bool = False

    def learn(self, x: Array, f: float, width: Array) -> None:
        if f < self.f:
            length = float(self.kernel.lengths((x - self.centre) / width))
            self.centre, self.f, self.longest_gain = x, f, max(self.longest_gain, length)


@dataclass(frozen=True)
class TrustRegion:
    """The radius follows the steps that gain, and falls with every try.

    Parameters
    ----------
    first_radius, least_radius
        As shares of the box's diagonal. Below the second, a region has converged.
    half_life
        Without a gain, the radius halves after so many tries for each variable, and a few more.
    """

    first_radius: Annotated[float, Range(0, LARGEST_RADIUS, exclusive=True)]
    least_radius: Share
    half_life: Positive

    def begin(self, run: Run, x: Array, f: float) -> Neighbourhood:
        """A point that is far smaller than the box, as a guess may be, gives its own scale."""
        scale = float(np.max(own_scale(run.encoding, x, together=True) / widths(run))) or 1
        radius = self.first_radius * scale * math.sqrt(x.size)
        return Neighbourhood(x, f, radius, Kernel.first(x.size))

    def resize(self, region: Neighbourhood) -> None:
        if not region.tries:
            return
        dim, radius = region.centre.size, region.radius
        fallen = radius * 0.5 ** (region.tries / (self.half_life * (dim + SPARE_VARIABLES)))
        wanted = max(min(fallen, FARTHEST * region.to_minimum), GROWTH * region.longest_gain)
        largest = min(GROWTH * radius, LARGEST_RADIUS * math.sqrt(dim))
        region.radius = min(max(wanted, FASTEST_FALL * radius), largest)
        region.tries, region.longest_gain = 0, 0.0
        region.has_converged |= region.radius < self.least_radius * math.sqrt(dim)
