"""The parts of a design value that the page and the report share."""

from collections.abc import Iterable

from markupsafe import Markup

from seavet.results.design_values import Check, DesignValues
from seavet_dashboard.text.html import join, muted, swatch, table, tag
from seavet_dashboard.text.palette import FIT, THRESHOLD
from seavet_dashboard.text.return_levels import Grid


def lead(design: DesignValues) -> Markup:
    opening, value, rest = design.sentence
    return tag("p", opening, tag("b", value, cls="figure"), rest, cls="lead")


def checklist(checks: Iterable[Check]) -> Markup:
    lines = [
        (
            join([swatch(FIT, "✓"), " passed"])
            if check.passed
            else tag("b", swatch(THRESHOLD, "✕"), "\u00a0not\u00a0passed"),
            check.title,
            check.note,
        )
        for check in checks
    ]
    return tag("div", table(("Result", "Check", "Found"), lines, 3), cls="checks")


def grid_table(grid: Grid, heading: str = "h2") -> Markup:
    content = tag("div", table(grid.header, grid.rows), cls="dense")
    return tag("div", tag(heading, grid.title), muted(grid.reading), content)
