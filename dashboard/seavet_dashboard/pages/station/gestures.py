"""What the mouse does in the lanes: pick an interval, move one of its ends, or choose a value."""

import numpy as np
from bokeh import events, models

from seavet.review.states import State
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.station.scales import Scale
from seavet_dashboard.pages.station.stack import Stack
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.palette import SELECTION
from seavet_dashboard.views.lanes import marks_at
from seavet_dashboard.views.layers import Span

_GRIP_PIXELS = 6
_CLICK_PIXELS = 10
_BOX_PIXELS = 14  # a drag with less height than this is a stroke along its lane


class Gestures:
    def __init__(self, session: Session, window: Window, stack: Stack) -> None:
        self._session, self._window, self._stack = session, window, stack
        self.panning = False
        self._start: tuple[float, float] | None = None
        plot = stack.plot
        # It only draws the box: the session owns what is picked.
        self._box = models.BoxSelectTool(renderers=[], continuous=False, persistent=False)
        self._box.overlay.update(fill_color=SELECTION, fill_alpha=0.15, line_color=SELECTION)
        self._box.overlay.update(line_dash="solid", line_width=1)
        self._pan = plot.select_one({"type": models.PanTool})
        plot.add_tools(self._box)
        plot.toolbar.active_drag = self._box
        plot.on_event(events.PanStart, guarded(self._begin))
        plot.on_event(events.PanEnd, guarded(self._finish))
        plot.on_event(events.Tap, guarded(self._click))

    def toggle_panning(self) -> None:
        self.panning = not self.panning
        self._stack.plot.toolbar.active_drag = self._pan if self.panning else self._box
        self._window.moved()

    @property
    def _time_per_pixel(self) -> float:
        left, right = self._window.span
        return (right - left) / self._stack.size.pixels[0]

    def _begin(self, event: events.PanStart) -> None:
        left, right = self._window.span
        inside = event.x is not None and left <= event.x <= right and 0 <= event.y <= 1
        self._start = (event.x, event.y) if inside and not self.panning else None

    def _finish(self, event: events.PanEnd) -> None:
        start, self._start = self._start, None
        if start is None or event.x is None:
            return
        session, (x, y) = self._session, start
        to = float(np.clip(event.x, *self._window.span))
        if (fixed := self._fixed_end(x, to)) is not None and session.picked:
            self._pick((fixed, to), list(session.picked))
        elif variables := self._swept((x, to), (y, float(np.clip(event.y, 0, 1)))):
            self._pick((x, to), variables)

    def _fixed_end(self, start: float, to: float) -> float | None:
        """If the drag began on one end of what is picked, the other."""
        span, edges = self._session.span, self._stack.edges()
        if span is None or edges is None:
            return None
        near = np.abs(np.array(edges) - start) <= _GRIP_PIXELS * self._time_per_pixel
        if near.all():
            return span[0] if to > start else span[1]
        return span[int(near[0])] if near.any() else None

    def _swept(self, times: Span, places: Span) -> list[str]:
        """The variables of the lanes that a drag touched; of a box in one lane, those inside it."""
        (first, last), (bottom, top) = sorted(times), sorted(places)
        scales = [e for e in self._stack.scales if e.slot[0] <= top and bottom <= e.slot[1]]
        sensors = [each for scale in scales for each in self._stack.visible(scale) if each.vetted]
        if len(scales) == 1 and (top - bottom) * self._stack.size.pixels[1] > _BOX_PIXELS:
            boxed = []
            for sensor in sensors:
                rows = sensor.within((first, last))
                found = np.arange(rows.start, rows.stop)
                marks = marks_at(sensor, self._window.station, found, scales[0].heights)
                y = scales[0].place(marks.y)[(first <= marks.x) & (marks.x <= last)]
                boxed += [sensor] * bool(((bottom <= y) & (y <= top)).any())
            sensors = boxed or sensors
        return [each.name for each in sensors]

    def _pick(self, times: Span, variables: list[str]) -> None:
        """The ends go to the first and the last observation between them."""
        first, last = sorted(times)
        sensors = [each for each in self._window.sensors if each.name in variables]
        inside = [
            each.instants[(first <= each.instants) & (each.instants <= last)] for each in sensors
        ]
        if ends := [each[end] for each in inside if len(each) for end in (0, -1)]:
            self._session.pick(min(ends), max(ends), variables, self._window.site)
        else:
            self._session.feedback.say("There is no observation in that stretch.")

    def _click(self, event: events.Tap) -> None:
        if event.x is None:
            return
        scale = next((e for e in self._stack.scales if e.slot[0] <= event.y <= e.slot[1]), None)
        if scale is not None and scale.lane.vetted and (found := self._nearest(scale, event)):
            flagged, name, row = found
            self._session.select(np.array([row]), flagged, name)

    def _nearest(self, scale: Scale, event: events.Tap) -> tuple[bool, str, int] | None:
        """A flag near the click, or else a value."""
        reach, found = _CLICK_PIXELS * self._time_per_pixel, []
        for sensor in self._stack.visible(scale):
            near = sensor.within((event.x - reach, event.x + reach))
            rows = np.arange(near.start, near.stop)
            marks = marks_at(sensor, self._window.station, rows, scale.heights)
            up = (scale.place(marks.y) - event.y) * self._stack.size.pixels[1]
            away = np.hypot((marks.x - event.x) / self._time_per_pixel, up)
            flagged = marks.states >= State.OPEN
            cost = np.where(away <= _CLICK_PIXELS, away - flagged * _CLICK_PIXELS / 2, np.inf)
            if np.isfinite(cost).any():
                best = int(cost.argmin())
                found.append((cost[best], bool(flagged[best]), sensor.name, int(rows[best])))
        return min(found)[1:] if found else None
