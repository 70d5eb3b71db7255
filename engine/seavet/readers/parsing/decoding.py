"""From a file's bytes to UTF-8 text with plain line ends."""

import codecs
import re

from seavet.core.errors import InputError
from seavet.readers.parsing.report import Report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TABLES = {
    rb"%PDF": "a PDF document. Export its table as CSV",
    rb"GRIB": "a GRIB file. Convert it to NetCDF, with grib_to_netcdf or `cdo -f nc copy`",
    rb"BUFR": "a BUFR file. Decode it to CSV, with pdbufr",
    rb"MATLAB \d": "a MATLAB file. Save the table with writetable or writetimetable",
    rb"RD[XA]\d\n|X\n\x00\x00\x00": "an R data file. Save the table with write.csv",
    rb"SQLite format 3": "an SQLite database. Export the table as CSV",
    rb"ARROW1|FEA1": "an Arrow or Feather file. Save the table as Parquet",
    rb"\x93NUMPY|\x80[\x02-\x05]": "a NumPy or pickle file. Save the table as Parquet or CSV",
    rb"\x0e\x03\x13\x01": "an HDF4 file. Convert it to NetCDF, with h4tonccf",
    rb'"TOB[123]"': "a Campbell binary file (TOB). Convert it to TOA5, with CardConvert",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "a 7z, RAR, Zstandard or tar "
    "archive. Unpack it",
    rb"PK\x03\x04|\x1f\x8b": "an archive within an archive. Unpack it",
    rb"\x89PNG|\xff\xd8\xff": "a picture. Give the data as CSV, Excel, Parquet or NetCDF",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, as a failed download leaves. "
    "Download the data again as CSV",
    rb'\s*(\[\s*)?\{\s*"': "JSON. Save the table as CSV",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
}


def to_utf8(data: bytes, label: str, encoding: str | None, report: Report) -> bytes:
    for magic, what in _NOT_TABLES.items():
        if re.match(magic, data[:300]):
            raise InputError(f"{label} is {what}.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    if chosen := marked or encoding or _unmarked_utf16(data):
        data = _recode(data, chosen, label)
    # Loggers pad with NUL, DOS ends with Ctrl-Z, and joined files keep their marks.
    plain = data.isascii()
    data = (data if plain else data.replace(codecs.BOM_UTF8, b"")).rstrip(b"\x00\x1a")
    if b"\x00" in data[:4096]:
        raise InputError(
            f"{label} is not text, nor Excel, Parquet or NetCDF. If it is text, name its "
            "encoding with `encoding=`.",
            code="encoding",
        )
    if not plain and not _is_utf8(data):
        report.say(
            "encoding_assumed",
            "Text that is not UTF-8 is read as Windows-1252. `encoding=` names another.",
        )
        data = data.decode("cp1252", errors="replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:
        data = re.sub(rb"\r+\n?", b"\n", data)
    return data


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
