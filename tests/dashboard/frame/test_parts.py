"""The dashboard's parts that need no browser."""

import numpy as np
import pandas as pd
import shapely

from seavet_dashboard.frame.widgets.table import PAGE_LENGTH, Column, Table
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.views.coastlines import outlines
from seavet_dashboard.views.traces import name_lines, thinned


def test_text_and_attributes_are_escaped_but_built_markup_is_not():
    html = tag("p", "<b>", [tag("i", "a&b"), None, False], title='"x"', hidden=False)
    assert html == '<p title="&#34;x&#34;">&lt;b&gt;<i>a&amp;b</i></p>'
    assert "<img" not in button("<img>", "act", '"><img>')


def test_a_table_row_keeps_its_index_after_a_sort_and_the_current_page_is_shown():
    frame = pd.DataFrame({"size": np.arange(3 * PAGE_LENGTH)})
    table = Table([Column("size", "Size", style="number")], lambda: None, lambda index: None)
    table.actions["table-sort"]("size")
    html = table.html(frame)
    assert html.index('data-value="149"') < html.index('data-value="148"')
    assert 'data-value="3"' not in html and 'data-value="3"' in table.html(frame, current=3)


def test_a_thinned_line_keeps_its_extremes_and_its_gaps():
    x = np.r_[np.arange(50_000.0), np.arange(80_000.0, 130_000.0)]
    y = np.sin(x / 50)
    y[[123, 77_777]] = 9, -7
    thin_x, thin_y = thinned(x, y, step=1)
    assert len(thin_x) < 2000 and (np.nanmax(thin_y), np.nanmin(thin_y)) == (9, -7)
    assert np.isnan(thin_y).sum() == 1


def test_storm_names_that_would_overprint_move_down_and_then_give_way():
    starts = [500, 0, 10, 20, 30]
    assert name_lines(starts, ["Ida", "Fay", "Gustav", "Hanna", "Ike"], 1000) == [0, 0, 1, 2, None]


def test_land_is_found_on_both_sides_of_the_dateline():
    points = outlines(170, 55, 200, 72)
    rings = np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)
    land = shapely.MultiPolygon([shapely.Polygon(ring[:-1]) for ring in rings if len(ring) > 4])
    chukotka, alaska, bering_sea = (175, 67), (198, 68), (182, 58)
    on_land = [
        any(part.contains(shapely.Point(p)) for part in land.geoms)
        for p in (chukotka, alaska, bering_sea)
    ]
    assert on_land == [True, True, False]
