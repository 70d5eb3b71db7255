"""HTML in which text is always text: anything that is not already `Markup` is escaped."""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

from markupsafe import Markup, escape

from seavet.core.notes import Note
from seavet.review.states import State
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.text.palette import LOOKS
from seavet_dashboard.text.wording import counted

_EMPTY_TAGS = ("input", "br", "img")


def tag(name: str, /, *children: Any, **attributes: Any) -> Markup:
    """An element. `cls` is its class, `data_x` is `data-x`; None and False are left out."""
    written = ""
    for key, on in attributes.items():
        if on is not None and on is not False:
            written += f' {_attribute_name(key)}="{"" if on is True else _escaped(on)}"'
    if name in _EMPTY_TAGS:
        return Markup(f"<{name}{written}>")
    return Markup(f"<{name}{written}>{_joined(children)}</{name}>")


@cache
def _attribute_name(key: str) -> str:
    return "class" if key == "cls" else key.replace("_", "-")


def join(children: Iterable[Any]) -> Markup:
    """Children in turn; lists are flattened, and None and False are left out.

    The options that a `Note` names become the page's fields.
    """
    return Markup(_joined(children))


def _joined(children: Iterable[Any]) -> str:
    return "".join([_escaped(each) for each in children if each is not None and each is not False])


def _escaped(child: Any) -> str:
    if isinstance(child, Markup):
        return child
    if isinstance(child, list):
        return _joined(child)
    return escape(in_page_words(child) if isinstance(child, Note) else child)


def stack(*children: Any, cls: str = "", **attributes: Any) -> Markup:
    return tag("div", *children, cls=f"stack {cls}", **attributes)


def row(*children: Any, cls: str = "", **attributes: Any) -> Markup:
    return tag("div", *children, cls=f"row {cls}", **attributes)


def muted(*children: Any) -> Markup:
    return tag("p", *children, cls="muted small")


def badge(text: str) -> Markup:
    return tag("span", text, cls="badge")


def callout(*children: Any, warning: bool = False) -> Markup:
    sign = "⚠ " if warning else None
    return tag("div", sign, *children, cls="callout warning" if warning else "callout")


def bullets(items: Iterable[Any], cls: str = "") -> Markup:
    return tag("ul", [tag("li", item) for item in items], cls=cls)


def headline(value: str, meaning: str) -> Markup:
    """A large number with what it counts."""
    return tag("div", tag("div", value, cls="figure"), muted(meaning))


def count(number: int, noun: str, plural: str | None = None) -> Markup:
    """A headline that counts something."""
    return headline(*counted(number, noun, plural).split(" ", 1))


def button(label: Any, action: str, value: Any = None, key: str = "", **attributes: Any) -> Markup:
    """A click calls the view's `action` with `value` as text. `key` shows its shortcut."""
    hint = [" ", tag("kbd", key.upper(), aria_hidden="true")] if key else None
    return tag(
        "button", tag("span", label), hint, data_action=action, data_value=value, **attributes
    )


def select(action: str, options: Mapping[str, str], chosen: str, **attributes: Any) -> Markup:
    """`options` maps each value to its label."""
    items = [tag("option", label, value=v, selected=v == chosen) for v, label in options.items()]
    return tag("select", items, data_action=action, **attributes)


def text_input(action: str, value: Any = "", **attributes: Any) -> Markup:
    """Calls `action` when the text has been changed and left, or Enter is pressed."""
    return tag("input", data_action=action, value=value, autocomplete="off", **attributes)


def checkbox(action: str, label: str, checked: bool, **attributes: Any) -> Markup:
    """Calls `action` with "true" or "false"."""
    box = tag("input", type="checkbox", data_action=action, checked=checked)
    return tag("label", box, label, cls="row", **attributes)


def field(label: str, control: Markup, help: str = "") -> Markup:
    return tag("label", tag("span", label), control, help and muted(help), cls="field")


def swatch(colour: str, symbol: str) -> Markup:
    return tag("span", symbol, cls="symbol", style=f"color:{colour}", aria_hidden="true")


@lru_cache(maxsize=128)
def state_label(state: int, text: str | None = None) -> Markup:
    look = LOOKS[State(state)]
    return join(
        [swatch(look.colour, look.symbol), " ", State(state).word if text is None else text]
    )


def table(header: Iterable[Any], rows: Iterable[Iterable[Any]], text_columns: int = 1) -> Markup:
    """A small, fixed table. Columns after the first `text_columns` hold numbers."""

    def line(cell: str, values: Iterable[Any]) -> Markup:
        cells = [tag(cell, v, cls=i >= text_columns and "number") for i, v in enumerate(values)]
        return tag("tr", cells)

    body = tag("tbody", [line("td", values) for values in rows])
    return tag("table", tag("thead", line("th", header)), body)
