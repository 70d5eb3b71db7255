"""The current event's evidence, and the buttons that decide on it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from seavet.review.states import State
from seavet.review.vetting import Review
from seavet_dashboard.frame.deciding import Decider
from seavet_dashboard.frame.reasons import Reasons
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.sections import Sections
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, callout, muted, row, stack, tag
from seavet_dashboard.text.wording import counted, moment, number, period

# key: (label, verdict, cause, the state that it leads to, what it does)
VERDICT_KEYS: dict[str, tuple[str, str, str | None, State, str]] = {
    "s": ("Storm", "confirm", "storm", State.STORM,
          "Real, during a storm: leaves the calibration, stays in the extremes"),
    "m": ("Model", "confirm", "model", State.MODEL,
          "Real, with no storm: leaves the calibration, stays in the extremes"),
    "x": ("Sensor", "confirm", "sensor", State.SENSOR,
          "A wrong value: leaves the calibration and the extremes"),
    "c": ("Unknown", "confirm", "unknown", State.UNKNOWN,
          "An outlier of unknown cause: leaves the calibration, stays in the extremes"),
    "o": ("Override", "override", None, State.OVERRIDDEN, "A false alarm: used everywhere"),
    "d": ("Defer", "defer", None, State.DEFERRED, "Come back to it later"),
    "f": ("Flag", "flag", None, State.OPEN, "Flag selected values that the detector missed"),
}  # fmt: skip
_SHOWN_DECISIONS = 3


class Inspector:
    """`explain(row)` gives the page's own sentences on why an observation was flagged."""

    def __init__(
        self,
        session: Session,
        decider: Decider,
        explain: Callable[[int], list[str]],
        sections: Sections,
    ) -> None:
        self._session, self._decider, self._explain = session, decider, explain
        self.reasons = Reasons(session, decider)
        self.view = sections.add(
            "inspector",
            {
                **self.reasons.actions,
                "decide": self.decide,
                "accept": lambda _: decider.accept_suggestion(),
                "undo": lambda _: decider.undo(),
                "scope": lambda scope: decider.set_scope(scope == "queue"),
                "comment": self._note,
                "save-comment": self._save_comment,
                "link": lambda _: self.copy_link(),
            },
        )

    def refresh(self, change: Change) -> None:
        self.reasons.refresh(change)
        evidence = tag("div", self._evidence(), cls="scroll stack evidence", tabindex=0)
        self.view.show(evidence, self._buttons())

    def decide(self, key: str) -> None:
        _, verdict, cause, _, _ = VERDICT_KEYS[key]
        self._decider.decide(verdict, cause)

    def copy_link(self) -> None:
        self._session.order_browser("copy")
        self._session.feedback.say("The address bar holds this event's link, and it was copied.")

    def _note(self, text: str) -> None:
        self._decider.comment = text

    def _save_comment(self, text: str) -> None:
        self._decider.comment = text
        self._decider.decide("comment")

    def _evidence(self) -> list[Any]:
        session = self._session
        if session.event is not None:
            return self._event(session.event)
        if session.span is not None:
            return self._selection()
        return [muted("Choose an event, or click, box or lasso points in a plot.")]

    def _event(self, index: int) -> list[Any]:
        scope = self._session.scope
        review, own = scope.lead(index)
        line = scope.queue.iloc[index]
        count = line["count"]
        when = period(line.start, line.end)
        if not review.observations.has_time:
            when = f"Row {line.first_row}" + f" to {line.last_row}" * int(count > 1)
        peak = int(review.events.peak[own])
        facts = [
            line.station,
            None if pd.isna(line.kind) else line.kind,
            counted(count, "value"),
            f"flagged by {line.flagged_by}",
        ]
        reasons, cause = scope.reasons(index), self._decider.suggestion(index)
        storm = not pd.isna(line.storm) and (
            f"{line.storm} passed {line.storm_km:.0f} km away at {moment(line.storm_time)} "
            f"({line.storm_strength})."
        )
        reasons = [text for text in reasons if not text.startswith(f"{line.storm} passed")]
        # No single value stands for a long fault: its reasons say what there is to say.
        unsaid = [text for text in self._explain(peak) if not any(text in each for each in reasons)]
        readings = [self._reading(review, peak, "Worst: " * int(count > 1)), *unsaid]
        suggestion = row(
            tag("b", f"Suggested: {cause}", cls="grow"), self._deciding("Accept", "accept", key="a")
        )
        return [
            row(tag("h2", when, cls="grow"), button("Link", "link", key="l", cls="quiet small")),
            row(
                html.state_label(line.state),
                tag("span", " · ".join(filter(None, facts)), cls="muted small grow"),
            ),
            [tag("p", sentence) for sentence in readings if not review.evidence.long[own]],
            storm and tag("p", storm),
            self._decided(),
            bool(cause) and callout(suggestion, html.bullets(reasons, "small")),
            not cause and bool(reasons) and html.bullets(reasons, "small muted"),
        ]

    def _selection(self) -> list[Any]:
        session = self._session
        reviews, picked, (first, last) = (
            session.scope.reviews,
            session.picked,
            session.span or (0, 0),
        )
        count = sum(map(len, picked.values()))
        flagged = sum(int(reviews[name].queued[rows].sum()) for name, rows in picked.items())
        when = period(*(pd.Timestamp(each, unit="ms", tz="UTC") for each in (first, last)))
        alone = [(reviews[name], int(row)) for name in picked if count == 1 for row in picked[name]]
        if session.interval is not None:
            advice = f"{flagged:,} flagged. A cause applies to every value of the interval."
        elif flagged:
            advice = f"{flagged:,} flagged. A decision applies to those; F flags the others."
        else:
            advice = "None is flagged. F flags them; a cause flags and confirms at once."
        return [
            tag("h2", f"{counted(count, 'value')} selected"),
            session.review.observations.has_time and muted(when),
            session.whole and tag("p", ", ".join(picked) or "Tick the variables to decide on."),
            [tag("p", self._reading(review, row, "")) for review, row in alone],
            [tag("p", sentence) for _, row in alone for sentence in self._explain(row)],
            tag("p", advice),
            self._decided(),
        ]

    def _reading(self, review: Review, row: int, lead: str) -> str:
        detections, observations = review.findings.detections, review.findings.main.observations
        judge = next((each for each in detections if each.flagged[row]), detections[0])
        lead += f"{observations.variable} " * self._session.whole
        text = f"{lead}{number(observations.values[row], 2, observations.unit)}"
        if np.isfinite(observations.references[row]):
            reference = number(observations.references[row], 2, observations.unit)
            text += f" against a reference of {reference}"
        if np.isfinite(score := judge.result.score[row]):
            cutoff = judge.result.cutoff
            text += f"; {judge.detector.score_label} {score:.3g} (cut-off {cutoff:.3g})"
        if "source_qc" in observations.extras:
            flag = observations.extras["source_qc"].iloc[row]
            text += "" if pd.isna(flag) else f"; the file's own QC flag is {_plain(flag)}"
        return f"{text}."

    def _decided(self) -> list[Any]:
        picked = [
            (self._session.scope.reviews[n], rows) for n, rows in self._session.picked.items()
        ]
        stale = sum(int(review.standing.stale[rows].sum()) for review, rows in picked)
        made = {each.id: each for review, rows in picked for each in review.decisions_on(rows)}
        warning = f"{counted(stale, 'value')} changed since this was decided. Decide again."
        lines = [
            tag(
                "p",
                tag("b", each.action.capitalize()),
                f" by {each.reviewer}, {moment(each.decided_at)}",
                each.comment and f": “{each.comment}”",
                cls="small",
            )
            for _, each in sorted(made.items())[-_SHOWN_DECISIONS:]
        ]
        return [bool(stale) and callout(warning, warning=True), lines]

    def _deciding(
        self,
        label: Any,
        action: str,
        value: Any = None,
        key: str = "",
        idle: bool = False,
        **more: Any,
    ) -> Markup:
        off = idle or not self._session.may_change
        return button(label, action, value, key, data_decides=True, disabled=off, **more)

    def _buttons(self) -> Markup:
        session, decider = self._session, self._decider
        shown = len(session.shown)
        idle = not (session.picked or (decider.whole_queue and shown))
        verdicts = [
            self._deciding(html.state_label(state, label), "decide", key, key, idle, title=help)
            for key, (label, _, _, state, help) in VERDICT_KEYS.items()
        ]
        undo = self._deciding("↶ Undo", "undo", key="u", title="Take back your last step")
        one = "this event" if session.event is not None else "the selection"
        one = "the interval" if session.interval is not None else one
        whole = str(decider.whole_queue).lower()
        return stack(
            row(
                tag("span", "Decide on", cls="muted"),
                button(one, "scope", "one", aria_pressed=str(not decider.whole_queue).lower()),
                button(f"all {shown:,} in the queue", "scope", "queue", "e", aria_pressed=whole),
                cls="small",
            ),
            tag("div", verdicts, undo, cls="grid small"),
            self.reasons.buttons(idle),
            html.text_input(
                "comment",
                placeholder="Comment (N): Enter saves it, or it goes with the decision",
                aria_label="Comment",
                data_live=True,
                data_decides=True,
                data_kept=True,
                disabled=not session.may_change,
                data_enter="save-comment",
                data_key=decider.made,
                cls="small",
            ),
        )


def _plain(flag: Any) -> str:
    return f"{flag:g}" if isinstance(flag, float) else str(flag)
