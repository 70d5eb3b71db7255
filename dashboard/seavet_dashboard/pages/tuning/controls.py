"""The left of the Tuning page: what to try, what to learn from, and what a mistake costs."""

import pandas as pd
import panel as pn
from markupsafe import Markup

from seavet.core.progress import Progress
from seavet.detectors import get_detector
from seavet.readers.opening import load_table
from seavet.results.tuning import ERROR_KINDS
from seavet.results.tuning.summary import written
from seavet.results.tuning.sweeps import current_threshold, threshold_span
from seavet_dashboard.frame.widgets.slider import Slider
from seavet_dashboard.frame.widgets.uploader import Uploader, file_button
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.tuning.choices import COLUMN, DECISIONS, INTERVALS, PLANTED
from seavet_dashboard.pages.tuning.state import Tuner
from seavet_dashboard.server.uploads import ROLES, Uploads
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, checkbox, field, muted, row, select, stack, tag

_SOURCES = {
    DECISIONS: "the decisions so far",
    COLUMN: "a label column",
    INTERVALS: "a list of intervals",
    PLANTED: "planted errors",
}
_UNITS = {
    "interval": "A fault counts once, and so does a station's day with a false alarm.",
    "row": "Every value counts, so one long fault can outweigh the rest.",
}


class TuningControls:
    def __init__(self, tuner: Tuner) -> None:
        self._tuner, session, detection = tuner, tuner.session, tuner.detection
        details = detection.parameters.settings()[detection.detector.threshold]
        low, high, scale = threshold_span(detection)
        self._slider = Slider(
            details.label,
            (low, high),
            self._move,
            help="Nothing changes until you apply it.",
            logarithmic=scale == "log",
        )
        self._form = View(actions={"choose": tuner.choose, "plant": lambda _: tuner.plant()})
        uploads = self._uploads = Uploads(session.workspace.folder)
        if pn.state.curdoc is not None:
            pn.state.curdoc.on_session_destroyed(lambda context: uploads.discard())
        method = View(self._method(), actions={"method": self._choose_method})
        self.views = [method, self._slider.view, self._form]
        self.uploader = Uploader(uploads, self._receive)

    def draw(self) -> None:
        tuner, choices = self._tuner, self._tuner.bench.choices
        tried = tuner.preview.detection if tuner.preview else tuner.detection
        if not tuner.is_running("preview"):
            self._slider.show(current_threshold(tried))
        parts = self._planting() if choices.source == PLANTED else self._labels()
        units = select("choose:by", {name: name for name in _UNITS}, choices.by)
        busy = tuner.is_running("plant")
        self._form.show(
            stack(
                field("Learn from", select("choose:source", _SOURCES, choices.source)),
                tag("div", parts, cls="stack", data_key=choices.source),
                _pair(self._text("miss_cost", "Cost of a miss"), field("Count by", units)),
                muted("A false alarm costs 1. ", _UNITS.get(choices.by)),
                choices.source == PLANTED
                and button("Plant errors and search", "plant", cls="primary", disabled=busy),
            )
        )

    def _method(self) -> Markup:
        methods = self._tuner.session.recipe.detectors
        if len(methods) == 1:
            return tag("h2", self._tuner.detection.detector.title)
        titles = {name: get_detector(name).title for name in methods}
        return field("Method to tune", select("method", titles, self._tuner.method))

    def _labels(self) -> list[Markup]:
        bench, observations = self._tuner.bench, self._tuner.detection.observations
        choices = bench.choices
        parts = [muted("A confirmed flag was right, and an overridden one was a false alarm.")]
        if choices.source == COLUMN:
            columns = {"": "choose…"} | {str(name): str(name) for name in observations.extras}
            parts = [
                field("Label column", select("choose:column", columns, choices.column or "")),
                _pair(self._text("bad", "Bad values", "1"), self._text("good", "Good values", "0")),
            ]
            if len(columns) == 1:
                return [muted("The file has no other columns.")]
        elif choices.source == INTERVALS:
            name = tag("p", bench.log[0], cls="clip", title=bench.log[0]) if bench.log else None
            picker = file_button("Choose a file, or drop it here", "List of intervals", False)
            parts = [
                tag("div", picker, name, cls="zone stack", data_upload=ROLES[0]),
                muted("Columns Start and Stop, and perhaps Reason, Sensor and Station."),
            ]
        split = "Score from (UTC)" if observations.has_time else "Score from row"
        return [
            *parts,
            checkbox("choose:complete", "Unlabelled values are good", choices.complete),
            self._text("split", split, "five blocks in turn"),
        ]

    def _planting(self) -> list[Markup]:
        tuner, choices = self._tuner, self._tuner.bench.choices
        detection, kind = tuner.detection, choices.kind
        unit = "factor" if kind == "scale" else detection.observations.unit
        sizes = [self._text("count", "Number", "auto")]
        if kind not in ("stuck", "zero"):
            sizes.insert(0, self._text("size", f"Size ({unit})" if unit else "Size", "auto"))
        if kind != "spike":
            sizes.append(self._text("length", "Rows each", "auto"))
        kinds = select("choose:kind", {name: name for name in ERROR_KINDS}, kind)
        parts = [field("Kind of error", kinds), muted(ERROR_KINDS.get(kind)), _pair(*sizes)]
        hint = "They then count as no false alarms. Confirmed flags never do."
        parts.append(
            checkbox(
                "choose:trust_flags", "Trust the current flags", choices.trust_flags, title=hint
            )
        )
        if others := detection.detector.tunable:
            hint = ", ".join(detection.parameters.settings()[name].label for name in others)
            parts.append(
                checkbox("choose:search", "Search other settings too", choices.search, title=hint)
            )
        return parts

    def _text(self, name: str, label: str, placeholder: str | None = None) -> Markup:
        value = getattr(self._tuner.bench.choices, name)
        text = "" if value is None else written(value)
        return field(label, html.text_input(f"choose:{name}", text, placeholder=placeholder))

    def _move(self, value: float | str, final: bool) -> None:
        # Where each value means a new run, wait until the slider is let go.
        if final or self._tuner.detection.detector.recut is not None:
            self._tuner.try_threshold(value)

    def _choose_method(self, method: str) -> None:
        self._tuner.session.page_state["tuning method"] = method
        self._tuner.session.go(None)

    def _receive(self, refusals: list[str] | None) -> None:
        """The table is kept in memory, and the file is not kept at all."""
        tuner, uploads = self._tuner, self._uploads
        if refusals:
            tuner.session.feedback.say(" ".join(refusals), "error")
        if uploads.waiting or not uploads.files:
            return
        upload = list(uploads.files.values())[-1]
        uploads.files.clear()

        def read(progress: Progress) -> pd.DataFrame:
            try:
                return load_table(upload.path)
            finally:
                uploads.discard()

        def done(table: pd.DataFrame) -> None:
            tuner.bench.log = upload.name, table
            tuner.weigh()

        tuner.session.jobs.run("intervals", f"Reading {upload.name}", read, done)


def _pair(*fields: Markup) -> Markup:
    return row([tag("div", each, cls="grow") for each in fields])
