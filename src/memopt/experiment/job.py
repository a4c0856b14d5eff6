"""Running a job: every seed on every instance, each recorded as it ends."""

import logging
from collections import Counter
from contextlib import closing

from memopt.analysis.records import flatten, headline, means, sense, setting
from memopt.analysis.summary import summarise
from memopt.core.errors import InputError, suggest
from memopt.experiment.journal import Journal
from memopt.experiment.recorder import Recorder
from memopt.experiment.runs import finished_runs
from memopt.experiment.wiring import Job


def run_job(job: Job, journal: Journal) -> float:
    """Returns the mean, over all runs, of the metric that they are judged by."""
    recorder = Recorder(job, journal.folder)
    name = setting({"algo": job.algo} | journal.fields["swept"])
    counts: Counter[int] = Counter()
    try:
        with closing(finished_runs(job, name)) as runs:
            for instance, seed, outcome in runs:
                recorder.add(job.problems[instance], seed, outcome)
                counts[instance] += 1
                if counts[instance] == job.settings.runs:
                    identity = job.problems[instance].identity
                    journal.update(finished=[*journal.fields["finished"], identity])
    except KeyboardInterrupt:
        logging.getLogger("memopt").warning(
            "%d finished runs are kept in %s", len(recorder.records), recorder.results
        )
        raise
    recorder.put_in_order()
    lines = [summarise(recorder.records, name, flatten(job.config))]
    lines += [verdict for _, verdict in sorted(recorder.verdicts.items())]
    print("\n".join([*lines, f"\nResults: {recorder.results}\n"]), end="", flush=True)

    figures = means(recorder.records)
    metric = job.settings.metric or headline(figures)
    if job.settings.metric and metric not in figures:
        raise InputError(f"metric={metric}: no run has it. {suggest(metric, figures)}")
    direction = sense(metric, recorder.records[0])
    journal.update(score={"metric": metric, "sense": direction, "value": figures.get(metric)})
    return figures.get(metric, -direction * float("inf"))
