"""From a file's bytes to UTF-8 text with plain line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import Any

from seavet.core.errors import InputError
from seavet.core.wording import listed
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.report import Report

_PACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TABLES = {
    rb"\xd0\xcf\x11\xe0": "an Excel 97 or password-protected workbook. Save it as .xlsx or CSV",
    rb"%PDF": "a PDF document. Export its table as CSV",
    rb"GRIB": "a GRIB file. Convert it to NetCDF",
    rb"\x89PNG|\xff\xd8\xff": "a picture. Give the data as CSV, Excel, Parquet or NetCDF",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, as a failed download leaves. "
    "Download the data again as CSV",
    rb'\s*(\[\s*)?\{\s*"': "JSON. Save the table as CSV",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
}


def unpack(data: bytes, label: str) -> bytes:
    """The contents of a gzip, bzip2, xz or one-file zip archive; anything else as it is."""
    try:
        for magic, opener in _PACKERS.items():
            if data.startswith(magic):
                with opener(io.BytesIO(data)) as stream:
                    return _read_within_limit(stream, label)
        if data.startswith(b"PK\x03\x04"):
            return _unzip(data, label)
    except InputError:
        raise
    except (*_DAMAGE, ValueError) as error:
        raise InputError(
            f"{label} is a damaged or cut-off archive ({error}). Download or pack it again."
        ) from error
    return data


def to_utf8(data: bytes, label: str, encoding: str | None, report: Report) -> bytes:
    for magic, what in _NOT_TABLES.items():
        if re.match(magic, data[:200]):
            raise InputError(f"{label} is {what}.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    if chosen := marked or encoding or _unmarked_utf16(data):
        data = _recode(data, chosen, label)
    # Loggers pad with NUL, DOS ends with Ctrl-Z, and joined files keep their marks.
    data = data.replace(codecs.BOM_UTF8, b"").rstrip(b"\x00\x1a")
    if b"\x00" in data[:4096]:
        raise InputError(
            f"{label} is not text, nor Excel, Parquet or NetCDF. If it is text, name its "
            "encoding with `encoding=`.",
            code="encoding",
        )
    if not data.isascii() and not _is_utf8(data):
        report.say(
            "encoding_assumed",
            "Text that is not UTF-8 is read as Windows-1252. `encoding=` names another.",
        )
        data = data.decode("cp1252", errors="replace").encode()
    if b"\r" in data:
        data = re.sub(rb"\r+\n?", b"\n", data.replace(b"\r\n", b"\n"))
    return data


def _unzip(data: bytes, label: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size_limits.check_size(sum(each.file_size for each in archive.infolist()), label)
        names = [
            name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name
        ]
        if "[Content_Types].xml" in names:
            return data
        if len(names) != 1:
            raise InputError(
                f"{label} is an archive of {len(names)} files ({listed(names, 5)}). "
                "Unpack it and name the ones to read."
            )
        with archive.open(names[0]) as stream:
            return _read_within_limit(stream, label)


def _read_within_limit(stream: Any, label: str) -> bytes:
    unpacked = io.BytesIO()
    while block := stream.read(1 << 22):
        unpacked.write(block)
        size_limits.check_size(unpacked.tell(), label)
    return unpacked.getvalue()


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _recode(data: bytes, encoding: str, label: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(
            f"`encoding={encoding}` is not known. Usual ones are utf-8, utf-16, cp1252 and cp1250."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"{label} is not valid {encoding} ({error}). Name its encoding with `encoding=`.",
            code="encoding",
        ) from error
