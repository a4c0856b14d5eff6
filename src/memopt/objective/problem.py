"""The problem of a user's function."""

from typing import Any

from memopt.core.budget import Budget
from memopt.core.problem import Problem
from memopt.objective.compiled import Compiled
from memopt.objective.function import Function
from memopt.objective.space import box_of, encoded_guesses, is_open

EVALUATIONS_PER_VARIABLE, MOST_BY_DEFAULT = 10_000, 1_000_000


def problem_of(
    function: Function, x0: object = None, inline: bool = True, **fields: Any
) -> Problem:
    """With `inline`, a numba function runs inside the loops if nothing else needs Python."""
    space, parts = function.space, (function.fun, function.args, function.space)
    is_simple = inline and not (function.batch or function.region or is_open(space).any())
    objective: Any = Compiled(*parts) if is_simple and Compiled.can_take(*parts) else function
    usual: dict[str, Any] = {
        "identity": {"name": "custom", "dim": space.lower.size},
        "budget": Budget(min(EVALUATIONS_PER_VARIABLE * space.free.size, MOST_BY_DEFAULT)),
    }
    return Problem(
        encoding=box_of(space),
        objective=objective,
        start=encoded_guesses(space, x0),
        grain=space.is_whole[space.free] / space.scales,
        decode=function.constraints.decode,
        settle=function.constraints.settle,
        **usual | fields,
    )
