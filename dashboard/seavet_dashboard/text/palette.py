"""One colour per state everywhere, from the Okabe–Ito set, and doubled by a shape."""

from dataclasses import dataclass

from seavet.review.states import State


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str  # Bokeh's name for the shape
    symbol: str  # the same shape as a character


LOOKS = {
    State.PASSED: Look("#8296a6", "circle", "·"),
    State.NOT_EVALUATED: Look("#999999", "circle_dot", "⊙"),
    State.MISSING: Look("#999999", "dash", "–"),
    State.OPEN: Look("#e69f00", "circle", "●"),
    State.IMPOSSIBLE: Look("#d55e00", "triangle", "▲"),
    State.DEFERRED: Look("#a38a3c", "diamond", "◆"),
    State.STORM: Look("#1a7fc4", "star", "★"),
    State.MODEL: Look("#56b4e9", "square", "■"),
    State.SENSOR: Look("#d55e00", "x", "✕"),
    State.UNKNOWN: Look("#cc79a7", "inverted_triangle", "▼"),
    State.OVERRIDDEN: Look("#009e73", "plus", "✚"),
}

# Mid tones, which read on the light and the dark theme alike.
MEASURED = "#3f7fa6"
REFERENCE = "#8a8f98"
FIT = "#009e73"
THRESHOLD = "#d55e00"
SELECTION = "#b455c8"
GUIDE = "#8a8f98"
STORM_SHADE = "#56b4e9"
STORM_NAME = "#2f8fd0"
FILLED = "#cc79a7"
SOURCE_FLAG = "#cc79a7"  # a flag that came with the file
# A station's whole record.
PRESENT = "#8296a680"
DECIDED = "#1a7fc4"
SIGNED = "#009e73"
# Like sensors in one lane. None is the colour of an open flag.
SENSORS = (MEASURED, "#009e73", "#cc79a7", "#8f7a2e", "#56b4e9", "#8372d6", "#a0563c", "#7d8893")
LAND = "#9a9784"
ALL_DATA = "#8a8f98"  # wherever all data is set beside vetted data
VETTED = "#1a7fc4"
SERIES = ("#3f7fa6", "#009e73", "#cc79a7", "#a38a3c", "#56b4e9", "#d55e00", "#8a8f98")
