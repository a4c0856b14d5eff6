"""Reading instance files, however they were saved."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from memopt.core.errors import InputError

LONGEST_LINE = 10_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Line(NamedTuple):
    path: str
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return InputError(f"{self.path}, line {self.number} ({shown!r}): {problem}")

    def fields(self) -> list[str]:
        """Split at semicolons, tabs, commas or spaces, with CSV's quotes. Empty ends are cut."""
        text = self.text
        if text.isascii() and not re.search('[;,"\t]', text):
            return text.split()
        bare = re.sub('"[^"]*"', "", text)
        # In "1,5 2,5" the spaces separate. In "1, 5" and "New York,Boston" the commas do.
        is_spaced = "," not in bare or re.fullmatch(r"[-+\d.,eE ]*\d +[-+\d][-+\d.,eE ]*", bare)
        delimiter = next((d for d in ";\t" if d in bare), " " if is_spaced else ",")
        try:
            row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise self.error(f"{error}.") from None
        fields = [field.strip() for field in row if field.strip() or delimiter in ",;"]
        while fields and not fields[-1]:
            fields.pop()
        return fields


def lines(path: str | Path) -> Iterator[Line]:
    """The lines that hold something, less comments that start with # or %."""
    try:
        with _open(Path(path).expanduser()) as file:
            for number, raw in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
                line = Line(str(path), number, _cleaned(raw))
                if len(raw) >= LONGEST_LINE:
                    raise line.error(f"a line may have {LONGEST_LINE:,} characters at most.")
                if "\0" in raw:
                    raise line.error("this is not a text file.")
                if line.text.strip(',;"\t ') and not re.fullmatch("sep=.?", line.text):
                    yield line
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        raise InputError(
            f"{path} cannot be read: {getattr(error, 'strerror', '') or error}."
        ) from None


def _cleaned(raw: str) -> str:
    if not raw.isascii():
        try:
            raw.encode()
        except UnicodeEncodeError:  # It was not UTF-8.
            raw = raw.encode(errors="surrogateescape").decode("cp1252", errors="replace")
        raw = raw.replace("\ufeff", "").replace("\xa0", " ").replace("\u2212", "-")
    if "#" in raw or "%" in raw:
        raw = re.sub(r'^\s*"?[#%].*|\s[#%](\s.*)?$', "", raw.rstrip())
    return raw.strip(" \t\r\n\f\x1a")


def _open(path: Path) -> IO[str]:
    file: Any = path.open("rb")
    if file.peek(2)[:2] == b"\x1f\x8b":
        file.close()
        file = gzip.open(path)  # noqa: SIM115
    start = file.peek(4)[:4]
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start[:2].count(0) == 1:  # UTF-16 without its mark.
        encoding = "utf-16-be" if start[0] == 0 else "utf-16-le"
    return io.TextIOWrapper(file, encoding, "surrogateescape" if encoding == "utf-8" else "strict")
