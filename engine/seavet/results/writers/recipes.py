"""Saving a run's settings: as a recipe, or as a configuration for ioos_qc."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.wording import listed
from seavet.detectors.detection import Detection
from seavet.detectors.series.qartod_checks import StationLimits
from seavet.detectors.series.qartod_config import CONFIG_SUFFIXES, Tests, parameters_from, tests_for
from seavet.results.writers.targets import Protected, write_text
from seavet.review.findings import Findings


def write_recipe(findings: Sequence[Findings], path: Path, protected: Protected = ()) -> list[Note]:
    """The file's name chooses: .yaml, .yml and .json are for ioos_qc, and any other is TOML.

    A configuration has a stream for each variable. A recipe holds the first one's settings.
    """
    if path.suffix.lower() not in CONFIG_SUFFIXES:
        write_text(findings[0].recipe.to_toml(), path, protected)
        return []
    notes: list[Note] = []
    streams = {
        each.observations.variable: {"qartod": _tests(checks, notes)}
        for each in findings
        if (checks := standard_checks(each))
    }
    if not streams:
        raise InputError(
            f"{path} would be a configuration for ioos_qc, which runs only the standard checks. "
            "Add `method=qartod`, or end the name in .toml for a recipe."
        )
    methods = {name for each in findings for name in each.recipe.detectors} - {"qartod"}
    if methods:
        said = f"Left out, as ioos_qc has only the standard checks: {listed(sorted(methods))}."
        notes.append(warning("not_in_ioos_qc", said))
    config = {"streams": streams}
    if path.suffix.lower() == ".json":
        text = json.dumps(config, indent=2, ensure_ascii=False) + "\n"
    else:
        text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_text(text, path, protected)
    return notes


def standard_checks(findings: Findings) -> Detection | None:
    having = (each for each in findings.detections if each.result.offers_by_station(StationLimits))
    return next(having, None)


def _tests(checks: Detection, notes: list[Note]) -> Tests:
    variable, threshold = checks.observations.variable, checks.result.cutoff
    by_station = checks.result.offers_by_station(StationLimits)
    tests, *others = (tests_for(limits, threshold) for limits in by_station.values())
    if any(each != tests for each in others):
        notes.append(
            warning(
                "limits_differ",
                f"The limits for {variable} differ between stations. Those of "
                f"{next(iter(by_station))} are written.",
            )
        )
    theirs = checks.with_parameters(parameters_from(tests, [])).result.flagged
    if differing := int(np.sum(theirs != checks.result.flagged)):
        notes.append(
            warning(
                "rules_differ",
                f"With these limits ioos_qc flags {theirs.sum():,} values of {variable} where "
                f"seavet flags {checks.result.flagged.sum():,}, and they differ on {differing:,}: "
                "it goes row by row, and flags a flat line only once it is too long. To tune "
                "under its rules, set the parameter rules to ioos_qc.",
            )
        )
    return tests
