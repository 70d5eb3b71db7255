"""Return values from the vetted data of the open dataset, or from Goda's sample."""

from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from seavet.core.errors import WorkspaceError
from seavet.core.quantities import traits
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import GODA_SETTINGS, goda_sample, save_settings, saved_settings
from seavet.workspace import Dataset
from seavet_dashboard.frame.page import Page, ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import frame
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.extremes.board import Board
from seavet_dashboard.pages.extremes.controls import ExtremeControls
from seavet_dashboard.pages.extremes.peaks import PeakList, ReviewedPeaks
from seavet_dashboard.pages.extremes.record_plot import PeakRecord
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import button, callout, field, muted, row, select, stack

_SAMPLE_CHOSEN, _SAMPLE_SETTINGS = "extremes: sample beside", "extremes: sample's settings"
_OFFERED = 6
_CREDIT = (
    "Real measurements: 21 storm peaks in 10.74 years at a Japanese harbour, from Goda, as printed "
    "by Wada, Waseda and Jonathan (2016). The sample has no flags to review, and your settings for "
    "it are not saved."
)


class _Listener(Protocol):
    def hear(self, news: News) -> None: ...


def _connect(study: Study, *listeners: _Listener) -> None:
    def tell(news: News) -> None:
        for listener in listeners:
            listener.hear(news)

    study.heard = tell


class DatasetPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        observations = session.review.observations
        study = self._study = Study(
            session, lambda: session.review, self._first_settings(), DesignSettings(), self._save
        )
        self._peaks, record = ReviewedPeaks(session, study), PeakRecord(session, study)
        board = Board(study, observations, record.view)
        controls = ExtremeControls(study, observations)
        _connect(study, controls, board, record, self._peaks, self)
        self.parts = [self._peaks, self.inspector, record]
        for key in ("q", "/"):  # they filter the queue, which is not shown
            del self.keys[key]
        self.keys |= dict.fromkeys(("j", "ArrowDown"), lambda: self._peaks.step(1))
        self.keys |= dict.fromkeys(("k", "ArrowUp"), lambda: self._peaks.step(-1))
        self.keys["w"] = record.timeline.show_whole
        self.key_help = {"j ArrowDown": "Next peak", "k ArrowUp": "Previous peak"}
        left = [_data_choice(session, sample=False), controls.view]
        self.lay_out(board.view, left, detector_settings=False, upper_right=self._peaks.view)

    def refresh(self, change: Change) -> None:
        if change != Change.ALL and change & Change.DECISIONS and change & Change.EVENT:
            self._peaks.stay()
            change &= ~Change.EVENT
        super().refresh(change)
        if change & Change.REVIEW:
            self._study.refit()

    def hear(self, news: News) -> None:
        if news & News.PEAKS:
            self.inspector.refresh(Change.SELECTION)

    def explain(self, row: int) -> list[str]:
        return self._peaks.explain()

    def _drop_selection(self) -> None:
        self.decider.whole_queue = False
        self.session.changed(Change.QUEUE)
        self._peaks.step(0, zoom=False)

    def _first_settings(self) -> DesignSettings:
        observations = self.session.review.observations
        settings = saved_settings(self.session.workspace, observations.name)
        stations = list(observations.station_slices)
        if settings.station in stations or (settings.station is None and len(stations) == 1):
            return settings
        # The report must be about the station that the page shows.
        settings = replace(settings, station=stations[0])
        with suppress(WorkspaceError):  # a read-only workspace can still be looked at
            self._save(settings)
        return settings

    def _save(self, settings: DesignSettings) -> None:
        if self.session.may_change:  # one who may only look can still try other settings
            save_settings(self.session.workspace, self.session.review.observations.name, settings)


class SamplePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        sample, kept = goda_sample(), session.page_state.get(_SAMPLE_SETTINGS)
        study = Study(
            session,
            lambda: sample,
            kept if isinstance(kept, DesignSettings) else GODA_SETTINGS,
            GODA_SETTINGS,
            lambda settings: session.page_state.update({_SAMPLE_SETTINGS: settings}),
        )
        board, peaks = Board(study, sample), PeakList(study, sample)
        controls = ExtremeControls(study, sample, published=True)
        _connect(study, controls, board, peaks)
        needs = [] if _suits(session.dataset) else [_needs(session)]
        left = [_data_choice(session, sample=True), controls.view]
        self.view = frame(board.view, left, [*needs, View(muted(_CREDIT)), peaks.view])
        study.refit()


def _suits(dataset: Dataset | None) -> bool:
    return (
        dataset is not None
        and dataset.summary.family not in ("network", "directions")
        and not traits(dataset.details["quantity"]).circular
    )


def _data_choice(session: Session, sample: bool) -> View:
    name = session.dataset.name if session.dataset else None

    def choose(choice: str) -> None:
        session.page_state[_SAMPLE_CHOSEN] = name if choice == "sample" else None
        session.go(None)

    options = {"dataset": str(name)} if _suits(session.dataset) else {}
    options["sample"] = "Goda's sample (real)"
    choice = select("data", options, "sample" if sample else "dataset", aria_label="Data to fit")
    return View(field("Data", choice), actions={"data": choose})


def _needs(session: Session) -> View:
    def open_dataset(name: str) -> None:
        session.page_state[_SAMPLE_CHOSEN] = None
        session.go(None, name)

    fitting = [each.name for each in session.datasets if _suits(each)][:_OFFERED]
    lack = f"{session.dataset.name} is not that" if session.dataset else "None is open"
    text = (
        "This page needs a long record of heights, speeds or levels at one station or a few. "
        f"{lack}, so Goda's sample is shown instead."
    )
    offers = [button(f"Open {name}", "open", name) for name in fitting]
    offers.append(button("Import files", "import"))
    return View(
        callout(stack(text, row(offers, cls="wrap small"))),
        actions={"open": open_dataset, "import": lambda _: session.go("import")},
    )


def open_page(session: Session) -> Page:
    dataset = session.dataset
    if dataset is not None and session.page_state.get(_SAMPLE_CHOSEN) != dataset.name:
        session.page_state[_SAMPLE_CHOSEN] = None
        if _suits(dataset):
            return DatasetPage(session)
    return SamplePage(session)


PAGE = open_page
