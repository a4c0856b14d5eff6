"""Up to 0.2.0, the quasi-Newton searches saved their count of infeasible tries as `walls`."""

import inspect
from typing import Any

from memopt.core.arrays import Array, Record, new_record
from memopt.core.persistence.names import migration
from memopt.local_search import bfgs, quasi_newton


def _register(kind: Any, layout: Any) -> None:
    def migrate(numbers: Record, **arrays: Array) -> Any:
        renamed = new_record(layout)
        for name in numbers.dtype.names:
            renamed["infeasible" if name == "walls" else name] = numbers[name]
        return kind(renamed, **arrays)

    vars(migrate)["__signature__"] = inspect.signature(kind)  # The record's own fields are as then.
    migration(kind.__qualname__)(migrate)


_register(bfgs.Curvature, bfgs.NUMBERS)
_register(quasi_newton.Descent, quasi_newton.NUMBERS)
