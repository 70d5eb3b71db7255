"""NDBC standard meteorological files of every era, real-time and re-saved ones included."""

from functools import cache

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from seavet.core.errors import InputError
from seavet.core.samples import sample_path
from seavet.readers.columns.names import meaning
from seavet.readers.columns.unit_names import parse_unit
from seavet.readers.parsing import spellings
from seavet.readers.parsing.raw_table import RawTable, Zone, unique_names
from seavet.readers.parsing.report import Report

# Each column has its own code for "missing": 99 is a real direction, and 999 a real pressure.
_COLUMNS = {
    "WDIR": ("degT", 999),
    "WSPD": ("m/s", 99),
    "GST": ("m/s", 99),
    "WVHT": ("m", 99),
    "DPD": ("sec", 99),
    "APD": ("sec", 99),
    "MWD": ("degT", 999),
    "PRES": ("hPa", 9999),
    "ATMP": ("degC", 999),
    "WTMP": ("degC", 999),
    "DEWP": ("degC", 999),
    "VIS": ("nmi", 99),
    "PTDY": ("hPa", 99),
    "TIDE": ("ft", 99),
    "GDR": ("degT", 999),
    "HEIGHT": ("m", 9999),  # of the water column, at a tsunami buoy
    "GTIME": ("", 9999),
}
_OLD_NAMES = {"WD": "WDIR", "DIR": "WDIR", "SPD": "WSPD", "GSP": "GST", "BAR": "PRES"}


def current_name(name: str) -> str:
    return _OLD_NAMES.get(name.upper(), name.upper())


def is_spectral(head: bytes) -> bool:
    """Whether the text starts with NDBC's time columns, followed by frequencies."""
    header = head.split(b"\n", 1)[0].decode(errors="replace").replace(",", " ").split()
    rest = header[5:]
    return _starts_with_time(header) and (
        (len(rest) > 5 and all(map(spellings.is_number, rest)) and 0 < _frequency(rest[0]) < 1)
        or any("freq" in name.lower() for name in rest)
    )


def with_late_column(names: list[str]) -> list[str] | None:
    """In the course of 2000 the rows gained TIDE, whether or not the header has it."""
    if _starts_with_time(names) and (names[-1] == "VIS" or names[-2:] == ["VIS", "TIDE"]):
        return [*names[: names.index("VIS") + 1], "TIDE"]
    return None


def recognise(raw: RawTable, report: Report) -> None:
    """If `raw` is an NDBC table, give it today's names, its units and its missing-value codes."""
    names = raw.names
    if not _starts_with_time(names) or not any(name.upper() in _COLUMNS for name in names):
        return
    times = ["YY", "MM", "DD", "hh"]
    if names[4].lower() in ("mm", "mm (2)", "mn"):
        times.append("mm")
    rest = [current_name(n) if current_name(n) in _COLUMNS else n for n in names[len(times) :]]
    renamed = unique_names(times + rest)
    raw.columns = {new: raw.about(old) for old, new in zip(names, renamed, strict=True)}
    raw.frame.columns = pd.Index(renamed)
    raw.ndbc, raw.producer = True, "NDBC"
    raw.facts.zone = Zone("UTC", "NDBC writes them", firm=True)
    for name in renamed:
        column = raw.about(name)
        if name in _COLUMNS:
            unit, code = _COLUMNS[name]
            column.codes = {code: np.nan}
            stated = column.unit
            if not (
                parse_unit(stated) and meaning(name, stated).quantity == meaning(name).quantity
            ):
                column.unit = unit
    _blank_split_numbers(raw, report)


def spectral_error(label: str) -> InputError:
    return InputError(
        f"{label} is an NDBC spectral file: it holds a value for each wave frequency, not wave "
        "heights. Use the buoy's standard meteorological file (stdmet), named like 46042h1996.txt."
    )


@cache
def buoy_positions() -> dict[str, tuple[float, float]]:
    table = pd.read_csv(sample_path("ndbc_buoys.csv"), comment="#", dtype={"station": str})
    return {row.station: (row.latitude, row.longitude) for row in table.itertuples()}


def _frequency(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def _starts_with_time(names: list[str]) -> bool:
    first = [name.lstrip("#").upper() for name in names[:4]]
    return len(names) > 4 and first[0] in ("YY", "YYYY") and first[1:] == ["MM", "DD", "HH"]


def _blank_split_numbers(raw: RawTable, report: Report) -> None:
    """A fixed-width import with a break in the wrong place turns `62 10.4` into `62 1`, `0.4`."""
    for name, following in zip(raw.names[4:], raw.names[5:], strict=False):
        if raw.frame[name].dtype.kind in "fiu":
            continue
        text = raw.text(name)
        if not pc.any(pc.match_substring(text, " ")).as_py():
            continue
        split = pc.match_substring_regex(text, r"^[-\d.]+ +[-\d.]+$").to_numpy(zero_copy_only=False)
        if split.any():
            report.count(
                "corrupt_digits",
                f"Corrupt, since a fixed-width import moved digits of {following} into {name}; "
                "both are left missing, and NDBC's own file would give them",
                split.sum(),
                first=raw.place(int(np.argmax(split)), name),
            )
            for each in (name, following):
                raw.replace(each, raw.frame[each].mask(split))
