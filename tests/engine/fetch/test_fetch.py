"""Every service is played by a server on the loopback address."""

import gzip
import json
import shlex
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import seavet
from seavet.core.errors import InputError
from seavet.fetch import FetchError, client, fetch_buoy, parse_years
from seavet.fetch.ibtracs import basin, basins
from seavet.readers.tracks import read_tracks
from seavet_dashboard.cli.fetch import fetch

YEAR = "/data/historical/stdmet/42040h2008.txt.gz"
MARINE = "/v1/marine"
TRACKS = "/ibtracs.NA.list.v04r01.csv"
HOURS = pd.date_range("2008-01-01", "2009-01-01 23:00", freq="h").strftime("%Y-%m-%dT%H:%M")
STATIONS = b"""\
# STATION_ID | OWNER | TTYPE | HULL | NAME | PAYLOAD | LOCATION | TIMEZONE | FORECAST | NOTE
42040|N|Buoy|3D|A buoy 63 NM south||29.205 N 88.205 W (29&#176;12'18" N)|C| |
"""
STORMS = b"""\
SID,SEASON,BASIN,NAME,ISO_TIME,LAT,LON,USA_WIND
 ,Year, , , ,degrees_north,degrees_east,kts
A,1990,NA,OLD,1990-09-01 06:00:00,20.0,-80.0,50
B,2008,NA,GUSTAV,2008-09-01 06:00:00,27.9,-89.0,95
"""


def marine(height):
    return json.dumps(
        {
            "latitude": 29.0,
            "longitude": -88.0,
            "utc_offset_seconds": 0,
            "hourly_units": {"time": "iso8601", "wave_height": "m"},
            "hourly": {"time": HOURS.tolist(), "wave_height": [height] * len(HOURS)},
        }
    ).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies.get(urlsplit(self.path).path, [(404, b"")])
        status, body, *length = replies.pop(0) if len(replies) > 1 else replies[0]
        self.send_response(status)
        self.send_header("Content-Length", str(length[0] if length else len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def point_at(monkeypatch, port):
    for name in ("NDBC", "MARINE", "IBTRACS"):
        monkeypatch.setenv(f"SEAVET_{name}_URL", f"http://127.0.0.1:{port}")


def go_offline(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(monkeypatch, closed.getsockname()[1])


@pytest.fixture(scope="module")
def archive(shared_data):
    return gzip.compress((shared_data / "ndbc/42040h2008.txt").read_bytes(), 1)


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path, archive):
    with HTTPServer(("127.0.0.1", 0), Handler) as local:
        local.asked, local.pauses = [], []
        local.replies = {
            "/data/stations/station_table.txt": [(200, STATIONS)],
            YEAR: [(200, archive)],
            MARINE: [(200, marine(1.25))],
            TRACKS: [(200, STORMS)],
        }
        point_at(monkeypatch, local.server_port)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SEAVET_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(client, "sleep", local.pauses.append)
        threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
        yield local
        local.shutdown()


def test_the_printed_command_names_files_that_read_together(tmp_path, server):
    app = typer.Typer()
    app.command()(fetch)
    folder = str(tmp_path / "my buoy")
    done = CliRunner().invoke(app, ["42040", "--years", "2007-2008", "--out", folder])
    assert "no 2007 for 42040" in done.stderr
    program, command, buoy, first, hindcast, second, tracks = shlex.split(done.stdout)
    assert (program, command, first, second) == ("seavet", "review", "--hindcast", "--tracks")
    observations = seavet.read(buoy, hindcast=hindcast)
    assert observations.position("42040") == (29.205, -88.205)
    assert observations.table["value"].max() == 10.32
    assert (observations.references == 1.25).all()
    assert read_tracks(tracks).fixes["name"].tolist() == ["Gustav"]
    query = parse_qs(urlsplit(next(path for path in server.asked if MARINE in path)).query)
    assert (query["models"], query["longitude"]) == (["era5_ocean"], ["-88.2050"])


@pytest.mark.parametrize(
    "body",
    [
        b"",
        gzip.compress(b"", mtime=0),
        gzip.compress(b"YY MM DD hh WVHT\n", mtime=0),
        b"\x1f\x8b cut off",
    ],
)
def test_one_empty_or_damaged_year_does_not_stop_the_others(tmp_path, server, body):
    server.replies[YEAR.replace("2008", "2007")] = [(200, body)]
    fetched = fetch_buoy("42040", [2007, 2008], tmp_path)
    assert [path.name for path in fetched.observations] == ["42040h2008.txt"]
    assert any("no 2007" in note for note in fetched.notes)
    assert not fetched.failures


def test_the_cache_spares_the_services_and_stands_in_for_them(tmp_path, server):
    shares = []
    fetch_buoy("42040", [2008], tmp_path / "a", progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    fetch_buoy("42040", [2008], tmp_path / "b")
    assert len(server.asked) == 4
    server.replies = dict.fromkeys(server.replies, ((503, b""),))
    fetched = fetch_buoy("42040", [2008], tmp_path / "c", refresh=True)
    assert not fetched.failures
    assert sum("Using a copy" in note for note in fetched.notes) == 4


def test_busy_cut_off_and_rate_limited_replies_are_retried(tmp_path, server, archive):
    server.replies[YEAR][:0] = [(503, b""), (200, archive[:100], len(archive))]
    limit = b'{"error": true, "reason": "Minutely API request limit exceeded."}'
    server.replies[MARINE].insert(0, (429, limit))
    assert not fetch_buoy("42040", [2008], tmp_path).failures
    assert server.pauses == [1, 3, 61]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((400, b'{"error": true, "reason": "Invalid date"}'), "Invalid date"),
        ((429, b'{"error": true, "reason": "Daily API request limit exceeded."}'), "Daily"),
        ((200, marine(None)), "land, a lake or ice"),
        ((200, b"[]"), "no hourly wave heights"),
    ],
    ids=["refused", "daily limit", "land", "other JSON"],
)
def test_a_failed_hindcast_keeps_the_rest(tmp_path, server, reply, words):
    server.replies[MARINE] = [reply]
    fetched = fetch_buoy("42040", [2008], tmp_path)
    assert words in fetched.failures[0]
    assert (fetched.hindcast, server.pauses) == (None, [])
    assert fetched.tracks.exists()


def test_a_login_page_is_neither_saved_nor_cached(tmp_path, server):
    server.replies[YEAR].insert(0, (200, b"<html>Log in</html>"))
    with pytest.raises(FetchError, match="is not NDBC's 2008 file"):
        fetch_buoy("42040", [2008], tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
    assert fetch_buoy("42040", [2008], tmp_path / "out").observations[0].exists()


def test_an_edited_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "42040h2008.txt"
    path.write_text("mine")
    assert "`refresh=" in fetch_buoy("42040", [2008], tmp_path).notes[0]
    assert path.read_text() == "mine"
    fetch_buoy("42040", [2008], tmp_path, refresh=True)
    assert path.read_text().startswith("# station: 42040\n# position: 29.205, -88.205\n#YY")


def test_offline(tmp_path, monkeypatch):
    go_offline(monkeypatch)
    with pytest.raises(FetchError, match="Check the connection"):
        fetch_buoy("42040", [2008], tmp_path)


def test_what_does_not_exist(tmp_path):
    with pytest.raises(FetchError, match="no 1971 for 42040"):
        fetch_buoy("42040", [1971], tmp_path)
    with pytest.raises(FetchError, match="no position for station 99999"):
        fetch_buoy("99999", [2008], tmp_path)
    with pytest.raises(InputError, match="not an NDBC station"):
        fetch_buoy("42040.txt", [2008], tmp_path)


@pytest.mark.parametrize("text", ["", "08", "2008-2004", "1900", "2008-9999", "last"])
def test_bad_years(text):
    with pytest.raises(InputError, match="`years="):
        parse_years(text)


def test_basins():
    places = {
        "NA": [(15, -67.5), (20, -94), (11, -82), (55, 3)],
        "EP": [(40.7, -124.5), (14, -95), (8, -86), (23, 198)],
        "WP": [(13, 144)],
        "NI": [(15, 90)],
        "SI": [(-20, 60)],
        "SP": [(-14, -170)],
        "SA": [(-25, -40)],
    }
    for code, each in places.items():
        assert {basin(*place) for place in each} == {code}
    assert basins(20, 179) == ["WP", "EP"]
