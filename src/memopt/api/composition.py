"""From a call's table and the user's overrides to a job."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any

from memopt.compat.calls import earlier_tables
from memopt.config.choose import Table, Traits, algo_in, choose, table_of
from memopt.config.composing import compose
from memopt.config.overrides import key_of
from memopt.config.wiring import Job, wire
from memopt.core.errors import InputError

_OF_THE_COMMAND_LINE = {"problem", "seed", "runs", "workers", "tracking", "hydra", "sweep", "call"}
_OF_THE_COMMAND_LINE |= {"metric", "landscapes", "competition_files", "checkpoint_seconds"}
_OF_THE_COMMAND_LINE |= {"snapshots"}


def candidates(
    call: str,
    traits: Traits,
    algo: str | None,
    overrides: Sequence[str],
    table: Table | None = None,
) -> list[list[str]]:
    """The table's choices. Overrides may have been written for an earlier default algorithm."""
    earlier = earlier_tables(call) if overrides and not (algo or table) else []
    algorithms = dict.fromkeys([algo, *(algo_in(choose(old, traits)) for old in earlier)])
    own = algo_in(overrides)
    return [choose(table or table_of(call), traits, own or name) for name in algorithms]


def first_job(
    compositions: Sequence[Sequence[str]],
    overrides: Sequence[str],
    complete: Callable[[dict[str, Any]], None],
    config_dir: str | PathLike[str] | None = None,
) -> tuple[Job, Sequence[str]]:
    """Of the first composition that takes the overrides. `complete` adds the call's arguments."""
    for override in overrides:
        if key_of(override).partition(".")[0] in _OF_THE_COMMAND_LINE:
            raise InputError(f"{override} has no effect in a call from Python: use its arguments.")
    errors = []
    for words in compositions:
        try:
            config, chosen = compose(*words, *overrides, config_dir=config_dir)
            complete(config)
            return wire(config, chosen, overrides), words
        except InputError as error:
            errors.append(error)
    raise errors[0]
