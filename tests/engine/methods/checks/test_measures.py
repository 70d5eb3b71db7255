import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seavet.methods.checks import flat_durations, spikes


@given(st.lists(st.integers(0, 4), max_size=25), st.sampled_from([0, 0.5, 1, 2]))
def test_flat_durations_match_a_search_of_every_stretch(items, tolerance):
    values = np.array(items, dtype=float)
    times = np.arange(len(values)) ** 1.5
    expected = np.zeros(len(values))
    for first in range(len(values)):
        for last in range(first, len(values)):
            rows = slice(first, last + 1)
            if np.ptp(values[rows]) <= tolerance:
                expected[rows] = np.maximum(expected[rows], times[last] - times[first])
    np.testing.assert_allclose(flat_durations(values, times, tolerance), expected)


@pytest.mark.parametrize(("method", "far"), [("differential", 179), ("average", 180)])
def test_spikes_are_measured_on_the_circle(method, far):
    assert spikes(np.array([359.0, 1, 3]), method, 360)[1] == 0
    assert spikes(np.array([355.0, 25, 355]), method, 360)[1] == 30
    assert spikes(np.array([1.0, 180, 359]), method, 360)[1] == far


def test_a_flat_line_may_cross_north():
    values = np.array([90, 359.9, 0.1, 360, 90])
    assert flat_durations(values, np.arange(5.0), 0.5, 360).tolist() == [0, 2, 2, 2, 0]
