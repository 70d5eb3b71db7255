"""Boxes that share the window, so that no review page scrolls as a whole."""

from collections.abc import Sequence

import panel as pn
from panel.viewable import Viewable

_RULE = "1px solid var(--line)"
_SHRINKS = {"min-width": "0", "min-height": "0"}


def across(*children: Viewable, share: float = 1) -> pn.Row:
    """Side by side. `share` is this box's part of the room in its parent."""
    styles = {**_SHRINKS, "gap": "10px", "flex": f"{share} 1 0"}
    return pn.Row(*children, sizing_mode="stretch_both", margin=0, styles=styles)


def down(*children: Viewable, share: float = 1, gap: int = 6) -> pn.Column:
    styles = {**_SHRINKS, "gap": f"{gap}px", "flex": f"{share} 1 0"}
    return pn.Column(*children, sizing_mode="stretch_both", margin=0, styles=styles)


def frame(
    middle: Viewable,
    left: Sequence[Viewable] = (),
    right: Sequence[Viewable] = (),
    foot: Viewable | None = None,
) -> pn.Row:
    """Controls on the left, which scroll above `foot`; plots in the middle; lists on the right."""
    centre = down(middle)
    centre.styles |= {"padding": "8px 10px 4px"}
    columns = [centre]
    if left:
        controls = down(*left, gap=12)
        controls.styles |= {"overflow": "hidden auto", "scrollbar-width": "thin"}
        lower = [] if foot is None else [foot]
        columns.insert(0, _side([controls, *lower], "clamp(216px, 16.5vw, 270px)", "right"))
    if right:
        columns.append(_side(right, "clamp(384px, 28vw, 470px)", "left"))
    styles = {**_SHRINKS, "overflow": "hidden"}
    return pn.Row(*columns, sizing_mode="stretch_both", margin=0, styles=styles)


def _side(children: Sequence[Viewable], width: str, ruled: str) -> pn.Column:
    side = down(*children, gap=8)
    side.styles |= {"flex": f"0 0 {width}", "padding": "10px 12px", f"border-{ruled}": _RULE}
    return side
