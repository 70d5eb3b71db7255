"""An export's table after a spreadsheet has saved it: any separator, encoding or number format."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from unicodedata import normalize

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import NUMBER_COLUMNS
from seavet.core.wording import counted
from seavet.readers.columns.time_columns import TimeColumns
from seavet.readers.columns.times import read_times
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import parse_plain, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.results.writers.delimited import unguarded
from seavet.results.writers.provenance import Provenance
from seavet.results.writers.wide import BRIEF, column_of, stems_in

TEXT_COLUMNS = (
    *("station", "variable", "unit", "dataset", "flagged_by", "event", "storm"),
    *("verdict", "cause", "reason", "reviewer", "decided_at", "comment", "signed_off_by"),
)
_NUMBERS = (
    *("row", *NUMBER_COLUMNS, "qartod", "flagged", "stale", "simulated"),
    *("use_for_calibration", "use_for_extremes"),
)
_PLAIN = (*TEXT_COLUMNS, *_NUMBERS, "source_qc")
_SIGNATURE = {"station", "variable", "value", "verdict"}
_OUTCOMES = {"qartod", "use_for_extremes", "decided_at"}


def is_heading(cells: Iterable[object]) -> bool:
    """Whether these are the headings of an export, long or wide."""
    names = {_key(each) for each in cells}
    long = names >= _SIGNATURE and bool(names & _OUTCOMES)
    return long or (names >= {"station", "time"} and bool(stems_in(names)))


def restored(
    raw: RawTable, options: ReadOptions, provenance: Provenance | None, notes: list[Note]
) -> pd.DataFrame:
    """The columns that an import uses, with their own names and types again."""
    stems = (provenance or {}).get("columns")
    if not is_heading(raw.names):
        raise InputError("Its table has lost the columns station, variable, value or verdict.")
    kinds = {name: name for name in _PLAIN}
    for stem in (stems or stems_in(raw.names)).values():
        kinds |= {column_of(stem, name): name for name in BRIEF if name in _PLAIN}
    headings = {_key(_decoded(name)): name for name in raw.names[::-1]}
    columns: dict[str, object] = {}
    for name, kind in kinds.items():
        if heading := name if name in raw.names else headings.get(_key(name)):
            read = _numbers if kind in _NUMBERS else _stamps if kind == "decided_at" else _texts
            columns[name] = read(raw, heading, options)
    time = headings.get("time")
    instants = read_instants(raw, time, options, Report()) if time else np.nan
    table = pd.DataFrame(columns).assign(time=instants)
    table["time"] = pd.to_datetime(table["time"], unit="ms", utc=True)
    if "source_qc" in table:
        with suppress(ValueError):
            table["source_qc"] = pd.to_numeric(table["source_qc"].astype(object))
    named = table["station"].notna() & (table.get("variable", table["station"]).notna())
    if lost := int((~named & table["time"].isna()).sum()):  # a total, or a remark under the table
        notes.append(
            Note("not_a_row", f"Left out, with no station or time: {counted(lost, 'row')}.")
        )
    return table[named | table["time"].notna()]


def read_instants(raw: RawTable, name: str, options: ReadOptions, report: Report) -> Floats:
    """A column of times, which may be empty throughout."""
    if not raw.sample(name):
        return np.full(len(raw.frame), np.nan)
    stations = np.zeros(len(raw.frame), dtype=np.int64)
    return read_times(raw, TimeColumns({"stamp": name}), options, stations, report)


def reads_as(shown: str, original: str) -> bool:
    """Whether a spreadsheet may have made the one text of the other.

    >>> reads_as("7", "007"), reads_as("1,00E+05", "1E5"), reads_as("?eba", "Łeba")
    (True, True, True)
    >>> reads_as("шторм", "штиль")
    False
    """
    if shown == original:
        return True
    shown, original = _plain(shown), _plain(original)
    return shown in (original, original.encode("cp1252", "replace").decode("cp1252"))


def _plain(text: str) -> str:
    text = " ".join(re.sub(r"[\x00-\x1f]", " ", normalize("NFC", text)).split()).lstrip("'")
    if re.fullmatch(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d+)?", text):
        return repr(float(text.replace(",", ".")))
    return text.upper() if text.lower() in ("true", "false") else text


def _key(heading: object) -> str:
    return "_".join(str(heading).casefold().split())


def with_own_names(column: pd.Series, *known: Collection[str]) -> pd.Series:
    """Station 7 is 007 again. Each of `known` is asked in turn."""

    def own(name: str) -> str:
        for names in known:
            alike = [name] if name in names else [e for e in names if reads_as(name, e)]
            if len(set(alike)) == 1:
                return alike[0]
        return name

    names = pd.Categorical(column)
    restored = np.array([*(own(str(each)) for each in names.categories), None], dtype=object)
    return pd.Series(pd.Categorical(restored)[names.codes], column.index)


def _texts(raw: RawTable, name: str, _: ReadOptions) -> pd.Categorical:
    cells = pd.Categorical(raw.text(name).to_pandas())
    texts = [unguarded(_decoded(each)) or None for each in cells.categories]
    return pd.Categorical(pd.array(texts, dtype="str"))[cells.codes]


def _decoded(text: str) -> str:
    """Excel opens a CSV file as Windows-1252, and keeps what it then shows.

    >>> _decoded("TromsÃ¸"), _decoded("Tromsø")
    ('Tromsø', 'Tromsø')
    """
    # Five bytes have no character in that code, and are kept as the control of their number.
    with suppress(UnicodeError):
        return b"".join(e.encode("latin-1" if e <= "\xff" else "cp1252") for e in text).decode()
    return text


def _numbers(raw: RawTable, name: str, _: ReadOptions) -> Floats:
    # A reader takes -9999 for missing. Here it is a value that was flagged as impossible.
    values = read_numbers(raw, name)
    return np.where(np.isnan(values), parse_plain(raw.text(name)), values)


def _stamps(raw: RawTable, name: str, options: ReadOptions) -> pd.Categorical:
    """The times of decisions, as the log writes them."""
    try:
        instants = read_instants(raw, name, options, Report())
    except InputError:
        return _texts(raw, name, options)
    times = pd.Categorical(pd.to_datetime(instants, unit="ms").round("s"))
    return times.rename_categories(lambda each: f"{each.isoformat()}Z")
