"""What an objective in plain Python returns, and what the wrappers around it have in common."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from memopt.core.arrays import Array

RESIDUALS, GRADIENT, JACOBIAN = "residuals", "gradient", "jacobian"
Outputs: TypeAlias = tuple[str, ...]  # Names of outputs beside the value.


@dataclass(slots=True)
class Evaluation:
    value: float
    residuals: Array | None = None
    gradient: Array | None = None  # Along the user's variables.
    jacobian: Any = None  # Of the residuals. A search gets a dense one.
    violation: float = 0.0  # Above 0, the function was not called, and `value` is only a rank.
    is_repeat: bool = False  # It was known, and costs nothing.
    is_logged: bool = False  # It comes from a checkpoint.
    cause: str = ""  # Of a failure, as a clause, if there is more to say than its value.


class Evaluates(Protocol):
    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        """Of one or more of the first points. An output that is not `wanted` may be None."""
