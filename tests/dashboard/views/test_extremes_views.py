import holoviews as hv
import pytest
from pytest import approx
from scipy import stats

import seavet
from fixtures.climates import HURRICANES, WINTER, site
from fixtures.small import workspace_with
from seavet.core.errors import InputError
from seavet.extremes import ExtremeSettings, analyse
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import GODA_SETTINGS, design_values, goda_sample
from seavet_dashboard import views
from seavet_dashboard.report.extremes import extremes_section
from seavet_dashboard.text.html import join
from seavet_dashboard.views import extremes, extremes_thresholds


def named(figure):
    hv.render(figure)
    return {each.group: each for each in figure}


def test_the_marks_on_the_region_give_the_papers_interval():
    fit = analyse(goda_sample().values, settings=ExtremeSettings(threshold=4, years=10.74))
    drawn = named(views.credible_regions(fit))
    marks = [drawn[name].array()[0] for name in ("least", "most")]
    levels = [stats.genpareto.isf(10.74 / 21 / 50, shape, 4, scale) for shape, scale in marks]
    assert levels == approx([7.53, 20.36], abs=0.2)


def test_an_open_workspace_is_drawn_as_its_return_values_are(tmp_path):
    folder = workspace_with(tmp_path / "w", site(years=6).observations).folder
    opened = seavet.open(folder)
    with pytest.warns(UserWarning):
        figures = [views.credible_regions(each, [0.5]) for each in (opened, opened.return_values())]
    one, other = (named(each)["vetted"].dframe() for each in figures)
    assert one.equals(other) and len(one) > 20
    with pytest.raises(InputError, match="not list"):
        views.credible_regions([1, 2])


def test_the_other_methods_and_each_threshold_are_drawn():
    design = design_values(goda_sample(), GODA_SETTINGS)
    figure = extremes.levels_figure(
        extremes.Pictures.of(design), {"delta": design.compare("delta")}
    )
    assert named(figure)["delta"]["y"].max() < 4 + 2.2856 / 0.4632  # the end of the fitted tail
    regions = named(extremes_thresholds.threshold_regions_figure(design.threshold_scan, "m"))
    assert len(regions) == 7 and regions["threshold 0"].label == "4"


@pytest.mark.parametrize("given", [{"source": "hindcast"}, {"tail": "low"}, {"model": "gev"}])
def test_the_report_takes_every_kind_of_fit(given):
    found = site((WINTER, HURRICANES), years=12)
    design = design_values(found.observations, DesignSettings(**given), tracks=found.tracks)
    section = join(extremes_section(design))
    assert design.sentence.value in section and section.count("<img") >= 1
