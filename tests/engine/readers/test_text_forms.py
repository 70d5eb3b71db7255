"""One small record, saved in the ways that people save it, must always read the same."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError

TIMES = pd.to_datetime(["2008-09-12 23:50", "2008-09-13 00:50", "2008-09-13 13:50"], utc=True)
BUOY, MODEL = [1.25, np.nan, 10.5], [1.5, 2.0, 9.75]
CLEAN = (
    "time,hs_buoy,hs_model\n"
    "2008-09-12 23:50,1.25,1.5\n2008-09-13 00:50,NaN,2.0\n2008-09-13 13:50,10.5,9.75\n"
)
HEADER, BODY = CLEAN.split("\n", 1)


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("waves.csv", text)
    return packed.getvalue()


def with_times(header, *times):
    cells = zip(times, ("1.25,1.5", ",2", "10.5,9.75"), strict=True)
    return f"{header},hs_buoy,hs_model\n" + "".join(f"{time},{rest}\n" for time, rest in cells)


def stamped(pattern, header="time"):
    return with_times(header, *TIMES.strftime(pattern))


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": ("Bouée de Sète\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.25", '"1,25"').replace("10.5", '"10,5"'),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "R's row names": 'time hs_buoy hs_model\n"1" "2008-09-12 23:50" 1.25 1.5\n'
    '"2" "2008-09-13 00:50" NA 2\n"3" "2008-09-13 13:50" 10.5 9.75\n',
    "padded": CLEAN.replace(",", " , "),
    "upper case": CLEAN.upper(),
    "titles": "Wave buoy, Gulf of Mexico\nExported 2024-01-05\n\n" + CLEAN,
    "padded titles": "Wave buoy,,\nDepth,274.3,\n,,\n" + CLEAN,
    "commented header": "# Waves\n# " + CLEAN,
    "comment among the rows": CLEAN.replace("2.0\n", "2.0\n# serviced\n"),
    "units row": f"{HEADER}\nUTC,m,m\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing commas": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("2.0\n", f"2.0\n{HEADER}\n"),
    "footer": CLEAN + "End of data\n",
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "ISO with Z": stamped("%Y-%m-%dT%H:%M:%SZ"),
    "day first": stamped("%d/%m/%Y %H:%M"),
    "month first, am and pm": stamped("%m/%d/%Y %I:%M %p"),
    "full stops": stamped("%d.%m.%Y %H:%M:%S"),
    "month names": stamped("%d-%b-%Y %H:%M:%S"),
    "compact": stamped("%Y%m%d%H%M"),
    "date and time": stamped("%Y-%m-%d,%H:%M", "Date,Time"),
    "date and HHMM": stamped("%Y%m%d,%H%M", "date,time"),
    "date, hour, minute": stamped("%Y-%m-%d,%H,%M", "date,hour,minute"),
    "five columns": stamped("%Y,%m,%d,%H,%M", "Year,Month,Day,Hour,Minute"),
    "day of the year": stamped("%Y,%j,%H%M", "year,doy,hhmm"),
    "offsets": with_times(
        "time", "2008-09-12T18:50-05:00", "2008-09-13 02:50:00 +0200", "2008-09-13 13:50 UTC"
    ),
    "zone in the header": with_times(
        "time (UTC-5)", "2008-09-12 18:50", "2008-09-12 19:50", "2008-09-13 08:50"
    ),
    "seconds since 1970": with_times("time", *(int(time.timestamp()) for time in TIMES)),
    "Excel's day numbers": with_times("time", 39703.9930556, 39704.0347222, 39704.5763889),
}


def assert_is_the_record(observations):
    assert observations.table["time"].tolist() == TIMES.tolist()
    np.testing.assert_array_equal(observations.values, BUOY)
    np.testing.assert_array_equal(observations.references, MODEL)
    assert observations.table["row"].tolist() == [1, 2, 3]
    assert observations.quantity == "wave_height"


def saved(folder, content):
    path = folder / "waves.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form, tmp_path):
    assert_is_the_record(seavet.read(saved(tmp_path, FORMS[form])))


def test_dataframes_and_parquet(tmp_path):
    frame = pd.DataFrame({"hs_buoy": BUOY, "hs_model": MODEL}, index=TIMES.tz_convert("Asia/Tokyo"))
    frame.to_parquet(tmp_path / "waves.parquet")
    for source in (frame, frame.reset_index(names="when"), tmp_path / "waves.parquet"):
        assert_is_the_record(seavet.read(source))
    assert list(frame) == ["hs_buoy", "hs_model"]


def test_excel_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Waves")
    for row in (["Wave record"], [], ["Date", "Time", "Hs buoy", "Hs model"]):
        sheet.append(row)
    for time, buoy, model in zip(TIMES, [1.25, None, 10.5], MODEL, strict=True):
        sheet.append([time.date(), time.time(), buoy, model])
    book.save(tmp_path / "waves.xlsx")
    assert_is_the_record(seavet.read(tmp_path / "waves.xlsx"))
    with pytest.raises(InputError, match="Did you mean 'Waves'"):
        seavet.read(tmp_path / "waves.xlsx", sheet="Wave")


@pytest.mark.parametrize(
    ("text", "message", "option", "time", "value"),
    [
        (
            "date,hs\n01/02/2024,1\n01/03/2024,2\n",
            "`date_order=",
            {"date_order": "mdy"},
            "2024-01-02",
            1,
        ),
        (
            "date,hs\n24-01-02,1\n24-01-13,2\n",
            "`date_order=",
            {"date_order": "ymd"},
            "2024-01-02",
            1,
        ),
        ("date;hs\n2024-01-02;1,234\n", "`decimal=", {"decimal": ","}, "2024-01-02", 1.234),
        ("date;pres\n2024-01-02;1,013\n", "`decimal=", {"decimal": "."}, "2024-01-02", 1013),
        ("date,a,b\n2024-01-02,1,2\n", "`value=`: a, b", {"value": "B"}, "2024-01-02", 2),
        (
            "local time,hs\n2024-01-02 01:00,1\n",
            "`timezone=`",
            {"timezone": "CET"},
            "2024-01-02",
            1,
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(text, message, option, time, value, tmp_path):
    path = saved(tmp_path, text)
    with pytest.raises(InputError, match=message):
        seavet.read(path)
    first = seavet.read(path, **option).table.iloc[0]
    assert (first["time"], first["value"]) == (pd.Timestamp(time, tz="UTC"), value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of data"),
        (HEADER + "\n", "no rows of data"),
        ("<!DOCTYPE html><title>404</title>", "web page"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut-off archive"),
        (CLEAN.replace("10.5", "10,5"), "line 4 has 4 cells"),
        ("time,hs\n2020-01-01,1,5\n2020-01-02,2,5\n", "decimal commas"),
        ("date,hs\n13/01/2024,1\n01/14/2024,2\n", "mixes day-first"),
        (CLEAN + "time,hs_model,hs_buoy\n2008-09-14 00:50,1,2\n", "another order"),
        ("time,hs\nmonday,1\ntuesday,2\n", "`time=`"),
        ("time,hs\n2024-01-01 00:00 IST,1\n", "several meanings"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        seavet.read(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.013,5", "999,5"], [1013.5, 999.5]),
        (["1,013.5", "999.5"], [1013.5, 999.5]),
        (["1 013,5", "−4,2"], [1013.5, -4.2]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1.5E+2", "+2", "(4.2)", "１.５", "1.0D+01"], [150, 2, -4.2, 1.5, 10]),
    ],
)
def test_spellings_of_numbers(cells, expected, tmp_path):
    text = "year;level\n" + "".join(f"{2000 + n};{cell}\n" for n, cell in enumerate(cells))
    assert seavet.read(saved(tmp_path, text)).values.tolist() == expected


def test_a_legacy_code_page_can_be_named(tmp_path):
    path = saved(tmp_path, "station,date,temp\nŁeba,2024-01-02,1\n".encode("cp1250"))
    assert any("`encoding=" in note for note in seavet.read(path).notes)
    assert list(seavet.read(path, encoding="cp1250").station_slices) == ["Łeba"]
