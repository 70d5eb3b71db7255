"""What a design review would ask of a return value, each answered as passed or not."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.wording import listed
from seavet.methods.extremes.design import Prior
from seavet.methods.extremes.hazard import TROPICAL, Hazard
from seavet.methods.extremes.posterior import fit_posterior
from seavet.methods.extremes.storm_types import standing_apart
from seavet.methods.extremes.thresholds import SCAN_NODES
from seavet.results.design_values import record_checks
from seavet.results.design_values.check import Check, check
from seavet.results.design_values.fit import Fit
from seavet.results.design_values.summary import amount, is_credible

# A heavier tail than the prior's is the unsafe error, so less evidence of it will do.
_HEAVIER, _LIGHTER = 0.9, 0.025
_MOST_THRESHOLD_MOVE = 0.15
_MOST_REACH = 3.0  # times the highest peak's excess over the lowest
_LEAST_CHANCE_OF_TOP = 0.02
_FEWEST_TROPICAL = 15
_NOT_IN_TRACKS = (
    "The tracks do not explain it: check that they cover the record, and that the peaks are real."
)
_GET_TRACKS = (
    "To fit tropical storms apart, use the automatic prior and give `tracks=` and `position=`. "
    "Tracks come from NOAA's HURDAT2, or from IBTrACS, which seavet's fetch command downloads."
)
# The fit's own warnings, with the check that each one fails.
_DOUBTS = {
    "few_peaks": "Number of peaks",
    "tied_largest": "Ties at the top",
    "long_extrapolation": "Length of the record",
    "short_record": "A whole year observed",
    "posterior_at_edge": "Spread of the posterior",
    "heavy_tail": "Weight of the tail",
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
        *(record_checks.spikes(fit, unit) if observations.traits.sea_state else ()),
        *_populations(fit, observations.traits.storm_sign == fit.hazard.sign, notes),
        *_prior(fit, paper, unit),
        *record_checks.hindcast(fit, notes),
        *_doubts(fit.hazard),
        *_reach(fit.hazard, unit),
        *record_checks.open_flags(fit),
        *_threshold(fit, origin, unit),
        *record_checks.seasons(fit),
        *record_checks.outages(fit, unit),
    )
    return tuple(sorted(checks, key=lambda each: each.passed))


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
    return check("Physical range", "impossible_return_value", absurd, text)


def _populations(fit: Fit, stormy: bool, notes: Sequence[Note]) -> Iterator[Check]:
    hazard, title = fit.hazard, "Storm types"
    if hazard.threshold is None or not stormy or fit.station.times is None:
        return
    *_, rest = hazard.types.values()
    apart = standing_apart(rest.peak_values, rest.posterior.sample.threshold)
    hindrance = next((n for n in notes if n.code in ("types_unknown", "types_as_one")), None)
    if apart:
        top = listed(map(amount, np.sort(rest.peak_values)[::-1][:apart] * hazard.sign), 4)
        remedy = hindrance or (_NOT_IN_TRACKS if fit.plan.tropical is not None else _GET_TRACKS)
        text = (
            f"The top {'peak' if apart == 1 else f'{apart} peaks'} ({top}) may be of a second "
            f"population, such as hurricanes. One fit to both can be far off. {remedy}"
        )
        yield check(title, "second_population", True, text)
    elif hindrance:
        yield check(title, hindrance.code, True, hindrance)
    elif TROPICAL not in hazard.types:
        yield check(title, "second_population", False, "No peak stands apart from the rest.")
    if TROPICAL in hazard.types:
        yield _tropical(hazard, hazard.sign * hazard.threshold)


def _tropical(hazard: Hazard, threshold: float) -> Check:
    share = hazard.shares(hazard.periods[0])[TROPICAL]
    count = int(np.sum(hazard.types[TROPICAL].peak_values > threshold))
    few = share > 0.5 and count < _FEWEST_TROPICAL
    text = (
        f"Tropical storms give {share:.0%} of the exceedances of the {hazard.periods[0]:g}-year "
        f"value, and {count} passed the threshold."
    )
    text += few * (
        " So few leave their tail uncertain, which raises the value. Use a longer record, or the "
        "hindcast."
    )
    return check("Tropical storms", "few_tropical", few, text)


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
    yield check("Agreement with the prior", "prior_conflict", failed, text)


def _doubts(hazard: Hazard) -> Iterator[Check]:
    yield from (Check(_DOUBTS.get(note.code, "Yearly maxima"), note) for note in hazard.warnings)
    longest = max(hazard.periods)
    passed = {
        "few_peaks": f"There are {len(hazard.peaks):,} peaks.",
        "tied_largest": "The peaks do not pile up at one value, such as a sensor's limit.",
        "long_extrapolation": f"It has {hazard.years:.3g} years, for a period of {longest:g}.",
    }
    failed = {note.code for note in hazard.warnings}
    yield from (Check(_DOUBTS[c], Note(c, text)) for c, text in passed.items() if c not in failed)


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
    yield check("Fit to the top peak", "top_peak", far or unlikely, text)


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
    yield check("Choice of threshold", "threshold_sensitivity", failed, text)
