"""Many buoys at once, from the workspace's summaries alone: no series is loaded."""

import numpy as np
import pandas as pd

from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down, frame
from seavet_dashboard.frame.widgets.table import Column, Order, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.buoys.fleet_map import FleetMap
from seavet_dashboard.text.html import badge, button, callout, muted, row, stack, tag
from seavet_dashboard.text.wording import BLANK, counted, number

_COLUMNS = (
    Column("name", "Buoy", lambda line: [line.name, line.simulated and [" ", badge("simulated")]]),
    Column("rows", "Rows", lambda line: f"{line.rows:,}", "number"),
    Column(
        "worst",
        "Largest residual",
        lambda line: number(line.worst, 1),
        "number",
        "Among the physically possible values.",
    ),
    Column(
        "stormy",
        "In a storm",
        lambda line: number(line.stormy, 1),
        "number",
        "The largest residual during a storm's pass.",
    ),
    Column("storm", "Worst storm", lambda line: BLANK if pd.isna(line.storm) else line.storm),
    Column("storm_events", "Storm events", style="number", help="Events during a storm's pass."),
    Column("open", "Open", lambda line: f"{line.open:,} of {line.events:,}", "number"),
)


class BuoysPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._buoys = self._summaries()
        self._table = Table(
            _COLUMNS, self._show_table, self._choose, Order("worst", descending=True)
        )
        actions = {**self._table.actions, "import": lambda _: session.go("import")}
        self._list = View(actions=actions, sizing_mode="stretch_both")
        self._map = None
        if self._buoys["latitude"].notna().any():
            self._map = FleetMap(self._buoys, lambda name: session.go("review", name))
        views = [self._map.view] if self._map else []
        self.view = frame(across(*views, down(self._list, share=4)))

    def refresh(self, change: Change) -> None:
        if change & (Change.DECISIONS | Change.CATALOGUE):
            self._buoys = self._summaries()
            self._show_table()
            if self._map:
                self._map.show(self._buoys)

    def _summaries(self) -> pd.DataFrame:
        lines = []
        for dataset in self.session.datasets:
            summary = dataset.summary
            if summary.family == "hindcast":
                done, events = dataset.progress(self.session.log)
                lines.append(
                    (
                        *(dataset.name, dataset.details["simulated"], summary.rows),
                        *(summary.position or (np.nan, np.nan)),
                        *(
                            summary.worst_score,
                            summary.worst_storm_score,
                            summary.worst_storm,
                            summary.storm_events,
                        ),
                        *(events - done, events),
                    )
                )
        columns = ["name", "simulated", "rows", "latitude", "longitude", "worst", "stormy", "storm"]
        table = pd.DataFrame(lines, columns=[*columns, "storm_events", "open", "events"])
        return table.astype({"worst": float, "stormy": float})

    def _show_table(self) -> None:
        buoys = self._buoys
        if buoys.empty:
            needs = "This page needs buoys with their hindcasts. This workspace has none yet."
            offer = row(button("Import files", "import", cls="primary"))
            self._list.show(stack(tag("h1", "Buoys"), tag("p", needs), offer, cls="padded roomy"))
            return
        unplaced = int(buoys["latitude"].isna().sum())
        shown = set(buoys["name"])
        doubts = [
            f"{each.name}: {each.summary.warning}"
            for each in self.session.datasets
            if each.name in shown and each.summary.warning
        ]
        more = f" Much was also left unchecked at {counted(len(doubts) - 1, 'other buoy')}." * (
            len(doubts) > 1
        )
        self._list.show(
            stack(
                tag(
                    "h2",
                    f"{counted(len(buoys), 'buoy')}, {counted(buoys['open'].sum(), 'open event')}",
                ),
                bool(doubts) and callout(doubts[0] + more, warning=True),
                bool(unplaced)
                and muted(
                    f"{unplaced:,} not on the map: import them with --position to place them."
                ),
                self._table.html(buoys),
                cls="fill",
            )
        )

    def _choose(self, index: str) -> None:
        self.session.go("review", self._buoys["name"].iloc[int(index)])


PAGE = BuoysPage
