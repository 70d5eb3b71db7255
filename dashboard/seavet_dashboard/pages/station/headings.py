"""The words round the lanes: which are shown, how to move, and each one's sensors."""

from typing import Any

import numpy as np
import panel as pn

from seavet.review.states import State
from seavet_dashboard.frame.file_flags import FileFlags
from seavet_dashboard.frame.plots.figures import key
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.station.gestures import Gestures
from seavet_dashboard.pages.station.scales import Scale
from seavet_dashboard.pages.station.stack import BORDERS, Stack
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.html import button, row, select, stack, state_label, swatch, tag
from seavet_dashboard.text.palette import REFERENCE, SOURCE_FLAG

_MOST_NAMES = 6  # of more, some may not fit in the heading, so the picked ones come first
_OVER_THE_PLOT = {
    "position": "absolute",
    "height": "100%",
    "z-index": "1",
    "pointer-events": "none",
}


class LaneChart:
    def __init__(self, session: Session, window: Window) -> None:
        self._session, self._window = session, window
        self._stack = Stack(session, window)
        self.gestures = Gestures(session, window, self._stack)
        self._states: list[int] = []
        self._file_flags = FileFlags.exist(session)
        self._heading = View(
            actions={
                "whole": lambda _: window.show_whole(),
                "back": lambda _: window.show_picked(),
                "pan": lambda _: self.gestures.toggle_panning(),
            }
        )
        self.choices = View(actions={"lane": self._toggle_lane})
        self._names = View(actions={"sensor": window.toggle_sensor}, styles=_OVER_THE_PLOT)
        pane = pn.pane.Bokeh(
            self._stack.plot, sizing_mode="stretch_both", margin=0, autodispatch=False
        )
        lanes = down(pane, self._names, gap=0)
        lanes.styles |= {"position": "relative"}
        self.view = down(self._heading, lanes, gap=2)
        self.view.css_classes = ["chart", "lanes"]

    def refresh(self, change: Change) -> None:
        self._stack.refresh(change)
        if change & Change.REVIEW:
            reviews = self._window.station.reviews.values()
            counts = sum(
                np.bincount(each.states[each.queued], minlength=len(State)) for each in reviews
            )
            self._states = np.flatnonzero(counts).tolist()
        self._show_heading()
        self._show_choices()
        inset = " ".join(f"{BORDERS[side]}px" for side in ("top", "right", "bottom", "left"))
        names = [self._lane_names(each) for each in self._stack.scales]
        self._names.show(tag("div", names, style=f"position:absolute;inset:{inset}"))

    def _show_heading(self) -> None:
        timed, panning = self._session.review.observations.has_time, self.gestures.panning
        reading = "Drag for an interval, or drag one of its ends. Scroll to zoom."
        states = [tag("span", state_label(each), cls="small clip") for each in self._states]
        self._heading.show(
            row(
                tag("h2", "Variables", style="font-size:14px"),
                states,
                self._file_flags and key(SOURCE_FLAG, "file's flag", "□"),
                tag("span", cls="grow"),
                button("Pan", "pan", key="p", cls="quiet small", aria_pressed=str(panning).lower(),
                       title="A drag moves the time axis, in place of picking an interval"),
                button("Event", "back", key="z", cls="quiet small", title="Back to what is picked",
                       disabled=self._session.span is None),
                button("Whole record", "whole", key="w", cls="quiet small"),
                cls="wrap legend",
            ),
            tag(
                "p", "Drag to move, and scroll to zoom." if panning else reading,
                " Times are UTC." * timed, cls="muted small",
            ),
        )  # fmt: skip

    def _show_choices(self) -> None:
        window = self._window
        shown, places = window.shown, list(enumerate(window.lanes))
        toggles = [
            button(lane.label.partition(" (")[0], "lane", place, title=", ".join(lane.names),
                   aria_pressed=str(lane in shown).lower(), cls="chip clip")
            for place, lane in places
            if lane.vetted or lane in shown
        ]  # fmt: skip
        context = {
            str(place): f"{e.bias_of} {e.label}".strip()
            for place, e in places
            if not e.vetted and e not in shown
        }
        self.choices.show(
            stack(
                tag("b", "Show"),
                row(toggles, cls="wrap small", style="gap:3px"),
                bool(context)
                and select(
                    "lane", {"": "Add context…"} | context, "", cls="small",
                    aria_label="Add context", data_key=len(context),
                ),
            )
        )  # fmt: skip

    def _toggle_lane(self, place: str) -> None:
        if place:
            self._window.toggle_lane(self._window.lanes[int(place)])

    def _lane_names(self, scale: Scale) -> Any:
        lane, picked, hidden = scale.lane, self._session.picked, self._window.hidden
        crowded = len(lane.sensors) > _MOST_NAMES
        in_order = sorted(lane.sensors, key=lambda each: crowded and each.name not in picked)
        sensors = [
            button(
                [swatch(each.colour, "━"), each.name], "sensor", each.name,
                cls=f"sensor{' picked' * (each.name in picked)}",
                aria_pressed=str(each.name not in hidden).lower(), title="Hide or show this line",
            )
            for each in in_order
        ]  # fmt: skip
        compared = any(each.observations.has_reference for each in lane.sensors)
        return row(
            tag("b", lane.label),
            sensors,
            compared and key(REFERENCE, "reference" if lane.turn else "hindcast", "╍"),
            self._stack.averages(scale) and tag("span", "means, and their range", cls="muted clip"),
            cls="lane small",
            style=f"top:{100 * (1 - scale.slot[1]):.2f}%",
        )
