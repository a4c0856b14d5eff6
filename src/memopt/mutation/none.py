"""No mutation."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import component
from memopt.core.parameters import Fraction


@component
class NoMutation(NamedTuple):
    """Offspring stay as they are, whatever the `probability`."""

    probability: Fraction = 0.0

    def check(self, encoding: Encoding) -> None:
        """Any will do, as nothing changes."""

    def idle_keys(self) -> dict[str, str]:
        return {"probability": "there is no mutation"}

    def mutate(self, encoding: Encoding, x: Array, rng: Rng) -> None:
        pass
