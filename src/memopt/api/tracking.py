"""A call as a job: its files in a folder of outputs/, and its run in MLflow."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from memopt.api import results
from memopt.api.call import Call
from memopt.config.catalogue import default_node
from memopt.experiment.job_file import JobFile, occupying
from memopt.experiment.results_writer import ResultsWriter
from memopt.experiment.tracking import Mlflow


@contextmanager
def tracked(call: Call) -> Iterator[None]:
    folder = Path("outputs", datetime.now().strftime("%Y-%m-%d/%H-%M-%S-%f")).absolute()
    folder.mkdir(parents=True)
    fun, uri = call.function.fun, call.options.track
    name = getattr(fun, "__qualname__", type(fun).__qualname__)
    problem = call.search.problem
    problem = replace(problem, identity=problem.identity | {"objective": name}, budget=call.budget)
    node = {"_target_": default_node("problem", "custom")["_target_"], "objective": name}
    config = call.job.config | {"problem": node, "seed": call.seed}
    job = replace(call.job, config=config, problems=[problem])
    job_file = JobFile(
        folder,
        overrides=list(call.options.overrides),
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
        outcome, result = call.search.outcome(), results.whole(call)
        best = replace(outcome.best, x=result.x, f=result.fun)
        outcome = replace(outcome, best=best, totals=outcome.totals | {"nfev": result.nfev})
        writer.add(problem, call.seed, outcome)
        value = result.fun if math.isfinite(result.fun) else None
        job_file.update(
            finished=[problem.identity], score={"metric": "best_f", "sense": -1, "value": value}
        )
