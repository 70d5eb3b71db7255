"""NOAA's Integrated Surface Database: the CSV, the fixed-width original, and ISD-Lite."""

import re

import numpy as np
import pandas as pd

from seavet.readers.parsing.raw_table import Column, Facts, RawTable, Zone
from seavet.readers.parsing.report import Report

_PRODUCER = "NOAA's Integrated Surface Database"
_UTC = Zone("UTC", "NOAA writes them", firm=True)
# The unit and the missing code; the CSV's column and its piece; the original's characters.
# A quality code follows each value.
_ELEMENTS = {
    "wind_direction": ("°", 999, "WND", 0, slice(60, 63)),
    "wind_speed": ("0.1 m/s", 9999, "WND", 3, slice(65, 69)),
    "air_temperature": ("0.1 °C", 9999, "TMP", 0, slice(87, 92)),
    "dew_point": ("0.1 °C", 9999, "DEW", 0, slice(93, 98)),
    "pressure": ("0.1 hPa", 99999, "SLP", 0, slice(99, 104)),
    "gust": ("0.1 m/s", 9999, "OC1", 0, None),
}
_LITE = ("air_temperature", "dew_point", "pressure", "wind_direction", "wind_speed")
_ORIGINAL_LINE = re.compile(rb"\d{4}\w{6}\d{5}[12]\d{11}.[+-]\d{5}[+-]\d{6}.{64}")
_LITE_LINE = re.compile(rb"[12]\d{3}(?: \d\d){3}(?:[ \d-]{5}\d){8}\n")


def parse_isd(data: bytes, label: str, report: Report) -> RawTable | None:
    """The table, if the text is one of the two forms that have no header."""
    if _LITE_LINE.match(data):
        lines = pd.Series(data.decode().splitlines(), dtype="str")
        lines = lines[lines != ""].reset_index(drop=True)
        frame = pd.DataFrame({"time": lines.str[:13].str.replace(" ", "") + "00"})
        for number, name in enumerate(_LITE):
            whole = lines.str.len() >= 19 + 6 * number
            frame[name] = lines.str[13 + 6 * number : 19 + 6 * number].where(whole)
        return _described(frame, label, report)
    if not _ORIGINAL_LINE.match(data):
        return None
    lines = pd.Series(data.decode().splitlines(), dtype="str")
    lines = lines[lines != ""].reset_index(drop=True)
    frame = pd.DataFrame({"station": lines.str[4:15], "time": lines.str[15:27]})
    for name, digits, size in (("latitude", slice(28, 34), 90), ("longitude", slice(34, 41), 180)):
        degrees = pd.to_numeric(lines.str[digits], errors="coerce") / 1000
        frame[name] = degrees.where(degrees.abs() <= size)
    for name, (*_, place) in _ELEMENTS.items():
        if place:
            frame[name] = lines.str[place].where(lines.str.len() > place.stop)
            frame[f"{name}_qc"] = lines.str[place.stop : place.stop + 1]
    return _described(frame, label, report)


def unpacked(raw: RawTable, report: Report) -> RawTable:
    """If `raw` is the CSV, whose cells are like `270,1,N,0046,1`, a column for each element."""
    if not {"STATION", "DATE", "WND", "TMP"} <= set(raw.names):
        return raw
    if not any("," in cell for cell in raw.sample("WND")):
        return raw
    frame = raw.frame.filter(["STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION"])
    frame = frame.rename(columns=lambda name: "time" if name == "DATE" else name.lower())
    for name, (_, _, column, piece, _) in _ELEMENTS.items():
        if column in raw.names:
            pieces = raw.frame[column].astype("str").str.split(",")
            frame[name] = pieces.str[piece].astype("str")
            frame[f"{name}_qc"] = pieces.str[piece + 1].astype("str")
    return _described(frame, raw.label, report)


def _described(frame: pd.DataFrame, label: str, report: Report) -> RawTable:
    columns = {}
    for name in frame.columns.intersection(list(_ELEMENTS)):
        unit, code, *_ = _ELEMENTS[name]
        values = pd.to_numeric(frame[name], errors="coerce")
        frame[name] = values.mask(values.isin([code, -9999]))
        columns[name] = Column(unit, quantity=name)
    # A synoptic and an airport report may share a time, and round differently.
    fullest = np.argsort(-frame[list(columns)].count(axis=1).to_numpy(), kind="stable")
    repeated = frame.filter(["station", "time"]).take(fullest).duplicated().sort_index()
    report.say("producer", f"Read as a file of {_PRODUCER}.")
    report.count(
        "second_reports", "Passed over for a fuller report of the same time", repeated.sum()
    )
    for column in columns.values():
        column.rows = ~repeated.to_numpy()
    return RawTable(frame, label, columns, facts=Facts(zone=_UTC), producer=_PRODUCER)
