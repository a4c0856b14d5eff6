"""What separates the cells of a text file, judged from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product

from memopt.graph_files.tables.header import has_clear_ends
from memopt.graph_files.tables.table import Row, trimmed

_QUOTED = re.compile(r'(?<![^,;\t| \n])(?:"[^"]*")+')
_ATTRIBUTES = re.compile(r"(?<![,\t]) \{['}]")  # As NetworkX writes them after an edge.
_SPACED_NUMBERS = re.compile(r"(?=.*\d +[-+\d])[-+\d.,eE \t]*")
_DELIMITERS = ";\t,|"
_ARROW = re.compile(r"<?-{1,2}>|=>|→|(?<=\s)(?:--?|–|—)(?=\s)")


def find_delimiter(lines: list[str]) -> str:
    """A semicolon, tab, comma or bar, or " " for any white space."""
    bare = [line.strip(" ") for line in _QUOTED.sub("q", "\n".join(lines)).split("\n")]
    for line, delimiter in product(lines[:3], _DELIMITERS):  # A header tells.
        is_usual = 2 * sum(delimiter in other for other in bare) >= len(bare)
        if is_usual and has_clear_ends(cells(line, delimiter)):
            return delimiter
    # In "1,5 2,5" and "1 2\t5" the spaces separate. In "1, 5" and "New York,Boston" they do not.
    spaced = [_SPACED_NUMBERS.fullmatch(line) or _ATTRIBUTES.search(line) for line in bare]
    if 2 * sum(map(bool, spaced)) > len(bare):
        return " "
    counts = {d: sum(d in line.rstrip(d) for line in bare) for d in _DELIMITERS}
    most = max(counts.values())
    if not most or 2 * most < sum(" " in line for line in bare):
        return " "
    delimiter = next(d for d, count in counts.items() if count >= 0.9 * most)
    return " " if _is_part_of_names(delimiter, bare) else delimiter


def _is_part_of_names(delimiter: str, lines: list[str]) -> bool:
    """As the comma is in `a,b c` and `c d`: a line does without it, and that is no title."""
    if delimiter == "\t":
        return False
    if delimiter == "|" and min(len(line.split()) for line in lines) > 1:
        return len({len(line.split()) for line in lines}) == 1
    first = next(i for i, line in enumerate(lines) if delimiter in line)
    words = Counter(word for line in lines for word in set(line.split()))
    above = [words[word] > 1 for line in lines[:first] if " " in line for word in line.split()]
    is_below = any(" " in line and delimiter not in line for line in lines[first:])
    names = Counter(cell for line in lines for cell in cleaned(line.split(delimiter)))
    repeats = [count > 1 for name, count in names.items() if " " in name]
    has_pair = any(delimiter in line and " " not in line and words[line] == 1 for line in lines)
    is_missed = is_below or 2 * sum(above) > len(above)
    return is_missed and not has_pair and 3 * sum(repeats) < len(repeats)


def cells(line: str, delimiter: str) -> Row:
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split() if delimiter == " " else cleaned(line.split(delimiter))
    if delimiter != " ":
        return cleaned(next(reader([line], delimiter)))
    row = [cell for cell in cleaned(next(reader([line.replace("\t", " ")], " "))) if cell]
    return row if line.count('"') % 2 == 0 and row else line.split()


def cleaned(row: Row) -> Row:
    return trimmed([*map(str.strip, row)])


def reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def find_arrow(lines: list[str]) -> Callable[[str], Row] | None:
    """How to split the lines, if they are like `Ann: Bob, Cy`, `Ann -> Bob` or `1-2`."""
    if lines and all(re.fullmatch(r"\w+-\w+", line) for line in lines):
        return lambda line: cleaned(line.split("-"))
    if any(map(_ATTRIBUTES.search, lines)):
        return None
    for mark in _ARROW, re.compile(":"):
        parts = [mark.split(line) for line in lines]
        parts = [p for i, p in enumerate(parts) if len(p) > 1 or (i and re.search(r"[,;\s]", p[0]))]
        heads = [p[0].strip() for p in parts]
        if 2 * len(parts) <= len(lines) - 1 or not parts or min(map(len, parts)) < 2:
            continue
        if any(re.search("[,;\t]", head) or not head for head in heads):
            continue
        rests = "\n".join(" ".join(p[1:]) for p in parts)
        delimiter = next((d for d in ",;" if d in rests), "\t" if " " in "".join(heads) else " ")
        split = partial(_split_list, mark, delimiter)
        rows = [split(line) for line in lines]
        named = [cell for row in rows for cell in row[1:]]
        is_closed = 2 * sum(map({row[0] for row in rows if row}.__contains__, named)) >= len(named)
        is_single = max(map(len, parts)) == 2 and len(set(heads)) == len(heads)
        is_spaced = all(p[1][:1] in " \t" for p in parts)
        if mark is _ARROW and (delimiter in " \t" or (is_single and is_closed)):
            return split
        if max(map(len, parts)) == 2 and (is_closed or (is_single and is_spaced)):
            return split
    return None


def _split_list(mark: re.Pattern[str], delimiter: str, line: str) -> Row:
    head, *rests = mark.split(line)
    row = [head.strip().strip("\"'")]
    for rest in rests:
        rest = rest.strip(" \t,;")
        if rest[:1] + rest[-1:] in ("[]", "{}"):
            rest = rest[1:-1]
        row += [_unquoted(cell) for cell in cells(rest, delimiter) if cell]
    return trimmed(row)


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == "'" else cell


def listed(cell: str) -> Row:
    """The names in one cell, such as `Bob; Cy` or `['Bob', 'Cy']`."""
    inner = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}", "()") else cell
    delimiter = next((d for d in ",;|" if d in inner), ",")
    return [_unquoted(name) for name in cells(inner, delimiter) if name]
