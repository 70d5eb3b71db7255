import numpy as np
import pandas as pd
import pytest

from seavet.core.errors import ParameterError
from seavet.core.observations import Observations
from seavet.detectors.screening import screen


def screened(values, quantity, unit, **bounds):
    observations = Observations.build({"value": values}, variable="x", quantity=quantity, unit=unit)
    return screen(observations, **bounds)


@pytest.mark.parametrize(
    ("quantity", "unit", "real", "impossible"),
    [
        ("wave_height", "m", 16.91, 77.935),  # Katrina at 42040, and the fill value of 46022
        ("wave_height", None, 16.91, 77.935),
        ("wave_height", "ft", 55.5, 99.0),
        ("wave_height", "m", 0.0, -0.1),
        ("air_temperature", "K", 300.0, 20.0),
        ("air_temperature", None, 300.0, 999.0),
    ],
)
def test_a_real_extreme_passes_and_an_impossible_value_does_not(quantity, unit, real, impossible):
    screening = screened([real, impossible, np.nan], quantity, unit)
    assert screening.impossible.tolist() == [False, True, False]
    assert any("`unit=" in note for note in screening.notes) == (unit is None)


def test_an_unknown_quantity_is_screened_only_by_given_bounds():
    assert not screened([1e9], None, None).impossible.any()
    assert screened([1e9], None, None, high=10).impossible.all()


def test_bounds_must_leave_room():
    with pytest.raises(ParameterError, match="below screen_max"):
        screened([1.0], "wave_height", "m", low=30)


@pytest.mark.parametrize("per_metre", [1 / 0.3048, 100], ids=["feet", "centimetres"])
def test_real_storms_in_an_unnamed_smaller_unit_are_possible(shared_data, per_metre):
    metres = pd.read_csv(shared_data / "waves/46022_vs_era5.csv")["hs_buoy"].to_numpy()
    assert screened(metres, "wave_height", None).impossible.sum() == 2942
    real = metres[metres < 20] * per_metre
    assert not screened(real, "wave_height", None).impossible.any()
