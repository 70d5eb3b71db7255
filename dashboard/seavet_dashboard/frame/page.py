"""What a page is, and the one frame of every page on which flags are reviewed."""

from collections.abc import Callable, Sequence
from functools import partial

from panel.viewable import Viewable

from seavet_dashboard.frame.deciding import Decider
from seavet_dashboard.frame.exports import Exports
from seavet_dashboard.frame.file_flags import FileFlags
from seavet_dashboard.frame.inspector import VERDICT_KEYS, Inspector
from seavet_dashboard.frame.parts import Later, Part
from seavet_dashboard.frame.queue import Queue
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.settings import Settings
from seavet_dashboard.frame.widgets.layout import frame
from seavet_dashboard.frame.widgets.sections import Sections

_UNDER_A_LIST = {"position": "relative", "height": "clamp(330px, 56vh, 500px)", "flex": "none"}
NUDGE_KEYS = {",": (0, -1), ".": (0, 1), "<": (1, -1), ">": (1, 1)}  # which end, and which way


class Page:
    """Built when it is first opened, and kept out of sight until the dataset or method changes.

    Set `view`, and list in `parts` whatever must follow the session. The app calls
    `refresh(Change.ALL)` once the page is built, again after each change, and on coming back with
    what has changed meanwhile. A page that is left while a job runs is dropped, with the job,
    unless that job writes to the workspace.
    """

    view: Viewable

    def __init__(self, session: Session) -> None:
        self.session = session
        self.parts: list[Part] = []
        self.keys: dict[str, Callable[[], object]] = {}
        self.key_help: dict[str, str] = {}  # for keys that are this page's own, or differ here
        self.deciding_keys = {*VERDICT_KEYS, "a", "u"}  # a bounce of one of these counts once

    def refresh(self, change: Change) -> None:
        for part in self.parts:
            part.refresh(change)

    @property
    def owing(self) -> list[Later]:
        return [part for part in self.parts if isinstance(part, Later) and part.owed]


class ReviewPage(Page):
    """Thresholds on the left, the page's plots in the middle, queue and buttons on the right."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.decider = Decider(session)
        self._right = Sections(sizing_mode="stretch_both")
        self.queue = Queue(session, self.decider, self._right)
        self.inspector = Inspector(session, self.decider, self.explain, self._right)
        self.parts += [self.queue, self.inspector]
        self.keys |= {key: partial(self.inspector.decide, key) for key in VERDICT_KEYS}
        self.keys |= self.inspector.reasons.keys
        self.deciding_keys |= self.inspector.reasons.keys.keys()
        self.keys |= {key: partial(session.nudge, *move) for key, move in NUDGE_KEYS.items()}
        self.keys |= {
            "j": lambda: session.step(1),
            "ArrowDown": lambda: session.step(1),
            "k": lambda: session.step(-1),
            "ArrowUp": lambda: session.step(-1),
            "a": self.decider.accept_suggestion,
            "g": self.queue.offer_suggestions,
            "e": lambda: self.decider.set_scope(not self.decider.whole_queue),
            "n": lambda: self.inspector.view.focus("comment"),
            "u": self.decider.undo,
            "q": self.queue.next_status_filter,
            "/": lambda: self.queue.view.focus("filter:text"),
            "l": self.inspector.copy_link,
            "Escape": self._drop_selection,
        }

    def lay_out(
        self,
        middle: Viewable,
        controls: Sequence[Viewable] = (),
        *,
        detector_settings: bool = True,
        upper_right: Viewable | None = None,
    ) -> None:
        """`controls` go under the threshold; `upper_right` takes the place of the queue."""
        left = list(controls)
        if FileFlags.exist(self.session):
            theirs = FileFlags(self.session)
            self.parts.append(theirs)
            left.append(theirs.view)
        if detector_settings:
            settings = Settings(self.session)
            self.parts.append(settings)
            left = [settings.main, *left, settings.more]
        right = [self._right.view]
        if upper_right is not None:
            self.decider.goes_ahead = False
            self._right.leave_out("tally", "queue")
            self._right.view.param.update(sizing_mode="stretch_width", styles=_UNDER_A_LIST)
            right.insert(0, upper_right)
        self.view = frame(middle, left, right, foot=Exports(self.session).view)

    def explain(self, row: int) -> list[str]:
        """Sentences for the evidence panel, on the observation at this position in the table."""
        return []

    def _drop_selection(self) -> None:
        self.decider.whole_queue = False
        if self.session.event is None:
            self.session.choose_event(self.session.next_open_event())
        else:
            self.session.changed(Change.QUEUE)
