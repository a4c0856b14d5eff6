"""The command line: Hydra's, with plain errors."""

import os
import re
import sys
import threading
from _thread import interrupt_main
from argparse import Namespace
from pathlib import Path

import hydra
from hydra.core.global_hydra import GlobalHydra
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
from memopt.experiment.job_file import refuse_results, refuse_running
from memopt.experiment.plan import Command, Plan, is_hydras, value_in_job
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
    shows = [f for f in ("hydra_help", "cfg", "info", "shell_completion") if getattr(arguments, f)]
    is_for_hydra = bool(shows) or "hydra/sweeper" in keys
    if arguments.multirun and (shows or arguments.help):
        _take_first_job(arguments)
    if arguments.help:
        _show_help(arguments)
    elif "resume" in keys and not is_for_hydra:
        resume(arguments.overrides, arguments.config_dir)
    elif is_for_hydra or arguments.config_path or not (arguments.multirun or "sweep" in keys):
        _refuse_clashing_flags(arguments)
        if not shows:
            _refuse_used_folder(arguments)
        hydra.main(str(CONF), "config", version_base="1.3")(task)()
    else:
        _sweep(_plan(arguments))


def _plan(arguments: Namespace) -> Plan:
    command = Command(arguments.overrides, arguments.config_name, arguments.config_dir)
    return Plan(command, Path(arguments.config_path or CONF).absolute())


def _take_first_job(arguments: Namespace) -> None:
    """Hydra shows no sweep's config. That of its first job stands for it."""
    plan = _plan(arguments)
    words = [
        f"{o.get_key_element()}={next(o.sweep_string_iterator())}"
        if o.is_sweep_override()
        else str(o.input_line)
        for o in plan.overrides
        if not o.is_interval_sweep()
    ]
    GlobalHydra.instance().clear()
    flags = [w for w in sys.argv[1:] if w not in arguments.overrides and not re.match("--?m", w)]
    arguments.overrides, arguments.multirun = [*words, *plan.of_hydra], False
    sys.argv[1:] = [*arguments.overrides, *flags]


def _refuse_clashing_flags(arguments: Namespace) -> None:
    if arguments.resolve and not arguments.cfg:
        raise InputError("--resolve needs --cfg, as in --cfg job --resolve.")
    modes = "run", "multirun", "cfg", "info", "shell_completion"
    given = [f"--{mode.replace('_', '-')}" for mode in modes if getattr(arguments, mode)]
    if given[1:] and not arguments.hydra_help:
        raise InputError(f"Give only one of {' and '.join(given)}.")


def _refuse_used_folder(arguments: Namespace) -> None:
    """Hydra would write to it before the job could ask."""
    has_own_files = arguments.config_dir or arguments.config_path or arguments.config_name
    if not (has_own_files or any(map(is_hydras, arguments.overrides))):
        return  # The folder is named after this microsecond.
    try:
        config = _plan(arguments).config
        if arguments.multirun:
            key, home = "hydra.sweep.dir", Path(value_in_job(config, "hydra.sweep.dir", 0))
            folder = home / value_in_job(config, "hydra.sweep.subdir", 0)
        else:
            key = "hydra.run.dir"
            folder = home = Path(value_in_job(config, key, 0))
    except _USERS_ERRORS:  # Hydra will meet it too.
        return
    finally:
        GlobalHydra.instance().clear()
    refuse_results(folder, key, home)
    refuse_running(folder)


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
