"""The slider that takes a network from one instant to another."""

from seavet_dashboard.frame.session import Change
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import button, row, tag

_MOST_LIVE_STEPS = 60  # with more, a drag would ask for maps faster than they can be drawn


class TimeBar:
    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._slid = False
        self._moves = 0
        self.view = View(actions={"slide": self._slide, "step": lambda by: self.step(int(by))})

    def step(self, by: int) -> None:
        self._focus.go_to(self._focus.step + by)

    def refresh(self, change: Change) -> None:
        focus = self._focus
        if not focus.redrawn:
            return
        # A control that has the keyboard keeps its own value, so a move from elsewhere replaces it.
        self._moves += not self._slid
        last = len(focus.instants) - 1
        slider = tag(
            "input",
            type="range",
            min=0,
            max=last,
            value=focus.step,
            data_action="slide",
            data_live=last <= _MOST_LIVE_STEPS,
            data_key=self._moves,
            aria_label="Time",
            aria_valuetext=f"{focus.when} UTC",
            cls="grow",
            style="padding:0;border:0;accent-color:var(--accent)",
        )
        self.view.show(
            row(
                tag("b", f"{focus.when} UTC", cls="instant"),
                button("Earlier", "step", -1, key="←", cls="small", disabled=focus.step == 0),
                slider,
                button("Later", "step", 1, key="→", cls="small", disabled=focus.step == last),
                tag("span", f"{focus.step + 1:,} of {last + 1:,}", cls="muted small number",
                    style=f"min-width:{2 * len(f'{last + 1:,}') + 3}ch"),
                style="font-variant-numeric:tabular-nums",
            )
        )  # fmt: skip

    def _slide(self, step: str) -> None:
        self._slid = True
        try:
            self._focus.go_to(int(step))
        finally:
            self._slid = False
