"""Running a job: every seed on every instance, each recorded as it ends."""

import logging
from collections import Counter
from contextlib import closing
from pathlib import Path

from memopt.analysis.summary import summarise
from memopt.experiment.recorder import Recorder
from memopt.experiment.runs import finished_runs
from memopt.experiment.wiring import Job


def run_job(job: Job, folder: Path) -> None:
    recorder = Recorder(job, folder)
    finished: Counter[int] = Counter()
    with job.tracking.watch(folder) as tracker:
        try:
            with closing(finished_runs(job)) as runs:
                for instance, seed, outcome in runs:
                    recorder.add(job.problems[instance], seed, outcome)
                    finished[instance] += 1
                    if finished[instance] == job.settings.runs:
                        tracker.instance_finished(job.problems[instance].identity)
        except KeyboardInterrupt:
            logging.getLogger("memopt").warning(
                "%d finished runs are kept in %s", len(recorder.records), recorder.results
            )
            raise
        recorder.put_in_order()
        print(summarise(recorder.records))
        for _, verdict in sorted(recorder.verdicts.items()):
            print(verdict)
        print(f"\nResults: {recorder.results}", flush=True)
