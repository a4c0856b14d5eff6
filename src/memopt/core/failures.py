"""The evaluations of a run that gave no finite value."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluation

NOT_FINITE = "its value was NaN or infinite"


@dataclass
class Failures:
    most_in_vain: float = math.inf  # After so many without any value, the run gives up.
    spares_infinity: bool = False  # It may be a deliberate wall, and then is no reason to give up.
    noted: int = 0
    in_vain: int = 0  # A resumed run counts these afresh, as its function may have been mended.
    first_cause: str = ""
    on_first: Callable[[str], None] = lambda cause: None
    inline: Array = field(default_factory=lambda: np.zeros(1, np.int64))  # Of a numba function.

    @property
    def count(self) -> int:
        return self.noted + int(self.inline[0])

    @property
    def cause(self) -> str:
        return self.first_cause or NOT_FINITE

    def note(self, evaluation: Evaluation) -> None:
        """Of one whose value is not finite."""
        if evaluation.is_repeat or evaluation.violation:
            return
        self.noted += 1
        is_spared = self.spares_infinity and math.isinf(evaluation.value)
        self.in_vain += not (is_spared or evaluation.is_logged)
        if not self.first_cause:
            self.first_cause = evaluation.cause or NOT_FINITE
            self.on_first(self.first_cause)
