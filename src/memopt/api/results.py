"""A call's result, and how it ended."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from memopt.api import trouble
from memopt.api.call import Call
from memopt.api.doubts import doubts
from memopt.core.encodings import Real
from memopt.core.population import SAME_SOLUTION, Solution


class Ending(NamedTuple):
    status: int
    message: str


SUCCESS, MISSED, INFEASIBLE, NOT_FINITE, UNBOUNDED = range(5)
CALLBACK = Ending(99, "The callback asked to stop.")  # SciPy's status for that.
MAXITER = Ending(MISSED, "The steps that maxiter allows are made.")
_REASONS = {
    "target": "The target was reached.",
    "evaluations": "The budget of evaluations is spent.",
    "seconds": "The time is up.",
    "generations": "The budget of generations is spent.",
    "crossovers": "The budget of crossovers is spent.",
    "patience": "There was no gain for as long as patience allows.",
    "exhausted": "Every point was evaluated, so the minimum is certain.",
    "estimated": "The budget is spent, and fun is the mean of fresh calls.",
}
NEAR_THE_END = 0.01  # Of an open side's tail.


class Points(list[Any]):
    """A list that does not flood a printed result."""

    def __repr__(self) -> str:
        return super().__repr__() if len(self) < 4 else f"[{self[0]}, ..., {self[-1]}]"


class History(Points):
    """The number of calls so far, and the value, at each gain."""


def presented(call: Call, result: OptimizeResult) -> OptimizeResult:
    """With its rows of numbers in the form that the user's function gets."""
    if form := call.function.variables.form:
        result.x = form.present(result.x)
        if "xl" in result:
            result.xl = form.present_all(result.xl)
        if "x_iters" in result:
            points = form.present_all(result.x_iters)
            result.x_iters = Points(points) if isinstance(points, list) else points
        if "stderr" in result:
            result.stderr = form.for_each_number(result.stderr)
        if "stderrl" in result:
            result.stderrl = list(map(form.for_each_number, result.stderrl))
    return result


def best(call: Call) -> OptimizeResult:
    run = call.run
    x, violation = call.function.constraints.solution(run.evaluator.best_x)
    result = OptimizeResult(x=x, fun=call.search.value_of(run.best), nfev=run.calls, nit=call.steps)
    if call.options.is_fit:
        result.cost = result.fun
    if call.options.jac:
        result.njev = run.gradients.count
    if run.region:
        result.maxcv = violation
    result.constr_nfev = run.constraint_calls.copy()
    return result


def whole(call: Call, interruption: Ending | None = None) -> OptimizeResult:
    outcome = call.search.outcome()
    result = best(call)
    result.history = _history(call)
    add_record(call, result)
    if call.options.noisy:
        result.x, result.fun = outcome.best.x, outcome.best.f
        result.fun_stderr = outcome.totals.get("best_f_stderr", math.nan)
        if call.run.region:
            result.maxcv = outcome.totals["maxcv"]
    if call.options.all_optima:
        _add_minima(call, result, outcome.optima)
    reason = _REASONS.get(outcome.stop_reason, "The search goes on.")
    if outcome.stop_reason == "evaluations" and call.run.work < call.run.limits["evaluations"]:
        reason = "It ended within its budget, as nine in ten of its points were repeats."
    ending = _failure(call, result) or interruption or _miss(call, result, reason)
    result.status, result.success = ending.status, ending.status == SUCCESS
    result.message = " ".join(filter(None, [ending.message, *doubts(call, result)]))
    return result


def _history(call: Call) -> History:
    gains = ((int(n), call.search.value_of(f)) for n, f in call.run.improvements().tolist())
    return History(gain for gain in gains if math.isfinite(gain[1]))


def add_record(call: Call, result: OptimizeResult) -> None:
    """An earlier study's points come first. Last are those of a log that the run has not met."""
    run, study, columns = call.run, call.function.study, call.function.space.lower.size
    parts = [(np.empty((0, columns)), np.empty(0))]
    if study:
        parts.append((call.function.variables.decode(study.us), study.fs))
    if run.caller:
        wrappers: Any = run.caller.wrappers
        parts.append(wrappers.record.table())
    if run.log and run.finished:
        parts += [(np.frombuffer(x)[None], np.array([f])) for x, f in run.log.points_waiting()]
    result.nfail = run.failures.count
    result.x_iters, result.func_vals = map(np.concatenate, zip(*parts, strict=True))


def _add_minima(call: Call, result: OptimizeResult, optima: list[Solution]) -> None:
    within = call.job.config.get("finish", {}).get("within", call.options.within)
    limit = math.inf if within is None else result.fun + within
    kept = [optimum for optimum in _apart(call, optima) if optimum.f <= limit]
    result.xl = np.array([optimum.x for optimum in kept]).reshape(-1, result.x.size)
    result.funl = np.array([optimum.f for optimum in kept])
    result.x = result.xl[0].copy() if kept else result.x  # Of equals, the same one.


def _apart(call: Call, optima: list[Solution]) -> list[Solution]:
    """Points that the search holds apart may land together on an equality."""
    region, space, kept = call.function.region, call.function.space, list[Solution]()
    if not (region and region.structure.is_solved.any()):
        return optima
    for optimum in optima:
        size = np.minimum(space.upper - space.lower, 10 * abs(optimum.x).max())
        radius = SAME_SOLUTION * size * ~space.is_whole
        if all((abs(optimum.x - other.x) > radius).any() for other in kept):
            kept.append(optimum)
    return kept


def _failure(call: Call, result: OptimizeResult) -> Ending | None:
    if not result.nfev and result.get("maxcv"):
        worst = f"The best breaks a constraint by {result.maxcv:g}."
        return Ending(INFEASIBLE, f"No feasible point was found. {worst}")
    if not math.isfinite(result.fun):
        early = ", so it stopped early" if call.run.stop_reason == "failed" else ""
        count = f"the objective failed at {result.nfev} points{early}"
        return Ending(NOT_FINITE, f"No value was finite: {count}. {trouble.first_cause(call)}")
    box, u, variables = call.run.encoding, call.run.evaluator.best_x, call.function.variables
    if isinstance(box, Real):
        is_far = (u > box.start_upper) & (u > box.upper - NEAR_THE_END)
        is_far |= (u < box.start_lower) & (u < box.lower + NEAR_THE_END)
        if is_far.any():
            i = abs(result.x - variables.decode(np.where(is_far, 0, u)[None])[0]).argmax()
            reached = f"{variables.names([i])} reached {result.x[i]:g}"
            return Ending(UNBOUNDED, f"The values seem to fall without end: {reached}.")
    return None


def _miss(call: Call, result: OptimizeResult, reason: str) -> Ending:
    target = call.budget.target
    if target is not None and not result.fun <= target:
        return Ending(MISSED, f"{reason} The target was not reached.")
    return Ending(SUCCESS, reason)
