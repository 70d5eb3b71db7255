"""The curves of the paper's Figure 4: cv-analysis residual (y) against analysis residual (x)."""

import numpy as np

from seavet.core.arrays import Floats

_POINTS = 40
_OVERHANG = 2.0  # so that the lines run to the edge of a plot with margins


def hourglass_curves(
    eps2: float, mu: float, chi_plus: float, chi_minus: float, largest_residual: float
) -> dict[str, Floats]:
    """Polylines as (n, 2) arrays; a row of NaN parts the two branches of `typical`.

    Every station lies between `redundant` (y = x) and `isolated` (y = (1 + 1/ε²) x). The
    others are hyperbolas xy = χ² across that wedge, for χ = μ and for each threshold.
    """
    steepness = 1 + 1 / eps2
    top = _OVERHANG * max(largest_residual, np.sqrt(steepness) * max(chi_plus, chi_minus))
    stretch = np.geomspace(1, np.sqrt(steepness), _POINTS)
    unit_curve = np.column_stack([1 / stretch, stretch])
    return {
        "redundant": np.array([[-top, -top], [top, top]]),
        "isolated": np.array([[-top / steepness, -top], [top / steepness, top]]),
        "typical": np.vstack([mu * unit_curve, [[np.nan, np.nan]], -mu * unit_curve]),
        "t_plus": chi_plus * unit_curve,
        "t_minus": -chi_minus * unit_curve,
    }
