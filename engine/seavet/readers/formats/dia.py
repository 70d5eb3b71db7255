"""Rijkswaterstaat's DIA files, which hold blocks of one series each, in UTC+1 all year."""

import re

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.readers.parsing.raw_table import Column, Facts, RawTable, Zone

_STEPS = {"min": "min", "uur": "h", "d": "D", "s": "s"}
_GAP = 99  # the quality code of a value that is absent


def is_dia(head: bytes) -> bool:
    return head.lstrip().startswith(b"[IDT;")


def parse_dia(data: bytes, label: str) -> RawTable:
    frames, columns = [], {}
    keys: dict[str, list[str]] = {}  # a block leaves out what the one before it has said
    try:
        for head, values in re.findall(r"(?s)(.*?)\[WRD\]([^\[]*)", data.decode()):
            lines = (line.split(";") for line in head.splitlines())
            keys |= {cells[0]: cells[1:] for cells in lines}
            if re.search(r"(?m)^MUX;", head):
                raise ValueError("it interweaves several quantities")
            name = keys["PAR"][1 if len(keys["PAR"]) > 1 else 0]
            columns[name] = Column(keys["EHD"][1])
            frame = _block(re.sub(r"\s", "", values).strip(":").split(":"), keys["TYD"], name)
            frames.append(frame.assign(station=keys["LOC"][0]))
        table = pd.concat(frames, ignore_index=True)
    except (KeyError, IndexError, ValueError) as error:
        raise InputError(
            f"{label} is a Rijkswaterstaat DIA file of a kind that cannot be read ({error}). "
            "Convert it with the Python package hatyan: hatyan.read_dia(path).to_csv(…)."
        ) from error
    facts = Facts(zone=Zone("UTC+01:00", "they are in every DIA file"))
    return RawTable(table, label, columns, facts=facts, producer="Rijkswaterstaat")


def _block(entries: list[str], span: list[str], name: str) -> pd.DataFrame:
    """An entry is `value/quality`, or `date;time;value/quality` where the step is not fixed."""
    cells = np.array([re.split("[;/]", entry) for entry in entries])
    if cells.shape[1] == 4:
        times = pd.to_datetime(np.char.add(cells[:, 0], cells[:, 1]), format="%Y%m%d%H%M")
    else:
        first, last = (pd.to_datetime(span[n] + span[n + 1], format="%Y%m%d%H%M") for n in (0, 2))
        if (last - first) / pd.Timedelta(f"{span[4]}{_STEPS[span[5]]}") + 1 != len(cells):
            raise ValueError(f"its {len(cells):,} values do not fill the times of its TYD line")
        times = pd.date_range(first, last, periods=len(cells))
    values, quality = cells[:, -2].astype(float), cells[:, -1].astype(int)
    values[quality == _GAP] = np.nan
    return pd.DataFrame({"time": times, name: values, f"{name} flag": quality})
