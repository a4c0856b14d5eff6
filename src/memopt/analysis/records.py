"""The files that a job leaves, and the names of things in them. docs/results.md has the format."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

FORMAT = 1
RESULTS, CURVES, JOB, LANDSCAPES = "results.jsonl", "curves.jsonl", "job.json", "landscapes.jsonl"
SNAPSHOTS = "snapshots.jsonl"
ARTIFACTS = "mlflow-artifacts"  # It holds copies of results, which must not be counted twice.

_HEADLINES = ("targets_reached", "peak_ratio", "peak_ratio_1e-5", "success_rate", "error", "colors")
_SHARES = ("targets_reached", "peak_ratio", "success_rate", "f1", "legal")
_NEVER_NEGATIVE = {"error", "evaluations", "seconds", "nfev", "colors", "conflicts", "restarts"}
_NEVER_NEGATIVE |= {"ls_iterations", "archive_size", "rejections", "mutations"}
_MAXIMISED = ("cec2013", "nk", "clique", "packing")

Record = dict[str, Any]


def read_lines(path: Path, identity: Record | None = None) -> Iterator[Record]:
    """The finished lines of a file that a job may still be writing, for one instance or all."""
    if not path.exists():
        return
    wanted = json.dumps(identity).encode() if identity else b""
    with path.open("rb") as file:
        yield from (json.loads(line) for line in file if line.endswith(b"\n") and wanted in line)


def without_solutions(record: Record) -> Record:
    """A record that is small enough to keep thousands of."""
    return {key: value for key, value in record.items() if key not in ("best_x", "optima")}


def label(identity: Record) -> str:
    """An instance's short name, such as F7."""
    function = identity.get("function")
    return f"F{function}" if isinstance(function, int) else function or identity["name"]


def labels(identities: Sequence[Record]) -> list[str]:
    """Each by its label, and by what else it takes to tell it from the rest."""
    shorts = [str(label(identity)) for identity in identities]
    pairs = list(zip(shorts, identities, strict=True))
    sizes = Counter(shorts)
    counts = Counter((short, k, repr(v)) for short, identity in pairs for k, v in identity.items())
    names = []
    for short, identity in pairs:
        own = {k: v for k, v in identity.items() if counts[short, k, repr(v)] < sizes[short]}
        names.append(" ".join(filter(None, [own.pop("name", ""), short, setting(own)])))
    return names


def setting(values: Mapping[str, object]) -> str:
    """Swept values in short, such as `sma max_rejects=10`."""
    ends = [key.rpartition(".")[2] for key in values]
    words = [
        str(value) if key == "algo" else f"{end if ends.count(end) == 1 else key}={value}"
        for end, (key, value) in zip(ends, values.items(), strict=True)
    ]
    return " ".join(words)


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Values under their command-line keys."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def by_instance(records: Iterable[Record]) -> list[list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(json.dumps(record["problem"]), []).append(record)
    return list(groups.values())


def figures(record: Record) -> dict[str, float]:
    """A run's metrics, with its `best_f`, `evaluations` and `seconds`."""
    own = {name: record.get(name) for name in ("best_f", "evaluations", "seconds")}
    return {name: value for name, value in (own | record["metrics"]).items() if value is not None}


def means(records: Iterable[Record]) -> dict[str, float]:
    columns: dict[str, list[float]] = {}
    for record in records:
        for name, value in figures(record).items():
            columns.setdefault(name, []).append(value)
    return {name: fmean(column) for name, column in columns.items()}


def headline(metrics: Collection[str]) -> str:
    """The one of these metrics that runs are judged by."""
    return next((name for name in _HEADLINES if name in metrics), "best_f")


def is_share(metric: str) -> bool:
    """Whether it lies from 0 to 1 on any instance, so that its mean over instances has meaning."""
    return metric.startswith(_SHARES)


def is_never_negative(metric: str) -> bool:
    return metric in _NEVER_NEGATIVE


def sense(metric: str, record: Record) -> int:
    """1 if more of a metric is better, and −1 if less is."""
    maximises = record.get("maximise", record["problem"]["name"] in _MAXIMISED)
    return 1 if is_share(metric) or (metric == "best_f" and maximises) else -1
