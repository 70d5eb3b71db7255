"""The Kalman filter and smoother behind every fit, outlier statistic and filled gap.

The state is Harvey's: a polynomial a(B) whose free response is a(B)/φ(B). A missing value and
each type of outlier is a shock of unknown size along a fixed polynomial d(B) with d₀ = 1, so one
pass estimates any number of them jointly (de Jong and Penzer's shocks, taken as diffuse).

Time moves through ring buffers, so nothing is shifted, and only the upper triangle and the
non-zero terms are touched. A step costs O(r) without seasonal MA terms, for a state of size r.

`lags[k, :counts[k]]` and `weights[k, :counts[k]]` are the terms of shock k: 0 is the additive
one, φ(B), and 1 the innovational one, θ(B). `shocks[t]` is the shock at t, or −1.
"""

from seavet.core.arrays import Floats, Integers
from seavet.core.compiled import kernel

NEGLIGIBLE = 1e-12  # a covariance, in units of σ²


@kernel
def forward(
    values: Floats,
    shocks: Integers,
    lags: Integers,
    weights: Floats,
    counts: Integers,
    size: int,
    covariance: Floats,
    state: Floats,
    out: Floats,
    starts: Integers,
    kept_lags: Integers,
    kept: Floats,
) -> None:
    """Write each step's prediction, the error in predicting a constant 1, and the variance.

    If `starts` is not empty, `kept` gains the state's covariance with each value.
    """
    ring = len(covariance) - 1
    keep = len(starts) > 0
    reach = size
    first = 0
    for t in range(len(values)):
        here = t & ring
        for i in range(counts[1]):
            row = (t + lags[1, i]) & ring
            for j in range(i, counts[1]):
                covariance[row, (t + lags[1, j]) & ring] += weights[1, i] * weights[1, j]
        reach = max(reach, t + lags[1, counts[1] - 1] + 1)
        variance = covariance[here, here]
        covariance[here, here] = 0.0
        last = first
        for lag in range(1, reach - t):
            term = covariance[here, (t + lag) & ring]
            if term != 0.0:
                covariance[here, (t + lag) & ring] = 0.0
                if abs(term) > NEGLIGIBLE:
                    kept_lags[last] = lag
                    kept[last] = term
                    last += 1
        predicted, unit = state[0, here], state[1, here]
        state[0, here] = state[1, here] = 0.0
        out[0, t], out[1, t], out[2, t] = predicted, 1.0 - unit, variance
        value, one = values[t], 1.0
        if value != value:
            value, one = predicted, unit
        shock = shocks[t]
        if shock < 0:
            for i in range(first, last):
                row, gain = (t + kept_lags[i]) & ring, kept[i] / variance
                state[0, row] += gain * (value - predicted)
                state[1, row] += gain * (one - unit)
                for j in range(i, last):
                    covariance[row, (t + kept_lags[j]) & ring] -= gain * kept[j]
        else:
            reach = max(reach, t + size)
            for i in range(1, counts[shock]):
                lag, gain = lags[shock, i], weights[shock, i]
                row = (t + lag) & ring
                state[0, row] += gain * (value - predicted)
                state[1, row] += gain * (one - unit)
                for j in range(i, counts[shock]):
                    term = variance * gain * weights[shock, j]
                    covariance[row, (t + lags[shock, j]) & ring] += term
                for j in range(first, last):
                    column = (t + kept_lags[j]) & ring
                    if kept_lags[j] >= lag:
                        covariance[row, column] -= gain * kept[j]
                    if kept_lags[j] <= lag:
                        covariance[column, row] -= gain * kept[j]
        for i in range(1, counts[0]):
            row = (t + lags[0, i]) & ring
            state[0, row] -= weights[0, i] * value
            state[1, row] -= weights[0, i] * one
        if keep:
            first = starts[t + 1] = last


@kernel
def _along(
    t: int,
    lags: Integers,
    weights: Floats,
    first: int,
    last: int,
    score: Floats,
    information: Floats,
) -> tuple[float, float]:
    """d′r and d′Nd for the terms `first` to `last` of a polynomial d."""
    ring = len(score) - 1
    linear = square = 0.0
    for i in range(first, last):
        row = (t + lags[i]) & ring
        linear += weights[i] * score[row]
        inner = 0.5 * weights[i] * information[row, row]
        for j in range(i + 1, last):
            inner += weights[j] * information[row, (t + lags[j]) & ring]
        square += 2.0 * weights[i] * inner
    return linear, square


@kernel
def backward(
    errors: Floats,
    variances: Floats,
    shocks: Integers,
    lags: Integers,
    weights: Floats,
    counts: Integers,
    size: int,
    starts: Integers,
    kept_lags: Integers,
    kept: Floats,
    score: Floats,
    information: Floats,
    estimates: Floats,
    precisions: Floats,
) -> None:
    """Write the size, and its precision, of each shock that is or might be at each step.

    Where there is a shock already, only its own row is written.
    """
    ring = len(score) - 1
    for t in range(len(errors) - 1, -1, -1):
        here, shock, variance = t & ring, shocks[t], variances[t]
        if shock < 0:
            at, terms, first, last = kept_lags, kept, starts[t], starts[t + 1]
            scale = own = 1.0 / variance
        else:
            at, terms, first, last = lags[shock], weights[shock], 1, counts[shock]
            scale, own = 1.0, 0.0
        linear, square = _along(t, at, terms, first, last, score, information)
        for lag in range(1, size):
            information[here, (t + lag) & ring] = 0.0
        for i in range(first, last):
            row, gain = (t + at[i]) & ring, scale * terms[i]
            for lag in range(1, at[i]):
                column = (t + lag) & ring
                information[here, column] -= gain * information[column, row]
            for lag in range(at[i], size):
                column = (t + lag) & ring
                information[here, column] -= gain * information[row, column]
        score[here] = own * errors[t] - scale * linear
        information[here, here] = own + scale * scale * square
        if shock < 0:
            for k in range(len(counts)):
                linear = square = 0.0
                for i in range(counts[k]):
                    row = (t + lags[k, i]) & ring
                    linear += weights[k, i] * score[row]
                    inner = 0.5 * weights[k, i] * information[row, row]
                    for j in range(i + 1, counts[k]):
                        inner += weights[k, j] * information[row, (t + lags[k, j]) & ring]
                    square += 2.0 * weights[k, i] * inner
                if counts[k] > 0 and square > 1e-4:  # less, and the data cannot show this shock
                    estimates[k, t], precisions[k, t] = linear / square, square
        else:
            ahead, spread = _along(t, kept_lags, kept, starts[t], starts[t + 1], score, information)
            for i in range(starts[t], starts[t + 1]):
                spread += 2.0 * variance * kept[i] * information[here, (t + kept_lags[i]) & ring]
            estimates[shock, t] = errors[t] - ahead + variance * linear
            precisions[shock, t] = 1.0 / (variance - spread - variance * variance * square)


@kernel
def divide(series: Floats, lags: Integers, weights: Floats) -> None:
    """Divide `series` in place by the polynomial 1 + Σ weights · B^lags."""
    for t in range(len(series)):
        for i in range(len(lags)):
            if lags[i] <= t:
                series[t] -= weights[i] * series[t - lags[i]]
        if abs(series[t]) < 1e-200:  # subnormal numbers are slow
            series[t] = 0.0
