"""A sweep as it was asked for."""

import copy
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra import version
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from memopt.config.catalogue import CONF
from memopt.config.composing import search_path
from memopt.config.hydra_private import Hydra
from memopt.config.overrides import key_of, normalise
from memopt.core.errors import InputError

CANNOT_COMPOSE = (HydraException, OmegaConfBaseException)
FREE = ("workers", "tracking", "checkpoint_seconds", "snapshots")  # They change no result.


@dataclass(frozen=True)
class Command:
    overrides: list[str]
    config_name: str | None
    config_dir: str | None


class Plan:
    """The command line and its `+sweep` file, read."""

    def __init__(self, command: Command, built_in: Path = CONF) -> None:
        version.setbase("1.3")
        self.command, self.config_name = command, command.config_name or "config"
        GlobalHydra.instance().clear()  # A resume may go through several sweeps.
        self.hydra = Hydra.create_main_hydra2("memopt", search_path(command.config_dir, built_in))
        words = command.overrides
        self.of_hydra = list(filter(is_hydras, words))
        try:
            config = self.compose(words)
        except CANNOT_COMPOSE:  # A key may need a choice that only the jobs make.
            config = self.compose([w for w in words if key_of(w).startswith(("sweep", "tuning"))])
        self.config = config
        self.tuning: Any = OmegaConf.to_container(config.tuning) if "tuning" in config else None

        preset = [f"{key}={value}" for key, value in (config.hydra.sweeper.params or {}).items()]
        words = [normalise(word) for word in [*preset, *words] if word not in self.of_hydra]
        parsed = OverridesParser.create(self.hydra.config_loader).parse_overrides(words)
        self.overrides: list[Override] = list({o.key_or_group: o for o in parsed}.values())
        self.keys = [o.key_or_group for o in self.overrides if o.is_sweep_override()]
        for key in self.keys:
            if key.startswith(("tracking", "sweep")):
                raise InputError(f"{key} cannot be swept: a sweep has one value for it.")

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        words = [*self.of_hydra, *(word for word in overrides if word not in self.of_hydra)]
        return self.hydra.config_loader.load_configuration(
            self.config_name, words, RunMode.MULTIRUN
        )

    def put_in(self, folder: Path) -> None:
        self.of_hydra = merged(self.of_hydra, [quoted("hydra.sweep.dir", folder)])


def value_in_job(config: DictConfig, key: str, number: int) -> str:
    """Of a key that names a folder, as Hydra will resolve it for the job of that number."""
    config = copy.deepcopy(config)
    config.hydra.job.num = config.hydra.job.id = number
    earlier = HydraConfig.instance().cfg
    try:
        HydraConfig.instance().set_config(config)
        return str(OmegaConf.select(config, key))
    finally:
        HydraConfig.instance().cfg = earlier


def is_hydras(word: str) -> bool:
    return key_of(word).startswith(("hydra.", "hydra/"))


def is_free(word: str) -> bool:
    return is_hydras(word) or key_of(word).partition(".")[0] in FREE


def essence(words: Sequence[str]) -> tuple[str, ...]:
    """The overrides that tell one job from another."""
    return tuple(word for word in words if not is_free(word))


def merged(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """A new word takes the place of the old ones for its key, and for the keys under it."""
    nodes = tuple(key_of(word).replace("/", ".") + "." for word in new)
    kept = [word for word in old if not (key_of(word).replace("/", ".") + ".").startswith(nodes)]
    return [*kept, *new]


def quoted(key: str, value: object) -> str:
    return f"{key}={QuotedString(str(value), Quote.single).with_quotes()}"


def digest(config: DictConfig) -> str:
    """Of all in a config that could change a result."""
    values: Any = OmegaConf.to_container(config)
    fixed = {k: v for k, v in values.items() if k not in ("hydra", "from_files", "paper", *FREE)}
    return hashlib.sha256(json.dumps(fixed, default=str).encode()).hexdigest()[:16]
