"""Choose the orders of a model by AIC or SBC, in a stepwise search."""

import numpy as np

from seavet.core.arrays import Floats
from seavet.methods.series.fitting import Pulse, fit_arima, no_pulse
from seavet.methods.series.model import Orders

STRETCH = 8760  # orders are chosen on the best-covered stretch of this many steps
LARGEST = {"p": 3, "q": 2, "P": 1, "Q": 1}
UNIT_ROOT = 14.1  # Dickey and Fuller's 5% point of n(1 − ρ), with a mean


def choose_orders(
    values: Floats,
    order: tuple[int, ...] | None,
    seasonal: tuple[int, ...] | None,
    season: int,
    criterion: str = "sbc",
    pulse: Pulse = no_pulse,
) -> Orders:
    """Complete `order` (p, d, q) and `seasonal` (P, D, Q, s), where they are None.

    `season` is the cycle to try, in steps. Likelihoods cannot be compared across differences,
    so a series is differenced only if its fitted AR side is close to a unit root.
    """
    if order is not None and seasonal is not None:
        return Orders(*order, *seasonal)
    values = _best_stretch(values, max(STRETCH, 30 * season))
    count = int(np.isfinite(values).sum())
    free = ["p", "q"] if order is None else []
    if seasonal is None:
        cyclic = season > 1 and count >= 4 * season + 10
        seasonal = (1, 0, 0, season) if cyclic else (0, 0, 0, 0)
        # A seasonal MA term costs s² a step, which a long record with a long season cannot afford.
        affordable = season <= 12 or len(values) * season**2 <= 1e6
        free += ["P", "Q"] if cyclic and affordable else ["P"] if cyclic else []
    best = Orders(*(order or (2, 0, 0)), *seasonal)

    if "P" in free:
        root = fit_arima(values, best, pulse=pulse, tolerance=0.02).model.seasonal_ar[0]
        if root > 0.8 and count / season * (1 - root) < UNIT_ROOT:
            best = best._replace(D=1)
    if "p" in free:
        root = sum(fit_arima(values, best, pulse=pulse, tolerance=0.02).model.ar)
        if root > 0.8 and count * (1 - root) < UNIT_ROOT:
            best = best._replace(d=1)

    scores: dict[Orders, float] = {}
    while True:
        for orders in (best, *_neighbours(best, free)):
            if orders not in scores:
                fit = fit_arima(values, orders, pulse=pulse, tolerance=0.02)
                scores[orders] = np.nan_to_num(getattr(fit, criterion), nan=np.inf)
        winner = min(scores, key=scores.__getitem__)
        if winner == best:
            return best if best.P + best.D + best.Q else best._replace(s=0)
        best = winner


def _neighbours(orders: Orders, free: list[str]) -> list[Orders]:
    """One term more or fewer, or an AR term traded for an MA term."""
    moves = [{name: change} for name in free for change in (-1, 1)]
    moves += [{ar: -1, ma: 1} for ar, ma in ("pq", "PQ") if ma in free]
    moved = [{name: getattr(orders, name) + by for name, by in move.items()} for move in moves]
    return [
        orders._replace(**move)
        for move in moved
        if all(0 <= value <= LARGEST[name] for name, value in move.items())
    ]


def _best_stretch(values: Floats, length: int) -> Floats:
    """The stretch in which most neighbours differ, so neither a gap nor a stuck sensor."""
    if len(values) <= length:
        return values
    lively = np.r_[0, 0, np.cumsum(np.abs(np.diff(values)) > 0)]
    start = int(np.argmax(lively[length:] - lively[:-length]))
    stretch = values[start : start + length]
    return stretch if np.isfinite(stretch).sum() >= length // 10 else values
