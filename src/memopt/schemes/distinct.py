"""A finish for encodings with moves, which returns good local minima that lie far apart.

The minima so far are a population in which solutions within a radius compete. An offspring is
moved until it is clear of them all, as in SMA, and a descent then takes it to a minimum.
"""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import phase
from memopt.core.parameters import Fraction, NonNegative, Range
from memopt.core.population import Solution
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.search import Scheme
from memopt.core.values import is_feasible
from memopt.encodings.moves import require_moves
from memopt.schemes.common.climbing import new_climb, stretch
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.neighbours import BATCH, count_neighbours, move_each
from memopt.schemes.common.seeding import evaluate

MOST_MEMBERS = 1000
FEWEST = 10  # Offspring that the finish makes room for,
DESCENT_COST = 2  # with descents if it can afford so many whole neighbourhoods for each.
RANDOM_STARTS = 0.2  # Their share of the descents.
ENOUGH_HITS = 3  # While a minimum has been reached less often, others have likely been missed.


@dataclass
class Member:
    solution: Solution
    is_checked: bool  # A descent has ended at it.
    hits: int = 1


@dataclass
class DistinctState(FinishState):
    radius: float
    within: float
    members: list[Member] = field(default_factory=list)  # Best first.
    neighbours: int = 0  # Of a solution. It is 0 until the finish takes over.
    is_full: bool = False

    def xs(self) -> Array:
        return np.array([member.solution.x for member in self.members])

    def rivals(self, run: Run, x: Array) -> list[Member]:
        if not self.members:
            return []
        gaps = distances(run.encoding, self.xs(), x)
        return [self.members[k] for k in np.flatnonzero((gaps < self.radius) | (gaps == 0))]

    def admit(self, run: Run, new: Member, parent: Member | None) -> None:
        rivals = self.rivals(run, new.solution.x)
        if rivals and rivals[0].solution.f <= new.solution.f:
            rivals[0].hits += rivals[0] is not parent  # To fall back says nothing of the others.
            return
        kept = [member for member in self.members if all(member is not r for r in rivals)]
        self.members = sorted([*kept, new], key=lambda member: member.solution.f)
        if new.solution.f <= run.best + self.within:
            run.renew_patience()
        del self.members[MOST_MEMBERS:]

    def wanted(self, run: Run) -> list[Member]:
        """The run's best solution may be one that the budget left no time to admit."""
        members = self.members
        if run.best < (members[0].solution.f if members else math.inf):
            rivals = self.rivals(run, run.evaluator.best_x)
            members = [m for m in members if all(m is not rival for rival in rivals)]
            members.insert(0, Member(run.best_solution(), is_checked=False))
        return [member for member in members if member.solution.f <= run.best + self.within]

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        return [member.solution for member in self.wanted(run)]

    def doubt(self, run: Run) -> str:
        wanted, sentences = self.wanted(run), []
        if unchecked := sum(not member.is_checked for member in wanted):
            sentences.append(
                f"The budget was too small to check {unchecked} of the {len(wanted)} solutions "
                "against every move, so a move may improve them."
            )
        if len(wanted) >= MOST_MEMBERS or any(member.hits < ENOUGH_HITS for member in wanted):
            sentences.append("Some minima were seldom reached: there may be more.")
        return " ".join(sentences)


@dataclass(frozen=True)
class Distinct:
    """The algorithm finds a good solution, and the finish breeds others from it.

    Parameters
    ----------
    scheme
        The algorithm's own.
    descent
        The local search of an offspring. Where it ends by itself is taken for a local minimum.
    lead
        The algorithm's share of the budget.
    radius
        The least distance between two solutions, as a share of the diameter.
    within
        Only solutions within so much of the best value are wanted. With null, all are.
    """

    scheme: Scheme
    descent: LocalSearch
    lead: Annotated[float, Range(0, 0.99, exclusive=True)]
    radius: Fraction
    within: NonNegative | None

    def check(self, encoding: Encoding) -> None:
        require_moves(encoding)

    def start(self, run: Run) -> DistinctState:
        with run.reserving(1 - self.lead):
            inner = self.scheme.start(run)
        within = math.inf if self.within is None else self.within
        return DistinctState(inner.population, inner, self.radius * run.diameter, within)

    def step(self, run: Run, state: DistinctState) -> None:
        """An offspring, once the algorithm has had its share."""
        if not state.neighbours:
            if not lend_budget(run, self.scheme, state.inner, 1 - self.lead):
                state.neighbours = 1 + count_neighbours(run.encoding, run.evaluator.best_x, run.rng)
            return
        share = (1 - self.lead) * run.planned_evaluations(run.steady_progress())
        descent = DESCENT_COST * state.neighbours
        if is_feasible(run.best) and not (
            state.members and state.members[0].solution.f <= run.best
        ):
            parent, x, f = None, run.evaluator.best_x.copy(), run.best
            allowed = share / 2 if share >= 2 * descent else 0
        elif share >= FEWEST * descent or not state.members:
            parent, x, f = self._vary(run, state)
            allowed = share / 2
        else:
            parent, allowed = _select(run, state), 0
            x, f = _leave(run, state, parent.solution.x, parent.solution.f, 0.0, share / FEWEST)
        member = self._descend(run, x, f, int(allowed))
        if is_feasible(member.solution.f) and (member.is_checked or not run.finished):
            state.admit(run, member, parent)

    def _vary(self, run: Run, state: DistinctState) -> tuple[Member | None, Array, float]:
        """A start for a descent: at random, or at any distance from a member."""
        if not state.members or run.rng.random() < RANDOM_STARTS:
            xs, fs = run.encoding.blank(1), np.full(1, math.inf)
            run.encoding.sample(xs[0], run.rng)
            evaluate(run, xs, fs)
            return None, xs[0], fs[0]
        parent = _select(run, state)
        least = max(state.radius, run.diameter / parent.solution.x.size)
        away = least * (run.diameter / least) ** run.rng.random() if least else 0.0
        effort = state.neighbours ** run.rng.random()
        return parent, *_leave(run, state, parent.solution.x, parent.solution.f, away, effort)

    def _descend(self, run: Run, x: Array, f: float, evaluations: int) -> Member:
        climb, before = new_climb(run.encoding, self.descent), run.evaluations
        climb.pair.put(BEST, x, f)
        self.descent.begin(run.encoding, climb)
        stretch(run, self.descent, climb, evaluations)
        has_ended = run.evaluations - before < evaluations and not run.finished
        return Member(run.solution(climb.pair.xs[BEST], climb.value()), has_ended)


def _select(run: Run, state: DistinctState) -> Member:
    """With a chance inverse to its rank. Equals are in the order in which they were found."""
    return state.members[int((len(state.members) + 1) ** run.rng.random()) - 1]


def _leave(
    run: Run, state: DistinctState, start: Array, f: float, away: float, effort: float
) -> tuple[Array, float]:
    """Walk from `start` until `away` from it and clear of every member, or until no move leads on.

    Each step is that of some random moves which loses least for the distance that it gains.
    Together they take about `effort` evaluations.
    """
    x, gone = start, 0.0
    steps = max(1.0, max(away, state.radius) / (run.diameter or 1) * start.size / 2)
    tries = math.ceil(effort / steps)
    while (gone < away or state.rivals(run, x)) and not run.finished:
        moved = np.tile(x, (min(tries + 8, 16 * BATCH), 1))
        move_each(run.encoding, moved, np.arange(run.encoding.move_kinds()), run.rng)
        gains = distances(run.encoding, moved, start) - gone
        onward = np.flatnonzero(gains > 0)[:tries]
        fs = np.full(max(1, onward.size), math.inf)
        evaluate(run, moved[onward] if onward.size else moved[:1], fs)
        if not onward.size:
            return moved[0], fs[0]
        k = np.argmin((fs.clip(max=1e300) - min(f, 1e300)) / gains[onward])
        x, f, gone = moved[onward[k]], fs[k], gone + gains[onward[k]]
    return x, f


@phase
def _measure(encoding: Encoding, xs: Array, x: Array, gaps: Array) -> None:
    for k in range(gaps.size):
        gaps[k] = encoding.distance(xs[k], x)


def distances(encoding: Encoding, xs: Array, x: Array) -> Array:
    _measure(encoding, xs, x, gaps := np.empty(len(xs)))
    return gaps
