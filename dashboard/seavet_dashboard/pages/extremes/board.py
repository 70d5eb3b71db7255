"""The middle of the Extremes page: the answer, the two main plots, and a choice of details."""

from panel.viewable import Viewable

from seavet.core.observations import Observations
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.pages.extremes import answer
from seavet_dashboard.pages.extremes.charts import CorrectionCharts, FitCharts, ThresholdCharts
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import button, row, tag

_RECORD, _CORRECTION, _THRESHOLDS = "Record", "Correction", "Threshold choice"
_BASIS, _OTHERS, _NOTES = "Design basis", "Other methods", "Notes"
_TEXTS = {
    answer.CHECKS: answer.checks,
    _BASIS: answer.basis,
    _OTHERS: answer.other_methods,
    _NOTES: answer.fit_notes,
}
_TALL = (answer.CHECKS, _BASIS)  # these take the place of the plots


class Board:
    def __init__(
        self, study: Study, observations: Observations, record: Viewable | None = None
    ) -> None:
        self._study, self._observations, self._record = study, observations, record
        self._fit = FitCharts(study, observations)
        self._charts: dict[str, ThresholdCharts | CorrectionCharts] = {}  # built when first opened
        actions: Actions = {
            "detail": self._open,
            "compare": lambda method, on: study.compare(method, on == "true"),
            "download": lambda _: study.download_basis(),
        }
        self._answer = View(actions=actions, css_classes=["answer"])
        self._tabs = View(actions=actions)
        self._text = View(actions=actions, sizing_mode="stretch_both", css_classes=["details"])
        self._detail, self._source, self._slot = "", study.settings.source, down()
        self.view = down(self._answer, self._fit.view, self._tabs, self._slot)
        # A low window makes the board scroll, and not the plots vanish.
        self.view.styles |= {"overflow": "hidden auto", "scrollbar-width": "thin"}
        self._fit.view.styles |= {"min-height": "230px"}
        self._slot.styles |= {"min-height": "190px"}
        self._open(_CORRECTION)
        self._answer.show(answer.answer(study, observations))

    def hear(self, news: News) -> None:
        if news & News.SETTINGS:
            before, self._source = self._source, self._study.settings.source
            self._open(self._detail if before == self._source else _CORRECTION)
        if news & (News.FIT | News.CHECKS):
            self._answer.show(answer.answer(self._study, self._observations))
        if news & (News.FIT | News.OTHERS | News.CHECKS | News.BASIS):
            self._show_text()
        for charts in (self._fit, *self._charts.values()):
            charts.hear(news)

    def _open(self, name: str) -> None:
        settings = self._study.settings
        applies = {
            _RECORD: self._record is not None,
            _CORRECTION: settings.source == "hindcast",
            _THRESHOLDS: settings.model == "gp",
        }
        offered = [each for each in (*applies, *_TEXTS) if applies.get(each, True)]
        self._detail = name if name in offered else offered[0]
        tabs = [
            button(each, "detail", each, aria_pressed=str(each == self._detail).lower())
            for each in offered
        ]
        self._tabs.show(row(tabs, cls="small wrap"))
        self._fit.view.visible = self._detail not in _TALL
        self._show_text()
        if self._slot.objects != [shown := self._view_of(self._detail)]:
            self._slot.objects = [shown]
        wanted = {_THRESHOLDS: News.THRESHOLDS, _BASIS: News.BASIS}
        self._study.want(wanted.get(self._detail))

    def _view_of(self, name: str) -> Viewable:
        if name == _RECORD and self._record is not None:
            return self._record
        if name in _TEXTS:
            return self._text
        if name not in self._charts:
            kind = ThresholdCharts if name == _THRESHOLDS else CorrectionCharts
            self._charts[name] = kind(self._study, self._observations)
            self._charts[name].hear(News.FIT)
        return self._charts[name].view

    def _show_text(self) -> None:
        if self._detail in _TEXTS:
            content = _TEXTS[self._detail](self._study)
            self._text.show(tag("div", content, cls="fill scroll stack", data_key=self._detail))
