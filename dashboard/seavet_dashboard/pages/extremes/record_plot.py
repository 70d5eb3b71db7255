"""The record with its threshold and the peaks that were fitted."""

from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart
from seavet_dashboard.frame.plots.linked import state_legend
from seavet_dashboard.frame.plots.timeline import Line, Timeline
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text import palette
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.views.extremes import peak_layers


class PeakRecord:
    def __init__(self, session: Session, study: Study) -> None:
        self._session, self._study = session, study
        observations = session.review.observations
        line = Line("measured", observations.values, palette.MEASURED)
        station = study.settings.station or next(iter(observations.station_slices))
        self.timeline = Timeline(session, [line], observations.label, station)
        plot = self.timeline.plot
        if observations.has_time:
            plot.xaxis.axis_label = None  # the caption has it, and the plot needs the height
        self._layers = peak_layers(None)
        self._canvas = Canvas(plot, self._layers)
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
            self._caption()

    def _caption(self) -> None:
        self._chart.caption(
            legend(self._layers),
            state_legend(self._session),
            tag("span", cls="grow"),
            button("Whole record", "whole", key="w", cls="quiet small"),
        )

    def hear(self, news: News) -> None:
        station, fit = self._study.settings.station, self._study.fit
        if news & News.SETTINGS and station not in (None, self.timeline.station):
            self.timeline.show_station(str(station))
            self.timeline.show_whole()
        if news & News.FIT:
            self._layers = peak_layers(fit.design if fit else None, measured_only=True)
            self._canvas.draw(self._layers)
            self._caption()
