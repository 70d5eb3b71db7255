"""The checks on what went into a fit: the peaks, the gaps and the hindcast."""

import calendar
from collections.abc import Iterator, Sequence

import numpy as np

from seavet.core.notes import Note
from seavet.core.times import HOUR_MS, format_time
from seavet.core.wording import counted, listed
from seavet.methods.extremes.outages import years_by_month
from seavet.results.design_values.check import Check, check
from seavet.results.design_values.fit import Fit
from seavet.results.design_values.summary import amount

_LEAST_MONTH_SHARE = 0.2
_LEAST_PAIR_YEARS = 0.9
_MOST_STORMS_LEFT_OUT = 1 / 3
_SPIKE_HOURS, _SPIKE_SHARE = 3, 0.5


def hindcast(fit: Fit, notes: Sequence[Note]) -> Iterator[Check]:
    if (corrected := fit.corrected) is None:
        return
    yield from (Check("Hindcast files", n) for n in notes if n.code == "hindcast_gone")
    odd, text = corrected.odd_years, "No year's level stands out."
    if odd:
        years = listed(f"{year} ({off:+.0%})" for year, off in odd.items())
        text = (
            f"The hindcast's level is unusual in {years}. If it is wrong there, confirm those "
            "stretches with the cause model, or name them in the setting skip_years."
        )
    yield check("Steadiness of the hindcast", "odd_hindcast_years", odd, text)
    short = corrected.pair_years < _LEAST_PAIR_YEARS
    text = (
        f"The factor is {corrected.correction.factor:.2f} ± {corrected.error:.0%}, from "
        f"{corrected.correction.used.sum()} storms in {corrected.pair_years:.2g} years of pairs."
    )
    text += " They may lack the stormy season." * short
    yield check("Length of the pairs", "few_pairs", short, text)
    many = corrected.left_out > _MOST_STORMS_LEFT_OUT
    text = f"{corrected.left_out:.0%} of the highest measured storms were decided against it."
    text += many * (
        " The factor comes from the others, and may be too small. Override the flags of storms "
        "in which the hindcast is only as low as usual."
    )
    yield check("Storms in the correction", "storms_left_out", many, text)


def spikes(fit: Fit, unit: str | None) -> Iterator[Check]:
    """A sea takes hours to rise and to fall."""
    hazard, record = fit.hazard, fit.hazard.record
    if hazard.sign < 0 or record.times is None or record.step > _SPIKE_HOURS * HOUR_MS:
        return
    times, values, found = record.times, record.values, []
    for peak in np.flatnonzero(np.isin(record.rows, hazard.peaks)):
        reach = times[peak] + np.array([-1, 1]) * (_SPIKE_HOURS * HOUR_MS + 1)
        around = values[slice(*np.searchsorted(times, reach))]
        if np.median(around) < _SPIKE_SHARE * values[peak]:
            found.append((values[peak], times[peak]))
    text = "Every peak is part of a storm that lasts."
    if found:
        named = (f"{amount(v, unit)} at {format_time(t)}" for v, t in sorted(found, reverse=True))
        text = (
            f"{counted(len(found), 'peak is', 'peaks are')} over twice the sea around: "
            f"{listed(named, 3)}. If these are faults, confirm them as sensor in a review."
        )
    yield check("Spikes among the peaks", "spiky_peaks", found, text)


def open_flags(fit: Fit) -> Iterator[Check]:
    if not fit.station.reviewed:
        return
    peaks = fit.hazard.peaks
    count = int(fit.station.doubtful[peaks[peaks >= 0]].sum())
    text = (
        f"{count} of the {len(peaks)} peaks {'has' if count == 1 else 'have'} an open or "
        f"unexplained flag.{' Such peaks stay in, since they may be real.' * bool(count)}"
    )
    yield check("Review of the peaks", "open_peaks", count, text)


def seasons(fit: Fit) -> Iterator[Check]:
    hazard = fit.hazard
    if not hazard.record.is_series or hazard.threshold is None:
        return
    years = years_by_month(hazard.record)
    thin = [
        calendar.month_name[int(m) + 1]
        for m in np.flatnonzero(years < _LEAST_MONTH_SHARE * years.max())
    ]
    text = f"Each month was observed for {years.min():.1f} to {years.max():.1f} years."
    if thin:
        text = f"{listed(thin)}: seldom or never observed, so their storms are hardly known."
    if fit.plan.source.weigh_seasons:
        change = hazard.rate * hazard.years / len(hazard.peaks) - 1
        text += f" Weighting the time by season changes the rate of storms by {change:+z.1%}."
    yield check("Seasons observed", "season_gaps", thin, text)


def outages(fit: Fit, unit: str | None) -> Iterator[Check]:
    hazard, times = fit.hazard, fit.station.times
    if not fit.plan.source.lower_bounds or times is None:
        return
    cut = np.flatnonzero(hazard.open_ended & (hazard.peaks >= 0))
    cut = cut[np.argsort(-hazard.sign * hazard.peak_values[cut])]
    named = (
        f"{amount(hazard.peak_values[each], unit)} on {format_time(times[hazard.peaks[each]])[:10]}"
        for each in cut
    )
    text = "No peak lies at an outage."
    if len(cut):
        text = (
            f"Counted as reaching at least their value, for an outage is near: {listed(named, 4)}."
        )
    yield check("Peaks at an outage", "lower_bounds", False, text)
