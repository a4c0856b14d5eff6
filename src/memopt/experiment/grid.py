"""A sweep over every combination of some values, from its start or from where it was stopped."""

import math
import os
import uuid
from collections.abc import Sequence
from dataclasses import asdict
from itertools import islice
from pathlib import Path

from hydra.core.override_parser.types import Override
from omegaconf import OmegaConf

from memopt.analysis.records import Record
from memopt.config.hydra_private import BasicSweeper
from memopt.config.overrides import explain, shell_words
from memopt.core.errors import InputError
from memopt.experiment.plan import CANNOT_COMPOSE, Plan, digest, essence, merged
from memopt.experiment.sweep_file import folders_of, named, save_sweep, write_sweep
from memopt.experiment.sweeps import MOST_JOBS, Sweep, Words, describe_sweep, offering_resume


def run_grid(plan: Plan) -> None:
    _refuse_too_many(plan.overrides)
    (grid,) = BasicSweeper.split_arguments(plan.overrides, None)
    master, jobs, refused = None, list[Record](), []
    for words in grid:
        try:
            config = plan.compose(words)
        except CANNOT_COMPOSE as error:
            refused.append([words, explain(error, words)])
            continue
        master = master or config
        folder = Path(master.hydra.sweep.dir)
        OmegaConf.copy_cache(master, config)  # So that ${now:...} is the same, as in the job.
        place = os.path.relpath(config.hydra.sweep.dir, folder)
        jobs.append({"overrides": words, "folder": place, "digest": digest(config)})
    if master is None:
        raise InputError(refused[0][1] if refused else "The sweep has no jobs.")
    about = describe_sweep(plan, master, uuid.uuid4().hex, len(grid), "sweep")
    sweep = Sweep(plan, master, about, is_resumed=False)
    placed = [(job["overrides"], folder / job["folder"]) for job in jobs]
    if all(sweep.refusal(number, *job) for number, job in enumerate(placed)):
        raise InputError(sweep.refusal(0, *placed[0]))
    command = asdict(plan.command)
    write_sweep(folder, about["id"], command=command, sweep=about, jobs=jobs, refused=refused)
    _run(sweep, placed, refused)


def resume_grid(plan: Plan, folder: Path, saved: Record, free: Words, runs: int) -> None:
    """`free` are new overrides that change no result. `runs` is 0, unless seeds are added."""
    master = plan.compose(merged(saved["jobs"][0]["overrides"], free))
    if runs and runs != saved.get("runs", master.runs):  # First, so that a later resume knows.
        save_sweep(folder, saved := saved | {"runs": runs})
    sweep = Sweep(plan, master, saved["sweep"], is_resumed=True, runs=runs or saved.get("runs", 0))
    jobs: list[tuple[Words, Path | None]] = []
    for job in saved["jobs"]:
        words, parent = merged(job["overrides"], free), folder / job["folder"]
        is_sound = essence(words) in sweep.begun or digest(plan.compose(words)) == job["digest"]
        if not is_sound:
            reason = "It had not begun, and its config files have changed since the sweep did."
            sweep.note_failure(folder, words, reason)
        jobs.append((words, parent if is_sound else None))
    _run(sweep, jobs, saved["refused"])


def _run(sweep: Sweep, jobs: Sequence[tuple[Words, Path | None]], refused: list) -> None:
    with offering_resume(sweep.folder), sweep.open():
        folders = sweep.launch_in(jobs)
        for words, reason in refused:
            sweep.refuse(words, reason)
        print()
    if any(folders):
        roots = named(folders_of(sweep.folder, sweep.about["id"]))
        print("Report:", shell_words("memopt.report", *roots), flush=True)
    sweep.report_failures()


def _refuse_too_many(overrides: Sequence[Override]) -> None:
    sizes = []
    for override in filter(Override.is_sweep_override, overrides):
        if not override.is_discrete_sweep():
            raise InputError(f"{override.input_line}: an interval is for tuning. List the values.")
        sizes.append(len(list(islice(override.sweep_string_iterator(), MOST_JOBS + 1))))
    if math.prod(sizes) > MOST_JOBS:
        raise InputError(f"This sweep has over {MOST_JOBS:,} jobs, which is the limit.")
