"""Knowing an export again, and reading its table and provenance."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from seavet.core.notes import Note, warning
from seavet.readers.parsing import size_limits
from seavet.results.writers.delimited import unguarded
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance, checksum, sidecar

TEXT_COLUMNS = (
    *("station", "variable", "unit", "dataset", "flagged_by"),
    *("verdict", "cause", "reviewer", "decided_at", "comment"),
)
_SIGNATURE = {"row", "station", "value", "verdict", "reviewer", "decided_at", "use_for_extremes"}


@dataclass(frozen=True, eq=False)
class Loaded:
    table: pd.DataFrame
    provenance: Provenance | None  # a CSV file can be parted from it
    notes: tuple[Note, ...] = ()


def is_export(path: Path) -> bool:
    """Whether the file is a seavet export. It reads a header at most, and never raises."""
    try:
        return _format(path) is not None
    except (OSError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile, pa.ArrowException):
        return False


def load_export(path: Path) -> Loaded:
    kind = _format(path)
    size_limits.check_size(path.stat().st_size, path.name)
    if kind == "parquet":
        metadata = pq.read_metadata(path)
        size_limits.check_shape(metadata.num_rows, metadata.num_columns, path.name)
        return Loaded(pd.read_parquet(path), json.loads(metadata.metadata[PROVENANCE_KEY.encode()]))
    if kind == "excel":
        from seavet.results.writers.excel import read_excel

        with zipfile.ZipFile(path) as archive:
            size_limits.check_size(sum(each.file_size for each in archive.infolist()), path.name)
        return Loaded(*read_excel(path))
    if kind == "netcdf":
        from seavet.results.writers.netcdf import read_netcdf

        return Loaded(*read_netcdf(path))
    return _load_csv(path)


def _format(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"PAR1"):
        return (
            "parquet"
            if PROVENANCE_KEY.encode() in (pq.read_metadata(path).metadata or {})
            else None
        )
    if head.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as sheets:
            return "excel" if PROVENANCE_KEY.encode() in sheets.read(1 << 16) else None
    if head.startswith(b"\x89HDF"):
        from seavet.results.writers.netcdf import has_provenance

        return "netcdf" if has_provenance(path) else None
    header = head.decode("utf-8-sig", "replace").partition("\n")[0].strip().replace('"', "")
    return "csv" if set(header.split(",")) >= _SIGNATURE else None


def _load_csv(path: Path) -> Loaded:
    texts = dict.fromkeys(TEXT_COLUMNS, pa.dictionary(pa.int32(), pa.string()))
    table = csv.read_csv(
        path,
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(
            column_types=texts | {"time": pa.timestamp("ms", "UTC")},
            null_values=[""],
            strings_can_be_null=True,
        ),
    ).to_pandas()
    for name in texts.keys() & set(table):
        table[name] = table[name].map(unguarded, na_action="ignore")
    companion = sidecar(path)
    trouble = f"{companion.name} is not beside it"
    if companion.is_file():
        size_limits.check_size(companion.stat().st_size, companion.name)
        try:
            provenance = json.loads(companion.read_bytes())
            if provenance["table_sha256"] == checksum(path):
                return Loaded(table, provenance)
            trouble = f"it has changed since {companion.name} was written"
        except (ValueError, KeyError, TypeError):
            trouble = f"{companion.name} is damaged"
    note = warning(
        "no_provenance",
        f"{path.name} is read without its provenance, as {trouble}. The decisions in its columns "
        "are restored, but not their history, nor the detectors' settings.",
    )
    return Loaded(table, None, (note,))
