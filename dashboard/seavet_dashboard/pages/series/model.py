"""Beside a series: the station's model, the checks' limits, or the flags by kind."""

from typing import Any

import numpy as np
import pandas as pd

from seavet.detectors.series.arima_stations import StationSeries
from seavet.detectors.series.qartod_checks import StationLimits
from seavet.methods.series.kalman import TYPES
from seavet_dashboard.frame.feedback import Question
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text import html
from seavet_dashboard.text.flags import TYPE_WORDS
from seavet_dashboard.text.html import callout, field, muted, row, stack, tag
from seavet_dashboard.text.models import coefficient_table, residual_test_table
from seavet_dashboard.text.wording import BLANK

_LIMITS = {
    "range_min": "Lowest",
    "range_max": "Highest",
    "spike": "Spike",
    "rate": "Change in an hour",
    "flat_hours": "Flat line",
}


class ModelPanel:
    """The detector's other parameters are under "More settings"."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.view = View(
            actions={"type": self._seek, "model": self._choose, "tables": self._show_tables}
        )
        self._presets: dict[str, tuple[str, dict[str, Any]]] = {}

    def show(self, station: str) -> None:
        main = self._session.review.findings.main
        if series := main.result.offers_by_station(StationSeries).get(station):
            model = main.model["stations"][station]
            self.view.show(stack(self._types(), self._orders(series), self._fit(station, model)))
        elif limits := main.result.offers_by_station(StationLimits).get(station):
            self.view.show(self._limits(station, limits.parameters.as_dict()))
        elif "kind" in main.result.columns:
            self.view.show(self._kinds())

    def _kinds(self) -> Any:
        result = self._session.review.findings.main.result
        counts = pd.Series(result.columns["kind"][result.flagged]).value_counts()
        lines = [(kind, f"{count:,}") for kind, count in counts.items()]
        return bool(lines) and stack(html.table(["Kind of fault", "Values"], lines), cls="small")

    def _types(self) -> list[Any]:
        main = self._session.review.findings.main
        found = main.result.columns["outlier_type"][main.flagged]
        sought = main.parameters.as_dict()["types"]
        lines = [
            row(
                html.checkbox(f"type:{name}", f"{name}, {word}", name in sought, title=meaning),
                tag("span", f"{np.sum(found == name):,}" if name in sought else BLANK),
                cls="spread",
            )
            for name, (word, meaning) in TYPE_WORDS.items()
        ]
        return [tag("h3", "Outliers by type"), tag("div", lines)]

    def _orders(self, series: StationSeries) -> Any:
        main = self._session.review.findings.main
        season = series.grid.season
        free = {"order": None, "seasonal": None}
        thesis = {"order": (2, 0, 0), "seasonal": (1, 0, 0, season) if season else (0, 0, 0, 0)}
        self._presets = {
            "sbc": ("Chosen by SBC", free | {"criterion": "sbc"}),
            "aic": ("Chosen by AIC (larger)", free | {"criterion": "aic"}),
            "fixed": ("AR(2)" + " with a seasonal term" * bool(season), thesis),
        }
        labels = {name: label for name, (label, _) in self._presets.items()}
        for name, (_, values) in self._presets.items():
            if main.parameters.changed(values) == main.parameters:
                return field("Model", html.select("model", labels, name))
        return field("Model", html.select("model", labels | {"": "As in More settings"}, ""))

    def _fit(self, station: str, model: dict[str, Any]) -> Any:
        if "reason" in model:
            return callout(f"{station} was not evaluated: {model['reason']}.", warning=True)
        main = self._session.review.findings.main
        logarithm = main.model["logarithm"]
        unit = "" if logarithm else main.observations.unit or ""
        spread = f"σ {model['sigma']:.3g} {unit}".strip()
        return [
            tag(
                "p", f"{station}: ", tag("b", model["description"]), " of the logarithm" * logarithm
            ),
            muted(f"{spread}. A step is {model['step']}."),
            html.button("Coefficients and tests…", "tables", station),
        ]

    def _show_tables(self, station: str) -> None:
        model = self._session.review.findings.main.model["stations"][station]
        tables = stack(coefficient_table(model), residual_test_table(model), cls="roomy scroll")
        self._session.feedback.ask(Question(f"{station}: {model['description']}", tables))

    def _limits(self, station: str, model: dict[str, Any]) -> Any:
        unit = self._session.review.observations.unit or ""
        lines = [
            [label, f"{model[name]:.4g} {'h' if name == 'flat_hours' else unit}"]
            for name, label in _LIMITS.items()
            if model.get(name) is not None
        ]
        return stack(
            tag("h3", f"Limits at {station}"),
            html.table(["Check", "Limit"], lines),
            muted("The threshold scales them. Change each under More settings."),
            cls="small",
        )

    def _seek(self, kind: str, wanted: str) -> None:
        sought = self._session.review.findings.main.parameters.as_dict()["types"]
        types = [each for each in TYPES if (wanted == "true" if each == kind else each in sought)]
        self._change({"types": types})

    def _choose(self, preset: str) -> None:
        if preset in self._presets:
            self._change(self._presets[preset][1])

    def _change(self, values: dict[str, Any]) -> None:
        recipe = self._session.recipe
        self._session.apply(
            recipe.with_parameters(recipe.method, recipe.detectors[recipe.method].changed(values))
        )
