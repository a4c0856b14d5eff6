"""What a fit's result has beside the others': residuals, a Jacobian and standard errors."""

import math
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from memopt.api.call import Call
from memopt.api.standard_errors import Errors, errors_at
from memopt.core.arrays import Array
from memopt.core.evaluation import JACOBIAN, RESIDUALS
from memopt.local_search.levenberg_marquardt import MOST_NUMBERS

CHECK_STEP, AGREEMENT = 1e-6, 1e-3  # As shares of the bounds, and of one parameter's effect.
GRACE_SECONDS = 0.5  # A quick model has its errors, though the search has used the time up.


class _NoErrors(Exception):
    """Its message is the reason, as a clause."""


def as_fit(call: Call, result: OptimizeResult) -> OptimizeResult:
    """The same, with the names that SciPy's `least_squares` has."""
    fit: Any = call.function
    size, doubts = result.x.size, [fit.readings.doubt()]
    result.cost, result.fun = result.fun, np.zeros(0)
    result.covariance = np.broadcast_to(math.nan, (size, size))  # It takes no memory.
    if size * size <= MOST_NUMBERS:
        result.covariance = result.covariance.copy()
    if "funl" in result:
        result.costl, result.stderrl = result.funl, np.full(result.xl.shape, math.nan)
    if math.isfinite(result.cost):
        try:
            with np.errstate(all="ignore"):
                doubts += _add_errors(_Prober(call), result)
        finally:
            if call.checkpoint:
                call.checkpoint.save(call.run.seconds)
    result.nfev, result.stderr = call.run.calls, np.sqrt(result.covariance.diagonal())
    if "njev" in result:
        result.njev = call.run.gradients.count
    result.message = " ".join(filter(None, [result.message, *doubts]))
    return result


def _add_errors(prober: "_Prober", result: OptimizeResult) -> list[str]:
    """Returns what is in doubt about them."""
    result.x, result.fun = prober.best_residuals(result.x)
    try:
        result.jac, result.covariance, doubts = prober.errors(result.x, result.fun)
    except _NoErrors as reason:
        return [f"There are no standard errors, as {reason}."]
    if "stderrl" not in result:
        return doubts
    result.stderrl[:1] = np.sqrt(result.covariance.diagonal())
    lacking: dict[str, list[int]] = {}
    for k in range(1, len(result.xl)):
        try:
            result.stderrl[k] = np.sqrt(prober.errors(result.xl[k]).covariance.diagonal())
            if np.isnan(result.stderrl[k]).any():
                raise _NoErrors("the residuals are not smooth there, or too few")
        except _NoErrors as reason:
            lacking.setdefault(str(reason), []).append(k)
    return doubts + [
        f"{len(fits)} of the other fits have no standard errors, as {reason}."
        for reason, fits in lacking.items()
    ]


class _Prober:
    """Calls after the search, within what is left of the budget, and at feasible points only."""

    def __init__(self, call: Call) -> None:
        self.call, self.run, self.fit = call, call.run, call.function
        self.caller: Any = call.run.caller
        self.deadline = max(call.budget.seconds or math.inf, call.run.seconds + GRACE_SECONDS)

    def best_residuals(self, x: Array) -> tuple[Array, Array]:
        kept = self.caller.wrappers.with_state[RESIDUALS]
        if kept.at(x) is None and self._is_spent() and not self.call.options.noisy:
            x = self.fit.constraints.decode(self.run.evaluator.best_x)  # Its cost is the same.
        known = kept.at(x)
        known = self.caller.probe(x).residuals if known is None else known
        return x, np.zeros(0) if known is None else known

    def errors(self, x: Array, now: Array | None = None) -> Errors:
        fit: Any = self.fit
        if self.call.options.noisy:
            raise _NoErrors("the function is noisy")
        if fit.region and fit.region.structure.is_solved.any():
            raise _NoErrors("there is an equality among the constraints")
        if not (self.call.final_calls or fit.variables.is_discrete):
            raise _NoErrors("the budget is too small")
        if (now := self._residuals(x[None])[0] if now is None else now) is None:
            raise _NoErrors("the function failed there")
        if max(now.size, x.size) * x.size > MOST_NUMBERS:
            raise _NoErrors(f"a matrix would have more than {MOST_NUMBERS:,} entries")
        if (own := self._own_jacobian(x, now)) is None:
            return errors_at(x, now, self._residuals, fit.variables, fit.loss)
        errors = errors_at(x, now, lambda xs: list(now + (xs - x) @ own.T), fit.variables, fit.loss)
        return errors._replace(jacobian=own)

    def _own_jacobian(self, x: Array, now: Array) -> Array | None:
        """The user's, if a move in which all its columns weigh alike does what it predicts.

        Under constraints, only differences show whether one of them holds the fit.
        """
        fit, run = self.fit, self.run
        if JACOBIAN not in fit.outputs or fit.region or run.gradients.mismatch or self._is_spent():
            return None
        run.count("probes")
        (made,) = self.caller.wrappers.differentiated.evaluate(x[None].copy(), (JACOBIAN,))
        if made.jacobian is None:
            return None
        scale, space = fit.variables.scale(x, 1.0), fit.space
        own = np.where(scale > 0, made.jacobian, 0.0)
        lengths = np.linalg.norm(own, axis=0)[scale > 0]
        if not (np.isfinite(lengths).all() and lengths.all()):
            return None
        shares, move = np.random.default_rng(0).uniform(0.5, 1, lengths.size), np.zeros(x.size)
        move[scale > 0] = CHECK_STEP * (lengths * scale[scale > 0]).min() * shares / lengths
        near = x + np.where(x + move > space.upper, -move, move)
        (there,) = self._residuals(near[None])
        if there is None:
            return None
        error = np.linalg.norm(there - now - own @ (near - x))
        return own if error < AGREEMENT * (abs(move[scale > 0]) * lengths).min() else None

    def _residuals(self, xs: Array) -> list[Array | None]:
        found: list[Array | None] = []
        while len(batch := np.array(xs[len(found) : len(found) + self.run.batch_size])):
            if self.run.seconds > self.deadline:
                raise _NoErrors("there was no time left")
            if self._is_spent(len(batch)):
                raise _NoErrors("the budget is spent")
            if self.fit.region and not all(map(self.fit.region.allows, batch)):
                raise _NoErrors("a constraint holds the fit")
            found += [evaluation.residuals for evaluation in self.caller.probe_some(batch)]
        return found

    def _is_spent(self, calls: int = 1) -> bool:
        return self.run.charged + self.run.tally["probes"] + calls > (
            self.call.budget.evaluations or math.inf
        )
