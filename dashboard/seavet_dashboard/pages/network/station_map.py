"""The map of a network under its legend, with the choice of colours."""

import numpy as np

from seavet.detectors.network.sct import NetworkTest
from seavet.review.states import State
from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.pages.network.stations import COLOURINGS, Stations
from seavet_dashboard.text.html import button, row, state_label, tag
from seavet_dashboard.text.palette import SELECTION


class NetworkMap:
    def __init__(self, session: Session, focus: Focus) -> None:
        self._session = session
        self.stations = Stations(session, focus)
        self.stations.colour_by(str(session.page_state.get("network colouring", COLOURINGS[0])))
        actions = {"colour": self._colour_by, "whole": lambda _: self.stations.show_whole()}
        self._chart = Chart("Stations", "", self.stations.plot, actions=actions)
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        self.stations.refresh(change)
        if change & Change.REVIEW:
            self._caption()

    def next_colouring(self) -> None:
        place = COLOURINGS.index(self.stations.colouring)
        self._colour_by(COLOURINGS[(place + 1) % len(COLOURINGS)])

    def _colour_by(self, colouring: str) -> None:
        if colouring in COLOURINGS:
            self._session.page_state["network colouring"] = colouring
            self.stations.colour_by(colouring)
            self.stations.draw_background()
            self._caption()

    def _caption(self) -> None:
        review, colouring = self._session.review, self.stations.colouring
        test = review.findings.main.result.offers(NetworkTest)
        meaning = {
            "value": review.observations.label,
            "score": "score, up to the threshold",
            "state": "state",
        }
        spokes = "Spokes reach the neighbours used. " if test else ""
        self._chart.how_to_read = f"Colour: {meaning[colouring]}. {spokes}Click any station."
        choices = [
            button(name.capitalize(), "colour", name, aria_pressed=str(name == colouring).lower(),
                   title=f"Colour by {name} (V)", style="padding:0 6px")
            for name in COLOURINGS
        ]  # fmt: skip
        present = np.flatnonzero(np.bincount(review.states))
        states = [
            tag("span", state_label(state), cls="small", style="white-space:nowrap")
            for state in present[present != State.PASSED]
        ]
        self._chart.caption(
            row(choices, cls="small", style="gap:2px"),
            test and key(SELECTION, f"inner {test.settings.inner_radius_km:,g} km"),
            test and key(SELECTION, f"outer {test.settings.outer_radius_km:,g} km", "╍"),
            states,
            tag("span", cls="grow"),
            button("All", "whole", key="w", cls="quiet small", title="Show the whole network"),
        )
