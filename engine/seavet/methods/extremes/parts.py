"""Return values by direction sector or by season, whose rates add up to the all-year rate.

Each storm belongs to the part that its peak is in. A part's own storms give it an exponential
tail, from a threshold low enough to hold some. Above the all-year threshold those tails only share
out the all-year rate of exceedance: Λₚ(x) = Λ(x) eₚ(x) / Σ eₚ(x). Below it they go on alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.methods.extremes.analysis import Analysis
from seavet.methods.extremes.distributions import Theta, survival
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.low_tail import signed
from seavet.methods.extremes.outages import years_by_month
from seavet.methods.extremes.peaks import local_maxima, peaks_over
from seavet.methods.extremes.summaries import ReturnValue, central

SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
_COMPASS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
_DRAWS, _LEVELS = 400, 120
_STORMS_A_YEAR, _FEWEST_STORMS = 1.5, 10
_LEAST_SEASON_YEARS = 0.5
_NONE = 1e-300


@dataclass(frozen=True)
class Part:
    """A return value is None where the part has too few storms to reach that period.

    `peaks` counts its storms above the all-year threshold.
    """

    name: str
    peaks: int
    return_values: tuple[ReturnValue | None, ...]


def sector_of(degrees: Floats, sectors: int) -> Integers:
    """The first sector is centred on north. An unknown direction gives −1.

    >>> sector_of(np.array([350.0, 22.4, 22.5, 180, np.nan]), 8).tolist()
    [0, 0, 1, 4, -1]
    """
    places = np.floor(np.nan_to_num(degrees) * sectors / 360 + 0.5).astype(np.int64) % sectors
    return np.where(np.isnan(degrees), -1, places)


def sector_names(sectors: int) -> list[str]:
    """Points of the compass, or else each sector's middle.

    >>> sector_names(4), sector_names(3)
    (['N', 'E', 'S', 'W'], ['0°', '120°', '240°'])
    """
    if sectors in (4, 8, 16):
        return list(_COMPASS[:: len(_COMPASS) // sectors])
    return [f"{360 * place / sectors:.4g}°" for place in range(sectors)]


def by_sector(
    hazard: Hazard, degrees: Floats, sectors: int, periods: Sequence[float]
) -> tuple[Part, ...]:
    """`degrees` goes with the hazard's record. Storms of unknown direction follow the others."""
    exposure = np.full(sectors, hazard.years)
    return _by_part(hazard, sector_of(degrees, sectors), sector_names(sectors), exposure, periods)


def by_season(hazard: Hazard, periods: Sequence[float]) -> tuple[Part, ...]:
    """A season that was hardly observed has no values."""
    record, exposure = hazard.record, np.full(len(SEASONS), hazard.years)
    if record.is_series:
        exposure = np.roll(years_by_month(record), 1).reshape(len(SEASONS), -1).mean(axis=1)
        exposure[exposure < min(_LEAST_SEASON_YEARS, exposure.max() / 2)] = np.inf
    return _by_part(hazard, (record.months + 1) % 12 // 3, SEASONS, exposure, periods)


def _by_part(
    hazard: Hazard,
    labels: Integers,
    names: Sequence[str],
    exposure: Floats,
    periods: Sequence[float],
) -> tuple[Part, ...]:
    record, settings = hazard.record, hazard.settings
    if hazard.threshold is None:
        raise InputError("Return values by sector and by season need storm peaks: the gp model.")
    threshold = hazard.sign * hazard.threshold
    floor = min(float(np.median(record.values)), threshold) if record.is_series else threshold
    wholes = [whole_value(hazard, period) for period in periods]
    top = signed(hazard.return_value(max(periods)), hazard.sign)
    beyond = (max(top.upper, top.predictive) - floor) / (top.predictive - floor)
    shares = np.r_[np.linspace(0, 1, _LEVELS), np.geomspace(1, 1.5 * beyond, _LEVELS // 6)[1:]]
    levels = floor + (top.predictive - floor) * shares

    storms = peaks_over(record.with_type(None), floor, hazard.years, settings.separation)
    if record.is_series:
        storms = local_maxima(record.values, np.asarray(record.times), settings.separation or 0.0)
    storms = storms[(labels[storms] >= 0) & (record.values[storms] > floor)]
    random = np.random.default_rng(0)
    drawn, predictive = np.zeros((len(names), len(levels), _DRAWS)), np.zeros((1, len(levels)))
    exact = hazard.yearly(levels)
    for analysis, theta, yearly in zip(
        hazard.types.values(), hazard.draws(_DRAWS), exact, strict=True
    ):
        of_type = analysis.source.record.of_type
        own = storms if of_type is None else storms[of_type[storms]]
        peaks = [record.values[own[labels[own] == part]] for part in range(len(names))]
        rates, whole = _rates(analysis, theta, peaks, exposure, levels, random)
        drawn += rates
        # The draws only share the rate out: its total is the exact one.
        predictive = predictive + rates.mean(axis=2) * yearly / np.maximum(whole, _NONE)

    ends, over = central(settings.credibility), storms[record.values[storms] > threshold]
    parts = []
    for place, name in enumerate(names):
        curves = np.c_[predictive[place], drawn[place]]
        curves = np.log(np.maximum(np.maximum.accumulate(curves[::-1])[::-1], _NONE))
        values = (
            _value(levels, curves, period, ends, signed(whole, hazard.sign))
            for period, whole in zip(periods, wholes, strict=True)
        )
        count = int(np.sum(labels[over] == place))
        parts.append(Part(name, count, signed(tuple(values), hazard.sign)))
    return tuple(parts)


def whole_value(hazard: Hazard, period: float) -> ReturnValue | None:
    """The all-year value; None for a period that is too short for the peaks."""
    try:
        return hazard.return_value(period)
    except InputError:
        return None


def _rates(
    analysis: Analysis,
    theta: Theta,
    peaks: list[Floats],
    exposure: Floats,
    levels: Floats,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """One type's rates of exceedance by part, level and draw; and its mean rate by level."""
    threshold, floor = analysis.posterior.sample.threshold, levels[0]
    wanted = max(round(_STORMS_A_YEAR * analysis.years), _FEWEST_STORMS)
    usual = float(np.mean(analysis.peak_values) - threshold)
    places = np.r_[levels, threshold][:, None]
    logs = np.full((len(peaks), len(places), _DRAWS), -np.inf)
    for part, values in enumerate(peaks):
        start = min(threshold, np.sort(values)[-wanted - 1]) if len(values) > wanted else floor
        excess = values[values > start] - start
        if len(excess) and np.isfinite(exposure[part]):
            # One more storm, like the type's own, steadies the scale of a part that has few.
            like = usual * (start - floor + usual) / (max(threshold - floor, 0) + usual)
            decay = random.gamma(len(excess) + 1, 1 / (excess.sum() + like), _DRAWS)
            rate = random.gamma(len(excess), 1 / exposure[part], _DRAWS)
            every_storm = np.log(len(values) / len(excess))
            logs[part] = np.log(rate) + np.minimum(decay * (start - places), every_storm)
    if np.isinf(logs[:, 0, 0]).all():
        raise InputError("Too few of the storms can be sorted: their peaks have no direction.")
    total = logsumexp(logs, axis=0)
    total = np.where(levels[:, None] > threshold, total[:-1], total[-1])
    whole = analysis.rate * survival("gp", levels[:, None], theta)
    return np.exp(logs[:, :-1] - total) * whole, whole.mean(axis=1)


def _value(
    levels: Floats, logs: Floats, period: float, ends: Floats, whole: ReturnValue | None
) -> ReturnValue | None:
    """`logs` has the log rate by level: the predictive one, and then each draw's."""
    wanted, columns = -np.log(period), np.arange(logs.shape[1])
    if logs[0, 0] <= wanted:
        return None
    after = (logs > wanted).sum(axis=0).clip(1, len(levels) - 1)
    high, low = logs[after - 1, columns], logs[after, columns]
    share = ((high - wanted) / np.maximum(high - low, _NONE)).clip(0, 1)
    found = levels[after - 1] + share * np.diff(levels)[after - 1]
    figures = np.r_[found[0], np.quantile(found[1:], ends)]
    if whole is not None:  # by the error of the grid and the draws alone
        figures = np.minimum(figures, (whole.predictive, whole.median, whole.lower, whole.upper))
    return ReturnValue(float(period), *figures.tolist())
