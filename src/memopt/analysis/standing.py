"""One figure for each variant over all instances, with its interval."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from memopt.analysis.intervals import Estimate, mean_of, student
from memopt.analysis.records import is_share
from memopt.analysis.statistics import ranks
from memopt.analysis.study import Instance, Study

SOLVED = 1e-8  # CEC'2005 ends a run at this error, so smaller ones differ by chance alone.
_ENDS_WHEN_SOLVED = "cec2005", "cec2022"


@dataclass(frozen=True)
class Standing:
    title: str
    estimates: dict[str, Estimate]
    sense: int

    def best_first(self) -> list[str]:
        return sorted(self.estimates, key=lambda name: -self.sense * self.estimates[name].mean)


def merits(instance: Instance, metric: str) -> dict[str, list[float]]:
    """Each variant's runs, signed so that more is better."""
    is_floored = metric == "error" and instance.identity["name"] in _ENDS_WHEN_SOLVED
    floor, sense = SOLVED if is_floored else -math.inf, instance.sense(metric)
    samples = instance.samples(metric).items()
    return {name: [sense * max(value, floor) for value in sample] for name, sample in samples}


def contestants(study: Study) -> tuple[list[str], list[Instance]]:
    """The variants that have the metric, and the instances on which all of them have it."""
    present = [instance.samples(study.metric).keys() for instance in study.instances]
    names = [name for name in study.variants if any(name in keys for keys in present)]
    pairs = zip(study.instances, present, strict=True)
    return names, [instance for instance, keys in pairs if len(keys) == len(names)]


def mean_merits(names: list[str], instances: list[Instance], metric: str) -> np.ndarray:
    """A row for each instance. Twelve digits, or rounding in a sum would break a true tie."""
    rows = [merits(instance, metric) for instance in instances]
    return np.array([[float(f"{fmean(row[name]):.12g}") for name in names] for row in rows])


def on_instance(instance: Instance, metric: str) -> Standing:
    return Standing(metric, instance.estimates(metric), instance.sense(metric))


def overall(study: Study) -> Standing | None:
    """The metric itself on one instance, its mean if it is a share, and else the mean rank."""
    (names, instances), metric = contestants(study), study.metric
    if not names or not instances:
        return None
    if len(instances) == 1:
        return on_instance(instances[0], metric)
    if is_share(metric):
        each = [instance.estimates(metric) for instance in instances]
        estimates = {name: mean_of([e[name] for e in each]) for name in names}
        return Standing(f"mean {metric}", estimates, 1)
    if len(names) == 1:
        return None
    columns = zip(names, ranks(mean_merits(names, instances, metric)).T, strict=True)
    estimates = {name: student(column.tolist(), (1, len(names))) for name, column in columns}
    return Standing(f"mean rank by {metric}", estimates, -1)
