"""The table that a job prints: our figures, and the published ones beside them."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from memopt.analysis.published import Quote, quote
from memopt.analysis.records import Record, by_instance, labels, means
from memopt.analysis.scoring import ACCURACIES


def summarise(records: Sequence[Record], name: str, values: Record) -> str:
    instances = by_instance(records)
    first, runs = records[0], len(instances[0])
    identities = [instance[0]["problem"] for instance in instances]
    names = [
        [short, str(i.get("dim", ""))]
        for short, i in zip(labels(identities), identities, strict=True)
    ]
    sources: dict[str, None] = {}

    def published(instance: list[Record], metric: str) -> Quote | None:
        if found := quote(first["algo"], instance[0]["problem"], metric, values):
            sources[found.source] = None
        return found

    if "peak_ratio_1e-5" in first["metrics"]:
        ratios = [f"peak_ratio_{accuracy}" for accuracy in ACCURACIES]
        quotes = [[published(instance, ratio) for ratio in ratios] for instance in instances]
        subject, rows = (
            "peak ratio at each accuracy and over all five, ",
            _peak_rows(names, instances, quotes),
        )
    else:
        subject, rows = (
            "",
            _value_rows(names, instances, [published(i, "error") for i in instances]),
        )
    title = f"{name} on {first['problem']['name']}: {subject}mean of {runs} run"
    lines = ["", f"{title}s" if runs > 1 else title, *_aligned(rows)]
    if sources:
        lines += ["In brackets: published, for the paper's own settings and budget."]
        lines += [f"  {source}" for source in sources]
    return "\n".join(lines)


def _peak_rows(
    names: list[list[str]], instances: list[list[Record]], quotes: list[list[Quote | None]]
) -> list[list[str]]:
    def cells(ours: dict[str, float], theirs: list[float | None]) -> list[str]:
        metrics = [*(f"peak_ratio_{accuracy}" for accuracy in ACCURACIES), "peak_ratio"]
        return [
            f"{ours[metric]:.3f}" + ("" if value is None else f" ({value:.3f})")
            for metric, value in zip(metrics, [*theirs, _mean(theirs)], strict=True)
        ] + [f"{ours['success_rate_1e-5']:.2f}"]

    values = [[q.value if q else None for q in row] for row in quotes]
    rows = [["", "D", *ACCURACIES, "peak_ratio", "success"]]
    for name, instance, theirs in zip(names, instances, values, strict=True):
        rows.append([*name, *cells(means(instance), theirs)])
    overall = means(record for instance in instances for record in instance)
    if len(instances) > 1:
        theirs = list(map(_mean, zip(*values, strict=True)))
        rows.append(["mean", "", *cells(overall, theirs)])
    return [*rows, ["success", "", *(f"{overall[f'success_rate_{a}']:.3f}" for a in ACCURACIES)]]


def _value_rows(
    names: list[list[str]], instances: list[list[Record]], quotes: list[Quote | None]
) -> list[list[str]]:
    extras = [
        name for name in ("success_rate", "colors", "legal") if name in instances[0][0]["metrics"]
    ]
    has_error = any("error" in instance[0]["metrics"] for instance in instances)
    error_title = "error" if has_error else ""
    rows = [["", "D", "best value", error_title, *extras, "evaluations", "seconds"]]
    for name, instance, theirs in zip(names, instances, quotes, strict=True):
        ours = means(instance)
        best = f"{ours['best_f']:.10g}" if "best_f" in ours else "none"
        error = f"{ours['error']:.2e}" if "error" in ours else ""
        error += f" ({theirs.value:.2e})" if theirs else ""
        work = f"{ours['evaluations']:.0f}", f"{ours['seconds']:.2f}"
        rows.append([*name, best, error, *(f"{ours[name]:.4g}" for name in extras), *work])
    return rows


def _mean(values: Sequence[Any]) -> float | None:
    return None if None in values else fmean(values)


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(len(rows[0]))]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
