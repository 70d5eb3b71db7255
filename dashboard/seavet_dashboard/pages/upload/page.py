"""Upload files, check how they are read, and import them. An empty workspace starts here."""

import os
from dataclasses import dataclass, field
from typing import Any

import panel as pn
from markupsafe import Markup

from seavet.core.errors import CancelledError
from seavet.core.progress import Progress
from seavet.workspace.staging import Stored
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down, frame
from seavet_dashboard.frame.widgets.uploader import Uploader, file_button, file_line
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.upload.form import SEVERAL, ImportForm
from seavet_dashboard.pages.upload.preview import table_preview
from seavet_dashboard.pages.upload.state import CHOICES, Check, Request, bring_in, check
from seavet_dashboard.pages.upload.welcome import welcome, what_suits
from seavet_dashboard.server.uploads import ROLES, Uploads
from seavet_dashboard.text.html import bullets, button, callout, muted, row, stack, tag
from seavet_dashboard.text.options import LABELS, in_page_words

_SLOTS = {
    "observations": ("Observations", "One file, or several of one record, such as its years."),
    "hindcast": (LABELS["hindcast"], "Optional: the reference, if it is in files of its own."),
    "tracks": (LABELS["tracks"], "Optional: HURDAT2 or IBTrACS, to tie events to storms."),
    "stations": (LABELS["stations"], "Optional: the stations' positions and elevations."),
}


@dataclass
class _Draft:
    """All that has been chosen. It outlasts an error, and a visit to another page."""

    uploads: Uploads
    choices: dict[str, str] = field(default_factory=dict)
    typed: set[str] = field(default_factory=set)
    found: Check | None = None
    failure: str = ""


class UploadPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        draft = session.page_state.get("import")
        if not isinstance(draft, _Draft):
            uploads = Uploads(session.workspace.folder)
            draft = session.page_state["import"] = _Draft(uploads)
            if pn.state.curdoc is not None:
                pn.state.curdoc.on_session_destroyed(lambda context: uploads.discard())
        self._draft, self._uploads = draft, draft.uploads
        self._refusals: list[str] = []
        self._checking: Request | None = None
        actions: dict[str, Any] = {"remove": self._remove, "choose": self._choose}
        actions["import"] = lambda _: self._import()
        self._files = View(actions=actions)
        self._middle = View(sizing_mode="stretch_both")
        self._form = View(actions=actions, sizing_mode="stretch_both")
        middle = down(self._middle, Uploader(self._uploads, self._arrived), gap=0)
        self.view = frame(middle, [self._files], [self._form])

    def refresh(self, change: Change) -> None:
        if change & Change.CATALOGUE:
            self._update()

    @property
    def _request(self) -> Request | None:
        """None until there are observations, and every file has arrived."""
        if self._uploads.waiting or not self._uploads.of("observations"):
            return None
        return Request.of(self._uploads, self._draft.choices)

    @property
    def _importing(self) -> bool:
        return self.session.jobs.writing

    def _arrived(self, refusals: list[str] | None) -> None:
        if refusals is not None:
            self._refusals, self._draft.failure, self._draft.found = refusals, "", None
            self._checking = None
        self._update()

    def _remove(self, key: str) -> None:
        if not self._importing:
            self._uploads.remove(key)
            self._arrived([])

    def _choose(self, name: str, text: str) -> None:
        draft = self._draft
        if text == SEVERAL:
            draft.typed.add(name)
        elif name in CHOICES:
            draft.choices[name], draft.failure = text.strip()[:2000], ""
            if not draft.choices[name]:
                del draft.choices[name]
                draft.typed.discard(name)
        self._update()

    def _update(self) -> None:
        """Read the files if they or the choices have changed, and draw."""
        request, found, session = self._request, self._draft.found, self.session

        def work(progress: Progress) -> Check:
            assert request is not None
            return check(request, session.workspace, progress)

        def done(found: Check) -> None:
            self._draft.found, self._checking = found, None
            self._draw()

        def failed(error: Exception) -> None:
            assert request is not None
            done(Check(request, problem=explain(error)))

        if request is None or (found is not None and found.request == request):
            self._checking = None
            session.jobs.drop(keep=lambda job: job != "check")
            session.feedback.changed()
        elif request != self._checking and not self._importing:
            self._checking = request
            session.jobs.run("check", "Reading", work, done, failed)
        self._draw()

    def _import(self) -> None:
        request, draft, session = self._request, self._draft, self.session
        if request is None or self._importing:
            return
        known, reviewer = draft.found, session.reviewer

        def work(progress: Progress) -> Stored:
            current = known if known and known.request == request and not known.problem else None
            found = current or check(request, session.workspace, progress)
            stored = bring_in(found, session.workspace, reviewer, progress)
            draft.uploads.keep()
            return stored

        def done(stored: Stored) -> None:
            del session.page_state["import"]
            if session.page_name == "import":
                session.point_at(stored.names[0])  # what is in memory may be its earlier version
                session.catch_up()
                session.go("review", stored.names[0])
            else:
                session.catch_up()
            words = self._worded(" ".join(["Imported.", *stored.notes]))
            session.feedback.say(words, "lasting" if stored.notes else "passing")

        def failed(error: Exception) -> None:
            draft.failure = "" if isinstance(error, CancelledError) else explain(error)
            if session.page_name == "import":
                session.changed(Change.CATALOGUE)  # the page may have been built again since
            elif draft.failure:
                session.feedback.say(f"The import failed. {self._worded(draft.failure)}", "error")

        draft.failure, self._checking = "", None
        session.jobs.drop(keep=lambda job: job != "check")
        session.jobs.write("Importing", work, done, failed)
        self._draw()

    def _draw(self) -> None:
        found = self._draft.found
        problem = self._draft.failure or (found and not self._checking and found.problem) or ""
        self._files.show(stack([self._slot(role) for role in ROLES], cls="roomy"))
        faults = [
            callout(self._worded(each), warning=True) for each in (*self._refusals, problem) if each
        ]
        content = self._report(found) if found else self._welcome()
        alerts = tag("div", faults, cls="stack", role="alert", hidden=not faults)
        body = stack(alerts, content, cls="roomy")
        self._middle.show(tag("div", body, cls="fill scroll", data_upload="observations"))
        self._form.show(stack(self._options(found, problem), cls="fill"))

    def _worded(self, message: str) -> str:
        for role in ROLES:  # where the server keeps a file means nothing to its user
            message = message.replace(f"{self._uploads.folder / role}{os.sep}", "")
        if self._draft.found and self._draft.found.logs:  # a log's station is no column
            message = message.replace("`station=`", "“Station”")
        return in_page_words(message)

    def _slot(self, role: str) -> Markup:
        title, help = _SLOTS[role]
        several, files = role in ("observations", "hindcast"), self._uploads.of(role)
        choose = file_button("Replace…" if files and not several else "Add…", title, several)
        heading = row(tag("b", title, cls="grow"), choose)
        lines = [file_line(each) for each in files] or muted(help)
        return tag("div", heading, lines, cls="stack zone", data_upload=role)

    def _welcome(self) -> Markup:
        if self._uploads.of("observations"):
            doing = "Uploading…" if self._uploads.waiting else "Reading…"
            return stack(tag("h1", doing), muted("The table and its report will show here."))
        return welcome()

    def _report(self, found: Check) -> Markup:
        if found.exports:
            return stack(
                tag("h2", ", ".join(path.name for path in found.exports)),
                callout("This is an export of seavet. It comes back with its decisions."),
                muted("An export holds no storm tracks: add them to tie its events to storms."),
            )
        if found.logs:
            return stack(
                tag("h2", ", ".join(path.name for path in found.logs)),
                callout(
                    "This is a cleaning log. Each entry marks its sensors and period as a sensor "
                    "fault, with its reason. One undo takes the whole log back."
                ),
            )
        effects = [callout(each, warning=each.warns) for each in found.effects]
        notes = bullets(map(self._worded, found.notes), cls="stack report")
        return stack(
            bool(effects) and stack(tag("h2", "What importing will do"), effects),
            found.table and table_preview(found.request.tables[0].name, found.table, found),
            bool(found.notes) and stack(tag("h2", "Import report"), notes),
            cls="roomy",
        )

    def _options(self, found: Check | None, problem: str) -> list[Any]:
        if found is None:
            return [what_suits()]
        form = ImportForm(self._draft.choices, self._draft.typed, found, problem)
        label = "Restore and review" if found.exports else "Import and review"
        has_data = not (found.exports or found.logs)
        stuck = bool(found.problem) and not self._checking
        return [
            tag("div", form.fields() if has_data else form.time_fields(), cls="scroll"),
            has_data and form.method(),
            has_data and form.replacing(),
            button(label, "import", cls="primary", disabled=stuck or self._importing),
        ]


PAGE = UploadPage
