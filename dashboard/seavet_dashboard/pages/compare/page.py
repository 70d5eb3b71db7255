"""The four hindcast methods side by side."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.progress import Progress
from seavet.methods.regression.comparison import LEVELS
from seavet.results.calibration import HINDCAST_METHODS, MethodComparison, compare_methods
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.compare.residuals import NormalChart, ResidualChart
from seavet_dashboard.text.html import callout, muted, stack, table, tag
from seavet_dashboard.text.wording import BLANK, moment, number


class ComparePage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._comparison: MethodComparison | None = None
        self._normal, residuals = NormalChart(), ResidualChart(session)
        self.parts.append(residuals)
        when = Column("start", "Start (UTC)", lambda line: moment(line.start), "tight")
        if not session.review.observations.has_time:
            when = Column("first_row", "Row", style="tight")
        methods = [Column(name, name.upper(), _count(name), "number") for name in HINDCAST_METHODS]
        self._table = Table([when, *methods], self._show_agreement, self._choose)
        self._counts = View(muted("Running the four methods…"), sizing_mode="stretch_both")
        self._agreement = View(actions=self._table.actions, sizing_mode="stretch_both")
        upper = across(down(self._counts), down(self._agreement))
        self.lay_out(down(upper, across(residuals.view, self._normal.view), gap=10))

    def refresh(self, change: Change) -> None:
        super().refresh(change)
        if change & Change.FINDINGS:
            findings, earlier = self.session.review.findings, self._comparison
            alpha = getattr(findings.main.parameters, "alpha", LEVELS[-1])

            def compare(progress: Progress) -> tuple[MethodComparison, pd.DataFrame]:
                comparison = compare_methods(findings, earlier, progress)
                _ = comparison.agreement  # worked out here, off the event loop
                return comparison, comparison.counts_by_level(*sorted({*LEVELS, alpha})[::-1])

            self.session.jobs.run(
                "compare",
                "Comparing",
                compare,
                lambda found: self._show(*found, alpha),
                lambda error: self._counts.show(callout(explain(error), warning=True)),
            )
        elif change & Change.SELECTION:
            self._show_agreement()

    def explain(self, row: int) -> list[str]:
        if self._comparison is None:
            return []
        flags = {
            name.upper(): each.flagged[row] for name, each in self._comparison.detections.items()
        }
        agreeing = ", ".join(name for name, flagged in flags.items() if flagged) or "none of them"
        return [f"Of the four methods, this value is flagged by {agreeing}."]

    def _show(self, comparison: MethodComparison, counts: pd.DataFrame, alpha: float) -> None:
        self._comparison = comparison
        self._normal.show(comparison)

        def stressed(text: str, level: float) -> Any:
            return tag("b", text) if level == alpha else text

        lines = [
            [method, *(stressed(f"{count:,}", level) for level, count in line.items())]
            for method, line in counts.iterrows()
        ]
        summary = [
            [name, f"{count:,.0f}", *(number(each) for each in sizes)]
            for name, (count, *sizes) in comparison.flag_summary().iterrows()
        ]
        bands = comparison.counts_by_weight()
        content = stack(
            tag("h2", "Flags by method and level", style="font-size:14px"),
            muted("Bold is the level in force. Impossible values are left out."),
            table(["α", *(stressed(f"{level:g}", level) for level in counts)], lines),
            table(
                ["RWLS weight", "Values"], [[band, f"{count:,}"] for band, count in bands.items()]
            ),
            table(["Flagged", "n", "mean", "s.d.", "least", "most"], summary),
            cls="small dense",
        )
        self._counts.show(tag("div", content, cls="fill scroll counts"))
        self._show_agreement()
        self.inspector.refresh(Change.SELECTION)

    def _show_agreement(self) -> None:
        if self._comparison is None:
            return
        agreement = self._comparison.agreement
        touched = np.unique(self._comparison.events.of_row[self.session.selection])
        touched = touched[touched >= 0].tolist()
        unanimous = int((agreement["agree"] == len(HINDCAST_METHODS)).sum())
        self._agreement.show(
            stack(
                tag("h2", "Who agrees", style="font-size:14px"),
                muted(
                    "Values flagged in each event. "
                    f"All four agree on {unanimous:,} of {len(agreement):,}."
                ),
                self._table.html(agreement, touched[0] if len(touched) == 1 else None, touched),
                cls="fill small dense",
            )
        )

    def _choose(self, index: str) -> None:
        if self._comparison is not None and int(index) < len(self._comparison.events):
            rows = self._comparison.events.rows(int(index))
            queued = rows[self.session.review.queued[rows]]
            self.session.select(queued[:1] if len(queued) else rows, zoom=True)


def _count(method: str) -> Callable[[Any], str]:
    return lambda line: f"{getattr(line, method):,}" if getattr(line, method) else BLANK


PAGE = ComparePage
