"""Made-up values in the layouts of real producers. A new producer is one case here."""

# A file's lines are kept whole.
# ruff: noqa: E501

import csv
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_station, read_with
from seavet.readers.conventions.producers import PRODUCERS

NAN = np.nan


@dataclass
class Case:
    text: str
    start: str  # in UTC
    values: list
    quantity: str | None
    unit: str | None
    options: dict = field(default_factory=dict)
    station: str | None = None
    position: tuple | None = None
    flags: list | None = None
    local: bool = False  # it is refused without the zone


KNMI_ROWS = """
  260,20000101,   23,  200,   30,   49,   -1,10215,   96
  260,20000101,   24,  990,   41,  -12,    4,10211,   97
"""
KNMI = (
    """\
# SOURCE: A MADE-UP EXTRACT, with commas, in the prose, of its title
# STN         LON(east)   LAT(north)  ALT(m)      NAME
# 260         5.180       52.100      1.90        De Bilt
# HH        : time (HH uur/hour, UT. 12 UT=13 MET)
# DD        : Windrichting (in graden) / Mean wind direction (in degrees) (990=variable)
# FH        : Hourly mean wind speed (in 0.1 m/s)
# STN,YYYYMMDD,   HH,   DD,   FH,    T,   RH,    P,    U
#"""
    + KNMI_ROWS
)
ECCC_ROWS = """\
"Date/Time","Year","Month","Day","Time","Temp (°C)","Temp Flag","Wind Dir (10s deg)","Wind Dir Flag"
"2003-09-01 00:00","2003","09","01","00:00","12.1","","29",""
"2003-09-01 01:00","2003","09","01","01:00","11.8","E","36",""
"""
ECCC_TITLES = """\
"Station Name","SOME HARBOUR A"
"Province","NOVA SCOTIA"
"Latitude","44.88"
"Longitude","-63.50"
"Elevation","145.40"
"All times are specified in Local Standard Time (LST). Add 1 hour in summer."

"Legend"
"E","Estimated"
"M","Missing"

"""
ISD_LINE = (
    "0000725030147322020010{}4+40779-073880FM-15+0003KLGA V020{}1N{}1220001CN0160931N1"
    "+00561-00061{}1\n"
)

CASES = {
    "MEDS": Case(
        "STN_ID,DATE,Q_FLAG,LATITUDE,LONGITUDE,DEPTH,VCAR,VTPK,VWH$,\n"
        "C44000,02/03/1991 11:14,1,45.90,51.00,80.00,3.69,12.19,3.7\n"
        "C44000,02/03/1991 12:14,4,45.90,51.00,80.00,0.36,12.80,0.4\n",
        "1991-02-03 11:14", [3.69, 0.36], "wave_height", "m",
        station="C44000", position=(45.9, -51), flags=[1, 4],
    ),
    "DFO tide gauge": Case(
        "Station_Name,HARBOUR\nStation_Number,490\nLatitude_Decimal_Degrees,44.5\n"
        "Longitude_Decimal_Degrees,63.25\nDatum,CD\nTime_zone,UTC\nSLEV=Observed Water Level\n"
        "Obs_date,SLEV(metres)\n2003/01/01 05:00,0.57,\n2003/01/01 06:00,0.63,\n",
        "2003-01-01 05:00", [0.57, 0.63], "water_level", "m", station="490", position=(44.5, -63.25),
    ),
    "ECCC": Case(
        ECCC_ROWS, "2003-09-01 04:00", [290, 360], "wind_direction", "°",
        {"value": "Wind Dir", "timezone": "UTC-4"}, local=True,
    ),
    "ECCC with its legend": Case(
        ECCC_TITLES + ECCC_ROWS, "2003-09-01 04:00", [12.1, 11.8], "air_temperature", "°C",
        {"timezone": "UTC-4"}, "SOME HARBOUR A", (44.88, -63.5), ["", "E"], local=True,
    ),
    "KNMI": Case(
        KNMI, "2000-01-01 23:00", [3, 4.1], "wind_speed", "m/s", station="260", position=(52.1, 5.18)
    ),
    "KNMI direction": Case(KNMI, "2000-01-01 23:00", [200, NAN], "wind_direction", "°", {"value": "DD"}),
    "KNMI rain": Case(KNMI, "2000-01-01 23:00", [0, 0.4], "precipitation", "mm", {"value": "RH"}),
    "BODC": Case(
        "Port:              P000\nSite:              Example Harbour\nLatitude:          56.25000\n"
        "Longitude:         -2.50000\nStart Date:        01JAN2010-00.00.00\n"
        "Parameter code:    ASLVBG02 = Surface elevation of the water body\n"
        "  Cycle    Date      Time      ASLVBG02    Residual\n"
        " Number yyyy mm dd hh mi ssf           f           f\n"
        "     1) 2010/01/01 00:00:00       4.127M      0.011M \n"
        "     2) 2010/01/01 00:15:00       4.066       0.007  \n"
        "     3) 2010/01/01 00:30:00     -99.000N    -99.000N \n"
        "     4) 2010/01/01 00:45:00       3.868      -0.003  \n"
        "     5) 2010/01/01 01:00:00       3.738      -0.006  \n",
        "2010-01-01", [4.127, 4.066, NAN, 3.868, 3.738], "water_level", "m",
        station="Example Harbour", position=(56.25, -2.5), flags=["M", "", "N", "", ""],
    ),
    "SIMAR": Case(
        " CONJUNTO DE DATOS SIMAR\n\n CODIGO SIMAR   1234567\n LATITUD        43.750\n"
        " LONGITUD       -5.500\n\n Hm0    : Altura significante Espectral     (m)\n"
        " Hm0_V  : Mar de viento: Altura Significante    (m)\n"
        " DATO NULO  : Es representado por -9999.9\n\n  AA MM DD HH      Hm0   Hm0_V\n\n"
        "2005 02 10 00  -9999.9   0.5\n2005 02 10 01      1.8   0.6\n",
        "2005-02-10", [NAN, 1.8], "wave_height", "m", station="1234567", position=(43.75, -5.5),
    ),
    "Copernicus": Case(
        "variable,platform_id,time,longitude,latitude,depth,value,value_qc\n"
        "TEMP,62001,2024-01-10T00:00:00Z,-9.5,39.5,0.5,15.1,1\n"
        "TEMP,62001,2024-01-10T00:00:00Z,-9.5,39.5,20,13.2,1\n"
        "TEMP,62001,2024-01-10T01:00:00Z,-9.5,39.5,0.5,15.2,4\n"
        "VHM0,62001,2024-01-10T01:00:00Z,-9.5,39.5,0,2.7,1\n",
        "2024-01-10", [15.1, 15.2], "sea_temperature", "°C", {"value": "TEMP"}, "62001", flags=[1, 4],
    ),
    "CO-OPS service": Case(
        "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n"
        "2024-05-06 12:00,1.765,0.06,0,0,0,0,v\n2024-05-06 12:06,,,0,1,0,0,p\n",
        "2024-05-06 12:00", [1.765, NAN], "water_level", None, flags=["v", "p"],
    ),
    "CO-OPS page": Case(
        '"Date","Time (LST/LDT)","Predicted (ft)","Preliminary (ft)","Verified (ft)"\n'
        '"2024/07/06","00:00","1.2","1.5","-"\n"2024/07/06","01:00","1.3","1.6","-"\n',
        "2024-07-06 04:00", [1.5, 1.6], "water_level", "ft", {"timezone": "America/New_York"},
        local=True,
    ),
    "LCD": Case(
        "STATION,DATE,HourlyDryBulbTemperature,Sunrise\n"
        "72503,2020-01-01T00:51:00,40,\n72503,2020-01-01T01:51:00,93s,\n",
        "2020-01-01 05:51", [40, 93], "air_temperature", None, {"timezone": "EST"},
        flags=["", "s"], local=True,
    ),
    "GSOD": Case(
        "STATION,DATE,TEMP,TEMP_ATTRIBUTES,WDSP,WDSP_ATTRIBUTES,MXSPD\n"
        "010010,2020-01-01,30.1,24,999.9,0,20.0\n010010,2020-01-02,31.5,24,12.5,24,21.0\n",
        "2020-01-01", [NAN, 12.5], "wind_speed", "kn",
    ),
    "USGS": Case(
        "# retrieved: 2019-11-24 12:55:21 EST\n#    TS   parameter     Description\n"
        "#    90643       00065     Gage height, feet\n#\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t90643_00065\t90643_00065_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t07010000\t2019-11-03 01:30\tCDT\t5.1\tA\nUSGS\t07010000\t2019-11-03 01:00\tCST\tEqp\tP\n"
        "USGS\t07010000\t2019-11-03 01:30\tCST\t5.3\tP\n",
        "2019-11-03 06:30", [5.1, NAN, 5.3], "water_level", "ft", station="07010000",
        flags=["A", "P", "P"],
    ),
    "DWD": Case(
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        "         44;2023123123;    3;   8.1; 250;eor\n         44;2024010100;    3;  -999; 260;eor\n",
        "2023-12-31 23:00", [8.1, NAN], "wind_speed", "m/s", station="44",
    ),
    "Waterinfo": Case(
        "MEETPUNT_IDENTIFICATIE;GROOTHEID_OMSCHRIJVING;EENHEID_CODE;WAARNEMINGDATUM;"
        "WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE;ALFANUMERIEKEWAARDE;KWALITEITSOORDEEL_CODE\n"
        "Haven;Waterhoogte;cm;01-07-2020;00:00:00;-99;-99;Normale waarde\n"
        "Haven;Waterhoogte;cm;01-07-2020;00:10:00;999999999;999999999;Hiaat waarde\n",
        "2020-06-30 23:00", [-99, NAN], "water_level", "cm", station="Haven",
    ),
    "NRG": Case(
        "NRG Export Service\nGenerated:\t2022-03-18 14:37:03\nSite Number:\t004310\n"
        "Latitude:\t44.5000000\nLongitude:\t-73.2000000\nTime Zone:\tUTC-5:00\nSite Units:\t5\n\n"
        + "Channel:\t2\nHeight:\t85.00\nScale Factor:\t0.1\nUnits:\tm/s\n\n" * 120
        + "Data\nTimestamp\tCh2_Anem_85.00m_S_Avg_m/s\tCh13_Analog_40.00m_N_Avg_C\tCh15_Vane_10.00m_S_Avg_Deg\n"
        "2022-03-17 06:10:00\t5.5\t22.8\t10\n2022-03-17 06:20:00\t5.6\t22.9\t20\n",
        "2022-03-17 11:10", [22.8, 22.9], "air_temperature", "°C", {"quantity": "air_temperature"},
        "004310", (44.5, -73.2),
    ),
    "IEM": Case(
        "station,valid,tmpf,drct,sknt,gust\nAMW,2020-01-01 00:53,30.0,200,9.00,M\n"
        "AMW,2020-01-01 01:53,29.0,210,M,20\n",
        "2020-01-01 00:53", [9, NAN], "wind_speed", "kn",
    ),
    "Queensland": Case(
        "Date/Time,Hs,Hmax,Tz,Tp,Peak Direction,SST\n13/01/2017 10:00,-99.9,2,5,8,90,26\n"
        "13/01/2017 10:30,1.2,2,5,8,90,26\n",
        "2017-01-13", [NAN, 1.2], "wave_height", None, {"timezone": "AEST"}, local=True,
    ),
    "SWMP": Case(
        "StationCode,isSWMP,DateTimeStamp,Temp,F_Temp\nabcdewq,P,01/02/2012 0:15,16.5,<0>\n",
        "2012-01-02 05:15", [16.5], "sea_temperature", "°C", {"timezone": "EST"}, flags=["<0>"],
        local=True,
    ),
    "FLUXNET": Case(
        "# Site: XX-Abc\nTIMESTAMP_START,TIMESTAMP_END,WS,USTAR\n202001010030,202001010100,2.5,0.2\n",
        "2020-01-01 05:30", [2.5], "wind_speed", None, {"timezone": "EST"}, "XX-Abc", local=True,
    ),
    "TMY3": Case(
        '723170,"SOME FIELD",NC,-5.0,36.100,-79.950,273\n'
        "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,Wspd (m/s),Wspd source\n"
        "01/02/1988,23:00,10.0,A,6.2,A\n01/02/1988,24:00,10.0,A,5.2,A\n",
        "1988-01-03 04:00", [6.2, 5.2], "wind_speed", "m/s", {"timezone": "EST"}, local=True,
    ),
    "EPW": Case(
        "LOCATION,Some Field,CA,USA,TMY3,724940,37.62,-122.40,-8.0,2.0\nDESIGN CONDITIONS,0\n"
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"
        + "".join(
            f"1999,1,1,{hour},0,?9?9E0,7.2,5.6,90,102200,0,0,290,0,0,0,0,0,0,0,270,{speed},2,2,16.0,77777,9,999999999,129,0.108,0,88,0.16,0.0,1.0\n"
            for hour, speed in ((1, 2.5), (2, 999), (3, 3.1))
        ),
        "1999-01-01 09:00", [2.5, NAN, 3.1], "wind_speed", "m/s", {"timezone": "UTC-8"}, local=True,
    ),
    "Kartverket": Case(
        "# Site name: Some Harbour\n# Latitude: 58.97\n# Longitude: 5.73\n"
        "# Series1: Water level observations\n# Series2: Predicted tide\n# Unit: cm\n"
        "2011-12-24T00:00+01 97.0 82.0\n2011-12-24T00:10+01 96.0 81.0\n",
        "2011-12-23 23:00", [97, 96], "water_level", "cm", station="Some Harbour",
        position=(58.97, 5.73),
    ),
    "INMET": Case(
        "ESTACAO:;ALGUM PORTO\nLATITUDE:;-30,05\nLONGITUDE:;-51,17\n"
        "Data;Hora UTC;VENTO, VELOCIDADE HORARIA (m/s)\n"
        "2021/03/14;0000 UTC;2,5\n2021/03/14;0100 UTC;3,1\n",
        "2021-03-14", [2.5, 3.1], "wind_speed", "m/s", station="ALGUM PORTO",
        position=(-30.05, -51.17),
    ),
    "ISD as CSV": Case(
        '"STATION","DATE","LATITUDE","LONGITUDE","REPORT_TYPE","WND","TMP"\n'
        '"725030","2020-01-01T00:00:00","40.779","-73.88","FM-12","999,9,9,0051,1","+9999,9"\n'
        '"725030","2020-01-01T00:00:00","40.779","-73.88","FM-15","270,1,N,0046,A","+0056,1"\n'
        '"725030","2020-01-01T01:00:00","40.779","-73.88","FM-15","999,9,9,9999,9","-0011,1"\n',
        "2020-01-01", [4.6, NAN], "wind_speed", "m/s", position=(40.779, -73.88), flags=["A", "9"],
    ),
    "ISD": Case(
        ISD_LINE.format("10051", "270", "0046", "10132") + ISD_LINE.format("10151", "999", "0051", "99999"),
        "2020-01-01 00:51", [1013.2, NAN], "pressure", "hPa", {"value": "pressure"}, "72503014732",
        (40.779, -73.88),
    ),
    "ISD-Lite": Case(
        "2020 01 01 00    56    -6 10132   270    46     4     0 -9999\n"
        "2020 01 01 01   -99   -11 10135   280 -9999 -9999    -1 -9999\n",
        "2020-01-01", [5.6, -9.9], "air_temperature", "°C", {"value": "air_temperature"},
    ),
    "DIA": Case(
        "[IDT;*DIF*;A;CENT;20190213]\n[W3H]\nPAR;WATHTE;Waterhoogte;J\nEHD;I;cm\n"
        "LOC;HAVEN;Haven;P;RD;1;2\n[RKS]\nTYD;20090101;0000;20090101;0200;60;min\n[WRD]\n"
        "-124/0:-999999999/99:\n52/25:\n",
        "2008-12-31 23:00", [-124, NAN, 52], "water_level", "cm", station="HAVEN", flags=[0, 99, 25],
    ),
    # The rest have no entry of their own: all that is needed stands in the file.
    "Open-Meteo": Case(
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "40.75,-74.0,51.0,-14400,America/New_York,EDT\n\n"
        "time,temperature_2m (°F),apparent_temperature (°F),a,b,c\n"
        "2024-01-01T00:00,34.9,28.8,1,2,3\n2024-01-01T01:00,34.8,28.1,1,2,3\n",
        "2024-01-01 04:00", [34.9, 34.8], "air_temperature", "°F", position=(40.75, -74),
    ),
    "Open-Meteo by day": Case(
        "latitude,longitude,utc_offset_seconds,timezone\n52.5,13.4,0,GMT\n\n"
        "time,sunrise (iso8601),wind_speed_10m_max (mp/h)\n"
        "2023-10-20,2023-10-20T05:40,19.0\n2023-10-21,2023-10-21T05:42,14.2\n",
        "2023-10-20", [19, 14.2], "wind_speed", "mph", position=(52.5, 13.4),
    ),
    "HOBO": Case(
        '"Plot Title: 1"\n"#","Date Time, GMT-08:00","Temp, °C (LGR S/N: 1, SEN S/N: 1)",'
        '"Stopped (LGR S/N: 1)"\n1,11/15/21 11:00:00 AM,14.673,\n2,11/15/21 12:10:00 PM,11.3,Logged\n',
        "2021-11-15 19:00", [14.673, 11.3], "air_temperature", "°C",
    ),
    "HOBO, saved again": Case(
        '#,"Date Time, GMT+01:00","Temp, °F (LGR S/N: 1)"\n'
        "1,11/15/21 11:00,54.5\n2,11/15/21 12:00,55.5\n",
        "2021-11-15 10:00", [54.5, 55.5], "air_temperature", "°F", {"value": "Temp"},
    ),
    "SMHI": Case(
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\nFyren;97530;Nät;2.0\n\n"
        "Parameternamn;Beskrivning;Enhet\nLufttemperatur;momentanvärde, 1 gång/tim;celsius\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);"
        "Longitud (decimalgrader)\n1944-05-01 00:00:00;2025-01-01 06:20:10;20.6;59.9000;17.5930\n\n"
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
        "1944-07-01;07:00:00;16.2;G;;Historiska data\n"
        + "".join(f"1944-07-01;{hour}:00:00;23.0;Y\n" for hour in range(10, 20)),
        "1944-07-01 07:00", [16.2] + [23] * 10, "air_temperature", "°C",
        station="97530", position=(59.9, 17.593), flags=["G"] + ["Y"] * 10,
    ),
    "NSRDB": Case(
        "Source,Location ID,Latitude,Longitude,Time Zone,Local Time Zone,Wind Speed Units\n"
        "NSRDB,123456,33.45,-111.98,-7,-6,m/s\nYear,Month,Day,Hour,Minute,GHI,Wind Speed\n"
        "2020,1,1,0,30,0,2.1\n2020,1,1,1,30,0,1.8\n",
        "2020-01-01 07:30", [2.1, 1.8], "wind_speed", "m/s", station="123456", position=(33.45, -111.98),
    ),
    "NASA POWER": Case(
        "-BEGIN HEADER-\nDates (month/day/year): 01/01/2023 through 01/01/2023 in LST\n"
        "Location: Latitude  -5.125   Longitude -36.5 \n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 30.1 meters\n"
        "The value for missing source data that cannot be computed: -888 \nParameter(s): \n"
        "WS10M     MERRA-2 Wind Speed at 10 Meters (m/s) \n-END HEADER-\n"
        "YEAR,MO,DY,HR,WS10M\n2023,1,1,0,6.5\n2023,1,1,1,-888\n",
        "2023-01-01 02:00", [6.5, NAN], "wind_speed", "m/s", {"timezone": "UTC-2"},
        position=(-5.125, -36.5), local=True,
    ),
    "GESLA": Case(
        "# SITE NAME Pier\n# LATITUDE      54.18\n# LONGITUDE      7.89\n# TIME ZONE HOURS 1\n"
        "# NULL VALUE -99.9999\n# COLUMN 1 Date yyyy/mm/dd\n# COLUMN 2 Time hh:mm:ss\n"
        "# COLUMN 3 Observed sea level (m)\n# COLUMN 4 Observed sea-level QC flag\n"
        "# COLUMN 5 used-in-extremes-analysis flag (1 = used, 0 = not used)\n"
        "2020/01/01 00:00:00     1.2300 1 1\n2020/01/01 01:00:00   -99.9999 5 0\n",
        "2019-12-31 23:00", [1.23, NAN], "water_level", "m", station="Pier", position=(54.18, 7.89),
        flags=[1, 5],
    ),
    "UHSLC, with no header": Case(
        "1990,1,1,0,1510\n1990,1,1,1,-32767\n1990,1,1,2,1490\n",
        "1990-01-01", [1510, NAN, 1490], None, None,
    ),
    "ECA&D": Case(
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n01-06 SOUID: Source identifier\n"
        "17-21 TG   : mean temperature in 0.1 &#176;C\n\n SOUID,    DATE,   TG, Q_TG\n"
        "100522,19010101,  -99,    0\n100522,19010102,-9999,    9\n",
        "1901-01-01", [-9.9, NAN], "air_temperature", "°C", flags=[0, 9],
    ),
    "meteoblue": Case(
        "lat,47.75,47.75\nlon,7.5,7.5\nunit,°C,km/h\nutc_offset,1,1\n"
        "timestamp,Town Temperature [2 m],Town Wind Speed [10 m]\n"
        "20200101T0100,3.0,10.2\n20200101T0200,3.1,11.2\n",
        "2020-01-01", [10.2, 11.2], "wind_speed", "km/h", position=(47.75, 7.5),
    ),
    "Vortex": Case(
        "Lat=52.25  Lon=14.5  Hub-Height=100  Timezone=01.0   ASL-Height(avg. 3km-grid)=68\n\n"
        "YYYYMMDD HHMM M(m/s) D(deg)\n20030101 0100 7.5 133\n20030101 0200 7.6 136\n",
        "2003-01-01", [7.5, 7.6], "wind_speed", "m/s", position=(52.25, 14.5),
    ),
    "Bureau of Meteorology": Case(
        "hm,Station Number,Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local time,"
        "Wind speed in km/h,#\nhm,066037,2010,01,02,10,00, 20,#\nhm,066037,2010,01,02,10,30, 22,#\n",
        "2010-01-02", [20, 22], "wind_speed", "km/h", {"timezone": "AEST"}, "066037", local=True,
    ),
    "Windographer": Case(
        "Created 2020-05-01 10:00 by a mast program\n\nLatitude = N 53° 30' 00\"\n"
        "Longitude = W 7.250000\nElevation = 300 ft\nTime zone = (UTC+02:00) Athens\n\n"
        "Date/Time\tSpeed 80 m [m/s]\n2020-01-01 00:00\t5.5\n2020-01-01 00:10\t9999\n",
        "2019-12-31 22:00", [5.5, NAN], "wind_speed", "m/s", position=(53.5, -7.25),
    ),
}  # fmt: skip


def saved(tmp_path, case):
    (tmp_path / "download.txt").write_text(case.text, encoding="utf-8")
    return tmp_path / "download.txt"


@pytest.mark.parametrize("name", CASES)
def test_a_layout_is_read_as_its_producer_means_it(name, tmp_path):
    case = CASES[name]
    path = saved(tmp_path, case)
    read = read_with(path, ReadOptions(**case.options))
    assert read.table["time"].iloc[0] == pd.Timestamp(case.start, tz="UTC")
    np.testing.assert_array_equal(read.values, case.values)
    assert (read.quantity, read.unit) == (case.quantity, case.unit)
    (station,) = read.station_slices
    if case.station:
        assert (station, read.named_by) == (case.station, "data")
    if case.position:
        assert read.position(station) == pytest.approx(case.position)
    if case.flags:
        assert read.extras["source_qc"].tolist() == case.flags
    if case.local:
        with pytest.raises(InputError, match="`timezone=`"):
            read_with(path, ReadOptions(**case.options | {"timezone": None}))
    whole = read_station(path, ReadOptions(timezone=case.options.get("timezone")))
    assert {key for each in whole.variables.values() for key in each.station_slices} == {station}
    pd.testing.assert_frame_equal(whole.variables[read.variable].table, read.table)


@pytest.mark.parametrize("name", [name for name in CASES if "ISD" not in name and name != "DIA"])
def test_a_layout_reads_the_same_once_a_spreadsheet_has_saved_it(name, tmp_path):
    case = CASES[name]
    options, path = ReadOptions(**case.options), saved(tmp_path, case)
    expected = read_with(path, options)
    mark = max("\t;,", key=case.text.splitlines()[-1].count)
    rows = list(csv.reader(case.text.splitlines(), delimiter=mark))
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        width = max(map(len, rows))
        csv.writer(stream, delimiter=";").writerows(r + [""] * (width - len(r)) for r in rows)
    pd.testing.assert_frame_equal(read_with(path, options).table, expected.table)


def test_every_producer_has_a_case_and_is_named_in_its_report(tmp_path):
    said = [
        note
        for case in CASES.values()
        for note in read_with(saved(tmp_path, case), ReadOptions(**case.options)).notes
        if note.code == "producer"
    ]
    assert [each.name for each in PRODUCERS if each.name not in " ".join(said)] == []
