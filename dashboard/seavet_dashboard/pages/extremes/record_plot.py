"""The record with its threshold and the peaks that were fitted."""

from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.plots.linked import state_legend
from seavet_dashboard.frame.plots.timeline import Line, Timeline
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.extremes.fit_plots import clear, columns
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text import palette
from seavet_dashboard.text.html import button, tag


class PeakRecord:
    def __init__(self, session: Session, study: Study) -> None:
        self._session, self._study = session, study
        observations = session.review.observations
        line = Line("measured", observations.values, palette.MEASURED)
        station = study.settings.station or next(iter(observations.station_slices))
        self.timeline = Timeline(session, [line], observations.label, station)
        self._peaks, self._threshold = columns("x", "y"), columns("y")
        plot = self.timeline.plot
        if observations.has_time:
            plot.xaxis.axis_label = None  # the caption has it, and the plot needs the height
        plot.hspan("y", source=self._threshold, color=palette.THRESHOLD, line_dash="dashed")
        plot.scatter(
            "x", "y", source=self._peaks, marker="square", size=9, fill_color=None,
            line_color=palette.FIT, line_width=1.5, name="peaks",
        )  # fmt: skip
        self._chart = Chart(
            "Record",
            "The boxed peaks are fitted, and the selection is ringed. A click picks one value."
            + " Times are UTC." * observations.has_time,
            plot,
            actions={"whole": lambda _: self.timeline.show_whole()},
        )
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        if change == Change.ALL:
            self.timeline.show_whole()
        else:
            self.timeline.refresh(change)
        if change & Change.REVIEW:
            self._chart.caption(
                key(palette.FIT, "peak", "□"),
                key(palette.THRESHOLD, "threshold", "╍"),
                state_legend(self._session),
                tag("span", cls="grow"),
                button("Whole record", "whole", key="w", cls="quiet small"),
            )

    def hear(self, news: News) -> None:
        station, fit = self._study.settings.station, self._study.fit
        if news & News.SETTINGS and station not in (None, self.timeline.station):
            self.timeline.show_station(str(station))
            self.timeline.show_whole()
        if not news & News.FIT:
            return
        if fit is None:
            clear(self._peaks, self._threshold)
            return
        rows, observations = fit.design.peak_rows, fit.design.observations
        rows, threshold = rows[rows >= 0], fit.design.vetted.threshold
        x, y = observations.instants[rows].astype(float), observations.values[rows]
        self._peaks.data = {"x": x, "y": y}
        self._threshold.data = {"y": [] if threshold is None else [threshold]}
