"""The dialog in which a reviewer signs a station off up to a time."""

import pandas as pd

from seavet.core.errors import InputError
from seavet.core.times import format_time
from seavet.review.signoffs import SignOff
from seavet.review.station import Station
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import Session
from seavet_dashboard.text.html import callout, field, muted, stack, tag, text_input
from seavet_dashboard.text.wording import counted

_MINUTE_MS = 60_000


def offer_sign_off(session: Session) -> None:
    session.check_may_change()
    review = session.review
    name = (session.dataset and session.dataset.station) or review.observations.name
    # What is signed is what this dialog describes, whatever is delivered while it is open.
    station = session.station or Station.of(name, [review.findings], session.log)
    has_time = review.observations.has_time
    end = max(int(each.observations.instants.max()) for each in station.reviews.values())
    typed = [pd.Timestamp(end, unit="ms").strftime("%Y-%m-%dT%H:%M")] if has_time else []

    def up_to(signoff: SignOff) -> str:
        return f"{format_time(signoff.until)} UTC" if has_time else f"row {signoff.until}"

    def store(draft: SignOff) -> None:
        if not draft.marks:
            raise InputError(f"You have signed {name} off up to {up_to(draft)} already.")
        session.workspace.journal.sign(draft)
        session.catch_up()
        session.feedback.say(
            f"Signed off {name} up to {up_to(draft)}: {counted(draft.count, 'value')}."
        )

    def sign() -> None:
        until = _minute_end(typed[-1]) if has_time else None
        current = station.with_log(session.workspace.journal.read())
        draft = current.sign_off(session.reviewer, until, force=True)
        if not draft.open_events:
            store(draft)
            return
        left = counted(draft.open_events, "event is", "events are")
        body = callout(f"{left} open or deferred up to {up_to(draft)}.", warning=True)
        choices = (Choice("Go on reviewing"), Choice("Sign off all the same", lambda: store(draft)))
        session.feedback.ask(Question(f"{name} has not been signed off", body, choices))

    def withdraw() -> None:
        session.workspace.journal.withdraw(own[-1], session.reviewer)
        session.catch_up()
        session.feedback.say(f"Your sign-off of {name} is taken back.")

    earlier = station.signoffs
    own = [each for each in earlier if each.reviewer == session.reviewer]
    variables = counted(len(station.reviews), "variable")
    body = stack(
        tag("p", f"This records that you, {session.reviewer}, have vetted {name} ({variables})."),
        has_time
        and field(
            "Up to (UTC)", text_input("until", typed[0], type="datetime-local", data_live=True)
        ),
        muted("After the next delivery, the queue opens on what is new or changed since."),
        [muted(f"Signed off up to {up_to(each)} by {each.reviewer}.") for each in earlier[-3:]],
    )
    choices = [Choice("Sign off", sign), *[Choice("Take back my last", withdraw)] * bool(own)]
    session.feedback.ask(
        Question(f"Sign off {name}", body, (*choices, Choice("Cancel")), {"until": typed.append})
    )


def _minute_end(text: str) -> int:
    time = pd.to_datetime(text, errors="coerce", utc=True)
    if pd.isna(time):
        raise InputError("Nothing was signed off: give the date and the time that it goes up to.")
    return round(time.timestamp() * 1000) + _MINUTE_MS - 1
