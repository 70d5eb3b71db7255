"""Reviewing a buoy against its hindcast."""

import numpy as np

from seavet.review.stretches import bias_histories
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.plots.pairs import PairsChart
from seavet_dashboard.frame.plots.storm_map import StormMap
from seavet_dashboard.frame.plots.timeline import Line, Timeline, TimelineChart
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.hindcast.bias import BiasChart
from seavet_dashboard.text.palette import MEASURED, REFERENCE
from seavet_dashboard.text.wording import number


class HindcastPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        observations = session.review.observations
        lines = [
            Line("buoy", observations.values, MEASURED),
            Line("hindcast", observations.references, REFERENCE, "dashed"),
        ]
        record = TimelineChart(session, Timeline(session, lines, observations.label), share=4)
        pairs = PairsChart(session, share=3)
        self.parts += [pairs, record]
        upper = [pairs.view]
        if observations.has_position:
            storms = StormMap(session, share=2)
            self.parts.append(storms)
            upper.append(storms.view)
        self.keys["w"] = record.timeline.show_whole
        plots = [across(*upper, share=5), record.view]
        if histories := bias_histories(session.review.findings):
            bias = BiasChart(session, histories, share=2.6)
            self.parts.append(bias)
            plots.append(bias.view)
        self.lay_out(down(*plots))

    def explain(self, row: int) -> list[str]:
        main = self.session.review.findings.main
        columns = main.result.columns
        sentences = []
        if "expected" in columns and np.isfinite(columns["expected"][row]):
            expected = number(columns["expected"][row], 2, main.observations.unit)
            sentences.append(f"The fit expects {expected} there.")
        if "weight" in columns:
            sentences.append(f"Its weight in the fit is {number(columns['weight'][row])}.")
        return [" ".join(sentences)] if sentences else []


PAGE = HindcastPage
