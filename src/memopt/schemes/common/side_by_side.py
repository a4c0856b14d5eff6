"""Two local searches that do not depend on each other, in turn or in two threads."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from memopt.core.arrays import Rng
from memopt.core.climb import BEST, Climb
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import phase
from memopt.core.jit.threads import threaded_phase
from memopt.core.protocols import LocalSearch
from memopt.core.run import Run
from memopt.schemes.common.climbing import advance


def stretch_both(
    run: Run,
    search: LocalSearch,
    climbs: Sequence[Climb],
    evaluations: int,
    thread: Executor | None,
) -> None:
    """Advance two climbs. With a thread or without, the result is the same."""
    second_rng = np.random.default_rng(run.rng.integers(2**62))
    if thread and run.evaluator.allowance(2 * evaluations) == 2 * evaluations:
        _at_once(run, search, climbs, evaluations, second_rng, thread)
        return
    for climb, rng in zip(climbs, (run.rng, second_rng), strict=True):
        for count in run.slices(evaluations, _advance):
            if _advance(run.evaluator, search, climb, count, rng) < count:
                break


def _at_once(
    run: Run,
    search: LocalSearch,
    climbs: Sequence[Climb],
    evaluations: int,
    second_rng: Rng,
    thread: Executor,
) -> None:
    """The second search has an evaluator of its own, and reports when the first has ended."""
    whole, before, recorder = run.evaluator, run.evaluations, int(run.tally["recorder"])
    whole.tally["recorder"] = 0  # The curves wait, since these phases cannot call Python.
    own = whole._replace(
        tally=whole.tally.copy(), gains=np.empty_like(whole.gains), best_x=whole.best_x.copy()
    )
    own.tally["gains"] = 0
    for count in run.slices(evaluations, _advance_freely):
        second = thread.submit(_advance_freely, own, search, climbs[1], count, second_rng)
        _advance_freely(whole, search, climbs[0], count, run.rng)
        second.result()
    whole.tally["recorder"], iterations = recorder, 0
    if whole.is_open():  # Or in turn, the second would not have begun.
        iterations = int(own.tally["evaluations"]) - before
        for _, f, evaluation in own.gains[: own.tally["gains"]].tolist():
            whole.note(int(evaluation) - before, f)
    _report(whole, iterations, climbs[1])


@phase
def _advance(evaluator: Evaluator, search: LocalSearch, climb: Climb, count: int, rng: Rng) -> int:
    return advance(evaluator, search, climb, count, rng)


@threaded_phase
def _advance_freely(
    evaluator: Evaluator, search: LocalSearch, climb: Climb, count: int, rng: Rng
) -> int:
    return advance(evaluator, search, climb, count, rng)


@phase
def _report(evaluator: Evaluator, iterations: int, climb: Climb) -> None:
    evaluator.tally["is_local"] += 1
    evaluator.report(iterations, climb.pair.xs[BEST], climb.value())
    evaluator.tally["is_local"] -= 1
