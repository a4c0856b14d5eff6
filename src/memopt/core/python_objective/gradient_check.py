"""Whether a user's gradient agrees with the function, along a random line through the best point.

Differences are believed only where those of two lengths, forwards and backwards, agree with each
other. So a kink, noise or rounding raises no alarm.
"""

import math

import numpy as np

from memopt.core.climb import ROUNDING
from memopt.core.evaluation import GRADIENT
from memopt.core.run import Run
from memopt.core.values import is_feasible

DUE = 0, 100  # In evaluations: at the first point, and where a wrong gradient would have stalled.
STEPS = 1e-8, -1e-8, 1e-6, -1e-6  # As shares of the box. A right gradient mostly needs the first.
LEAST_BUDGET = 20
TOLERANCE = 0.01  # Of the slope.
MARGIN = 20  # The error must be so many times the differences' own spread.


def check_gradient(run: Run) -> None:
    """If a check is due. It takes two to five evaluations."""
    caller, use, box = run.caller, run.gradients, run.encoding
    if not (caller and _has_gradient(run)) or run.max_evaluations < LEAST_BUDGET:
        return
    if use.checks == len(DUE) or run.charged < DUE[use.checks] or use.mismatch:
        return
    if run.finished or not is_feasible(run.best):
        return
    use.checks += 1
    u, decode = run.evaluator.best_x.copy(), caller.objective.constraints.decode
    with caller.keeping((GRADIENT,)) as made:
        f = run.evaluator.evaluate(u)
    if not is_feasible(f) or made[0].gradient is None:
        return
    line = (box.start_upper - box.start_lower) * run.rng.uniform(-1, 1, u.size)
    room = np.minimum(u - box.lower, box.upper - u)
    line *= (room > max(STEPS) * abs(line)) & (run.grain == 0)
    x, seen, errors = decode(u), [], []
    for step in STEPS:
        probe = u + step * line
        rise, move = run.evaluator.evaluate(probe) - f, decode(probe) - x
        claimed = float(made[0].gradient[move != 0] @ move[move != 0])
        is_measured = is_feasible(abs(rise)) and abs(rise) > ROUNDING * abs(f)
        if not is_measured or abs(rise - claimed) <= TOLERANCE * abs(rise):
            return
        seen.append(rise / step)
        errors.append((claimed - rise) / step)
    slope, error = np.mean(seen), np.mean(errors)
    if math.isfinite(error) and min(abs(error), abs(slope)) > MARGIN * np.ptp(seen):
        use.mismatch = float(error / slope)


def gradient_doubt(run: Run) -> str:
    """A warning, if the gradient was wrong or was not needed."""
    use = run.gradients
    if use.mismatch:
        return (
            f"jac disagrees with the function: along a line, it gives {1 + use.mismatch:.3g} times "
            "the slope that differences show. The search went on with differences."
        )
    has_searched = run.calls > DUE[-1] and is_feasible(run.best)
    if _has_gradient(run) and has_searched and use.count <= use.checks:
        return "jac had no effect, as no search of this algorithm asked for a gradient."
    return ""


def _has_gradient(run: Run) -> bool:
    return bool(run.caller and GRADIENT in run.caller.objective.outputs)
