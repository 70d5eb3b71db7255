"""What a design review would ask of a return value, each answered as passed or not."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.times import format_time
from seavet.core.wording import counted, listed
from seavet.methods.extremes.design import Prior
from seavet.methods.extremes.hazard import TROPICAL, Hazard
from seavet.methods.extremes.outages import years_by_month
from seavet.methods.extremes.posterior import fit_posterior
from seavet.methods.extremes.storm_types import standing_apart
from seavet.methods.extremes.thresholds import SCAN_NODES
from seavet.results.design_values.fit import Fit
from seavet.results.design_values.summary import amount, is_credible

# A heavier tail than the prior's is the unsafe error, so less evidence of it will do.
_HEAVIER, _LIGHTER = 0.9, 0.025
_MOST_THRESHOLD_MOVE = 0.15
_MOST_REACH = 3.0  # times the highest peak's excess over the lowest
_LEAST_CHANCE_OF_TOP = 0.02
_LEAST_MONTH_SHARE = 0.2
_LEAST_PAIR_YEARS = 0.9
_MOST_STORMS_LEFT_OUT = 1 / 3
_FEWEST_TROPICAL = 15
# The fit's own warnings, under the check that each one fails.
_DOUBTS = {
    "The peaks pin the tail down": ("few_peaks", "posterior_at_edge", "heavy_tail"),
    "The top values are not a sensor's limit": ("tied_largest",),
    "The record is long enough": ("short_record", "long_extrapolation"),
}


@dataclass(frozen=True)
class Check:
    """`title` says what holds if it is passed, and `note` what was found."""

    title: str
    note: Note

    @property
    def passed(self) -> bool:
        return not self.note.warns

    def as_dict(self) -> dict[str, Any]:
        return {
            "code": self.note.code,
            "check": self.title,
            "passed": self.passed,
            "text": self.note,
        }


def run_checks(
    observations: Observations, fit: Fit, paper: Hazard | None, notes: Sequence[Note]
) -> tuple[Check, ...]:
    """The gravest first, and then the failed ones before the rest."""
    unit = observations.unit
    # Of a quantity with an arbitrary zero, a share means nothing unless taken from its median.
    origin = 0.0 if observations.traits.low == 0 else float(np.median(fit.hazard.record.values))
    checks = (
        _possible(fit),
        *_populations(fit, observations.traits.storm_sign == fit.hazard.sign, notes),
        *_prior(fit, paper, unit),
        *_hindcast(fit, notes),
        *_doubts(fit.hazard),
        *_reach(fit.hazard, unit),
        *_open_flags(fit),
        *_threshold(fit, origin, unit),
        *_seasons(fit),
        *_outages(fit, unit),
    )
    return tuple(sorted(checks, key=lambda check: check.passed))


def _check(title: str, code: str, failed: object, text: str) -> Check:
    return Check(title, warning(code, text) if failed else Note(code, text))


def _possible(fit: Fit) -> Check:
    limits, high = fit.station.limits, fit.hazard.sign > 0
    absurd = not all(is_credible(each.predictive, limits) for each in fit.hazard.return_values)
    end = round(limits[high], 1)
    text = f"The physical range ends at {end:g}." if np.isfinite(end) else "No range is known."
    if absurd:
        text = (
            f"A return value lies {'above' if high else 'below'} the physical range, which ends "
            f"at {end:g}. Do not use it: these peaks cannot fix the tail. Use a longer record or "
            "a prior on ξ, and check that the top peaks are real."
        )
    return _check("The value is physically possible", "impossible_return_value", absurd, text)


def _populations(fit: Fit, stormy: bool, notes: Sequence[Note]) -> Iterator[Check]:
    hazard, title = fit.hazard, "Each type of storm is fitted apart"
    if hazard.threshold is None or not stormy or fit.station.times is None:
        return
    *_, rest = hazard.types.values()
    apart = standing_apart(rest.peak_values, rest.posterior.sample.threshold)
    tracked = fit.plan.tropical is not None
    said = [note for note in notes if note.code in ("types_unknown", "types_as_one", "storm_types")]
    if apart:
        top = np.sort(rest.peak_values)[::-1] * hazard.sign
        remedy = (
            "The tracks do not explain it: check that they cover the record, and that those peaks "
            "are real."
            if tracked and all(note.code == "storm_types" for note in said)
            else "Fit tropical storms apart: use the automatic prior, and give `tracks=` and "
            "`position=`. Tracks come from NOAA's IBTrACS or HURDAT2, which seavet's fetch command "
            "can download."
        )
        text = (
            f"The top {counted(apart, 'peak')} ({listed(map(amount, top[:apart]), 4)}) may be of "
            "a second population, such as hurricanes. One fit to both can be far off. "
            f"{said[0] if tracked and said else ''}"
        )
        yield _check(title, "second_population", True, f"{text.strip()} {remedy}")
    elif TROPICAL in hazard.types:
        share = hazard.shares(hazard.periods[0])[TROPICAL]
        text = (
            f"Tropical storms give {share:.0%} of the exceedances of the "
            f"{hazard.periods[0]:g}-year value, and other storms {1 - share:.0%}."
        )
        yield _check(title, "storm_types", False, text)
        count = int(np.sum(hazard.types[TROPICAL].peak_values > hazard.sign * hazard.threshold))
        few = share > 0.5 and count < _FEWEST_TROPICAL
        text = f"{counted(count, 'tropical storm')} passed the threshold."
        text += few * (
            " So few leave their tail uncertain, which raises the value. Use a longer record, or "
            "the hindcast."
        )
        yield _check("The tropical storms are enough", "few_tropical", few, text)
    else:
        text = said[0] if said else "The top peaks do not stand apart from the rest."
        unsure = said and said[0].code != "storm_types"
        yield _check(title, said[0].code if said else "second_population", unsure, text)


def _prior(fit: Fit, paper: Hazard | None, unit: str | None) -> Iterator[Check]:
    prior, hazard = fit.prior, fit.hazard
    if prior.name == "paper":
        return
    flat = replace(
        hazard.leading.posterior.sample, shape_mean=Prior.shape_mean, shape_sd=Prior.shape_sd
    )
    alone = fit_posterior(flat, SCAN_NODES)
    shapes, mass = np.ravel(alone.theta.shape), alone.marginal(0)
    heavier = float(mass @ ndtr((shapes - prior.shape_mean) / prior.shape_sd))
    said = f"The peaks alone give ξ near {shapes[np.searchsorted(np.cumsum(mass), 0.5)]:z.2f}"
    said = said.replace("-", "−")
    if heavier > _HEAVIER:
        text = f"{said}, a heavier tail than {prior} allows. The value may be too mild."
    elif heavier < _LIGHTER:
        text = f"{said}, a shorter tail than {prior} allows. The value errs on the safe side."
    else:
        text = f"{said}, which agrees with {prior}."
    if paper is not None:
        value = paper.return_values[0].predictive
        shown = amount(value, unit) if is_credible(value, fit.station.limits) else ""
        text += f" The paper's prior gives {shown or 'a value outside the physical range'}."
    failed = not _LIGHTER <= heavier <= _HEAVIER
    yield _check("The data agrees with the prior", "prior_conflict", failed, text)


def _hindcast(fit: Fit, notes: Sequence[Note]) -> Iterator[Check]:
    if (corrected := fit.corrected) is None:
        return
    yield from (Check("The whole hindcast is used", n) for n in notes if n.code == "hindcast_gone")
    odd, text = corrected.odd_years, "No year's level stands out."
    if odd:
        years = listed(f"{year} ({off:+.0%})" for year, off in odd.items())
        text = (
            f"The hindcast's level is unusual in {years}. If it is wrong there, confirm those "
            "stretches with the cause model, or name them in the setting skip_years."
        )
    yield _check("The hindcast is steady from year to year", "odd_hindcast_years", odd, text)
    short = corrected.pair_years < _LEAST_PAIR_YEARS
    text = (
        f"The factor is {corrected.correction.factor:.2f} ± {corrected.error:.0%}, from "
        f"{corrected.correction.used.sum()} storms in {corrected.pair_years:.2g} years of pairs."
    )
    text += " They may lack the stormy season." * short
    yield _check("The correction rests on a year or more", "few_pairs", short, text)
    many = corrected.left_out > _MOST_STORMS_LEFT_OUT
    text = f"{corrected.left_out:.0%} of the highest measured storms were decided against it."
    text += many * (
        " The factor comes from the others, and may be too small. Override the flags of storms "
        "in which the hindcast is only as low as usual."
    )
    yield _check("The hindcast is corrected by the top storms", "storms_left_out", many, text)


def _doubts(hazard: Hazard) -> Iterator[Check]:
    found = (
        f"There are {len(hazard.peaks):,} peaks.",
        "The peaks do not pile up at one value.",
        f"{hazard.years:.3g} years were observed, for a period of {max(hazard.periods):g}.",
    )
    for (title, codes), text in zip(_DOUBTS.items(), found, strict=True):
        failed = [Check(title, note) for note in hazard.warnings if note.code in codes]
        yield from failed or [Check(title, Note(codes[0], text))]
    sorted_out = {code for codes in _DOUBTS.values() for code in codes}
    others = (note for note in hazard.warnings if note.code not in sorted_out)
    yield from (Check("The yearly maxima are complete", note) for note in others)


def _reach(hazard: Hazard, unit: str | None) -> Iterator[Check]:
    values, level = hazard.sign * hazard.peak_values, hazard.return_values[0]
    top, shown = values.max(), amount(hazard.sign * values.max(), unit)
    chance = -np.expm1(-hazard.years * hazard.yearly(np.array([top])).sum())
    far = hazard.sign * level.predictive - values.min() > _MOST_REACH * np.ptp(values)
    unlikely = chance < _LEAST_CHANCE_OF_TOP
    text = f"By the fit, {chance:.0%} of records this long would reach {shown}."
    if far:
        text = (
            f"The {level.period:g}-year value lies far beyond the top peak, {shown}, so it says "
            "more of the fit's uncertainty than of the site. Use a longer record, a hindcast, or "
            "a narrower prior."
        )
    elif unlikely:
        text += " If that peak is real, the value is too mild."
    yield _check("The value fits the top peak", "top_peak", far or unlikely, text)


def _open_flags(fit: Fit) -> Iterator[Check]:
    if not fit.station.reviewed:
        return
    peaks = fit.hazard.peaks
    count = int(fit.station.doubtful[peaks[peaks >= 0]].sum())
    text = (
        f"{count} of the {len(peaks)} peaks {'has' if count == 1 else 'have'} an open or "
        f"unexplained flag.{' Such peaks stay in, since they may be real.' * bool(count)}"
    )
    yield _check("The peaks have been reviewed", "open_peaks", count, text)


def _threshold(fit: Fit, origin: float, unit: str | None) -> Iterator[Check]:
    if not (others := fit.other_thresholds):
        return
    value, levels = fit.hazard.return_values[0].predictive, [each.threshold for each in others]
    values = np.array([value, *(each.predictive for each in others)])
    move = np.abs(values - value).max() / abs(fit.hazard.sign * value - origin)
    text = (
        f"With thresholds from {min(levels):.4g} to {max(levels):.4g}, the value runs from "
        f"{amount(values.min())} to {amount(values.max(), unit)}."
    )
    if not all(is_credible(each, fit.station.limits) for each in values):
        text = "At this or a nearby threshold, the value leaves the physical range."
    # A list has only higher thresholds, at which fewer peaks always widen a near-flat posterior.
    failed = move > _MOST_THRESHOLD_MOVE and fit.hazard.record.is_series
    yield _check("The threshold matters little", "threshold_sensitivity", failed, text)


def _seasons(fit: Fit) -> Iterator[Check]:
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
    yield _check("Every season was observed", "season_gaps", thin, text)


def _outages(fit: Fit, unit: str | None) -> Iterator[Check]:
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
    yield _check("Peaks at an outage count as bounds", "lower_bounds", False, text)
