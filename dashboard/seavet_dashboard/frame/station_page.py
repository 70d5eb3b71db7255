"""The frame of the page on which a whole station is reviewed."""

from collections.abc import Sequence

from panel.viewable import Viewable

from seavet.core.errors import InputError
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import button, checkbox, muted, row, stack, tag


class StationFrame(ReviewPage):
    """The variables to decide on stand where other review pages have their thresholds."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._picker = _Picker(session)
        self.parts.append(self._picker)
        self.keys["v"] = self._picker.open_alone
        self.key_help["v"] = "Open the event's variable alone, with its thresholds"

    def lay_out_station(self, middle: Viewable, controls: Sequence[Viewable] = ()) -> None:
        self.lay_out(middle, [self._picker.view, *controls], detector_settings=False)


class _Picker:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.view = View(
            actions={
                "variable": self._toggle,
                "every": lambda _: self._pick(list(session.scope.reviews)),
                "nudge": lambda end, by: session.nudge(int(end), int(by)),
                "alone": lambda _: self.open_alone(),
            }
        )

    def refresh(self, change: Change) -> None:
        session = self._session
        if not change & Change.SELECTION:
            return
        idle = session.span is None
        boxes = [
            checkbox(f"variable:{place}", name, name in session.picked)
            for place, name in enumerate(session.scope.reviews)
        ]
        ends = [
            row(
                tag("span", name, cls="grow"),
                button(
                    "Earlier",
                    f"nudge:{end}",
                    -1,
                    keys[0],
                    disabled=idle,
                    aria_label=f"{name} earlier",
                ),
                button(
                    "Later", f"nudge:{end}", 1, keys[1], disabled=idle, aria_label=f"{name} later"
                ),
                cls="small",
            )
            for end, (name, keys) in enumerate((("Start", ",."), ("End", "<>")))
        ]
        self.view.show(
            stack(
                row(tag("b", "Decide on", cls="grow"), button("All", "every", cls="quiet")),
                tag("div", boxes, cls="variables"),
                ends,
                muted("Drag in a plot for an interval. One decision covers all that is ticked."),
                button(f"Thresholds of {self._leading()}", "alone", key="v", cls="clip"),
            )
        )

    def open_alone(self) -> None:
        session = self._session
        review = session.scope.reviews[self._leading()]
        session.go("variable", review.observations.name, session.event_name)

    def _leading(self) -> str:
        return next(iter(self._session.picked), self._session.review.observations.variable)

    def _toggle(self, place: str, ticked: str) -> None:
        name = list(self._session.scope.reviews)[int(place)]
        others = [each for each in self._session.picked if each != name]
        self._pick([*others, name] if ticked == "true" else others)

    def _pick(self, variables: list[str]) -> None:
        if (span := self._session.span) is None:
            raise InputError("Choose an event, or drag an interval in a plot, first.")
        self._session.pick(*span, variables)
