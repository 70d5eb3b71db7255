"""A sortable table of any length, whose rows go by the frame's index and never by position."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd
from markupsafe import Markup

from seavet_dashboard.frame.widgets.view import Actions
from seavet_dashboard.text.html import button, join, row, tag

PAGE_LENGTH = 50


@dataclass(frozen=True)
class Column:
    name: str  # the frame's column, by which it sorts
    title: str
    cell: Callable[[Any], Any] | None = None  # from the row, with columns as attributes
    style: str = ""  # "number", "tight" (never wrapped) or "clip" (takes the room that is left)
    help: str = ""


@dataclass
class Order:
    column: str | None = None  # None keeps the frame's own order
    descending: bool = False

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        if self.column is None or self.column not in frame:
            return frame
        return frame.sort_values(self.column, ascending=not self.descending, kind="stable")


class _Cells(dict[str, list[Any]]):
    """A page of a frame. A column is unpacked when first read, since most are never shown."""

    def __init__(self, frame: pd.DataFrame, page: slice) -> None:
        super().__init__(Index=frame.index[page].tolist())
        self._frame, self._page = frame, page

    def __missing__(self, name: str) -> list[Any]:
        if name not in self._frame:
            raise AttributeError(name)
        self[name] = list(self._frame[name].array[self._page].astype(object))
        return self[name]


class _Line:
    def __init__(self, cells: _Cells, place: int) -> None:
        self._cells, self._place = cells, place

    def __getattr__(self, name: str) -> Any:
        return self._cells[name][self._place]


class Table:
    """Put `actions` among a View's, and `html(frame)` in its content.

    `changed` is called when the order or the page changes; `choose` with a clicked row's index,
    as text. Give each table of one View its own `name`.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        changed: Callable[[], None],
        choose: Callable[[str], object] | None = None,
        order: Order | None = None,
        name: str = "table",
    ) -> None:
        self.columns, self.order, self._name = columns, order or Order(), name
        self._changed, self._choose = changed, choose
        self._page = 0
        self._revealed: object = None

    @property
    def actions(self) -> Actions:
        actions: dict[str, Any] = {"sort": self._sort, "page": self._turn, "row": self._choose}
        return {f"{self._name}-{what}": action for what, action in actions.items() if action}

    def html(
        self,
        frame: pd.DataFrame,
        current: Any = None,
        touched: Collection[Any] = (),
        empty: str = "Nothing to show.",
    ) -> Markup:
        """The table, on the page that holds `current` whenever that changes."""
        frame = self.order.apply(frame)
        if current != self._revealed and current in frame.index:
            self._page = frame.index.get_loc(current) // PAGE_LENGTH
        self._revealed = current
        self._page = max(0, min(self._page, (len(frame) - 1) // PAGE_LENGTH))
        first = self._page * PAGE_LENGTH
        cells = _Cells(frame, slice(first, first + PAGE_LENGTH))
        lines = [
            self._line(_Line(cells, place), index == current, index in touched)
            for place, index in enumerate(cells["Index"])
        ]
        head = tag("thead", tag("tr", [self._heading(column) for column in self.columns]))
        nothing = None if lines else tag("p", empty, cls="muted padded")
        body = tag("div", tag("table", head, tag("tbody", lines)), nothing, cls="scroll")
        return join([body, self._pager(first, len(frame))])

    def _heading(self, column: Column) -> Markup:
        way = "descending" if self.order.descending else "ascending"
        sorting = self.order.column == column.name
        arrow = {"ascending": " ▴", "descending": " ▾"}[way] if sorting else ""
        hint = f"{column.help} Click to sort.".strip()
        title = button(column.title + arrow, f"{self._name}-sort", column.name, title=hint)
        return tag(
            "th", title, cls=column.style == "number" and "number", aria_sort=sorting and way
        )

    def _line(self, line: Any, current: bool, touched: bool) -> Markup:
        cells = []
        for column in self.columns:
            content = column.cell(line) if column.cell else getattr(line, column.name)
            cell = _text_cell if isinstance(content, str) else _cell
            cells.append(cell(content, column.style))
        return tag(
            "tr",
            cells,
            cls=bool(touched) and "touched",
            data_action=self._choose and f"{self._name}-row",
            data_value=line.Index,
            data_reveal=bool(current) and f"{line.Index} {self.order}",
            aria_current=bool(current) and "true",
            tabindex=self._choose and (-1 if self._name == "queue" else 0),
        )

    def _pager(self, first: int, total: int) -> Markup | None:
        if total <= PAGE_LENGTH:
            return None
        last, action = min(first + PAGE_LENGTH, total), f"{self._name}-page"
        return row(
            button("‹ Previous", action, -1, cls="quiet", disabled=first == 0),
            tag("span", f"{first + 1:,}–{last:,} of {total:,}", cls="muted"),
            button("Next ›", action, 1, cls="quiet", disabled=last == total),
            cls="spread small",
        )

    def _sort(self, name: str) -> None:
        """The first click gives the useful direction, the second the other, the third resets."""
        largest_first = any(each.name == name and each.style == "number" for each in self.columns)
        if self.order.column != name:
            self.order.column, self.order.descending = name, largest_first
        elif self.order.descending == largest_first:
            self.order.descending = not largest_first
        else:
            self.order.column = None
        self._page = 0
        self._changed()

    def _turn(self, step: str) -> None:
        self._page += int(step)
        self._changed()


def _cell(content: Any, style: str) -> Markup:
    whole = style == "clip" and type(content) is str and content
    return tag("td", content, cls=style or None, title=whole or None)


_text_cell = lru_cache(maxsize=4096, typed=True)(_cell)  # most are the same after a key press
