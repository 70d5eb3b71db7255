"""From observations or a review to `seavet.extremes`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.samples import sample_path
from seavet.extremes import Analysis, analyse
from seavet.methods.extremes.design import DesignSettings
from seavet.readers import read
from seavet.results.design_values.missed_storms import missed_storms
from seavet.results.design_values.station import choose_station, numeric_column
from seavet.results.design_values.values import DesignValues
from seavet.review.vetting import Review

GODA_SETTINGS = DesignSettings(threshold=4, years=10.74)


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
) -> DesignValues:
    """The return values for `periods`, or else for the settings' own. Raises `InputError`.

    A review, or an export's `use_for_extremes` column, says which values count. Anything else is
    screened for impossible values.

    >>> round(design_values(goda_sample(), GODA_SETTINGS).vetted.return_values[0].predictive, 1)
    10.2
    """
    settings, uncertainty = settings or DesignSettings(), uncertainty or Uncertainty()
    observations = source.observations if isinstance(source, Review) else source
    if observations.traits.circular:
        raise InputError(f"{observations.variable} is a direction, which has no extremes.")
    station = choose_station(source, observations, settings)
    values = observations.values[station.rows]
    times = observations.instants[station.rows].astype(float) if observations.has_time else None
    deltas, lower, upper = (
        numeric_column(observations, name)[station.rows]
        for name in (uncertainty.delta, uncertainty.lower, uncertainty.upper)
    )

    def fit(usable: Mask, chosen: DesignSettings) -> Analysis:
        def run(upper: Floats, unseen: Sequence[tuple[float, float]]) -> Analysis:
            return analyse(
                values, times, usable, chosen, periods or [settings.period],
                deltas=deltas, intervals=np.c_[lower, upper], unseen=unseen,
            )  # fmt: skip

        analysis = run(upper, uncertainty.unseen)
        if not settings.unseen_storms:
            return analysis
        cut_short, unseen, note = missed_storms(observations, station, usable, analysis, settings)
        if len(cut_short) or unseen:
            open_ended = upper.copy()
            open_ended[cut_short] = np.inf
            analysis = run(open_ended, [*uncertainty.unseen, *unseen])
        return replace(analysis, notes=(*analysis.notes, note))

    vetted = fit(station.usable, settings)
    notes, all_data = [*station.notes, *vetted.notes], None
    if isinstance(source, Review) or "use_for_extremes" in observations.extras:
        notes.append(
            Note(
                "all_data",
                "All data ignores the decisions, but leaves out physically impossible values.",
            )
        )
        shared = replace(settings, threshold=vetted.threshold, precision=vetted.settings.precision)
        try:
            same = np.array_equal(station.usable, station.possible)
            all_data = vetted if same else fit(station.possible, shared)
        except InputError as error:
            notes.append(Note("all_data_unfitted", f"All data cannot be fitted. {error}"))
    return DesignValues(observations, settings, vetted, all_data, tuple(notes), station)


def goda_sample() -> Observations:
    """The paper's Table 3, to be analysed with `GODA_SETTINGS`."""
    return read(sample_path("goda.csv"), unit="m", name="Goda's sample")
