"""`surrogate`: the search for a small budget. docs/surrogate.md has its reasons and its results."""

import math
from dataclasses import dataclass

import numpy as np

from memopt.core.parameters import Fraction, Natural
from memopt.core.population import Population, Solution
from memopt.core.run import Run
from memopt.schemes.auto import Auto
from memopt.schemes.auto.state import AutoState
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.surrogate.proposer import ModelSearch, Samples
from memopt.schemes.surrogate.regions import widths

FEWEST_LEFT = 10  # Evaluations for each variable, with which a descent can do anything.
SMALL, TINY = 1e-3, 1e-5  # Coordinates, as shares of their ranges.
FAR = 1e-3  # A step to the model's minimum, as a share of the box's diagonal.


@dataclass(kw_only=True)
class SurrogateState(AutoState):
    samples: Samples
    rounds: int = 0  # That the model has led,
    evaluations: int = 0  # and what they cost.
    has_handed_over: bool = False

    def offer(self, run: Run) -> list[Solution]:
        centres = [run.solution(region.centre, region.f) for region in self.samples.regions]
        return super().offer(run) + centres

    def doubt(self, run: Run) -> str:
        """A model can go long without a gain, so that the values alone seem to have converged."""
        is_cut_short = run.stop_reason in ("evaluations", "seconds") and not self.has_handed_over
        if not (is_cut_short and self.samples.regions) or np.any(run.grain):
            return ""
        region = min(self.samples.regions, key=lambda region: region.f)
        if region.has_converged or region.to_minimum < FAR * math.sqrt(region.centre.size):
            return ""
        return "The model expects a lower value elsewhere, which a larger budget may find."

    def totals(self) -> dict[str, float]:
        return super().totals() | {"model_evaluations": self.evaluations}


@dataclass(frozen=True, kw_only=True)
class Surrogate(Auto):
    """A model chooses the points, until its best region has converged. Then `Auto` goes on.

    Parameters
    ----------
    proposer
        See `ModelSearch`. After the hand-over, it fills the workers that the others leave idle.
    most_rounds
        The hand-over comes after so many rounds, if enough is left for a descent.
    awkward_share
        It also comes after this share of the budget under constraints, or if the best point is far
        smaller than the box. The model can neither follow a constraint nor search by magnitudes.
    """

    proposer: ModelSearch
    most_rounds: Natural
    awkward_share: Fraction

    def start(self, run: Run) -> SurrogateState:
        population = Population.blank(run.encoding, 1)
        state = SurrogateState(population, samples=self.proposer.start(run))
        state.samples.design = np.vstack([run.guesses, state.samples.design])
        with run.proposing(self.proposer, state.samples):
            self._round(run, state, max(_own_points(run), len(run.guesses)))
        return state

    def step(self, run: Run, state: SurrogateState) -> None:  # type: ignore[override]
        state.has_handed_over = state.has_handed_over or self._is_due(run, state)
        with run.proposing(self.proposer, state.samples):
            if state.has_handed_over:
                super().step(run, state)
            else:
                self._round(run, state, _own_points(run))

    def _is_due(self, run: Run, state: SurrogateState) -> bool:
        if any(region.has_converged and region.f <= run.best for region in state.samples.regions):
            return True
        left = (run.limits.get("evaluations", math.inf) - run.work) / run.encoding.lower.size
        if left < FEWEST_LEFT:
            return False
        is_awkward = bool(run.region) or _is_tiny(run)
        is_late = is_awkward and run.steady_progress() >= self.awkward_share
        return is_late or state.rounds >= self.most_rounds

    def _round(self, run: Run, state: SurrogateState, count: int) -> None:
        samples, charged, learnt = state.samples, run.charged, state.samples.learnt
        xs = self.proposer.propose(run, samples, count, samples.pending)
        samples.pending = xs[:0]
        xs, fs = sample_at(run, xs)
        if samples.learnt == learnt:  # A run that fills its rounds has taught it already.
            self.proposer.learn(run, samples, xs, fs)
        state.population.xs[0], state.population.fs[0] = run.evaluator.best_x, run.best
        state.rounds += 1
        state.evaluations += run.charged - charged


def _is_tiny(run: Run) -> bool:
    """Whether the best point is far smaller than the box. One coordinate may be small by chance."""
    x = run.evaluator.best_x
    shares = np.where(x == 0, 1, abs(x) / widths(run))
    return bool(np.median(shares) < SMALL or shares.min() < TINY)


def _own_points(run: Run) -> int:
    """A scheme pays for its infeasible points. Those that fill its round are replaced for free."""
    return 1 if run.region and run.filler else run.batch_size
