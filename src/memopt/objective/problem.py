"""The problem of a user's function."""

from typing import Any

import numpy as np

from memopt.core.budget import Budget
from memopt.core.problem import Problem
from memopt.objective.compiled import Compiled
from memopt.objective.function import Function
from memopt.objective.space import is_open
from memopt.objective.variables.vector import Vector

EVALUATIONS_PER_VARIABLE, MOST_BY_DEFAULT = 10_000, 1_000_000


def usual_evaluations(variables: int) -> int:
    return min(EVALUATIONS_PER_VARIABLE * variables, MOST_BY_DEFAULT)


def problem_of(
    function: Function, x0: object = None, inline: bool = True, **fields: Any
) -> Problem:
    """With `inline`, a numba function runs inside the loops if nothing else needs Python."""
    space, parts = function.space, (function.fun, function.args, function.space)
    variables = function.variables
    is_simple = inline and type(variables) is Vector and not is_open(space).any()
    is_simple &= not (function.batch or function.region or function.outputs)
    objective: Any = Compiled(*parts) if is_simple and Compiled.can_take(*parts) else function
    usual: dict[str, Any] = {
        "identity": {"name": "custom", "dim": space.lower.size},
        "may_round": True,
        "budget": Budget(usual_evaluations(space.free.size)),
    }
    if (start := variables.guesses(x0)) is not None and function.region:
        function.constraints.guesses = variables.decode(np.atleast_2d(start))
    return Problem(
        encoding=variables.encoding,
        objective=objective,
        start=start,
        grain=variables.grain,
        decode=function.constraints.decode,
        settle=function.constraints.settle,
        present=variables.form.present if variables.form else None,
        **usual | fields,
    )
