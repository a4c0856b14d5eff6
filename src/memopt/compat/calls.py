"""How a call from Python goes on in the way of the release that began it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from memopt import __version__
from memopt.compat.first_equalities import FirstConstraints
from memopt.compat.first_release import FIRST, as_released, wrote_last
from memopt.core.persistence.checkpoint import peek
from memopt.objective.constraints import Constraints

SECOND = "0.2.0"
BOTH = f"{FIRST}+{SECOND}"  # 0.2.0 took it up: with the first's algorithm, but its own values.


@dataclass(frozen=True)
class Release:
    version: str = __version__

    @staticmethod
    def of(checkpoint: Path | None) -> "Release":
        if not (checkpoint and (about := peek(checkpoint))):
            return Release()
        # The first two did not say. The second added `patience`.
        first = FIRST if wrote_last(checkpoint) else BOTH
        guess = SECOND if "patience" in about["identity"] else first
        return Release(about["notes"].get("release", guess))

    @property
    def began(self) -> str:
        return FIRST if self.version == BOTH else self.version

    @property
    def constraints(self) -> type[Constraints]:
        return FirstConstraints if self.began == FIRST else Constraints

    @property
    def compares_points(self) -> bool:
        """Whether it remembers whole numbers, and evaluates a point twice to notice noise."""
        return self.began != FIRST

    @property
    def has_bits(self) -> bool:
        """Or whole numbers from 0 to 1 lie in a box, as any others do."""
        return self.began not in (FIRST, SECOND)

    def table(self, call: str) -> dict[str, Any] | None:
        """None if it is today's."""
        return _tables().get(self.began, {}).get(call)

    def adjust(self, config: dict[str, Any]) -> None:
        """Before it is wired."""
        if self.version == FIRST:
            as_released(config)
        if self.began in (FIRST, SECOND):
            _switch_off(config, {"calibrates": False, "among_share": 0, "resolution": 1e-4})

    def calls_for_errors(self, calls: int, variables: int, is_constrained: bool) -> int:
        """Of those that a fit keeps back today, how many the release kept back."""
        if self.began not in (FIRST, SECOND):
            return calls
        return 0 if is_constrained else min(calls, 4 * variables)


def _switch_off(node: object, values: dict[str, object]) -> None:
    if isinstance(node, dict):
        node.update({key: off for key, off in values.items() if key in node})
        for part in node.values():
            _switch_off(part, values)


def earlier_tables(call: str) -> list[dict[str, Any]]:
    return [tables[call] for tables in _tables().values() if call in tables]


@cache
def _tables() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
