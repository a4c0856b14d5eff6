"""A call's checkpoint, and what must be the same for it to go on."""

from pathlib import Path
from typing import Any

import numpy as np

from memopt.analysis.records import flatten
from memopt.config.catalogue import COMPONENT_GROUPS
from memopt.config.wiring import Job
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.persistence.fingerprint import fingerprint
from memopt.objective.function import Function

SHORTEST_PAUSE = 0.01


def open_checkpoint(
    path: Path, job: Job, plain: dict[str, Any], function: Function, call: dict[str, Any]
) -> Checkpoint:
    """`plain` has the choices' own values: a key that is newer than the file had that value."""
    space = function.space
    identity = {"algo": job.algo, **call, "bounds": np.c_[space.lower, space.upper].tolist()}
    identity |= {"integrality": space.is_whole.tolist(), "x0": fingerprint(job.problems[0].start)}
    identity |= {"constraints": fingerprint(function.constraints.parts)} | _keys(job.config)
    identity.pop("batch.size", None)  # `call` has it, unless it follows the number of workers.
    if form := function.variables.form:
        identity["variables"] = fingerprint(form)
    implied = {key: value for key, value in _keys(plain).items() if key in identity}
    implied["finish.within"] = identity.get("finish.within")  # It is in `call` too.
    return Checkpoint(path, identity, SHORTEST_PAUSE, implied)


def _keys(config: dict[str, Any]) -> dict[str, Any]:
    nodes = "scheme", "budget", "finish", "batch", *COMPONENT_GROUPS
    return flatten({key: config[key] for key in nodes if config.get(key)})
