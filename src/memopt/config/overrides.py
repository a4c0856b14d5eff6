"""Command-line overrides: the spellings that we accept, and plain words for Hydra's refusals."""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import MissingConfigException, OverrideParseException
from omegaconf import OmegaConf

from memopt.analysis.records import flatten
from memopt.config.catalogue import GROUPS, choices
from memopt.config.hydra_private import root_of
from memopt.core.errors import InputError, suggest


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def normalise(argument: str) -> str:
    """`+algo=x` means `algo=x`: Hydra refuses the plus for a group that has a default.

    Only `sweep` has none, and needs it.
    """
    group, argument = key_of(argument), _quote_letters(argument)
    if "=" in argument and group.partition(".")[0] == "paper":
        raise InputError(f"{argument}: set the component's own key, such as crossover.alpha.")
    if group not in GROUPS:
        return argument
    override = OverridesParser.create().parse_override(argument)
    if not (
        override.is_delete() or override.is_sweep_override() or isinstance(override.value(), str)
    ):
        raise InputError(f"{argument} is not allowed: give one of {', '.join(choices(group))}.")
    bare = argument.lstrip("+")
    return f"+{bare}" if group == "sweep" else bare


def _quote_letters(argument: str) -> str:
    """Hydra's grammar has ASCII letters only, outside quotes."""
    override = re.fullmatch(r"([+~]*[\w.@/]+=)([^'\"{][^'\"]*)", argument, re.ASCII)
    if argument.isascii() or not override:
        return argument

    def quoted(word: re.Match[str]) -> str:
        return word[0] if word[0].isascii() else QuotedString(word[0], Quote.single).with_quotes()

    return override[1] + re.sub(r"(?:\$\{[^}]*\}|[^,\[\]()=])+", quoted, override[2])


def shell_words(module: str, *arguments: str) -> str:
    """A command that a user can paste."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    is_on_path = shutil.which("python") == sys.executable
    return join(["python" if is_on_path else sys.executable, "-m", module, *arguments])


def unknown_key(override: str, config: Mapping[str, Any]) -> str:
    """The message for a key that `config` lacks."""
    key = key_of(override)
    keys = [
        k
        for k in flatten(config)
        if k != key and not re.match(r"hydra\.|paper\.|from_files|.*\._", k)
    ]
    keys = sorted({*keys, *GROUPS})
    node = key.partition(".")[0]
    siblings = [k for k in keys if k.startswith(f"{node}.")]
    allowed = siblings or sorted({k.partition(".")[0] for k in keys})
    if not siblings and node != key and node in GROUPS:
        allowed = [f"no key under this {node}" if node in config else f"first choose a {node}"]
    nearest = [k for k in keys if k.endswith(f".{key}")] or get_close_matches(key, keys, n=1)
    guess = f" Did you mean {nearest[0]}?" if nearest and nearest[0] != node else ""
    message = f"{override}: this composition has no key {key}.{guess}"
    return f"{message}\nAllowed: {', '.join(allowed)}."


def explain(error: Exception, overrides: Sequence[str]) -> str:
    if isinstance(error, MissingConfigException):
        group, _, choice = (error.missing_cfg_file or "").rpartition("/")
        if group in GROUPS:
            allowed = error.options or choices(group)
            key = next((key_of(o) for o in overrides if o.endswith(f"={choice}")), group)
            return f"{key}={choice}: there is no such {group}. {suggest(choice, allowed)}"
    if isinstance(error, OverrideParseException):
        signs = re.findall(r"[^\w /:.$%*@?|+\\-]", error.override.partition("=")[2], re.ASCII)
        cause = (
            f"its value has {' '.join(dict.fromkeys(signs))}, so quote it"
            if signs
            else "check its key"
        )
        return f"{error.override} cannot be read as key=value: {cause}."
    refused = re.match("Could not override '(.*)'", str(error))
    node = getattr(error.__cause__, "parent_node", None)
    if refused and node is not None:
        override = next((o for o in overrides if key_of(o) == refused[1]), refused[1])
        config: Any = OmegaConf.to_container(root_of(node))
        return unknown_key(override, config)
    return "\n".join(str(error).strip().splitlines()[:8])
