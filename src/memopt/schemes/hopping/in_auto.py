"""`auto` for a function with a gradient: its descents are those of population basin hopping."""

from dataclasses import dataclass, field
from functools import cached_property

from memopt.core.run import Run
from memopt.schemes.auto import Auto, searches
from memopt.schemes.auto.schedule import Plan, Turn
from memopt.schemes.auto.state import DESCENT, AutoState
from memopt.schemes.hopping import Hopping, HoppingState

LOSSES_IF_ROUGH = 5  # Its share then fades as if so many of its populations had lost.


@dataclass
class AutoHoppingState(AutoState):
    hopping: HoppingState | None = None


@dataclass(frozen=True)
class HoppingSearch:
    """Whenever the best point needs no polish, the population of minima goes on."""

    polish: searches.Search
    hopping: Hopping

    def take_turn(self, run: Run, state: AutoState, plan: Plan) -> Turn:
        assert isinstance(state, AutoHoppingState)
        if DESCENT in state.chains or run.best < state.polished:
            return self.polish.take_turn(run, state, plan)
        if state.hopping is None:
            state.hopping = self.hopping.start_from_best(run)
        restarts = state.hopping.restarts
        self.hopping.step(run, state.hopping)
        state.polished, usage = run.best, state.usage[DESCENT]
        if state.hopping.is_rough():
            usage.losses = max(usage.losses, LOSSES_IF_ROUGH)
        return Turn(has_ended=state.hopping.restarts > restarts)


@dataclass(frozen=True)
class AutoHopping(Auto):
    """As `Auto`, whose keys it has.

    Parameters
    ----------
    hopping
        It has the descents' share, in the place of their restarts. See `Hopping`.
    """

    hopping: Hopping = field(kw_only=True)

    def idle_keys(self) -> dict[str, str]:
        unused = "restart_descent.*", "descent_starts"
        return super().idle_keys() | dict.fromkeys(unused, "scheme.hopping takes its place")

    def start(self, run: Run) -> AutoHoppingState:
        return AutoHoppingState(super().start(run).population)

    @cached_property
    def _searches(self) -> dict[str, searches.Search]:
        usual = super()._searches
        return usual | {DESCENT: HoppingSearch(usual[DESCENT], self.hopping)}
