"""Choosing a detector's settings on evidence."""

from seavet.results.tuning.sweeps import current_threshold
from seavet_dashboard.frame.exports import download_recipe
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down, frame
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.tuning.charts import COST, COUNTS, SKILL, CurveChart, ScoresChart
from seavet_dashboard.pages.tuning.controls import TuningControls
from seavet_dashboard.pages.tuning.result import TuningResult
from seavet_dashboard.pages.tuning.state import Tuner
from seavet_dashboard.text.html import button, muted, stack


class TuningPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        tuner = self._tuner = Tuner(session, self._draw)
        self._methods = list(session.recipe.detectors)
        self._controls, self._result = TuningControls(tuner), TuningResult(tuner)
        self._scores = ScoresChart(tuner.detection)
        self._counts, self._skill, self._cost = (
            CurveChart(curves, tuner.detection, tuner.try_threshold)
            for curves in (COUNTS, SKILL, COST)
        )
        charts = down(
            across(self._scores.view, self._counts.view),
            across(self._skill.view, self._cost.view),
            self._controls.uploader,
        )
        recipe = View(
            stack(
                button("Download recipe (TOML)", "recipe", title="For seavet detect --recipe"),
                muted("It holds the settings in force."),
            ),
            actions={"recipe": lambda _: download_recipe(session)},
        )
        self.view = frame(charts, self._controls.views, [self._result.view], foot=recipe)

    def refresh(self, change: Change) -> None:
        if list(self.session.recipe.detectors) != self._methods:  # by another reviewer
            self.session.go(None)
        elif change & Change.FINDINGS:
            self._tuner.start_over()
        elif change & Change.DECISIONS:
            self._tuner.weigh()

    def _draw(self) -> None:
        tuner = self._tuner
        swept, tuned = tuner.swept, tuner.tuned
        tried = tuner.preview.detection if tuner.preview else None
        thresholds = [current_threshold(each) for each in (tuner.detection, tried) if each]
        self._scores.show(tuner.detection, tried)
        self._counts.show(swept.curve if swept else None, ("flags", "events"), thresholds)
        curve = tuned.curve if tuned else None
        unit = "interval_" if tuned and tuned.by == "interval" else ""
        self._skill.show(curve, (f"{unit}precision", f"{unit}recall"), thresholds)
        self._cost.show(curve, ("cost",), thresholds)
        self._controls.draw()
        self._result.draw()


PAGE = TuningPage
