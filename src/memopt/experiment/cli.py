"""The command line: Hydra's, with plain errors."""

import logging
import os
import sys
import threading
import warnings
from _thread import interrupt_main
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from memopt.core.errors import InputError, InputWarning
from memopt.experiment.catalogue import CONF
from memopt.experiment.job import run_job
from memopt.experiment.overrides import explain, normalise
from memopt.experiment.wiring import wire

FAILED = 1
_USERS_ERRORS = (InputError, HydraException, OmegaConfBaseException, YAMLError, OSError)


class _Reported(Exception):
    """A job has failed, and has said why."""


def main() -> int:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # So that Hydra raises its errors rather than prints them.
    sys.unraisablehook = _resend_interrupt
    try:
        sys.argv[1:] = map(normalise, sys.argv[1:])
        hydra.main(str(CONF), "config", version_base="1.3")(_task)()
    except _Reported:
        return FAILED
    except _USERS_ERRORS as error:
        print(f"Error: {explain(error, sys.argv[1:])}", file=sys.stderr)
        return FAILED
    return 0


def _resend_interrupt(unraisable: Any) -> None:
    """Python drops an exception in a finaliser, and the compiler runs many. Ctrl-C must not be."""
    if unraisable.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, interrupt_main).start()
    else:
        sys.__unraisablehook__(unraisable)


def _task(config: DictConfig) -> None:
    context = HydraConfig.get()
    try:
        resolved: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            job = wire(resolved, context.runtime.choices, list(context.overrides.task))
        for warning in caught:
            logging.getLogger("memopt").warning("Warning: %s", warning.message)
        run_job(job, Path(context.runtime.output_dir))
    except (InputError, OmegaConfBaseException, OSError) as error:
        logging.getLogger("memopt").error("Error: %s", error)
        raise _Reported from None
