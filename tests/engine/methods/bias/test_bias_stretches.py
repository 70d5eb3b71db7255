"""The scan for long faults, on daily differences in which they are planted."""

import numpy as np
import pytest
from scipy.signal import lfilter

from seavet.methods.bias.seasons import long_run_noise
from seavet.methods.bias.stretches import find_stretches

DAYS = np.arange(3000)


def weather(seed, memory=0.6, size=0.05):
    shocks = np.random.default_rng(seed).standard_t(5, len(DAYS))
    return size * lfilter([1], [1, -memory], shocks) + 0.15 * np.cos(2 * np.pi * DAYS / 365.25)


def between(start, stop):
    return (start <= DAYS) & (stop > DAYS)


def scan(differences, days=DAYS):
    return find_stretches(days, differences, 0.1)[0]


@pytest.mark.parametrize("memory", [0, 0.5, 0.8])
def test_long_run_noise_is_that_of_an_autoregression(memory):
    series = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=20_000))
    assert long_run_noise(series) == pytest.approx(1 / (1 - memory), rel=0.15)


@pytest.mark.parametrize("length", [90, 365, 3000])
def test_seasons_and_correlated_noise_are_no_fault(length):
    found = [scan(weather(seed, 0.75)[:length], DAYS[:length]) for seed in range(20)]
    sizes = [abs(each.size) for stretches in found for each in stretches]
    assert len(sizes) <= 1
    assert max(sizes, default=0) < 0.1  # shown, and not queued


@pytest.mark.parametrize(("start", "stop"), [(0, 300), (1000, 1045), (700, 1500), (2400, 3000)])
@pytest.mark.parametrize("size", [-0.3, 0.4])
def test_an_offset_is_found_to_within_days(start, stop, size):
    (found,) = scan(weather(start) + size * between(start, stop))
    assert found.kind == "offset"
    assert (found.start, found.stop) == pytest.approx((start, stop), abs=4)
    assert found.size == pytest.approx(size, abs=0.06)


@pytest.mark.parametrize(("start", "stop"), [(900, 1400), (2000, 3000)])
def test_a_drift_is_one_stretch_from_its_onset(start, stop):
    ramp = between(start, stop) * (DAYS - start) / (stop - start)
    (found,) = scan(weather(1) - 0.5 * ramp)
    assert (found.kind, found.size) == ("drift", pytest.approx(-0.5, abs=0.05))
    assert (found.start, found.stop) == pytest.approx((start, stop), abs=60)


def test_a_slight_long_offset_does_not_hide_a_short_large_one():
    found = scan(weather(2) + 0.06 * between(500, 1700) + 0.4 * between(1000, 1030))
    (large,) = (each for each in found if abs(each.size) >= 0.1)
    assert (large.start, large.stop) == pytest.approx((1000, 1030), abs=3)


def test_a_storm_of_a_few_days_is_no_stretch():
    assert scan(weather(3) + 3 * between(1000, 1006)) == []


def test_a_series_without_noise():
    assert scan(np.full(len(DAYS), 0.2)) == []
    (found,) = scan(0.3 * between(100, 200))
    assert (found.start, found.stop) == (100, 200)
