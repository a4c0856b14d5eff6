"""How a call from Python goes on in the way of the release that began it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from memopt import __version__
from memopt.compat.first_equalities import FirstConstraints
from memopt.compat.first_release import as_released
from memopt.core.persistence.checkpoint import peek
from memopt.objective.constraints import Constraints

FIRST, SECOND = "0.1.0", "0.2.0"


@dataclass(frozen=True)
class Release:
    version: str = __version__

    @staticmethod
    def of(checkpoint: Path | None) -> "Release":
        if not (about := checkpoint and peek(checkpoint)):
            return Release()
        # The first two did not say. The second added `patience`.
        guess = SECOND if "patience" in about["identity"] else FIRST
        return Release(about["notes"].get("release", guess))

    @property
    def constraints(self) -> type[Constraints]:
        return FirstConstraints if self.version == FIRST else Constraints

    @property
    def compares_points(self) -> bool:
        """Whether it remembers whole numbers, and evaluates a point twice to notice noise."""
        return self.version != FIRST

    def table(self, call: str) -> dict[str, Any] | None:
        """None if it is today's."""
        return _tables().get(self.version, {}).get(call)

    def adjust(self, config: dict[str, Any]) -> None:
        """Before it is wired."""
        if self.version == FIRST:
            as_released(config)


def earlier_tables(call: str) -> list[dict[str, Any]]:
    return [tables[call] for tables in _tables().values() if call in tables]


@cache
def _tables() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
