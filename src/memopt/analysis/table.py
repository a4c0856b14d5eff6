"""A study as one flat table."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from memopt.analysis import study
from memopt.analysis.records import flatten
from memopt.core.errors import InputError, InputWarning

Folder = str | os.PathLike[str]


def load(*folders: Folder | Iterable[Folder]) -> pd.DataFrame:
    """The runs of some jobs and sweeps, with a row for each.

    Parameters
    ----------
    *folders
        The folders of jobs, of sweeps, or of many of either, singly or in a list.

    Returns
    -------
    pandas.DataFrame
        `variant` and `instance`, as the report names them; each key that was swept, or that tells
        the jobs apart, under its name on the command line; `algo`, `seed`, `problem` and what
        identifies the instance, such as `problem.dim`; `best_f`, `evaluations`, `seconds` and each
        metric; `stop_reason`; and the job's `folder`. What a run lacks is NaN.

    Notes
    -----
    It has the runs that the report has, and warns as that does of those that it leaves out.

    Examples
    --------
    >>> import subprocess, sys
    >>> job = "problem.function=[1,2] runs=3 budget.evaluations=500 tracking=none hydra.run.dir=two"
    >>> done = subprocess.run([sys.executable, "-m", "memopt", *job.split()], capture_output=True)
    >>> memopt.load("two").groupby("instance").evaluations.sum().to_dict()
    {'F1': 1500, 'F2': 1500}
    """
    lists = ([each] if isinstance(each, str | os.PathLike) else each for each in folders)
    if not (roots := [Path(folder).expanduser() for each in lists for folder in each]):
        raise InputError("Give the folder of a job or a sweep.")
    found = study.load(roots, "evaluations", with_curves=False)
    for warning in found.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    keys = [*found.swept, *(key for variant in found.variants.values() for key in variant.swept)]
    rows, origins = [], []
    for instance in found.instances:
        identity = flatten({"problem": instance.identity})
        identity = {"problem": identity.pop("problem.name")} | identity
        for name, cell in instance.cells.items():
            for seed, figures in cell.runs.items():
                values, folder, stop_reason = cell.origins[seed]
                row = {"variant": name, "instance": instance.name} | {
                    k: values.get(k) for k in keys
                }
                rows.append(row | {"algo": values["algo"], "seed": seed} | identity | figures)
                origins.append({"stop_reason": stop_reason, "folder": str(folder)})
    return pd.DataFrame(rows).join(pd.DataFrame(origins))
