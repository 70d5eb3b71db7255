"""The gap experiment: its controls, and the ranking of the four methods."""

from collections.abc import Callable

from seavet.core.errors import CancelledError
from seavet.core.progress import Progress
from seavet.results.filling import (
    GAP_LENGTHS,
    GapExperiment,
    gap_experiment,
    parse_lengths,
    series_parameters,
)
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.figures import Chart, new_figure, rendered
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import button, callout, field, muted, stack, table, tag, text_input
from seavet_dashboard.views.gaps import gap_error_layers, gap_errors

_HEADER = {
    "Method": "",
    "RMS error": "On the hidden values, as a mean over the gap lengths.",
    "In band": "The share of hidden values inside the method's 95% band.",
    "Same": "Outliers that are found again after filling, with the same type.",
    "Retyped": "Found again, with another type.",
    "Missed": "Found before, but not after filling.",
    "Extra": "Found only after filling.",
}


class Experiment:
    """`station()` names the station to hide values at."""

    def __init__(self, session: Session, station: Callable[[], str]) -> None:
        self._session, self._station = session, station
        self._lengths = ", ".join(map(str, GAP_LENGTHS))
        self._errors = Chart("Error by gap length", "Lower is better.", new_figure("", ""), share=2)
        self._ranking = View(css_classes=["ranking"], sizing_mode="stretch_both")
        self.view = across(self._errors.view, down(self._ranking, share=3), share=3)
        self.view.visible = False
        lengths = text_input("lengths", self._lengths, data_live=True, data_enter="enter")
        self.controls = View(
            stack(
                tag("h3", "Which method is best here?"),
                muted("Hides known values, fills them by each method, and compares."),
                field("Gap lengths (steps)", lengths),
                button("Run the gap experiment", "run"),
            ),
            actions={"lengths": self._note, "enter": self._enter, "run": lambda _: self._run()},
        )

    def _note(self, text: str) -> None:
        self._lengths = text

    def _enter(self, text: str) -> None:
        self._note(text)
        self._run()

    def _run(self) -> None:
        lengths = parse_lengths(self._lengths)
        review, station = self._session.review, self._station()

        def run(progress: Progress) -> GapExperiment:
            return gap_experiment(
                review.observations,
                review.use_for_extremes,
                station,
                lengths,
                parameters=series_parameters(review.findings),
                progress=progress,
            )

        self._session.jobs.run("experiment", "Gap experiment", run, self._show, self._refuse)

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, CancelledError):
            self._session.feedback.say(explain(error), "error")

    def _show(self, experiment: GapExperiment) -> None:
        unit, ranking = self._session.review.observations.unit or "", experiment.ranking
        lines = [
            [
                f"{line.rank}. {line.method}",
                f"{line.rmse:#.3g} {unit}",
                f"{line.coverage:.0%}",
                *(f"{count:,}" for count in (line.same, line.retyped, line.missed, line.extra)),
            ]
            for line in ranking.itertuples()
        ]
        header = [tag("span", title, title=help or None) for title, help in _HEADER.items()]
        content = stack(
            tag("h2", f"The methods at {experiment.station}", style="font-size:14px"),
            muted("Ranked by error. The last four columns count outliers, over all trials."),
            table(header, lines),
            callout(experiment.verdict),
            [muted(note) for note in experiment.notes],
            cls="small dense",
        )
        self._ranking.show(tag("div", content, cls="fill scroll"))
        self._errors.replace(rendered(gap_errors(experiment, unit)))
        self._errors.caption(*legend(gap_error_layers(experiment)))
        self.view.visible = True
