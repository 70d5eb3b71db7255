"""The seasonal ARIMA model, φ(B)Φ(Bˢ)(1−B)ᵈ(1−Bˢ)ᴰ(x − μ) = θ(B)Θ(Bˢ)ε."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from seavet.core.arrays import Floats
from seavet.methods.series.kernels import divide


class Orders(NamedTuple):
    p: int = 0
    d: int = 0
    q: int = 0
    P: int = 0
    D: int = 0
    Q: int = 0
    s: int = 0

    def __str__(self) -> str:
        season = f"({self.P},{self.D},{self.Q}){self.s}" if self.P + self.D + self.Q else ""
        return f"({self.p},{self.d},{self.q}){season}"

    @property
    def coefficients(self) -> int:
        return self.p + self.q + self.P + self.Q

    @property
    def lost(self) -> int:
        """The number of values that differencing uses up."""
        return self.d + self.D * self.s

    @property
    def memory(self) -> int:
        """The longest lag in the model."""
        return max(self.p + self.P * self.s + self.lost, self.q + self.Q * self.s)


@dataclass(frozen=True)
class Model:
    """Signs are those of R and statsmodels: φ(B) = 1 − φ₁B − …, θ(B) = 1 + θ₁B + ….

    The thesis writes the MA side with minus signs. A differenced model does not depend on `mean`.
    """

    orders: Orders
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    seasonal_ar: tuple[float, ...] = ()
    seasonal_ma: tuple[float, ...] = ()
    mean: float = 0.0
    sigma: float = 1.0

    @property
    def ar_polynomial(self) -> Floats:
        """φ(B)Φ(Bˢ), lowest power first."""
        return np.convolve(_lagged(self.ar, -1, 1), _lagged(self.seasonal_ar, -1, self.orders.s))

    @property
    def ma_polynomial(self) -> Floats:
        return np.convolve(_lagged(self.ma, 1, 1), _lagged(self.seasonal_ma, 1, self.orders.s))

    @property
    def differences(self) -> Floats:
        steps = [1] * self.orders.d + [self.orders.s] * self.orders.D
        return reduce(np.convolve, [_lagged((1.0,), -1, step) for step in steps], np.ones(1))

    def respond(self, innovations: Floats) -> Floats:
        """The series, less its mean, that these innovations drive from rest.

        >>> Model(Orders(p=1), ar=(0.5,)).respond(np.array([8.0, 0, 0])).tolist()
        [8.0, 4.0, 2.0]
        """
        below = np.convolve(self.ar_polynomial, self.differences)
        return ratio(innovations, self.ma_polynomial, below)


def ratio(series: Floats, above: Floats, below: Floats) -> Floats:
    """Apply above(B)/below(B) to a series that starts from rest; below₀ is 1."""
    result = np.convolve(series, above)[: len(series)]
    lags = np.flatnonzero(below)[1:]
    divide(result, lags, below[lags])
    return result


def _lagged(coefficients: tuple[float, ...], sign: int, step: int) -> Floats:
    polynomial = np.zeros(len(coefficients) * step + 1)
    polynomial[0] = 1.0
    polynomial[step * np.arange(1, len(coefficients) + 1)] = sign * np.array(coefficients)
    return polynomial
