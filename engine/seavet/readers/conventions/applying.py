"""Bring what the preamble states, and what the producer leaves unsaid, to bear on a table."""

import re
from dataclasses import replace

import pandas as pd
import pyarrow.compute as pc

from seavet.core.wording import listed
from seavet.readers.columns.long_tables import name_levels
from seavet.readers.conventions import legends, preamble, producers
from seavet.readers.conventions.producers import Producer
from seavet.readers.conventions.vectors import add_speeds_and_directions
from seavet.readers.formats import ndbc
from seavet.readers.parsing import spellings
from seavet.readers.parsing.numbers import matches
from seavet.readers.parsing.raw_table import Column, RawTable, Zone, unique_names
from seavet.readers.parsing.report import Report


def interpret(raw: RawTable, report: Report) -> None:
    if raw.preamble:
        lines, records = preamble.statements(raw.preamble)
        raw.facts = preamble.read_facts(lines, records)
        if not raw.headed:
            legends.name_numbered_columns(raw, lines, report)
        legends.read_legends(raw, lines)
    if not raw.headed:
        report.say(
            "no_header",
            "No header was found, so the columns are called column1, column2 and so on.",
        )
    ndbc.recognise(raw, report)
    if producer := next((each for each in producers.PRODUCERS if _wrote(each, raw)), None):
        _apply(producer, raw, report)
    name_levels(raw, report)
    add_speeds_and_directions(raw)


def _wrote(producer: Producer, raw: RawTable) -> bool:
    return all(
        any(re.fullmatch(pattern, name, re.IGNORECASE) for name in raw.names)
        for pattern in producer.headings
    ) and bool(re.search(producer.preamble, "\n".join(raw.preamble)))


def _apply(producer: Producer, raw: RawTable, report: Report) -> None:
    facts = raw.facts
    raw.producer = producer.name
    raw.missing += producer.missing
    if producer.renamed:
        renamed = (producer.renamed.get(name, name) for name in raw.names)
        raw.frame.columns = pd.Index(unique_names(renamed))
    if producer.zone and not (facts.zone or facts.local):
        facts.zone = Zone(producer.zone, "this producer writes them")
    if producer.local_time:
        facts.local = f"files of {producer.name} are in {producer.local_time}"
    facts.zone_names = producer.zone_names
    facts.date_order = facts.date_order or producer.date_order
    facts.west_positive = producer.west_positive
    if producer.flag_letters:
        _split_letters(raw, producer.flag_letters)
    variables = raw.frame["variable"].dropna().unique() if "variable" in raw.names else []
    for name in (*raw.names, *variables):
        for pattern, habit in producer.columns.items():
            if re.fullmatch(pattern, str(name), re.IGNORECASE):
                raw.columns[name] = _completed(raw.about(name), habit)
                break
    habits = {
        "a longitude above zero is west": producer.west_positive,
        f"a letter after a value ({listed(producer.flag_letters)}) is its flag": (
            producer.flag_letters
        ),
        "its columns' quantities, units and codes are known": producer.columns,
    }
    said = "; ".join(habit for habit, holds in habits.items() if holds)
    report.say("producer", f"Read as a file of {producer.name}{': ' if said else ''}{said}.")


def _completed(stated: Column, habit: Column) -> Column:
    return replace(
        habit,
        unit=stated.unit or habit.unit,
        unit_in_legend=stated.unit_in_legend,
        description=stated.description,
        flag=stated.flag or habit.flag,
    )


def _split_letters(raw: RawTable, letters: str) -> None:
    """`4.127M` becomes 4.127, with M in a column of flags."""
    marked = f"^({spellings.NUMBER})([{letters}])$"
    for name in raw.names:
        text = raw.text(name)
        if matches(text, marked).any():
            plain = pc.replace_substring_regex(text, marked, r"\1")
            letter = pc.if_else(pc.equal(plain, text), "", pc.utf8_slice_codeunits(text, -1))
            raw.replace(name, pd.Series(plain, dtype="str"))
            raw.replace(f"{name} flag", pd.Series(letter, dtype="str"))
