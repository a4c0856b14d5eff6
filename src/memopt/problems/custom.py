"""A user's own function, named in a config."""

import json
from functools import partial
from pkgutil import resolve_name
from typing import Any

from memopt.core.errors import InputError
from memopt.core.problem import Problem
from memopt.objective.called import vectorized_batch
from memopt.objective.constraints import Constraints, as_list
from memopt.objective.function import Fit, Function
from memopt.objective.problem import problem_of
from memopt.objective.residuals import SumOfSquares
from memopt.objective.space import Space


def instances(
    objective: str | None,
    bounds: Any,
    args: Any = (),
    x0: object = None,
    integrality: object = None,
    vectorized: bool = False,
    maximise: bool = False,
    residuals: bool = False,
    constraints: str | list[str] | None = None,
    noisy: bool = False,
) -> list[Problem]:
    if objective is None:
        raise InputError("problem.objective is missing: give a function, such as my_module.f.")
    if not callable(fun := _named("objective", objective)):
        raise InputError(f"problem.objective={objective} is not a function.")
    args = tuple(args) if isinstance(args, list | tuple) else (args,)
    space = Space.of(bounds, integrality, x0)
    names = [constraints] if isinstance(constraints, str) else constraints or []
    limits = [part for name in names for part in as_list(_named("constraints", name))]
    if residuals:
        fun = SumOfSquares(fun, vectorized)
    batch = partial(vectorized_batch, fun, args) if vectorized else None
    kind = Fit if residuals else Function
    function = kind(fun, args, Constraints(limits, space, vectorized), batch, remembers=not noisy)

    # Strict JSON has no infinity.
    shown = json.loads(json.dumps(bounds, default=repr), parse_constant=lambda _: None)
    identity = {"name": "custom", "dim": space.lower.size, "objective": objective, "bounds": shown}
    given = {"args": list(args), "constraints": names, "noisy": noisy}
    identity |= {key: value for key, value in given.items() if value}
    return [problem_of(function, x0, identity=identity, maximise=maximise, noisy=noisy)]


def _named(key: str, name: str) -> Any:
    try:
        return resolve_name(name)
    except (ImportError, AttributeError, ValueError) as cause:
        raise InputError(f"problem.{key}={name} cannot be imported: {cause}") from None
