"""What Hydra calls for each job, in whichever process its launcher has chosen."""

import logging
import os
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from memopt.analysis.records import Record
from memopt.compat import first_release
from memopt.config.catalogue import CONF
from memopt.config.overrides import key_of
from memopt.config.wiring import Job, wire
from memopt.core.errors import InputError, InputWarning
from memopt.experiment.credentials import without_credentials
from memopt.experiment.job_file import (
    JobFile,
    begun_job,
    describe,
    digests,
    is_damaged,
    occupying,
    refuse_results,
    with_runs,
)
from memopt.experiment.own_code import code_digests
from memopt.experiment.plan import FREE, essence
from memopt.experiment.run_job import run_job

_LOG = logging.getLogger("memopt")


class Reported(Exception):
    """A job has failed, and has said why."""


def task(
    config: DictConfig, sweep: Record | None = None, is_resumed: bool = False, runs: int = 0
) -> float:
    """A job in a `sweep` is tracked by the sweep's own process, which may have raised its `runs`.

    If it has begun before, as when Slurm requeues it, it goes on.
    """
    context = HydraConfig.get()
    folder, overrides = Path(context.runtime.output_dir), list(context.overrides.task)
    job_file = new_job_file(folder, overrides, sweep, context)
    with reporting_errors(), occupying(folder):
        _cut_credentials(folder / (context.output_subdir or ".hydra") / "config.yaml")
        saved = begun_job(folder)
        is_ours = sweep and saved and (is_resumed or saved.get("sweep") == sweep)
        if is_ours and essence(saved["overrides"]) == essence(overrides):
            given: Any = OmegaConf.to_container(config, resolve=True)
            job = saved_job(folder, saved := with_runs(saved, runs), given)
            return run_job(job, JobFile(folder, **saved), is_resumed=True)
        if not (is_mended := is_resumed and is_damaged(folder)):
            refuse_results(folder)
        try:
            resolved: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
            resolved |= {"runs": runs} if runs else {}
            job = checked_job(resolved, context.runtime.choices, overrides)
        except Exception as error:
            if sweep:
                job_file.end("FAILED", describe(error))
            raise
        job_file.fields |= {"choices": job.choices, "config": job.config}
        job_file.fields["instances"] = [problem.identity for problem in job.problems]
        job_file.fields["digests"] = digests(job.problems)
        job_file.fields["code"] = code_digests(job.config)
        if sweep:
            return run_job(job, job_file, is_resumed=is_mended)
        with _tracked(job, folder, job_file.fields["id"], Path(context.runtime.cwd)):
            return run_job(job, job_file)


@contextmanager
def _tracked(job: Job, folder: Path, owner: str, launch_folder: Path) -> Iterator[None]:
    """Under hydra.job.chdir too, a relative store lies in the folder that the user started from."""
    here = Path.cwd()
    with ExitStack() as stack:
        try:
            os.chdir(launch_folder)
            stack.enter_context(job.tracking.watch(folder, owner, _LOG.warning))
        finally:
            os.chdir(here)
        yield


def new_job_file(
    folder: Path, overrides: Sequence[str], sweep: Record | None, hydra: Any
) -> JobFile:
    values = {key_of(override): override.partition("=")[2] for override in overrides}
    swept = {key: values[key] for key in (sweep["keys"] if sweep else ()) if key in values}
    job_file = JobFile(folder, overrides=overrides, sweep=sweep, swept=swept, launch=_launch(hydra))
    if sweep:  # A job that failed at its start, and is tried again, is still the same job.
        name = repr([essence(overrides), folder.name])
        job_file.fields["id"] = uuid.uuid5(uuid.UUID(sweep["id"]), name).hex
    return job_file


def _launch(hydra: Any) -> Record:
    """What it takes, beside the overrides, to give the command again."""
    paths = {source.provider: source.path for source in hydra.runtime.config_sources}
    flags = [f"--config-dir={paths['command-line']}"] if "command-line" in paths else []
    if Path(paths["main"]).resolve() != CONF.resolve():
        flags.append(f"--config-path={paths['main']}")
    if hydra.job.config_name != "config":
        flags.append(f"--config-name={hydra.job.config_name}")
    words: Any = OmegaConf.to_container(hydra.overrides)
    flags += [w for w in words["hydra"] if key_of(w).startswith(("hydra.searchpath", "hydra.job."))]
    return {"cwd": hydra.runtime.cwd, "flags": flags}


def checked_job(config: Record, choices: Mapping[str, str], overrides: Sequence[str]) -> Job:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        job = wire(config, choices, overrides)
    for warning in caught:
        _LOG.warning("Warning: %s", warning.message)
    return job


def saved_job(folder: Path, saved: Record, given: Record) -> Job:
    """From a job.json. Of the values that are now `given`, it takes those that change no result."""
    config = saved["config"] | {key: given[key] for key in FREE if key in given}
    job = checked_job(config, saved["choices"], ())
    if digests(job.problems) != saved.get("digests"):
        raise InputError(f"The problem's file or function has changed since the job in {folder}.")
    first_release.restore_job(folder, saved, job.problems)
    return job


@contextmanager
def reporting_errors() -> Iterator[None]:
    """To the terminal and the job's log. Only a fault in code gets its traceback."""
    try:
        yield
    except Exception as error:
        is_input = isinstance(error, InputError | OmegaConfBaseException | OSError)
        _LOG.error("Error: %s", error, exc_info=not is_input)
        raise Reported(describe(error)) from None


def _cut_credentials(path: Path) -> None:
    """From Hydra's copy of the config, where a user's own YAML file may have put them."""
    if path.exists() and (text := path.read_text("utf-8")) != without_credentials(text):
        path.write_text(without_credentials(text), "utf-8")
