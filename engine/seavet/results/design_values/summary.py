"""The answer in one sentence."""

from typing import NamedTuple

from seavet.core.observations import Observations
from seavet.core.wording import counted
from seavet.methods.extremes.hazard import TROPICAL, Hazard
from seavet.results.design_values.fit import Fit

_UNCHANGED = 0.005


class Sentence(NamedTuple):
    """In three parts, so that a page can stress the value."""

    opening: str
    value: str
    rest: str

    def __str__(self) -> str:
        return "".join(self)


def amount(value: float, unit: str | None = None) -> str:
    """
    >>> amount(1011.374, "hPa"), amount(-0.001)
    ('1,011.37 hPa', '0.00')
    """
    return f"{value:z,.2f} {unit or ''}".rstrip()


def is_credible(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def summarise(observations: Observations, fit: Fit, unreviewed: Fit | None) -> Sentence:
    hazard, unit, limits = fit.hazard, observations.unit, fit.station.limits
    level = hazard.return_values[0]
    what = observations.traits.label if observations.quantity else observations.variable
    opening = (
        f"The {level.period:g}-year {'low ' * (hazard.sign < 0)}{what} "
        f"{'in' if fit.station.times is None else 'at'} "
        f"{observations.name if observations.station_assumed else fit.station.name}"
        f"{' (simulated)' * observations.simulated} is "
    )
    value, interval = "not credible", "outside the physical range"
    if is_credible(level.predictive, limits):
        value = amount(level.predictive, unit)
        interval = (
            f"{100 * hazard.settings.credibility:g}% interval {amount(level.lower)} to "
            f"{amount(level.upper)}"
        )
    rest = f" ({interval}), from {_storms(hazard)} of {_source(fit)}, with {fit.prior}; "
    return Sentence(opening, value, f"{rest}{_review(fit, unreviewed, unit)}.")


def _storms(hazard: Hazard) -> str:
    if hazard.threshold is None:
        return f"the {'maxima' if hazard.sign > 0 else 'minima'} of {len(hazard.peaks):,} years"
    storms = counted(len(hazard.peaks), "storm" if hazard.sign > 0 else "low")
    if TROPICAL in hazard.types:
        storms += f" ({len(hazard.types[TROPICAL].peaks):,} tropical, fitted apart)"
    return f"{storms} in {hazard.years:.1f} years"


def _source(fit: Fit) -> str:
    if fit.corrected is None:
        return "observations"
    return f"hindcast (corrected by {fit.corrected.pair_years:.1f} years of observations)"


def _review(fit: Fit, unreviewed: Fit | None, unit: str | None) -> str:
    if not fit.station.reviewed:
        return "the data has not been reviewed"
    if unreviewed is None:
        return "without the review there is no fit"
    now, before = (each.hazard.return_values[0].predictive for each in (fit, unreviewed))
    if abs(now - before) < _UNCHANGED:
        return "the review has not changed it"
    change = f"the review {'raised' if now > before else 'lowered'} it"
    if not is_credible(before, fit.station.limits):
        return f"{change} from outside the physical range"
    return f"{change} from {amount(before, unit)}"
