"""The climate of a vetted record: statistics, cycles, correlations and distributions."""

from typing import Any

import numpy as np

from seavet.core.errors import CancelledError, ParameterError
from seavet.core.progress import Progress
from seavet.methods.series.climate import Climate
from seavet.results.climate import describe_climate
from seavet.results.writers import write_table
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import frame
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.climate import tables
from seavet_dashboard.pages.climate.charts import ClimateCharts
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, callout, field, muted, stack, tag, text_input
from seavet_dashboard.text.wording import counted

_DOWNLOADS = {"monthly": "monthly statistics", "fits": "fits"}


class ClimatePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        observations = session.review.observations
        self._station = next(iter(observations.station_slices))
        self._memory = f"climate of {observations.name}"
        remembered: Any = session.page_state.get(self._memory, (0.0, "UTC"))
        self._calm, self._zone = remembered
        self._climate: Climate | None = None
        self._described: np.ndarray | None = None
        self._charts = ClimateCharts(observations)
        self._controls = View(
            actions={
                "station": self._choose_station,
                "calm": self._set_calm,
                "zone": lambda zone: self._describe(self._calm, zone.strip() or "UTC"),
            }
        )
        self._foot = View(actions={"download": self._download})
        self._figures = View(muted("Describing…"), sizing_mode="stretch_both")
        self.view = frame(self._charts.view, [self._controls], [self._figures], foot=self._foot)

    def refresh(self, change: Change) -> None:
        usable = self.session.review.use_for_extremes
        if self._described is None or not np.array_equal(usable, self._described):
            self._described = usable
            self._describe(self._calm, self._zone)
        if change & Change.REVIEW:
            self._show_controls()

    def _describe(self, calm: float, zone: str) -> None:
        """The settings come into force only if they work."""
        review = self.session.review

        def describe(progress: Progress) -> Climate:
            usable = review.use_for_extremes
            return describe_climate(review.observations, usable, calm, zone, progress)

        def adopt(climate: Climate) -> None:
            self._climate, self._calm, self._zone = climate, calm, zone
            self.session.page_state[self._memory] = calm, zone
            self._show()

        self.session.jobs.run("climate", "Describing the climate", describe, adopt, self._refuse)

    def _refuse(self, error: Exception) -> None:
        if self._climate is None:
            self._figures.show(callout(explain(error), warning=True))
        elif not isinstance(error, CancelledError):
            self.session.feedback.fail(error)

    def _show(self) -> None:
        self._show_controls()
        climate, station = self._climate, self._station
        if climate is None:
            return
        self._charts.show(climate, station, self._zone)
        figures = stack(
            tables.statistics(climate, station, self.session.review.observations.unit),
            tables.fits(climate, station),
            tables.correlations(climate, station),
            cls="roomy",
        )
        self._figures.show(tag("div", figures, cls="fill scroll", tabindex=0))

    def _show_controls(self) -> None:
        review, climate = self.session.review, self._climate
        observations = review.observations
        names = {name: name for name in observations.station_slices}
        rejected = int(np.sum(np.isfinite(observations.values) & ~review.use_for_extremes))
        waiting = len(review.events) - review.reviewed
        unit = f" ({observations.unit})" if observations.unit else ""
        self._controls.show(
            stack(
                len(names) > 1 and field("Station", html.select("station", names, self._station)),
                field(
                    f"Calm up to{unit}",
                    text_input("calm", f"{self._calm:g}"),
                    "Calms count in the statistics, but not in the distributions.",
                ),
                field(
                    "Time zone",
                    text_input("zone", self._zone),
                    "For the hours and months, such as America/New_York.",
                ),
                tag("p", f"Vetted data leaves out {counted(rejected, 'wrong value')}."),
                bool(waiting)
                and callout(
                    f"{counted(waiting, 'event')} still to review. Their values count, "
                    "unless they are impossible.",
                    warning=True,
                ),
                climate and html.bullets(climate.notes, "small muted"),
                cls="roomy",
            )
        )
        downloads = [
            button(f"Download {label}", "download", name, disabled=climate is None)
            for name, label in _DOWNLOADS.items()
        ]
        self._foot.show(stack(downloads))

    def _choose_station(self, station: str) -> None:
        if station in self.session.review.observations.station_slices:
            self._station = station
            self._show()

    def _set_calm(self, text: str) -> None:
        try:
            calm = float(text or 0)
        except ValueError:
            raise ParameterError(f"Calm is '{text}', but must be a number, such as 0.5.") from None
        self._describe(calm, self._zone)

    def _download(self, name: str) -> None:
        if self._climate is None or name not in _DOWNLOADS:
            return
        observations = self.session.review.observations
        table = getattr(self._climate, name).drop(columns="parameters", errors="ignore")
        if observations.simulated:
            table = table.assign(simulated=True)
        self.session.download(
            f"{observations.name}-{name}.csv", lambda path, _: write_table(table, path)
        )


PAGE = ClimatePage
