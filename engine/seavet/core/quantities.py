"""The table of quantities: all that seavet knows of wave height, water level and the rest.

A new quantity is one entry in `QUANTITIES`. Other code reads its fields, and never its name.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

import numpy as np

from seavet.core.arrays import Floats

_FEW_VALUES = 3
# Normal priors on the shape ξ of a tail, as (mean, standard deviation). The deviation is that of
# the geophysical prior of [Martins2000], and so is the mean for rain and what rivers carry.
_SHAPE_SD = 0.122
_EXPONENTIAL_TAIL = (0.0, _SHAPE_SD)
_FLOOD_TAIL = (0.1, _SHAPE_SD)
# Midway between the exponential tails of [Caires2005] and the bounded one (−0.1) of [ASNZS2021].
_STORM_TAIL = (-0.05, _SHAPE_SD)


@dataclass(frozen=True)
class Limits:
    """For the standard checks. An infinite limit switches its check off."""

    low: float
    high: float
    spike: float
    rate: float  # per hour
    flat_hours: float
    # Values outside this range may rightly stay put: no rain, or fog.
    restless: tuple[float, float] = (-inf, inf)


@dataclass(frozen=True)
class Quantity:
    """Every size is in the first of `units`. `low` and `high` lie well beyond world records."""

    label: str
    standard_name: str | None  # in CF; None where the quantity is too vague for one
    low: float
    high: float
    # Each unit in use, as (factor, offset): base value = value × factor + offset.
    units: dict[str, tuple[float, float]]

    # How it is recognised.
    names: str = ""  # a pattern for whole words of a column's name
    sure_names: str = ""  # where `names` only suggests it: the words that earn its standard name
    grid_names: str = ""  # its variables in model grids, the most usual first
    named_by_unit: bool = False  # its units measure nothing else that is usual
    # Whether, with no known unit, a smaller one is plausible only if the values call for it.
    judged_by_values: bool = False
    # The quantity that this is a case of, and stands for where a file has nothing better.
    broader: str | None = None
    # The families of detectors that look for it first, with its rank in each; None is any family.
    sought_by: tuple[tuple[str | None, int], ...] = ()
    missing_codes: tuple[float, ...] = (9999.0, 9999.9, 99999.0)

    # How it behaves.
    noise: float | None = None  # how far two sound instruments close together may differ
    hourly_limits: Limits | None = None
    circular: bool = False
    sense: Literal["from", "to"] | None = None  # of a direction
    calm_below: float = 0.0  # a direction means little where its `companion` is under this
    tidal: bool = False
    proportional: bool = False  # it is positive, and its scatter grows with its level
    showery: bool = False  # mostly zero, and its spikes are real
    sea_state: bool = False  # it never falls to nothing, and swell carries it far from a storm
    # Where weather can hold it still: at exactly zero, in a calm, at 100%, or at its lowest.
    rests: Literal["zero", "calm", "saturated", "freezing"] | None = None
    # How far a squall or a front can move it for a moment; None where there is no such bound.
    weather_reach: float | None = None
    jolt: float = 0.0  # a jump up to this size is too common, or too small, to count as a fault
    squally: bool = False  # a squall, a front or a change of swell truly moves it at a stroke
    smooth_in_space: bool = False  # one station cannot truly differ from all around it
    lapse_rate: float = 0.0  # its usual change per metre of height
    storm_sign: Literal[-1, 0, 1] = 0  # the way that a storm drives it
    companion: str | None = None  # the quantity that best tells whether there was a storm

    # Other quantities that can show a fault in it.
    at_least: str | None = None  # it is never under that one
    at_most: str | None = None
    periods: tuple[str, ...] = ()  # too short a period makes this height too steep
    driven_by: str | None = None  # a direction means nothing while that one is calm
    frozen_by: str | None = None  # the temperature at which ice upsets its sensor

    # For its return values.
    shape_prior: tuple[float, float] | None = _EXPONENTIAL_TAIL
    direction: str | None = None  # the quantity that sorts it into sectors
    period: str | None = None  # the quantity that goes with its design value

    @property
    def base_unit(self) -> str:
        return next(iter(self.units))

    def convert(self, value: float, source: str, target: str) -> float:
        """Works on arrays too."""
        (factor, offset), (to_factor, to_offset) = self.units[source], self.units[target]
        return (value * factor + offset - to_offset) / to_factor

    def physical_range(self, unit: str | None, values: Floats | None = None) -> tuple[float, float]:
        """The possible values in `unit`; with no known unit, the widest plausible range."""
        if not self.units:
            return self.low, self.high
        known = unit is not None and unit in self.units
        units = [str(unit)] if known else self._plausible_units(values)
        return (
            min(self.convert(self.low, self.base_unit, each) for each in units),
            max(self.convert(self.high, self.base_unit, each) for each in units),
        )

    def _plausible_units(self, values: Floats | None) -> list[str]:
        if not self.judged_by_values:
            return list(self.units)
        units = sorted(self.units, key=lambda unit: -self.units[unit][0])
        measured = np.empty(0) if values is None else values[np.isfinite(values)]
        for count, unit in enumerate(units, 1):
            if not _outgrows(measured, self.convert(self.high, self.base_unit, unit)):
                return units[:count]
        return units


def _outgrows(values: Floats, limit: float) -> bool:
    """Real storms in feet run on unbroken to the limit in metres; fill values lie apart."""
    distinct = np.unique(values[values > limit / 2])
    lower, near, beyond = np.bincount(np.searchsorted([0.7 * limit, limit], distinct), minlength=3)
    unbroken = near >= _FEW_VALUES and lower >= near / 2
    return bool(unbroken or (beyond > 10 * _FEW_VALUES and np.median(values) > limit))


def traits(name: str | None) -> Quantity:
    """The table's entry; for a quantity that is not known, one that assumes nothing.

    >>> traits("wave_direction").sense, traits(None).circular
    ('from', False)
    """
    return QUANTITIES.get(name or "", UNKNOWN)


def broadest(name: str | None) -> str | None:
    """Quantities with the same answer can be compared.

    >>> broadest("gust"), broadest("wave_height")
    ('wind_speed', 'wave_height')
    """
    return traits(name).broader or name


def sought(family: str | None) -> list[str]:
    """The quantities that a family of detectors looks for in a file, in order."""
    ranks = {name: dict(each.sought_by) for name, each in QUANTITIES.items() if not each.broader}
    return sorted((name for name in ranks if family in ranks[name]), key=lambda n: ranks[n][family])


_LENGTH = {"m": (1.0, 0.0), "ft": (0.3048, 0.0), "cm": (0.01, 0.0)}
_SPEED = {
    "m/s": (1.0, 0.0),
    "kn": (1852 / 3600, 0.0),
    "mph": (0.44704, 0.0),
    "km/h": (1 / 3.6, 0.0),
}
_TEMPERATURE = {"°C": (1.0, 0.0), "°F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}
_PRESSURE = {"hPa": (1.0, 0.0), "Pa": (0.01, 0.0), "kPa": (10.0, 0.0), "inHg": (33.8639, 0.0)}

# It may be a storm's measure.
UNKNOWN = Quantity("value", None, -inf, inf, {}, storm_sign=1, shape_prior=None)
ANY_DIRECTION = "direction"  # the entry for angles of which no more is known

_DIRECTION = Quantity(
    "direction", None, -360, 360, {"°": (1.0, 0.0), "rad": (57.29577951308232, 0.0)},
    names=r"w?dir|w?drct|\w*direction|winddir|wavedir|wd|\w*richting|\w*richtung|vane|heading"
    r"|\w*riktning|\w*retning|direcci[oó]n",
    grid_names="mwd vmdr dir dwi wdir",
    named_by_unit=True,
    sought_by=(("directions", 0),),
    missing_codes=(990.0, 999.0, 9999.0, 9999.9, 99999.0),  # 990 is "variable" in weather reports
    hourly_limits=Limits(-180, 360, 150, inf, 12),
    jolt=inf,
    circular=True,
    calm_below=3.0,
    rests="zero",
    companion="wind_speed",
)  # fmt: skip
_WAVE_PERIOD = Quantity(
    "wave period", None, 0, 40, {"s": (1.0, 0.0)},
    names=r"period|te(?= |$)(?<!log te)|vtm",
    grid_names="mwp vtm10 t0m1 mp2 vtm02 t02 pp1d vtpk tp",
    noise=1.0,
    hourly_limits=Limits(1, 30, 10, 15, 24),
    jolt=12.0,
    squally=True,
    storm_sign=1,
)  # fmt: skip
_WIND_SPEED = Quantity(
    "wind speed", "wind_speed", 0, 120, _SPEED,
    names=r"wspd|wnds|ws|spd|speed|windspeed|wind$|wind(?= (\d|mph|kt|kn|m s|obs|buoy))"
    r"|sknt|ff|windsnelheid|windgeschwindigkeit|anem|anemometer|vindhastighet|middelvind"
    r"|velocidad (\w+ )*?viento",
    grid_names="wind_speed wspd si10 ws10 wind",
    named_by_unit=True,
    sought_by=((None, 1), ("hindcast", 1), ("series", 0)),
    noise=2.0,
    hourly_limits=Limits(0, 60, 8, 12, 8),
    jolt=12.0,
    squally=True,
    rests="calm",
    storm_sign=1,
    companion="wave_height",
    frozen_by="air_temperature",
    shape_prior=_STORM_TAIL,
    direction="wind_direction",
)  # fmt: skip
_AIR_TEMPERATURE = Quantity(
    "temperature", "air_temperature", -100, 70, _TEMPERATURE,
    names=r"temp[cf]?|temperature|temperatuur|temperatur|température|atmp|tmp[cf]"
    r"|ta|tair|tmean|tavg|tmax|tmin|t 2 m|dryt|temperatura|lufttemperatur|tdry|air t|air tc",
    grid_names="t2m tas",
    named_by_unit=True,
    sought_by=((None, 2), ("network", 0)),
    noise=1.0,
    hourly_limits=Limits(-70, 55, 5, 10, 12),
    jolt=6.0,
    squally=True,
    weather_reach=5.0,
    smooth_in_space=True,
    lapse_rate=-0.0065,
)  # fmt: skip
_CURRENT = r"(currents?|curr?|sea water) (\w+ )*?"

# A column's name is matched against these in order, so the narrower quantity comes first.
QUANTITIES = {
    "current_direction": replace(
        _DIRECTION,
        label="current direction",
        standard_name="sea_water_velocity_to_direction",
        names=rf"{_CURRENT}(dir|direction)|hcdt|cdir|stroomrichting"
        r"|direction of sea water velocity",
        grid_names="hcdt",
        broader="direction",
        sense="to",
        calm_below=0.0,
        companion="current_speed",
        driven_by="current_speed",
    ),
    "wave_direction": replace(
        _DIRECTION,
        label="wave direction",
        standard_name="sea_surface_wave_from_direction",
        names=r"(waves?|swell) (\w+ )*?(dir|direction)|wavedir|mwd|vmdr|vped|mdir|golfrichting",
        grid_names="mwd vmdr dir",
        broader="direction",
        sense="from",
        calm_below=0.0,
    ),
    "wind_direction": replace(
        _DIRECTION,
        label="wind direction",
        standard_name="wind_from_direction",
        names=r"wind (\w+ )*?(dir|direction)|wdir|w?drct|winddir(ection)?|wd|vane"
        r"|windricht(ing|ung)|vindriktning|vindretning",
        grid_names="dwi wdir",
        driven_by="wind_speed",
        frozen_by="air_temperature",
        broader="direction",
        sense="from",
    ),
    "direction": replace(_DIRECTION, driven_by="wind_speed", frozen_by="air_temperature"),
    "peak_period": replace(
        _WAVE_PERIOD,
        label="peak period",
        standard_name="sea_surface_wave_period_at_variance_spectral_density_maximum",
        names=r"(peak|dominant) (wave )?period|period at variance spectral density maximum"
        r"|tp|dpd|pp 1 d|vtpk|piekperiode|periodo de pico",
        grid_names="pp1d vtpk tp",
        broader="wave_period",
    ),
    "mean_period": replace(
        _WAVE_PERIOD,
        label="mean period",
        standard_name="sea_surface_wave_mean_period",
        names=r"(mean|average|zero (up)?crossing) (wave )?period|tz|tm 0[12]|apd|mwp|vtm 02|vtza",
        grid_names="mwp vtm10 t0m1 mp2 vtm02 t02",
        broader="wave_period",
    ),
    "wave_period": _WAVE_PERIOD,
    "wave_height": Quantity(
        "wave height", "sea_surface_wave_significant_height", 0, 25, _LENGTH,
        names=r"hs|hsig|hm 0|hmo|swh|wvht|vhm 0|vavh|waveheight"
        r"|wave (significant |sig )?(height|ht)|golfhoogte|wellenhöhe|våghöjd|altura signif\w+"
        r"|sign(ificant)? wave ?height|significant height",
        grid_names="swh vhm0 hs hm0 hsig htsgw htsgwsfc htsgw_surface",
        # Always allowing for feet would pass 82 m, and with it the fill values of real buoy files.
        judged_by_values=True,
        sought_by=((None, 0), ("hindcast", 0), ("series", 1)),
        noise=0.3,
        hourly_limits=Limits(0.01, 20, 2, 3, 12),
        jolt=0.5,
        proportional=True,
        sea_state=True,
        periods=("mean_period", "peak_period", "wave_period"),
        rests="calm",
        weather_reach=1.5,
        smooth_in_space=True,
        storm_sign=1,
        companion="wind_speed",
        shape_prior=_STORM_TAIL,
        direction="wave_direction",
        period="wave_period",
    ),
    "current_speed": Quantity(
        "current speed", "sea_water_speed", 0, 15, _SPEED | {"cm/s": (0.01, 0.0)},
        names=rf"{_CURRENT}(speed|spd)|hcsp|cspd|stroomsnelheid",
        grid_names="hcsp",
        noise=0.1,
        hourly_limits=Limits(0, 6, 1, 2, 6),
        direction="current_direction",
        jolt=0.5,
        rests="calm",
        storm_sign=1,
    ),
    "gust": replace(
        _WIND_SPEED,
        label="gust",
        standard_name="wind_speed_of_gust",
        names=r"gst|gusts?|gspd|rukwind|windstoot|windgusts?|byvind",
        grid_names="i10fg fg10 gust",
        at_least="wind_speed",
        broader="wind_speed",
    ),
    "wind_speed": replace(_WIND_SPEED, sure_names=r"wind\w*|wspd|wnds|ws|sknt|ff|anem\w*"),
    "sea_temperature": Quantity(
        "sea temperature", "sea_water_temperature", -5, 45, _TEMPERATURE,
        names=r"wtmp|sst|(sea|water) (\w+ )?temp(erature)?|tsea|watertemperatuur"
        r"|wassertemperatur|havstemperatur",
        grid_names="sst thetao analysed_sst",
        noise=0.5,
        hourly_limits=Limits(-2.5, 38, 2, 4, 48),
        jolt=2.0,
        rests="freezing",
        weather_reach=3.0,
        smooth_in_space=True,
    ),
    "dew_point": replace(
        _AIR_TEMPERATURE,
        label="dew point",
        standard_name="dew_point_temperature",
        names=r"dewp|dew ?point|dwp[cf]|dauwpunt\w*|taupunkt|tdew|dewpt",
        grid_names="d2m",
        at_most="air_temperature",
        broader="air_temperature",
    ),
    "air_temperature": replace(
        _AIR_TEMPERATURE, sure_names=r"air\w*|atmp|tair|ta|dryt|tmp[cf]|(t|temperature) 2 m"
    ),
    "pressure": Quantity(
        "pressure", "air_pressure", 300, 1150, _PRESSURE,
        names=r"pres|(?<!water )pressure|bar|baro|m?slp|msl pressure|atms|luchtdruk|luftdruck"
        r"|p \d+ m|lufttryck\w*|barometer",
        grid_names="msl prmsl psl",
        missing_codes=(9999.0, 9999.9),  # 99,999 Pa is ordinary
        noise=1.0,
        hourly_limits=Limits(500, 1085, 6, 10, 24),
        jolt=5.0,
        squally=True,
        weather_reach=8.0,
        smooth_in_space=True,
        storm_sign=-1,
        companion="wind_speed",
    ),
    # The datum is anyone's choice, and lakes lie high: the range can say little.
    "water_level": Quantity(
        "water level", "water_surface_height_above_reference_datum", -500, 7000,
        _LENGTH | {"mm": (0.001, 0.0)},
        names=r"(water|sea|tide|tidal) (level|lvl|elevation)|waterlevel|sealevel|slev|tide|stage"
        r"|(sea|water) surface height|wl|waterstand|waterhoogte|wasserstand|\w*vattenstånd"
        r"|ga(u)?ge height|^level$|nivel del mar",
        grid_names="zos ssh zeta",
        noise=0.05,
        jolt=0.05,
        tidal=True,
        frozen_by="sea_temperature",
        storm_sign=1,
        companion="wind_speed",
    ),
    "precipitation": Quantity(
        "precipitation", "lwe_thickness_of_precipitation_amount", 0, 3000,
        {"mm": (1.0, 0.0), "in": (25.4, 0.0)},
        names=r"precip|precipitation|prcp|rain|rainfall|rr|neerslagsom",
        sought_by=(("network", 1),),
        noise=1.0,
        hourly_limits=Limits(0, 500, inf, inf, 12, restless=(0.5, inf)),
        jolt=inf,
        showery=True,
        shape_prior=_FLOOD_TAIL,
        rests="zero",
        storm_sign=1,
    ),
    "humidity": Quantity(
        "humidity", "relative_humidity", 0, 110, {"%": (1.0, 0.0)},
        names=r"rh|relh|humid|humidity|vochtigheid",
        noise=5.0,
        hourly_limits=Limits(1, 105, 30, 50, 24, restless=(-inf, 97)),
        jolt=35.0,
        squally=True,
        rests="saturated",
        smooth_in_space=True,
    ),
    # Rivers and seas differ a hundredfold in these three, so the record sets the checks' limits.
    "conductivity": Quantity(
        "conductivity", "sea_water_electrical_conductivity", 0, 300_000,
        {"µS/cm": (1.0, 0.0), "mS/cm": (1000.0, 0.0), "S/m": (10_000.0, 0.0)},
        names=r"conductivity|conductance|cond|spcond|cndc",
        sure_names=r"sea|cndc",  # a river's is often scaled to 25 °C
        named_by_unit=True,
        proportional=True,
    ),
    "salinity": Quantity(
        "salinity", "sea_water_practical_salinity", 0, 350, {"psu": (1.0, 0.0)},
        names=r"salinity|sal|psal|saliniteit",
        grid_names="so sos",
        named_by_unit=True,
        noise=0.2,
    ),
    # Sensors read a little under zero in clear water.
    "turbidity": Quantity(
        "turbidity", "sea_water_turbidity", -10, 20_000, {"NTU": (1.0, 0.0), "FNU": (1.0, 0.0)},
        names=r"turbidity|turb|tur 4",
        sure_names=r"sea|tur 4",
        shape_prior=_FLOOD_TAIL,
        named_by_unit=True,
        jolt=20.0,
        proportional=True,
        rests="zero",
    ),
    # With no unit stated, it may as well be in µmol/L, or a saturation in percent.
    "dissolved_oxygen": Quantity(
        "dissolved oxygen", None, -1, 1000, {"mg/L": (1.0, 0.0)},
        names=r"oxygen|doxy|dox [12]|odo|do(?= (mg|conc))",
        noise=0.3,
        jolt=1.0,
        rests="zero",
    ),
    "ph": Quantity(
        "pH", None, 0, 14, {"pH": (1.0, 0.0)},
        names=r"ph|p h|phph",
        noise=0.1,
        jolt=0.3,
    ),
}  # fmt: skip
