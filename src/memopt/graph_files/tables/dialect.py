"""The habits of a text file, learnt from its first lines."""

import re
from collections import Counter, deque
from functools import partial

from memopt.core.text import is_blank, is_number
from memopt.graph_files.source import Source
from memopt.graph_files.tables.delimiters import cells, find_arrow, find_delimiter
from memopt.graph_files.tables.header import has_clear_ends
from memopt.graph_files.tables.table import SAMPLE_ROWS, Row, is_numbered, usual_width

# A spreadsheet's #N/A or #REF! is a broken value, not a comment.
MARKED = re.compile(r'[ \t]*"?(%|#(?!N/A|[A-Z/0]+[!?]))')
NOTE = re.compile(r"[ \t]*[cC](\s|$)")  # A comment of DIMACS.
REMARK = re.compile(r"\s[#%](\s|$)")  # A comment at the end of a line.
BY_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # The start of its adjacency lists.
_SAMPLE_SIZE = 1_000_000


class Dialect:
    def __init__(self, source: Source) -> None:
        plain, marked, self.first_line = _first_lines(source)
        self.is_by_networkx = bool(BY_NETWORKX.match(source.head))
        self.preamble = [line for number, line in marked if number < self.first_line]
        # In a graph of hashtags, all lines may look like comments.
        lines = plain or [line for _, line in marked if line.lstrip("#%")[:1].strip()]
        without_notes = [line for line in lines if not NOTE.match(line)] or lines
        bare = [without_remark(line) for line in without_notes]

        has_numbers = is_numbered([line.split() for line in bare])
        self.delimiter = find_delimiter(bare if has_numbers or _is_aside(lines) else without_notes)
        self.has_header = any(has_clear_ends(cells(line, self.delimiter)) for line in plain[:3])
        if self.is_by_networkx:
            self.delimiter = max(" ", self.delimiter, key=partial(_count_known, lines))
        self.arrow = None if self.has_header or self.is_by_networkx else find_arrow(bare)
        self.is_aligned = self.delimiter == "\t" and self._is_aligned(lines)
        self.is_padded = 2 * sum(f"{self.delimiter} " in line for line in lines) > len(lines)
        self.has_row_names = len(plain) > 1 and all(
            line[0] == '"' and line.count('"') == 2 for line in plain[1:]
        )

        rows = [*map(self.cells, bare)]
        self.is_numbered = is_numbered(rows)
        self.is_numeric = 5 * sum(all(map(is_number, row)) for row in rows[1:]) >= 4 * len(rows[1:])
        self.width = usual_width(rows)
        self.has_remarks = self._has_remarks(lines)
        kept = without_notes if self.is_numbered else lines
        rows = [self.cells(self.content(line)) for line in kept]
        whole_rows = [row for row, line in zip(rows, kept, strict=True) if line.count('"') % 2 == 0]
        self.width = usual_width(whole_rows or rows)
        self.names = Counter(cell for row in rows for cell in row)
        for _, line in marked:
            if len(row := self.cells(line)) == self.width:
                self.names.update(row[1:])

    def cells(self, text: str) -> Row:
        row = self.arrow(text) if self.arrow else cells(text, self.delimiter)
        return [cell for cell in row if cell] if self.is_aligned else row

    def content(self, text: str) -> str:
        """Without its comment, if it has one. After numbers, # is no part of a name."""
        if "#" not in text and "%" not in text:
            return text
        cut = without_remark(text)
        if self.has_remarks or cut == text:
            return cut
        row = self.cells(cut)
        is_whole = len(row) >= self.width or self.delimiter not in text[len(cut) :]
        has_numbers = self.is_numeric and len(row) > 1 and all(map(is_number, row))
        return cut if is_whole and has_numbers else text

    def _is_aligned(self, lines: list[str]) -> bool:
        """Whether two tabs in a row line up the columns, or have an empty cell between them."""
        tabs = [line.count("\t") for line in lines]
        is_headed = (self.has_header or lines[0][0] == "\t") and "\t\t" not in lines[0]
        return min(tabs) < max(tabs) and not (is_headed and max(tabs) in tabs[:3])

    def _has_remarks(self, lines: list[str]) -> bool:
        """Whether ` # ` starts a comment, or is part of a name such as `Room # 1`."""
        if self.delimiter == " " or self.arrow or _is_aside(lines):
            return True
        rows = {line: self.cells(without_remark(line)) for line in lines}
        names = {cell for line, row in rows.items() for cell in row[: -1 if "#" in line else None]}
        cut = [row for line, row in rows.items() if without_remark(line) != line]
        is_whole = (len(row) > 1 and (row[-1] in names or is_number(row[-1])) for row in cut)
        return bool(cut) and not (self.has_header or self.is_numbered) and all(is_whole)


def _count_known(lines: list[str], delimiter: str) -> int:
    """In adjacency lists, the neighbours that have a line of their own."""
    rows = [row for line in lines if (row := cells(line, delimiter))]
    heads = {row[0] for row in rows}
    return sum(cell in heads for row in rows for cell in row[1:])


def _is_aside(lines: list[str]) -> bool:
    """Whether there are remarks, and two spaces set off each of them."""
    cut = [kept for line in lines if (kept := without_remark(line)) != line]
    return bool(cut) and all(kept.endswith(" ") for kept in cut)


def without_remark(text: str) -> str:
    quotes = start = 0
    for remark in REMARK.finditer(text):
        quotes, start = quotes + text.count('"', start, remark.start()), remark.start()
        if quotes % 2 == 0:
            return text[:start]
    return text


def _first_lines(source: Source) -> tuple[list[str], deque[tuple[int, str]], int]:
    """Those that are no comments, those that may be, and the number of the first that is none."""
    plain: list[str] = []
    marked: deque[tuple[int, str]] = deque(maxlen=SAMPLE_ROWS)
    first = size = 0
    for block in source.blocks():
        for number, text in block.numbered() if block.text.strip() else ():
            if is_blank(text):
                continue
            if MARKED.match(text):
                marked.append((number, text.strip()[:10_000]))
                continue
            plain.append(text.strip(" "))
            first, size = first or number, size + len(text)
            if len(plain) == SAMPLE_ROWS or (size > _SAMPLE_SIZE and len(plain) > 2):
                return plain, marked, first
    return plain, marked, first
