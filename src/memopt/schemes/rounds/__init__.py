"""Any scheme, for a function that takes many points at once."""

from dataclasses import dataclass
from typing import Annotated, Any

from memopt.core.errors import Unfit
from memopt.core.parameters import Range
from memopt.core.python_objective.caller import PythonObjective
from memopt.core.run import Run
from memopt.core.search import Scheme, State

BatchSize = Annotated[int, Range(1, 10_000)]


@dataclass(frozen=True)
class InRounds:
    """What the scheme asks for is cut into rounds, and a proposer fills each of them up.

    Parameters
    ----------
    scheme
        The algorithm's own, with its finish.
    size
        The points in a round.
    proposer
        A `Proposer` with a method `start(run)`, which makes its state, a dataclass. It serves
        unless the scheme is `proposing` with one of its own.
    """

    scheme: Scheme
    size: BatchSize
    proposer: Any

    def check_objective(self, objective: object) -> None:
        if not isinstance(objective, PythonObjective):
            raise Unfit("batch=rounds needs an objective in plain Python, and this one is compiled")

    def equip(self, run: Run) -> None:
        run.work_in_rounds(self.size, self.proposer, self.proposer.start(run))

    def start(self, run: Run) -> State:
        return self.scheme.start(run)

    def step(self, run: Run, state: Any) -> None:
        self.scheme.step(run, state)
