"""`peaks`: our own search for all the best optima. docs/peaks.md has its reasons and its results.

Three activities share the budget. A survey finds many smooth basins cheaply. Roaming searches,
which known optima repel, find new funnels. Hops work their way down a rugged funnel.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import InputError
from memopt.core.parameters import Fraction, Natural, NonNegative, Positive, Range, Share
from memopt.core.population import NOBODY, SAME_SOLUTION, Solution
from memopt.core.protocols import Crossover, LocalSearch
from memopt.core.run import Run
from memopt.core.search import State
from memopt.schemes.peaks.atlas import NEAR_BEST, SAME_POINT, SOLVED, Atlas, level, sample_at
from memopt.schemes.peaks.climber import Climber
from memopt.schemes.peaks.repulsion import Poles, lift_all
from memopt.schemes.peaks.survey import FIRST_SIZE, Survey, offspring_of_optima
from memopt.schemes.seeding import random_population

SURVEY, ROAM, HOP = range(3)
MOST_JUMPS, SHORTEST_JUMP = 20, 1e-9


@dataclass
class PeaksState(State):
    atlas: Atlas
    survey: Survey
    spent: list[float]  # By each activity.
    fruitless: int = 0  # Evaluations since the survey last sampled, or found a best optimum.

    def offer(self, run: Run) -> list[Solution]:
        return list(map(run.solution, *self.atlas.ends[:2]))

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        """A near-best end beside a better one is most likely a ripple on its side."""
        xs, fs, isolation, _ = self.atlas.ends
        apart = np.where(fs <= self.atlas.bar(run, SOLVED), SAME_POINT, SAME_SOLUTION)
        kept = (fs <= self.atlas.bar(run, NEAR_BEST)) & (
            isolation >= apart * run.encoding.diameter()
        )
        return with_best(run, list(map(run.solution, xs[kept], fs[kept])), best)

    def gauges(self, run: Run) -> dict[str, float]:
        return {"optima": int((self.atlas.ends.fs <= self.atlas.bar(run, NEAR_BEST)).sum())}

    def totals(self) -> dict[str, float]:
        return {"archive_size": self.atlas.count}


def with_best(run: Run, optima: list[Solution], best: Solution) -> list[Solution]:
    """Best first. The run's best point may be one at which no search has ended."""
    optima = sorted(optima, key=lambda optimum: optimum.f)
    if not best.f < (optima[0].f if optima else math.inf):
        return optima
    radius = SAME_SOLUTION * run.encoding.diameter()
    return [best, *(o for o in optima if np.linalg.norm(o.x - best.x) > radius)]


@dataclass(frozen=True)
class Peaks:
    local_search: LocalSearch
    descent: LocalSearch
    crossover: Crossover
    survey_share: NonNegative  # Up to three dimensions. Above, it falls as 1 / D.
    roam_share: NonNegative
    hop_share: NonNegative
    selected: Share  # Of a survey's sample.
    offspring: Fraction  # Of optima, as a share of that sample.
    repulsion: Fraction  # A search keeps up to this share of its first distance from each optimum.
    shortest_step: Share  # Of a roaming search in three dimensions, as a share of the box.
    longest_step: Share
    shortest_hop: Share  # In three dimensions, as a share of the distance to anything better.
    longest_hop: Share
    largest_multiple: Annotated[int, Range(1, 64)]  # Of the population, after hops have failed.
    patience: Positive  # So many failed hops make a funnel e times less promising.
    jumps: Natural  # Tried at once, for each variable.
    neighbours: Annotated[int, Range(2, 100)]  # Whose differences they are, for each variable.

    uncounted = ("generations", "crossovers")

    def __post_init__(self) -> None:
        if not self.survey_share + self.roam_share + self.hop_share:
            raise InputError(
                "One of scheme.survey_share, roam_share and hop_share must be above 0."
            )

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def start(self, run: Run) -> PeaksState:
        sample, atlas = random_population(run, FIRST_SIZE), Atlas.blank(run)
        atlas.note_sample(sample.fs)
        survey = Survey(Climber(self.descent), Climber(self.local_search))
        firsts = {0 if run.first_guess is not None else sample.best(), sample.best()}
        survey.starts = [(sample.xs[i].copy(), float(sample.fs[i])) for i in sorted(firsts)]
        return PeaksState(sample, atlas, survey, [0.0] * 3)

    def step(self, run: Run, state: PeaksState) -> None:
        dim, before = state.population.xs.shape[1], run.evaluations
        shares = self.survey_share * min(1, 3 / dim), self.roam_share, self.hop_share
        turn = min((t for t in range(3) if shares[t]), key=lambda t: state.spent[t] / shares[t])
        is_fruitful = (self._survey, self._roam, self._hop)[turn](run, state)
        cost = max(1, run.evaluations - before)
        # A find is free, and earns more: so the budget goes where the optima are.
        state.spent[turn] = max(0.0, state.spent[turn] + (-cost / 2 if is_fruitful else cost))

    def _survey(self, run: Run, state: PeaksState) -> bool:
        survey, atlas, before = state.survey, state.atlas, run.evaluations
        if not survey.starts or state.fruitless > 3 * survey.size:
            count = int(2 * self.offspring * survey.size)
            survey.sample(
                run, atlas, self.selected, offspring_of_optima(run, atlas, self.crossover, count)
            )
            state.fruitless = 0
            return False
        end = survey.descend(run, atlas, level(run))
        is_new = bool(end and atlas.enter(run, *end[:2], atlas.bar(run, NEAR_BEST)))
        state.fruitless = 0 if is_new else state.fruitless + run.evaluations - before
        return is_new

    def _roam(self, run: Run, state: PeaksState) -> bool:
        box, atlas = run.encoding, state.atlas
        (x,), (f,) = sample_at(run, run.rng.uniform(box.start_lower, box.start_upper)[None])
        # In more dimensions, only a long step sees past the ripples.
        shortest = min(self.shortest_step * (x.size / 3) ** 1.2, self.longest_step / 2)
        reach = (box.upper - box.lower) * _log_uniform(run, shortest, self.longest_step)
        x, f = state.survey.polisher.climb(
            run, (x, f), reach, self._poles(run, atlas, x), _goal(run, atlas)
        )
        return atlas.enter(run, x, f, atlas.bar(run, NEAR_BEST))

    def _hop(self, run: Run, state: PeaksState) -> bool:
        atlas, multiple = state.atlas, 1
        if (leader := atlas.most_promising(run, self.patience)) == NOBODY:
            return self._roam(run, state)
        atlas.rows.failures[leader] += 1
        origin, value, isolation, failures = (column[leader].copy() for column in atlas.rows)
        x, f, jumped = self._jump(run, atlas, origin, value)
        if jumped:
            reach = jumped / 1000
        else:
            height = (value - level(run)) / atlas.relief(run)  # A low one needs only a short hop.
            shortest = min(
                self.shortest_hop * x.size / 3, self.longest_hop / 2, 100 * min(height, 1) ** 1.4
            )
            longest = self.longest_hop * min(1, 100 * height**0.5)
            reach = isolation / math.sqrt(x.size) * _log_uniform(run, shortest, longest)
            multiple = int(_log_uniform(run, 1, min(self.largest_multiple, 1 + failures / 2) + 1))
            (x,), (f,) = sample_at(run, origin + reach * run.rng.standard_normal((1, x.size)))
        poles = self._poles(run, atlas, origin)
        x, f = state.survey.polisher.climb(run, (x, f), reach, poles, _goal(run, atlas), multiple)
        # A small gain must not wipe out a funnel's failures, or it would keep the turn for ever.
        failures *= min(1, (f - level(run)) / (value - level(run)))
        return atlas.enter(run, x, f, atlas.bar(run, NEAR_BEST), failures)

    def _jump(self, run: Run, atlas: Atlas, x: Array, f: float) -> tuple[Array, float, float]:
        """Ripples repeat, so a step from one nearby minimum to another also leads from this one.

        Each try costs one evaluation, not a search. Also returns the last jump's length, or 0.
        """
        near = atlas.lowest_near(x, self.neighbours * x.size)
        poles, jumped = self._poles(run, atlas, x), 0.0
        lift_all(poles, x[None], np.array([f]))
        for _ in range(MOST_JUMPS if self.jumps and len(near) > 3 else 0):
            a, b = run.rng.integers(len(near), size=(2, self.jumps * min(x.size, 20)))
            is_new = (a != b) & (near != x).any(axis=1)[b]
            lift_all(poles, *sample_at(run, x + near[a[is_new]] - near[b[is_new]]))
            if (length := math.dist(poles.lowest.xs[0], x)) <= SHORTEST_JUMP:
                break
            x, f, jumped = poles.lowest.xs[0].copy(), float(poles.lowest.fs[0]), length
            near = np.vstack([near, x])
        return x, f, jumped

    def _poles(self, run: Run, atlas: Atlas, x: Array) -> Poles:
        return atlas.poles(run, x, self.repulsion * run.rng.uniform(0.8, 1))


def _goal(run: Run, atlas: Atlas) -> float:
    """Just beyond the best, so a search also ends once it is as near to that as matters."""
    return atlas.bar(run, -1e-3 * SOLVED)


def _log_uniform(run: Run, low: float, high: float) -> float:
    return float(low * (high / low) ** run.rng.random()) if low else 0.0
