"""Simulated stations with several variables: a buoy in full, and a mast in winter."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.simulate.buoys_sea import YEAR_HOURS, correlated_noise

_PER_HOUR = 6
_MAST_DAYS = 120


@dataclass(frozen=True, eq=False)
class SimulatedStation:
    """`truth` gives, by variable and row, the planted fault: "", "icing", "dead" and so on."""

    variables: list[Observations]
    context: list[Observations]
    truth: dict[str, np.ndarray]


def with_bias(
    buoy: Observations, column: str, start: str, end: str, factor: float, drift: bool = False
) -> Observations:
    """The buoy with its `column` off by `factor` between two dates, at once or by a drift."""
    times = buoy.table["time"]
    within = ((times >= start) & (times < end)).to_numpy()
    share = np.linspace(0, 1, within.sum()) if drift else 1
    values = buoy.column(column).copy()
    values[within] = (values[within] * factor**share).round(2)
    return buoy.with_columns(**{column: values})


def whole_buoy(buoy: Observations, seed: int = 0) -> SimulatedStation:
    """A buoy of `simulate_buoys`, with the wind, pressure, period and sea temperature beside it.

    Its logger repeats one record for a day and a half, and its thermometer spikes once.
    """
    random, count = np.random.default_rng(seed), len(buoy)
    hours = (buoy.instants - buoy.instants[0]) / HOUR_MS
    wind = buoy.extras["wind_speed"].to_numpy(float)
    blowing = pd.Series(wind).rolling(5, center=True, min_periods=1).mean().to_numpy()
    sea = pd.Series(buoy.references).rolling(5, min_periods=1).mean().to_numpy()
    pressure = 1021 - 0.55 * blowing**1.25 + 2.5 * correlated_noise(random, count, 30, smooth=True)
    warmth = 25.5 - 4 * np.cos(2 * np.pi * (hours - 900) / YEAR_HOURS)
    warmth += 0.6 * correlated_noise(random, count, 100) + 0.15 * np.sin(2 * np.pi * hours / 24)
    period = 2 + 3.6 * np.sqrt(sea) * np.exp(0.08 * correlated_noise(random, count, 6))
    columns = {
        buoy.variable: buoy.values.copy(),
        "wind_speed": wind.copy(),
        "pressure": pressure + 0.6 * np.sin(2 * np.pi * hours / 12),
        "peak_period": period,
        "sea_temperature": warmth,
    }
    truth = {name: np.full(count, "", dtype="U6") for name in columns}
    frozen = _quiet_span(buoy, 36)
    for name, values in columns.items():
        values[frozen], truth[name][frozen] = values[frozen.start], "logger"
    columns["sea_temperature"][count // 3] += 9
    truth["sea_temperature"][count // 3] = "spike"

    waves = replace(buoy.with_columns(value=columns.pop(buoy.variable)), extras=buoy.extras[[]])
    units = {"wind_speed": "m/s", "pressure": "hPa", "peak_period": "s", "sea_temperature": "°C"}
    others = [
        replace(
            waves.with_columns(value=values.round(1), reference=np.nan),
            variable=name,
            quantity=name,
            unit=units[name],
            reference_name=None,
            name=f"{buoy.name} {name}",
        )
        for name, values in columns.items()
    ]
    return SimulatedStation([waves, *others], [], truth)


def _quiet_span(buoy: Observations, length: int) -> slice:
    """Unbroken hours of an ordinary sea, late in the record."""
    ratio = pd.Series(buoy.values / buoy.references)
    plain = ratio.between(0.8, 1.3) & (np.diff(buoy.instants, prepend=0) == HOUR_MS)
    ends = np.flatnonzero(plain.rolling(length + 24).sum() == length + 24)
    stop = int(ends[len(ends) * 4 // 5]) - 12
    return slice(stop - length, stop)


def simulate_mast(seed: int = 0) -> SimulatedStation:
    """A winter of ten-minute records: four anemometers, two vanes and the weather at 2 m.

    The cups and vanes ice up twice, the logger repeats one record for 14 hours, the thermometer
    spikes, and one of the two top anemometers is dead for the last three weeks.

    >>> mast = simulate_mast()
    >>> len(mast.variables), sorted(set(mast.truth["Spd80mS"].tolist()))
    (9, ['', 'dead', 'icing', 'logger'])
    """
    random, count = np.random.default_rng(seed), _MAST_DAYS * 24 * _PER_HOUR
    days = np.arange(count) / (24 * _PER_HOUR)

    def weather(hours: float, smooth: bool = False) -> Floats:
        return correlated_noise(random, count, hours * _PER_HOUR, smooth)

    def span(day: float, hours: float) -> Mask:
        return (days >= day) & (days < day + hours / 24)

    east, north = 4 + 5 * weather(20), 2.5 + 4.5 * weather(20)
    spells = [(31.2, 16.0), (58.9, 9.0)]
    cold = sum(np.exp(-(((days - day - hours / 48) / 1.1) ** 4)) for day, hours in spells)
    east = east + cold * (6 - east) * 0.7  # ice forms in a steady, wet wind
    speed, direction = np.hypot(east, north), np.degrees(np.arctan2(-east, -north))
    mild = 6.5 - 1.6 * np.cos(2 * np.pi * (days - 0.1)) + 2 * weather(24, smooth=True)
    temperature = mild + cold * (-1.5 - mild) * 0.9 + 0.08 * random.standard_normal(count)
    humidity = (82 + 8 * weather(8) + 30 * cold).clip(30, 100)

    # name: (values, quantity, unit, decimals)
    columns: dict[str, tuple[Floats, str, str, int]] = {}
    for name, height in (("Spd80mN", 80), ("Spd80mS", 80), ("Spd60mN", 60), ("Spd40mN", 40)):
        cups = speed * (height / 80) ** 0.15 * (1 + 0.015 * random.standard_normal(count))
        columns[name] = cups.clip(0.21), "wind_speed", "m/s", 2
    for name, veer in (("Dir78mS", 3), ("Dir38mS", 0)):
        wander = (1.5 + 8 / speed.clip(0.2)) * random.standard_normal(count)
        columns[name] = (direction + veer + wander) % 360, "direction", "°", 1
    aloft = list(columns)
    columns["T2m"] = temperature, "air_temperature", "°C", 2
    columns["RH2m"] = humidity, "humidity", "%", 1
    columns["P2m"] = 985 + 9 * weather(30, smooth=True) - 0.2 * speed, "pressure", "hPa", 1
    truth = {name: np.full(count, "", dtype="U6") for name in columns}

    def plant(name: str, rows: Mask, fault: str, value: float | None = None) -> None:
        values = columns[name][0]
        values[rows], truth[name][rows] = values[np.argmax(rows)] if value is None else value, fault

    for day, hours in spells:
        for name in aloft:  # each freezes and thaws in its own time
            late, early = random.uniform(0, 1.5, 2)
            rows = span(day + late / 24, hours - late - early)
            plant(name, rows, "icing", 0.21 if columns[name][2] == "m/s" else None)
    for name in columns:
        plant(name, span(80.3, 14), "logger")
    plant("Spd80mS", days >= _MAST_DAYS - 21, "dead", 0.0)
    plant("T2m", span(12.5, 0.1), "spike", 31.0)

    start = np.datetime64("2021-12-01", "ms")
    times = start + np.round(days * DAY_MS).astype("timedelta64[ms]")

    def variable(
        name: str, values: Floats, quantity: str | None, unit: str, decimals: int
    ) -> Observations:
        return Observations.build(
            {"station": "SIM-MAST", "time": times, "value": values.round(decimals)},
            variable=name,
            quantity=quantity,
            unit=unit,
            name="SIM-MAST" if name == aloft[0] else f"SIM-MAST {name}",
            simulated=True,
            notes=(Note("simulated", "The mast and its faults are simulated."),),
        )

    battery = 12.9 - 0.3 * np.cos(2 * np.pi * days) - 2.2 * span(80.2, 17)
    return SimulatedStation(
        [variable(name, *column) for name, column in columns.items()],
        [variable("BattMin", battery, None, "V", 2)],
        truth,
    )
