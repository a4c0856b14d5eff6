"""The sentences of a result's message that say what may be wrong with it."""

import math
from collections.abc import Sequence

from scipy.optimize import OptimizeResult

from memopt.api import trouble
from memopt.api.call import Call
from memopt.core.climb import ROUNDING
from memopt.core.python_objective.gradient_check import gradient_doubt

# Tuned with benchmarks/doubts.py: shares of the calls, of the gains' number, and of their sum.
LAST_CALLS, FIRST_GAINS, STILL_FALLING = 0.15, 0.25, 1e-4
FEW_FEASIBLE = 0.01  # Of the points.


def doubts(call: Call, result: OptimizeResult) -> list[str]:
    run, state, sentences = call.run, call.search.state, []
    if math.isfinite(result.fun):
        sentences.append(state.doubt(run) if state else "")
        is_cut_short = run.stop_reason in ("evaluations", "seconds") and not call.options.noisy
        if is_cut_short and is_falling(result.history, result.nfev, _remoteness(call)):
            sentences.append("The best value was still falling: a larger budget may lower it.")
        if run.tally["disagreement"]:
            sentences.append(noise_warning(call))
        sentences.append(trouble.failures(call))
    return [*sentences, _few_feasible(call), gradient_doubt(run), trouble.idle_workers(call)]


def is_falling(history: Sequence[tuple[int, float]], calls: int, remoteness: float = 0) -> bool:
    """Whether the last calls still gained much, beside the gains before them.

    It compares only differences of values, so their offset and scale do not matter. The first gains
    are left out, as they tell how bad the start was.
    """
    earlier = [f for n, f in history if n <= (1 - LAST_CALLS) * calls]
    if not earlier:
        return calls > 1
    best = history[-1][1]
    gain, whole_gain = earlier[-1] - best, earlier[int(FIRST_GAINS * len(earlier))] - best
    rounding = 100 * ROUNDING * (abs(best) + remoteness * (history[0][1] - best))
    return gain > max(STILL_FALLING * whole_gain, rounding)


def _remoteness(call: Call) -> float:
    """How many ranges a variable lies from 0. On a constraint, its rounding shows in the value."""
    if not (region := call.run.region) or not (is_far := region.origin != 0).any():
        return 0
    lower, upper = (side[is_far] for side in region.bounds)
    return float((abs(lower) / (upper - lower)).max())


def noise_warning(call: Call) -> str:
    fun, gap = call.function.fun, call.run.tally["disagreement"]
    name = (
        "The objective"
        if getattr(fun, "__module__", "") == "memopt.api.ask_tell"
        else getattr(fun, "__name__", "fun")
    )
    return (
        f"{name} gave two values at one point, {gap:.3g} apart, so fun may be just a lucky draw. "
        "If it is noisy, give noisy=True."
    )


def _few_feasible(call: Call) -> str:
    run = call.run
    is_few = run.region and run.calls < FEW_FEASIBLE * run.charged
    if not (is_few and run.region.has_inequalities and run.region.rows.has_functions):
        return ""
    count = f"Only {run.calls} of {run.charged} points were feasible. " if run.calls else ""
    return f"{count}If an inequality stands for an equality, such as |h| <= 0, give h as one."
