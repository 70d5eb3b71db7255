"""The datasets in an export's table, each as observations again."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import NUMBER_COLUMNS, Observations, Source
from seavet.core.quantities import QUANTITIES
from seavet.core.wording import counted
from seavet.detectors import method_names
from seavet.detectors.defaults import default_recipe
from seavet.detectors.recipe import Recipe
from seavet.readers.columns.names import meaning
from seavet.results.writers.as_written import differing, examples, rows_of, written_values
from seavet.results.writers.provenance import DESCRIPTION, Provenance
from seavet.results.writers.resaved import with_own_names
from seavet.review.decisions import Marks
from seavet.workspace import Dataset

About = dict[str, Any]  # a dataset of the provenance


@dataclass(frozen=True, eq=False)
class Part:
    observations: Observations
    table: pd.DataFrame  # the export's columns, row for row
    recipe: Recipe
    about: About | None
    notes: Sequence[Note] = ()

    @property
    def had_tracks(self) -> bool:
        if self.about:
            return any(each["role"] == "tracks" for each in self.about["inputs"])
        return "storm" in self.table and bool(self.table["storm"].notna().any())


def parts_of(
    table: pd.DataFrame, provenance: Provenance | None, source: Source, known: Sequence[Dataset]
) -> list[Part]:
    """`known` are the workspace's datasets, whose names a spreadsheet may have changed."""
    described = provenance["datasets"] if provenance else []
    table = _with_names_restored(table.reset_index(drop=True), described, known)
    if table["station"].hasnans or table["variable"].hasnans:
        raise InputError("Some rows have lost their station or variable.")
    return [
        _part(rows, name, about, source) for name, rows, about in _split(table, described, source)
    ]


def _with_names_restored(
    table: pd.DataFrame, described: Sequence[About], known: Sequence[Dataset]
) -> pd.DataFrame:
    events = table["event"].dropna().astype(str).unique() if "event" in table else []
    stations = {station for each in described for station in each.get("stations", ())}
    stations = stations or {each.rpartition("-")[0] for each in events if each[0].isdigit()}
    names: dict[str, tuple[Collection[str], ...]] = {
        "station": (stations, {station for each in known for station in each.summary.stations}),
        "variable": ({e["variable"] for e in described}, {each.variable for each in known}),
        "dataset": ({each["name"] for each in described}, stations, {each.name for each in known}),
    }
    if described and all("stations" in each for each in described):
        names["station"] = (stations,)
    return table.assign(
        **{name: with_own_names(table[name], *own) for name, own in names.items() if name in table}
    )


def _split(
    table: pd.DataFrame, described: Sequence[About], source: Source
) -> Iterator[tuple[str, pd.DataFrame, About | None]]:
    if "dataset" in table and not table["dataset"].hasnans:
        by_name = {each["name"]: each for each in described}
        for name, rows in table.groupby("dataset", sort=False, observed=True):
            yield str(name), rows, by_name.get(name)
        return
    left = np.ones(len(table), dtype=bool)
    for about in described:
        own = left & (table["variable"] == about["variable"]).to_numpy()
        if "stations" in about:
            own &= table["station"].isin(about["stations"]).to_numpy()
        if own.any():
            yield about["name"], table[own], about
        left &= ~own
    for _, rows in table[left].groupby("variable", sort=False, observed=True):
        stations = rows["station"].unique()
        yield str(stations[0]) if len(stations) == 1 else Path(source.path).stem, rows, None


def _part(table: pd.DataFrame, name: str, about: About | None, source: Source) -> Part:
    description = (
        {k: about[k] for k in DESCRIPTION if k in about} if about else _describe(table, name)
    )
    if description["quantity"] not in (None, *QUANTITIES):
        raise InputError(f"This seavet knows no quantity '{description['quantity']}': upgrade it.")
    columns = {key: table[key] for key in ("time", *NUMBER_COLUMNS) if key in table}
    if "row" in table and not table["row"].hasnans:
        columns["row"] = table["row"]
    elif "time" not in table or table["time"].hasnans:
        raise InputError("Some rows have lost both their time and their row number.")
    columns["station"] = table["station"].array
    notes = (Note("read", f"Read {len(table):,} rows from the export {Path(source.path).name}."),)
    # The table goes along as extras, so that it is sorted with the observations.
    observations = Observations.build(columns, table, **description, sources=(source,), notes=notes)
    table = observations.extras
    observations = replace(
        observations, extras=table.filter(["source_qc"]).dropna(axis=1, how="all")
    )
    repeated = (np.diff(observations.instants) == 0) & (np.diff(observations.station_codes) == 0)
    undated = observations.table["time"].isna().to_numpy() & observations.has_time
    for rows, what in ((repeated, "comes twice"), (undated, "has no time that can be read")):
        if rows.any():
            row = observations.table["row"].iloc[int(np.argmax(rows))]
            raise InputError(f"In {name}, the line whose `row` is {row} {what}. Mend or delete it.")
    if about is None:
        return Part(observations, table, _recipe_from(table, observations), None)
    stated = {key: each for key, each in about["recipe"]["input"].items() if key == "quantity"}
    recipe = Recipe.from_dict(about["recipe"] | {"input": stated})
    observations, exported, changes = _as_exported(observations, about)
    if not exported.all():
        observations, table = observations.take(exported), table[exported].reset_index(drop=True)
    return Part(observations, table, recipe, about, changes)


def _as_exported(observations: Observations, about: About) -> tuple[Observations, Mask, list[Note]]:
    """The values as exported, and which rows were. An export carries verdicts, and no new data."""
    values, notes, lacking = observations.values.copy(), [], 0
    foreign = np.full(len(observations), "values" in about)
    for written in written_values(about):
        rows = rows_of(written, observations)
        kept, rows = rows >= 0, rows[rows >= 0]
        lacking += int((~kept & np.isfinite(written.values)).sum())
        shown = Marks(written.station, written.variable, written.instants[kept], values[rows])
        changed = differing(shown.values, written.values[kept])
        if changed.any():
            cases = examples(shown, written.values[kept], changed, observations.has_time)
            notes.append(
                warning(
                    "values_edited",
                    f"{counted(int(changed.sum()), 'value was', 'values were')} changed in "
                    f"{written.variable} of {written.station}: {cases}. The exported values are "
                    "kept. To correct data, deliver a corrected file.",
                )
            )
        values[rows], foreign[rows] = written.values[kept], False
    if lacking:
        said = f"{counted(lacking, 'exported row is', 'exported rows are')} no longer in the file."
        notes.append(Note("rows_deleted", said).about(about["name"]))
    if foreign.all():
        raise InputError(
            f"No row of {about['name']} has the time that it was exported with. If the times are "
            "right, import the table without its provenance."
        )
    if added := int((foreign & np.isfinite(values)).sum()):
        first = observations.table["row"].iloc[int(np.argmax(foreign & np.isfinite(values)))]
        said = (
            f"Left out, as the export had no such time: {counted(added, 'row')} (first: {first})."
        )
        notes.append(warning("rows_added", said).about(about["name"]))
    return observations.with_columns(value=values), ~foreign, notes


def _recipe_from(table: pd.DataFrame, observations: Observations) -> Recipe:
    raised = table["flagged_by"].dropna().astype(str).unique() if "flagged_by" in table else []
    used = {method for text in raised for method in text.split("+")}
    scored = [each for each in method_names() if f"{each}_score" in table]
    # The main detector is the one whose score has no column under its own name.
    main = [each for each in method_names() if each in used and each not in scored]
    if not main:
        return default_recipe(observations)
    return Recipe.of(*main, *(each for each in scored if table[f"{each}_score"].notna().any()))


def _describe(table: pd.DataFrame, name: str) -> dict[str, Any]:
    variable = str(table["variable"].iloc[0])
    units = table["unit"].dropna() if "unit" in table else []
    unit = next(map(str, units), None)
    paired = "reference" in table and table["reference"].notna().any()
    return {
        "name": name,
        "variable": variable,
        "quantity": meaning(variable, unit or "").quantity,
        "unit": unit,
        "reference_name": "reference" if paired else None,
        "simulated": "simulated" in table and bool((table["simulated"] == 1).any()),
    }
