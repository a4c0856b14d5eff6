"""The arguments that every call from Python has."""

import math
import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np

from memopt.core.parameters import Count, Natural, Positive, coerce


def seed_of(seed: object) -> int:
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**62, dtype=np.int64))
    if isinstance(seed, np.random.SeedSequence | np.random.BitGenerator):
        seed = np.random.default_rng(seed)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**62))
    return secrets.randbits(62) if seed is None else coerce(seed, Natural, "seed")


def words_of(overrides: Sequence[str]) -> list[str]:
    return [overrides] if isinstance(overrides, str) else list(overrides)


def limits_of(
    max_seconds: float | None, max_evals: int | None, target: float | None = None
) -> dict[str, Any]:
    given = {
        "seconds": coerce(
            None if max_seconds == math.inf else max_seconds, Positive | None, "max_seconds"
        ),
        "evaluations": coerce(max_evals, Count | None, "max_evals"),
        "target": coerce(target, float | None, "target"),
    }
    return {name: limit for name, limit in given.items() if limit is not None}
