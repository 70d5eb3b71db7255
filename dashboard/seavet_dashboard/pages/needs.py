"""What a page shows when the open dataset does not fit it."""

from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import Entry
from seavet_dashboard.text.html import button, row, stack, tag

_OFFERED = 12


class NeedsPage(Page):
    def __init__(self, session: Session, entry: Entry) -> None:
        super().__init__(session)
        fitting = [each.name for each in session.datasets if entry.fits(each)]
        lack = f"{session.dataset.name} is not that. " if session.dataset else ""
        advice = "Open one of these:" if fitting else "This workspace has none yet."
        self.view = View(
            stack(
                tag("h1", entry.title),
                tag("p", f"{entry.purpose}. This page needs {entry.needs}. {lack}{advice}"),
                row(
                    [button(name, "open", name) for name in fitting[:_OFFERED]],
                    button("Import files", "import", cls=not fitting and "primary"),
                    cls="wrap",
                ),
                cls="padded roomy",
            ),
            actions={
                "open": lambda name: session.go(None, name),
                "import": lambda _: session.go("import"),
            },
        )
