"""The EM algorithm for a multivariate normal with missing values [Hu2002, §3.1.2].

A panel has a row for each step and a column for each station, with NaN where missing.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.series.fitting import Pulse, no_pulse

MAX_ITERATIONS = 500


@dataclass(frozen=True, eq=False)
class Normal:
    mean: Floats
    covariance: Floats

    def of(self, stations: Integers) -> "Normal":
        return Normal(self.mean[stations], self.covariance[np.ix_(stations, stations)])

    def conditional(self, panel: Floats) -> tuple[Floats, Floats]:
        """Each missing value's mean and variance, given the other stations at that step."""
        expected, variance = panel.copy(), np.zeros(panel.shape)
        for seen, rows in _patterns(panel):
            if not seen.all():
                slopes, rest = _regression(self.covariance, seen)
                known = panel[np.ix_(rows, seen)] - self.mean[seen]
                expected[np.ix_(rows, ~seen)] = self.mean[~seen] + known @ slopes[~seen].T
                variance[rows] = np.maximum(np.diag(rest), 0.0)
        return expected, variance


def fit_normal(panel: Floats, pulse: Pulse = no_pulse) -> Normal:
    """The maximum-likelihood mean and covariance. Every station must have some values.

    Each pattern of gaps is reduced to its sums once, so an iteration does not visit the rows.
    """
    centre, spread = np.nanmean(panel, axis=0), np.nanstd(panel, axis=0)
    spread = np.where(spread > 0, spread, 1.0)
    standard, groups = (panel - centre) / spread, []
    for seen, rows in _patterns(standard):
        if seen.any():
            known = standard[np.ix_(rows, seen)]
            middle = known.mean(axis=0)
            groups.append((seen, len(rows), middle, (known - middle).T @ (known - middle)))
    total = sum(group[1] for group in groups)
    mean, covariance = np.zeros(len(centre)), np.eye(len(centre))
    for _ in range(MAX_ITERATIONS):
        pulse()
        shift, squares = np.zeros_like(mean), np.zeros_like(covariance)
        for seen, count, middle, scatter in groups:
            slopes, rest = _regression(covariance, seen)
            offset = slopes @ (middle - mean[seen])
            shift += count / total * offset
            squares += slopes @ scatter @ slopes.T + count * (rest + np.outer(offset, offset))
        updated = squares / total - np.outer(shift, shift)
        change = max(np.abs(updated - covariance).max(), np.abs(shift).max())
        mean, covariance = mean + shift, updated
        if change < 1e-6:
            break
    return Normal(centre + spread * mean, covariance * np.outer(spread, spread))


def _regression(covariance: Floats, seen: Mask) -> tuple[Floats, Floats]:
    """Every station's slopes on those seen, and the covariance left: the thesis's sweep."""
    inner = covariance[np.ix_(seen, seen)]
    # The ridge lets a station be constant, or a copy of another.
    inner = inner + np.diag(1e-10 * np.diag(inner) + 1e-200)
    slopes = np.asarray(np.linalg.solve(inner, covariance[seen]).T, dtype=np.float64)
    return slopes, covariance - slopes @ covariance[seen]


def _patterns(panel: Floats) -> Iterator[tuple[Mask, Integers]]:
    """Each set of stations that report together, with the rows where they do."""
    seen = ~np.isnan(panel)
    order = np.lexsort(np.packbits(seen, axis=1).T)
    edges = np.flatnonzero((seen[order[1:]] != seen[order[:-1]]).any(axis=1)) + 1
    for rows in np.split(order, edges):
        yield seen[rows[0]], rows
