"""The left of every review page: the method, its threshold and what they flag."""

from dataclasses import replace
from functools import partial

import panel as pn
from markupsafe import Markup

from seavet.core.errors import ParameterError
from seavet.detectors import get_detector, method_names, plugins
from seavet.detectors.defaults import default_methods
from seavet.detectors.recipe import Recipe
from seavet.workspace.lags import apply_lag
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.parameter_form import parameter_fields
from seavet_dashboard.frame.widgets.slider import Slider
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text import html
from seavet_dashboard.text.html import count, field, muted, row, stack, tag, text_input
from seavet_dashboard.text.wording import counted, number

_FAULTS = "faults"
# Detectors whose flags can join any queue.
_ADDITIONS = {
    _FAULTS: "Add the search for sensor faults",
    "bias": "Add the search for long faults",
    "sct": "Add the spatial consistency test",
    "qartod": "Add the standard checks",
}
_EVENT_FIELDS = {
    "gap_hours": ("Event gap (hours)", "Flags this close in time are one event."),
    "storm_radius_degrees": ("Storm radius (degrees)", "A storm within this distance has passed."),
}


class Settings:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._detector = session.review.findings.main.detector
        details = self._detector.parameters.settings()[self._detector.threshold]
        self._slider = Slider(
            details.label,
            details.slider or (details.low or 0.0, details.high or 10.0),
            self._move_threshold,
            help=details.help,
            logarithmic=details.logarithmic,
        )
        self._method = View(actions={"method": self._choose_method})
        self._choices = 0
        self._counts = View(actions={"also": self._add_detector})
        self._details = View(
            actions={
                "set": self._set,
                "events": self._set_event_rule,
                "also": self._add_detector,
                "lag": self._apply_lag,
            }
        )
        self.main = pn.Column(
            self._method,
            self._slider.view,
            self._counts,
            sizing_mode="stretch_width",
            styles={"gap": "10px"},
        )
        self.more = self._details

    def refresh(self, change: Change) -> None:
        if not change & Change.REVIEW:
            return
        review = self._session.review
        main = review.findings.main
        threshold = getattr(main.parameters, self._detector.threshold)
        self._slider.show(threshold if isinstance(threshold, int | float) else main.result.cutoff)
        self._counts.show(
            stack(
                row(
                    count(int(review.findings.flagged.sum()), "value flagged", "values flagged"),
                    count(len(review.events), "event"),
                    cls="roomy",
                ),
                muted(
                    f"Of {review.findings.evaluated.sum():,} evaluated. The cut-off is "
                    f"{number(main.result.cutoff, 2 if main.result.cutoff >= 1 else 5)} "
                    f"({self._detector.score_label})."
                ),
                (doubt := review.findings.coverage_warning) and html.callout(doubt, warning=True),
                self._offer(),
            )
        )
        if change & Change.FINDINGS:
            self._method.show(self._method_choice())
            self._details.show(self._parameters(), self._notes())

    def _offer(self) -> Markup | None:
        """Saved settings keep their detectors, so the default one is only offered."""
        recipe, observations = self._session.recipe, self._session.review.observations
        if _FAULTS in recipe.detectors or _FAULTS not in default_methods(observations):
            return None
        summary = get_detector(_FAULTS).summary
        return html.button(_ADDITIONS[_FAULTS], f"also:{_FAULTS}", "true", title=summary)

    def _method_choice(self) -> Markup:
        observations = self._session.review.observations
        many = len(observations.station_slices) > 2
        fitting = {
            "hindcast": observations.has_reference and not observations.traits.circular,
            "directions": observations.has_reference
            and (observations.traits.circular or observations.quantity is None),
            "network": observations.has_position and many,
            "series": len(observations) > len(observations.station_slices),
        }
        detectors = [get_detector(name) for name in method_names()]
        titles = {d.name: d.title for d in detectors if fitting[d.family] or d is self._detector}
        # Another method brings another page, which would never hear of a second choice made here.
        choice = html.select(
            "method", titles, self._detector.name, data_once=True, data_key=self._choices
        )
        return html.join([field("Method", choice, self._detector.summary), self._cautions()])

    def _cautions(self) -> Markup | None:
        texts = [each for each in (self._detector.caution, *plugins().problems.values()) if each]
        callouts = [html.callout(text, warning=True) for text in texts]
        return stack(callouts, style="margin-top:8px") if texts else None

    def _parameters(self) -> Markup:
        recipe, main = self._session.recipe, self._detector
        blocks = []
        for method, parameters in recipe.detectors.items():
            names = [n for n in parameters.settings() if (method, n) != (main.name, main.threshold)]
            names.sort(key=lambda name: parameters.settings()[name].advanced)
            heading = tag("h3", get_detector(method).title)
            blocks.append([heading, parameter_fields(parameters, names, f"set:{method}")])
        usual = {*default_methods(self._session.review.observations), *recipe.detectors}
        also = [
            [
                html.checkbox(f"also:{method}", label, method in recipe.detectors),
                muted(get_detector(method).summary),
            ]
            for method, label in _ADDITIONS.items()
            if method != main.name and (method in (_FAULTS, "qartod") or method in usual)
        ]
        rules = [
            field(label, text_input(f"events:{name}", f"{getattr(recipe, name):g}"), help)
            for name, (label, help) in _EVENT_FIELDS.items()
        ]
        screening = self._session.review.findings.main.screening
        limits = f"{number(screening.low, 0)} to {number(screening.high, 0)}"
        return _fold(
            "More settings",
            blocks[0],
            screening.high < float("inf") and muted(f"Physical range in force: {limits}."),
            also,
            blocks[1:],
            tag("h3", "Events"),
            rules,
        )

    def _notes(self) -> Markup:
        notes = self._session.review.findings.notes
        title = f"Import report ({counted(len(notes), 'note')})"
        warnings = [html.callout(note, warning=True) for note in notes if note.code == "clock_lag"]
        if hours := self._session.review.findings.main.model.get("lag_hours"):
            label = f"Move the reference {abs(hours)} h {'later' if hours > 0 else 'earlier'}"
            may = self._session.may_change
            warnings.append(html.button(label, "lag", data_decides=True, disabled=not may))
        return html.join([_fold(title, html.bullets(notes, "small stack")), warnings])

    def _apply_lag(self, _: str) -> None:
        session = self._session
        session.check_may_change()
        findings = session.review.findings
        if hours := findings.main.model.get("lag_hours"):
            name, reviewer = findings.observations.name, session.reviewer
            work = partial(apply_lag, session.workspace, name, hours, reviewer)
            session.jobs.write("Moving the reference", work, lambda _: session.catch_up())

    def _move_threshold(self, value: float | str, final: bool) -> None:
        # Where each value means a new run, wait until the slider is let go.
        if final or self._detector.recut is not None:
            self._change(self._detector.name, self._detector.threshold, value, final)

    def _set(self, place: str, text: str) -> None:
        method, _, name = place.partition(":")
        self._change(method, name, text, True)

    def _change(self, method: str, name: str, value: float | str, final: bool) -> None:
        recipe = self._session.recipe
        parameters = recipe.detectors[method].changed({name: value})
        self._session.apply(recipe.with_parameters(method, parameters), save=final)

    def _set_event_rule(self, name: str, text: str) -> None:
        try:
            rule = {name: float(text)} if name in _EVENT_FIELDS else {}
        except ValueError:
            raise ParameterError(f"{_EVENT_FIELDS[name][0]} must be a number.") from None
        self._session.apply(replace(self._session.recipe, **rule))  # type: ignore[arg-type]

    def _choose_method(self, method: str) -> None:
        self._choices += 1
        recipe = self._session.recipe
        self._session.apply(recipe.with_methods(method, *list(recipe.detectors)[1:]))

    def _add_detector(self, method: str, wanted: str) -> None:
        recipe: Recipe = self._session.recipe
        others = [each for each in recipe.detectors if each != method]
        self._session.apply(recipe.with_methods(*others, *[method] * (wanted == "true")))


def _fold(title: str, *content: object) -> Markup:
    body = tag("div", *content, cls="stack", style="margin:8px 0;gap:10px")
    return tag("details", tag("summary", title), body, style="margin-bottom:6px")
