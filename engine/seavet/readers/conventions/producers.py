"""The habits that producers do not state in their files. A new producer is one entry here."""

from dataclasses import dataclass, field

from seavet.readers.parsing.raw_table import Column

_NONE = float("nan")


@dataclass(frozen=True)
class Producer:
    """What a file itself states outranks all of this."""

    name: str
    # The signature: patterns that must each match a whole heading, and one for the preamble.
    headings: tuple[str, ...]
    preamble: str = ""

    zone: str | None = None
    local_time: str = ""  # the kind of local time, where the file does not say which zone
    zone_names: dict[str, str] = field(default_factory=dict)  # those with several meanings
    date_order: str | None = None
    west_positive: bool = False
    missing: tuple[str, ...] = ()
    flag_letters: str = ""  # those that may follow a value
    renamed: dict[str, str] = field(default_factory=dict)
    # By a pattern for the heading, or for the variable in a long table. The first that fits holds.
    columns: dict[str, Column] = field(default_factory=dict)


def _of(quantity: str, unit: str = "", *missing: float, flag: str = "") -> Column:
    return Column(unit, quantity=quantity, codes=dict.fromkeys(missing, _NONE), flag=flag)


_ASIDE = Column(aside=True)
_STANDARD_TIME = "local standard time, all year"
_TRACE = {-1.0: 0.0}  # less than the gauge can tell

PRODUCERS = (
    Producer(
        "Fisheries and Oceans Canada's wave buoys (MEDS)",
        ("STN_ID", "Q_FLAG", "LONGITUDE"),
        zone="UTC",
        date_order="mdy",
        west_positive=True,
        columns={
            r"VCAR|VWH\$": _of("wave_height", "m", flag="Q_FLAG"),
            r"VTPK|VTP\$": _of("peak_period", "s", flag="Q_FLAG"),
            "VCMX|DEPTH": Column("m", aside=True),
            "WDIR.*": _of("wind_direction", "°"),
            r"WSPD.*|WSS\$.*": _of("wind_speed", "m/s"),
            "GSPD.*": _of("gust", "m/s"),
            "ATMS.*": _of("pressure", "hPa"),
            "DRYT.*": _of("air_temperature", "°C"),
            "SSTP.*": _of("sea_temperature", "°C"),
        },
    ),
    Producer(
        "Fisheries and Oceans Canada's tide gauges",
        ("Obs_date", "SLEV.*"),
        "Longitude_Decimal_Degrees",
        west_positive=True,
    ),
    Producer(
        "Environment and Climate Change Canada",
        ("Date/Time.*", "(Mean )?Temp Flag"),
        local_time=_STANDARD_TIME,
        columns={"Wind Chill|Hmdx|Heat Deg Days.*|Cool Deg Days.*|Snow on Grnd.*": _ASIDE},
    ),
    Producer(
        "KNMI",
        ("STN", "YYYYMMDD"),
        zone="UTC",
        columns={
            "DD|DDVEC": _of("wind_direction", "°", 990),
            "FH|FF|FG": _of("wind_speed", "0.1 m/s"),
            "FX|FXX": _of("gust", "0.1 m/s"),
            "T|TG": _of("air_temperature", "0.1 °C"),
            "TD": _of("dew_point", "0.1 °C"),
            "P|PG": _of("pressure", "0.1 hPa"),
            "U|UG": _of("humidity", "%"),
            "RH": Column("0.1 mm", quantity="precipitation", codes=_TRACE),
        },
    ),
    Producer(
        "the British Oceanographic Data Centre's tide gauges",
        ("Cycle", "ASLV.*"),
        zone="UTC",
        flag_letters="MNT",
        columns={"ASLV.*": _of("water_level", "m", -99), "Residual": Column("m", aside=True)},
    ),
    Producer(
        "Puertos del Estado",
        ("AA", "MM", "DD", "HH"),
        "CONJUNTO DE DATOS",
        zone="UTC",
        columns={"DirM|Dmd": _of("wave_direction", "°"), "DirV|Dv_md": _of("wind_direction", "°")},
    ),
    Producer(
        "Copernicus Marine's in-situ data",
        ("variable", "platform_id", "value", "value_qc"),
        zone="UTC",
        columns={
            "VHM0|VAVH|VGHS": _of("wave_height", "m"),
            "VTPK": _of("peak_period", "s"),
            "VTM02|VTM10|VTZA": _of("mean_period", "s"),
            "VMDR|VPED": _of("wave_direction", "°"),
            "WSPD": _of("wind_speed", "m/s"),
            "GSPD": _of("gust", "m/s"),
            "WDIR": _of("wind_direction", "°"),
            "HCSP": _of("current_speed", "m/s"),
            "HCDT": _of("current_direction", "°"),
            "TEMP": _of("sea_temperature", "°C"),
            "DRYT": _of("air_temperature", "°C"),
            "ATMS|ATMP": _of("pressure", "hPa"),
            "SLEV": _of("water_level", "m"),
            "PRES": Column("dbar", aside=True),
        },
    ),
    Producer(
        "NOAA CO-OPS (data service)",
        ("Date Time", "Water Level", "Sigma"),
        columns={"Sigma|[OFRLI]|O or I.*": _ASIDE},
    ),
    Producer(
        "NOAA CO-OPS (station page)",
        ("Date", r"Preliminary \(\w+\)", r"Verified \(\w+\)"),
        columns={
            "Verified.*|Predicted.*": _of("water_level"),
            "Preliminary.*": Column(quantity="water_level", secondary=True),
        },
    ),
    Producer(
        "NOAA's Local Climatological Data",
        ("STATION", "DATE", "HourlyDryBulbTemperature"),
        local_time=_STANDARD_TIME,
        missing=("T",),
        flag_letters="sV",
    ),
    Producer(
        "NOAA's Global Summary of the Day",
        ("STATION", "DATE", "TEMP_ATTRIBUTES", "WDSP", "MXSPD"),
        columns={
            "TEMP": _of("air_temperature", "°F"),
            "DEWP": _of("dew_point", "°F"),
            "SLP": _of("pressure", "hPa"),
            "WDSP": _of("wind_speed", "kn", 999.9),
            "GUST": _of("gust", "kn", 999.9),
            "PRCP": _of("precipitation", "in", 99.99),
            "MXSPD": Column("kn", quantity="wind_speed", codes={999.9: _NONE}, secondary=True),
            ".*_ATTRIBUTES": _ASIDE,
        },
    ),
    Producer(
        "the US Geological Survey",
        ("agency_cd", "site_no", "datetime"),
        zone_names={"CST": "UTC-6", "AST": "UTC-4"},
        missing=("Eqp", "Ice", "Ssn", "Dis", "Mnt", "Bkw", "Dry", "Rat", "Fld", "***"),
        columns={
            r"\d+_00065(_\d+)?": _of("water_level", "ft"),
            r"\d+_00010(_\d+)?": _of("sea_temperature", "°C"),
            r"\d+_00045(_\d+)?": _of("precipitation", "in"),
            r"\d+_00095(_\d+)?": _of("conductivity", "µS/cm"),
            r"\d+_63680(_\d+)?": _of("turbidity", "FNU"),
            r"\d+_00060(_\d+)?": Column("ft³/s"),
        },
    ),
    Producer(
        "the Deutscher Wetterdienst",
        ("STATIONS_ID", "MESS_DATUM"),
        columns={
            "F|FF|FF_10|FM": _of("wind_speed", "m/s"),
            "FX|FX_10|FX_911": _of("gust", "m/s"),
            "D|DD|DD_10": _of("wind_direction", "°"),
            "TT_TU|TT_10|TT|TMK": _of("air_temperature", "°C"),
            "TD|TD_10": _of("dew_point", "°C"),
            "RF_TU|RF_10|UPM": _of("humidity", "%"),
            "P|P0|PP_10|PM": _of("pressure", "hPa"),
            "R1|RWS_10|RSK": _of("precipitation", "mm"),
            r"QN(_\d+)?": _ASIDE,
        },
    ),
    Producer(
        "Rijkswaterstaat's Waterinfo",
        ("WAARNEMINGDATUM", "WAARNEMINGTIJD.*", "NUMERIEKEWAARDE"),
        zone="UTC+1",
        date_order="dmy",
        missing=("999999999", "-999999999"),
        renamed={
            "MEETPUNT_IDENTIFICATIE": "station",
            "GROOTHEID_OMSCHRIJVING": "variable",
            "EENHEID_CODE": "unit",
            "NUMERIEKEWAARDE": "value",
            "KWALITEITSOORDEEL_CODE": "flag",
        },
    ),
    Producer(
        "NRG's SymphoniePRO",
        ("Timestamp", r"Ch\d+_.*_Avg_.*"),
        local_time="the logger's own time",
        columns={
            r"Ch\d+_.*_Avg_(deg_)?C": _of("air_temperature", "°C"),
            r"Ch\d+_.*_Avg_(deg_)?F": _of("air_temperature", "°F"),
            r"Ch\d+_.*_Avg_(hPa|mb)": _of("pressure", "hPa"),
            r"Ch\d+_.*_Avg_kPa": _of("pressure", "kPa"),
            r"Ch\d+_.*_Avg_%RH": _of("humidity", "%"),
        },
    ),
    Producer(
        "Queensland's wave buoys",
        ("Date/Time", "Hs", "Hmax", "Tz", "Tp", "Peak Direction|Dir_Tp TRUE", "SST"),
        local_time="Australian Eastern Standard Time, UTC+10",
    ),
    Producer(
        "the US estuarine research reserves (SWMP)",
        ("Station_?Code", "isSWMP", "DateTimeStamp"),
        local_time=_STANDARD_TIME,
        date_order="mdy",
        columns={"Temp": Column("°C", quantity="sea_temperature", flag="F_Temp")},
    ),
    Producer(
        "FLUXNET or AmeriFlux",
        ("TIMESTAMP_START", "TIMESTAMP_END"),
        local_time=_STANDARD_TIME,
    ),
    Producer(
        "a typical meteorological year (TMY3)",
        ("Dry-bulb source", "Wspd source"),
        local_time=_STANDARD_TIME,
    ),
    Producer(
        "EnergyPlus weather (EPW)",
        ("column32",),
        "DATA PERIODS",
        local_time=_STANDARD_TIME,
        renamed={
            "column7": "dry bulb",
            "column8": "dew point",
            "column9": "humidity",
            "column10": "pressure",
            "column21": "wind direction",
            "column22": "wind speed",
        },
        columns={
            "dry bulb": _of("air_temperature", "°C", 99.9),
            "dew point": _of("dew_point", "°C", 99.9),
            "humidity": _of("humidity", "%", 999),
            "pressure": _of("pressure", "Pa", 999999),
            "wind direction": _of("wind_direction", "°", 999),
            "wind speed": _of("wind_speed", "m/s", 999),
        },
    ),
    Producer(
        "the Iowa Environmental Mesonet",
        ("station", "valid", "sknt"),
        missing=("T",),
        columns={"sknt": _of("wind_speed", "kn"), "gust": _of("gust", "kn")},
    ),
)
