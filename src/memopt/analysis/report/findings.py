"""What a study shows: the tests' tables, a verdict, and the reasons to doubt it."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from memopt.analysis import statistics
from memopt.analysis.report.results import results
from memopt.analysis.report.tables import Table, Value, show
from memopt.analysis.standing import Standing, contestants, mean_merits, merits, overall
from memopt.analysis.statistics import FEWEST_RUNS, SIGNIFICANCE
from memopt.analysis.study import Instance, Study

ENOUGH_RUNS, ENOUGH_INSTANCES = 10, 6
MOST_VARIANTS, MOST_TESTS = 20, 10_000


@dataclass
class Findings:
    standing: Standing | None
    shown: list[str]  # The variants that are compared.
    warnings: list[str]
    verdict: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def examine(study: Study) -> Findings:
    (names, common), standing = contestants(study), overall(study)
    ranked = standing.best_first() if standing else names
    pairs = MOST_TESTS / len(study.instances)
    leaders = ranked[: max(2, min(MOST_VARIANTS, int(0.5 + math.sqrt(2 * pairs))))]
    shown = [name for name in names if name in leaders]
    findings = Findings(standing, shown, [*study.warnings, *_doubts(study, names, common)])
    if len(shown) < len(names):
        findings.warnings.append(
            f"Only the best {len(shown)} of {len(names)} variants are shown and tested, which "
            "flatters them. report-details.csv has all."
        )
    if standing:
        figure = f"{standing.title} {show(standing.estimates[ranked[0]])}"
        findings.verdict.append(f"{'Best: ' * (len(names) > 1)}{ranked[0]}, with {figure}.")
    findings.tables.append(results(study, shown))
    if len(shown) > 1:
        _compare_runs(study, findings, leaders)
    if len(shown) > 1 and len(common) > 1:
        table = mean_merits(shown, common, study.metric)
        _compare_ranks(findings, table)
        _compare_pairs(findings, table)
    return findings


def _doubts(study: Study, names: list[str], common: list[Instance]) -> list[str]:
    doubts, metric = [], study.metric
    cells = [cell for instance in study.instances for cell in instance.cells.values()]
    if (fewest := min(len(cell.runs) for cell in cells)) < ENOUGH_RUNS:
        doubts.append(
            f"Too few runs: as few as {fewest} on an instance. Use runs={ENOUGH_RUNS} or more. "
            f"Tests on runs need {FEWEST_RUNS}."
        )
    if lacking := sum(len(cell.runs) - len(cell.sample(metric)) for cell in cells):
        doubts.append(f"Runs without {metric} are left out, which flatters the rest: {lacking}.")
    for instance in study.instances:
        if len(budgets := set().union(*(cell.budgets for cell in instance.cells.values()))) > 1:
            doubts.append(f"Budgets differ, as on {instance.name}: {'; '.join(sorted(budgets))}.")
            break
    if len(common) < len(study.instances):
        doubts.append(
            f"All variants have results on only {len(common)} of {len(study.instances)} instances. "
            "Means over instances, and ranks, use only those."
        )
    if len(names) > 1 and 1 < len(common) < ENOUGH_INSTANCES:
        doubts.append(f"Tests on ranks are weak with fewer than {ENOUGH_INSTANCES} instances.")
    return doubts


def _compare_runs(study: Study, findings: Findings, leaders: list[str]) -> None:
    """Segura and others' table I."""
    samples = [
        {name: s for name, s in each.items() if name in leaders and len(s) >= FEWEST_RUNS}
        for each in (merits(instance, study.metric) for instance in study.instances)
    ]
    if all(len(each) < 2 for each in samples):
        return
    rows: list[list[Value]] = []
    for name, (wins, losses) in statistics.scores(samples).items():
        played = sum(len(each) - 1 for each in samples if name in each)
        rows.append([name, wins, losses, played - wins - losses, wins - losses])
    note = (
        "Each pair on each instance: Shapiro-Wilk, then Levene and ANOVA or Welch, or else "
        "Kruskal-Wallis, at 5%, with no correction for their number. A score is wins less losses."
    )
    header = ["variant", "wins", "losses", "ties", "score"]
    findings.tables.append(Table("scores", "Score table", note, header, rows))

    best, tests, beaten = leaders[0], list[list[Value]](), []
    for instance, each in zip(study.instances, samples, strict=True):
        for other in leaders[1:]:
            if best in each and other in each:
                result = statistics.verdict(each[best], each[other])
                word = ("tie", "better", "worse")[result]
                test, p = statistics.difference(each[best], each[other])
                tests.append([instance.name, other, test, p, word])
                beaten += [other] * (result > 0)
    header = ["instance", "against", "test", "p", "result"]
    findings.tables.append(Table("tests", f"The tests of {best}", "", header, tests))
    if len(study.instances) == 1:
        findings.verdict += _sides(best, beaten, [n for n in leaders[1:] if n in samples[0]], "")
    else:
        top = ", ".join(f"{row[0]} ({row[4]})" for row in rows[:3])
        findings.verdict.append(f"Top scores, in significant wins less losses: {top}.")


def _compare_ranks(findings: Findings, table: np.ndarray) -> None:
    """Lacroix's tables II.3 and II.4."""
    if len(findings.shown) < 3:
        return
    test = statistics.friedman(table)
    mean_ranks = dict(zip(findings.shown, statistics.ranks(table).mean(axis=0), strict=True))
    others = statistics.holm(mean_ranks, len(table))
    (best,) = mean_ranks.keys() - others.keys()
    rows: list[list[Value]] = [[best, mean_ranks[best], None, None, None]]
    rows += [[name, mean_ranks[name], *others[name]] for name in reversed(others)]
    header = ["variant", "mean rank", "z", "p", "Holm's p"]
    note = f"Each against the best ranked, on the means of {len(table)} instances."
    overall_rows: list[list[Value]] = [["Friedman", *test[:2]], ["Iman-Davenport", *test[2:]]]
    findings.tables += [
        Table("friedman", "Do the ranks differ?", "", ["test", "statistic", "p"], overall_rows),
        Table("holm", "Ranks, and Holm's test", note, header, rows),
    ]
    if test.f_p >= SIGNIFICANCE:
        findings.verdict.append(
            f"Over all instances, no difference is significant (Iman-Davenport p = {test.f_p:.2g})."
        )
        return
    findings.verdict.append(f"The ranks differ (Iman-Davenport p = {test.f_p:.2g}).")
    beaten = [name for name, row in others.items() if row.adjusted_p < SIGNIFICANCE]
    findings.verdict += _sides(best, beaten, list(others), " by Holm's test")


def _compare_pairs(findings: Findings, table: np.ndarray) -> None:
    """Lacroix's table II.5."""
    columns = dict(zip(findings.shown, table.T, strict=True))
    tests = {
        (a, b): statistics.wilcoxon(columns[a], columns[b]) for a, b in combinations(columns, 2)
    }
    rows: list[list[Value]] = [[*pair, *test] for pair, test in tests.items()]
    note = "On the instances' means. R+ sums the ranks of those on which the first is better."
    header = ["first", "second", "R+", "R-", "p"]
    findings.tables.append(Table("wilcoxon", "Wilcoxon's signed ranks", note, header, rows))
    if len(tests) == 1:
        ((pair, test),) = tests.items()
        best, other = pair if test.plus >= test.minus else pair[::-1]
        beaten = [other] * (test.p < SIGNIFICANCE)
        findings.verdict += _sides(best, beaten, [other], f" by Wilcoxon's test (p = {test.p:.2g})")


def _sides(best: str, beaten: list[str], others: list[str], how: str) -> list[str]:
    rest = [name for name in others if name not in beaten]
    sides = ("is significantly better", beaten), ("is not significantly better", rest)
    return [f"{best} {claim} than {', '.join(names)}{how}." for claim, names in sides if names]
