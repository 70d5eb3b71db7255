"""The right of the Tuning page: the result, what it would change, and what to review next."""

from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from seavet.detectors.events import observation_ids
from seavet.results.tuning import LabelTuning, PlantedTuning
from seavet.results.tuning.summary import (
    Tuning,
    differences,
    kind_lines,
    score_lines,
    scored_on,
    verdict,
    written,
)
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.tuning.choices import COLUMN, DECISIONS, INTERVALS, PLANTED
from seavet_dashboard.pages.tuning.state import Preview, Tuner
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, callout, muted, row, stack, tag
from seavet_dashboard.text.wording import counted, moment

_WAITING = {
    DECISIONS: "No flag has been confirmed or overridden yet. Review some events, or plant errors.",
    COLUMN: "Choose the column that says which values are bad.",
    INTERVALS: "Choose a file that lists the faults.",
    PLANTED: "With no labels, plant simulated errors in a copy of the data, and search for the "
    "settings that find them best. Or learn from your decisions, a column or a list of faults.",
}


class TuningResult:
    def __init__(self, tuner: Tuner) -> None:
        self._tuner = tuner
        self._tables = {
            name: Table(self._columns(), self.draw, self._open, name=name)
            for name in ("come", "go", "next")
        }
        actions: dict[str, Any] = {
            "apply": lambda _: tuner.apply(),
            "discard": lambda _: tuner.try_out(tuner.detection.parameters),
            "back": lambda _: tuner.put_back(),
            "tuned": lambda _: tuner.try_out(tuner.tuned.parameters) if tuner.tuned else None,
            "sweep": lambda _: tuner.sweep(),
        }
        for table in self._tables.values():
            actions |= table.actions
        self.view = View(actions=actions, sizing_mode="stretch_both")

    def draw(self) -> None:
        result = tag("div", self._result(), cls="stack scroll result", style="flex:1 1 0")
        rule = "border-top:1px solid var(--line);padding-top:8px;max-height:36%"
        self.view.show(
            stack(result, tag("div", self._change(), cls="stack change", style=rule), cls="fill")
        )

    def _result(self) -> list[Any]:
        tuner, tuned = self._tuner, self._tuner.tuned
        parts: list[Any] = [tag("h2", "Result")]
        if doubt := tuner.detection.coverage_warning:
            parts.append(callout(doubt, warning=True))
        if tuner.swept is None and not tuner.is_running("sweep"):
            parts.append(row(muted("The count of flags was stopped."), button("Count", "sweep")))
        notes = [*(tuned.notes if tuned else ()), *(tuner.swept.notes if tuner.swept else ())]
        if tuned is None:
            source = tuner.bench.choices.source
            jobs = ("plant",) if source == PLANTED else ("sweep", "labels")
            waiting = "Working…" if any(map(tuner.is_running, jobs)) else _WAITING.get(source)
            said = callout(tuner.problem, warning=True) if tuner.problem else tag("p", waiting)
            return [*parts, said, html.bullets(notes, "small stack")]
        headings = [f"On {scored_on(tuned)}", "current", *["tuned"] * bool(tuned.held_out)]
        if tuner.tuned_from != tuner.detection.parameters:
            headings[1] = "before"
        parts += [self._verdict(tuned), _dense(html.table(headings, score_lines(tuned)), "scores")]
        if kinds := kind_lines(tuned):
            parts.append(_fold("By kind of fault", html.table(["", *headings[1:]], kinds)))
        parts.append(
            self._trials(tuned) if isinstance(tuned, PlantedTuning) else self._blocks(tuned)
        )
        if isinstance(tuned, LabelTuning) and len(tuned.to_review):
            parts += [
                tag("h3", "Review these next"),
                muted("They lie nearest the threshold, so teach most. Click one to open it."),
                _dense(self._tables["next"].html(self._events(tuned.to_review)), "next"),
            ]
        return [*parts, tag("h3", "What this cannot tell"), html.bullets(notes, "small stack")]

    def _verdict(self, tuned: Tuning) -> Markup:
        tuner = self._tuner
        now = tuner.detection.parameters
        if tuned.parameters == now != tuner.tuned_from:
            return callout("The tuned settings are in force.")
        tried = tuner.preview.detection.parameters if tuner.preview else now
        offer = tuned.parameters not in (now, tried) and not tuner.is_running("preview")
        link = offer and [" ", button("Try it", "tuned", cls="quiet")]
        return callout(verdict(tuned, now), link)

    def _trials(self, tuned: PlantedTuning) -> Markup:
        names = [*tuned.trials.columns[: tuned.trials.columns.get_loc("threshold") + 1], "cost"]
        lines = [map(written, line) for line in tuned.trials[names].itertuples(index=False)]
        title = f"{counted(len(lines), 'setting')} tried; the lower plots show the best"
        return _fold(title, html.table(names, lines, 0))

    def _blocks(self, tuned: LabelTuning) -> Markup | None:
        lines = [
            (
                moment(each.start)[:10] if tuned.basis == "time" else number,
                written(each.threshold),
                f"{each.found:,} of {each.found + each.missed:,}",
                f"{each.false_alarms:,}",
                f"{each.cost:,.10g}",
            )
            for number, each in enumerate(tuned.folds.itertuples(), 1)
        ]
        table = html.table(["block", "threshold", "found", "false alarms", "cost"], lines)
        return _fold(counted(len(lines), "held-out block"), table) if lines else None

    def _change(self) -> list[Any]:
        tuner, preview = self._tuner, self._tuner.preview
        busy = tuner.is_running("preview") or tuner.is_running("settings")
        heading = row(
            tag("h2", "Before you apply", cls="grow"),
            preview and button("Discard", "discard", cls="quiet"),
            button("Apply", "apply", cls="primary", disabled=busy or preview is None),
        )
        if preview is not None:
            return [heading, *self._preview(preview)]
        now, replaced = tuner.detection.parameters, tuner.bench.replaced
        if replaced is None or replaced == now:
            return [heading, muted("Try a threshold to see which events would come and go.")]
        applied = tag("p", "Applied: ", _arrows(differences(replaced, now)), ".", cls="grow")
        return [heading, row(applied, button("Put back", "back"))]

    def _preview(self, preview: Preview) -> list[Any]:
        change, now = preview.change, self._tuner.detection.parameters
        lists = [
            [
                tag("h3", f"Would {name}"),
                _dense(self._tables[name].html(self._events(events)), name),
            ]
            for name, events in (("come", change.come), ("go", change.go))
            if len(events)
        ]
        return [
            tag("p", tag("b", _arrows(differences(now, preview.detection.parameters)))),
            tag("p", change.summary),
            len(self._tuner.session.recipe.detectors) > 1
            and muted(f"These are {self._tuner.method}'s own: another method may flag them too."),
            tag("div", lists, cls="stack scroll", style="flex:0 1 auto"),
        ]

    def _events(self, events: pd.DataFrame) -> pd.DataFrame:
        """Indexed by the position of each event's worst observation."""
        states = self._tuner.session.review.states[events["peak"].to_numpy(int)]
        return events.set_index("peak").rename(columns={"count": "size"}).assign(state=states)

    def _columns(self) -> list[Column]:
        observations = self._tuner.detection.observations
        when = Column("first_row", "Row", style="tight")
        if observations.has_time:
            when = Column("start", "Start (UTC)", lambda line: moment(line.start), "tight")
        return [
            Column("state", "Now", lambda line: html.state_label(line.state), "tight"),
            *[Column("station", "Station", style="clip")] * (len(observations.station_slices) > 1),
            when,
            Column("size", "n", lambda line: f"{line.size:,}", "number", "Values in the event."),
            Column("score", "Score", lambda line: f"{line.score:.3g}", "number"),
        ]

    def _open(self, peak: str) -> None:
        session = self._tuner.session
        (name,) = observation_ids(session.review.observations, np.array([int(peak)]))
        session.go("review", None, name)


def _arrows(changes: list[tuple[str, str, str]]) -> str:
    return "; ".join(f"{name} {old} → {new}" for name, old, new in changes)


def _dense(table: Markup, name: str) -> Markup:
    return tag("div", table, cls=f"dense {name}", data_key=name)


def _fold(title: str, table: Markup) -> Markup:
    body = tag("div", table, cls="dense small", style="overflow-x:auto")
    return tag("details", tag("summary", title), body)
