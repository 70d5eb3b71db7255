"""Every buoy on one map, coloured by its largest residual."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.palettes import Plasma256

from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.figures import Chart
from seavet_dashboard.frame.plots.maps import Map
from seavet_dashboard.text.html import select
from seavet_dashboard.views.maps import fleet_layers

_READING = (
    "Where the residual in a storm is large, a hurricane model is needed. A larger circle has "
    "more open events; a square has none. Click a buoy to review it."
)
_COLOURINGS = {"worst": "Colour: largest residual", "stormy": "Colour: largest residual in a storm"}


class FleetMap:
    """`buoys` has the columns `name`, `latitude`, `longitude`, `worst`, `stormy` and `open`."""

    def __init__(self, buoys: pd.DataFrame, choose: Callable[[str], object]) -> None:
        self._choose, self._buoys, self._colouring = choose, buoys, "worst"
        latitudes, longitudes = (buoys[name].to_numpy(float) for name in ("latitude", "longitude"))
        # A margin, so that no name runs off the edge.
        self._map = Map(
            np.r_[latitudes - 2, latitudes + 2], np.r_[longitudes - 4, longitudes + 4], 10
        )
        plot = self._map.plot
        self.show(buoys)
        dots = self._map.canvas.renderers["buoys"]
        self._source = dots.data_source
        colours = models.LinearColorMapper(palette=Plasma256[230:50:-1], low=0, nan_color="#999999")
        dots.glyph.fill_color = {"field": "worst", "transform": colours}
        bar = models.ColorBar(color_mapper=colours, width=10, padding=4, background_fill_alpha=0)
        plot.add_layout(bar, "right")
        tips = [("buoy", "@name"), ("residual", "@worst{0.0}"), ("open events", "@open")]
        self._map.canvas.add_tips(["buoys"], tips)
        plot.add_tools(models.TapTool(renderers=[dots], visible=False))
        self._source.selected.on_change("indices", lambda attr, old, new: guarded(self._tap)(new))
        choice = select("colour", _COLOURINGS, self._colouring, cls="small", aria_label="Colour")
        actions = {"colour": self._recolour}
        self.view = Chart("Buoys", _READING, plot, choice, share=5, actions=actions).view

    def show(self, buoys: pd.DataFrame) -> None:
        self._buoys = buoys
        self._map.canvas.draw(fleet_layers(buoys, self._colouring, self._map.centre))

    def _recolour(self, column: str) -> None:
        self._colouring = column if column in _COLOURINGS else "worst"
        self.show(self._buoys)

    def _tap(self, indices: list[int]) -> None:
        if indices:
            self._choose(self._source.data["name"][indices[0]])
