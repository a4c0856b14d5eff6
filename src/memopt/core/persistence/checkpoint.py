"""A run's checkpoint: a snapshot from between two steps, and a log of the values since.

The file has a line of JSON with the format and a checksum, another with the rest, then numbers.
Further entries of the log may be appended to that, each piece with a checksum of its own.
"""

import hashlib
import json
import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from memopt import __version__
from memopt.core.errors import InputError
from memopt.core.jit.decorators import search_clock
from memopt.core.persistence.atomic_write import replace_file
from memopt.core.persistence.snapshot import Foreign, freeze, thaw
from memopt.core.persistence.value_log import SavedLog

FORMAT = 2
LONGEST_PAUSE = 10.0
COST_RATIO = 30  # The search gets at least so many times as long as saving takes.
Frozen = tuple[Any, bytes]
# For each format: from the second line and the numbers, the log and the snapshot.
READERS: dict[int, Callable[[dict[str, Any], bytes], tuple[SavedLog, Frozen]]] = {
    FORMAT: lambda about, numbers: (
        thaw(about["log"], numbers),
        (about["snapshot"], numbers[about["log_bytes"] :]),
    )
}
_PIECE = struct.Struct("<IId")  # Its checksum, its length, and the seconds spent.
_DAMAGE = ValueError, TypeError, LookupError


class Checkpoint:
    """`identity` is all that must be the same for a run to go on. `notes` are the owner's.

    `implied` has the value of any key of the identity that an older file lacks.
    """

    def __init__(
        self,
        path: Path,
        identity: dict[str, Any],
        shortest_pause: float,
        implied: dict[str, Any] | None = None,
    ) -> None:
        self.path, self.shortest_pause = path, shortest_pause
        self.identity = json.loads(json.dumps(identity, default=repr))
        self.notes: dict[str, Any] = {}
        self.checks_objective = True  # Whether it may be called again at a saved point.
        self.log, self.seconds = SavedLog().open(), 0.0
        self._snapshot: Frozen = None, b""
        self._written: int | None = None  # Bytes of the log, once this object has written it.
        self._born = search_clock()
        self._saved, self._pause = self._born, shortest_pause
        if path.exists():
            self._read(implied or {})
        elif not path.parent.is_dir():
            raise InputError(f"The checkpoint {path} cannot be written: its folder does not exist.")

    def snapshot(self) -> Any:
        return self._rebuilt(thaw, *self._snapshot)

    def is_due(self, pauses: int = 1) -> bool:
        return search_clock() >= self._saved + pauses * self._pause

    def save(self, seconds: float, state: Any = None) -> None:
        """Without a state, or with one that cannot be frozen, only the log is new."""
        start = time.perf_counter()
        if state is not None:
            with suppress(Foreign):
                self._snapshot = freeze(state)
                self.log.drop_used()
        self.write(seconds, durably=True)
        self._saved = search_clock()
        patient = min((self._saved - self._born) / 10, LONGEST_PAUSE)
        self._pause = max(self.shortest_pause, patient, COST_RATIO * (time.perf_counter() - start))

    def write(self, seconds: float, durably: bool = False) -> None:
        """The last snapshot, and the log as it stands."""
        (snapshot, numbers), (log, logged) = self._snapshot, freeze(self.log.save())
        about = {"identity": self.identity, "notes": self.notes, "snapshot": snapshot}
        about |= {"seconds": max(seconds, self.seconds), "log": log, "log_bytes": len(logged)}
        body = b"".join([json.dumps(about).encode(), b"\n", logged, numbers])
        head = {"memopt": "checkpoint", "format": FORMAT, "version": __version__}
        head |= {"sha256": hashlib.sha256(body).hexdigest(), "bytes": len(body)}
        replace_file(self.path, json.dumps(head).encode() + b"\n" + body, durably)
        self._written = len(self.log.entries)

    def append(self, seconds: float, durably: bool = False) -> None:
        """The log's latest entries, in a time that does not grow with the file."""
        if self._written is None or not self.path.exists():
            self.write(seconds, durably)
            return
        entries = self.log.entries[self._written :]
        with self.path.open("ab") as file:
            file.write(_PIECE.pack(zlib.crc32(entries), len(entries), seconds) + entries)
            if durably:
                file.flush()
                os.fsync(file.fileno())
        self._written += len(entries)

    def refusal(self, reason: str) -> InputError:
        return InputError(
            f"The checkpoint {self.path} {reason}. It is left as it is: move it to start afresh."
        )

    def _read(self, implied: dict[str, Any]) -> None:
        if not self.path.is_file():
            raise InputError(f"The checkpoint {self.path} is not a file.")
        with self.path.open("rb") as file:
            try:
                head = json.loads(file.readline(1000))
            except ValueError:
                head = None
            if not isinstance(head, dict) or head.get("memopt") != "checkpoint":
                raise self.refusal("is damaged, or is some other file")
            if head.get("format") not in list(READERS):
                raise self.refusal(
                    f"has format {head.get('format')}, of memopt {head.get('version')}, "
                    f"and memopt {__version__} reads formats up to {FORMAT}"
                )
            rest, size = file.read(), head.get("bytes")
        body, appended = (rest[:size], rest[size:]) if isinstance(size, int) else (rest, b"")
        if head.get("sha256") != hashlib.sha256(body).hexdigest():
            raise self.refusal("is damaged")
        text, _, numbers = body.partition(b"\n")
        about = json.loads(text)
        saved = implied | about["identity"]
        for key in {**self.identity, **saved}:
            theirs, ours = saved.get(key), self.identity.get(key)
            if theirs != ours:
                raise self.refusal(
                    f"is of another run: its {key} is {theirs!s:.80}, not {ours!s:.80}"
                )
        self.notes, self.seconds = about["notes"], about["seconds"]
        log, self._snapshot = self._rebuilt(READERS[head["format"]], about, numbers)
        if pieces := list(_pieces(appended)):
            entries = b"".join([log.entries.tobytes(), *(piece for piece, _ in pieces)])
            log.entries, self.seconds = np.frombuffer(entries, np.uint8), pieces[-1][1]
        self.log = log.open()

    def _rebuilt(self, rebuild: Callable[..., Any], *parts: object) -> Any:
        try:
            return rebuild(*parts)
        except _DAMAGE as cause:
            raise self.refusal(f"holds a state that cannot be rebuilt ({cause})") from None


def _pieces(appended: bytes) -> Iterator[tuple[bytes, float]]:
    """A kill may have left part of the last."""
    end = 0
    while (start := end + _PIECE.size) <= len(appended):
        checksum, length, seconds = _PIECE.unpack_from(appended, end)
        if zlib.crc32(entries := appended[start : (end := start + length)]) != checksum:
            return
        yield entries, seconds


def peek(path: Path) -> dict[str, Any] | None:
    """A file's identity and notes, unchecked. None if there is no such checkpoint."""
    with suppress(OSError, *_DAMAGE), path.open("rb") as file:
        file.readline(1000)
        about = json.loads(file.readline())
        return {"identity": dict(about["identity"]), "notes": dict(about["notes"])}
    return None
