"""Every private name of Hydra and OmegaConf that we use. Check each before raising their pins."""

from typing import Any

import hydra._internal.hydra
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import IConfigRepository
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.default_element import ResultDefault
from hydra.core.override_parser.types import Override
from hydra.core.utils import JobReturn
from omegaconf import DictConfig

__all__ = [
    "BasicSweeper",
    "Callbacks",
    "FileConfigSource",
    "Hydra",
    "IConfigRepository",
    "create_config_search_path",
    "get_args_parser",
]


class BaseLoader(ConfigLoaderImpl):
    """Hydra's config loader, with a step that a subclass may extend."""

    overrides: list[Override]  # Of the config that is being loaded.

    def merge(self, defaults: list[ResultDefault], repo: IConfigRepository) -> DictConfig:
        """The chosen files as one config, before the overrides of values are applied."""
        return super()._compose_config_from_defaults_list(defaults, repo)

    def _compose_config_from_defaults_list(
        self, defaults: list[ResultDefault], repo: IConfigRepository
    ) -> DictConfig:
        return self.merge(defaults, repo)

    def _parse_overrides_and_create_caching_repo(self, *args: Any, **kwargs: Any) -> Any:
        self.overrides, repo = super()._parse_overrides_and_create_caching_repo(*args, **kwargs)
        return self.overrides, repo


def use_loader(loader: type[BaseLoader]) -> None:
    """For `hydra.main` and `Hydra`, which have no option for it."""
    vars(hydra._internal.hydra)["ConfigLoaderImpl"] = loader


def empty_override(override: Override) -> None:
    """Leave Hydra nothing of it to merge."""
    override._value = {}


def error_of(failed_job: JobReturn) -> object:
    """The public `return_value` would raise it."""
    return failed_job._return_value


def root_of(node: DictConfig) -> Any:
    return node._get_root()
