"""Open any supported source as a RawTable, going by its contents and never by its extension."""

import hashlib
import io
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from seavet.core.errors import InputError
from seavet.core.observations import Source
from seavet.readers.columns.names import ROLE_NAMES, bare_name
from seavet.readers.conventions.applying import interpret
from seavet.readers.formats import dfs0, dia, excel, isd, ndbc
from seavet.readers.formats.delimited import parse_text
from seavet.readers.options import ReadOptions
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.archives import ZIP, netcdf_files, unpack
from seavet.readers.parsing.decoding import to_utf8
from seavet.readers.parsing.numbers import holds_numbers, matches, read_numbers
from seavet.readers.parsing.raw_table import RawTable, unique_names
from seavet.readers.parsing.report import Report

if TYPE_CHECKING:
    from seavet.readers.formats.netcdf_series import NetcdfSeries

Readable: TypeAlias = str | PathLike[str] | pd.DataFrame

_HURDAT = re.compile(rb"^\s*\d{8}, *\d{4}, *\w?, *\w\w, *[\d.]+[NS],", re.MULTILINE)
_ALWAYS_TEXT = {*ROLE_NAMES["station"], "variable", "comment", "reviewer", "event", "storm"}


def load_table(path: Readable) -> pd.DataFrame:
    """A file's table, with no meaning given to its columns.

    Columns that hold nothing but numbers are numbers. The rest, names and ids among them, are
    text as written, empty where the cell is. Parquet keeps its own types.
    """
    raw = _open(path, ReadOptions(), Report())
    frame = raw.frame.copy(deep=False)
    for name in raw.names:
        if frame[name].dtype != "str" or bare_name(name) in _ALWAYS_TEXT:
            continue
        if not holds_numbers(raw, name) or matches(raw.text(name), "^0[0-9]+$").any():
            continue
        faults = Report()
        values = read_numbers(raw, name, faults)
        if (
            not any(note.code == "not_a_number" for note in faults.notes)
            and np.isfinite(values).any()
        ):
            whole = matches(raw.text(name), "^-?[0-9]{1,15}$").all() and np.isfinite(values).all()
            frame[name] = values.astype(np.int64) if whole else values
    return frame


def open_table(
    source: Readable, options: ReadOptions, report: Report, typed: bool = False
) -> RawTable:
    """The table, with all that its preamble and its producer say of it.

    With `typed`, columns of text that are plainly times or decimals may come converted.
    """
    typed = typed and not (options.station or options.decimal)
    raw = _open(source, options, report, typed)
    interpret(raw, report)
    return raw


def _open(source: Readable, options: ReadOptions, report: Report, typed: bool = False) -> RawTable:
    if isinstance(source, pd.DataFrame):
        raw = isd.unpacked(_from_frame(source, "The DataFrame"), report)
    else:
        path = checked_path(source)
        try:
            raw = _from_file(path, options, report, typed)
            raw.source = fingerprint(path)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    if raw.frame.empty:
        raise InputError(f"{raw.label} has no rows of data.")
    return with_options(raw, options)


def with_options(raw: RawTable, options: ReadOptions) -> RawTable:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"`decimal=` must be . or , and not '{options.decimal}'.")
    raw.decimal = options.decimal
    raw.missing = tuple(str(code).strip() for code in options.missing)
    return raw


def checked_path(source: object) -> Path:
    if not isinstance(source, str | PathLike):
        raise InputError(f"Give a path or a pandas DataFrame, not a {type(source).__name__}.")
    path = Path(source)
    try:
        path = path.expanduser()
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it, such as {path / '*.csv'}.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check its name and folder.")
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from error
    return path


def fingerprint(path: Path) -> Source:
    with path.open("rb") as stream:
        return Source(str(path.resolve()), hashlib.file_digest(stream, "sha256").hexdigest())


def from_netcdf(series: "NetcdfSeries", label: str, report: Report) -> RawTable:
    raw = _from_frame(series.frame, label)
    raw.columns = dict(series.columns)
    for note in series.notes:
        report.add(note)
    return raw


def tracks_error(label: str) -> InputError:
    return InputError(
        f"{label} holds storm tracks, not observations. Give it with `tracks=`, beside a file "
        "of observations."
    )


def _from_file(path: Path, options: ReadOptions, report: Report, typed: bool) -> RawTable:
    label = path.name
    with netcdf_files(path) as paths:
        if paths:
            return _from_netcdf_files(paths, label, report)
    data = unpack(path, label)
    if data.startswith(b"PAR1"):
        return _from_frame(_read_parquet(data, label), label)
    if data.startswith(dfs0.MAGIC):
        frame, columns = dfs0.read_dfs0(data, label)
        return replace(_from_frame(frame, label), columns=columns)
    if data.startswith(ZIP):
        data = excel.sheet_as_text(data, label, options.sheet, report)
    elif data.startswith(excel.OLD_MAGIC):
        data = excel.old_sheet_as_text(data, label, options.sheet, report)
    else:
        data = to_utf8(data, label, options.encoding, report)
    if _HURDAT.search(data[:2000]) or re.match(rb'SID\W+SEASON\W|"?IBTrACS ', data):
        raise tracks_error(label)
    if ndbc.is_spectral(data[:4000]):
        raise ndbc.spectral_error(label)
    if dia.is_dia(data[:100]):
        return dia.parse_dia(data, label)
    if archived := isd.parse_isd(data, label, report):
        return archived
    return isd.unpacked(parse_text(data, label, report, typed), report)


def _from_netcdf_files(paths: list[Path], label: str, report: Report) -> RawTable:
    from seavet.readers.formats.netcdf import read_series
    from seavet.readers.formats.netcdf_series import merged

    return from_netcdf(merged([read_series(path) for path in paths]), label, report)


def _read_parquet(data: bytes, label: str) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        size_limits.check_shape(about.num_rows, about.num_columns, label)
        groups = range(about.num_row_groups)
        size_limits.check_size(sum(about.row_group(n).total_byte_size for n in groups), label)
        return file.read().to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{label} is a damaged or cut-off Parquet file ({error}). Write it again."
        ) from error


def _from_frame(frame: pd.DataFrame, label: str) -> RawTable:
    size_limits.check_shape(len(frame), len(frame.columns), label)
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    levels = {}
    for level in range(index.nlevels):
        values = index.get_level_values(level)
        if values.name is not None or values.dtype.kind not in "iu":
            name = values.name or ("time" if values.dtype.kind == "M" else "index")
            if name not in frame.columns or values.name is None:
                levels[name] = values
    headings = [" ".join(map(str, n)) if isinstance(n, tuple) else n for n in frame.columns]
    names = unique_names([*headings, *levels])
    table = frame.reset_index(drop=True).set_axis(names[: len(headings)], axis=1)
    for name, values in zip(names[len(headings) :], levels.values(), strict=True):
        table.insert(0, name, values)
    return RawTable(table.infer_objects(), label)
