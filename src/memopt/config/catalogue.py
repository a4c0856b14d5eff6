"""The config groups, and the choices that ship with the package."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, get_args

from omegaconf import OmegaConf

import memopt
from memopt.core import protocols
from memopt.core.parameters import annotations

Node = dict[str, Any]

_PACKAGE = Path(memopt.__file__).parent
# A wheel carries the configs inside the package. A checkout has them at its root.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"
COPY_OF_CONF = ".conf-"  # How the name begins of a folder with those of another version.

# A key with one of these annotations is a slot for a component of that group.
PROTOCOLS: dict[str, set[type]] = {
    "selection": {protocols.Selection, protocols.MateSelection},
    "crossover": {protocols.Crossover, protocols.RatedCrossover},
    "mutation": {protocols.Mutation, protocols.DifferentialMutation, protocols.WeightedMutation},
    "local_search": {protocols.LocalSearch, protocols.RestartableSearch},
    "niching": {protocols.Niching},
    "replacement": {protocols.Replacement, protocols.Survival, protocols.FamilyReplacement},
    "diversity": {protocols.Controller},
    "sizing": {protocols.Sizing},
}
COMPONENT_GROUPS = tuple(PROTOCOLS)
GROUPS = (
    "algo",
    "problem",
    "tracking",
    "sweep",
    "call",
    "operators",
    "finish",
    "batch",
    *COMPONENT_GROUPS,
)


@cache
def choices(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


def texts() -> dict[str, str]:
    """Every built-in file, by its path."""
    paths = sorted(CONF.rglob("*.yaml"))
    return {path.relative_to(CONF).as_posix(): path.read_text("utf-8") for path in paths}


def node_key(group: str) -> str:
    """Where in the config a group's values stand."""
    return "scheme" if group == "algo" else group


@cache
def read(name: str) -> Node:
    file: Any = OmegaConf.to_container(OmegaConf.load(CONF / f"{name}.yaml"))
    return file


def default_node(group: str, choice: str) -> Node:
    """A choice's node when no paper gives it values."""
    file = read(f"{group}/{choice}")
    return file.get(node_key(group), file)  # A file that also chooses others holds its node apart.


def nodes_of(target: str, groups: tuple[str, ...] = GROUPS) -> dict[str, Node]:
    """The built-in nodes that name this class, by their choices."""
    nodes = ((choice, default_node(g, choice)) for g in groups for choice in choices(g))
    return {choice: node for choice, node in nodes if node.get("_target_") == target}


@cache
def slots(target: Callable[..., Any]) -> dict[str, str]:
    """The keys of a class that take a component, each with its group."""
    return {
        key: group
        for key, kind in annotations(target).items()
        for group, wanted in PROTOCOLS.items()
        if any(part is protocol for part in (kind, *get_args(kind)) for protocol in wanted)
    }
