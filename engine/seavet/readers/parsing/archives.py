"""Compressed files, unpacked within the size limit and without holding more than is needed."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from seavet.core.errors import InputError
from seavet.core.wording import listed
from seavet.readers.parsing import size_limits

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n")
ZIP = b"PK\x03\x04"
_PACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_BLOCK = 1 << 22
_TRAILER = 64  # bytes that end an archive and hold no data
# What travels with the data in an archive.
_PAPERS = re.compile(
    r"(?i)__macosx|(^|/)(\.|read_?me|licen[cs]e|metada|provenance|manifest)|\.(pdf|html?|png|json|xml)$"
)


def unpack(source: Path | bytes, label: str) -> bytes:
    """The contents of a gzip, bzip2, xz or one-file zip archive; anything else as it is."""
    with _opened(source, label) as file:
        if _is_workbook(file, label):
            return file.read()
        members = _members(file, label)
        if len(members) != 1:
            raise InputError(
                f"{label} is an archive of {len(members)} files ({listed(members, 5)}). "
                "Unpack it and name the ones to read."
            )
        with _member(file, members[0], label) as stream:
            return stream.read()


@contextmanager
def netcdf_files(path: Path) -> Iterator[list[Path]]:
    """The file if it is NetCDF, or the NetCDF files packed in it, on disk for the while."""
    with _opened(path, path.name) as file:
        if _starts(file).startswith(NETCDF):
            members = None
        else:
            names = [] if _is_workbook(file, path.name) else _members(file, path.name)
            members = [name for name in names if _is_netcdf(file, name)]
    if not members:
        yield [path] if members is None else []
        return
    from seavet.readers.formats.external_links import check_self_contained

    with tempfile.TemporaryDirectory(prefix="seavet-") as folder:
        paths = []
        for number, name in enumerate(members):
            # Named as the archive is, for the messages. The member's own name is not trusted.
            paths.append(Path(folder, str(number), path.name))
            paths[-1].parent.mkdir()
            with (
                _opened(path, path.name) as file,
                _member(file, name, path.name) as stream,
                paths[-1].open("wb") as copy,
            ):
                shutil.copyfileobj(stream, copy, _BLOCK)
            check_self_contained(paths[-1])
        yield paths


@contextmanager
def _opened(source: Path | bytes, label: str) -> Iterator[IO[bytes]]:
    with source.open("rb", buffering=0) if isinstance(source, Path) else io.BytesIO(source) as file:
        try:
            yield file
        except InputError:
            raise
        except (*_DAMAGE, ValueError) as error:
            raise InputError(
                f"{label} is a damaged or cut-off archive ({error}). Download or pack it again."
            ) from error


def _starts(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    return head


def _packer(file: IO[bytes]) -> Any:
    head = _starts(file)
    return next((opener for magic, opener in _PACKERS.items() if head.startswith(magic)), None)


def _is_workbook(file: IO[bytes], label: str) -> bool:
    if not _starts(file).startswith(ZIP):
        return False
    with zipfile.ZipFile(file) as archive:
        # A zip states its sizes, and the library reads no further than they say.
        size_limits.check_size(sum(each.file_size for each in archive.infolist()), label)
        names = archive.namelist()
    file.seek(0)
    if "mimetype" in names and "content.xml" in names:
        raise InputError(f"{label} is an OpenDocument file. Save it as .xlsx or CSV.")
    return "[Content_Types].xml" in names


def _members(file: IO[bytes], label: str) -> list[str]:
    if not _starts(file).startswith(ZIP):
        return [label]
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return [name for name in names if not _PAPERS.search(name)] or names


def _is_netcdf(file: IO[bytes], name: str) -> bool:
    if _starts(file).startswith(ZIP):
        with zipfile.ZipFile(file) as archive, archive.open(name) as stream:
            return stream.read(8).startswith(NETCDF)
    if opener := _packer(file):
        with opener(file) as stream:
            return bool(stream.read(8).startswith(NETCDF))
    return False


@contextmanager
def _member(file: IO[bytes], name: str, label: str) -> Iterator[IO[bytes]]:
    size = file.seek(0, io.SEEK_END)
    size_limits.check_size(size, label)
    if _starts(file).startswith(ZIP):
        with zipfile.ZipFile(file) as archive, archive.open(name) as stream:
            yield stream
    elif not (opener := _packer(file)):
        yield file
    elif (small := _measure(file, size, opener, label)) is not None:
        yield small
    else:
        file.seek(0)
        with opener(file) as stream:
            yield stream


def _measure(file: IO[bytes], size: int, opener: Any, label: str) -> IO[bytes] | None:
    """Unpack to learn the size, which these formats do not state. A small result is kept.

    Once a fair part is unpacked, the whole is judged by how much of the file that took.
    """
    kept: io.BytesIO | None = io.BytesIO()
    count = 0
    with opener(_Sips(file, size)) as stream:
        while block := stream.read(min(_BLOCK, size_limits.MAX_BYTES // 64 + 1)):
            count += len(block)
            size_limits.check_size(count, label)
            if count > size_limits.MAX_BYTES / 16:
                kept = None
                size_limits.check_outlook(count * size // (file.tell() + _TRAILER), label)
            elif kept is not None:
                kept.write(block)
    if kept is not None:
        kept.seek(0)
    return kept


class _Sips(io.RawIOBase):
    """A file that gives little at a time, so that its position tells how much has been used."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._most = file, max(size // 500, 16)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._file.read(min(len(buffer), self._most))
        buffer[: len(piece)] = piece
        return len(piece)
