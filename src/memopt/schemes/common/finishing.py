"""What the finishes share. Each lends the first part of the budget to the algorithm's scheme."""

from dataclasses import dataclass

from memopt.core.run import Run
from memopt.core.search import Scheme, State


@dataclass
class FinishState(State):
    inner: State

    def gauges(self, run: Run) -> dict[str, float]:
        return {}

    def totals(self) -> dict[str, float]:
        return self.inner.totals()


def lend_budget(run: Run, scheme: Scheme, state: State, kept: float) -> bool:
    """A step of the scheme, within all but the `kept` share. False once the finish must go on."""
    with run.reserving(kept):
        if not run.finished:
            scheme.step(run, state)
        goes_on = not run.finished
    if not goes_on:
        run.renew_patience()
    return goes_on
