"""From a composed config to a job whose every value has been checked."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from memopt.compat import register_migrations
from memopt.config import catalogue
from memopt.config.assembly import Assembly, build, instantiate, mapping
from memopt.config.catalogue import COMPONENT_GROUPS
from memopt.config.idle import idle_warnings
from memopt.config.overrides import key_of, unknown_key
from memopt.core.budget import Budget
from memopt.core.errors import InputError, InputWarning, Unfit
from memopt.core.parameters import Natural, NonNegative, Range, annotations, coerce
from memopt.core.problem import Problem
from memopt.core.search import Scheme

register_migrations()

_NOT_OF_THE_JOB = ("paper", "from_files")
_NODES = (
    "scheme",
    "problem",
    "budget",
    "tracking",
    "tuning",
    "finish",
    "batch",
    *_NOT_OF_THE_JOB,
    *COMPONENT_GROUPS,
)
_GENERATOR_KEYS = {"vertices", "density", "x", "y", "m", "ratio", "instance_seed"}
_GENERATOR_KEYS |= {"size", "jobs", "machines"}


@dataclass(frozen=True)
class Settings:
    seed: Natural
    runs: Annotated[int, Range(1, 100_000)]
    workers: Annotated[int, Range(1, 1024)]
    checkpoint_seconds: NonNegative | None
    metric: str | None
    landscapes: bool | None
    competition_files: bool
    snapshots: Annotated[int, Range(0, 100)] = 0
    only: Natural | None = None  # The one instance to run, counted from 0.

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)


@dataclass(frozen=True)
class Job:
    algo: str
    scheme: Scheme
    problems: list[Problem]
    budget: Budget
    settings: Settings
    tracking: Any  # An object of experiment/tracking, which lies above this floor.
    choices: dict[str, str]  # Of the groups in use.
    config: dict[str, Any]  # Resolved, and without what is idle.


def wire(config: Mapping[str, Any], choices: Mapping[str, Any], overrides: Sequence[str]) -> Job:
    """`choices` has each group's chosen file, and `overrides` are the user's own words."""
    values = {key: value for key, value in config.items() if key not in _NODES}
    for key in values.keys() - annotations(Settings).keys():
        written = (o for o in overrides if key_of(o).partition(".")[0] == key)
        raise InputError(unknown_key(next(written, f"{key}={values[key]}"), config))
    settings = build(Settings, values, "")
    budget = build(Budget, mapping(config, "budget"), "budget.")
    tracking = instantiate(config, "tracking")
    made = config.get("problem")
    made = made if isinstance(made, Problem) else instantiate(config, "problem")
    problems = [made] if isinstance(made, Problem) else list(made)
    if settings.only is not None:
        problems = [
            problems[coerce(settings.only, Annotated[int, Range(0, len(problems) - 1)], "only")]
        ]

    assembly = Assembly(config, choices, problems, overrides)
    try:
        scheme = whole = assembly.node(config, "scheme")
        if config.get("finish") is not None:
            whole = assembly.node(config, "finish", scheme=scheme)
        if config.get("batch") is not None:
            whole = assembly.node(config, "batch", scheme=whole)
    except Unfit as reason:
        raise InputError(f"{assembly.title} cannot run: {reason}.") from None
    _refuse_idle_choices(assembly, scheme, overrides)
    _refuse_uncounted_limits(scheme, budget, choices["algo"])
    for part in assembly.built.values():
        if hasattr(part, "check_budget"):
            part.check_budget(budget)
    if settings.competition_files and choices["problem"] != "cec2013":
        raise InputError("competition_files=true is for problem=cec2013 only.")

    for message in idle_warnings(assembly, overrides):
        warnings.warn(message, InputWarning, stacklevel=2)

    idle = {"finish", "batch", *_NOT_OF_THE_JOB, *COMPONENT_GROUPS} - assembly.built.keys()
    return Job(
        algo=choices["algo"],
        scheme=whole,
        problems=problems,
        budget=budget,
        settings=settings,
        tracking=tracking,
        choices={g: choices[g] for g in catalogue.GROUPS if g not in idle and choices.get(g)},
        config={key: value for key, value in config.items() if key not in idle},
    )


def _refuse_idle_choices(assembly: Assembly, scheme: Scheme, overrides: Sequence[str]) -> None:
    for override in overrides:
        group, _, key = key_of(override).partition(".")
        if group == "problem" and key in _GENERATOR_KEYS and assembly.config[group].get("path"):
            raise InputError(f"{override} would have no effect: the instance is problem.path's.")
        if key_of(override) in getattr(scheme, "unread", ()):
            raise InputError(f"{override} would have no effect: {assembly.title} never reads it.")
        if group in COMPONENT_GROUPS and group not in assembly.built and override[0] != "~":
            raise InputError(
                f"{override} would have no effect: {assembly.title} uses no {group}.\n"
                f"It uses: {', '.join(assembly.groups()) or 'no component'}."
            )


def _refuse_uncounted_limits(scheme: Scheme, budget: Budget, algo: str) -> None:
    for name, limit in budget.limits().items():
        if name in getattr(scheme, "uncounted", ()):
            raise InputError(
                f"budget.{name}={limit} would never be met: algo={algo} counts no {name}. "
                "Give budget.evaluations or budget.seconds."
            )
