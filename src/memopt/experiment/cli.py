"""The command line: Hydra's, with plain errors."""

import os
import sys
import threading
from _thread import interrupt_main
from argparse import Namespace
from pathlib import Path

import hydra
from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from memopt.config.catalogue import CONF
from memopt.config.hydra_private import get_args_parser, use_loader
from memopt.config.loader import Loader
from memopt.config.overrides import explain, key_of, normalise
from memopt.core.errors import InputError
from memopt.experiment.credentials import hide_credentials
from memopt.experiment.grid import run_grid
from memopt.experiment.help_page import help_page
from memopt.experiment.hydra_entry import Reported, task
from memopt.experiment.plan import Command, Plan
from memopt.experiment.resume import resume

FAILED = 1
_USERS_ERRORS = (InputError, HydraException, OmegaConfBaseException, YAMLError, OSError)


def main() -> int:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # So that Hydra raises its errors rather than prints them.
    use_loader(Loader)
    sys.unraisablehook = _resend_interrupt
    try:
        sys.argv[1:] = map(hide_credentials, sys.argv[1:])
        sys.argv[1:] = map(normalise, sys.argv[1:])
        arguments = get_args_parser().parse_args()
        if arguments.config_path and Path(arguments.config_path).is_dir():
            # Hydra would look for it beside our own source. The last such flag wins.
            sys.argv.append(f"--config-path={Path(arguments.config_path).absolute()}")
        _dispatch(arguments)
    except Reported:
        return FAILED
    except _USERS_ERRORS as error:
        print(f"Error: {explain(error, sys.argv[1:])}", file=sys.stderr)
        return FAILED
    return 0


def _dispatch(arguments: Namespace) -> None:
    keys = set(map(key_of, arguments.overrides))
    only_shows = ("hydra_help", "cfg", "info", "shell_completion")
    is_hydras = any(getattr(arguments, flag) for flag in only_shows) or "hydra/sweeper" in keys
    if arguments.help:
        _show_help(arguments)
    elif "resume" in keys and not is_hydras:
        resume(arguments.overrides, arguments.config_dir)
    elif is_hydras or arguments.config_path or not (arguments.multirun or "sweep" in keys):
        hydra.main(str(CONF), "config", version_base="1.3")(task)()
    else:
        _sweep(Plan(Command(arguments.overrides, arguments.config_name, arguments.config_dir)))


def _show_help(arguments: Namespace) -> None:
    """With overrides, also the config that they compose, as Hydra's own help does."""
    print(help_page(arguments.config_dir))
    if arguments.overrides:
        print("\nThe config:")
        sys.argv.insert(1 + sys.argv.index(arguments.overrides[-1]), "hydra.help.template=$CONFIG")
        hydra.main(str(CONF), "config", version_base="1.3")(task)()


def _sweep(plan: Plan) -> None:
    if plan.tuning is None:
        run_grid(plan)
    else:
        from memopt.experiment.tuning import tune  # Only here, as Optuna slows the start.

        tune(plan)


def _resend_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception in a finaliser, and the compiler runs many. Ctrl-C must not be.

    It may also leave an object of the compiler's half made, whose finaliser then fails harmlessly.
    """
    if unraisable.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, interrupt_main).start()
    elif not str(getattr(unraisable.object, "__module__", "")).startswith("llvmlite."):
        sys.__unraisablehook__(unraisable)
