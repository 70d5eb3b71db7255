"""A flag near its limit joins the queue, but the sensor is blamed only beyond doubt."""

import numpy as np
import pytest

from fixtures.weather import COUNT, noise, series, tide, wander
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.review.vetting import Review


def suggested(*given):
    suggestions = Review.of(find(series(*given), Recipe.of("faults"))).evidence.suggestions
    return list(zip(suggestions.kinds, suggestions.causes, strict=True))


@pytest.mark.parametrize(("size", "cause"), [(0.06, None), (0.1, "sensor")])
def test_a_tide_has_no_spikes_of_its_own(size, cause):
    values = tide(1 / 12) - 0.075 * wander()
    values[777] -= size
    assert suggested(values, "water_level", "m", "5min") == [("spike", cause)]


@pytest.mark.parametrize(("tail", "cause"), [([0.5], "sensor"), ([0.5, 0.2, 0.08], None)])
def test_a_spike_that_eases_back_may_be_a_flood(tail, cause):
    values = 0.7 + noise(0.002)
    values[2000 : 2000 + len(tail)] -= tail
    assert suggested(values, "water_level", "m") == [("spike", cause)]


def test_a_lone_step_blames_neither_side():
    values = 400 + 60 * np.sin(np.arange(COUNT) / 200) + noise(0.2)
    values[2000:] += 50
    assert suggested(values, "conductivity") == [("offset", None)]
