"""Optimal interpolation in one circle, and its scores: the paper's Algorithm 2.

Loops that start in the middle of a row count in unsigned integers. That spares numba its check
for negative indices, which would keep them from being vectorised.
"""

from typing import NamedTuple

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.compiled import kernel
from seavet.methods.spatial.background import fit_profile
from seavet.methods.spatial.field import (
    ADMISSIBLE,
    BACKGROUND,
    COLUMNS,
    ELEVATION,
    EPS2,
    GIVEN,
    T_MINUS,
    T_PLUS,
    VALID,
    VALUE,
    VERTICAL_SCALE,
    Rules,
)
from seavet.methods.spatial.selection import quantile

# The rows of `Circle.local` that follow the station table's columns.
RESIDUAL, CV_RESIDUAL, CHI, SOD = range(COLUMNS, COLUMNS + 4)
_BLOCK = 8  # rows are padded to whole vectors of this many numbers


class Circle(NamedTuple):
    """Working space that one circle after another fills."""

    members: Integers
    local: Floats  # one row for each quantity, one column for each member
    matrix: Floats
    nearest: Floats
    row: Floats
    scratch: Floats


def empty_circle(rules: Rules) -> Circle:
    size = rules.most + 2 * _BLOCK
    return Circle(
        np.zeros(size, dtype=np.int64),
        np.zeros((SOD + 1, size)),
        np.zeros((size, 2 * size)),
        np.zeros((min(rules.kth, size), size)),
        np.zeros(2 * size),
        np.zeros(size * size),
    )


@kernel
def analyse(
    table: Floats, circle: Circle, rules: Rules, first: int, count: int
) -> tuple[float, float, float]:
    """Fill in the background, and both residuals and χ of the members from `first` on.

    With K = S + diag(ε²) and w = K⁻¹(yᵒ − yᵇ), the analysis residual is ε²ᵢwᵢ and the cv-analysis
    residual wᵢ / K⁻¹ᵢᵢ. Returns the length scale D, and the profile's intercept and slope.
    """
    local, matrix, members = circle.local, circle.matrix, circle.members
    for i in range(count):
        for column in range(COLUMNS):
            local[column, i] = table[members[i], column]
    if rules.by_centre:  # which is the last member
        for column in (EPS2, T_PLUS, T_MINUS):
            for i in range(count):
                local[column, i] = local[column, count - 1]
    intercept = slope = np.nan
    if rules.background != GIVEN:
        intercept, slope = fit_profile(
            local[ELEVATION][:count], local[VALUE][:count], rules, circle.scratch
        )
        for i in range(count):
            local[BACKGROUND, i] = intercept + slope * local[ELEVATION, i]
    scale = _length_scale(local, matrix, circle.nearest, circle.row, count, rules.kth)
    scale = min(max(scale, rules.min_scale), rules.max_scale)
    _correlate(local, matrix, count, scale, local[VERTICAL_SCALE, count - 1])
    for i in range(count):
        matrix[i, i] = 1 + local[EPS2, i]
        matrix[i, count] = local[VALUE, i] - local[BACKGROUND, i]
        for j in range(np.uint64(count + 1), np.uint64(2 * count - first + _BLOCK + 1)):
            matrix[i, j] = 0.0
        if i >= first:
            matrix[i, count + 1 + i - first] = 1.0
    _factorise(matrix, circle.row, first, count)
    for i in range(first, count):
        column, weight, diagonal = count + 1 + i - first, 0.0, 0.0
        for k in range(i, count):
            weight += matrix[k, column] * matrix[k, count]
            diagonal += matrix[k, column] ** 2
        local[RESIDUAL, i] = local[EPS2, i] * weight
        local[CV_RESIDUAL, i] = weight / diagonal
        local[CHI, i] = abs(weight) * np.sqrt(local[EPS2, i] / diagonal)
    return scale, intercept, slope


@kernel
def score(circle: Circle, rules: Rules, ring: int, count: int) -> tuple[float, float, float, int]:
    """Fill in z = (χ − μ) / (σ + σ/√n) for the inner circle (eq. 4).

    Returns μ, σ, the divisor and n, the number of admissible cv-analyses. With none, the paper
    flags without a score: z is then χ in units of the median χ′.
    """
    local, sample, scratch = circle.local, circle.row, circle.scratch
    size = 0
    for i in range(ring, count):
        if abs(local[CV_RESIDUAL, i]) <= local[ADMISSIBLE, i]:
            sample[size], sample[count + size] = local[CHI, i], _to_chi(local, i) * local[VALID, i]
            size += 1
    if size:
        chi, chi_prime = sample[:size], sample[count : count + size]
        mu = quantile(chi, 0.5, scratch)
        sigma = max(
            quantile(chi, 0.75, scratch) - quantile(chi, 0.25, scratch),
            quantile(chi_prime, 0.75, scratch) - quantile(chi_prime, 0.25, scratch),
            rules.min_spread * quantile(chi_prime, 0.5, scratch),
        )
        divisor = sigma + sigma / np.sqrt(size)
    else:
        mu, sigma = (
            0.0,
            _to_chi(local, count - 1) * quantile(local[VALID][ring:count], 0.5, scratch),
        )
        divisor = sigma
    for i in range(ring, count):
        local[SOD, i] = (local[CHI, i] - mu) / divisor if divisor > 0 else 0.0
    return mu, sigma, divisor, size


@kernel
def _to_chi(local: Floats, member: int) -> float:
    """Eq. 3, from a half-width."""
    return float(2 * np.sqrt(local[EPS2, member] / (1 + local[EPS2, member])))


@kernel
def _length_scale(
    local: Floats, matrix: Floats, nearest: Floats, row: Floats, count: int, kth: int
) -> float:
    """The mean distance to the kth nearest member. Leaves squared distances in `matrix`."""
    kth = min(kth, count - 1)
    padded = (count + _BLOCK - 1) // _BLOCK * _BLOCK
    for rank in range(kth):
        for j in range(padded):
            nearest[rank, j] = np.inf
    for i in range(count):
        x, y, z = local[0, i], local[1, i], local[2, i]
        for j in range(padded):
            dx, dy, dz = local[0, j] - x, local[1, j] - y, local[2, j] - z
            matrix[i, j] = row[j] = dx * dx + dy * dy + dz * dz
        row[i] = np.inf
        for rank in range(kth):  # an insertion sort of every member's list at once
            for j in range(padded):
                held, offered = nearest[rank, j], row[j]
                nearest[rank, j] = offered if offered < held else held
                row[j] = held if offered < held else offered
    total = 0.0
    for j in range(count):
        total += np.sqrt(nearest[kth - 1, j])
    return total / count


@kernel
def _correlate(local: Floats, matrix: Floats, count: int, scale: float, vertical: float) -> None:
    """Turn the upper triangle's squared distances into exp(−½(d/D)² − ½(Δz/D_z)²).

    exp(−x) is taken as the 64th power of a Taylor series at x/64, which is right to 1e-13 and,
    unlike a call to exp, can be vectorised.
    """
    across, upward = 0.5 / (64 * scale * scale), 0.5 / (64 * vertical * vertical)
    padded = np.uint64((count + _BLOCK - 1) // _BLOCK * _BLOCK)
    for i in range(count):
        height = local[ELEVATION, i]
        for j in range(np.uint64(i // _BLOCK * _BLOCK), padded):
            rise = local[ELEVATION, j] - height
            x = across * matrix[i, j] + upward * rise * rise
            x = x if x < 0.625 else 0.625
            tail = 1 / 24 - x * (1 / 120 - x * (1 / 720 - x * (1 / 5040)))
            power = 1 - x * (1 - x * (1 / 2 - x * (1 / 6 - x * tail)))
            for _ in range(6):
                power *= power
            matrix[i, j] = power


@kernel
def _factorise(matrix: Floats, row: Floats, first: int, count: int) -> None:
    """Turn [K | B] into [U | U⁻ᵀB], where K = UᵀU (Cholesky), four rows at a time.

    B is the innovation and the identity's columns from `first` on, which stay zero above their
    own row. The members that need K⁻¹ᵢᵢ come last, so most of the inverse is never formed.
    """
    for i in range(count):
        length = count - i + 1 + max(i - first + 1, 0)
        start = np.uint64(i)
        stop = np.uint64(i + (length + _BLOCK - 1) // _BLOCK * _BLOCK)
        for j in range(start, stop):
            row[j] = matrix[i, j]
        for k in range(0, i - 3, 4):
            a, b, c, d = matrix[k, i], matrix[k + 1, i], matrix[k + 2, i], matrix[k + 3, i]
            for j in range(start, stop):
                row[j] -= (a * matrix[k, j] + b * matrix[k + 1, j]) + (
                    c * matrix[k + 2, j] + d * matrix[k + 3, j]
                )
        for k in range(i - i % 4, i):
            a = matrix[k, i]
            for j in range(start, stop):
                row[j] -= a * matrix[k, j]
        inverse = 1 / np.sqrt(row[i])
        for j in range(start, stop):
            matrix[i, j] = row[j] * inverse
