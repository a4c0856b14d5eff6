"""The arguments that every call from Python has."""

import math
import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np

from memopt.core.errors import InputError
from memopt.core.parameters import LARGEST_WHOLE, Count, Natural, Positive, coerce


def seed_of(seed: Any) -> int:
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**62, dtype=np.int64))
    if (isinstance(seed, list | tuple | np.ndarray) and np.ndim(seed)) or _is_long(seed):
        try:
            seed = np.random.SeedSequence(seed)
        except (TypeError, ValueError):
            raise InputError(
                f"seed={seed!r:.60} is not allowed: give whole numbers from 0 up."
            ) from None
    if isinstance(seed, np.random.SeedSequence | np.random.BitGenerator):
        seed = np.random.default_rng(seed)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**62))
    return secrets.randbits(62) if seed is None else coerce(seed, Natural, "seed")


def _is_long(seed: object) -> bool:
    return isinstance(seed, int | np.integer) and int(seed) > LARGEST_WHOLE


def words_of(overrides: Sequence[str]) -> list[str]:
    return [overrides] if isinstance(overrides, str) else list(overrides)


def or_none(limit: Any) -> Any:
    """An infinite limit is as none given."""
    return None if isinstance(limit, float | np.floating) and limit == math.inf else limit


def limits_of(
    max_seconds: float | None, max_evals: int | None, target: float | None = None
) -> dict[str, Any]:
    given = {
        "seconds": coerce(or_none(max_seconds), Positive | None, "max_seconds"),
        "evaluations": coerce(or_none(max_evals), Count | None, "max_evals"),
        "target": coerce(target, float | None, "target"),
    }
    return {name: limit for name, limit in given.items() if limit is not None}
