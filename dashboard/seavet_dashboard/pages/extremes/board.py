"""The middle of the Extremes page: the answer, the two main plots, and a choice of details."""

from collections.abc import Callable

from panel.viewable import Viewable

from seavet.core.observations import Observations
from seavet.review.states import States
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.extremes.answer import answer, fit_notes, other_methods
from seavet_dashboard.pages.extremes.fit_plots import LevelChart, RegionChart
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.pages.extremes.threshold_plots import ThresholdCharts
from seavet_dashboard.text.html import button, row, tag

_RECORD, _THRESHOLDS, _OTHERS, _NOTES = "Record", "Threshold choice", "Other methods", "Notes"


class Board:
    def __init__(
        self,
        study: Study,
        observations: Observations,
        record: Viewable | None = None,
        states: Callable[[], States | None] = lambda: None,
    ) -> None:
        self._study, self._observations, self._states = study, observations, states
        self._regions, self._levels = RegionChart(observations), LevelChart(observations)
        self._thresholds = ThresholdCharts(study, observations)
        self._answer = View(css_classes=["answer"])
        self._tabs = View(actions={"detail": self._open})
        self._text = View(
            actions={"compare": lambda method, on: study.compare(method, on == "true")},
            sizing_mode="stretch_both",
            css_classes=["details"],
        )
        self._details: dict[str, Viewable] = {} if record is None else {_RECORD: record}
        self._details |= {_THRESHOLDS: self._thresholds.view, _OTHERS: self._text}
        self._details[_NOTES] = self._text
        self._detail, self._slot = next(iter(self._details)), down()
        plots = across(self._regions.view, self._levels.view, share=1.15)
        self.view = down(self._answer, plots, self._tabs, self._slot)
        # Many warnings in a low window make the board scroll, and not the plots vanish.
        self.view.styles |= {"overflow": "hidden auto", "scrollbar-width": "thin"}
        plots.styles |= {"min-height": "230px"}
        self._slot.styles |= {"min-height": "190px"}
        self._open(self._detail)
        self._show_answer()

    def hear(self, news: News) -> None:
        study = self._study
        if news & News.SETTINGS:
            self._open(self._detail)
        if news & News.FIT:
            self._show_answer()
            self._levels.show(study.fit, self._states())
        if news & (News.FIT | News.OTHERS):
            overlays = {
                method: found.regions
                for method, found in study.others.items()
                if method in study.compared and not isinstance(found, str)
            }
            self._regions.show(study.fit, overlays)
            self._show_text()
        self._thresholds.hear(news)

    def _open(self, name: str) -> None:
        is_gp = self._study.settings.model == "gp"
        offered = [each for each in self._details if is_gp or each != _THRESHOLDS]
        self._detail = name if name in offered else offered[0]
        tabs = [
            button(each, "detail", each, aria_pressed=str(each == self._detail).lower())
            for each in offered
        ]
        self._tabs.show(row(tabs, cls="small"))
        self._show_text()
        if self._slot.objects != [self._details[self._detail]]:
            self._slot.objects = [self._details[self._detail]]
            self._study.scan_thresholds(self._detail == _THRESHOLDS)

    def _show_answer(self) -> None:
        observations, study = self._observations, self._study
        settings = study.fit.design.settings if study.fit else study.settings
        self._answer.show(answer(study, observations, settings.station or observations.name))

    def _show_text(self) -> None:
        if self._detail == _OTHERS:
            content = other_methods(self._study, self._observations.unit)
        else:
            content = fit_notes(self._study)
        self._text.show(tag("div", content, cls="fill scroll stack dense", data_key=self._detail))
