"""The survivor selections that Segura and others compare MULTI_DYNAMIC with (section II.B)."""

import math
from typing import NamedTuple

from memopt.core.arrays import Array, Rng, fill, rank
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Count, Fraction
from memopt.core.survivor_pool import SurvivorPool


@component
class Elitist(NamedTuple):
    """The children survive, but for the worst, whose place goes to the best member."""

    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        fs, size, is_kept = candidates.pool.fs, candidates.size(), candidates.numbers[0]
        fill(is_kept[:size], 0)
        fill(is_kept[size:], 1)
        is_kept[fs[:size].argmin()], is_kept[size + fs[size:].argmax()] = 1, 0
        candidates.keep_marked(is_kept)


@component
class Clearing(NamedTuple):
    """A niche's best are its winners. Those that are children or above the mean survive.

    The best of the other children fill what is left.

    Parameters
    ----------
    radius
        σ: a niche's radius, as a share of the diameter.
    winners
        W: the winners in each niche.
    """

    radius: Fraction
    winners: Count

    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        pool, size, order = candidates.pool, candidates.size(), candidates.order[0]
        is_cleared, is_kept = candidates.numbers[0], candidates.numbers[1]
        radius = self.radius * encoding.diameter()
        rank(pool.fs, order)
        fill(is_cleared, 0)
        fill(is_kept, 0)
        for place in range(pool.size()):
            winners = 1
            for other in order[place + 1 : place + 1 if is_cleared[order[place]] else order.size]:
                is_near = encoding.distance(pool.xs[order[place]], pool.xs[other]) < radius
                if is_near and not is_cleared[other]:
                    winners += 1
                    is_cleared[other] = winners > self.winners

        mean, room = pool.fs[:size].mean(), size
        for i in order:
            if room and not is_cleared[i] and (i >= size or pool.fs[i] < mean or i == order[0]):
                is_kept[i], room = 1, room - 1
        for i in order:
            if room and i >= size and not is_kept[i]:
                is_kept[i], room = 1, room - 1
        candidates.keep_marked(is_kept)


@component
class Comb(NamedTuple):
    """One by one, the worst by a sum of two ranks leaves: of fitness, and of distance to others.

    Parameters
    ----------
    close
        N_Close: the distance is the mean to so many of the nearest.
    elite
        N_Elite: the more there are, the less the distance counts.
    """

    close: Count
    elite: Count

    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        pool, distances = candidates.pool, candidates.distances
        is_kept, crowding, badness = (
            candidates.numbers[0],
            candidates.numbers[1],
            candidates.numbers[2],
        )
        by_fitness, order = candidates.order[0], candidates.order[1]
        for i in range(pool.size()):
            distances[i, i] = math.inf
            for j in range(i):
                distances[i, j] = distances[j, i] = encoding.distance(pool.xs[i], pool.xs[j])
        rank(pool.fs, by_fitness)
        fill(is_kept, 1)
        for count in range(pool.size(), candidates.size(), -1):
            for i in range(pool.size()):
                nearest = order[: min(self.close, count - 1)]
                crowding[i] = -_sum_of_least(distances[i], nearest) if is_kept[i] else math.inf
            rank(crowding, order)
            fill(badness, -1)
            for place in range(count):
                badness[order[place]] = place * max(0.0, 1 - self.elite / count)
            place = 0
            for i in by_fitness:
                if is_kept[i]:
                    badness[i] += place
                    place += 1
            leaving = badness.argmax()
            is_kept[leaving] = 0
            for i in range(pool.size()):
                distances[i, leaving] = math.inf
        candidates.keep_marked(is_kept)


@jit
def _sum_of_least(values: Array, order: Array) -> float:
    rank(values, order)
    total = 0.0
    for i in order:
        total += values[i]
    return total
