"""A user's own function, named in a config."""

import json
from functools import partial
from pkgutil import resolve_name
from typing import Any

from memopt.core.errors import InputError, suggest
from memopt.core.problem import Problem
from memopt.objective.called import vectorized_batch
from memopt.objective.constraints import Constraints, as_list
from memopt.objective.function import Fit, Function
from memopt.objective.gradient import DIFFERENCES, with_jac
from memopt.objective.jacobian import fit_with_jac
from memopt.objective.losses import Loss
from memopt.objective.problem import problem_of
from memopt.objective.variables.form import Form, presented
from memopt.objective.variables.kinds import KINDS
from memopt.objective.variables.reading import readings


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
    jac: str | bool | None = None,
    loss: str = "linear",
    f_scale: float = 1.0,
    nan_policy: str | None = None,
) -> list[Problem]:
    if objective is None:
        raise InputError("problem.objective is missing: give a function, such as my_module.f.")
    if not callable(fun := _named("objective", objective)):
        raise InputError(f"problem.objective={objective} is not a function.")
    args = tuple(args) if isinstance(args, list | tuple) else (args,)
    declaration = _named("bounds", bounds) if isinstance(bounds, str) else _declared(bounds)
    form = Form.of(declaration)
    *_, variables = readings(form or declaration, integrality, x0)
    fun = presented(fun, form, vectorized)
    is_named = isinstance(jac, str) and jac not in DIFFERENCES
    given_jac = _named("jac", str(jac)) if is_named else jac
    fun, derivative = (fit_with_jac if residuals else with_jac)(
        fun, given_jac, args, form, vectorized
    )
    names = [constraints] if isinstance(constraints, str) else constraints or []
    limits = [part for name in names for part in as_list(_named("constraints", name))]
    batch = partial(vectorized_batch, fun, args) if vectorized else None
    parts = fun, args, Constraints(limits, variables, vectorized), batch, not noisy, derivative
    if residuals:
        function: Function = Fit(*parts, loss=Loss(loss, f_scale), nan_policy=nan_policy)
    else:
        function = Function(*parts)

    # Strict JSON has no infinity.
    shown = json.loads(json.dumps(bounds, default=repr), parse_constant=lambda _: None)
    identity = {
        "name": "custom",
        "dim": variables.space.lower.size,
        "objective": objective,
        "bounds": shown,
    }
    given = {"args": list(args), "constraints": names, "noisy": noisy, "jac": jac}
    identity |= {key: value for key, value in given.items() if value}
    return [problem_of(function, x0, identity=identity, maximise=maximise, noisy=noisy)]


def _declared(node: Any) -> Any:
    """A node such as `{_target_: memopt.Int, low: 1, high: 8}` stands for that variable."""
    if not isinstance(node, dict):
        return node
    values = {key: _declared(part) for key, part in node.items() if key != "_target_"}
    if "_target_" not in node:
        return values
    kinds = {f"memopt.{kind.__name__}": kind for kind in KINDS}
    if (name := node["_target_"]) not in kinds:
        raise InputError(f"problem.bounds has the _target_ {name}. {suggest(str(name), kinds)}")
    try:
        return kinds[name](**values)
    except TypeError as cause:
        raise InputError(f"problem.bounds has a {name} with the wrong keys: {cause}") from None


def _named(key: str, name: str) -> Any:
    try:
        return resolve_name(name)
    except (ImportError, AttributeError, ValueError) as cause:
        raise InputError(f"problem.{key}={name} cannot be imported: {cause}") from None
