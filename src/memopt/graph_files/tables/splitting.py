"""From text to rows: CSV's quotes, and telling a comment from a name with # or % in it."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from operator import itemgetter

from memopt.core.text import Line, is_blank, is_number
from memopt.graph_files.source import Block, Source
from memopt.graph_files.tables.delimiters import cells, cleaned, reader
from memopt.graph_files.tables.dialect import MARKED, NOTE, REMARK, Dialect, without_remark
from memopt.graph_files.tables.header import has_clear_ends
from memopt.graph_files.tables.table import Batch, Row, Table

Pending = deque[tuple[int, str]]  # Lines, with their numbers.


def split(source: Source) -> Table:
    dialect = Dialect(source)
    splitter = _Splitter(source, dialect)
    comments = [cells(line.lstrip("#% "), dialect.delimiter) for line in dialect.preamble]
    delimiter = ":" if dialect.arrow else dialect.delimiter
    return Table(
        source.path, splitter.batches, delimiter, comments, dialect.has_row_names, splitter.warnings
    )


class _Splitter:
    def __init__(self, source: Source, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        self.warnings: dict[str, str] = {}

    def batches(self) -> Iterator[Batch]:
        blocks = self.source.blocks()
        for block in blocks:
            rows = self._all_at_once(block.text) if self._is_plain(block.text) else []
            if rows and min(map(len, rows)) > 1:
                yield Batch(range(block.number, block.number + len(rows)), rows)
            else:
                yield from self._line_by_line(block, blocks)

    def _is_plain(self, text: str) -> bool:
        """Whether no line needs a closer look."""
        dialect = self.dialect
        if dialect.arrow or dialect.is_aligned or "sep=" in text:
            return False
        may_have_remarks = dialect.has_remarks or dialect.is_numeric
        if may_have_remarks and ("#" in text or "%" in text) and REMARK.search(text):
            return False
        if dialect.delimiter == " " and any(mark in text for mark in '",;'):
            return False
        if dialect.delimiter == " " and "\t" in text and not dialect.is_numbered:
            return False
        comment_marks = "#%cC" if dialect.is_numbered else "#%"
        marks = "".join(mark for mark in comment_marks if mark in text)
        return not (marks and re.search(rf'\n[ \t]*"?[{marks}]', "\n" + text))

    def _all_at_once(self, text: str) -> list[Row]:
        """No rows, unless each line is one."""
        delimiter, lines = self.dialect.delimiter, text[:-1].split("\n")
        if delimiter == " ":
            return [*map(str.split, lines)]
        rows = []
        with suppress(csv.Error):
            rows = [*reader(lines, delimiter, strict=True)]
        if len(rows) != len(lines) or not all(rows):
            return []
        is_padded = " " in text or not text.replace(delimiter, "").replace("\n", "").isprintable()
        return [*map(cleaned, rows)] if is_padded or not all(map(itemgetter(-1), rows)) else rows

    def _line_by_line(self, block: Block, later: Iterator[Block]) -> Iterator[Batch]:
        dialect, numbers, rows = self.dialect, [], []
        pending = deque(block.numbered() if block.text.strip() else ())
        while pending:
            number, text = pending.popleft()
            if is_blank(text):
                continue
            line = Line(block.path, number, text)
            is_marked = MARKED.match(text) or (dialect.is_numbered and NOTE.match(text))
            if is_marked and not self._is_row(line):
                continue
            line = Line(block.path, number, dialect.content(text))
            if '"' in text and dialect.delimiter != " " and not dialect.arrow:
                row = self._quoted_row(line, pending, later)
            else:
                row = dialect.cells(line.text)
            if row:
                numbers.append(number)
                rows.append(self._resplit(line, row))
            if len(rows) == 50_000:  # Quoted line breaks may join one block to the next.
                yield Batch(numbers, rows)
                numbers, rows = [], []
        yield Batch(numbers, rows)

    def _quoted_row(self, line: Line, pending: Pending, later: Iterator[Block]) -> Row:
        """A quoted cell may go on over the next lines."""
        taken: list[tuple[int, str]] = []

        def lines() -> Iterator[str]:
            yield line.text + "\n"
            while True:
                if not pending and (block := next(later, None)):
                    pending.extend(block.numbered())
                if not pending:
                    raise csv.Error
                taken.append(pending.popleft())
                yield taken[-1][1] + "\n"

        with suppress(csv.Error):
            row = cleaned(next(reader(lines(), self.dialect.delimiter)))
            if not taken:
                return [cell for cell in row if cell or not self.dialect.is_aligned]
            # A stray quote would swallow rows up to the next quote, which a strict reader notices.
            texts = [text + "\n" for _, text in [(0, line.text), *taken]]
            return cleaned(next(reader(texts, self.dialect.delimiter, strict=True)))
        pending.extendleft(reversed(taken))
        row = self.dialect.cells(line.text)
        if len(row) <= 2 or ("quote" in self.warnings and len(taken) > 100):
            raise line.error("a quote is not closed, or its cell is too long.")
        self.warnings.setdefault("quote", str(line.error("a quote is not closed.")))
        return row

    def _resplit(self, line: Line, row: Row) -> Row:
        """A line that was added by hand may have another delimiter than the rest."""
        dialect = self.dialect
        if dialect.delimiter == " ":
            others = ",;" if dialect.is_numbered else ","
            is_odd = len(row) != dialect.width or row[0][-1] in others
            is_odd = is_odd and bool(re.search("[,;\t]", line.text.strip()))
        else:
            is_odd = len(row) == 1
        if not is_odd or dialect.arrow or dialect.is_by_networkx:
            return row
        if any(dialect.names[cell] > 1 for cell in row if re.search("[,; \t]", cell)):
            return row
        other = line._replace(text=line.text.strip()).fields()
        has_numbers = dialect.is_numbered and all(map(is_number, other[:2]))
        has_names = len(other) == dialect.width and any(c in dialect.names for c in other[:2])
        return other if len(other) > 1 and (has_numbers or has_names) else row

    def _is_row(self, line: Line) -> bool:
        """Whether a line that starts like a comment is an edge of a vertex such as #python."""
        dialect, text, has_spaces = self.dialect, line.text, self.dialect.delimiter == " "
        row = dialect.cells(without_remark(text) if has_spaces else text)
        if not row or (dialect.is_by_networkx and line.number <= 3):
            return False
        name, bare = row[0], row[0].lstrip("#% ")
        goes_on = not has_spaces and f'{dialect.delimiter}"' in text and text.count('"') % 2 == 1
        fits = len(row) > 1 and (len(row) == dialect.width or goes_on)
        if NOTE.match(text):
            return fits and name in dialect.names
        if (name in dialect.names and (bare or fits)) or (goes_on and name[1:2].strip()):
            return True
        if not fits or (dialect.is_numbered and is_number(bare)):
            return False
        is_spaced, is_below = name[1:2] in ("", " "), line.number > dialect.first_line
        if dialect.is_numbered and not dialect.has_header:  # It can only be a header.
            return line.number + 1 == dialect.first_line and not (has_spaces or is_spaced)
        if not is_below and (dialect.has_header or has_clear_ends([bare, *row[1:]])):
            return False
        if text.lstrip()[0] == '"':
            return True

        has_neighbour = dialect.names[row[1]] > 1
        is_prose = has_spaces or (f"{dialect.delimiter} " in text and not dialect.is_padded)
        is_in_table = is_below and not is_prose and (dialect.has_header or not is_spaced)
        # If the name without its mark is a vertex, the edge was probably commented out.
        if bare not in dialect.names and (is_in_table or (has_neighbour and not is_spaced)):
            return True
        if has_neighbour and not (is_spaced and has_spaces):
            doubt = line.error("this is read as a comment. If it is an edge, quote its names.")
            self.warnings.setdefault("comment", str(doubt))
        return False
