"""MULTI_DYNAMIC (Segura, Coello Coello, Segredo and Hernández Aguirre, algorithm 2), and BNP."""

import math
from typing import NamedTuple

from memopt.core.arrays import Array, Rng, fill, pick, rank
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component, jit
from memopt.core.population import NOBODY
from memopt.core.protocols import AnyController
from memopt.core.survivor_pool import SurvivorPool


@component
class Multi(NamedTuple):
    """After the best, each survivor is drawn from the front of fitness and DCN.

    DCN, the distance to the closest survivor, is updated with each new one: O(N²) distances.

    Parameters
    ----------
    diversity
        The controller. A candidate whose DCN is below its distance is chosen last.
    """

    diversity: AnyController

    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        _choose(encoding, candidates, True, rng)


@component
class BestNonPenalised(NamedTuple):
    """BNP: each survivor is the best of those far enough from all before it, or else the farthest.

    Parameters
    ----------
    diversity
        The controller, whose distance is far enough.
    """

    diversity: AnyController

    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        _choose(encoding, candidates, False, rng)


@jit
def _choose(encoding: Encoding, candidates: SurvivorPool, at_random: bool, rng: Rng) -> None:
    """Each survivor is a random member of the front, or its fittest."""
    pool, dcn, is_kept = candidates.pool, candidates.numbers[0], candidates.numbers[1]
    order, front = candidates.order[0], candidates.order[1]
    rank(pool.fs, order)
    fill(dcn, math.inf)
    fill(is_kept, 0)
    chosen = order[0]
    for _ in range(candidates.size() - 1):
        is_kept[chosen], dcn[chosen] = 1, -1
        for i in range(pool.size()):
            if not is_kept[i]:
                dcn[i] = min(dcn[i], encoding.distance(pool.xs[i], pool.xs[chosen]))
        count = _list_front(pool.fs, dcn, order, candidates.threshold, front)
        chosen = front[pick(count, rng) if at_random else 0]
    is_kept[chosen] = 1
    candidates.keep_marked(is_kept)


@jit
def _list_front(fs: Array, dcn: Array, order: Array, threshold: float, front: Array) -> int:
    """List the non-dominated, without repetitions, and return their number.

    The penalty is no value, which would depend on the objective's sign and scale: those within the
    threshold just stay out, unless all are within it. Then only the farthest is on the front.
    """
    count, farthest = 0, NOBODY
    for i in order:
        if dcn[i] >= 0 and (farthest == NOBODY or dcn[i] > dcn[farthest]):
            farthest = i
            if dcn[i] >= threshold:
                if count and fs[front[count - 1]] == fs[i]:
                    count -= 1  # It is as fit as the last, and farther.
                front[count] = i
                count += 1
    if count == 0:
        front[0] = farthest
    return max(1, count)
