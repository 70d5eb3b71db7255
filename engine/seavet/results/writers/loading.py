"""Knowing an export again, and reading its table and provenance."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.readers.opening import open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.report import Report
from seavet.results.writers import excel
from seavet.results.writers.delimited import unguarded
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance, sidecar
from seavet.results.writers.resaved import TEXT_COLUMNS, is_heading, restored
from seavet.results.writers.wide import lengthened, stems_in

_HEAD_BYTES = 1 << 16
_HEAD_LINES = 20
_STAMP = re.compile(r"\d{4}-\d\d-\d\dT[\d:]{8}Z")


@dataclass(frozen=True, eq=False)
class Loaded:
    table: pd.DataFrame  # in the long form
    provenance: Provenance | None  # a CSV file can be parted from it
    notes: tuple[Note, ...] = ()


def is_export(path: Path) -> bool:
    """Whether the file is a seavet export. It reads a header at most, and never raises."""
    try:
        return _format(path) is not None
    except Exception:  # whatever the libraries of four formats make of a file that is none of them
        return False


def first_rows(path: Path) -> list[list[str]]:
    """The cells at the top of a text file, or of each sheet of a workbook."""
    if excel.is_workbook(path):
        return excel.first_rows(path, _HEAD_LINES)
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    # Without its zero bytes, UTF-16 is close enough to ASCII for headings.
    text = head.replace(b"\0", b"").decode(errors="ignore").replace("\ufeff", "")
    lines = text.splitlines()[:_HEAD_LINES]
    return [[cell.strip(' "#') for cell in re.split(r"[,;\t|]", line)] for line in lines]


def load_export(path: Path, options: ReadOptions | None = None) -> Loaded:
    """`options` settle what a spreadsheet has made ambiguous, such as the order of a date."""
    size_limits.check_size(path.stat().st_size, path.name)
    loaded = _load(path, options or ReadOptions())
    table, provenance = loaded.table, loaded.provenance
    if "variable" not in table:
        stems = (provenance or {}).get("columns") or stems_in(list(table))
        return replace(loaded, table=_own_rows(lengthened(table, stems)))
    return loaded


def _load(path: Path, options: ReadOptions) -> Loaded:
    kind = _format(path)
    if kind == "parquet":
        metadata = pq.read_metadata(path)
        size_limits.check_shape(metadata.num_rows, metadata.num_columns, path.name)
        return Loaded(pd.read_parquet(path), json.loads(metadata.metadata[PROVENANCE_KEY.encode()]))
    if kind == "netcdf":
        from seavet.results.writers.netcdf import read_netcdf

        return Loaded(*read_netcdf(path))
    notes: list[Note] = []
    table: pd.DataFrame | None
    if excel.is_workbook(path):
        raw, provenance = excel.read_excel(path, is_heading)
        table, trouble = restored(raw, options, provenance, notes), "the workbook lacks that sheet"
    else:
        provenance, trouble = _sidecar_of(path)
        table = _as_written(path)
    if table is None:
        report = Report()
        table = restored(open_table(path, options, report), options, provenance, notes)
        notes += report.notes
    if provenance is None:
        notes.append(
            warning(
                "no_provenance",
                f"{path.name} is read without its provenance, as {trouble}. The decisions in its "
                "columns are restored, but not their history, nor the detectors' settings.",
            )
        )
    return Loaded(table, provenance, tuple(notes))


def _format(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(8)
    if head.startswith(b"PAR1"):
        metadata = pq.read_metadata(path).metadata or {}
        return "parquet" if PROVENANCE_KEY.encode() in metadata else None
    if head.startswith(b"\x89HDF"):
        from seavet.results.writers.netcdf import has_provenance

        return "netcdf" if has_provenance(path) else None
    return "table" if any(map(is_heading, first_rows(path))) else None


def _sidecar_of(path: Path) -> tuple[Provenance | None, str]:
    companion = sidecar(path)
    if not companion.is_file():
        return None, f"{companion.name} is not beside it"
    size_limits.check_size(companion.stat().st_size, companion.name)
    with suppress(ValueError, KeyError, TypeError):
        provenance = json.loads(companion.read_bytes())
        if provenance["software"] == "seavet":
            return provenance, ""
    return None, f"{companion.name} is damaged"


def _as_written(path: Path) -> pd.DataFrame | None:
    """The quick and exact way, for a long CSV file in the form that seavet writes."""
    with path.open("rb") as file:
        headings = file.readline(_HEAD_BYTES)
        file.seek(max(0, path.stat().st_size - _HEAD_BYTES))
        last = file.read().rpartition(b"\n")[2]
    if (
        not headings.startswith(b"row,station,time,variable,value,")
        or b",decided_at," not in headings
    ):
        return None
    if last.strip() and b'"' not in last and last.count(b",") < headings.count(b","):
        raise InputError("It is damaged: its last line is cut off. Export or copy it again.")
    kinds = dict.fromkeys(TEXT_COLUMNS, pa.dictionary(pa.int32(), pa.string()))
    kinds |= {"time": pa.timestamp("ms", "UTC"), "row": pa.int64()}
    kinds |= dict.fromkeys(("value", "reference", "qartod", "stale"), pa.float64())
    try:
        table = csv.read_csv(
            path,
            parse_options=csv.ParseOptions(newlines_in_values=True),
            convert_options=csv.ConvertOptions(
                column_types=kinds, null_values=[""], strings_can_be_null=True
            ),
        ).to_pandas()
    except (pa.ArrowInvalid, UnicodeError):
        return None
    stamps = table["decided_at"].dropna() if "decided_at" in table else pd.Series(dtype=str)
    if table["station"].hasnans or not all(map(_STAMP.fullmatch, stamps.unique())):
        return None
    for name in set(TEXT_COLUMNS) & set(table):
        table[name] = table[name].map(unguarded, na_action="ignore")
    return table


def _own_rows(table: pd.DataFrame) -> pd.DataFrame:
    """A wide table gives each variable the times of all."""
    absent = table["value"].isna()
    for name in {"verdict", "comment", "reference"} & set(table):
        absent &= table[name].isna()
    if "row" in table:
        return table[table["row"].notna()]
    # A missing value and a time that a variable lacks look alike, so its ends are trimmed.
    times = table["time"].where(~absent).groupby([table["station"], table["variable"]])
    return table[table["time"].between(times.transform("min"), times.transform("max"))]
