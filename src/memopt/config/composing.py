"""Composing a config from Python."""

import copy
import threading
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from memopt.config.catalogue import CONF
from memopt.config.hydra_private import create_config_search_path
from memopt.config.loader import Loader
from memopt.config.overrides import explain, normalise
from memopt.core.errors import InputError

Folder = str | PathLike[str] | None
_LOCK = threading.Lock()  # Hydra is not thread-safe.


def compose(*overrides: str, config_dir: Folder = None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The resolved config, and each group's choice."""
    with _LOCK:
        try:
            if config_dir is not None:  # Never from the cache, as its files may have been edited.
                return _compose.__wrapped__(overrides, config_dir)
            return copy.deepcopy(_compose(overrides))
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(explain(error, overrides)) from None


def search_path(config_dir: Folder, built_in: Path = CONF) -> ConfigSearchPath:
    path = create_config_search_path(str(built_in))
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"The config folder {config_dir} does not exist.")
        folder = f"file://{Path(config_dir).absolute()}"
        path.prepend("command-line", folder, anchor=SearchPathQuery(provider="schema"))
    return path


@lru_cache(maxsize=256)
def _compose(overrides: tuple[str, ...], config_dir: Folder = None) -> tuple[Any, Any]:
    # `hydra.compose` would take over the global instance, which a caller's own app may be using.
    loader = Loader(search_path(config_dir))
    config = loader.load_configuration("config", list(map(normalise, overrides)), RunMode.RUN)
    choices = dict(config.hydra.runtime.choices)
    job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    return OmegaConf.to_container(job, resolve=True, throw_on_missing=True), choices
