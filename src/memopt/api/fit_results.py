"""What a fit's result has beside the others': residuals, a Jacobian and standard errors."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from memopt.api import standard_errors
from memopt.api.call import Call
from memopt.core.arrays import Array
from memopt.core.evaluation import RESIDUALS

GRACE_SECONDS = 0.5  # A quick model has its errors, though the search has used the time up.


class _TimeIsUp(Exception):
    pass


def as_fit(call: Call, result: OptimizeResult) -> OptimizeResult:
    """The same, with the names that SciPy's `least_squares` has."""
    result.cost, result.fun = result.fun, np.zeros(0)
    result.covariance = np.full((result.x.size,) * 2, math.nan)
    if "funl" in result:
        result.costl = result.funl
    if math.isfinite(result.cost):
        try:
            _add_residuals(call, result)
            result.message = " ".join([result.message, *_add_errors(call, result)])
        finally:
            if call.checkpoint:
                call.checkpoint.save(call.run.seconds)
    result.nfev, result.stderr = call.run.calls, np.sqrt(result.covariance.diagonal())
    return result


def _add_residuals(call: Call, result: OptimizeResult) -> None:
    run, kept = call.run, _kept(call)
    is_spent = run.calls >= (call.budget.evaluations or math.inf)
    if kept.at(result.x) is None and is_spent and not call.options.noisy:
        result.x = call.function.constraints.decode(run.evaluator.best_x)  # Its cost is the same.
    known = kept.at(result.x)
    result.fun = _residuals(call, math.inf, result.x) if known is None else known


def _add_errors(call: Call, result: OptimizeResult) -> list[str]:
    """Returns what is in doubt about them."""
    if not call.final_calls:
        return ["There are no standard errors under constraints, noise or a tiny budget."]
    x, space, doubts = result.x, call.function.space, []
    names = call.function.variables.names
    is_fitted = (space.lower < space.upper) & ~space.is_whole
    deadline = max(call.budget.seconds or math.inf, call.run.seconds + GRACE_SECONDS)
    with np.errstate(all="ignore"):
        try:
            residuals = partial(_residuals, call, deadline)
            result.jac = standard_errors.jacobian(residuals, x, result.fun, space)
        except _TimeIsUp:
            return ["There was no time left for the standard errors."]
        result.covariance = standard_errors.covariance(result.jac, result.fun, is_fitted)
    if (vague := np.flatnonzero(np.isinf(result.covariance.diagonal()))).size:
        doubts.append(f"The data do not determine {names(vague)}.")
    if (held := np.flatnonzero(is_fitted & ((x == space.lower) | (x == space.upper)))).size:
        doubts.append(f"A bound holds {names(held)}, which the standard errors ignore.")
    return doubts


def _residuals(call: Call, deadline: float, x: Array) -> Any:
    assert call.run.caller
    if call.run.seconds > deadline:
        raise _TimeIsUp
    residuals = call.run.caller.probe(x).residuals
    _kept(call).check(residuals)
    return residuals


def _kept(call: Call) -> Any:
    caller: Any = call.run.caller
    return caller.wrappers.with_state[RESIDUALS]
