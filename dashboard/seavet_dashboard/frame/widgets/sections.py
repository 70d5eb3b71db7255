"""Parts that share one view, so that one can take room from another without a new layout."""

from typing import Any

from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.text.html import join, tag


class Sections:
    def __init__(self, **layout: Any) -> None:
        self.view = View(**layout)
        self._shown: dict[str, Any] = {}

    def add(self, name: str, actions: Actions) -> "Section":
        """`name` is its CSS class. Sections stand in the order in which they are added."""
        self._shown[name] = None
        self.view.add_actions(actions)
        return Section(self, name)

    def leave_out(self, *names: str) -> None:
        self._shown = {name: each for name, each in self._shown.items() if name not in names}

    def show(self, name: str, content: Any) -> None:
        if name not in self._shown:
            return
        self._shown[name] = tag("div", content, cls=f"stack {name}")
        self.view.show(tag("div", list(self._shown.values()), cls="stack fill"))


class Section:
    def __init__(self, sections: Sections, name: str) -> None:
        self._sections, self._name = sections, name
        self.focus = sections.view.focus

    def show(self, *children: Any) -> None:
        self._sections.show(self._name, join(children))
