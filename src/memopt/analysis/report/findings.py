"""What a study shows: the tests' tables, a verdict, and the reasons to doubt it."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from memopt.analysis import statistics
from memopt.analysis.comparisons import critical_difference
from memopt.analysis.report.results import results, running_times
from memopt.analysis.report.tables import Table, Value, show
from memopt.analysis.report.verdict import Verdict
from memopt.analysis.standing import Standing, contestants, mean_merits, merits, overall
from memopt.analysis.statistics import FEWEST_RUNS
from memopt.analysis.study import Instance, Study

ENOUGH_RUNS, ENOUGH_INSTANCES = 10, 6
MOST_VARIANTS, MOST_TESTS = 20, 10_000
_UNCORRECTED = "Among many tests, some wins come by chance: quote the verdict."


@dataclass
class Findings:
    standing: Standing | None
    shown: list[str]  # The variants that are compared.
    warnings: list[str]
    verdict: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    mean_ranks: dict[str, float] = field(default_factory=dict)  # If there are several instances.
    critical_difference: float = math.inf


def examine(study: Study) -> Findings:
    (names, common), standing = contestants(study), overall(study)
    ranked = standing.best_first() if standing else names
    pairs = MOST_TESTS / len(study.instances)
    leaders = ranked[: max(2, min(MOST_VARIANTS, int(0.5 + math.sqrt(2 * pairs))))]
    shown = [name for name in names if name in leaders]
    findings = Findings(standing, shown, [*study.warnings, *_doubts(study, names, common)])
    if len(shown) < len(names):
        findings.warnings.append(
            f"Only the best {len(shown)} of {len(names)} variants are shown and tested. The "
            "verdict allows for that, and the papers' tests do not. report-details.csv has all."
        )
    if standing:
        findings.verdict.append(_headline(standing, common, study.metric))
    findings.tables += [results(study, shown), *running_times(study, shown)]
    if len(shown) < 2:
        return findings
    if common:
        verdict = Verdict([merits(i, study.metric) for i in common], leaders, len(names))
        findings.verdict += verdict.lines()
        findings.tables.append(verdict.table())
    findings.tables += _scores(study, leaders)
    if len(common) > 1:
        table = mean_merits(shown, common, study.metric)
        findings.mean_ranks = dict(zip(shown, statistics.ranks(table).mean(axis=0), strict=True))
        findings.critical_difference = critical_difference(len(shown), len(common))
        findings.verdict += _on_other_instances(findings, leaders[0], verdict.beaten_by(leaders[0]))
        findings.tables += [*_ranks(findings.mean_ranks, table), _signed_ranks(shown, table)]
    return findings


def _headline(standing: Standing, common: list[Instance], metric: str) -> str:
    best, *others = ranked = standing.best_first()
    means = [float(f"{standing.estimates[name].mean:.12g}") for name in ranked]
    if len(common) == 1:  # There, all errors that count as solved are equal.
        means = mean_merits(ranked, common, metric)[0].tolist()
    if len(tied := [n for n, mean in zip(ranked, means, strict=True) if mean == means[0]]) > 1:
        more = f" and {len(tied) - MOST_VARIANTS} more" if len(tied) > MOST_VARIANTS else ""
        figure = f"{standing.title} {show(standing.estimates[best].mean)}"
        return f"Tie: {', '.join(tied[:MOST_VARIANTS])}{more}, with {figure}."
    figure = f"{standing.title} {show(standing.estimates[best])}"
    return f"Best: {best}, with {figure}." if others else f"{best}, with {figure}."


def _doubts(study: Study, names: list[str], common: list[Instance]) -> list[str]:
    doubts, metric = [], study.metric
    cells = [cell for instance in study.instances for cell in instance.cells.values()]
    if (fewest := min(len(cell.runs) for cell in cells)) < ENOUGH_RUNS:
        doubt = f"Too few runs: as few as {fewest} on an instance. Use runs={ENOUGH_RUNS} or more."
        if fewest < FEWEST_RUNS and len(names) > 1:
            doubt += f" The score table needs {FEWEST_RUNS}."
        doubts.append(doubt)
    if lacking := sum(len(cell.runs) - len(cell.sample(metric)) for cell in cells):
        doubts.append(f"Runs without {metric} are left out, which flatters the rest: {lacking}.")
    for instance in study.instances:
        if len(budgets := set().union(*(cell.budgets for cell in instance.cells.values()))) > 1:
            doubts.append(f"Budgets differ, as on {instance.name}: {'; '.join(sorted(budgets))}.")
            break
    if len(common) < len(study.instances):
        doubts.append(
            f"All variants have results on only {len(common)} of {len(study.instances)} instances. "
            "The verdict, the means over instances and the ranks use only those."
        )
    if len(names) > 1 and 1 < len(common) < ENOUGH_INSTANCES:
        doubts.append(f"Fewer than {ENOUGH_INSTANCES} instances say little about any others.")
    return doubts


def _on_other_instances(findings: Findings, best: str, beaten: list[str]) -> list[str]:
    """It only narrows the verdict's claims, and so adds nothing to their chance of error."""
    ranks, gap = findings.mean_ranks, findings.critical_difference
    if not (unsure := [name for name in beaten if ranks[name] - ranks[best] <= gap]):
        return []
    return [
        f"Against {', '.join(unsure)}, that may not carry over to other instances: "
        "the mean ranks are within the critical difference."
    ]


def _scores(study: Study, leaders: list[str]) -> list[Table]:
    """Segura and others' table I, and the best variant's part in it."""
    samples = [
        {name: s for name, s in each.items() if name in leaders and len(s) >= FEWEST_RUNS}
        for each in (merits(instance, study.metric) for instance in study.instances)
    ]
    if all(len(each) < 2 for each in samples):
        return []
    rows: list[list[Value]] = []
    for name, (wins, losses) in statistics.scores(samples).items():
        played = sum(len(each) - 1 for each in samples if name in each)
        rows.append([name, wins, losses, played - wins - losses, wins - losses])
    best, tests = leaders[0], list[list[Value]]()
    for instance, each in zip(study.instances, samples, strict=True):
        for other in leaders[1:]:
            if best in each and other in each:
                word = ("tie", "better", "worse")[statistics.verdict(each[best], each[other])]
                test, p = statistics.difference(each[best], each[other])
                tests.append([instance.name, other, test, p, word])
    note = (
        "The paper's procedure, for each pair on each instance: Shapiro-Wilk, then Levene and "
        "ANOVA or Welch, or else Kruskal-Wallis, at 5%. A score is wins less losses."
    )
    return [
        Table(
            "scores",
            "Segura and others' score table, uncorrected",
            f"{note} {_UNCORRECTED}",
            ["variant", "wins", "losses", "ties", "score"],
            rows,
        ),
        Table(
            "tests",
            f"The score table's tests of {best}, uncorrected",
            _UNCORRECTED,
            ["instance", "against", "test", "p", "result"],
            tests,
        ),
    ]


def _ranks(mean_ranks: dict[str, float], table: np.ndarray) -> list[Table]:
    """Lacroix's tables II.3 and II.4."""
    if len(mean_ranks) < 3:
        return []
    test, others = statistics.friedman(table), statistics.holm(mean_ranks, len(table))
    (best,) = mean_ranks.keys() - others.keys()
    rows: list[list[Value]] = [[best, mean_ranks[best], None, None, None]]
    rows += [[name, mean_ranks[name], *others[name]] for name in reversed(others)]
    header = ["variant", "mean rank", "z", "p", "Holm's p"]
    note = (
        f"Each against the best ranked, on the means of {len(table)} instances. As in the thesis, "
        "it does not allow for picking the best."
    )
    tests: list[list[Value]] = [["Friedman", *test[:2]], ["Iman-Davenport", *test[2:]]]
    return [
        Table("friedman", "Lacroix's tests of all ranks", "", ["test", "statistic", "p"], tests),
        Table("holm", "Lacroix's ranks, and Holm's test", note, header, rows),
    ]


def _signed_ranks(names: list[str], table: np.ndarray) -> Table:
    """Lacroix's table II.5."""
    columns = dict(zip(names, table.T, strict=True))
    rows: list[list[Value]] = [
        [a, b, *statistics.wilcoxon(columns[a], columns[b])] for a, b in combinations(names, 2)
    ]
    note = "On the instances' means. R+ sums the ranks of those on which the first is better."
    header = ["first", "second", "R+", "R-", "p"]
    return Table("wilcoxon", "Wilcoxon's signed ranks, uncorrected", note, header, rows)
