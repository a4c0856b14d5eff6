"""What `find_optima` puts around any scheme, so that all it returns are minima, and distinct.

The last of the budget goes to descents: from what the scheme offers, best first, and then from
ever larger samples. A point is returned only if its descent came to an end.
"""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.parameters import Fraction, Natural, NonNegative, Range, Share
from memopt.core.population import NOBODY, SAME_SOLUTION, Solution
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.core.search import Scheme
from memopt.core.values import is_feasible
from memopt.schemes.all_minima.basins import Basins
from memopt.schemes.all_minima.probing import is_smooth_minimum, probe_axes
from memopt.schemes.all_minima.starts import Start, draw_starts
from memopt.schemes.common.chain import Chain
from memopt.schemes.common.climbing import new_climb
from memopt.schemes.common.decades import own_scale
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.optima import FIRST_ROOM
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.peaks import PeaksState
from memopt.schemes.peaks.among import Among, descend_among
from memopt.schemes.peaks.archive import NEAR_BEST, SAME_POINT, SOLVED

FIRST_SIZE = 32
OFFERED_REACH = 0.01  # Of the box: what a scheme offers is often near a minimum.
NEAR = 0.1  # A descent within this share of its way from a known minimum is tested for its basin.
POLISH = 0.01  # The first step of a polish, as a share of those that have probed the point.
ASIDE = 1e-3  # A nudge, as a share of a minimum's scale.
ROOM = 100  # A minimum's scale is at most so many times its distance from another.
FEW = 0.05  # A guess of fewer missing minima, beside those found, is no cause for doubt.
LATE = 0.25  # A new minimum in this last share of the finish means that more may be left.


@dataclass
class MinimaState(FinishState):
    basins: Basins
    starts: list[Start] | None = None  # The best is last. None until the finish takes over.
    size: int = 0  # Of the last sample.
    finds: list[float] = field(default_factory=list)  # The progress at the start, and at each find.
    climbs: dict[str, Climb] = field(default_factory=dict)  # Kept so as not to allocate them again.
    ahead: float = 0.0  # Evaluations by which the descents among minima have passed their share.

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        """Best first. The run's best point may be one at which no descent has ended."""
        minima = self.basins.solutions() if self.starts is not None else self._best_offers(run)
        minima.sort(key=lambda minimum: minimum.f)
        if not best.f < (minima[0].f if minima else math.inf):
            return minima
        # It takes the place of the minimum that it has improved on. Filling points keep doing so,
        # and a coordinate of 0 has no scale of its own.
        scale = run.diameter if run.filler else own_scale(run.encoding, best.x, together=True)
        near = [m for m in minima if (abs(m.x - best.x) <= SAME_SOLUTION * scale).all()]
        twin = min(near, key=lambda minimum: math.dist(minimum.x, best.x), default=None)
        return [best, *(minimum for minimum in minima if minimum is not twin)]

    def _best_offers(self, run: Run) -> list[Solution]:
        if not isinstance(self.inner, PeaksState):
            return []
        solved = self.inner.minima.level(run, SOLVED)
        return [offer for offer in self.inner.offer(run) if offer.f <= solved]

    def count_afresh(self, run: Run) -> None:
        """Offers in one basin are no separate finds, but those that the scheme has counted are."""
        basins = self.basins
        basins.arrivals[:] = 0
        if isinstance(self.inner, PeaksState):
            for k, x in enumerate(basins.xs[: basins.count]):
                row, distance = self.inner.minima.nearest(x)
                if distance <= SAME_POINT * run.diameter:
                    basins.arrivals[k] = self.inner.minima.arrivals[row]

    def doubt(self, run: Run) -> str:
        unseen = round(self.basins.unseen()) if self.size else 0
        more = "there may be more" + (f", at a guess {unseen} or more." if unseen else ".")
        if self.size <= FIRST_SIZE:
            return f"It ended before the whole box was searched for minima: {more}"
        since = run.progress - LATE * (run.progress - self.finds[0])
        if late := sum(progress > since for progress in self.finds[1:]):
            return f"New minima were still turning up ({late} near the end): {more}"
        is_many = unseen > FEW * self.basins.count
        return f"Some minima were found only once: {more}" if is_many else ""


@dataclass(frozen=True)
class AllMinima:
    """A finish that turns what any scheme offers into distinct minima, and looks for more.

    Parameters
    ----------
    scheme
        The algorithm's own, which has the first part of the budget.
    descent, constrained_descent
        The local search from each start: without constraints, and with them.
    polish
        The local search that goes on where a descent has ended at what is no smooth minimum.
    within
        Only minima within so much of the best value are wanted. With null, all are.
    most_share
        The finish's share of the budget when all are wanted.
    evaluations_per_variable, least_share
        Otherwise it takes so many evaluations, but no less than this share and no more than that.
    among, among_share
        Once the offers are dealt with, descents that start among the known minima have this share
        of the finish.
    resolution
        Points within this share of the box are one minimum, without a test.
    """

    scheme: Scheme
    descent: LocalSearch
    constrained_descent: LocalSearch
    polish: LocalSearch
    within: NonNegative | None
    most_share: Annotated[float, Range(0, 0.99)]
    evaluations_per_variable: Natural
    least_share: Fraction
    among: Among = field(default_factory=Among)
    among_share: Annotated[float, Range(0, 0.99)] = 0.0
    resolution: Share = SAME_POINT

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def idle_keys(self) -> dict[str, str]:
        keys = "descent.hope", "constrained_descent.hope", "evaluations_per_variable", "least_share"
        idle = dict.fromkeys(keys if self.within is None else (), "every minimum is wanted")
        return idle | ({} if self.among_share else {"among.*": "its share is 0"})

    def share(self, run: Run) -> float:
        wanted = self.evaluations_per_variable * run.encoding.lower.size / run.max_evaluations
        return min(self.most_share, 1 if self.within is None else max(self.least_share, wanted))

    def start(self, run: Run) -> MinimaState:
        with run.reserving(self.share(run)):
            inner = self.scheme.start(run)
        basins = Basins(run.encoding.blank(FIRST_ROOM), resolution=self.resolution)
        basins.note_sample(inner.population.fs)
        return MinimaState(inner.population, inner, basins)

    def step(self, run: Run, state: MinimaState) -> None:
        if state.starts is None:
            if not lend_budget(run, self.scheme, state.inner, self.share(run)):
                self._take_over(run, state)
            return
        before, share = run.charged, self.among_share if state.size else 0
        is_among = share and state.basins.count and state.ahead <= 0
        if is_among:
            self._go_among(run, state)
        elif state.starts:
            self._follow(run, state, state.starts.pop())
        else:
            if not state.size:
                state.count_afresh(run)
            state.size = max(FIRST_SIZE, 2 * state.size)
            state.starts = draw_starts(run, state.basins, state.size)
        if share:
            state.ahead += max(1, run.charged - before) * (bool(is_among) - share)

    def _go_among(self, run: Run, state: MinimaState) -> None:
        slot, rows = self._slot(run), np.arange(state.basins.count)
        climb = self._climb(run, state, slot)
        climb.goal[0] = wanted = self._wanted(run)
        turn = descend_among(
            run, self.among, getattr(self, slot), climb, state.basins, rows, wanted
        )
        if is_feasible(turn.f) and turn.f <= wanted:
            self._follow(run, state, Start(turn.x, turn.f, float(climb.reach.min())))

    def _follow(self, run: Run, state: MinimaState, start: Start) -> None:
        if (end := self._descend(run, state, start)) and state.basins.admit(run, *end):
            state.finds.append(run.progress)
            run.renew_patience()

    def _wanted(self, run: Run) -> float:
        return math.inf if self.within is None else run.best + self.within

    def _slot(self, run: Run) -> str:
        return "constrained_descent" if run.region else "descent"

    def _climb(self, run: Run, state: MinimaState, slot: str) -> Climb:
        if slot not in state.climbs:
            state.climbs[slot] = new_climb(run.encoding, getattr(self, slot))
        return state.climbs[slot]

    def _take_over(self, run: Run, state: MinimaState) -> None:
        offered = sorted([*state.inner.offer(run), run.best_solution()], key=lambda s: -s.f)
        state.starts = [Start(s.x, s.f, 0.0) for s in offered if s.f < math.inf]
        guesses = run.guesses.copy() if len(run.guesses) > 1 else run.guesses[:0]
        state.starts[-1:-1] = [
            Start(x, f, 0.0) for x, f in zip(*sample_at(run, guesses), strict=True)
        ]
        state.finds.append(run.progress)

    def _descend(self, run: Run, state: MinimaState, start: Start) -> tuple[Array, float] | None:
        """The minimum that a start leads to, unless it is known or not wanted."""
        basins, (x, f, reach) = state.basins, start
        if basins.holds(run, x, f):
            return None
        wanted, slot = self._wanted(run), self._slot(run)
        width = run.encoding.start_upper - run.encoding.start_lower
        reach_now = np.minimum(width, reach or OFFERED_REACH * width)
        chain, tested = self._begin(run, state, slot, (x, f), reach_now, wanted), NOBODY
        while chain.extend(run, getattr(self, slot), 3 * (x.size + 2)):
            x, f = chain.point(), chain.value()
            row, distance = basins.nearest(x, f)
            if row in (NOBODY, tested):
                continue
            is_near = distance < NEAR * min(math.dist(x, start.x), basins.isolation_of(row))
            if is_near:
                before, tested = run.evaluations, row
                if not basins.has_hill(run, x, f, row):
                    basins.arrivals[row] += 1
                    return None
                chain.spent += run.evaluations - before
        x, f = run.settle(chain.point().copy()), chain.value()
        if f > wanted or not is_feasible(f) or run.finished or basins.knows(run, x, f):
            return None
        return self._confirm(run, state, x, f)

    def _confirm(
        self, run: Run, state: MinimaState, x: Array, f: float
    ) -> tuple[Array, float] | None:
        """A descent also stalls at a kink, on a plateau, and between two whole numbers."""
        room = ROOM * state.basins.nearest(x)[1] if self.among_share else math.inf
        steps, better = probe_axes(run, x, f, room)
        if run.region and self.among_share and not better:
            better = self._past_saddle(run, state, x, f, room)
        if better:
            state.starts = [*(state.starts or ()), better]
            return None
        if steps.any() and not is_smooth_minimum(run, x, f, steps):
            goal = f - SOLVED * min(state.basins.value_scale(run), max(abs(f), f - run.best))
            chain = self._begin(run, state, "polish", (x, f), POLISH * steps, goal)
            while chain.extend(run, self.polish, 1000):
                pass
            x, f = run.settle(chain.point().copy()), chain.value()
        return None if run.finished else (x, f)

    def _past_saddle(
        self, run: Run, state: MinimaState, x: Array, f: float, room: float
    ) -> Start | None:
        """On a constraint, the way down may bend with it. A descent from just aside finds that."""
        scale = np.minimum(run.encoding.start_upper - run.encoding.start_lower, room)
        steps = ASIDE * scale.clip(max=10 * abs(x).max())
        (y,), (g,) = sample_at(run, x + steps * run.rng.standard_normal((1, x.size)))
        chain = self._begin(run, state, "constrained_descent", (y, g), 10 * steps, math.inf)
        while chain.extend(run, self.constrained_descent, 3 * (x.size + 2)):
            pass
        has_left = (abs(chain.point() - x) > 10 * steps).any()
        is_lower = chain.value() < f - NEAR_BEST * state.basins.value_scale(run)
        return Start(chain.point().copy(), chain.value(), 0.0) if has_left and is_lower else None

    def _begin(
        self,
        run: Run,
        state: MinimaState,
        slot: str,
        start: tuple[Array, float],
        reach: Array,
        goal: float,
    ) -> Chain:
        climb = self._climb(run, state, slot)
        return Chain.begin(run, getattr(self, slot), climb, start, reach, goal)
