"""The left of the Extremes page: the model, its live sliders and the rarer settings."""

from dataclasses import replace
from functools import partial

import panel as pn

from seavet.core.observations import Observations
from seavet.extremes import threshold_range
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import DesignValues
from seavet_dashboard.frame.plots.figures import padded
from seavet_dashboard.frame.widgets.parameter_form import parameter_fields
from seavet_dashboard.frame.widgets.slider import Slider
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import button, field, muted, select, stack, tag

_MODELS = {"gp": "Storm peaks (GP)", "gev": "Yearly maxima (GEV)"}
_PRIOR = ("shape_mean", "shape_sd")
_BLOCKS = ("block", "season_start", "season_months", "min_coverage")
_OUTAGES = ("unseen_storms", "unseen_lowest")
_HELP = {
    "threshold": "Only peaks above this are fitted.",
    "separation": "A lull this long ends a storm.",
    "precision": "True values lie within ± δ.",
    "period": "",
}


class ExtremeControls:
    """A `published` sample has its model and its years given."""

    def __init__(self, study: Study, observations: Observations, published: bool = False) -> None:
        self._study, self._observations, self._published = study, observations, published
        self._spanned: str | None = None
        details, unit = study.settings.settings(), observations.unit or ""
        self._sliders = {
            name: Slider(
                details[name].label,
                details[name].slider or padded(observations.values),
                partial(self._slide, name),
                help=help,
                unit=details[name].unit or unit,
                logarithmic=details[name].logarithmic,
            )
            for name, help in _HELP.items()
        }
        actions: Actions = {"set": self._set, "reset": self._reset}
        self._upper, self._lower = View(actions=actions), View(actions=actions)
        sliders = [slider.view for slider in self._sliders.values()]
        self.view = pn.Column(
            self._upper, *sliders, self._lower, sizing_mode="stretch_width", styles={"gap": "9px"}
        )
        self.hear(News.SETTINGS | News.FIT)

    def hear(self, news: News) -> None:
        settings, fit = self._study.settings, self._study.fit
        if news & News.SETTINGS:
            self._show_fields()
            is_gp = settings.model == "gp"
            self._sliders["threshold"].view.visible = is_gp
            self._sliders["separation"].view.visible = is_gp and self._observations.has_time
            for name, slider in self._sliders.items():
                if (value := getattr(settings, name)) is not None:
                    slider.show(value)
        if news & News.FIT:
            self._show_taken(fit.design if fit else None)

    def _show_taken(self, design: DesignValues | None) -> None:
        """Only what the data chose: a slider that is being dragged is ahead of the fit."""
        settings = self._study.settings
        if design and design.vetted.threshold is not None and self._spanned != design.station:
            self._spanned = design.station
            self._sliders["threshold"].set_span(
                threshold_range(design.vetted), design.vetted.threshold
            )
            self._sliders["threshold"].show(design.vetted.threshold)
        for name, slider in self._sliders.items():
            if getattr(settings, name) is None:
                slider.show_automatic(getattr(design.vetted.settings, name) if design else None)

    def _show_fields(self) -> None:
        settings, observations = self._study.settings, self._observations
        stations = {name: name for name in observations.station_slices}
        self._upper.show(
            stack(
                len(stations) > 1
                and field("Station", select("set:station", stations, settings.station or "")),
                not self._published
                and field("Model", select("set:model", _MODELS, settings.model)),
            )
        )
        dated, is_gp = observations.has_time, settings.model == "gp"
        usual, rarer = ["regions"], ["credibility", *_PRIOR]
        if not dated and not self._published:
            usual, rarer = ["years", *usual], [*rarer, "separation"]
        elif dated and is_gp:
            rarer += ["years", *_OUTAGES * observations.has_position]
        elif dated:
            rarer += _BLOCKS
        more = tag(
            "div",
            parameter_fields(settings, rarer, "set"),
            cls="stack",
            style="margin:8px 0;gap:10px",
        )
        self._lower.show(
            stack(
                muted("Grey values come from the data."),
                parameter_fields(settings, usual, "set"),
                tag("details", tag("summary", "More settings"), more),
                button("Reset the settings", "reset", disabled=settings == self._defaults()),
            )
        )

    def _slide(self, name: str, value: float | str, final: bool) -> None:
        if name == "period" and value == "":
            value = self._study.defaults.period
        self._study.change({name: value}, final)

    def _set(self, name: str, text: str) -> None:
        # One station's threshold says nothing about another's.
        self._study.change({name: text} | ({"threshold": None} if name == "station" else {}))

    def _defaults(self) -> DesignSettings:
        return replace(self._study.defaults, station=self._study.settings.station)

    def _reset(self, _: str) -> None:
        self._study.adopt(self._defaults())
