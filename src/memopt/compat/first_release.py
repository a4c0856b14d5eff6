"""A run that 0.1.0 began asks for the very points that 0.1.0 would, as its log has no others."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from memopt.core.persistence.names import migration
from memopt.core.population import Population
from memopt.core.problem import Problem
from memopt.core.run import Run
from memopt.core.search import State
from memopt.objective.function import Function
from memopt.schemes.all_minima import AllMinima, MinimaState
from memopt.schemes.all_minima.basins import Basins
from memopt.schemes.all_minima.starts import Start
from memopt.schemes.peaks.archive import SAME_POINT, MinimaArchive
from memopt.schemes.peaks.climber import Climber
from memopt.schemes.peaks.survey import Survey

FIRST = "0.1.0"
FINE = 2**12  # The first descents take steps as short as a sample of this size would call for.


def wrote_last(checkpoint: Path) -> bool:
    """Whether 0.1.0 did. Only its files have a tape and no readings of the clock."""
    with suppress(OSError, ValueError, TypeError), checkpoint.open("rb") as file:
        file.readline(1000)
        about = json.loads(file.readline())
        return "tape" in about and "readings" not in about
    return False


def restore_job(folder: Path, saved: dict[str, Any], problems: Iterable[Problem]) -> None:
    """It paid again for a whole point that it had met. `saved`, its job.json, gains a note."""
    if any(map(wrote_last, folder.glob("checkpoint-*.memopt"))):
        saved["release"] = FIRST
    for problem in problems if saved.get("release") == FIRST else ():
        if isinstance(problem.objective, Function):
            problem.objective.remembers = False


def as_released(config: dict[str, Any]) -> None:
    """Undo what the built-in files have changed since."""
    _undo(config["scheme"].get("descent"), rescales=False)
    if (finish := config.get("finish")) and finish["_target_"] == "memopt.schemes.AllMinima":
        finish["_target_"] = f"{__name__}.FirstAllMinima"
        _undo(finish["descent"], rescales=False, step=1)
        _undo(finish["polish"], rescales=False, retreats=False)


def _undo(node: object, **values: object) -> None:
    if isinstance(node, dict):
        node.update({key: value for key, value in values.items() if key in node})


@dataclass
class FirstMinimaState(MinimaState):
    """It serves today's finish too, for a call that 0.2.0 took up and left before a snapshot."""

    survey: Survey | None = None
    is_sampling: bool = False

    def doubt(self, run: Run) -> str:
        return "" if self.survey else super().doubt(run)


@migration("MinimaState")
def _state(
    population: Population,
    inner: State,
    minima: MinimaArchive,
    survey: Survey | None,
    is_sampling: bool,
) -> FirstMinimaState:
    basins = Basins(**vars(minima))
    state = FirstMinimaState(population, inner, basins, survey=survey, is_sampling=is_sampling)
    if survey:
        state.starts, state.finds = [Start(x, f, 0.0) for x, f in survey.starts], [0.0]
    return state


@dataclass(frozen=True)
class FirstAllMinima(AllMinima):
    """Its descents are those of the survey of `peaks`: from what is offered, then from samples."""

    def share(self, run: Run) -> float:
        wanted = self.evaluations_per_variable * run.encoding.lower.size / run.max_evaluations
        return min(self.most_share, max(self.least_share, wanted))

    def start(self, run: Run) -> FirstMinimaState:
        return FirstMinimaState(**vars(super().start(run)))

    def step(self, run: Run, state: Any) -> None:
        if (survey := state.survey) is None:
            with run.reserving(self.share(run)):
                if not run.finished:
                    self.scheme.step(run, state.inner)
                    return
            self._begin_survey(run, state)
        elif not survey.starts:
            survey.size, state.is_sampling = survey.size if state.is_sampling else 0, True
            survey.sample(run, state.basins, 1, run.encoding.blank(0))
        else:
            self._descend_in(run, survey, state.basins)

    def _begin_survey(self, run: Run, state: FirstMinimaState) -> None:
        for minimum in state._best_offers(run):
            state.basins.enter(run, minimum.x, minimum.f, rivals=-math.inf)
        offered = sorted([run.best_solution(), *state.inner.offer(run)], key=lambda s: -s.f)
        starts = [(s.x, s.f) for s in offered if s.f < math.inf]
        state.survey = Survey(Climber(self.descent), Climber(self.polish), starts, FINE)
        state.starts = []

    def _descend_in(self, run: Run, survey: Survey, minima: Basins) -> None:
        start = survey.starts[-1][0]
        wanted = math.inf if self.within is None else run.best + self.within
        if (end := survey.descend(run, minima, wanted)) is None:
            return
        row, distance = minima.nearest(start)
        if distance == 0 and math.dist(start, end.x) > SAME_POINT * run.diameter:
            minima.remove(row)  # The scheme took it for a minimum too soon.
        if end.is_minimum:
            minima.enter(run, end.x, end.f, rivals=math.inf)
