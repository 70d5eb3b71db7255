"""What the CF conventions have a NetCDF file say about itself and its variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seavet import __version__
from seavet.core.quantities import QUANTITIES
from seavet.detectors import method_names
from seavet.results.writers.provenance import Provenance, summary_lines
from seavet.results.writers.scales import SCALES
from seavet.workspace.database import now

Attributes = dict[str, Any]
COORDINATES = ("time", "latitude", "longitude", "station")
# Columns that often hold one value throughout, and are then written once.
WORDS = ("station", "latitude", "longitude", "variable", "unit")

_UDUNITS = {
    "m/s": "m s-1",
    "kn": "knot",
    "mph": "mile hour-1",
    "km/h": "km hour-1",
    "°C": "degree_Celsius",
    "°F": "degree_Fahrenheit",
    "°": "degree",
    "in": "inch",
    "%": "percent",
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
    "decided_at": "time of the decision, in UTC",
    "flagged_by": "what raised the flag",
    "source_qc": "quality flag of the source file, on its own scale",
}
_YES_OR_NO = ("flagged", "use_for_calibration", "use_for_extremes", "stale", "filled")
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
    names = datasets[0]["name"] if len(datasets) == 1 else f"{len(datasets)} datasets"
    simulated = any(each["simulated"] for each in datasets)
    return made | {
        "title": f"Vetted flags of {names}",
        "source": "simulated data" if simulated else "observations",
        "comment": "\n".join(f"{item}: {value}" for item, value in summary_lines(provenance)),
    }


def attributes(names: Sequence[str], provenance: Provenance | None) -> dict[str, Attributes]:
    """For each variable of the file."""
    described: dict[str, Attributes] = {
        name: {"long_name": _LONG_NAMES.get(name, name.replace("_", " ")), **_PLACES.get(name, {})}
        for name in names
    }
    if provenance is None:
        return described
    for name in set(_YES_OR_NO) & set(names):
        described[name] |= _flags({0: "no", 1: "yes"})
    flags = [name for name in SCALES if name in described]
    for name in flags:
        described[name] = _flags(SCALES[name].meanings) | {
            "long_name": f"vetted flag, {SCALES[name].title}",
            "standard_name": "aggregate_quality_flag"
            if name == provenance["scale"]
            else "quality_flag",
        }
    for method in method_names():
        if (name := detector_flag(method)) in described:
            flags.append(name)
            described[name] = _flags(SCALES[provenance["scale"]].meanings) | {
                "long_name": f"flag of the {method} detector, before review",
                "standard_name": "neighbor_test_quality_flag"
                if method == "sct"
                else "quality_flag",
            }
    measure = _measure(provenance["datasets"])
    described["value"] |= measure | {"ancillary_variables": " ".join(flags)}
    described["reference"] |= {name: measure[name] for name in measure if name == "units"}
    return described


def detector_flag(method: str) -> str:
    return f"{method}_detector_flag"


def _flags(meanings: dict[int, str]) -> Attributes:
    values = np.array(list(meanings), dtype=np.int8)
    return {"flag_values": values, "flag_meanings": " ".join(meanings.values())}


def _measure(datasets: Sequence[dict[str, Any]]) -> Attributes:
    """The unit and standard name, where they are known and all datasets share them."""
    (quantity, unit), *others = {(each["quantity"], each["unit"]) for each in datasets}
    if others or quantity is None or unit not in QUANTITIES[quantity].units:
        return {}
    standard_name = QUANTITIES[quantity].standard_name
    named = {"standard_name": standard_name} if standard_name else {}
    return {"long_name": QUANTITIES[quantity].label, "units": _UDUNITS.get(unit, unit), **named}
