"""What the CF conventions have a NetCDF file say about itself and its variables."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from seavet import __version__
from seavet.core.quantities import traits
from seavet.detectors import method_names
from seavet.detectors.series.qartod_parameters import CHECKS, flag_column
from seavet.results.writers.provenance import Provenance, summary_lines
from seavet.results.writers.scales import SCALES
from seavet.results.writers.wide import column_of
from seavet.workspace.database import now

Attributes = dict[str, Any]
COORDINATES = ("time", "latitude", "longitude", "station")
# Columns that often hold one value throughout, and are then written once.
WORDS = ("station", "latitude", "longitude", "variable", "unit")

_UDUNITS = {
    "m/s": "m s-1",
    "cm/s": "cm s-1",
    "kn": "knot",
    "mph": "mile hour-1",
    "km/h": "km hour-1",
    "°C": "degree_Celsius",
    "°F": "degree_Fahrenheit",
    "°": "degree",
    "in": "inch",
    "%": "percent",
    "µS/cm": "uS cm-1",
    "mS/cm": "mS cm-1",
    "S/m": "S m-1",
    "mg/L": "mg L-1",
    **dict.fromkeys(("psu", "NTU", "FNU", "pH"), "1"),
    **{unit: unit for unit in ("m", "cm", "mm", "ft", "s", "rad", "K", "Pa", "hPa", "kPa", "inHg")},
}
_LONG_NAMES = {
    "row": "data row of the source file, from 1",
    "variable": "name of the vetted column in the source file",
    "value": "observed value",
    "reference": "value that the observation was compared with",
    "score": "score of the main detector; further from zero is more suspect",
    "event": "event that the flag belongs to",
    "storm": "storm that passed during the event",
    "verdict": "the reviewer's verdict",
    "cause": "cause that the reviewer gave",
    "reason": "the reviewer's own word for the cause",
    "decided_at": "time of the decision, in UTC",
    "flagged_by": "what raised the flag",
    "signed_off_by": "reviewer who signed the value off",
    "source_qc": "quality flag of the source file, on its own scale",
}
_YES_OR_NO = ("flagged", "use_for_calibration", "use_for_extremes", "stale")
_PLACES: dict[str, Attributes] = {
    "time": {"standard_name": "time"},
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
    "elevation": {"units": "m"},
}


def global_attributes(provenance: Provenance | None) -> Attributes:
    made = {
        "Conventions": "CF-1.8",
        "title": "A table written by seavet",
        "history": f"{now()} written by seavet {__version__}",
    }
    if provenance is None:
        return made
    datasets = provenance["datasets"]
    stations = {station for each in datasets for station in each["stations"]}
    names = stations.pop() if len(stations) == 1 else f"{len(datasets)} datasets"
    simulated = any(each["simulated"] for each in datasets)
    return made | {
        "title": f"Vetted flags of {datasets[0]['name'] if len(datasets) == 1 else names}",
        "source": "simulated data" if simulated else "observations",
        "comment": "\n".join(f"{item}: {value}" for item, value in summary_lines(provenance)),
    }


def attributes(names: Sequence[str], provenance: Provenance | None) -> dict[str, Attributes]:
    """For each variable of the file."""
    described: dict[str, Attributes] = {
        name: {"long_name": _LONG_NAMES.get(name, name.replace("_", " ")), **_PLACES.get(name, {})}
        for name in names
    }
    if provenance is not None:
        for stem, datasets in measured(provenance):
            described |= _of_variable(stem, datasets, provenance["scale"], described)
    return described


def measured(provenance: Provenance) -> Iterator[tuple[str | None, list[Attributes]]]:
    """The stem of each measured variable of the file, with the datasets that it holds."""
    datasets = provenance["datasets"]
    if "columns" not in provenance:
        yield None, datasets
    for variable, stem in provenance.get("columns", {}).items():
        yield stem, [each for each in datasets if each["variable"] == variable]


def variable_name(column: object) -> str:
    """CF allows letters, digits and underscores, and a letter first.

    >>> variable_name("Hs (m)"), variable_name("10 m wind")
    ('Hs_m', 'column_10_m_wind')
    """
    name = re.sub(r"\W+", "_", str(column), flags=re.ASCII).strip("_")
    return name if name[:1].isalpha() and name != "obs" else f"column_{name}"


def detector_flag(method: str) -> str:
    return f"{method}_detector_flag"


def _of_variable(
    stem: str | None, datasets: Sequence[Attributes], scale: str, present: Collection[str]
) -> dict[str, Attributes]:
    flags = {
        name: _flags(each.meanings)
        | {
            "long_name": f"vetted flag, {each.title}",
            "standard_name": "aggregate_quality_flag" if name == scale else "quality_flag",
        }
        for name, each in SCALES.items()
    }
    for method in method_names():
        flags[detector_flag(method)] = _flags(SCALES[scale].meanings) | {
            "long_name": f"flag of the {method} detector, before review",
            "standard_name": "neighbor_test_quality_flag" if method == "sct" else "quality_flag",
        }
    for check in CHECKS:
        for name in (flag_column(check), f"qartod_{flag_column(check)}"):  # as a second detector
            flags[name] = _flags(SCALES["qartod"].meanings) | {
                "long_name": f"flag of the {check.replace('_', ' ')} test, before review",
                "standard_name": f"{check}_test_quality_flag",
            }
    described = {name: {"long_name": text} for name, text in _LONG_NAMES.items()} | flags
    for name in _YES_OR_NO:
        described[name] = {"long_name": name.replace("_", " "), **_flags({0: "no", 1: "yes"})}
    measure = _measure(datasets)
    ancillary = (column for name in flags if (column := column_of(stem, name)) in present)
    described["value"] |= measure | {"ancillary_variables": " ".join(ancillary)}
    described["reference"] |= {name: measure[name] for name in measure if name == "units"}
    named = {column_of(stem, name): each for name, each in described.items()}
    return {column: each for column, each in named.items() if column in present}


def _flags(meanings: dict[int, str]) -> Attributes:
    values = np.array(list(meanings), dtype=np.int8)
    return {"flag_values": values, "flag_meanings": " ".join(meanings.values())}


def _measure(datasets: Sequence[Attributes]) -> Attributes:
    """What is known of the values, and true of every dataset."""

    def shared(key: str) -> Any:
        first, *others = {each[key] for each in datasets}
        return None if others else first

    units = _UDUNITS.get(shared("unit"))
    standard_name = units and shared("standard_name")
    label = traits(shared("quantity")).label if standard_name else shared("variable")
    known = {"long_name": label, "units": units, "standard_name": standard_name}
    return {name: value for name, value in known.items() if value}
