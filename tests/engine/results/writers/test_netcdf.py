import json
import re
import socket
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cf_units import Unit

import seavet
from fixtures.small import buoy, buoy_frame, findings_of
from seavet.core.errors import InputError
from seavet.core.quantities import QUANTITIES
from seavet.detectors.recipe import Recipe
from seavet.results.writers import cf, export
from seavet.review.findings import find
from seavet.review.vetting import Review
from seavet.simulate.network import simulate_network

pytestmark = pytest.mark.filterwarnings("ignore")
MANUAL = (Path(__file__).parents[4] / "docs/files-out.md").read_text(encoding="utf-8")
METADATA = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
OF_WIND = '[variables."wind*"]\naccuracy = 1\nprecision = 0.1\nresolution = 0.1\n'


def station(**position):
    """Simulated waves with a hindcast, and wind that starts a day later."""
    position = position or {"latitude": 29.2, "longitude": -88.2}
    waves = replace(buoy(**position), variable="WVHT")
    wind = replace(waves, variable="wind speed", quantity="wind_speed", unit="kn", name="wind")
    wind = wind.with_columns(reference=np.nan).take(slice(24, None))
    checks = Recipe.of("qartod").with_assignments(["longest_gap=3", "fail_max=8"])
    both = find(waves, Recipe.of("nwls", "qartod"))
    return [Review.of(both), Review.of(find(wind, checks))]


@pytest.fixture
def findings_by_checker(tmp_path, monkeypatch):
    runner = pytest.importorskip("compliance_checker.runner")
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("It used the network."))

    def check(path, *suites):
        runner.CheckSuite.load_all_available_checkers()
        report = tmp_path / "report.json"
        passed, crashed = runner.ComplianceChecker.run_checker(
            *(str(path), suites, 0, "normal"),
            skip_checks=["check_gts_ingest_requirements"],  # a report that no file can pass
            output_filename=str(report),
            output_format="json_new",
        )
        (results,) = json.loads(report.read_text()).values()
        assert not crashed and all(results[suite]["high_priorities"] for suite in suites)
        return passed, [
            f"{suite}: {check['name']}: {check['msgs']}"
            for suite in suites
            for check in results[suite]["high_priorities"] + results[suite]["medium_priorities"]
            if check["value"][0] < check["value"][1]
        ]

    return check


@pytest.mark.parametrize("shape", ["placed", "unplaced", "no time", "fleet", "network"])
def test_netcdf_passes_the_cf_checker(tmp_path, shape, findings_by_checker):
    findings = {
        "placed": lambda: [findings_of(buoy(latitude=29.2, longitude=-88.2))],
        "unplaced": lambda: [findings_of()],
        "no time": lambda: [findings_of(buoy(timed=False))],
        "fleet": lambda: [findings_of(), findings_of(buoy(station="B2", latitude=1, longitude=2))],
        "network": lambda: [find(simulate_network(stations=60, times=2), Recipe.of("sct"))],
    }[shape]()
    export([Review.of(each) for each in findings], tmp_path / "out.nc")
    assert findings_by_checker(tmp_path / "out.nc", "cf:1.8") == (True, [])
    dataset = xr.load_dataset(tmp_path / "out.nc")
    flags = [dataset[name] for name in dataset["value"].ancillary_variables.split()]
    detector = "neighbor_test_quality_flag" if shape == "network" else "quality_flag"
    assert [flag.standard_name for flag in flags] == ["aggregate_quality_flag", detector]
    assert all(flag.dtype == flag.flag_values.dtype == np.int8 for flag in flags)


def test_a_station_has_each_variable_with_its_flags(tmp_path):
    waves, wind = station()
    export([waves, wind], tmp_path / "out.nc")
    dataset = xr.load_dataset(tmp_path / "out.nc")
    assert (dataset["WVHT"].units, dataset["wind_speed"].units) == ("m", "knot")
    np.testing.assert_array_equal(dataset["wind_speed"][24:], wind.observations.values)
    np.testing.assert_array_equal(dataset["wind_speed_qartod"], np.r_[[9] * 24, wind.qartod])
    tests = ("gross_range", "spike", "rate_of_change", "flat_line")
    for name, run in (("WVHT", tests), ("wind_speed", (*tests, "gap"))):
        flags = {dataset[each].standard_name for each in dataset[name].ancillary_variables.split()}
        expected = {f"{test}_test_quality_flag" for test in run}
        assert flags == {"aggregate_quality_flag", "quality_flag", *expected}


def test_the_manuals_metadata_passes_acdd_and_ioos(tmp_path, findings_by_checker):
    (tmp_path / "m.toml").write_text(METADATA + OF_WIND)
    exported = export(station(), tmp_path / "out.nc", metadata=tmp_path / "m.toml")
    assert not [note for note in exported.warnings if note.code.startswith("metadata")]
    passed, findings = findings_by_checker(tmp_path / "out.nc", "cf:1.8", "acdd:1.3", "ioos:1.2")
    assert (findings, passed) == ([], True)


def test_what_the_metadata_lacks_is_listed(tmp_path):
    (tmp_path / "m.toml").write_text(METADATA.replace("license", "licence").replace("WVHT", "Hs"))
    warnings = " ".join(export(station(), tmp_path / "o.nc", metadata=tmp_path / "m.toml").warnings)
    assert "'Hs' is not exported" in warnings
    assert "m.toml: license; accuracy, precision, resolution of WVHT, wind speed." in warnings
    with pytest.raises(InputError, match="position="):
        export(station(elevation=0), tmp_path / "o.nc", metadata=tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("current_speed (m/s)", "sea_water_speed"),
        ("DEWP (degC)", "dew_point_temperature"),
        ("GST (m/s)", "wind_speed_of_gust"),
        ("WSPD (m/s)", "wind_speed"),
        ("air temperature (degC)", "air_temperature"),
        *((vague, None) for vague in ("speed (m/s)", "x (m/s)", "temp (degC)", "dir (deg)")),
        *((other, None) for other in ("max wind speed (m/s)", "swell wave height (m)")),
    ],
)
def test_a_standard_name_is_given_only_where_it_is_sure(tmp_path, heading, expected):
    frame = pd.DataFrame({"time": buoy_frame()["time"], heading: buoy_frame()["hs_model"]})
    observations = seavet.read(frame, value=heading)
    export([Review.of(find(observations, Recipe.of("qartod")))], tmp_path / "out.nc")
    attributes = xr.load_dataset(tmp_path / "out.nc")["value"].attrs
    assert attributes.get("standard_name") == expected
    assert "units" in attributes
    assert expected or attributes["long_name"] == observations.variable


def test_the_users_word_settles_a_name_and_an_earlier_guess_does_not(tmp_path):
    gust = replace(buoy(), variable="GST", quantity="wind_speed", unit="m/s")
    for options, expected in (({}, None), ({"quantity": "wind_speed"}, "wind_speed")):
        export([Review.of(find(gust, Recipe.of("qartod").with_input(options)))], tmp_path / "o.nc")
        assert xr.load_dataset(tmp_path / "o.nc")["value"].attrs.get("standard_name") == expected


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_unit_means_the_same_to_udunits(name):
    quantity = QUANTITIES[name]
    for unit, (factor, offset) in quantity.units.items():
        converted = Unit(cf._UDUNITS[unit]).convert(10.0, cf._UDUNITS[quantity.base_unit])
        assert converted == pytest.approx(10 * factor + offset, rel=1e-4)
