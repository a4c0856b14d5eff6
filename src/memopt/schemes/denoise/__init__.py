"""A finish for a noisy objective. It returns the points that it believes best, not the luckiest."""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from memopt.compat import defaults
from memopt.core.arrays import Array
from memopt.core.climb import BEST, Climb
from memopt.core.encodings import Encoding, Real
from memopt.core.errors import InputError
from memopt.core.parameters import Range
from memopt.core.population import Solution
from memopt.core.run import Run
from memopt.core.search import Scheme
from memopt.core.values import INFEASIBLE, is_feasible
from memopt.encodings.moves import require_moves
from memopt.local_search import Cmaes
from memopt.local_search.common.matrices import check_matrices_fit
from memopt.schemes.common.finishing import FinishState, lend_budget
from memopt.schemes.common.optima import neighbour_tree
from memopt.schemes.common.polishing import polish, polish_length
from memopt.schemes.common.seeding import uniform_sample
from memopt.schemes.denoise.estimates import Estimate, estimate, estimate_all
from memopt.schemes.denoise.refinement import Refinement
from memopt.schemes.denoise.sequential import SequentialSearch

LONGEST_STEP, LOCAL_STEP = 0.2, 0.03  # Shares of the box: for the best minimum, and among many.
FEWEST_CALLS = 2  # Of one estimate.
LAST_ROUNDS = 3  # Under a batch size: one that the refinement overruns, and two for estimates.
SURVEY_SHARE, LARGEST_SURVEY = 0.2, 5000
FEWEST_PER_VARIABLE = 300  # Evaluations for refining one of many minima.
SMOOTHING = 10  # A surveyed point's value is the mean of so many neighbours'.
MOST_STARTS, RADIUS = 30, 0.1  # With moves. Minima within that share of the diameter are one.

Refining = Refinement | SequentialSearch
Part = Annotated[float, Range(0, 0.45, exclusive=True)]


@dataclass
class NoiseState(FinishState):
    starts: list[Array] | None = None  # The best is last. None until the finish takes over.
    refinement: Refining | None = None
    begun: float = 0.0  # The progress at which that began,
    until: float = 0.0  # and at which its estimate must be made.
    estimates: list[Estimate] = field(default_factory=list)
    skipped: int = 0  # Starts that the budget has no room for.
    may_lack: bool = False  # The starts were random, and no survey of the whole space.

    def answer(self, run: Run, best: Solution) -> list[Solution]:
        self.estimates.sort(key=lambda found: found.f)
        if not self.estimates:
            return [best] if math.isfinite(best.f) else []
        return [run.solution(e.x, e.f) for e in self.estimates]

    def chosen(self, run: Run) -> Solution:
        best = self._best_estimate()
        return run.solution(best.x, best.f) if best else run.best_solution()

    def totals(self) -> dict[str, float]:
        totals, best = super().totals(), self._best_estimate()
        if best and math.isfinite(best.error):
            totals["best_f_stderr"] = best.error
        return totals

    def _best_estimate(self) -> Estimate | None:
        return min(self.estimates, key=lambda found: found.f, default=None)

    def doubt(self, run: Run) -> str:
        if not self.estimates:
            return "It ended before it could average: fun is one noisy value, and likely too low."
        if self.skipped:
            return f"The budget had no room for {self.skipped} more likely minima."
        if self.may_lack:
            return "Under noise, no minimum is checked against every move, and there may be more."
        return ""


@dataclass(frozen=True)
class Denoise:
    """It refines the algorithm's best point by averaging, and estimates its value afresh.

    Parameters
    ----------
    scheme
        The algorithm's own.
    lead
        The algorithm's share of the budget.
    estimate_share
        The share that goes to fresh calls: half to choose among candidates, and half to value one.
    all_minima
        Whether it also refines the other low points of a sample, and returns the distinct ones.
    refiner
        The CMA-ES that refines a point in a box. Its population doubles when noise hides its gains.
        On an encoding with moves, it polishes any real genes before those moves are tested.
    """

    scheme: Scheme
    lead: Part
    estimate_share: Part
    all_minima: bool
    refiner: Cmaes = defaults.DENOISE_REFINER

    def __post_init__(self) -> None:
        if not isinstance(self.refiner, Cmaes):
            raise InputError("finish.refiner must be a node of memopt.local_search.Cmaes.")
        object.__setattr__(self, "refiner", Cmaes(*self.refiner))  # The class that is compiled.

    def check(self, encoding: Encoding) -> None:
        (check_matrices_fit if isinstance(encoding, Real) else require_moves)(encoding)

    def start(self, run: Run) -> NoiseState:
        with run.reserving(1 - self.lead):
            inner = self.scheme.start(run)
        return NoiseState(inner.population, inner)

    def step(self, run: Run, state: NoiseState) -> None:
        progress = run.steady_progress()
        planned = run.planned_evaluations(progress)
        if state.starts is None:
            if not lend_budget(run, self.scheme, state.inner, 1 - self.lead):
                self._choose_starts(run, state, planned)
        elif state.refinement is None:
            state.begun, state.until = progress, progress + (1 - progress) / len(state.starts)
            with run.reserving(1 - self._last_moment(run, state, planned)):
                calls = (state.until - progress) * planned
                state.refinement = self._begin(run, state.starts.pop(), calls)
        elif not self._refine(run, state, state.refinement, progress, planned):
            self._conclude(run, state, state.refinement, int((state.until - progress) * planned))
            state.refinement = None
            if not state.starts:
                run.conclude("estimated")

    def _begin(self, run: Run, x: Array, calls: float) -> Refining:
        if isinstance(run.encoding, Real):
            step = LOCAL_STEP if self.all_minima else LONGEST_STEP
            return Refinement.at(run, self.refiner, x, step)
        climb = Climb.blank(run.encoding, None)
        climb.pair.put(BEST, x, math.inf)
        polish(run, self.refiner, climb, min(polish_length(run.encoding), int(calls / 2)))
        return SequentialSearch.at(climb.pair.xs[BEST])

    def _choose_starts(self, run: Run, state: NoiseState, planned: float) -> None:
        state.starts, box = [run.evaluator.best_x.copy()], run.encoding
        if self.all_minima and not isinstance(box, Real):
            room = (1 - self.lead) * planned / FEWEST_PER_VARIABLE / state.starts[0].size
            for x in box.blank(int(np.clip(room, 1, MOST_STARTS))):
                box.sample(x, run.rng)
                state.starts.insert(0, x)
            state.may_lack = True
            return
        size = int(min(SURVEY_SHARE * planned, LARGEST_SURVEY))
        if not self.all_minima or size < 10 * SMOOTHING:
            return
        xs, fs = uniform_sample(run, size)
        run.renew_patience()
        neighbours = neighbour_tree(xs).query(xs, 3 * SMOOTHING)[1]
        smooth = fs.clip(max=INFEASIBLE)[neighbours[:, :SMOOTHING]].mean(axis=1)
        is_low = (smooth <= smooth[neighbours].min(axis=1)) & is_feasible(fs)
        leaders = np.flatnonzero(is_low)[np.argsort(smooth[is_low])]
        room = int((1 - self.lead - SURVEY_SHARE) * planned / FEWEST_PER_VARIABLE / box.lower.size)
        state.starts[:0], state.skipped = xs[leaders[:room][::-1]], max(0, leaders.size - room)

    def _last_moment(self, run: Run, state: NoiseState, planned: float) -> float:
        share = self.estimate_share * (state.until - state.begun) / (1 - self.lead)
        share = share * (4 if self.all_minima else 1)  # Telling minima apart takes calls too.
        fewest = max(12 * FEWEST_CALLS, LAST_ROUNDS * run.batch_size)
        return max(0.0, state.until - max(share, min(0.5, fewest / planned)))

    def _refine(
        self, run: Run, state: NoiseState, refinement: Refining, progress: float, planned: float
    ) -> bool:
        """A generation. False once it is time for the estimate."""
        last = self._last_moment(run, state, planned)
        with run.reserving(1 - last):
            if not run.finished:
                refinement.generation(run, self.refiner, (last - progress) * planned)
            return not run.finished

    def _conclude(self, run: Run, state: NoiseState, refinement: Refining, calls: int) -> None:
        """The likeliest candidate, unless another is clearly better, valued by new calls."""
        run.suspend_patience()
        calls = max(FEWEST_CALLS, calls // (4 if self.all_minima else 2))
        candidates = refinement.candidates(run)
        chosen, *rivals = estimate_all(run, candidates, max(FEWEST_CALLS, calls // len(candidates)))
        for rival in rivals:
            chosen = rival if rival.beats(chosen) else chosen
        found = estimate(run, chosen.x, calls)
        if found.f < math.inf:
            twins = _twins(run, state.estimates, found, calls)
            if all(found.f < twin.f for twin in twins):
                state.estimates = [e for e in state.estimates if not any(e is t for t in twins)] + [
                    found
                ]


def _twins(run: Run, estimates: list[Estimate], found: Estimate, calls: int) -> list[Estimate]:
    """The estimates that are of the same minimum."""
    if not isinstance(run.encoding, Real):
        radius = RADIUS * run.diameter
        return [e for e in estimates if run.encoding.distance(e.x, found.x) <= radius]
    nearest = sorted(estimates, key=lambda other: math.dist(other.x, found.x))[:1]
    return [e for e in nearest if not _has_hill(run, e, found, calls)]


def _has_hill(run: Run, a: Estimate, b: Estimate, calls: int) -> bool:
    worse, better = (a, b) if a.f > b.f else (b, a)
    probes = (worse.x + share * (better.x - worse.x) for share in (0.5, 0.25, 0.1))
    count = max(FEWEST_CALLS, calls // 3)
    return any(worse.beats(estimate(run, x, count)) and not run.finished for x in probes)
