"""Running a job: every seed on every instance, each recorded as it ends."""

import logging
from collections import Counter
from contextlib import closing
from itertools import product

from memopt.analysis.records import flatten, headline, means, sense, setting
from memopt.analysis.summary import summarise
from memopt.config.overrides import shell_words
from memopt.config.wiring import Job
from memopt.core.errors import InputError, suggest
from memopt.experiment.job_file import JobFile, note_runs
from memopt.experiment.own_code import code_digests
from memopt.experiment.parallel_runs import Checkpoints, finished_runs
from memopt.experiment.results_writer import ResultsWriter


def run_job(job: Job, job_file: JobFile, is_resumed: bool = False) -> float:
    """Returns the mean, over all runs, of the metric that they are judged by."""
    checkpoints = Checkpoints(
        job_file.folder, job_file.fields["id"], job.settings.checkpoint_seconds
    )
    if is_resumed:
        checkpoints.check()
        _warn_of_edits(job, job_file)
    else:
        checkpoints.clear()
    with job_file.running():
        note_runs(job_file.folder, job.settings.runs)
        writer = ResultsWriter(job, job_file.folder, is_resumed)
        name = setting({"algo": job.algo} | job_file.fields["swept"])
        try:
            _run_the_rest(job, name, job_file, writer, checkpoints)
        except KeyboardInterrupt:
            logging.getLogger("memopt").warning(
                "%d finished runs are kept in %s\nTo go on%s: %s",
                len(writer.records),
                writer.results,
                " with this job" if job_file.fields["sweep"] else "",
                shell_words("memopt", f"resume={job_file.folder}"),
            )
            raise
        checkpoints.clear()
        return _conclude(job, name, job_file, writer)


def _warn_of_edits(job: Job, job_file: JobFile) -> None:
    for target, digest in code_digests(job.config).items():
        if job_file.fields.get("code", {}).get(target, digest) != digest:
            logging.getLogger("memopt").warning(
                "Warning: %s was edited since this job began, so its runs will be of two versions.",
                target,
            )


def _run_the_rest(
    job: Job, name: str, job_file: JobFile, writer: ResultsWriter, checkpoints: Checkpoints
) -> None:
    done = set(writer.places())
    tasks = [t for t in product(range(len(job.problems)), job.settings.seeds) if t not in done]
    left = Counter(instance for instance, _ in tasks)
    with closing(finished_runs(job, tasks, name, checkpoints)) as runs:
        for instance, seed, outcome in runs:
            writer.add(job.problems[instance], seed, outcome)
            checkpoints.path(instance, seed).unlink(missing_ok=True)
            left[instance] -= 1
            if not left[instance]:
                job_file.update(
                    finished=[p.identity for i, p in enumerate(job.problems) if not left[i]]
                )


def _conclude(job: Job, name: str, job_file: JobFile, writer: ResultsWriter) -> float:
    writer.put_in_order()
    lines = [summarise(writer.records, name, flatten(job.config))]
    lines += [verdict for _, verdict in sorted(writer.verdicts.items())]
    print("\n".join([*lines, f"\nResults: {writer.results}\n"]), end="", flush=True)

    figures = means(writer.records)
    metric = job.settings.metric or headline(figures)
    if job.settings.metric and metric not in figures:
        raise InputError(f"metric={metric}: no run has it. {suggest(metric, figures)}")
    direction = sense(metric, writer.records[0])
    job_file.update(score={"metric": metric, "sense": direction, "value": figures.get(metric)})
    return figures.get(metric, -direction * float("inf"))
