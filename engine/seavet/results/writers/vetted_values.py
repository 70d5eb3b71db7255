"""An export read as observations that carry their vetting, with no detector run."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from seavet.core.errors import InputError, SeavetError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.readers import read
from seavet.readers.columns.names import meaning
from seavet.readers.columns.sensors import leading
from seavet.results.writers.loading import load_export
from seavet.workspace.choosing import matching, variable_taken

_VETTING = ["use_for_extremes", "use_for_calibration", "qartod", "storm", "cause"]


def read_vetted(
    path: Path,
    dataset: str | None = None,
    with_reference: bool = False,
    variable: str | None = None,
) -> Observations:
    """One dataset of an export. Its `extras` hold the outcome, the storm and the cause."""
    try:
        loaded = load_export(path)
        table, described = loaded.table, (loaded.provenance or {}).get("datasets", [])
        names = [each["name"] for each in described] or [path.stem]
        if "dataset" not in table and table["variable"].nunique() > 1:  # it was written wide
            named = {each["variable"]: each["name"] for each in described}
            table = table.assign(dataset=table["variable"].map(lambda e: named.get(e, e)))
        if "dataset" in table:
            names = table["dataset"].unique().tolist()
        notes: list[Note] = []
        if dataset is None and (len(names) > 1 or variable):
            dataset = _only(
                path,
                table.assign(dataset=table.get("dataset", names[0])),
                described,
                variable,
                notes,
            )
        name = dataset or names[0]
        if name not in names:
            raise InputError(f"{path} has no dataset '{name}'. {suggest(name, names)}")
        table = table[table["dataset"] == name] if "dataset" in table else table
        about: dict = next((each for each in described if each["name"] == name), {})
        table = table.reindex(columns=[*dict.fromkeys([*table, "unit", "reference", *_VETTING])])
        variable, units = str(table["variable"].iloc[0]), table["unit"].dropna()
        keys = ["station", "time"] if table["time"].notna().any() else ["station"]
        paired = with_reference and table["reference"].notna().any()
        keys += ["reference"] if paired else []
        values = table[[*keys, *_VETTING]].assign(**{variable: table["value"]})
        simulated = "simulated" in table and bool((table["simulated"] == 1).any())
    except SeavetError:
        raise
    except Exception as error:  # four formats' libraries, each with errors of its own
        raise InputError(
            f"Cannot read the export {path}: it is damaged, or was changed in another program "
            f"({type(error).__name__}: {str(error)[:200]}). Export it again."
        ) from error
    unit = str(units.iloc[0]) if len(units) else about.get("unit")
    observations = read(
        values,
        value=variable,
        reference="reference" if paired else None,
        unit=unit,
        quantity=about.get("quantity"),
        name=name,
    )
    note = Note(
        "read", f"Read {len(observations):,} rows of {variable} from the export {path.name}."
    )
    return replace(observations, simulated=simulated, notes=(*notes, note))


def _only(
    path: Path, table: pd.DataFrame, described: list[dict], wanted: str | None, notes: list[Note]
) -> str:
    """The only dataset of that variable; of one station's, its leading variable."""
    if wanted:
        table = table[table["variable"].isin(matching(wanted, table["variable"].unique().tolist()))]
    variables = table.groupby("dataset", sort=False, observed=True)["variable"].first()
    if len(variables) == 1:
        return str(variables.index[0])
    if table["station"].nunique() > 1 or variables.duplicated().any():
        names = suggest("", variables.index.tolist())
        raise InputError(f"{path} holds several datasets: give `dataset=`. {names}")
    stated = {each["name"]: each.get("quantity") for each in described}
    name = leading({str(n): stated.get(n) or meaning(v).quantity for n, v in variables.items()})
    notes.append(variable_taken(variables[name]))
    return name
