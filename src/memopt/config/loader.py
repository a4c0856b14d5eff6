"""Hydra's config loader, with our conventions. The config that it returns has plain values."""

import copy
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.default_element import ResultDefault
from hydra.core.override_parser.types import Override
from hydra.errors import ConfigCompositionException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf, open_dict

from memopt.analysis.records import flatten
from memopt.config import catalogue, paper, saved
from memopt.config.assembly import build, instantiate
from memopt.config.catalogue import COMPONENT_GROUPS, CONF, COPY_OF_CONF, GROUPS, Node
from memopt.config.choose import algo_in, choose, table_of, traits_of
from memopt.config.files import Files
from memopt.config.hydra_private import BaseLoader, IConfigRepository, empty_override
from memopt.config.overrides import key_of
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.parameters import coerce
from memopt.core.problem import Problem


class Loader(BaseLoader):
    def __init__(self, config_search_path: ConfigSearchPath) -> None:
        super().__init__(config_search_path)
        sources = self.repository.get_sources()
        sources[:] = [
            Files(s.provider, s.full_path()) if s.scheme() == "file" else s for s in sources
        ]
        # Hydra keeps its own schemas in the ConfigStore. A host program's must not reach us.
        schemas: Any = self.repository.get_schema_source()
        schemas.store = copy.copy(schemas.store)
        schemas.store.repo = {k: v for k, v in schemas.store.repo.items() if _is_hydras(k)}

    def load_configuration(
        self, config_name: str | None, overrides: list[str], *args: Any, **kwargs: Any
    ) -> DictConfig:
        """With `call=`, or for a noisy problem, a table's choices go before the overrides."""
        load = super().load_configuration
        first = overrides
        if {"call", "problem.noisy"} & set(map(key_of, overrides)):  # Others need those choices.
            first = [word for word in overrides if not key_of(word).startswith(_PARTS)]
        config = load(config_name, first, *args, **kwargs)
        if (words := _choices_of_table(config, overrides)) or first != overrides:
            config = load(config_name, [*words, *overrides], *args, **kwargs)
            config.hydra.overrides.task = [w for w in config.hydra.overrides.task if w in overrides]
        with open_dict(config):
            config.pop("call", None)
            config.hydra.runtime.choices.update(self.stand_ins)
        return config

    def merge(self, defaults: list[ResultDefault], repo: IConfigRepository) -> DictConfig:
        self.stand_ins = _put_stand_ins(defaults, repo, self.overrides)
        files = [
            _File(default, repo) for default in defaults if not _is_hydras(str(default.config_path))
        ]
        composition = _Composition(files, repo, self.overrides)
        composition.give_paper_values()
        config = super().merge(defaults, repo)
        if not any(file.group for file in files):
            composition.chosen |= saved.restore_context(config, files[-1].folder)
        config.pop("operators", None)
        composition.fill_slots(config)
        composition.leave_notes(config)
        return config


def _put_stand_ins(
    defaults: list[ResultDefault], repo: IConfigRepository, overrides: list[Override]
) -> dict[str, str]:
    """Swap the choices that the `operators` file lists, unless the user has made them."""
    chosen = {str(default.config_path).rpartition("/")[0]: default for default in defaults}
    if "operators" not in chosen:
        return {}
    table, swaps = _File(chosen["operators"], repo).content.get("operators", {}), {}
    for group in (chosen.keys() & COMPONENT_GROUPS) - {o.key_or_group for o in overrides}:
        if name := table.get(str(chosen[group].config_path).rpartition("/")[2]):
            chosen[group].config_path, swaps[group] = f"{group}/{name}", name
    return swaps


def _choices_of_table(config: DictConfig, overrides: list[str]) -> list[str]:
    if "call" in config:
        table: Any = OmegaConf.to_container(config.call)
    else:  # Whatever the algorithm, noise needs its finish, and declared variables their operators.
        bounds = OmegaConf.select(config, "problem.bounds", throw_on_resolution_failure=False)
        needs = {
            "finish": OmegaConf.select(config, "problem.noisy") is True,
            "operators": isinstance(bounds, DictConfig | str),
        }
        headings = [
            group for group, is_needed in needs.items() if is_needed and not config.get(group)
        ]
        if not (table := {group: table_of("minimize")[group] for group in headings}):
            return []
    try:
        nodes: Any = {}
        for key in "problem", "budget":
            nodes[key] = config.get(key) and OmegaConf.to_container(config[key], resolve=True)
        made = instantiate(nodes, "problem")
        problem = made if isinstance(made, Problem) else next(iter(made))
        limits = vars(build(Budget, nodes["budget"], "budget."))
        batch_size = coerce(OmegaConf.select(config, "batch.size", default=1), int, "batch.size")
    except InputError:  # The wiring reports it. In a sweep, the jobs may give what is missing.
        return []
    return choose(table, traits_of(problem, limits, (), batch_size), algo_in(overrides))


def _is_hydras(name: str) -> bool:
    return re.match("hydra(/|$)|_dummy_empty_config_", name) is not None


class _File:
    def __init__(self, default: ResultDefault, repo: IConfigRepository) -> None:
        # This is the very copy that Hydra will merge.
        self.loaded = cast(ConfigResult, repo.load_config(str(default.config_path)))
        self.group, _, self.choice = str(default.config_path).rpartition("/")
        self.is_global = not default.package
        self.folder = Path(self.loaded.path.partition("://")[2])
        self.is_copy = self.folder.name.startswith(COPY_OF_CONF)
        self.is_users = not self.is_copy and self.folder.resolve() != CONF.resolve()
        self.content = cast(Node, OmegaConf.to_container(self.loaded.config))
        self.paper = _as_paper(self.content.get("paper") if self.is_global else None)
        self.key = catalogue.node_key(self.group)
        is_whole = self.group in ("algo", "sweep") or (
            self.group == "problem" and "problem" in self.content and "_target_" not in self.content
        )
        if is_whole and self.content and default.package == self.group:
            raise ConfigCompositionException(
                f"{self.folder / str(default.config_path)}.yaml sets keys outside its group, "
                "so it needs the line `# @package _global_` above its first key."
            )
        node: Any = self.content.get(self.key) if self.is_global else self.content
        # An algorithm that only inherits its scheme is no choice of its own.
        is_choice = isinstance(node, dict) and (self.group != "algo" or "_target_" in node)
        self.node_keys = [key for key in node if key != "_target_"] if is_choice else []

    def set(self, key: str, value: object) -> None:
        config = self.loaded.config
        (config[self.key] if self.is_global else config)[key] = value


def _as_paper(node: object) -> dict[str, Node]:
    """A value that is given to no key is kept under an empty one, to be warned of."""
    items = node.items() if isinstance(node, dict) else ()
    return {str(name): keys if isinstance(keys, dict) else {"": keys} for name, keys in items}


class _Composition:
    def __init__(
        self, files: list[_File], repo: IConfigRepository, overrides: list[Override]
    ) -> None:
        self.files, self.repo, self.overrides = files, repo, overrides
        self.chosen = {override.key_or_group for override in overrides}
        self.paper: dict[str, Node] = {}
        self.users: set[tuple[str, str]] = set()  # Those of its values that are the user's own.
        self.given: list[str] = []  # The keys that the user's files have set.
        for file in files:
            for name, values in file.paper.items():
                self.paper[name] = self.paper.get(name, {}) | values
                self.users |= {(name, key) for key in values if file.is_users}
        self.unread = set(self.users)

    def give_paper_values(self) -> None:
        for file in self.files:
            for key, value in self._values(file.choice, file.node_keys, file.key).items():
                file.set(key, value)

    def _values(self, choice: str, keys: Iterable[str], place: str) -> Node:
        sources = paper.sources(self.paper, choice, keys)
        self.given += [f"{place}.{k}" for k, name in sources.items() if (name, k) in self.users]
        self.unread -= {(name, key) for key in sources for name in paper.names_of(choice)}
        return {key: self.paper[name][key] for key, name in sources.items()}

    def fill_slots(self, config: DictConfig) -> None:
        """A slot that holds a choice's name gets its node. A group's override empties its slots."""
        for key in "scheme", "finish", *COMPONENT_GROUPS:
            self._fill(_plain(config, key), key)

    def _fill(self, node: object, place: str) -> None:
        if not isinstance(node, DictConfig):
            return
        for key, group in _slots(node).items():
            name = self._take_override(f"{place}.{key}")
            if key in self.chosen and key in node:
                node[key] = None
            if isinstance(choice := name or _plain(node, key), str):
                node[key] = self._node(group, choice, f"{place}.{key}")
        for key in list(node):
            self._fill(_plain(node, str(key)), f"{place}.{key!s}")

    def _take_override(self, place: str) -> str | None:
        """The name that the command line gives a slot."""
        name = None
        for override in self.overrides:
            value = override.value()
            if override.key_or_group == place and isinstance(value, str) and "${" not in value:
                name = value
                empty_override(override)
        return name

    def _node(self, group: str, choice: str, place: str) -> Node:
        nodes = self._choices(group)
        if choice not in nodes:
            message = f"{place}={choice}: there is no such {group}."
            raise MissingConfigException(message, f"{group}/{choice}", sorted(nodes))
        return nodes[choice] | self._values(choice, nodes[choice], place)

    def _choices(self, group: str) -> dict[str, Node]:
        ours = [] if any(file.is_copy for file in self.files) else catalogue.choices(group)
        nodes = {name: catalogue.default_node(group, name) for name in ours}
        for name in set(self.repo.get_group_options(group)) - nodes.keys():
            loaded = cast(ConfigResult, self.repo.load_config(f"{group}/{name}"))
            file: Any = OmegaConf.to_container(loaded.config)
            nodes[name] = file.get(catalogue.node_key(group), file)
        return nodes

    def leave_notes(self, config: DictConfig) -> None:
        """What the user's own files have set, so that the wiring can warn of what is idle."""
        text = "".join(repr(file.content) for file in self.files)
        if "paper." not in text:  # No interpolation reads it, so an edit to it would do nothing.
            config.pop("paper", None)
        for file in self.files:
            if file.is_users and file.is_global:
                self.given += [k for k in flatten(file.content) if k.startswith(_PARTS)]
            if file.is_users and file.group == "algo":
                groups = (getattr(d, "group", None) or "" for d in file.loaded.defaults_list or ())
                self.given += [
                    g[1:] for g in groups if g[1:] in set(COMPONENT_GROUPS) - self.chosen
                ]
        unread = sorted(p for p in self.unread if f"paper.{p[0]}.{p[1]}" not in text)
        if notes := dict.fromkeys(self.given) | dict(self._ignored(unread)):
            config["from_files"] = [[key, reason] for key, reason in notes.items()]

    def _ignored(self, unread: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        known: dict[str, set[str]] = {}
        swapped: set[str] = set()
        for group in GROUPS if unread else ():
            for choice, node in self._choices(group).items():
                names = paper.names_of(choice) if group != "algo" or "_target_" in node else []
                swapped.update(names if group in self.chosen else ())
                for name in names:
                    known.setdefault(name, set()).update(node.keys() - {"_target_", "defaults"})
        # A problem gives values to whichever algorithm may meet it. An algorithm knows its parts.
        by_algorithm = {name for file in self.files if file.group == "algo" for name in file.paper}
        for name, key in unread:
            reason = paper.unknown(name, key, known)
            if not reason and name in by_algorithm - swapped:
                reason = f"this composition has not chosen {name}."
            if reason:
                yield f"paper.{name}.{key}".rstrip("."), reason


_PARTS = tuple(f"{key}." for key in ("scheme", "finish", *COMPONENT_GROUPS))


def _plain(node: DictConfig, key: str) -> object:
    is_plain = key in node.keys() and not OmegaConf.is_interpolation(node, key)  # noqa: SIM118
    return node.get(key) if is_plain else None


def _slots(node: DictConfig) -> dict[str, str]:
    with suppress(Exception):  # The wiring says what is wrong with a target.
        return catalogue.slots(resolve_name(node["_target_"]))
    return {}
