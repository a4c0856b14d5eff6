"""The Levenberg-Marquardt method, with Moré's scaling (1978), projected onto the bounds."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, ROUNDING, Climb
from memopt.core.encodings import Encoding, Real, require
from memopt.core.errors import Unfit
from memopt.core.evaluation import JACOBIAN, RESIDUALS
from memopt.core.parameters import Positive
from memopt.core.protocols import Region
from memopt.core.values import is_feasible
from memopt.local_search.common.calibration import Calibration, jacobian_of
from memopt.local_search.common.differences import probes_along, slopes_along
from memopt.local_search.generated import Answer, Generated, Search

DIFFERENCE = 1.5e-8  # The step of a finite difference, as a share of the variable,
LEAST_SIZE = 1e-4  # which counts as at least this share of its scale.
MOST_ITERATIONS, MOST_TRIES = 150, 8
MOST_CORRECTIONS, AS_EXPECTED = 4, 0.75  # A step that gains less of what was expected is bent.
FADING = 0.7  # The scaling remembers this share of a column's length, so that it can shrink again.
MOST_NUMBERS = 2**25  # In a Jacobian: 256 MB, of which its factors take several times as much.
MOST_CALIBRATIONS, CALIBRATED_ITERATIONS = 10, 30
SLIGHT = 1e-7  # After a lesser gain, as a share of the cost, it calibrates no more.
UNREACHED = 0.02  # If it stops while the model promises this share, the differences are suspect.
CONVERGED, STALLED, HOPELESS = range(3)


@dataclass(frozen=True)
class LevenbergMarquardt(Generated):
    """A descent for a sum of squares, which learns the curvature from the residuals' Jacobian.

    Parameters
    ----------
    damping
        The first λ, as a share of the largest curvature.
    hope
        It ends when so many times its latest gains would not reach the scheme's goal.
    calibrates
        At a point that meets the goal, and where it stalls, it goes on with differences whose steps
        follow each parameter's effect. That serves rounded models, and data far from the origin.
    """

    damping: Positive
    hope: Positive
    calibrates: bool = False

    wanted = RESIDUALS, JACOBIAN

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)
        if encoding.blank(1).size ** 2 > MOST_NUMBERS:
            raise Unfit(f"its Jacobian may have at most {MOST_NUMBERS:,} entries")

    def check_objective(self, objective: object) -> None:
        if RESIDUALS not in getattr(objective, "outputs", ()):
            raise Unfit("it needs residuals, as least_squares and problem=fit give")

    def search(self, region: Region, climb: Climb, reach: Array) -> Search:
        x, scale = region.point(climb.pair.xs[BEST], reach)
        (f,), made = yield x[None]
        if not (is_feasible(f) and scale.any()):
            return
        fit = _Fit(x, f, made[0].residuals, scale, region.bounds, made[0].jacobian)
        if fit.now.size * np.count_nonzero(scale) > MOST_NUMBERS:
            return
        damping: float | None = self.damping
        if not (self.calibrates and f <= climb.goal[0] < math.inf):
            ending = yield from self._descend(fit, climb, damping, MOST_ITERATIONS)
            is_promising = ending == STALLED or (ending != HOPELESS and fit.f <= climb.goal[0])
            if not (self.calibrates and is_promising):
                return
            damping = self.damping if ending == STALLED else None
        for _ in range(MOST_CALIBRATIONS):
            before, fit.scale = fit.f, region.point(region.encode(fit.x), reach)[1]
            yield from fit.calibrate()
            ending = yield from self._descend(fit, climb, damping, CALIBRATED_ITERATIONS)
            if ending == HOPELESS or (damping is None and before - fit.f <= SLIGHT * before):
                return
            damping = None

    def _descend(
        self, fit: "_Fit", climb: Climb, damping: float | None, iterations: int
    ) -> Generator[Array, Answer, int]:
        """Without a `damping`, it begins with one that lets even the weakest direction move."""
        (lower, upper), moving = fit.bounds, np.flatnonzero(fit.scale)
        lengths, pace = np.zeros(moving.size), 0.0
        for _ in range(iterations):
            x, f, now = fit.x, fit.f, fit.now
            jacobian = yield from fit.jacobian()
            lengths = np.maximum(FADING * lengths, np.linalg.norm(jacobian, axis=0))
            blocking = np.where(now @ jacobian > 0, lower[moving], upper[moving])
            is_free = (lengths > 0) & (x[moving] != blocking)
            if not is_free.any():
                return CONVERGED if lengths.all() else STALLED
            left, singular, right = np.linalg.svd(
                jacobian[:, is_free] / lengths[is_free], full_matrices=False
            )
            along = now @ left
            if damping is None:
                damping = 0.01 * (singular[min(fit.rank, singular.size) - 1] / singular[0]) ** 2
            ending = STALLED if along @ along > UNREACHED * f else CONVERGED
            for attempt in range(1, MOST_TRIES + 1):
                shares = singular / (singular**2 + damping * singular[0] ** 2)
                expected = (along**2 @ (1 - (1 - singular * shares) ** 2)) / 2
                if not expected > ROUNDING * f:
                    return ending
                # Further steps on the same Jacobian bend this one back into a curved valley.
                predicted, misses = along * (1 - singular * shares), along
                trial, value = x, math.inf
                for _ in range(1 + MOST_CORRECTIONS):
                    moved = trial.copy()
                    moved[moving[is_free]] -= (shares * misses) @ right / lengths[is_free]
                    (there,), made = yield (moved := moved.clip(lower, upper))[None]
                    if not (there < value and is_feasible(there)):
                        break
                    trial, value, rest = moved, there, made[0].residuals
                    given = made[0].jacobian
                    if f - value > AS_EXPECTED * expected:
                        break
                    misses = rest @ left - predicted
                if value < f:
                    break
                damping *= 2**attempt
            else:
                return ending
            # Nielsen's rule: the better the model has predicted the gain, the less it is damped.
            damping = max(
                1e-30, damping * max(0.1, 1 - (2 * min((f - value) / expected, 1) - 1) ** 3)
            )
            fit.x, fit.f, fit.now, pace = trial, value, rest, max(f - value, pace / 2)
            fit.given = given
            if climb.is_hopeless(self.hope * pace):
                return HOPELESS
        return CONVERGED


@dataclass
class _Fit:
    """Where a descent stands, and how it measures the Jacobian there."""

    x: Array
    f: float
    now: Any  # The residuals.
    scale: Array
    bounds: tuple[Array, Array]
    given: Array | None = None  # The user's Jacobian at `x`.
    moves: Array | None = None  # From the last calibration,
    changes: Array | None = None  # with what they did, until that has been used.
    rank: int = 1

    def own_jacobian(self) -> Array | None:
        columns = None if self.given is None else self.given[:, self.scale > 0]
        return columns if columns is not None and np.isfinite(columns).all() else None

    def calibrate(self) -> Generator[Array, Answer, None]:
        if (own := self.own_jacobian()) is not None:
            lengths = np.linalg.norm(own, axis=0)
            self.rank = max(1, np.linalg.matrix_rank(own / np.where(lengths > 0, lengths, 1)))
            return
        probing, residuals = Calibration(self.x, self.now, self.scale, self.bounds).slopes(), None
        try:
            while True:
                residuals = _residuals((yield probing.send(residuals)), None)
        except StopIteration as end:
            self.moves, self.changes = end.value[:2]
            self.rank = max(1, end.value.is_determined.sum())

    def jacobian(self) -> Generator[Array, Answer, Array]:
        if (own := self.own_jacobian()) is not None:
            return own
        x, moving = self.x, np.flatnonzero(self.scale)
        if self.moves is None:
            steps = DIFFERENCE * np.maximum(abs(x), LEAST_SIZE * self.scale)
            probes = probes_along(moving, x, steps[moving], self.bounds)
            slopes = slopes_along(moving, x, self.now, probes, _residuals((yield probes), self.now))
        elif self.changes is not None:
            slopes, self.changes = jacobian_of(self.moves, self.changes), None
        else:
            moves = np.zeros((moving.size, x.size))
            moves[:, moving] = self.moves
            is_inside = ((x + moves).clip(*self.bounds) == x + moves).all(axis=1, keepdims=True)
            probes = (x + np.where(is_inside, moves, -moves)).clip(*self.bounds)
            changes = np.array(_residuals((yield probes), self.now)) - self.now
            slopes = jacobian_of((probes - x)[:, moving], changes)
        return np.nan_to_num(slopes, nan=0, posinf=0, neginf=0)


def _residuals(answer: Answer, of_failure: Array | None) -> Any:
    fs, made = answer
    return [made[k].residuals if is_feasible(fs[k]) else of_failure for k in range(fs.size)]
