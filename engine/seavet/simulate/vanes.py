"""Two simulated wind vanes on one mast, with known faults."""

import numpy as np
import pandas as pd

from seavet.core.errors import ParameterError
from seavet.core.observations import Observations

ROWS_PER_DAY = 144


def simulate_vanes(
    seed: int = 0, days: int = 60, offset: float = 4.0, gross_errors: int = 12
) -> Observations:
    """Ten-minute directions of an upper vane (the value) and a lower one (the reference).

    The upper vane is turned by `offset` degrees, sticks once for a twentieth of the record, and
    has `gross_errors` single readings that are 50° to 180° out. In a calm both vanes wander.
    `extras` holds `speed` (m/s; 0 in a calm) and the `truth`: "good", "stuck" or "gross".

    >>> simulate_vanes(seed=1).extras["truth"].value_counts().to_dict()
    {'good': 8196, 'stuck': 432, 'gross': 12}
    """
    if days < 2 or not 0 <= gross_errors <= 10 * days:
        raise ParameterError("Simulated vanes need 2 days or more, and 0 to 10 gross errors a day.")
    random = np.random.default_rng(seed)
    count = days * ROWS_PER_DAY
    east, north = 3 + 5 * _weather(random, count), 2 + 5 * _weather(random, count)
    speed = np.round(np.hypot(east, north), 2)
    calm = speed < 0.5
    speed[calm] = 0
    direction = np.degrees(np.arctan2(-east, -north))
    noise = np.degrees(random.vonmises(0, np.where(calm, 1, 300), size=(2, count)))
    lower, upper = direction + noise[0], direction + offset + noise[1]

    truth = np.full(count, "good", dtype=object)
    start = int(random.integers(count // 2, count * 3 // 4))
    stuck = slice(start, start + count // 20)
    upper[stuck], truth[stuck] = upper[start], "stuck"
    gross = random.choice(np.flatnonzero((truth == "good") & ~calm), gross_errors, replace=False)
    upper[gross] += random.choice([-1, 1], gross_errors) * random.uniform(50, 180, gross_errors)
    truth[gross] = "gross"

    return Observations.build(
        {
            "station": "simulated-mast",
            "time": pd.date_range("2021-03-01", periods=count, freq="10min", tz="UTC"),
            "value": np.round(upper % 360, 1),
            "reference": np.round(lower % 360, 1),
        },
        pd.DataFrame({"speed": speed, "truth": truth}),
        variable="upper_vane",
        reference_name="lower_vane",
        quantity="direction",
        unit="°",
        name="Simulated wind vanes",
        simulated=True,
    )


def _weather(random: np.random.Generator, count: int) -> np.ndarray:
    """Red noise of unit variance that forgets in about a day."""
    memory = np.exp(-np.arange(6 * ROWS_PER_DAY) / ROWS_PER_DAY)
    shocks = random.standard_normal(count + len(memory) - 1)
    return np.convolve(shocks, memory / np.linalg.norm(memory), mode="valid")
