"""A config that is whole in one file, such as a job's .hydra/config.yaml."""

from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from memopt.config import catalogue


def restore_context(config: DictConfig, folder: Path) -> set[str]:
    """Add what Hydra saves apart: its settings and the choices. Returns the groups overridden."""
    settings = {k: v for k, v in catalogue.read("config").items() if k != "defaults"}
    own = OmegaConf.to_container(
        OmegaConf.masked_copy(config, [k for k in settings if k != "hydra"])
    )
    hydra = settings.pop("hydra")
    config.merge_with(settings, own)
    if "%H-%M-%S}" in str(OmegaConf.to_container(config.hydra.run)):  # It is still Hydra's default.
        config.hydra.merge_with(hydra)

    choices, overrides = {}, []
    if (folder / "hydra.yaml").is_file():
        first = OmegaConf.load(folder / "hydra.yaml").hydra
        choices, overrides = first.runtime.choices, first.overrides.task
    for group in catalogue.GROUPS:
        config.hydra.runtime.choices[group] = _choice(config, group, choices.get(group))
    return {word.partition("=")[0].lstrip("+") for word in overrides}


def _choice(config: DictConfig, group: str, first: str | None) -> str | None:
    """The first job's, unless the file has been edited to name another class."""
    target = OmegaConf.select(config, f"{catalogue.node_key(group)}._target_")
    if target is None:
        return first
    fitting = list(catalogue.nodes_of(target, (group,)))
    if group == "algo":  # Algorithms share their schemes.
        return first or target.rpartition(".")[2].lower()
    was = (
        catalogue.default_node(group, first).get("_target_")
        if first in catalogue.choices(group)
        else None
    )
    return first if first and was in (None, target) else next(iter(fitting), target)
