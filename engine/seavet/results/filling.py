"""Fill the gaps in stations' records, and test the methods on the user's own data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError, ParameterError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.detectors.series.arima import refuse_directions, starting_fit, takes_logarithm
from seavet.detectors.series.arima_parameters import ArimaParameters
from seavet.detectors.series.arima_stations import (
    StationSeries,
    by_station,
    grid_for,
    grid_notes,
    lowest_value,
    too_sparse,
    unfit,
    usable_rows,
)
from seavet.methods.series.experiment import GapExperiment, run_experiment
from seavet.methods.series.gaps import METHODS, Filler
from seavet.methods.series.kalman import TYPES
from seavet.methods.series.network import Network, fill_and_detect
from seavet.methods.series.outliers import default_critical
from seavet.methods.series.stretches import Stretches, logarithms
from seavet.review.findings import Findings

GAP_LENGTHS = (2, 5, 14, 72)
_MOST_LENGTHS = 12


@dataclass(frozen=True, eq=False)
class Filling:
    """`table` has a row for every step from each station's first row to its last.

    Its columns are `station`, `time`, `value`, `filled`, `uncertainty` (the standard deviation of
    a filled value, else NaN), `rejected` (the unusable value that a filled one replaces, else NaN),
    `outlier_type` and `may_hide_peak`. Where there are no times, `row` joins them; `quantity` and
    `unit`, where known; `simulated`, where the data is.
    """

    table: pd.DataFrame
    method: str
    rounds: int  # of filling and detecting
    stations: dict[str, Stretches]  # the same numbers, for each station that has any
    step: str
    notes: tuple[Note, ...] = ()

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """Longest first: the `station`, and the columns of `Stretches.gaps`."""
        parts = [each.gaps().assign(station=name) for name, each in self.stations.items()]
        return pd.concat(parts).sort_values(
            "steps", ascending=False, kind="stable", ignore_index=True
        )


def check_method(method: str) -> None:
    if method not in METHODS:
        raise ParameterError(f"There is no filling method '{method}'. {suggest(method, METHODS)}")


def parse_lengths(text: str) -> list[int]:
    words = text.replace(",", " ").split()
    if not (0 < len(words) <= _MOST_LENGTHS and all(word.isdecimal() for word in words)):
        raise ParameterError(
            f"The gap lengths are '{text}', but must be 1 to {_MOST_LENGTHS} whole numbers, "
            "such as 2, 5, 14."
        )
    return [int(word) for word in words]


def series_parameters(findings: Findings) -> ArimaParameters:
    """The dataset's own settings of `arima`, or else the defaults with its physical range."""
    own, main = findings.recipe.detectors.get("arima"), findings.main.parameters
    if isinstance(own, ArimaParameters):
        return own
    return ArimaParameters(screen_min=main.screen_min, screen_max=main.screen_max)


def fill(
    observations: Observations,
    usable: Mask | None = None,
    method: str = "combined",
    parameters: ArimaParameters | None = None,
    progress: Progress = silent,
) -> Filling:
    """Estimate what is absent, missing or not `usable` (by default, physically impossible).

    Usable values stand as they are, outliers included. `method` is one of METHODS, and
    `parameters` describe each station's model and the search for outliers.
    """
    check_method(method)
    parameters = parameters or ArimaParameters()
    usable = usable_rows(observations, usable, parameters)
    network, names, remarks = _network(observations, usable, parameters, progress)
    pairing = Filler(network.panel, [fit.model if fit else None for fit in network.fits])
    alone = [name for index, name in enumerate(names) if not len(pairing.predictors(index))]
    if method == "em" and len(alone) == len(names):
        raise InputError(
            "The method em fills a station from others that report at the same times, and there "
            "are none. Add their files, or use kalman or combined."
        )
    for name in alone if method in ("em", "combined") else ():
        source = "its mean" if method == "em" else "its own record"
        remarks[name].append(f"no other station can help, so {source} alone fills its gaps")
    done = fill_and_detect(network, method, lambda share, text: progress(0.2 + 0.8 * share, text))

    estimates, spreads = network.restored(method, done.values, done.deviation)
    grid, floor = network.grid, lowest_value(observations, usable)
    storm_sign = observations.traits.storm_sign if observations.quantity else 1
    tables, stretches = [], {}
    for name, rows in observations.station_slices.items():
        slots = grid.slots(observations.instants[rows])
        span = slice(slots[0], slots[-1] + 1)
        unusable = grid.average(slots, np.where(usable[rows], np.nan, observations.values[rows]))
        columns = {"value": np.nan, "filled": False, "uncertainty": np.nan}
        part = pd.DataFrame({"station": name, "time": grid.instants[span], **columns})
        part = part.assign(rejected=unusable[span], outlier_type="", may_hide_peak=False)
        if name in names:
            at = span, names.index(name)
            filled = np.isnan(network.panel[at])
            seen = grid.average(slots, np.where(usable[rows], observations.values[rows], np.nan))
            values = np.where(filled, estimates[at], seen[span])
            uncertainty = np.where(filled, spreads[at], np.nan)
            stretches[name] = Stretches(
                grid.instants[span], values, filled, uncertainty, floor, storm_sign
            )
            part = part.assign(
                value=values,
                filled=filled,
                uncertainty=uncertainty,
                rejected=np.where(filled, unusable[span], np.nan),
                outlier_type=np.array([*TYPES, ""])[done.kinds[at]],
                may_hide_peak=stretches[name].may_hide_peak,
            )
            remarks[name] += _fill_notes(part, int(done.spikes[at].sum()))
        tables.append(part)
    table = pd.concat(tables, ignore_index=True).astype({"station": "category"})
    if not grid.timed:
        table = table.assign(row=table["time"], time=np.nan)
    table["time"] = pd.to_datetime(table["time"], unit="ms", utc=True).dt.as_unit("ms")
    described = {"quantity": observations.quantity, "unit": observations.unit}
    table = table.assign(**{name: word for name, word in described.items() if word})
    if observations.simulated:
        table["simulated"] = True
    notes = by_station(remarks)
    if not done.settled:
        notes.append(
            Note(
                "not_converged",
                f"New spikes still turned up after {done.rounds} rounds of filling.",
            )
        )
    progress(1.0, "Done")
    return Filling(table, method, done.rounds, stretches, grid.step_text, tuple(notes))


def gap_experiment(
    observations: Observations,
    usable: Mask | None = None,
    station: str | None = None,
    lengths: Sequence[int] = GAP_LENGTHS,
    repeats: int = 2,
    seed: int = 0,
    parameters: ArimaParameters | None = None,
    progress: Progress = silent,
) -> GapExperiment:
    """Rank the four methods at `station` (by default, the first that has a model).

    For each gap length, in steps, a twentieth of the record is hidden, `repeats` times over.
    """
    if not len(lengths) or min(lengths) < 1 or repeats < 1:
        raise ParameterError("The gap lengths and the number of repeats must be at least 1.")
    if station is not None and station not in observations.station_slices:
        choices = suggest(station, observations.station_slices)
        raise InputError(f"There is no station '{station}'. {choices}")
    parameters = parameters or ArimaParameters()
    usable = usable_rows(observations, usable, parameters)
    network, names, remarks = _network(observations, usable, parameters, progress)
    modelled = [name for name, fit in zip(names, network.fits, strict=False) if fit]
    station = station or (modelled or names)[0]
    if station not in modelled:
        raise InputError(f"The experiment needs a model of {station}, but {remarks[station][-1]}.")
    result = run_experiment(
        network,
        names.index(station),
        sorted({int(length) for length in lengths}),
        repeats,
        seed,
        lambda share, text: progress(0.2 + 0.8 * share, text),
    )
    if sum(fit is not None for fit in network.fits) == 1:
        remarks[station].append("with no other station, em is the mean and combined is kalman")
    progress(1.0, "Done")
    return replace(result, station=station, notes=(*by_station(remarks), *result.notes))


def _network(
    observations: Observations, usable: Mask, parameters: ArimaParameters, progress: Progress
) -> tuple[Network, list[str], dict[str, list[str]]]:
    """The stations that have any usable value, on one grid; their names; remarks on all.

    After them in the panel come their references, which help as another station would.
    """
    refuse_directions(observations)
    if not usable.any():
        raise InputError(f"{observations.variable} has no usable value to fill gaps from.")
    stations = observations.station_slices
    grid = grid_for(observations, list(stations.values()), parameters.hourly)
    if reason := too_sparse(grid, observations.instants):
        raise InputError(f"{observations.name} cannot be filled, because {reason}.")
    logarithm = takes_logarithm(observations, usable, parameters)
    scaled = np.where(usable, observations.values, np.nan)
    references = _references(observations, parameters)
    if logarithm:
        scaled, references = logarithms(scaled, scaled), logarithms(references, references)
    names, columns, spans, fits = [], [], [], []
    helpers, helper_fits, remarks = [], [], {}
    for index, (name, rows) in enumerate(stations.items()):
        instants = observations.instants[rows]
        remarks[name] = grid_notes(grid, instants, usable[rows])
        if logarithm:
            remarks[name].append("logarithms are modelled, so the uncertainty grows with the value")
        if not usable[rows].any():
            remarks[name].append("it has no usable value, so it stays empty")
            continue
        slots = grid.slots(instants)
        values = grid.average(slots, scaled[rows])
        fit = None
        pulse = partial(progress, 0.2 * index / len(stations), f"Fitting a model to {name}")
        if reason := unfit(values, parameters.least_orders):
            remarks[name].append(f"{reason}; with no model, the window average stands in for one")
        else:
            fit = starting_fit(observations, name, StationSeries(grid, values), parameters, pulse)
        reference = StationSeries(grid, grid.average(slots, references[rows]))
        if not unfit(reference.values, parameters.least_orders):
            helpers.append(reference.values)
            key = f"reference of {name}"
            helper_fits.append(starting_fit(observations, key, reference, parameters, pulse))
            remarks[name].append(
                f"em and combined draw on {observations.reference_name or 'the reference'}, "
                "so their values cannot be used to validate it"
            )
        names.append(name)
        columns.append(values)
        fits.append(fit)
        spans.append((np.arange(grid.size) >= slots[0]) & (np.arange(grid.size) <= slots[-1]))
    panel = np.array(columns + helpers).T
    critical = parameters.critical or default_critical(int(np.isfinite(panel).sum(axis=0).max()))
    floor = -np.inf if logarithm else lowest_value(observations, usable)
    network = Network(
        grid,
        panel,
        np.array(spans + [np.zeros(grid.size, dtype=bool)] * len(helpers)).T,
        fits + helper_fits,
        critical,
        parameters.kinds_sought,
        floor,
        parameters.refits,
        logarithm,
        observations.traits.storm_sign or 1,
    )
    return network, names, remarks


def _references(observations: Observations, parameters: ArimaParameters) -> Floats:
    """A hindcast has fill values of its own."""
    possible = usable_rows(
        observations.with_columns(value=observations.references), None, parameters
    )
    return np.where(possible, observations.references, np.nan)


def _fill_notes(part: pd.DataFrame, spikes: int) -> list[str]:
    notes = [f"{part['filled'].sum():,} of {len(part):,} steps were filled"]
    if replaced := part["rejected"].count():
        notes.append(f"{replaced:,} impossible or rejected value(s) were replaced as gaps")
    if stormy := np.count_nonzero(np.diff(part["may_hide_peak"].astype(int), prepend=0) > 0):
        notes.append(
            f"{stormy:,} gap(s) may hide a storm peak, which a filled value would understate"
        )
    if spikes:
        notes.append(
            f"{spikes:,} spike(s) that no other station saw stand as observed, "
            "but were not used to fill any gap"
        )
    return notes
