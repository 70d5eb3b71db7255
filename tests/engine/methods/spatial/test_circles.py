"""One circle's numbers against the paper's formulas, written out plainly."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from seavet.core.geodesy import distance_km
from seavet.methods.spatial import Field, Settings, check_field, explain_station
from seavet.methods.spatial.density import default_inner_radius_km
from seavet.methods.spatial.selection import quantile


def hills(count=90, seed=1):
    random = np.random.default_rng(seed)
    north, east = random.uniform(60, 61, count), random.uniform(10, 12, count)
    height = random.uniform(0, 900, count)
    value = 12 - 0.006 * height + np.sin(3 * east) + random.normal(0, 0.4, count)
    value[:4] += [9, -12, 7, 30]
    return Field(north, east, height, value, valid=random.uniform(0.5, 1.5, count))


def separations(north, east):
    """Straight-line distances, in km."""
    arcs = distance_km(north[:, None], east[:, None], north, east)
    return 2 * 6371 * np.sin(arcs / (2 * 6371))


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=70), st.floats(0, 1))
def test_quantile_equals_numpy_with_ties(numbers, share):
    values = np.array(numbers, dtype=float)
    assert quantile(values, share, np.empty(70)) == pytest.approx(np.quantile(values, share))


@pytest.mark.parametrize(("most", "eps2", "kth"), [(50, 0.5, 2), (13, 0.02, 1), (64, 2.0, 4)])
def test_leave_one_out_analysis_equals_a_literal_refit(most, eps2, kth):
    settings = Settings(30, 100, max_neighbours=most, eps2=eps2, kth_neighbour=kth)
    case = explain_station(check_field(hills(), settings), 0)
    circle = case.neighbours
    apart = separations(circle["latitude"].to_numpy(), circle["longitude"].to_numpy())
    scale = np.sort(apart)[:, kth].mean()
    rise = np.subtract.outer(*[circle["elevation"].to_numpy()] * 2)
    correlation = np.exp(-0.5 * (apart / scale) ** 2 - 0.5 * (rise / 200) ** 2)
    innovation = (circle["value"] - circle["background"]).to_numpy()

    def residual(station, used):
        matrix = correlation[np.ix_(used, used)] + eps2 * np.eye(len(used))
        weights = np.linalg.solve(matrix, innovation[used])
        return innovation[station] - correlation[station, used] @ weights

    everyone = np.arange(most)
    analysis = np.array([residual(i, everyone) for i in everyone])
    left_out = np.array([residual(i, np.delete(everyone, i)) for i in everyone])
    assert case.scale_km == pytest.approx(scale)
    np.testing.assert_allclose(circle["analysis_residual"], analysis, atol=1e-9)
    np.testing.assert_allclose(circle["cv_residual"], left_out, atol=1e-9)
    np.testing.assert_allclose(circle["chi"], np.sqrt(analysis * left_out), atol=1e-9)


@pytest.mark.parametrize("row", [0, 3, 40])
def test_score_follows_equations_3_and_4(row):
    field = hills()
    case = explain_station(check_field(field, Settings(30, 100, min_spread=0)), row)
    circle = case.neighbours
    sample = circle[circle["inner"] & (circle["cv_residual"].abs() <= 15)]
    chi_prime = np.sqrt(0.5 / 1.5) * 2 * field.valid[sample["row"]]
    sigma = max(np.ptp(np.quantile(each, [0.25, 0.75])) for each in (sample["chi"], chi_prime))
    z = (circle["chi"] - sample["chi"].median()) / (sigma + sigma / np.sqrt(len(sample)))
    assert (case.mu, case.sigma) == pytest.approx((sample["chi"].median(), sigma))
    np.testing.assert_allclose(circle["z"], z)


def plain_background(name, height, value):
    if name == "least_squares":
        return np.polyval(np.polyfit(height, value, 1), height)
    if name == "mean":
        return np.full(len(value), value.mean())
    slope = 0
    if name == "theil_sen":
        pairs = [(i, j) for i, j in combinations(range(50), 2) if abs(height[i] - height[j]) >= 1]
        slope = np.median([(value[i] - value[j]) / (height[i] - height[j]) for i, j in pairs])
    if name == "resistant_line":
        low, _, high = np.split(np.argsort(height), [17, 33])

        def gap(slope):
            left = value - slope * height
            return np.median(left[high]) - np.median(left[low])

        slope = brentq(gap, -1, 1)
    return np.median(value - slope * height) + slope * height


@pytest.mark.parametrize("name", ["mean", "median", "least_squares", "theil_sen", "resistant_line"])
def test_backgrounds(name):
    case = explain_station(check_field(hills(), Settings(30, 100, background=name)), 3)
    height, value, background = case.neighbours[["elevation", "value", "background"]].to_numpy().T
    np.testing.assert_allclose(background, plain_background(name, height, value), atol=1e-7)
    np.testing.assert_allclose(np.interp(height, *case.profile.T), background)


def test_a_flat_circle_takes_the_given_slope():
    field = hills()
    flat = Field(field.latitude, field.longitude, field.elevation / 20, field.value)
    profile = explain_station(check_field(flat, Settings(30, 100, flat_slope=-0.01)), 0).profile
    run, rise = profile[1] - profile[0]
    assert rise / run == pytest.approx(-0.01)


def test_a_flag_is_confirmed_against_the_nearest_good_stations():
    field = hills(1500)
    field.value[10:200:2] += 20
    outcome = check_field(field, Settings(6, 12, max_neighbours=30))
    assert outcome.flagged.sum() > 80
    for row in np.flatnonzero(outcome.flagged)[::4]:
        apart = distance_km(
            field.latitude[row], field.longitude[row], field.latitude, field.longitude
        )
        circle = explain_station(outcome, row).neighbours
        assert not outcome.flagged[circle["row"][1:]].any()
        good = outcome.evaluated & ~outcome.flagged & (apart <= min(apart[circle["row"]].max(), 12))
        # Stations that the last round cleared were not yet good when it began.
        missing = set(np.flatnonzero(good)) - set(circle["row"])
        assert all(explain_station(outcome, other).centre_row == other for other in missing)
        assert len(circle) == 30 or apart[circle["row"]].max() > 10
        assert circle["inner"].tolist() == (apart[circle["row"]] <= 6).tolist()


def test_hourglass_curves_part_the_flagged_from_the_rest():
    case = explain_station(check_field(hills(), Settings(30, 100, t_plus=3, t_minus=6)), 0)
    curves, divisor = case.hourglass, case.sigma + case.sigma_mu
    np.testing.assert_allclose(curves["redundant"][:, 1], curves["redundant"][:, 0])
    np.testing.assert_allclose(curves["isolated"][:, 1], 3 * curves["isolated"][:, 0])
    typical = np.sqrt(curves["typical"].prod(axis=1))
    np.testing.assert_allclose(typical[np.isfinite(typical)], case.mu)
    for name, sign, threshold in (("t_plus", 1, 3), ("t_minus", -1, 6)):
        chi = np.sqrt(curves[name].prod(axis=1))
        np.testing.assert_allclose((chi - case.mu) / divisor, threshold)
        assert (np.sign(curves[name]) == sign).all()
    slopes = case.neighbours["cv_residual"] / case.neighbours["analysis_residual"]
    assert slopes.between(1, 3 + 1e-9).all()


def test_default_radius_holds_twenty_neighbours_for_three_sites_in_four():
    field = hills(400)
    radius = default_inner_radius_km(field.latitude, field.longitude)
    within = (separations(field.latitude, field.longitude) <= radius).sum(axis=1) - 1
    assert 0.75 <= np.mean(within >= 20) < 0.9


def coast_and_mountain(summit_value):
    """A cool coast, a plain at 120 m that is 10 °C warmer, and one station at 2,000 m."""
    random = np.random.default_rng(0)
    inland = np.r_[np.linspace(0, 1, 40), 0.9]
    height, value = 120 * inland, 15 + 10 * inland + random.normal(0, 0.3, 41)
    height[-1], value[-1] = 2000, summit_value
    field = Field(random.uniform(38, 38.1, 41), -122 + inland / 2, height, value)
    return explain_station(check_field(field, Settings(60, 100, flat_slope=-0.0065)), 40)


def test_a_coastal_gradient_is_not_carried_up_a_mountain():
    case = coast_and_mountain(8.0)  # 20 °C at 60 m, less 6.5 °C/km, is 7.4 °C
    assert case.state == "passed"
    assert case.estimate == pytest.approx(7.4, abs=0.5)
    assert "1,880 m above its highest neighbour" in " ".join(case.remarks)
    assert coast_and_mountain(25.0).state == "flagged"


def test_an_inversion_that_the_values_show_keeps_its_slope():
    field = hills()
    winter = Field(field.latitude, field.longitude, field.elevation, -25 + 0.03 * field.elevation)
    profile = explain_station(check_field(winter, Settings(30, 100, flat_slope=-0.0065)), 0).profile
    run, rise = profile[1] - profile[0]
    assert rise / run == pytest.approx(0.03)


def test_remarks_name_the_deciding_circle_and_the_neighbours_that_an_error_pulls():
    north, east = np.divmod(np.arange(49), 7)
    north, east = 60 + 0.05 * north, 10 + 0.1 * east
    north[25], east[25] = north[24], east[24] + 0.01  # half a kilometre from the error
    value = np.random.default_rng(0).normal(10, 0.2, 49)
    value[24] += 12
    outcome = check_field(Field(north, east, np.zeros(49), value), Settings(30, 100))
    assert np.flatnonzero(outcome.flagged).tolist() == [24]
    (remark,) = explain_station(outcome, 24).remarks
    assert "past the opposite threshold curve" in remark
    others = [explain_station(outcome, row) for row in range(10)]
    case = next(each for each in others if each.centre_row != each.row)
    apart = distance_km(north[case.row], east[case.row], *case.centre)
    assert case.remarks == (f"It was decided in the circle of a station {apart:.3g} km away.",)
