"""A graph file's content, unpacked and within the limits. It can be read more than once."""

import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from memopt.core import text
from memopt.core.errors import InputError
from memopt.core.text import LONGEST_LINE, Line
from memopt.graph_files.archives import check_bytes, unpacked
from memopt.graph_files.graph import MOST_EDGES

LARGEST_DOCUMENT = 100_000_000  # For what is held in memory whole.
MOST_LINES = 56_000_000  # One for each edge and each vertex, and some comments.
_BLOCK = 2**16
_LARGEST_KEPT = 2**25
_DAMAGE = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    struct.error,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


class Block(NamedTuple):
    """Whole lines, each with its line end."""

    path: str
    number: int  # Of the first.
    text: str

    def numbered(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.text[:-1].split("\n"), self.number)

    def lines(self) -> Iterator[Line]:
        """Those that hold something, less comments."""
        for number, raw in self.numbered() if self.text.strip() else ():
            if raw and not text.is_blank(content := text.without_comment(raw)):
                yield Line(self.path, number, content)


class Source:
    def __init__(self, path: str) -> None:
        self.path = path
        self._piped: bytes | None = None
        self._kept: bytes | None = None
        with self.open() as file:
            self.start = file.read(_BLOCK)
        self.encoding = text.encoding_of(self.start)
        self.head = self.start.decode(self.encoding, "replace").replace("\ufeff", "")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                yield self._unpack(stack) if self._kept is None else io.BytesIO(self._kept)
        except InputError:
            raise
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or "it is damaged, cut off or encrypted"
            raise InputError(f"{self.path} cannot be read: {cause}.") from None

    def check_length(self, is_text: bool = True) -> None:
        """A quick pass, so that what is too long is refused before any of it is parsed."""
        size = lines = unbroken = 0
        kept: list[bytes] = []
        with self.open() as file:
            while chunk := file.read(2**20):
                breaks = chunk.count(b"\n") or chunk.count(b"\r")
                size, lines = size + len(chunk), lines + breaks
                unbroken = 0 if breaks else unbroken + len(chunk)
                check_bytes(self.path, size)
                if is_text and unbroken > 4 * LONGEST_LINE:  # A character takes 4 bytes at most.
                    raise self._too_long(lines + 1)
                if is_text and lines > MOST_LINES:
                    raise InputError(
                        f"{self.path} is over the limit of {MOST_LINES:,} lines, "
                        f"which allows for {MOST_EDGES:,} edges."
                    )
                if size <= _LARGEST_KEPT:
                    kept.append(chunk)
        if size <= _LARGEST_KEPT:
            self._kept = b"".join(kept)

    def whole(self, kind: str) -> bytes:
        with self.open() as file:
            content = file.read(LARGEST_DOCUMENT + 1)
        check_bytes(self.path, len(content), LARGEST_DOCUMENT, kind)
        self._kept = content
        return content

    def document(self, kind: str) -> str:
        self.whole(kind)
        with self.open() as file:
            content = text.decoded(file, self.encoding).read()
        return text.without_stray_bytes(content).lstrip("\ufeff").rstrip("\x1a")

    def blocks(self) -> Iterator[Block]:
        with self.open() as binary:
            file, number = text.decoded(binary, self.encoding), 1
            while raw := file.read(_BLOCK):
                rest = file.readline(LONGEST_LINE)
                if len(rest) == LONGEST_LINE:
                    raise self._too_long(number + raw.count("\n"))
                raw = (raw + rest).removesuffix("\n").rstrip("\x1a") + "\n"
                if "\0" in raw:
                    number += raw.count("\n", 0, raw.index("\0"))
                    raise InputError(f"{self.path}, line {number}: this is not a text file.")
                yield Block(self.path, number, text.normalised(raw))
                number += raw.count("\n")

    def lines(self) -> Iterator[Line]:
        for block in self.blocks():
            yield from block.lines()

    def _unpack(self, stack: ExitStack) -> IO[bytes]:
        if self._piped is None:
            file: IO[bytes] = stack.enter_context(Path(self.path).expanduser().open("rb"))
            if not file.seekable():
                self._piped = file.read(LARGEST_DOCUMENT + 1)
                check_bytes(self.path, len(self._piped), LARGEST_DOCUMENT, "a pipe")
        if self._piped is not None:
            file = io.BytesIO(self._piped)
        file, name = unpacked(self.path, file, stack)
        self.suffix = PurePosixPath(name).suffix.lower()
        return file

    def _too_long(self, number: int) -> InputError:
        return InputError(
            f"{self.path}, line {number}: the limit for a line is {LONGEST_LINE:,} characters."
        )
