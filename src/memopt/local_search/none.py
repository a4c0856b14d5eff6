"""No local search, which leaves a scheme's evolutionary part."""

from typing import NamedTuple

from memopt.core.arrays import Rng
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component


@component
class NoLocalSearch(NamedTuple):
    """It leaves every solution as it is."""

    def check(self, encoding: Encoding) -> None:
        """Any will do, as nothing changes."""

    def allocate(self, encoding: Encoding) -> int:
        return 0

    def begin(self, encoding: Encoding, climb: Climb) -> None:
        pass

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        pass
