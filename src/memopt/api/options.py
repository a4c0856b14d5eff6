"""The arguments of a call on a user's function."""

import math
import pathlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from memopt.api.arguments import words_of
from memopt.api.variables import Choice, Float, Int, Permutation, Subset
from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.parameters import Count, NonNegative, Positive, coerce
from memopt.objective.called import as_number
from memopt.objective.causes import Catch
from memopt.schemes.rounds import BatchSize

Path: TypeAlias = str | PathLike[str]
Declared: TypeAlias = Float | Int | Choice | Permutation | Subset | Mapping[Any, Any]
BoundsLike: TypeAlias = Declared | Bounds | Sequence[Sequence[float | None]] | ArrayLike | None
Constraint: TypeAlias = NonlinearConstraint | LinearConstraint | Bounds | dict[str, Any]
ConstraintsLike: TypeAlias = Constraint | Sequence[Constraint] | None
Jac: TypeAlias = Callable[..., object] | bool | str | None
CatchLike: TypeAlias = type[BaseException] | Sequence[type[BaseException]] | None
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """`minimize` says what they mean."""

    args: object = ()
    x0: Any = None
    jac: Any = None
    y0: ArrayLike | None = None
    max_evals: int | None = None
    max_seconds: float | None = None
    max_steps: int | None = None
    target: float | None = None
    patience: int | None = None
    seed: Seed = 0
    rng: Seed = None
    integrality: ArrayLike | None = None
    constraints: ConstraintsLike = ()
    noisy: bool = False
    vectorized: bool = False
    batch_size: int | None = None
    asynchronous: bool = False
    timeout: float | None = None
    catch: Any = ()
    callback: Callable[..., object] | None = None
    progress: bool = False
    track: bool | str | None = False
    checkpoint: Path | None = None
    algo: str | None = None
    overrides: Sequence[str] = ()
    config_dir: Path | None = None
    is_fit: bool = False
    loss: str | Callable[..., Any] = "linear"
    f_scale: float = 1.0
    nan_policy: str | None = None
    all_optima: bool = False
    within: float | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any], **more: Any) -> "Options":
        """From the `locals()` of a public function."""
        names = cls.__dataclass_fields__.keys() & arguments.keys()
        return cls(**{name: arguments[name] for name in names}, **more)

    def __post_init__(self) -> None:
        vars(self).update(
            overrides=words_of(self.overrides),
            within=coerce(self.within, NonNegative | None, "within"),
            patience=coerce(self.patience, Count | None, "patience"),
            max_steps=coerce(self.max_steps, Count | None, "maxiter"),
            noisy=coerce(bool(self.noisy) if self.noisy in (0, 1) else self.noisy, bool, "noisy"),
            batch_size=coerce(self.batch_size, BatchSize | None, "batch_size"),
            asynchronous=coerce(self.asynchronous, bool, "asynchronous"),
            timeout=coerce(
                None if self.timeout == math.inf else self.timeout, Positive | None, "timeout"
            ),
            catch=_exceptions(self.catch),
            track=coerce(self.track or False, bool | str, "track"),
        )
        if self.rng is not None:
            if not (self.seed is None or (isinstance(self.seed, int) and self.seed == 0)):
                raise InputError("seed and rng are two names for one thing: give one of them.")
            vars(self).update(seed=self.rng)
        if self.callback and not callable(self.callback):
            raise InputError(f"callback={self.callback!r:.60} is not allowed: give a function.")

    @property
    def is_for_slow_function(self) -> bool:
        return bool(self.batch_size or self.asynchronous or self.timeout or self.catch)

    def arguments(self) -> tuple[object, ...]:
        return tuple(self.args) if isinstance(self.args, tuple | list) else (self.args,)

    def known_values(self, rows: int) -> Array:
        """Those of `y0`, for so many rows of `x0`."""
        if not rows:
            raise InputError("y0 has the values of the points of x0, and there is no x0.")
        try:
            values = np.array(list(map(as_number, np.array(self.y0, object).ravel())))
        except (InputError, ValueError):
            raise InputError(f"y0={self.y0!r:.60} is not allowed: give real numbers.") from None
        if values.size != rows:
            raise InputError(f"y0 has {values.size} values, and x0 has {rows} points.")
        return values

    def checkpoint_path(self) -> pathlib.Path | None:
        if not isinstance(self.checkpoint, str | PathLike | None):
            raise InputError(f"checkpoint={self.checkpoint!r:.60} is not allowed: give a path.")
        return None if self.checkpoint is None else pathlib.Path(self.checkpoint).absolute()

    def table_name(self) -> str:
        """In conf/call/."""
        if self.is_fit:
            return "all_fits" if self.all_optima else "least_squares"
        return "find_optima" if self.all_optima else "minimize"


def _exceptions(catch: Any) -> Catch:
    """Ctrl-C must still end a search."""
    kinds = tuple(catch) if isinstance(catch, tuple | list) else () if catch is None else (catch,)
    if not all(isinstance(k, type) and issubclass(k, Exception | SystemExit) for k in kinds):
        raise InputError(
            f"catch={catch!r:.60} is not allowed: give a subclass of Exception, or a tuple of them."
        )
    return kinds
