"""Reading instance files, however they were saved."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from memopt.core.errors import InputError

LONGEST_LINE = 10_000_000
_SPACED_NUMBERS = re.compile(r"(?=.*\d +[-+\d])[-+\d.,eE ]*")
# A spreadsheet's #N/A or #REF! is a broken value, not a comment.
_COMMENT = re.compile(r'^\s*"?(%|#(?!N/A|[A-Z/0]+[!?])).*|\s[#%](\s.*)?$')
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_WRAPPING = re.compile(r"sep=.?|```\w*")  # Excel's note of the separator, and Markdown's fence.
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_TO_SPACES = str.maketrans(',;"', "   ")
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

    def delimiter(self, usual: str = " ") -> str:
        """A semicolon, tab, comma or space. `usual` is that of the file's other lines."""
        bare = re.sub('"[^"]*"', "", self.text) if '"' in self.text else self.text
        for delimiter in usual.strip(" ") + ";\t":
            if delimiter in bare:
                return delimiter
        # In "1,5 2,5" the spaces separate. In "1, 5" and "New York,Boston" the commas do.
        return " " if "," not in bare or _SPACED_NUMBERS.fullmatch(bare) else ","

    def fields(self, usual: str = " ") -> list[str]:
        """Its fields, with CSV's quotes. Empty ones at the end are cut."""
        text, delimiter = self.text, self.delimiter(usual)
        if delimiter == " " and '"' not in text:
            return text.split()
        try:
            row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise self.error(f"{error}.") from None
        fields = [field.strip() for field in row if field.strip() or delimiter in ",;"]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    def is_title(self) -> bool:
        """Whether it starts with a word, and is not mostly numbers."""
        first, *rest = self.text.translate(_TO_SPACES).split() or [""]
        return not _NUMBER.match(first) and 2 * sum(map(is_number, rest)) <= 1 + len(rest)

    def whole_numbers(self) -> list[int]:
        """All its fields, whatever separates them."""
        numbers = []
        for field in self.text.translate(_TO_SPACES).split():
            if (number := whole_number(field)) is None or abs(number) >= 2**53:
                raise self.error(f"{field[:40]!r} is not a whole number within ±2^53.")
            numbers.append(number)
        return numbers


def lines(path: str | Path) -> Iterator[Line]:
    """The lines that hold something, less comments that start with # or %."""
    try:
        with _open(Path(path).expanduser()) as file:
            for number, raw in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
                line = Line(str(path), number, without_comment(normalised(raw)))
                if len(raw) >= LONGEST_LINE:
                    raise line.error(f"a line may have {LONGEST_LINE:,} characters at most.")
                if "\0" in raw:
                    raise line.error("this is not a text file.")
                if not is_blank(line.text):
                    yield line
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        raise InputError(
            f"{path} cannot be read: {getattr(error, 'strerror', '') or error}."
        ) from None


def whole_number(field: str) -> int | None:
    """As a spreadsheet may write it, such as 12.0 or 1.2E+03. But 1.000 may mean a thousand."""
    if field.isdecimal() and len(field) < 100:
        return int(field)
    with suppress(ValueError):
        if abs(number := float(field)) < 2**53 and number % 1 == 0 and not field.endswith(".000"):
            return int(number)
    return None


def whole(line: Line, field: str) -> int:
    with suppress(ValueError):
        if len(field) < 100:
            return int(field)
    raise line.error(f"{field[:40]!r} is not a whole number.")


def is_number(field: str) -> bool:
    """With a decimal point or a decimal comma."""
    return _NUMBER.fullmatch(field) is not None


def is_blank(text: str) -> bool:
    """Whether a line has nothing but separators, or is no part of the data."""
    return not text.strip(',;"\t \f\x1a') or _WRAPPING.fullmatch(text) is not None


def without_comment(text: str) -> str:
    if "#" in text or "%" in text:
        text = _COMMENT.sub("", text.rstrip())
    return text.strip(" \t\r\n\f\x1a")


def normalised(raw: str) -> str:
    """With one spelling for each accent, space and minus sign."""
    if raw.isascii():
        return raw
    text = unicodedata.normalize("NFC", without_stray_bytes(raw))
    return text.replace("\ufeff", "").replace("\xa0", " ").replace("\u2212", "-")


def without_stray_bytes(raw: str) -> str:
    return _STRAY_BYTES.sub(_as_latin, raw)


def encoding_of(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start[:2].count(0) == 1:  # UTF-16 without its mark.
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def decoded(file: Any, encoding: str) -> IO[str]:
    return io.TextIOWrapper(file, encoding, "surrogateescape" if encoding == "utf-8" else "strict")


def _as_latin(match: re.Match[str]) -> str:
    """Bytes that are not UTF-8 are read as Windows-1252, or where it has a gap, as Latin-1."""
    codes = match[0].encode(errors="surrogateescape")
    return "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in codes)


def _open(path: Path) -> IO[str]:
    file: Any = path.open("rb")
    if file.peek(2)[:2] == b"\x1f\x8b":
        file.close()
        file = gzip.open(path)  # noqa: SIM115
    return decoded(file, encoding_of(file.peek(4)[:4]))
