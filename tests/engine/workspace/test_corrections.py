"""What counts as the same data in another zone or unit, and what must not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES
from seavet.workspace.corrections import agreement, find_correction

HOURS = np.arange(300)
MINUTE = 60_000


def series(values, minutes=0, unit=None, quantity="air_temperature"):
    times = (HOURS * 60 * MINUTE + minutes * MINUTE).astype("datetime64[ms]")
    columns = {"value": values, "time": times}
    return Observations.build(columns, variable="x", unit=unit, quantity=quantity)


def weather(seed=0):
    return (10 + np.random.default_rng(seed).normal(0, 0.5, len(HOURS)).cumsum()).round(1)


@given(st.integers(0, 99), st.integers(-48, 48), st.sampled_from(["°C", "°F", "K"]))
def test_any_zone_and_unit_is_found_through_the_rounding(seed, quarters, unit):
    values = weather(seed)
    converted = QUANTITIES["air_temperature"].convert(values, "°C", unit).round(1)
    old, new = series(values, unit="°C"), series(converted, 15 * quarters, unit)
    found = find_correction(old, new)
    assert (found is None) == (quarters == 0 and unit == "°C")
    fitted = found.applied(old, new) if found else old
    np.testing.assert_array_equal(fitted.instants, new.instants)
    np.testing.assert_array_equal(fitted.values, new.values)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (series(weather()), series(weather(1))),
        (series(weather()), series(weather() + 0.3)),
        (series(weather()), series((weather() * 1.05).round(1))),
        (series(weather()), series(np.where(HOURS % 9, weather(), 0))),
        (series(HOURS / 10), series(HOURS / 10 + 0.5)),
        (series(HOURS * 0.0), series(HOURS * 0.0, 60)),
        (series(weather()), series(weather(), 300 * 60)),
    ],
    ids=["other", "offset", "gain", "some changed", "a line", "a constant", "the next file"],
)
def test_other_changes_are_no_correction(old, new):
    assert find_correction(old, new) is None


def test_two_rain_gauges_are_not_one_for_being_dry_together():
    def gauge(seed):
        rain = np.random.default_rng(seed).gamma(1, 3, len(HOURS)).round(1) * (HOURS % 10 == 0)
        return series(rain, quantity="precipitation")

    assert (agreement(gauge(0), gauge(1)), agreement(gauge(0), gauge(0))) == ("different", "same")
