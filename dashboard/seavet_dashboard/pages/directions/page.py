"""Reviewing one instrument's directions against another's."""

import numpy as np
from markupsafe import Markup

from seavet.methods.circular import CircularFit
from seavet.methods.circular.comparison import Comparison
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.directions.record import RecordChart
from seavet_dashboard.pages.directions.rose import RoseChart
from seavet_dashboard.pages.directions.scatter import DirectionsChart
from seavet_dashboard.pages.hindcast.page import paired_page
from seavet_dashboard.text.html import callout, muted, row, tag
from seavet_dashboard.text.wording import BLANK, counted
from seavet_dashboard.views.directions import Alignment, comparison_of


class DirectionsPage(ReviewPage):
    """With several stations, it shows that of the selection."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._alignment: Alignment | None = None
        self._headline = View()
        self._pairs = DirectionsChart(session, share=5)
        self._rose = RoseChart(
            session, Alignment.of(session.review, self._station(), None), share=4
        )
        record = RecordChart(session, share=4)
        self.parts += [self._pairs.points, self._rose.points, record]
        self.keys |= {"w": record.show_whole, "t": record.show_next}
        self.key_help = {"t": "Switch the record between statistic, difference and directions"}
        upper = across(self._pairs.view, self._rose.view, share=5)
        self.lay_out(down(self._headline, upper, record.view))

    def refresh(self, change: Change) -> None:
        old, station = self._alignment, self._station()
        if change & Change.REVIEW or old is None or old.station != station:
            new = self._alignment = Alignment.of(self.session.review, station, old)
            if new is not old:
                self._headline.show(self._offsets(new))
                self._pairs.show(new)
                self._rose.show(new)
        super().refresh(change)

    def explain(self, row: int) -> list[str]:
        main = self.session.review.findings.main
        columns, observations = main.result.columns, main.observations
        difference = columns["difference"][row]
        value, reference = columns["value_degrees"][row], columns["reference_degrees"][row]
        if columns["stuck"][row]:
            name, angle = (observations.variable, value)
            if columns["stuck_reference"][row]:
                name, angle = observations.reference_name or "The reference", reference
            return [f"{name} is stuck on {angle:.1f}°, so these rows are kept out of the fit."]
        if not np.isfinite(difference):
            return ["This pair is left out: a calm, a code, or a missing direction."]
        text = f"{value:.1f}° and {reference:.1f}° differ by {difference:+.1f}°."
        alignment = self._alignment
        if alignment and alignment.fitted and np.isfinite(alignment.tolerance):
            text += (
                f" Pairs pass within {alignment.tolerance:.1f}° of "
                f"{alignment.fitted.degrees:+.1f}°. A flag does not say which instrument is wrong."
            )
        return [text]

    def _station(self) -> str:
        review, selection = self.session.review, self.session.selection
        if len(selection):
            return str(review.observations.table["station"].iloc[selection[0]])
        comparison = comparison_of(review.findings.main)
        return self._alignment.station if self._alignment else comparison.main_station

    def _offsets(self, alignment: Alignment) -> list[Markup]:
        main = self.session.review.findings.main
        observations, vetted = main.observations, alignment.vetted
        where = f"At {alignment.station}, " if len(observations.station_slices) > 1 else ""
        meaning = f"{where}too few pairs are left for an offset."
        if vetted is not None:
            meaning = (
                f"{where}{observations.variable} reads {abs(vetted.degrees):.1f}° "
                f"{'clockwise' if vetted.degrees >= 0 else 'anticlockwise'} of "
                f"{observations.reference_name or 'the reference'}."
            )
        reading = tag(
            "div",
            tag("p", meaning if where or vetted else meaning.capitalize()),
            muted("± one standard error. An overridden flag counts again."),
            cls="grow",
        )
        figures = row(
            _offset(vetted, "without flagged rows", "vetted"),
            _offset(alignment.unvetted, "with them", "unvetted muted"),
            reading,
            cls="roomy card",
            style="padding:6px 12px",
        )
        doubts = [note for note in main.result.notes if note.warns]
        return [figures, *(callout(note, warning=True) for note in doubts)]


def _offset(fit: CircularFit | None, meaning: str, cls: str) -> Markup:
    figure = [BLANK]
    if fit is not None:
        error = tag("span", f" ± {fit.degrees_error_serial:.2f}°", cls="small")
        figure = [f"{fit.degrees:+.2f}°", error]
    return tag(
        "div",
        tag("div", figure, cls="figure"),
        muted(f"offset {meaning}", tag("br"), counted(fit.count if fit else 0, "pair")),
        cls=f"offset {cls}",
    )


def compared_page(session: Session) -> ReviewPage:
    """A result that offers no offset is shown as plain pairs."""
    offered = session.review.findings.main.result.offers(Comparison)
    return DirectionsPage(session) if offered else paired_page(session)


PAGE = compared_page
