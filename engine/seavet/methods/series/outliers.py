"""Outliers in a seasonal ARIMA series, after Chen and Liu [Hu2002, §3.2].

The model is z = x + Σ ωᵢ Lᵢ(B) ζ(Tᵢ) (eq. 3.34), where L is 1 for an additive outlier (AO),
the ψ-weights for an innovational one (IO), 1/(1 − B) for a level shift (LS) and 1/(1 − 0.7B)
for a temporary change (TC). The statistic is λ = ω̂ / se(ω̂), with σ = 1.483 × MAD (eq. 3.31).
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.series.fitting import Fit, Pulse, fit_arima, no_pulse
from seavet.methods.series.kalman import AO, IO, LS, NONE, TYPES, gaps_as_shocks
from seavet.methods.series.robust import gross_errors
from seavet.methods.series.search import Outliers, Search
from seavet.methods.series.selection import choose_orders

MAX_REFITS = 8


def default_critical(count: int) -> float:
    """The value that clean Gaussian noise passes somewhere in 1 series of 20, and at least 3.

    >>> [round(default_critical(count), 1) for count in (100, 8760, 52608)]
    [3.5, 4.5, 4.9]
    """
    return max(3.0, round(float(-ndtri(0.025 / max(count, 1))), 2))


def first_fit(
    values: Floats,
    order: tuple[int, ...] | None = None,
    seasonal: tuple[int, ...] | None = None,
    season: int = 0,
    criterion: str = "sbc",
    pulse: Pulse = no_pulse,
) -> Fit:
    """The model that the search starts from, chosen and fitted without the gross errors."""
    calm = np.where(gross_errors(values), np.nan, values)
    orders = choose_orders(calm, order, seasonal, season, criterion, pulse)
    return fit_arima(calm, orders, pulse=pulse, tolerance=0.01)


def find_outliers(
    values: Floats,
    fit: Fit,
    critical: float,
    types: tuple[int, ...] = (AO, IO),
    imputed: Mask | None = None,
    pulse: Pulse = no_pulse,
    refits: int = MAX_REFITS,
) -> Outliers:
    """Search, refit jointly and search again, until the outliers stay the same.

    z = x + Σ ωᵢ Lᵢ(B) ζ(Tᵢ), and an outlier has |ω̂| / se(ω̂) > `critical` [Hu2002, eq. 3.34].
    `imputed` values take part in the fit, but are never outliers and do not count towards σ.

    >>> series = np.random.default_rng(2).normal(size=300)
    >>> series[100] += 9
    >>> found = find_outliers(series, first_fit(series), critical=4)
    >>> np.flatnonzero(found.kinds == AO).tolist()
    [100]
    """
    real = ~np.isnan(values) if imputed is None else ~np.isnan(values) & ~imputed
    gaps = shocks = gaps_as_shocks(values)
    # Gross errors side by side, taken one at a time, would pass for a train of innovations.
    patches = _patches(gross_errors(values) & real) if AO in types else np.zeros_like(real)
    orders, settled = fit.model.orders, False
    earlier: list[bytes] = []
    passes = []
    for refit in range(refits + 1):
        search = Search(values, real, fit.model, critical, types, pulse)
        start = shocks
        if refit < 2:  # the first model is biased by the outliers, so its types are not kept
            start = search.settle(gaps)
            if patches.any():
                seeded = search.settle(np.where(patches, AO, gaps))
                start = _fewer(start, seeded, real, orders.memory + 3)
            if LS in types:  # types chosen before the shifts were known leave trains of repairs
                trains = _patches(real & (start != NONE))
                retyped = search.settle(np.where(trains, NONE, start))
                start = _fewer(start, retyped, real, orders.memory + 3)
        shocks = search.settle(start)
        passes.append(np.bincount(shocks[real & (shocks != NONE)], minlength=len(TYPES)))
        # Any earlier set will do, since borderline outliers can take turns for ever.
        earlier.append(shocks.astype(np.int8).tobytes())
        settled = not refits or (refit > (LS in types) and earlier[-1] in earlier[:-1])
        if settled or refit == refits:
            break
        allowed = search.with_room_for_shifts(shocks) if refit == 0 and LS in types else shocks
        fit = fit_arima(values, orders, allowed, fit.free, pulse, tolerance=1e-3)
    return replace(search.describe(shocks, fit, settled and search.finished), passes=tuple(passes))


def _patches(marked: Mask) -> Mask:
    """The marked steps that have another within three steps."""
    return marked & (np.convolve(marked, np.ones(7))[3:-3] > 1)


def _fewer(first: Integers, second: Integers, real: Mask, reach: int) -> Integers:
    """For each cluster of outliers, whichever account of it needs fewer."""
    times = np.flatnonzero(real & ((first != NONE) | (second != NONE)))
    cluster = np.cumsum(np.diff(times, prepend=times[:1]) > reach)
    saving = np.bincount(cluster, (first[times] != NONE) * 1.0 - (second[times] != NONE))
    better = times[saving[cluster] > 0]
    merged = first.copy()
    merged[better] = second[better]
    return merged
