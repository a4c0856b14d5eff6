"""What each group of components must offer. Neighbours know each other by these alone.

Any component or scheme may also have these, which are called before a search starts:

- `check(encoding)`, `check_objective(objective)` and `check_budget(budget)` raise `Unfit` or
  `InputError`;
- `idle_keys()` maps each key that cannot act to the reason, as a clause. A key is the component's
  own (`hope`), that of one of its parts (`local_search.hope`), or all of a part's (`mutation.*`).
"""

from functools import cache
from typing import Any, Protocol, TypeAlias

from memopt.core.arrays import Array, Record, Rng
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.population import Child, Population
from memopt.core.survivor_pool import SurvivorPool

# What becomes of an offspring that lies within a controller's distance of a member.
REJECT = 0  # It is thrown away, and another is bred.
MUTATE = 1  # It is mutated, and then treated as any other.
COMPETE = 2  # The fitter of the two is preferred.


class Selection(Protocol):
    def select(self, encoding: Encoding, population: Population, rng: Rng) -> tuple[int, int]:
        """The slots of two parents."""


class Pairing(Selection, Protocol):
    """A selection that pairs a whole generation at once."""

    def couples(self, size: int, rng: Rng) -> Array:
        """Two slots in each row, and enough rows for `size` children. Called from Python."""


class MateSelection(Selection, Protocol):
    def mate(self, encoding: Encoding, population: Population, first: int, rng: Rng) -> int:
        """The second parent, where the scheme has chosen the first."""


class Crossover(Protocol):
    def cross(self, encoding: Any, a: Array, b: Array, child: Array, rng: Rng) -> None:
        """Write an offspring of `a` and `b` to `child`."""


class RatedCrossover(Crossover, Protocol):
    """One whose `rate` a scheme may adapt."""

    def cross_at(self, rate: float, a: Array, b: Array, child: Array, rng: Rng) -> None: ...


class Mutation(Protocol):
    @property
    def probability(self) -> float:
        """The chance that an offspring is mutated."""

    def mutate(self, encoding: Any, x: Array, rng: Rng) -> None: ...


class DifferentialMutation(Protocol):
    def allocate(self, population: Population) -> Any:
        """Scratch space. Called from Python."""

    def make_donor(
        self,
        encoding: Any,
        population: Population,
        target: int,
        scratch: Any,
        donor: Array,
        rng: Rng,
    ) -> None: ...


class WeightedMutation(DifferentialMutation, Protocol):
    """One whose `weight` a scheme may adapt, and which may remember replaced members."""

    def prepare(self, population: Population, scratch: Any) -> None:
        """Before the donors of a generation."""

    def make_weighted(
        self,
        weight: float,
        encoding: Any,
        population: Population,
        target: int,
        scratch: Any,
        donor: Array,
        rng: Rng,
    ) -> None: ...

    def retire(self, population: Population, slot: int, scratch: Any, rng: Rng) -> None:
        """Before a better child takes this slot."""


class Replacement(Protocol):
    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        """The slot that the child takes, or NOBODY."""


class Survival(Protocol):
    def survive(self, encoding: Encoding, candidates: SurvivorPool, rng: Rng) -> None:
        """Choose the next population from a whole generation."""


class AdaptiveSurvival(Survival, Protocol):
    @property
    def adaptive(self) -> bool:
        """Whether it reads the pool's `entropy`, which is measured only then."""


class ControlledSurvival(Survival, Protocol):
    @property
    def diversity(self) -> "AnyController":
        """The controller whose distance it is given as the pool's `threshold`."""


class FamilyReplacement(Protocol):
    def settle(
        self, population: Population, parents: tuple[int, int], family: Population, rng: Rng
    ) -> None:
        """Let a pair's offspring in. They fill `family`, but for two spare slots at its start."""


class LocalSearch(Protocol):
    def allocate(self, encoding: Any) -> Any:
        """The `memory` of a new climb. Called from Python."""

    def begin(self, encoding: Any, climb: Climb) -> None:
        """Reset the memory, to search from the climb's best point."""

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        """Go on for this many evaluations. To spend fewer is to say that the search has ended."""


class RestartableSearch(LocalSearch, Protocol):
    """A local search with a population, which can tell when it is done. Called from Python."""

    def allocate_larger(self, encoding: Any, multiple: int) -> Any: ...

    def has_converged(self, climb: Climb) -> bool: ...


class Niches(Protocol):
    """The niches of one stage of a run, some of which may be barred to offspring."""

    def place(
        self,
        replacement: Replacement,
        encoding: Encoding,
        population: Population,
        child: Child,
        rng: Rng,
    ) -> int:
        """The slot that the child takes, or NOBODY."""

    def together(self, encoding: Encoding, a: Array, b: Array) -> bool:
        """Whether two solutions are in a niche that has room for one only."""

    def measure(self, encoding: Encoding, x: Array, neighbour: Array, reach: Array) -> None:
        """Write the size of the niche of `x`, along each axis, to `reach`."""

    def bars(self, encoding: Encoding, x: Array) -> bool: ...

    def barring(self, xs: Array) -> "Niches":
        """These niches, with those of `xs` barred too. Called from Python."""

    def is_full(self) -> bool:
        """Whether every niche is known to be barred. Called from Python."""


class Niching(Protocol):
    """The plan of a run's niches. Their size is set by ND, the divisions of each axis."""

    def divisions(self, progress: float) -> int: ...

    def next_divisions(self, nd: int) -> int:
        """The ND to move to, ahead of the plan, when every niche is barred."""

    def niches(self, encoding: Any, nd: int) -> Niches: ...


class Controller(Protocol):
    """How far apart members should be, and what becomes of an offspring that is too close."""

    def start(self, encoding: Encoding) -> Any:
        """Its `memory` for one run. Called from Python."""

    def distance(self, encoding: Encoding, memory: Any, progress: float) -> float:
        """The distance to keep, when this share of the budget is spent."""

    def fate(self, memory: Any, rejects: int) -> int:
        """REJECT, MUTATE or COMPETE, for an offspring within it, after so many rejects in a row."""

    def review(self, memory: Any, least: float, mean: float, rejects: int, mutated: bool) -> None:
        """React to the distances between members, and to what the last offspring cost."""


class SpacingControl(Protocol):
    """A short form of controller, which sets the `radius` and `max_rejects` of its own record."""

    def start(self, encoding: Encoding) -> Record: ...

    def review(
        self, control: Record, least: float, mean: float, rejects: int, mutated: bool
    ) -> None: ...


class ThresholdControl(Protocol):
    """A short form of controller, which has no memory, and under which close solutions compete."""

    def threshold(self, encoding: Encoding, progress: float) -> float: ...


AnyController: TypeAlias = SpacingControl | ThresholdControl | Controller


class Sizing(Protocol):
    def size(self, usual: int, generation: int, progress: float) -> int:
        """The population's size in a generation. Called from Python."""


class Proposer(Protocol):
    """A source of points for workers that a scheme would leave idle. Called from Python."""

    def propose(self, run: Any, state: Any, count: int, pending: Array) -> Array:
        """So many new points of the search, given the rows that are being evaluated."""

    def learn(self, run: Any, state: Any, xs: Array, fs: Array) -> None:
        """Values come in any order, and also of points that another search proposed."""


class Region(Protocol):
    """A problem's constraints, for a search that moves along them. Called from Python.

    It speaks of the user's variables, in which a linear constraint is linear. `values(x)` has a
    row for each constraint, which must lie from `lower` to `upper`.
    """

    lower: Array
    upper: Array
    bounds: tuple[Array, Array]
    origin: Array  # 0, but for a variable whose range is far from 0, such as a time of day.

    @property
    def tally(self) -> Record:
        """The run's, which says how long differences must be."""

    @property
    def is_spent(self) -> bool:
        """Whether the budget allows no more calls."""

    def point(self, u: Array, reach: Array) -> tuple[Array, Array]:
        """A point of the search, and its reach, which is 0 for a variable that cannot glide."""

    def encode(self, xs: Array) -> Array: ...

    def values(self, x: Array) -> Array: ...

    def jacobian(self, x: Array, values: Array, steps: Array) -> Array:
        """Its differences take these steps. Where a step is 0, so is the column."""

    def signed(self, x: Array, values: Array, jacobian: Array, scale: Array) -> Array:
        """Of a row that is known only by its size, with the sign that suits this Jacobian."""

    def tolerance(self, x: Array) -> Array:
        """By how much each row may miss."""


def offers(part: object, protocol: type) -> bool:
    """As `isinstance` with a runtime protocol, which is too slow for a scheme's loop."""
    return all(hasattr(part, name) for name in members(protocol))


@cache
def members(protocol: type) -> list[str]:
    return [name for name in dir(protocol) if not name.startswith("_")]
