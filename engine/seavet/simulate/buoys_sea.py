"""The everyday sea at a simulated buoy: seasons, weather and winter storms."""

import numpy as np

from seavet.core.arrays import Floats

YEAR_HOURS = 8766


def correlated_noise(
    random: np.random.Generator, count: int, memory_hours: float, smooth: bool = False
) -> Floats:
    """Gaussian noise of unit variance that forgets over `memory_hours`."""
    lags = np.arange(int(7 * memory_hours))
    weights = np.exp(-lags / memory_hours) * (lags if smooth else 1)
    white = random.standard_normal(count + len(lags) - 1)
    return np.convolve(white, weights / np.linalg.norm(weights), "valid")


def background_sea(
    random: np.random.Generator, hours: int, latitude: float
) -> tuple[Floats, Floats]:
    """Hourly wave height (m) and wind speed (m/s), from the first of January."""
    winter = np.cos(2 * np.pi * (np.arange(hours) - 15 * 24) / YEAR_HOURS)
    # Steady trade winds in the south give way to cold fronts in the north.
    fronts = float(np.clip((latitude - 12) / 16, 0.2, 1))
    weather = correlated_noise(random, hours, 20, smooth=True)
    spread = 0.24 + 0.08 * fronts + 0.03 * winter
    height = np.exp(0.3 - 0.35 * fronts + (0.12 + 0.2 * fronts) * winter + spread * weather)

    onsets = random.random(hours) < fronts * winter.clip(0) / 300
    peaks = np.zeros(hours)
    peaks[onsets] = 1.6 + 1.9 * random.weibull(1.7, onsets.sum())
    age = np.arange(96) / 13
    height = np.hypot(height, np.convolve(peaks, (age * np.exp(1 - age)) ** 2)[:hours])

    # A wind sea grows with the square of the wind, which leads it by a few hours.
    wind = 5.6 * np.sqrt(np.r_[height[3:], height[-3:]])
    return height, (wind + 0.9 * correlated_noise(random, hours, 5)).clip(0.2)
