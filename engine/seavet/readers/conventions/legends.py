"""The lines above a table that explain its columns."""

import re

import pandas as pd

from seavet.readers.columns.names import bracketed
from seavet.readers.columns.unit_names import parse_unit, split_scale
from seavet.readers.parsing.raw_table import RawTable, unique_names
from seavet.readers.parsing.report import Report

_NUMBERED = re.compile(r"(?i)(?:column|col\.?|field) ?(\d+)\s*[:=.,;-]?\s*(\S.*)")
_SERIES = re.compile(r"(?i)series ?(\d+)\s*[:=]\s*(\S.*)")  # those count from after the time
_UNIT_KEY = r"units?|(?:ts_)?unitsymbol|enhet|einheit|eenheid|unidad(?:es)?|unité"
_SUBJECT_KEY = r"parameter(?: name)?|variable|quantity"


def name_numbered_columns(raw: RawTable, lines: list[str], report: Report) -> None:
    """Head a table that has no header from lines such as `COLUMN 3 Sea level (m)`."""
    found = {int(match[1]): match[2] for line in lines if (match := _NUMBERED.fullmatch(line))}
    if not found:
        found = {int(match[1]) + 1: match[2] for match in map(_SERIES.fullmatch, lines) if match}
        found |= {1: "time"} if found else {}
    if sorted(found) == list(range(1, len(raw.names) + 1)):
        raw.frame.columns = pd.Index(unique_names(found[number] for number in sorted(found)))
        raw.headed = True
        report.say("header_from_legend", "The columns are named by the list above the table.")


def read_legends(raw: RawTable, lines: list[str]) -> None:
    """Give each column the description and the unit of the line that starts with its name."""
    names = set(raw.names)
    for line in lines:
        cells = re.split("[,;\t]", line)
        if len(cells) == len(names) > 2 and re.fullmatch(f"(?i){_UNIT_KEY}", cells[0]):
            for name, cell in zip(raw.names[1:], cells[1:], strict=True):
                raw.about(name).state_unit(cell)
            continue
        if match := re.fullmatch(rf"(?i)(.+?)[ _](?:{_UNIT_KEY})\s*[:=,;\t]\s*(.+)", line):
            if match[1] in names:
                raw.about(match[1]).state_unit(match[2])
            continue
        line = re.sub(r"(?i)^parameter(?: code)?\s*:\s*(?=\S+ ?=)|^\d+-\d+ +", "", line)
        match = re.fullmatch(r"([^:=;,\t]+?)(?:\s*[:=;,\t]|\s+-\s|\s\s)[\s:=-]*(.+)", line)
        for head, rest in (match.groups() if match else ("", ""), line.partition(" ")[::2]):
            # Lower-case words open ordinary sentences too.
            if head in names and rest and (match or not head.islower()):
                column = raw.about(head)
                column.description = column.description or rest
                column.state_unit(unit_in(rest))
                break
    raw.facts.unit = _only_value(lines, _UNIT_KEY)
    raw.facts.subject = _only_value(lines, _SUBJECT_KEY)


def unit_in(description: str) -> str:
    """
    >>> unit_in("Temperature (in 0.1 degrees Celsius) at 1.50 m"), unit_in("Gage height, feet")
    ('0.1 degrees Celsius', 'feet')
    """
    pieces = [*bracketed(description), *reversed(re.split(r"[,;\t]|\s\s+| in ", description))]
    texts = (re.sub(r"(?i)^(in|en)\s+", "", piece.strip(" .")) for piece in pieces)
    return next((text for text in texts if parse_unit(split_scale(text)[1])), "")


def _only_value(lines: list[str], key: str) -> str:
    matches = (re.fullmatch(rf"(?i)(?:value )?(?:{key})\s*[:=,;\t]\s*(.+)", line) for line in lines)
    found = [match[1] for match in matches if match]
    return found[0] if len(found) == 1 else ""
