"""Tying a run on a Python objective to its checkpoint's log."""

import math

import numpy as np

from memopt.core.arrays import Array
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.persistence.recognition import difference
from memopt.core.run import Run

# Above these mean times of a call, each value is written at once, and forced onto the disk.
CHEAP_SECONDS, DURABLE_SECONDS = 1e-4, 0.1


def follow_log(run: Run, checkpoint: Checkpoint, is_noisy: bool) -> None:
    """Nothing is changed if the checkpoint is of another objective."""
    caller, log = run.caller, checkpoint.log
    assert caller

    def call(x: Array) -> float:
        (evaluation,) = caller.wrappers.called.evaluate(x[None].copy(), ())
        return evaluation.value

    def catch_up() -> None:
        run.set_clock(checkpoint.seconds)
        _keep_best_of_log(run, checkpoint)

    def save_value() -> None:
        if checkpoint.is_due(pauses=2):  # Within a long step.
            checkpoint.save(run.seconds)
        elif (seconds := run.seconds) >= CHEAP_SECONDS * (calls := run.calls + 1):
            checkpoint.append(seconds, durably=seconds >= DURABLE_SECONDS * calls)

    def save_cause(cause: str) -> None:
        checkpoint.notes["first_failure"] = cause
        checkpoint.write(run.seconds)

    run.log, log.on_replayed, log.on_recorded = log, catch_up, save_value
    run.failures.first_cause = checkpoint.notes.get("first_failure", "")
    run.failures.on_first = save_cause
    caller.wrap()
    if checkpoint.checks_objective and (change := difference(call, log.samples, is_noisy)):
        raise checkpoint.refusal(f"is of another objective, or of other data: {change}")


def _keep_best_of_log(run: Run, checkpoint: Checkpoint) -> None:
    """A run that has gone another way, as under a time limit, may never ask for it."""
    evaluator = run.evaluator
    ranked = ((evaluator.sign * value, point) for point, value in checkpoint.log.points_waiting())
    f, point = min((pair for pair in ranked if math.isfinite(pair[0])), default=(math.inf, b""))
    if run.caller and f < run.best:
        evaluator.keep(run.caller.objective.constraints.encode(np.frombuffer(point)), f)
