"""Tabs whose login may look, and change nothing.

Every callback and job of such a tab runs with the workspace closed to writes, so a page needs no
check of its own. `check_may_change` is for what is no write to the workspace's database.
"""

from contextlib import AbstractContextManager
from weakref import WeakSet

import panel as pn
from bokeh.document import Document

from seavet.core.errors import WorkspaceError
from seavet.workspace import refusing_writes

REFUSAL = "Your login may look, but not change anything. Whoever runs seavet can let you review."
_looking: WeakSet[Document] = WeakSet()


def restrict(document: Document) -> None:
    _looking.add(document)


def may_change(document: Document | None) -> bool:
    return document not in _looking


def check_may_change() -> None:
    """Refuse, if the tab whose callback this is may only look."""
    if not may_change(pn.state.curdoc):
        raise WorkspaceError(REFUSAL, code="read_only")


def enforced(document: Document | None) -> AbstractContextManager[None]:
    return refusing_writes(None if may_change(document) else REFUSAL)
