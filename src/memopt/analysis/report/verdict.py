"""The lines that say which variants are better. The chance that any claim is false is 5%."""

import math
from collections.abc import Mapping, Sequence

from memopt.analysis.comparisons import POWER, all_pairs
from memopt.analysis.report.tables import Table, Value
from memopt.analysis.statistics import SIGNIFICANCE, Sample

MOST_RUNS = 100_000  # That a job may have.


class Verdict:
    """`leaders` are those that are tested, best first, out of so many `variants`."""

    def __init__(
        self, instances: Sequence[Mapping[str, Sample]], leaders: list[str], variants: int
    ) -> None:
        self.instances, self.leaders, self.pairs = instances, leaders, math.comb(variants, 2)
        self.tests = all_pairs(instances, leaders, self.pairs)

    def beaten_by(self, name: str) -> list[str]:
        rivals = {b: result for (a, b), result in self.tests.items() if a == name}
        beaten = {other for other, (test, p) in rivals.items() if p < SIGNIFICANCE and test.z > 0}
        return [other for other in self.leaders if other in beaten]

    def lines(self) -> list[str]:
        best, others = self.leaders[0], self.leaders[1:]
        beaten = self.beaten_by(best)
        lines = [self._claim(best)] if beaten else []
        if rest := [name for name in others if name not in beaten]:
            lines.append(f"{best} is not significantly better than {', '.join(rest)}.")
        # The mean of skewed values can hide the variant whose runs mostly win.
        rival = max(others, key=lambda name: (best in (won := self.beaten_by(name)), len(won)))
        if (won := self.beaten_by(rival)) and (best in won or len(won) > len(beaten)):
            lines.append(f"Run against run, {self._claim(rival)}")
        elif not beaten:
            lines.append(self._runs_to_settle(best))
        return lines

    def table(self) -> Table:
        rows: list[list[Value]] = []
        for i, first in enumerate(self.leaders):
            for second in self.leaders[i + 1 :]:
                test, p = self.tests[first, second]
                word = "tie" if p >= SIGNIFICANCE else "better" if test.z > 0 else "worse"
                rows.append([first, second, test.test, test.superiority, test.p, p, word])
        note = (
            "Superiority is the chance that a run of the first beats one of the second on the same "
            "instance. Holm's p allows for every pair of variants, and so for picking the best."
        )
        header = ["first", "second", "test", "superiority", "p", "Holm's p", "result"]
        return Table("verdict", "The verdict's tests", note, header, rows)

    def _claim(self, name: str) -> str:
        beaten = self.beaten_by(name)
        tests = " and ".join(dict.fromkeys(self.tests[name, other][0].test for other in beaten))
        how = f"Holm-corrected {tests} tests" if self.pairs > 1 else f"the {tests} test"
        how = how.replace("the Fisher", "Fisher")
        count = len(self.instances)
        where = f", on these {count} instances together" if count > 1 else ""
        p = max(max(self.tests[name, other][1] for other in beaten), 1e-300)
        sign = "=" if len(beaten) == 1 and p > 1e-300 else "≤"
        return (
            f"{name} is significantly better than {', '.join(beaten)} "
            f"by {how} (p {sign} {p:.2g}){where}."
        )

    def _runs_to_settle(self, best: str) -> str:
        other = max(self.leaders[1:], key=lambda name: self.tests[best, name][0].z)
        test = self.tests[best, other][0]
        if test.z <= 0:
            return "Run against run, it has no lead that more runs could confirm."
        sizes = [len(samples[name]) for samples in self.instances for name in (best, other)]
        runs = test.growth_to_settle(self.pairs) * len(sizes) / sum(1 / size for size in sizes)
        if runs > MOST_RUNS:
            return f"Even its lead over {other} would take over {MOST_RUNS:,} runs to settle."
        unit = 10 ** max(0, math.floor(math.log10(runs)) - 1)
        return (
            f"If its lead over {other} is as large as it looks, about "
            f"runs={math.ceil(runs / unit) * unit} would settle it, {POWER:.0%} of the time. "
            "Luck flatters the widest gap, so it may take more."
        )
