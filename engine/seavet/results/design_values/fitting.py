"""From observations or a review to return values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.samples import sample_path
from seavet.methods.extremes.analysis import make_source
from seavet.methods.extremes.design import DesignSettings, Prior
from seavet.methods.extremes.hazard import Hazard, Stretch
from seavet.methods.extremes.record import assumed_precision
from seavet.methods.extremes.storm_types import Plan, thresholds_of
from seavet.readers import read
from seavet.results.companions import numeric_column
from seavet.results.design_values.fit import Fit
from seavet.results.design_values.hindcast import correct, whole_hindcast
from seavet.results.design_values.missed_storms import missed_storms
from seavet.results.design_values.station import Station, choose_station, described
from seavet.results.design_values.tropical import during, tropical_passes
from seavet.results.design_values.values import DesignValues
from seavet.review.vetting import Review
from seavet.storms.passes import find_passes
from seavet.storms.tracks import Tracks

GODA_SETTINGS = DesignSettings(threshold=4, years=10.74)
_WITH_THE_PAPERS = {"prior": "paper"} | dict.fromkeys(
    ("storm_types", "season_weights", "lower_bounds")
)


@dataclass(frozen=True)
class Uncertainty:
    """The columns that give each value its own δ or interval, and storms that have no value."""

    delta: str | None = None
    lower: str | None = None
    upper: str | None = None
    unseen: Sequence[tuple[float, float]] = ()


def design_values(
    source: Observations | Review,
    settings: DesignSettings | None = None,
    periods: Sequence[float] = (),
    uncertainty: Uncertainty | None = None,
    *,
    tracks: Tracks | None = None,
    hindcast: Observations | None = None,
    position: tuple[float, float] | None = None,
) -> DesignValues:
    """The return values for `periods`, or else for the settings' own. Raises `InputError`.

    A review, or an export's `use_for_extremes` column, says which values count. Anything else is
    screened for impossible values. `tracks`, the whole `hindcast` and the station's `position`
    take the place of the source's own.

    >>> round(design_values(goda_sample(), GODA_SETTINGS).return_values[0].predictive, 1)
    10.2
    """
    settings = settings or DesignSettings()
    review = source if isinstance(source, Review) else None
    observations = source.observations if isinstance(source, Review) else described(source)
    if observations.traits.circular:
        raise InputError(f"{observations.variable} is a direction, which has no extremes.")
    station = choose_station(source, observations, settings)
    notes: list[Note] = []
    if settings.source == "hindcast" and hindcast is None:
        options = review.findings.recipe.input if review else {}
        hindcast, remarks = whole_hindcast(observations, station.name, options)
        notes += remarks
    job = _Job(
        observations,
        tuple(periods or [settings.period]),
        uncertainty or Uncertainty(),
        tracks or (review.findings.tracks if review else None),
        position or observations.position(station.name),
        hindcast,
        review.findings.passes(station.name) if review and not tracks and not position else None,
    )
    vetted, every = job.fit(station, settings), None
    notes += vetted.notes
    if station.reviewed:
        text = "All data ignores the decisions, but leaves out physically impossible values."
        notes.append(Note("all_data", text))
        same = np.array_equal(station.usable, station.possible) and (
            settings.source == "buoy" or np.array_equal(station.paired, station.possible)
        )
        try:
            every = vetted if same else job.fit(station.unreviewed(), settings, vetted.hazard)
        except InputError as error:
            notes.append(Note("all_data_unfitted", f"All data cannot be fitted. {error}"))

    def with_the_papers_prior() -> Hazard:
        return job.fit(station, settings.changed(_WITH_THE_PAPERS)).hazard

    return DesignValues(observations, settings, vetted, every, tuple(notes), with_the_papers_prior)


@dataclass(frozen=True, eq=False)
class _Job:
    observations: Observations
    periods: tuple[float, ...]
    uncertainty: Uncertainty
    tracks: Tracks | None
    position: tuple[float, float] | None
    hindcast: Observations | None
    passes: pd.DataFrame | None  # those that the review ties its events to

    def fit(self, station: Station, settings: DesignSettings, like: Hazard | None = None) -> Fit:
        """With `like`, at the thresholds and the precision of that fit."""
        corrected, stretch = None, Stretch()
        if settings.source == "hindcast":
            corrected = correct(station, self.observations, self.hindcast, settings)
            measured, station = station.values[station.usable], corrected.station
            # Corrected values are not rounded, but are no more precise than what corrected them.
            precision = settings.precision or assumed_precision(measured)
            settings = replace(settings, precision=precision)
            stretch = Stretch(corrected.error, corrected.correction.origins[1])
        plan, prior, notes = self._plan(station, settings)
        plan, thresholds = replace(plan, stretch=stretch), thresholds_of(like) if like else None
        if like is not None:
            plan = replace(plan, settings=replace(plan.settings, precision=like.settings.precision))
        hazard, passes = plan.fit(thresholds), self.passes
        if passes is None and (where := self._where(station)):
            passes = find_passes(where[0], *where[1], where[2].start, where[2].stop)
        if settings.unseen_storms:
            source, note = missed_storms(passes, station, plan.source, hazard, settings)
            plan = replace(plan, source=source)
            refit = plan.fit(thresholds_of(hazard))
            hazard = replace(refit, remarks=(*hazard.remarks, note))
        if plan.tropical is not None and (where := self._where(station)):
            passes = tropical_passes(*where)
        notes = [*station.notes, *hazard.notes, *notes]
        return Fit(station, plan, hazard, prior, corrected, passes, tuple(notes))

    def _plan(self, station: Station, settings: DesignSettings) -> tuple[Plan, Prior, list[Note]]:
        sign, traits, given = settings.sign, self.observations.traits, self.uncertainty
        if sign < 0 and (given.unseen or settings.unseen_storms):
            raise InputError("Storms that were not measured can be counted for high extremes only.")
        source = make_source(
            sign * station.values,
            station.times,
            station.usable,
            settings.for_fit(Prior()),
            self._column(station, given.delta),
            sign
            * np.c_[self._column(station, given.lower), self._column(station, given.upper)][
                :, ::sign
            ],
            given.unseen,
        )
        record, notes = replace(source.record, sign=sign), []
        careful = settings.is_automatic and record.is_series
        prior = settings.chosen_prior(traits.shape_prior if careful else None)

        def wanted(asked: bool | None, by_default: bool = True) -> bool:
            return (careful and by_default if asked is None else asked) and settings.model == "gp"

        tropical = None
        if wanted(settings.storm_types, traits.storm_sign == sign):
            if where := self._where(station):
                tropical = during(tropical_passes(*where), np.asarray(record.times))
            elif self.tracks is not None or settings.storm_types:
                text = (
                    "Storm types need dated values, `tracks=` and the station's `position=`. All "
                    "storms are fitted as one."
                )
                notes.append(warning("types_unknown", text))
        source = replace(
            source,
            record=record,
            weigh_seasons=record.is_series
            and wanted(settings.season_weights, settings.years is None),
            lower_bounds=record.is_series and wanted(settings.lower_bounds),
        )
        return Plan(source, settings.for_fit(prior), self.periods, careful, tropical), prior, notes

    def _where(self, station: Station) -> tuple[Tracks, tuple[float, float], range] | None:
        if self.tracks is None or self.position is None or station.times is None:
            return None
        span = range(int(np.nanmin(station.times)), int(np.nanmax(station.times)))
        return self.tracks, self.position, span

    def _column(self, station: Station, name: str | None) -> Floats:
        column = numeric_column(self.observations, name)
        return np.where(station.rows >= 0, column[station.rows], np.nan)


def goda_sample() -> Observations:
    """The paper's Table 3, to be analysed with `GODA_SETTINGS`."""
    return read(sample_path("goda.csv"), unit="m", name="Goda's sample")
