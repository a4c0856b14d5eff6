"""Building the classes that nodes name, each with the components that it asks for."""

import copy
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pkgutil import resolve_name
from typing import Any, get_args

from memopt.compat.configs import newer_keys
from memopt.config import catalogue
from memopt.config.catalogue import COMPONENT_GROUPS
from memopt.config.overrides import key_of
from memopt.core.encodings import name_of
from memopt.core.errors import InputError, InputWarning, Unfit
from memopt.core.parameters import annotations, checked
from memopt.core.problem import Problem
from memopt.core.protocols import members

Config = Mapping[str, Any]
Target = Callable[..., Any]
_SETTING_GENES = ("crossover", "mutation", "local_search")


def build(target: Target, values: Config, prefix: str) -> Any:
    lacked = newer_keys(target) - annotations(target).keys() if prefix.count(".") else set()
    arguments = checked(target, {k: v for k, v in values.items() if k not in lacked}, prefix)
    for name in annotations(target):
        if name not in arguments and default_of(target, name) is inspect.Parameter.empty:
            raise InputError(f"{prefix}{name} is missing: give it a value.")
    return target(**arguments)


@lru_cache(maxsize=4096)
def default_of(target: Target, name: str) -> object:
    parameter = inspect.signature(target).parameters.get(name)
    return parameter.default if parameter else inspect.Parameter.empty


def instantiate(config: Config, key: str) -> Any:
    """As Hydra's own, but it checks each value, and its errors name the key."""
    target, values = _split(config, key)
    nested = {f: instantiate({f"{key}.{f}": values[f]}, f"{key}.{f}") for f in _nodes(values)}
    return build(target, values | nested, f"{key}.")


def mapping(config: Config, key: str) -> Config:
    node = config.get(key)
    if isinstance(node, Mapping):
        return node
    if node is None and (allowed := catalogue.choices(key)):
        raise InputError(f"No {key} is chosen. Give {key}= one of: {', '.join(allowed)}.")
    raise InputError(f"{key}={node} is not allowed: set its keys, as in {key}.<key>=<value>.")


def _split(config: Config, key: str) -> tuple[Target, dict[str, Any]]:
    values = dict(mapping(config, key))
    name = values.pop("_target_", None)
    try:
        target = resolve_name(str(name))
    except (ImportError, AttributeError, ValueError) as cause:
        raise InputError(f"{key}._target_={name} cannot be imported: {cause}") from None
    if not callable(target):
        raise InputError(f"{key}._target_={name} is not a class or a function.")
    return target, values


def _nodes(values: Config) -> list[str]:
    return [
        key for key, value in values.items() if isinstance(value, Mapping) and "_target_" in value
    ]


class Assembly:
    """Builds a node, and fills each empty key that is named after a group from that group."""

    def __init__(
        self, config: Config, choices: Config, problems: list[Problem], overrides: Sequence[str]
    ) -> None:
        self.config, self.choices, self.problems = config, choices, problems
        self.title = f"algo={choices['algo']} on problem={choices.get('problem')}"
        self.words = {key_of(override): override.lstrip("+") for override in overrides}
        self.built: dict[str, Any] = {}  # By their keys, such as `scheme.descent`.
        self.is_trial = False  # Of a choice that might be offered. A trial warns of nothing.

    def groups(self) -> list[str]:
        return [key for key in self.built if key in COMPONENT_GROUPS]

    def node(self, config: Config, key: str, protocol: object = object, **parts: object) -> Any:
        target, values = _split(config, key)
        if inspect.isclass(target):
            _require_methods(target, protocol)  # Before it asks for parts of its own.
        slots, nested = catalogue.slots(target), _nodes(values)
        for field, wanted in annotations(target).items():
            place = f"{key}.{field}"
            if field in nested or (field in slots and values.get(field) is not None):
                parts[field] = self._part({place: values[field]}, place, slots.get(field), wanted)
            elif field in COMPONENT_GROUPS and self._takes_group(target, values, field):
                parts[field] = self._part(self.config, field, field, wanted)
            elif field in slots and field in values:  # It is null, and no group can fill it.
                del values[field]
        built = build(target, values | parts, f"{key}.")
        _require_methods(built, protocol)
        for problem in self.problems:
            if hasattr(built, "check"):
                built.check(problem.encoding)
            if hasattr(built, "check_objective"):
                built.check_objective(problem.objective)
        self.built[key] = built
        return built

    def _takes_group(self, target: Target, values: Config, group: str) -> bool:
        """A part that the class can do without is taken only if something has chosen it."""
        if values.get(group) is not None:
            return False
        if default_of(target, group) is inspect.Parameter.empty:
            return True
        node = self.config.get(group)
        is_fallback = group == "selection" and node == catalogue.default_node(group, "tournament")
        return node is not None and (group in values or group in self.words or not is_fallback)

    def _part(self, config: Config, key: str, group: str | None, protocol: object) -> Any:
        if key in self.built:
            return self.built[key]
        if group is None:
            return self.node(config, key)
        try:
            part = self.node(config, key, protocol)
            doubt = self._doubt(part, group)
        except Unfit as reason:
            message = self._misfit(config, key, group, protocol, "does not fit", reason)
            raise InputError(message) from None
        if doubt and not self.is_trial:
            message = self._misfit(config, key, group, protocol, "may not fit", doubt)
            warnings.warn(message, InputWarning, stacklevel=2)
        return part

    def _doubt(self, part: object, group: str) -> str | None:
        """An operator with no `check` is taken to set genes one by one, as `uniform` does."""
        if group not in _SETTING_GENES or hasattr(part, "check"):
            return None
        for encoding in (problem.encoding for problem in self.problems):
            name = name_of(encoding)
            risk = f"it has no check(encoding), and may break solutions of the {name} encoding"
            if not hasattr(encoding, "has_independent_genes"):  # Releases up to 0.2.0 never asked.
                return f"{risk}, which has no method has_independent_genes()"
            if not encoding.has_independent_genes():
                raise Unfit(f"{risk}, whose genes depend on each other")
        return None

    def _misfit(
        self, config: Config, key: str, group: str, protocol: object, verb: str, reason: object
    ) -> str:
        name = self.choices.get(key) or config[key]["_target_"]
        fitting = [c for c in catalogue.choices(group) if self._fits(group, c, protocol)]
        return (
            f"{self.words.get(key, f'{key}={name}')} {verb} {self.title}: {reason}.\n"
            f"These fit: {', '.join(fitting) or 'none of those built in'}."
        )

    def _fits(self, group: str, choice: str, protocol: object) -> bool:
        trial = copy.copy(self)
        trial.built, trial.is_trial = dict(self.built), True
        try:
            part = trial.node({group: catalogue.default_node(group, choice)}, group, protocol)
            return trial._doubt(part, group) is None
        except InputError:
            return False


def _require_methods(component: object, protocol: object) -> None:
    """`protocol` may be a union, of which one must be met."""
    kinds = [kind for kind in get_args(protocol) or (protocol,) if kind is not type(None)]
    for kind in kinds:
        methods = [name for name in members(kind) if inspect.isfunction(getattr(kind, name))]
        lacking = [name for name in methods if not hasattr(component, name)]
        if not lacking:
            return
    raise Unfit(f"it is no {kind.__name__}, as it has no method {lacking[0]}")
