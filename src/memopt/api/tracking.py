"""A call as a job: its files in a folder of outputs/, and its run in MLflow."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from memopt.config.catalogue import default_node
from memopt.core.values import INFEASIBLE
from memopt.experiment.job_file import JobFile, occupying
from memopt.experiment.results_writer import ResultsWriter
from memopt.experiment.tracking import Mlflow

if TYPE_CHECKING:
    from memopt.api.session import Session


@contextmanager
def tracked(session: "Session") -> Iterator[None]:
    folder = Path("outputs", datetime.now().strftime("%Y-%m-%d/%H-%M-%S-%f")).absolute()
    folder.mkdir(parents=True)
    fun, uri = session.function.fun, session.options.track
    name = getattr(fun, "__qualname__", type(fun).__qualname__)
    problem = session.search.problem
    problem = replace(
        problem, identity=problem.identity | {"objective": name}, budget=session.budget
    )
    node = {"_target_": default_node("problem", "custom")["_target_"], "objective": name}
    config = session.job.config | {"problem": node, "seed": session.seed}
    job = replace(session.job, config=config, problems=[problem])
    job_file = JobFile(
        folder,
        overrides=list(session.options.overrides),
        sweep=None,
        swept={},
        choices=job.choices,
        config=config,
        instances=[problem.identity],
    )
    tracking = Mlflow(uri if isinstance(uri, str) else None, job.tracking.experiment)
    with (
        occupying(folder),
        tracking.watch(folder, job_file.fields["id"], warnings.warn),
        job_file.running(),
    ):
        writer = ResultsWriter(job, folder, is_resumed=False)
        yield
        outcome, result = session.search.outcome(), session.result()
        curve = [f if f < INFEASIBLE else math.inf for f in outcome.curves.get("best_f", ())]
        outcome = replace(
            outcome,
            best=replace(outcome.best, x=result.x, f=result.fun),
            optima=[s for s in outcome.optima if s.f < INFEASIBLE],
            totals=outcome.totals | {"nfev": result.nfev},
            curves=outcome.curves | ({"best_f": curve} if curve else {}),
        )
        writer.add(problem, session.seed, outcome)
        value = result.fun if math.isfinite(result.fun) else None
        job_file.update(
            finished=[problem.identity], score={"metric": "best_f", "sense": -1, "value": value}
        )
