"""A first power law from medians, which wrong values cannot move. Every robust fit starts here."""

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import (
    NO_SCATTER,
    FitError,
    even_sample,
    median,
    repeated_median_line,
    robust_scale,
    row_medians,
)

_GROUPS = 20
_GROUP_SIZE = 25  # the least, for the scatter of a group to mean something
_SAMPLE = 4000
_REACHES = (2.0, 2.0, 2.0, 2.0, 2.5, 3.0, 3.0)  # in standard deviations, round by round
MANY_PAIRS = 200


def median_start(t: Floats, y: Floats) -> Floats:
    """The working parameters of `likelihood`, from the medians of groups of similar t = log x."""
    rows = even_sample(len(t), _SAMPLE)
    t, y = t[rows], y[rows]
    ordinary = y > 0
    if np.count_nonzero(ordinary) < 3:
        raise FitError("A power law needs values above zero, and nearly none is.")
    ordinary[ordinary] = _uncommon(y[ordinary])
    order = np.argsort(t[ordinary], kind="stable")
    t, y = t[ordinary][order], y[ordinary][order]
    kept = np.ones(len(t), dtype=bool)
    # Coarse values can mostly equal the fit; their scatter is still half a rounding step.
    steps = np.diff(np.unique(y))
    coarse = 0 < len(steps) < len(y) / 2
    least = max(steps.min() / 2 if coarse else 0.0, NO_SCATTER * median(y))
    # Many wrong values on one side shift a median and widen the scatter; each round sheds some.
    for reach in _REACHES if len(t) >= MANY_PAIRS else (3.0, 3.0):
        eta = _from_groups(t[kept], y[kept], least)
        kept = np.abs(standardized(eta, t, y)) <= reach
    return eta


def plausible_references(t: Floats) -> float:
    """The log x beyond which a reference is so far above the rest that it would decide the fit."""
    t = t[even_sample(len(t), _SAMPLE)]
    t = t[_uncommon(t)]
    middle = median(t)
    return middle + (8 * robust_scale(t - middle) or np.inf)


def standardized(eta: Floats, t: Floats, y: Floats) -> Floats:
    """Residuals in units of the model's standard deviation."""
    with np.errstate(all="ignore"):
        return (y - eta[0] * np.exp(eta[1] * t)) * np.exp(-eta[2] - eta[3] * t)


def _uncommon(values: Floats) -> Mask:
    """All but a number so common that it may be a code for "missing", unless all are coarse."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    common = counts > max(0.2 * len(values), 5)
    if np.count_nonzero(~common) < 10:
        return np.ones(len(values), dtype=bool)
    return ~common[inverse]


def _from_groups(t: Floats, y: Floats, least: float) -> Floats:
    count = min(_GROUPS, len(t) // _GROUP_SIZE)
    if count < 5:
        level, power = repeated_median_line(t, np.log(y))
    else:
        middles = _by_group(t, count)
        level, power = repeated_median_line(middles, np.log(_by_group(y, count)))
    residuals = y - np.exp(level + power * t)
    growth = power / 2  # between constant and proportional scatter, where the rows cannot tell
    if count >= 5:
        sizes = np.maximum(_by_group(np.abs(residuals), count), least)
        growth = repeated_median_line(middles, np.log(sizes))[1]
    # The factor is Rousseeuw and Leroy's: few rows lie closer to their own fit than new ones do.
    scale = robust_scale(residuals * np.exp(-growth * t)) * (1 + 5 / max(len(t) - 2, 1))
    scale = max(scale, least * np.exp(-growth * median(t)))
    return np.array([np.exp(level), power, np.log(scale), growth])


def _by_group(values: Floats, count: int) -> Floats:
    """The medians of `count` runs of values, of which the first few are longer by one."""
    size, longer = divmod(len(values), count)
    table, cut = np.full((count, size + 1), np.nan), longer * (size + 1)
    table[:longer] = values[:cut].reshape(-1, size + 1)
    table[longer:, :size] = values[cut:].reshape(-1, size)
    return row_medians(table)
