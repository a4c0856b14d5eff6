"""Tables for LaTeX. They need no package, but use booktabs and graphicx where those are loaded."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev

from memopt.analysis.comparisons import compare
from memopt.analysis.records import is_share
from memopt.analysis.report.results import published
from memopt.analysis.report.tables import Table, is_low, show
from memopt.analysis.standing import merits
from memopt.analysis.statistics import SIGNIFICANCE
from memopt.analysis.study import Instance, Study

WIN, TIE, LOSS = MARKS = "$+$", r"$\approx$", "$-$"
_SYMBOLS = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # After a row's end, these would be read as its arguments.
    "]": "{]}",
    "*": "{*}",
}
_FRAME = r"""\begingroup
\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}\providecommand{\bottomrule}{\hline}
\sbox2{\begin{tabular}{%s}
\toprule
%s
\bottomrule
\end{tabular}}
\centering
\ifdim\wd2>\linewidth\ifdefined\resizebox\sbox2{\resizebox{\linewidth}{!}{\usebox2}}\fi\fi
\usebox2\par\smallskip
\parbox{\linewidth}{\footnotesize %s}\par
\endgroup
"""


def of_table(table: Table) -> str:
    rows = [[_text(v) if isinstance(v, str) else _signed(show(v)) for v in r] for r in table.rows]
    return _framed([[list(map(_text, table.header))], rows], "r", _text(table.note))


def of_results(study: Study, names: list[str], best: str) -> str:
    """Mean ± deviation, with each variant's wins, ties and losses against the best."""
    quoted, caveat = published(study, names)
    rows, marks = [], {name: list[str]() for name in names if name != best}
    for instance in study.instances:
        samples = {n: s for n, s in instance.samples(study.metric).items() if n in names}
        form = _form(study.metric, list(samples.values()))
        cells, runs = _cells(instance, study.metric, samples, form), merits(instance, study.metric)
        for name in cells:
            mark = ""
            if name in marks and best in runs:
                test = compare([(runs[name], runs[best])])
                marks[name].append(
                    mark := TIE if test.p >= SIGNIFICANCE else WIN if test.z > 0 else LOSS
                )
            cells[name] += rf"\,\makebox[1em]{{{mark}}}" if mark else ""
        theirs = [column.get(instance.name) for column in quoted.values()]
        ours = [cells.get(name, "") for name in names]
        rows.append(
            [_text(instance.name), *ours, *("" if v is None else _number(v, form) for v in theirs)]
        )

    header = list(map(_text, ["instance", *names, *quoted]))
    sizes = sorted({len(s) for i in study.instances for s in i.samples(study.metric).values()})
    count = " to ".join(map(str, dict.fromkeys(sizes[:1] + sizes[-1:])))
    note = rf"{_text(study.metric)}: mean $\pm$ standard deviation of {count} runs."
    if sizes == [1]:
        note = f"{_text(study.metric)}, of one run."
    footer = []
    if marks:
        totals = (
            "/".join(str(marks[n].count(m)) for m in MARKS) if n in marks else "" for n in names
        )
        footer = [["wins/ties/losses", *totals, *("" for _ in quoted)]]
        note += (
            f" The best mean is in bold. {WIN}, {TIE} and {LOSS}: better than, not different from "
            rf"and worse than {_text(best)}, by a rank-sum test at 5\%, uncorrected."
        )
    parts = [[header], rows, footer]
    if is_low(len(rows), len(header) - 1):
        columns = [list(column) for column in zip(header, *rows, *footer, strict=True)]
        parts = [[["variant", *columns[0][1:]]], columns[1:]]
    return _framed(parts, "l", f"{note} {_text(caveat)}".strip())


def _cells(
    instance: Instance, metric: str, samples: Mapping[str, Sequence[float]], form: str
) -> dict[str, str]:
    """All that are the best, or print as it does, are in bold."""
    means = {name: _number(fmean(sample), form) for name, sample in samples.items()}
    worth = {name: fmean(runs) for name, runs in merits(instance, metric).items() if name in means}
    top = max(worth.values(), default=0)
    leading = {means[name] for name in means if worth[name] == top and len(means) > 1}
    cells = {}
    for name, sample in samples.items():
        cells[name] = rf"\textbf{{{means[name]}}}" if means[name] in leading else means[name]
        if len(sample) > 1:
            cells[name] += rf"\,$\pm$\,{_number(stdev(sample), form)}"
    return cells


def _form(metric: str, samples: Sequence[Sequence[float]]) -> str:
    """One format for all figures of an instance, and for all shares and all errors."""
    if is_share(metric):
        return ".3f"
    if metric == "error" or not samples:
        return ".2E"
    # Such a value may be large beside its spread, of which three digits are kept.
    size = max(abs(value) for sample in samples for value in sample) or 1
    spread = min((stdev(s) for s in samples if len(set(s)) > 1), default=size / 1000)
    decimals = max(0, 2 - math.floor(math.log10(max(spread, size / 1e7))))
    return f".{decimals}f" if size >= 0.01 and size < 1e10 else ".2E"


def _number(value: float, form: str) -> str:
    return _signed(format(value, form))


def _signed(number: str) -> str:
    return number.replace("-", "$-$").replace("+", "$+$").replace("∞", r"$\infty$")


def _text(words: str) -> str:
    plain = re.sub(r"[\x00-\x1f\x7f]", " ", words)
    return re.sub("-(?=-)", "-{}", "".join(_SYMBOLS.get(symbol, symbol) for symbol in plain))


def _framed(parts: Sequence[Sequence[Sequence[str]]], align: str, note: str) -> str:
    """A rule parts each list of rows from the next."""
    blocks = ("\n".join(" & ".join(row) + r" \\" for row in rows) for rows in parts if rows)
    return _FRAME % ("l" + align * (len(parts[0][0]) - 1), "\n\\midrule\n".join(blocks), note)
