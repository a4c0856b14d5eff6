"""Running a job: every seed on every instance, each recorded as it ends."""

import logging
from collections import Counter
from contextlib import closing
from itertools import product

from memopt.analysis.records import flatten, headline, means, sense, setting
from memopt.analysis.summary import summarise
from memopt.core.errors import InputError, suggest
from memopt.experiment.journal import Journal
from memopt.experiment.overrides import shell_words
from memopt.experiment.recorder import Recorder
from memopt.experiment.runs import Checkpoints, finished_runs
from memopt.experiment.wiring import Job


def run_job(job: Job, journal: Journal, is_resumed: bool = False) -> float:
    """Returns the mean, over all runs, of the metric that they are judged by."""
    checkpoints = Checkpoints(journal.folder, journal.fields["id"], job.settings.checkpoint_seconds)
    if is_resumed:
        checkpoints.check()
    else:
        checkpoints.clear()
    with journal.running():
        recorder = Recorder(job, journal.folder, is_resumed)
        name = setting({"algo": job.algo} | journal.fields["swept"])
        try:
            _run_the_rest(job, name, journal, recorder, checkpoints)
        except KeyboardInterrupt:
            logging.getLogger("memopt").warning(
                "%d finished runs are kept in %s\nTo go on: %s",
                len(recorder.records),
                recorder.results,
                shell_words("memopt", f"resume={journal.folder}"),
            )
            raise
        checkpoints.clear()
        return _conclude(job, name, journal, recorder)


def _run_the_rest(
    job: Job, name: str, journal: Journal, recorder: Recorder, checkpoints: Checkpoints
) -> None:
    done = set(recorder.places())
    tasks = [t for t in product(range(len(job.problems)), job.settings.seeds) if t not in done]
    left = Counter(instance for instance, _ in tasks)
    with closing(finished_runs(job, tasks, name, checkpoints)) as runs:
        for instance, seed, outcome in runs:
            recorder.add(job.problems[instance], seed, outcome)
            checkpoints.path(instance, seed).unlink(missing_ok=True)
            left[instance] -= 1
            if not left[instance]:
                journal.update(
                    finished=[p.identity for i, p in enumerate(job.problems) if not left[i]]
                )


def _conclude(job: Job, name: str, journal: Journal, recorder: Recorder) -> float:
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
