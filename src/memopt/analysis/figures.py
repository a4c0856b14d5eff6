"""A row of panels as a file. It uses no global figure, and needs no screen."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from textwrap import shorten

import matplotlib
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_FONT = "DejaVu Sans"  # It comes with Matplotlib.
_STYLE: dict = {
    "text.parse_math": False,  # A $ in a user's name is text.
    "text.usetex": False,
    "font.size": 9,
    "legend.fontsize": 9,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.2,
    "legend.frameon": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",  # Text stays text, which the reader's browser finds a font for.
    "svg.hashsalt": "memopt",
    "image.composite_image": False,  # Each snapshot stays an image of its own.
    "pdf.fonttype": 42,
}
_LETTER, _KEY, _LINE = 0.073, 0.5, 0.2  # In a legend, in inches.

Legend = dict[str, Artist]
Panel = Callable[[Axes], Legend | None]  # The legend that it returns goes below the whole row.


def render(
    panels: Sequence[Panel], kind: str, size: tuple[float, float], words: Iterable[str]
) -> bytes:
    """Each panel has this size in inches. `words` are the user's, which may need other fonts."""
    fonts = [_FONT, *fonts_for(words)[0], "sans-serif"]
    with matplotlib.rc_context(_STYLE | {"font.family": fonts}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of glyphs that no font has, and of flat curves.
        width = size[0] * len(panels)
        figure, legend = Figure((width, size[1]), dpi=110), Legend()
        row = figure.subplots(1, len(panels), squeeze=False)[0]
        for panel, axes in zip(panels, row, strict=True):
            legend |= panel(axes) or {}
        below = 0.0
        if legend:
            labels = list(map(short, legend))
            widest = max(len(label.encode("gbk", "replace")) for label in labels)  # 字 is two wide.
            rows = math.ceil(len(labels) / max(1, width // (_KEY + _LETTER * widest)))
            columns = math.ceil(len(labels) / rows)
            figure.legend(legend.values(), labels, loc="lower center", ncols=columns)
            figure.set_figheight(size[1] + (below := _LINE * rows + 0.1))
        figure.tight_layout(rect=(0, below / figure.get_figheight(), 1, 1))
        for axes in row:  # Long labels may have pushed a title over the edge.
            if (over := axes.title.get_window_extent().x1 + 5 - figure.bbox.x1) > 0:
                axes.title.set_x(0.5 - over / axes.bbox.width)
        figure.set_layout_engine(None)  # Or saving would draw it twice.
        figure.savefig(file := io.BytesIO(), format=kind)
    return file.getvalue()


def short(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)  # SVG cannot hold them.
    cut = shorten(text, 40, placeholder="…")
    return text[:39] + "…" if cut == "…" else cut


def fonts_for(words: Iterable[str]) -> tuple[list[str], str]:
    """Installed fonts for the letters that ours lacks, and the letters that none has."""
    letters = {c for word in words for c in word if c.isprintable() and not c.isascii()}
    return _fonts_for(frozenset(letters)) if letters else ([], "")


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], str]:
    lacked, fonts = letters - _letters_in(font_manager.findfont(_FONT), letters), []
    # Not Matplotlib's own list, which misses the fonts that were installed after it.
    for path in sorted(font_manager.findSystemFonts()) if lacked else ():
        with suppress(OSError, RuntimeError):  # Some files are no fonts that it can draw.
            if found := _letters_in(path, lacked):
                font_manager.fontManager.addfont(path)
                fonts.append(font_manager.get_font(path).family_name)
                lacked -= found
        if not lacked:
            break
    return fonts, "".join(sorted(lacked))


def _letters_in(path: str, letters: frozenset[str]) -> set[str]:
    known = font_manager.get_font(path).get_charmap()
    return {letter for letter in letters if ord(letter) in known}
