"""Which algorithm a call uses: its traits, matched against a table of conf/call/."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from memopt.config import catalogue
from memopt.config.overrides import key_of
from memopt.core.encodings import Real
from memopt.core.errors import InputError, suggest
from memopt.core.evaluation import GRADIENT
from memopt.core.problem import Problem
from memopt.objective.remembered import capacity
from memopt.schemes.exhaustive import MOST_POINTS

Table = Mapping[str, Any]
Traits = Mapping[str, Any]
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "_above": operator.gt,
    "_from": operator.ge,
    "_up_to": operator.le,
    "": operator.eq,
}


def table_of(call: str) -> Table:
    own = dict(catalogue.read(f"call/{call}"))
    bases = [table_of(name) for name in own.pop("defaults", ()) if name != "_self_"]
    return {heading: rows for table in (*bases, own) for heading, rows in table.items()}


def traits_of(
    problem: Problem, limits: Mapping[str, Any], overrides: Sequence[str], batch_size: int = 1
) -> Traits:
    """`limits` are the budget that the user has given, which `overrides` may yet change."""
    box, variables = problem.encoding, problem.encoding.blank(1).size
    objective: Any = problem.objective
    usual = math.inf if limits.get("seconds") else problem.budget.evaluations or math.inf
    evaluations = limits.get("evaluations") or usual
    declared = getattr(objective, "variables", None)
    is_constrained = getattr(objective, "region", None) is not None
    is_closed = isinstance(box, Real) and all(
        (box.lower == box.start_lower) & (box.upper == box.start_upper)
    )
    is_listable = False
    has_own = any(key_of(word).startswith(("budget", "finish")) for word in overrides)
    if getattr(objective, "remembers", False) and not has_own:
        most = min(evaluations, MOST_POINTS, capacity(objective.space.lower.nbytes))
        is_listable = 1 < objective.variables.count() <= most
    return {
        "real": isinstance(box, Real),  # Or it has moves, as orders, subsets and bits have.
        "discrete": declared.is_discrete if declared else not isinstance(box, Real),
        "variables": variables,
        "evaluations": evaluations,
        "evaluations_per_variable": evaluations / variables,
        "batch_size": batch_size,
        "noisy": problem.noisy,
        "gradient": GRADIENT in getattr(objective, "outputs", ()),
        "constrained": is_constrained,
        "equality_function": is_constrained and objective.region.rows.has_equality_functions,
        "plain_box": is_closed and not (is_constrained or problem.noisy),
        "listable": is_listable,  # The budget covers every point.
    }


def choose(table: Table, traits: Traits, algo: str | None = None) -> list[str]:
    """The overrides of the first row that fits, under each heading. The user's `algo` wins."""
    words = [f"algo={algo}"] if algo else []
    for heading, rows in table.items():
        if heading != "algo" or not algo:
            known = {**traits, "algo": algo_in(words)}
            words += next((row["use"] for row in rows if _fits(row.get("when", {}), known)), [])
    return words


def algo_in(words: Sequence[str]) -> str | None:
    return next((w.partition("=")[2] for w in reversed(words) if key_of(w) == "algo"), None)


def _fits(conditions: Mapping[str, Any], traits: Traits) -> bool:
    for key, value in conditions.items():
        ending = next(ending for ending in _COMPARISONS if key.endswith(ending))
        if (trait := key.removesuffix(ending)) not in traits:
            raise InputError(
                f"The call's table asks for the trait {trait}. {suggest(trait, traits)}"
            )
        if not _COMPARISONS[ending](traits[trait], value):
            return False
    return True
