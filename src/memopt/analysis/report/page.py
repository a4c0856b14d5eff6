"""Writing report.html, and the tables and figures beside it."""

import base64
import re
from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment
from markupsafe import Markup

from memopt.analysis import landscapes, plots
from memopt.analysis.figures import Panel, fonts_for, render
from memopt.analysis.report import latex
from memopt.analysis.report.findings import Findings
from memopt.analysis.report.panels import (
    MOST_PLOTTED,
    NARROW,
    drawn_variants,
    overviews,
    row_of,
    words_of,
)
from memopt.analysis.report.results import details
from memopt.analysis.report.tables import parts
from memopt.analysis.study import Instance, Study
from memopt.core.errors import InputError

PAGE = "report.html"
LETTERS = 84  # That fit across a window of 800 pixels.
MOST_PLAYED = 30
_TABLES = ("results", "ert", "verdict", "scores", "tests", "friedman", "holm", "wilcoxon")
_FIGURES = ("effect", "heatmap", "ranks", "targets")


def write(study: Study, findings: Findings, folder: Path) -> Path:
    words = words_of(study)
    if lacked := fonts_for(words)[1]:
        findings.warnings.append(
            f"No font on this machine has {lacked[:20]}, so the PDF figures show boxes there. "
            "The page uses your browser's fonts."
        )
    contents = tables(study, findings)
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


def tables(study: Study, findings: Findings) -> dict[str, bytes]:
    """The CSV and LaTeX files, by their names."""
    texts = {"details.csv": details(study).as_csv()}
    ranked = findings.standing.best_first() if findings.standing else findings.shown
    for table in findings.tables:
        texts[f"{table.name}.csv"] = table.as_csv()
        if table.name != "results":
            texts[f"{table.name}.tex"] = latex.of_table(table)
        elif ranked:
            texts["results.tex"] = latex.of_results(study, findings.shown, ranked[0])
    return {f"report-{name}": _encode(text) for name, text in texts.items()}


def html(study: Study, findings: Findings, drawn: int = MOST_PLOTTED, command: str = "") -> bytes:
    """With the plots of so many instances. A page that stands alone names the `command` for all."""
    words, variants = words_of(study), drawn_variants(study, findings)

    def picture(panel: Panel, size: tuple[float, float]) -> str:
        svg = render([panel], "svg", size, words)
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    figures = [
        (
            figure,
            picture(figure.panel, figure.size),
            picture(figure.panel, figure.narrow),
        )
        for figure in overviews(study, findings)
    ]
    rows, room = [], MOST_PLAYED
    for instance in study.instances[:drawn]:
        panels = {
            name: picture(panel, size) for name, panel, size in row_of(study, variants, instance)
        }
        played = [v for v in variants if v in instance.cells and instance.cells[v].snapshots]
        players = [_player(instance, variant, words) for variant in played[: max(0, room)]]
        room -= len(played)
        if panels:
            rows.append((instance.name, panels, players))
    environment = Environment(autoescape=True, trim_blocks=True)
    environment.filters["whole"] = _whole
    page = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    text = page.render(
        study=study,
        findings=findings,
        title=title(study),
        figures=figures,
        rows=rows,
        key={name: plots.colour(i, len(variants)) for i, name in enumerate(variants)},
        drawn=drawn,
        unplayed=max(0, -room),
        command=command,
        parts=parts,
        letters=LETTERS,
    )
    return _encode(text)


def _player(instance: Instance, variant: str, words: list[str]) -> Markup:
    """Its SVG stands in the page itself, where the script can show one frame at a time."""
    panel = partial(landscapes.population, instance, variant)
    svg = render([panel], "svg", (NARROW, 3.6), words).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(svg)  # Matplotlib has escaped its texts.


def _whole(text: str) -> Markup:
    """Lines then break between words only, and not at a name's hyphen or slash."""
    span = Markup('<span class="name">{}</span>')
    return Markup(" ").join(w if w.isalnum() or not w else span.format(w) for w in text.split(" "))


def title(study: Study) -> str:
    def listed(words: Iterator[str]) -> str:
        return ", ".join(dict.fromkeys(words))

    variants = study.variants.values()
    algorithms = listed(variant.values["algo"] for variant in variants)
    problems = listed(instance.identity["name"] for instance in study.instances)
    keys = listed(key for variant in variants for key in variant.swept if key != "algo")
    title = f"{algorithms} on {problems}"
    return f"{title}: the effect of {keys}" if keys else title


def _encode(text: str) -> bytes:
    return text.encode(errors="replace")  # A path may hold bytes that are no UTF-8.
