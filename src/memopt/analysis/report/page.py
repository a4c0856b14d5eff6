"""Writing report.html, and the tables and figures beside it."""

import base64
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment

from memopt.analysis.figures import fonts_for, render
from memopt.analysis.report.findings import Findings
from memopt.analysis.report.panels import MOST_PLOTTED, overviews, row_of, words_of
from memopt.analysis.report.results import details
from memopt.analysis.report.tables import parts
from memopt.analysis.study import Study
from memopt.core.errors import InputError

PAGE = "report.html"
COLUMNS = 8  # Of means, that fit the page.
_TABLES = ("results", "verdict", "scores", "tests", "friedman", "holm", "wilcoxon")
_FIGURES = ("effect", "heatmap", "ranks", "targets")


def write(study: Study, findings: Findings, folder: Path) -> Path:
    words = words_of(study)
    if lacked := fonts_for(words)[1]:
        findings.warnings.append(
            f"No font on this machine has {lacked[:20]}, so the PDF figures show boxes there. "
            "The page uses your browser's fonts."
        )
    contents = {"report-details.csv": _encode(details(study).as_csv())}
    for table in findings.tables:
        contents[f"report-{table.name}.csv"] = _encode(table.as_csv())
        contents[f"report-{table.name}.tex"] = _encode(table.as_latex())
    for figure in overviews(study, findings):
        contents[f"report-{figure.name}.pdf"] = render([figure.panel], "pdf", figure.size, words)
    contents[PAGE] = html(study, findings)
    earlier = [f"report-{table}.{kind}" for table in _TABLES for kind in ("csv", "tex")]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in *earlier, *(f"report-{figure}.pdf" for figure in _FIGURES):
            (folder / name).unlink(missing_ok=True)  # An earlier report's would mislead.
        for name, content in contents.items():
            (folder / name).write_bytes(content)
    except OSError as cause:
        raise InputError(f"The report cannot be written: {cause}. Give --output.") from None
    return folder / PAGE


def html(study: Study, findings: Findings, drawn: int = MOST_PLOTTED, command: str = "") -> bytes:
    """With the plots of so many instances. A page that stands alone names the `command` for all."""
    words = words_of(study)
    figures = [
        (figure, _embed(render([figure.panel], "svg", figure.size, words)))
        for figure in overviews(study, findings)
    ]
    rows = [
        (instance.name, _embed(render(panels, "svg", (3.5, 2.7), words)))
        for instance in study.instances[:drawn]
        if (panels := row_of(study, findings, instance))
    ]
    template = files(__package__).joinpath("page.html").read_text("utf-8")
    page = Environment(autoescape=True, trim_blocks=True).from_string(template)
    page.globals = {**page.globals, "parts": parts, "columns": COLUMNS, "title": title(study)}
    return _encode(
        page.render(
            study=study, findings=findings, figures=figures, rows=rows, drawn=drawn, command=command
        )
    )


def title(study: Study) -> str:
    def listed(words: Iterator[str]) -> str:
        return ", ".join(dict.fromkeys(words))

    variants = study.variants.values()
    algorithms = listed(variant.values["algo"] for variant in variants)
    problems = listed(instance.identity["name"] for instance in study.instances)
    keys = listed(key for variant in variants for key in variant.swept if key != "algo")
    title = f"{algorithms} on {problems}"
    return f"{title}: the effect of {keys}" if keys else title


def _embed(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _encode(text: str) -> bytes:
    return text.encode(errors="replace")  # A path may hold bytes that are no UTF-8.
