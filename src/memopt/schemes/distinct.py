"""A finish for encodings with moves, which returns good local minima that lie far apart.

The minima so far are a population in which solutions within a radius compete. An offspring is
moved until it is clear of them all, as in SMA, and a descent then takes it to a minimum.
"""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from memopt.core.arrays import Array
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import phase
from memopt.core.parameters import Fraction, NonNegative, Range
from memopt.core.population import Solution
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.search import Scheme
from memopt.core.values import is_feasible
from memopt.encodings.bits import Bits
from memopt.encodings.moves import require_moves
from memopt.encodings.permutation import Permutations
from memopt.encodings.subset import Subsets
from memopt.local_search import Cmaes
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.neighbours import count_neighbours, move_each
from memopt.schemes.common.polishing import polish_length, refine
from memopt.schemes.common.seeding import evaluate

MOST_MEMBERS, MOST_TRIES = 1000, 2000
SAME = 1e-9  # Even with no radius, solutions this close are one.
FEWEST = 10  # Offspring that the finish makes room for,
DESCENT_COST = 2  # with descents if it can afford so many whole neighbourhoods for each.
PLENTY = 100  # If the budget allows so many descents, the algorithm has half of its share.
RANDOM_STARTS = 0.5  # Their share of the descents.
TRANSPLANTS, DONORS = 40, 3  # Pairs of members for one offspring, and the third members for each.
ENOUGH_HITS = 3  # While a minimum has been reached less often, others have likely been missed.


@dataclass(eq=False)
class Member:
    solution: Solution
    is_checked: bool  # A descent has ended at it.
    hits: int = 1


@dataclass
class DistinctState(FinishState):
    radius: float
    within: float
    share: float  # The finish's, of the budget.
    members: list[Member] = field(default_factory=list)  # Best first.
    neighbours: int = 0  # Of a solution. It is 0 until the finish takes over.

    def lacks_best(self, run: Run) -> bool:
        return is_feasible(run.best) and not (
            self.members and self.members[0].solution.f <= run.best
        )

    def gaps(self, run: Run, xs: Array) -> Array:
        """From each of `xs` to each member."""
        gaps = np.empty((len(xs), len(self.members)))
        if self.members:
            _measure(run.encoding, xs, np.array([m.solution.x for m in self.members]), gaps)
        return gaps

    def overlaps(self, run: Run, xs: Array) -> Array:
        return np.maximum(0, self.radius - self.gaps(run, xs)).sum(axis=1)

    def rivals(self, run: Run, x: Array) -> list[Member]:
        return [self.members[k] for k in np.flatnonzero(self.gaps(run, x[None]) < self.radius)]

    def admit(self, run: Run, new: Member, parents: list[Member]) -> None:
        rivals = self.rivals(run, new.solution.x)
        if rivals and rivals[0].solution.f <= new.solution.f:
            rivals[0].hits += rivals[0] not in parents  # To fall back says nothing of the others.
            return
        new.hits += max((rival.hits for rival in rivals), default=0)
        kept = [member for member in self.members if member not in rivals]
        self.members = sorted([*kept, new], key=lambda member: member.solution.f)
        if new.solution.f <= run.best + self.within:
            run.renew_patience()
        del self.members[MOST_MEMBERS:]

    def wanted(self, run: Run) -> list[Member]:
        """The run's best solution may be one that the budget left no time to admit."""
        members = self.members
        if self.lacks_best(run):
            rivals = self.rivals(run, run.evaluator.best_x)
            members = [m for m in members if m not in rivals]
            members.insert(0, Member(run.best_solution(), is_checked=False))
        return [member for member in members if member.solution.f <= run.best + self.within]

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        return [member.solution for member in self.wanted(run)]

    def doubt(self, run: Run) -> str:
        if not run.diameter:
            return ""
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
    refiner
        The CMA-ES that polishes any real genes before it.
    lead
        The algorithm's share of the budget. It is halved if the budget allows 100 descents.
    radius
        The least distance between two solutions, as a share of the diameter.
    within
        Only solutions within so much of the best value are wanted. With null, all are.
    """

    scheme: Scheme
    descent: LocalSearch
    refiner: Cmaes
    lead: Annotated[float, Range(0, 0.99, exclusive=True)]
    radius: Fraction
    within: NonNegative | None

    def check(self, encoding: Encoding) -> None:
        require_moves(encoding)

    def start(self, run: Run) -> DistinctState:
        (x,) = run.encoding.blank(1)
        run.encoding.sample(x, run.rng)
        cost = _descent_cost(run, 1 + count_neighbours(run.encoding, x, run.rng))
        share = 1 - (
            self.lead / 2 if PLENTY * cost <= run.max_evaluations < math.inf else self.lead
        )
        with run.reserving(share):
            inner = self.scheme.start(run)
        within = math.inf if self.within is None else self.within
        radius = max(self.radius * run.diameter, SAME)
        return DistinctState(inner.population, inner, radius, within, share)

    def step(self, run: Run, state: DistinctState) -> None:
        """An offspring, once the algorithm has had its share."""
        if not state.neighbours:
            if not lend_budget(run, self.scheme, state.inner, state.share):
                state.neighbours = 1 + count_neighbours(run.encoding, run.evaluator.best_x, run.rng)
            return
        share = int(state.share * run.planned_evaluations(run.steady_progress()))
        polish = polish_length(run.encoding)
        descents = share / _descent_cost(run, state.neighbours)  # That it can afford.
        parents: list[Member]
        if state.lacks_best(run):
            parents, x, f = [], run.evaluator.best_x, run.best
            allowed = share // 2 if descents >= 2 else min(polish, share // 2)
        elif descents >= FEWEST or not state.members:
            parents, x, f = _breed(run, state)
            (x, f), allowed = _clear(run, state, x, f, tries=1), share // 2
        else:
            parents, allowed = [_select(run, state)], 0
            start, steps = parents[0].solution, 1 + self.radius * run.evaluator.best_x.size
            x, f = _clear(run, state, start.x, start.f, 1 + int(share / FEWEST / steps))
        member = Member(*refine(run, self.refiner, self.descent, x, f, allowed))
        if is_feasible(member.solution.f) and (member.is_checked or not run.finished):
            state.admit(run, member, parents)


def _descent_cost(run: Run, neighbours: int) -> int:
    return DESCENT_COST * neighbours + polish_length(run.encoding)


def _select(run: Run, state: DistinctState) -> Member:
    """With a chance inverse to its rank. Equals are in the order in which they were found."""
    return state.members[int((len(state.members) + 1) ** run.rng.random()) - 1]


def _breed(run: Run, state: DistinctState) -> tuple[list[Member], Array, float]:
    """A random solution, or a child of members. It also returns those, and its value."""
    encoding, xs, parents = run.encoding, run.encoding.blank(1), list[Member]()
    can_cross = len(state.members) > 1 and hasattr(encoding, "recombine")
    if not can_cross or run.rng.random() < RANDOM_STARTS:
        encoding.sample(xs[0], run.rng)
    elif (children := _transplant(run, state)).size:
        parents, xs = state.members, children
    else:
        a, b = parents = [_select(run, state), _select(run, state)]
        encoding.recombine(a.solution.x, b.solution.x, xs[0], run.rng)
    evaluate(run, xs, fs := np.full(len(xs), math.inf))
    return parents, xs[fs.argmin()], fs.min()


def _transplant(run: Run, state: DistinctState) -> Array:
    """New solutions a + (b − c), from members such that a and b differ from c in other genes.

    Where those genes act apart, or through one sum, the child is about as good as they are.
    """
    encoding, found = run.encoding, []
    if not isinstance(encoding, Bits | Permutations | Subsets):  # Any other might be broken by it.
        return encoding.blank(0)
    xs = np.array([member.solution.x for member in state.members])
    for _ in range(TRANSPLANTS):
        a, c = _select(run, state).solution.x, _select(run, state).solution.x
        bs = xs[(xs[:, a != c] == c[a != c]).all(axis=1)][:DONORS]
        found.append(np.where(a != c, a, bs))
    children = np.concatenate(found)
    children = children[state.overlaps(run, children) == 0]
    if isinstance(encoding, Subsets):
        sizes = children.sum(axis=1)
        children = children[(encoding.least <= sizes) & (sizes <= encoding.most)]
    return children[: state.neighbours]


def _clear(run: Run, state: DistinctState, x: Array, f: float, tries: int) -> tuple[Array, float]:
    """Move until no member is within the radius, or until no move leads further out.

    Of so many random moves, a step makes that which loses least for the distance that it gains.
    """
    kinds, tries = np.arange(run.encoding.move_kinds()), min(tries, MOST_TRIES)
    while state.rivals(run, x) and not run.finished:
        moved = np.tile(x, (2 * tries + 10, 1))
        move_each(run.encoding, moved, kinds, run.rng)
        gains = state.overlaps(run, x[None]) - state.overlaps(run, moved)
        if not (onward := np.flatnonzero(gains > 0)[:tries]).size:
            evaluate(run, moved[:1], fs := np.full(1, math.inf))
            return moved[0], fs[0]
        evaluate(run, moved[onward], fs := np.full(onward.size, math.inf))
        k = np.argmin((fs.clip(max=1e280) - min(f, 1e280)) / gains[onward])
        x, f = moved[onward[k]], fs[k]
    return x, f


@phase
def _measure(encoding: Encoding, xs: Array, others: Array, gaps: Array) -> None:
    for i in range(len(xs)):
        for k in range(len(others)):
            gaps[i, k] = encoding.distance(xs[i], others[k])
