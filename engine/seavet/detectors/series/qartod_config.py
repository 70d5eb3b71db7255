"""An ioos_qc configuration read as the parameters of the standard checks, and written from them."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from seavet.core.errors import InputError, ParameterError, SeavetError
from seavet.core.notes import Note, warning
from seavet.detectors.series.qartod_checks import StationLimits, ends, widened
from seavet.detectors.series.qartod_parameters import IOOS_RULES, QartodParameters
from seavet.methods.checks.rowwise import HOUR_SECONDS, per_hour, per_second, whole_seconds
from seavet.methods.checks.seasons import DATES, Season

Tests = dict[str, Any]  # by name, each with its arguments
ANY_STREAM = "_stream"  # ioos_qc's name for the variable of a configuration that names none
CONFIG_SUFFIXES = (".yaml", ".yml", ".json")
_PACKAGES = {"qartod", "argo", "axds"}
_PERIOD_NAMES = {"weekofyear": "week", "day_of_year": "dayofyear", "day_of_week": "dayofweek"}
_NO_END = 1e30  # ioos_qc wants both ends of a range


def read_config(
    text: str, path: Path
) -> dict[str, tuple[QartodParameters, tuple[Note, ...]]] | None:
    """Each variable's parameters and warnings; None if the text is no such configuration."""
    config = _parsed(text.removeprefix("\ufeff"), path)
    if config is None:
        return None
    found = {}
    try:
        for name, (tests, notes) in _streams(config).items():
            if tests:
                found[name] = parameters_from(tests, notes), tuple(dict.fromkeys(notes))
        if not found:
            raise ParameterError(_NO_TEST)
    except SeavetError as error:
        raise ParameterError(f"{path}: {error}") from None
    return found


def _parsed(text: str, path: Path) -> Mapping[str, Any] | None:
    try:
        try:
            content = json.loads(text)
        except ValueError:
            content = yaml.safe_load(text)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        if path.suffix.lower() not in CONFIG_SUFFIXES:
            return None
        problem = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
        raise InputError(f"{path} is not valid YAML or JSON: {problem}. Mend that line.") from None
    if not isinstance(content, dict):
        return None
    inner = (name for each in content.values() if isinstance(each, dict) for name in each)
    return (
        content if {"contexts", "streams"} & {*content} or _PACKAGES & {*content, *inner} else None
    )


def _streams(config: Mapping[str, Any]) -> dict[str, tuple[Tests, list[Note]]]:
    """Each variable's QARTOD tests, with warnings of what seavet cannot follow."""
    streams: dict[str, tuple[Tests, list[Note]]] = {}
    try:
        for context in config.get("contexts", [config]):
            bare = {ANY_STREAM: context} if _PACKAGES & {*context} else context
            limited = [
                each for each in ("window", "region") if context.get(each) not in (None, "None")
            ]
            for stream, packages in context.get("streams", bare).items():
                tests, notes = streams.setdefault(str(stream), ({}, []))
                notes += [
                    warning(
                        "context_ignored",
                        f"The configuration's {each} is not followed: its tests run on the whole "
                        "record.",
                    )
                    for each in limited
                ]
                _gather(str(stream), packages, tests, notes)
    except (AttributeError, TypeError):
        raise InputError(
            "It is not laid out as an ioos_qc configuration: streams, then a variable, then "
            "qartod, then each test with its arguments."
        ) from None
    return streams


def parameters_from(tests: Tests, notes: list[Note]) -> QartodParameters:
    """Under ioos_qc's rules. What is left out is added to `notes`."""
    values: dict[str, Any] = {"rules": IOOS_RULES, "checks": []}
    for name, arguments in tests.items():
        check, read = _READERS[name]
        unread = dict(arguments)
        try:
            limits = read(unread, notes)
        except SeavetError as error:
            raise ParameterError(f"{name}: {error}") from None
        except KeyError as error:
            raise ParameterError(f"{name} lacks {error}. Add it.") from None
        except (TypeError, ValueError, AttributeError):
            raise ParameterError(
                f"{name} has an argument that cannot be used. A threshold is a number, and a span "
                "is a list of two."
            ) from None
        if unread:
            raise ParameterError(f"{name} takes no '{next(iter(unread))}'. Mend or remove it.")
        if limits is not None:
            values |= limits | {"checks": [*values["checks"], check]}
    if not values["checks"]:
        raise ParameterError(_NO_TEST)
    return QartodParameters().changed(values | {"checks": list(dict.fromkeys(values["checks"]))})


def tests_for(limits: StationLimits, threshold: float) -> Tests:
    """The limits in force, scaled by the threshold, as ioos_qc 3 takes them."""
    given, tests = limits.parameters, {}
    running = given.running
    if "gross_range" in running and (given.range_min, given.range_max) != (None, None):
        fail = np.clip(ends(given.fail_min, given.fail_max), -_NO_END, _NO_END)
        suspect = np.clip(_widened(ends(given.range_min, given.range_max), threshold), *fail)
        tests["gross_range_test"] = {"suspect_span": suspect.tolist(), "fail_span": fail.tolist()}
    if "spike" in running and given.spike:
        tests["spike_test"] = {
            "suspect_threshold": _scaled(given.spike, threshold),
            "fail_threshold": given.fail_spike,
            "method": given.spike_method,
        }
    if "rate_of_change" in running and given.rate:
        tests["rate_of_change_test"] = {
            "threshold": per_second(_scaled(given.rate, threshold)),
            "fail_threshold": given.fail_rate and per_second(given.fail_rate),
        }
    if "flat_line" in running and given.flat_hours:
        tests["flat_line_test"] = _flat_line_test(limits, given.flat_hours * threshold)
    if "gap" in running:
        tests["time_gap_test"] = {"fail_span": given.longest_gap}
    if "location" in running:
        move = given.longest_move
        tests["location_test"] = {"range_max": move and _scaled(move, threshold)}
        if given.bounds:
            tests["location_bounds_test"] = {"shape": list(given.bounds)}
    if given.seasons:
        tests["climatology_test"] = {"config": [_member(each, threshold) for each in given.seasons]}
    return {
        name: {key: value for key, value in arguments.items() if value is not None}
        for name, arguments in tests.items()
    }


def _gather(stream: str, packages: Mapping[str, Any], tests: Tests, notes: list[Note]) -> None:
    for package, listed in packages.items():
        for name, arguments in (listed or {}).items():
            if name == "aggregate":
                continue
            if package != "qartod" or name not in _READERS:
                notes.append(
                    warning("test_not_run", f"seavet has no {package}.{name}, so it is not run.")
                )
            elif tests.setdefault(name, {**(arguments or {})}) != (arguments or {}):
                raise InputError(
                    f"It gives {name} of {stream} other limits in each of several contexts, and a "
                    "recipe has one set. Keep one context."
                )


def _span(ends: Any) -> list[float]:
    low, high = sorted(map(float, ends))
    return [low, high]


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def _gross_range(arguments: Tests, _: list[Note]) -> dict[str, Any]:
    fail = _span(arguments.pop("fail_span"))
    suspect = _span(arguments.pop("suspect_span", None) or fail)
    return dict(
        zip(("fail_min", "fail_max", "range_min", "range_max"), fail + suspect, strict=True)
    )


def _spike(arguments: Tests, _: list[Note]) -> dict[str, Any]:
    fail = _number(arguments.pop("fail_threshold", None)) or None
    suspect = _number(arguments.pop("suspect_threshold", None)) or fail
    if suspect is None:
        raise KeyError("suspect_threshold")
    return {
        "spike": suspect,
        "fail_spike": fail,
        "spike_method": arguments.pop("method", "average"),
    }


def _rate(arguments: Tests, _: list[Note]) -> dict[str, Any]:
    fail = _number(arguments.pop("fail_threshold", None))
    return {
        "rate": per_hour(float(arguments.pop("threshold"))),
        "fail_rate": fail and per_hour(fail),
    }


def _flat_line(arguments: Tests, notes: list[Note]) -> dict[str, Any]:
    tolerance = float(arguments.pop("tolerance", 0))
    if not tolerance:
        notes.append(
            warning(
                "no_tolerance", "With a tolerance of 0, ioos_qc's flat line test flags nothing."
            )
        )
    return {
        "flat_hours": float(arguments.pop("suspect_threshold")) / HOUR_SECONDS,
        "fail_flat_hours": float(arguments.pop("fail_threshold")) / HOUR_SECONDS,
        "flat_tolerance": tolerance,
    }


def _gap(arguments: Tests, _: list[Note]) -> dict[str, Any]:
    return {"longest_gap": arguments.pop("fail_span", 2)}


def _location(arguments: Tests, notes: list[Note]) -> dict[str, Any]:
    if str(arguments.pop("range_method", "")).lower() == "wgs84":
        notes.append(Note("on_a_sphere", "Moves are measured on a sphere, within 0.6% of WGS 84."))
    bounds = {"bounds": arguments.pop("bbox")} if "bbox" in arguments else {}  # before ioos_qc 3
    return {"longest_move": arguments.pop("range_max", None), **bounds}


def _bounds(arguments: Tests, _: list[Note]) -> dict[str, Any]:
    if arguments.pop("flag_area", "outside") != "outside":
        raise ParameterError("seavet flags only what lies outside the shape.")
    return {"bounds": arguments.pop("shape")}


def _climatology(arguments: Tests, notes: list[Note]) -> dict[str, Any] | None:
    members, seasons = arguments.pop("config"), []
    for member in members:
        if member.get("zspan") is None:
            period = _PERIOD_NAMES.get(member.get("period"), member.get("period")) or DATES
            times = sorted(str(each).replace(" ", "T") for each in member["tspan"])
            spans = {
                period: times if period == DATES else _span(times),
                "suspect": _span(member["vspan"]),
                **({"fail": _span(member["fspan"])} if member.get("fspan") else {}),
            }
            seasons.append(" ".join(f"{word} {low}..{high}" for word, (low, high) in spans.items()))
    if left_out := len(members) - len(seasons):
        notes.append(
            warning(
                "test_not_run",
                f"Seasons of the climatology test that have a zspan: {left_out}. They are not "
                "run, as seavet knows no depths. Remove the zspan from those of this sensor.",
            )
        )
    return {"climatology": [str(Season.parse(each)) for each in seasons]} if seasons else None


_READERS: dict[str, tuple[str, Callable[[Tests, list[Note]], dict[str, Any] | None]]] = {
    "gross_range_test": ("gross_range", _gross_range),
    "spike_test": ("spike", _spike),
    "rate_of_change_test": ("rate_of_change", _rate),
    "flat_line_test": ("flat_line", _flat_line),
    "time_gap_test": ("gap", _gap),
    "location_test": ("location", _location),
    "location_bounds_test": ("location", _bounds),
    "climatology_test": ("climatology", _climatology),
}
_NO_TEST = f"It has no test that seavet can run. These are: {', '.join(_READERS)}."


def _scaled(limit: float, threshold: float) -> float:
    return limit if threshold == 1 else float(f"{limit * threshold:.10g}")


def _widened(span: tuple[float, float], threshold: float) -> list[float]:
    return [float(f"{end:.10g}") for end in widened(*span, threshold)] if threshold > 1 else [*span]


def _flat_line_test(limits: StationLimits, hours: float) -> Tests:
    given = limits.parameters
    # ioos_qc flags a line that has reached its limit and spans less than the tolerance. seavet's
    # own rules flag one that has passed its limit and spans no more.
    step, slack = (0.0, 0.0) if given.rules == IOOS_RULES else (limits.step, 1e-9)
    never = 100 * 365 * 24
    return {
        "suspect_threshold": whole_seconds(hours + step),
        "fail_threshold": whole_seconds((given.fail_flat_hours or never) + step),
        "tolerance": given.flat_tolerance + slack,
    }


def _member(season: Season, threshold: float) -> Tests:
    bounds = (season.first, season.last)
    return {
        **(
            {"tspan": [each.isoformat() for each in bounds]}
            if season.period == DATES
            else {"period": season.period, "tspan": list(bounds)}
        ),
        "vspan": _widened(season.suspect, threshold),
        **({"fspan": list(season.fail)} if season.fail else {}),
    }
