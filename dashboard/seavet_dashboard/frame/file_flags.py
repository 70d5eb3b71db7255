"""The quality flags that came with the file: how they compare with ours, and adopting them."""

import numpy as np

from seavet.review.source_flags import marked
from seavet.workspace.adopting import adopt_flags
from seavet.workspace.choosing import Scope
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import button, muted, stack, swatch, tag
from seavet_dashboard.text.palette import SOURCE_FLAG
from seavet_dashboard.text.wording import counted


class FileFlags:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.view = View(actions={"adopt": lambda _: self._offer()})

    @staticmethod
    def exist(session: Session) -> bool:
        """Whether the file calls any value bad or suspect."""
        found = (marked(each.observations) for each in session.scope.reviews.values())
        return any(own is not None and np.any(own) for own in found)

    def refresh(self, change: Change) -> None:
        if not change & Change.REVIEW:
            return
        bad, suspect, ours, undecided = self._counts()
        idle = not (undecided and self._session.may_change)
        self.view.show(
            stack(
                tag("b", swatch(SOURCE_FLAG, "□"), " The file's own flags"),
                muted(
                    f"{bad:,} bad and {suspect:,} suspect, of which {ours:,} are in the queue. "
                    + (f"{undecided:,} have no verdict." if undecided else "All have a verdict.")
                ),
                button("Adopt them…", "adopt", disabled=idle),
            )
        )

    def _counts(self) -> list[int]:
        counts = np.zeros(4, dtype=int)
        for review in self._session.scope.reviews.values():
            if own := marked(review.observations):
                either, standing = own[0] | own[1], review.standing
                undecided = (standing.verdict < 0) | standing.stale
                counts += [
                    each.sum() for each in (*own, either & review.queued, either & undecided)
                ]
        return counts.tolist()

    def _offer(self) -> None:
        self._session.check_may_change()
        body = stack(
            tag("p", f"This decides {counted(self._counts()[-1], 'value')} at once."),
            tag(
                "p", "Bad (4) becomes a sensor fault, and suspect (3) an outlier of unknown cause."
            ),
            muted("A value that has a verdict keeps it. One undo takes it all back."),
        )
        choices = Choice("Adopt", self._adopt), Choice("Cancel")
        self._session.feedback.ask(Question("Adopt the file's own flags", body, choices))

    def _adopt(self) -> None:
        session = self._session
        names = [each.observations.name for each in session.scope.reviews.values()]
        adopted = adopt_flags(Scope(session.workspace, names), session.reviewer)
        session.catch_up(session.next_open_event)
        session.feedback.say(str(adopted))
