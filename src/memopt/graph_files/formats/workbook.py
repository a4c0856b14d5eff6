"""Excel workbooks, by openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Any
from xml.parsers import expat

from memopt.core.errors import InputError
from memopt.graph_files.archives import check_bytes
from memopt.graph_files.formats.graphml import xml_parser
from memopt.graph_files.reading import Reading
from memopt.graph_files.source import LARGEST_DOCUMENT, Source
from memopt.graph_files.tables.header import has_clear_ends
from memopt.graph_files.tables.table import Columns, Table

MOST_CELLS = 20_000_000  # An empty row counts as one.
_REFERENCE = re.compile(r"=.*?[A-Z]\$?\d|=.*\(", re.S)


def read_workbook(
    source: Source, columns: Columns | None, read_table: Callable[[Table], Reading]
) -> Reading:
    path, content = source.path, source.whole("a workbook")
    try:
        _check_parts(path, content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            sheets, unsaved = _read_sheets(path, content)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever a damaged part gives rise to.
        raise InputError(f"{path} cannot be read: this Excel workbook is damaged.") from None
    name = _choose_sheet(path, sheets, columns)
    reading = read_table(sheets[name])
    for formula in unsaved.intersection(reading.names):
        if _REFERENCE.match(formula):
            raise InputError(
                f"{path}: the formula {formula!r:.60} has no saved value. Save it in Excel."
            )
    return reading._replace(title=f"{reading.title}, in the Excel sheet {name!r}")


def _check_parts(path: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            kind = (
                "an OpenDocument file" if "mimetype" in names else "an Office file other than .xlsx"
            )
            raise InputError(f"{path} is {kind}, which memopt does not read. Save it as CSV.")
        size = sum(part.file_size for part in archive.infolist())
        check_bytes(path, size, LARGEST_DOCUMENT, "a workbook")
        for part in archive.infolist():
            parser = xml_parser(path)
            parser.StartElementHandler = _stop  # Entities are declared before the first element.
            with archive.open(part) as file, suppress(expat.ExpatError, StopIteration):
                parser.ParseFile(file)


def _stop(*_: object) -> None:
    raise StopIteration


def _read_sheets(path: str, content: bytes) -> tuple[dict[str, Table], set[str]]:
    """The visible sheets, and the formulas that stand as text, since they have no saved value."""
    sheets, unsaved = dict(_cells(path, content, data_only=False)), set()
    if any(_is_formula(cell) for rows in sheets.values() for row in rows for cell in row):
        for name, rows in _cells(path, content, data_only=True):
            for row, values in zip(sheets[name], rows, strict=True):
                pairs = list(zip(row, values, strict=True))
                unsaved |= {str(cell) for cell, value in pairs if value is None and cell}
                row[:] = [cell if value is None else value for cell, value in pairs]
    return {name: Table.of(path, rows) for name, rows in sheets.items()}, unsaved


def _is_formula(cell: object) -> bool:
    return cell[:1] == "=" if isinstance(cell, str) else hasattr(cell, "ref")


def _cells(path: str, content: bytes, data_only: bool) -> Iterator[tuple[str, list[Any]]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
    with closing(book):
        cells = 0
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some writers state them wrongly.
                rows: list[Any] = []
                for row in sheet.iter_rows(values_only=True):
                    if (cells := cells + max(1, len(row))) > MOST_CELLS:
                        raise InputError(f"{path} is over the limit of {MOST_CELLS:,} cells.")
                    rows.append(list(row) if row else row)
                yield sheet.title, rows


def _choose_sheet(path: str, sheets: dict[str, Table], columns: Columns | None) -> str:
    def has_ends(row: list[str]) -> bool:
        if columns and isinstance(columns[0], str):
            return set(columns) <= set(row)
        return has_clear_ends(row)

    names = [name for name, table in sheets.items() if any(len(row) > 1 for row in table.sample)]
    names = [name for name in names if any(map(has_ends, sheets[name].sample[:10]))] or names
    names = [name for name in names if re.search("(?i)edge|link|adjacen|matrix", name)] or names
    if not names:
        raise InputError(f"{path} is empty: no sheet of this workbook has two columns.")
    if len(names) > 1:
        raise InputError(
            f"{path} is ambiguous: the sheets {names!r:.200} could each hold the graph. Name only "
            "one of them `edges`, or give its headings as problem.columns, or columns= from Python."
        )
    return names[0]
