"""The left of the Extremes page: the model, its live sliders and the rarer settings."""

from dataclasses import replace
from functools import partial

import panel as pn
from markupsafe import Markup

from seavet.core.observations import Observations
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import DesignValues
from seavet_dashboard.frame.widgets.parameter_form import parameter_fields
from seavet_dashboard.frame.widgets.slider import Slider
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import button, field, muted, row, select, stack, tag, text_input
from seavet_dashboard.views.layers import padded

_MODELS = {"gp": "Storm peaks (GP)", "gev": "Yearly maxima (GEV)"}
_CHOICES = {
    "source": {"buoy": "Observations", "hindcast": "Hindcast"},
    "tail": {"high": "Highest values", "low": "Lowest values"},
}
_PRIORS = {"auto": "Automatic", "paper": "The paper's (near-flat)"}
_OWN = "own"
_SAFEGUARDS = ("storm_types", "season_weights", "lower_bounds")
_SECTORS = ("sectors", "direction_column", "period_column")
_PRIOR = ("shape_mean", "shape_sd")
_BLOCKS = ("block", "season_start", "season_months", "min_coverage")
_OUTAGES = ("unseen_storms", "unseen_lowest")
_HELP = {
    "threshold": "Only peaks beyond this are fitted.",
    "separation": "A lull this long ends a storm.",
    "precision": "True values lie within ± δ.",
    "period": "",
}


class ExtremeControls:
    """A `published` sample has its model and its years given."""

    def __init__(self, study: Study, observations: Observations, published: bool = False) -> None:
        self._study, self._observations, self._published = study, observations, published
        self._spanned: tuple[str, ...] = ()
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
        if design and (threshold := design.vetted.threshold) is not None:
            series = design.station, design.settings.source, design.settings.tail
            if self._spanned != series:
                self._spanned = series
                self._sliders["threshold"].set_span(design.fit.threshold_range, threshold)
                self._sliders["threshold"].show(threshold)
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
                not self._published and self._choices(),
            )
        )
        dated, is_gp = observations.has_time, settings.model == "gp"
        usual, rarer = ["regions"], ["credibility", *_PRIOR]
        if not dated and not self._published:
            usual, rarer = ["years", *usual], [*rarer, "separation"]
        elif dated and is_gp:
            rarer += [*_SAFEGUARDS, *_SECTORS, "years", *_OUTAGES * observations.has_position]
        elif dated:
            rarer += _BLOCKS
        skip = settings.settings()["skip_years"]
        years = ",".join(map(str, settings.skip_years or ()))
        skipping = field(
            skip.label, text_input("set:skip_years", years, placeholder="none"), skip.help
        )
        more = tag(
            "div",
            parameter_fields(settings, rarer, "set"),
            cls="stack",
            style="margin:8px 0;gap:10px",
        )
        self._lower.show(
            stack(
                muted("Grey values come from the data."),
                settings.source == "hindcast" and skipping,
                parameter_fields(settings, usual, "set"),
                tag("details", tag("summary", "More settings"), more),
                button("Reset the settings", "reset", disabled=settings == self._defaults()),
            )
        )

    def _choices(self) -> list[Markup]:
        settings, observations = self._study.settings, self._observations
        own = settings.shape_mean is not None or settings.shape_sd is not None
        prior = _OWN if own and settings.informative_prior else "paper" if own else settings.prior
        options = {"model": _MODELS, **_CHOICES}
        options["prior"] = _PRIORS | ({_OWN: "Your own"} if prior == _OWN else {})
        if not (observations.has_reference and observations.has_time):
            del options["source"]
        chosen = settings.as_dict() | {"prior": prior}
        labels = {name: settings.settings()[name].label for name in options}
        return [
            row(
                tag("span", labels[name], style="min-width:62px"),
                select(
                    f"set:{name}", choices, chosen[name], aria_label=labels[name], cls="grow",
                    style="min-width:0",
                ),
            )
            for name, choices in options.items()
        ]  # fmt: skip

    def _slide(self, name: str, value: float | str, final: bool) -> None:
        if name == "period" and value == "":
            value = self._study.defaults.period
        self._study.change({name: value}, final)

    def _set(self, name: str, text: str) -> None:
        if (name, text) == ("prior", _OWN):
            return
        # One series' threshold says nothing about another's.
        afresh = name in ("station", *_CHOICES)
        self._study.change({name: text} | ({"threshold": None} if afresh else {}))

    def _defaults(self) -> DesignSettings:
        return replace(self._study.defaults, station=self._study.settings.station)

    def _reset(self, _: str) -> None:
        self._study.adopt(self._defaults())
