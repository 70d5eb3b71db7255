"""The first rows of an uploaded table, with the part that each column plays."""

from typing import Any

from markupsafe import Markup

from seavet.readers import Preview
from seavet_dashboard.pages.upload.state import Check
from seavet_dashboard.text.html import badge, muted, stack, tag
from seavet_dashboard.text.wording import counted

_SHOWN_COLUMNS = 60
_SHOWN_CHARACTERS = 60


def table_preview(name: str, table: Preview, found: Check) -> Markup:
    roles = {column: role for role, names in table.roles.items() for column in names.split(",")}
    if found.request.files["hindcast"]:
        roles = {column: role for column, role in roles.items() if role != "reference"}
    if found.data and len(found.variables) > 1:
        roles |= dict.fromkeys(found.variables, "value")
    shown = [
        place
        for place, column in enumerate(table.columns)
        if place < _SHOWN_COLUMNS or (column in roles and len(roles) < _SHOWN_COLUMNS)
    ]
    used = [table.columns[place] in roles for place in shown]
    marks = [table.columns[i] in roles and badge(roles[table.columns[i]]) for i in shown]

    def line(cell: str, values: list[Any]) -> Markup:
        pairs = zip(values, used, strict=True)
        return tag(
            "tr", [tag(cell, each, cls="tight used" if on else "tight") for each, on in pairs]
        )

    head = [line("th", [table.columns[i][:_SHOWN_CHARACTERS] for i in shown]), line("td", marks)]
    rows = [line("td", [each[i][:_SHOWN_CHARACTERS] for i in shown]) for each in table.rows]
    others = len(found.request.tables) - 1
    facts = [
        f"The first {len(table.rows)} of {counted(table.row_count, 'row')}, as they are written.",
        len(shown) < len(table.columns) and f" {len(shown)} of {len(table.columns):,} columns.",
        bool(others) and f" The same options apply to {counted(others, 'more file')}.",
    ]
    content = tag("table", tag("thead", head), tag("tbody", rows), cls="preview")
    return stack(tag("h2", name), muted(facts), tag("div", content, style="overflow-x:auto"))
