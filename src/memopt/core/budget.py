"""The limits on a run."""

from dataclasses import dataclass, replace

from memopt.core.parameters import Count, Positive


@dataclass(frozen=True)
class Budget:
    """The first limit that is met ends a run. `target` is in the problem's own sense and scale."""

    evaluations: Count | None = None
    seconds: Positive | None = None
    generations: Count | None = None
    crossovers: Count | None = None
    target: float | None = None

    def limits(self) -> dict[str, float]:
        """The limits on work that are set. Unlike a target, they are sure to be met."""
        work = {name: limit for name, limit in vars(self).items() if name != "target"}
        return {name: limit for name, limit in work.items() if limit is not None}

    def or_default(self, default: "Budget") -> "Budget":
        """These limits replace the default ones. A target alone keeps them, so that runs end."""
        if self.limits():
            return self
        return default if self.target is None else replace(default, target=self.target)
