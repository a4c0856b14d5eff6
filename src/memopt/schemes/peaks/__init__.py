"""`peaks`: our own search for all the best optima. docs/peaks.md has its reasons and its results.

Four activities share the budget. A survey finds many smooth basins cheaply. Roaming searches,
which known optima repel, find new funnels. Hops work their way down a rugged funnel.
Descents that start among the known optima find the small basins between them.
"""

import math
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import InputError
from memopt.core.parameters import Fraction, NonNegative, Share
from memopt.core.population import NOBODY, SAME_SOLUTION, Solution
from memopt.core.protocols import Crossover, LocalSearch
from memopt.core.run import Run
from memopt.core.search import State
from memopt.schemes.common import idle
from memopt.schemes.common.seeding import random_population, uniform_sample
from memopt.schemes.peaks.among import Among, descend_among
from memopt.schemes.peaks.archive import NEAR_BEST, SAME_POINT, SOLVED, MinimaArchive
from memopt.schemes.peaks.climber import Climber
from memopt.schemes.peaks.hops import Hops, log_uniform
from memopt.schemes.peaks.survey import (
    FIRST_SIZE,
    POLISH,
    WORTH_POLISHING,
    Survey,
    offspring_of_optima,
)

# The descents among optima have their share times a power of the rate at which they end at one, as
# hops pay more wherever many do not. In a plane they keep half, since there they cost least time.
RATE_FADING, RATE_POWER, LEAST_FACTOR, IN_A_PLANE = 0.1, 6, 0.02, 0.5
STEP_GROWTH = 1.2  # A roaming search's shortest step grows as this power of D. Tuned on CEC'2013.


@dataclass
class PeaksState(State):
    minima: MinimaArchive
    survey: Survey
    spent: list[float]  # By each activity.
    fruitless: int = 0  # Evaluations since the survey last sampled, or found a best optimum.
    rate: float = 1.0  # The share of late descents among the optima that have ended at one.

    def offer(self, run: Run) -> list[Solution]:
        return self.minima.solutions()

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        """A near-best minimum beside a better one is most likely a ripple on its side."""
        fs, isolation = self.minima.values, self.minima.isolation[: self.minima.count]
        apart = np.where(fs <= self.minima.level(run, SOLVED), SAME_POINT, SAME_SOLUTION)
        is_apart = isolation >= apart * run.diameter
        kept = is_apart & (fs <= self.minima.level(run, NEAR_BEST))
        return with_best(run, list(compress(self.offer(run), kept)), best)

    def gauges(self, run: Run) -> dict[str, float]:
        return {"optima": int((self.minima.values <= self.minima.level(run, NEAR_BEST)).sum())}

    def totals(self) -> dict[str, float]:
        return {"archive_size": self.minima.count}


def with_best(run: Run, optima: list[Solution], best: Solution) -> list[Solution]:
    """Best first. The run's best point may be one at which no search has ended."""
    optima = sorted(optima, key=lambda optimum: optimum.f)
    if not best.f < (optima[0].f if optima else math.inf):
        return optima
    radius = SAME_SOLUTION * run.diameter
    return [best, *(o for o in optima if np.linalg.norm(o.x - best.x) > radius)]


@dataclass(frozen=True)
class Peaks:
    """A search for all the best optima.

    Parameters
    ----------
    local_search, crossover
        The choices of those groups. The crossover recombines known optima.
    descent
        The local search that the survey starts from its sample's best points.
    survey_share, roam_share, hop_share
        Three activities' shares of the budget. Above three dimensions the first falls as 1 / D.
    selected
        The best share of a survey's sample, from which descents may start.
    offspring
        The children of known optima that join a sample, as a share of its size.
    repulsion
        A search keeps up to this share of its first distance from each best optimum.
    shortest_step, longest_step
        The first step of a roaming search in three dimensions, as a share of the box.
    hops
        See `Hops`.
    among, among_share
        See `Among`. Its descents have this share if all end at a best optimum, and else less.
    """

    local_search: LocalSearch
    descent: LocalSearch
    crossover: Crossover
    survey_share: NonNegative
    roam_share: NonNegative
    hop_share: NonNegative
    selected: Share
    offspring: Fraction
    repulsion: Fraction
    shortest_step: Share
    longest_step: Share
    hops: Hops
    among: Among = field(default_factory=Among)
    among_share: NonNegative = 0.0

    uncounted = ("generations", "crossovers")

    def __post_init__(self) -> None:
        if not self.survey_share + self.roam_share + self.hop_share:
            raise InputError(
                "One of scheme.survey_share, roam_share and hop_share must be above 0."
            )

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def idle_keys(self) -> dict[str, str]:
        keys = idle.of_population(self.local_search, "hops.largest_multiple")
        if not self.survey_share:
            unused = "selected", "offspring", "crossover.*"
            keys |= dict.fromkeys(unused, "the survey's share is 0")
        if not (self.survey_share or self.among_share):
            keys["descent.*"] = "neither the survey nor the descents among optima have a share"
        if not self.among_share:
            keys["among.*"] = "its share is 0"
        return keys | ({} if self.hop_share else {"hops.*": "their share is 0"})

    def start(self, run: Run) -> PeaksState:
        sample, minima = random_population(run, FIRST_SIZE), MinimaArchive.blank(run)
        minima.note_sample(sample.fs)
        survey = Survey(Climber(self.descent), Climber(self.local_search))
        firsts = {*range(min(len(run.guesses), FIRST_SIZE)), sample.best()}
        survey.starts = [(sample.xs[i].copy(), float(sample.fs[i])) for i in sorted(firsts)]
        return PeaksState(sample, minima, survey, [0.0] * 4)

    def step(self, run: Run, state: PeaksState) -> None:
        dim, before = state.population.xs.shape[1], run.evaluations
        factor = max(state.rate**RATE_POWER, LEAST_FACTOR if dim > 2 else IN_A_PLANE)
        among_share = factor * self.among_share
        shares = self.survey_share * min(1, 3 / dim), self.roam_share, self.hop_share, among_share
        turn = min((t for t in range(4) if shares[t]), key=lambda t: state.spent[t] / shares[t])
        is_fruitful = (self._survey, self._roam, self._hop, self._descend)[turn](run, state)
        cost = max(1, run.evaluations - before)
        # A find is free, and earns more: so the budget goes where the optima are.
        state.spent[turn] = max(0.0, state.spent[turn] + (-cost / 2 if is_fruitful else cost))

    def _survey(self, run: Run, state: PeaksState) -> bool:
        survey, minima, before = state.survey, state.minima, run.evaluations
        if not survey.starts or state.fruitless > 3 * survey.size:
            count = int(2 * self.offspring * survey.size)
            offspring = offspring_of_optima(run, minima, self.crossover, count)
            survey.sample(run, minima, self.selected, offspring)
            state.fruitless = 0
            return False
        end = survey.descend(run, minima, run.best)
        is_new = bool(end and minima.enter(run, end.x, end.f, minima.level(run, NEAR_BEST)))
        state.fruitless = 0 if is_new else state.fruitless + run.evaluations - before
        return is_new

    def _roam(self, run: Run, state: PeaksState) -> bool:
        box, minima = run.encoding, state.minima
        (x,), (f,) = uniform_sample(run, 1)
        # In more dimensions, only a long step sees past the ripples.
        shortest = min(self.shortest_step * (x.size / 3) ** STEP_GROWTH, self.longest_step / 2)
        reach = (box.upper - box.lower) * log_uniform(run, shortest, self.longest_step)
        poles = minima.poles(run, x, self._keep_off(run))
        x, f = state.survey.polisher.climb(run, (x, f), reach, poles, minima.goal(run))
        return minima.enter(run, x, f, minima.level(run, NEAR_BEST))

    def _hop(self, run: Run, state: PeaksState) -> bool:
        if (leader := state.minima.most_promising(run, self.hops.patience)) == NOBODY:
            return self._roam(run, state)
        return self.hops.hop(run, state.minima, state.survey.polisher, leader, self._keep_off(run))

    def _descend(self, run: Run, state: PeaksState) -> bool:
        minima, survey, rows = state.minima, state.survey, state.minima.best_rows(run)
        if not rows.size:
            return self._roam(run, state)
        climb = survey.descender.room(run)
        climb.goal[0] = run.best
        level = minima.level(run, WORTH_POLISHING)
        turn = descend_among(run, self.among, self.descent, climb, minima, rows, level)
        count, hits = turn.arrived + turn.strayed, turn.arrived + (turn.f <= level)
        state.rate += (1 - (1 - RATE_FADING) ** count) * (hits / max(1, count) - state.rate)
        if run.finished or not turn.f < math.inf:
            return False
        reach = POLISH * (run.encoding.upper - run.encoding.lower)
        aim = run.best, minima.value_scale(run)
        end = survey.polish(run, minima, (turn.x, turn.f), reach, aim)
        return minima.enter(run, end.x, end.f, minima.level(run, NEAR_BEST))

    def _keep_off(self, run: Run) -> float:
        return self.repulsion * run.rng.uniform(0.8, 1)
