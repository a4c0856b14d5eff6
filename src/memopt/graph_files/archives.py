"""Taking a file out of gzip, bzip2, xz, zip and tar. Nothing is written to disk."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import IO, Any

from memopt.core.errors import InputError

LARGEST_FILE = 2_000_000_000
MOST_LAYERS = 4
_MOST_MEMBERS = 1000
_COMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
# What macOS, KONECT and Network Repository pack beside a graph.
_BYSTANDER = re.compile(r"(\.|readme|licen[cs]e|citation|meta\.|ent\.|rel\.)", re.I)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}


def unpacked(path: str, file: IO[bytes], stack: ExitStack) -> tuple[IO[bytes], str]:
    """The innermost file and its name. An office document is a zip too, and is left as it is."""
    name = PurePosixPath(path).name
    for _ in range(MOST_LAYERS + 1):
        start = file.read(512)
        file.seek(0)
        if opener := next((o for mark, o in _COMPRESSORS.items() if re.match(mark, start)), None):
            file = stack.enter_context(opener(file))
            name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        elif start.startswith((b"PK\3\4", b"PK\5\6")):
            archive = stack.enter_context(zipfile.ZipFile(file))
            if _OFFICE_PARTS & set(archive.namelist()):
                file.seek(0)
                return file, name
            name = _only(path, [name for name in archive.namelist() if not name.endswith("/")])
            check_bytes(path, archive.getinfo(name).file_size)
            file = stack.enter_context(archive.open(name))
        elif start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start:
            file, name = _from_tar(path, file, stack)
        else:
            return file, name
    raise InputError(f"{path} is packed more than {MOST_LAYERS} times over.")


def check_bytes(path: str, size: int, limit: int = LARGEST_FILE, kind: str = "a file") -> None:
    if size > limit:
        raise InputError(f"{path}: unpacked, it is over the limit of {limit:,} bytes for {kind}.")


def _from_tar(path: str, file: IO[bytes], stack: ExitStack) -> tuple[IO[bytes], str]:
    archive = stack.enter_context(tarfile.open(fileobj=file, mode="r:"))  # noqa: SIM115
    members = {}
    for count, member in enumerate(archive):
        check_bytes(path, member.offset_data + member.size)
        if count == _MOST_MEMBERS:
            raise InputError(f"{path} is an archive of over {count} files. Unpack the graph.")
        if member.isfile():
            members[member.name] = member
    while file.read(2**20):  # A compressor's checksum comes last.
        check_bytes(path, file.tell())
    name = _only(path, list(members))
    inner = archive.extractfile(members[name])
    assert inner
    return stack.enter_context(inner), name


def _only(path: str, names: list[str]) -> str:
    wanted = [name for name in names if not _BYSTANDER.match(PurePosixPath(name).name)] or names
    if not wanted:
        raise InputError(f"{path} is empty: it is an archive of no files.")
    if len(wanted) > 1:
        shown = ", ".join(f"{name!r:.60}" for name in wanted[:5])
        if len(wanted) > 5:
            shown += ", ..."
        raise InputError(
            f"{path} is an archive of {len(wanted)} files ({shown}). Unpack the one with the graph."
        )
    return wanted[0]
