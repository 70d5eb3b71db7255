"""The dialog that lists the open page's keys."""

from collections.abc import Collection, Mapping

from seavet_dashboard.frame.feedback import Question
from seavet_dashboard.frame.inspector import VERDICT_KEYS
from seavet_dashboard.text.html import table, tag

_SHOWN_AS = {"ArrowDown": "↓", "ArrowUp": "↑", "ArrowLeft": "←", "ArrowRight": "→", "Escape": "Esc"}
_VERDICTS = {key: f"{label}. {help}" for key, (label, *_, help) in VERDICT_KEYS.items()}
_USUAL = {
    "j ArrowDown": "Next event",
    "k ArrowUp": "Previous event",
    "1 … 9": "Confirm with the reason that has this number",
    ", .": "Move the start earlier or later, to widen or trim the event",
    "< >": "Move its end earlier or later",
    "a": "Accept the suggested cause",
    "g": "Accept all suggestions of a kind, after a preview",
    "e": "Switch between this event and every event in the queue",
    "n": "Write a comment",
    "u": "Undo your last step",
    "q": "Next status filter",
    "/": "Search the queue",
    "w": "Show the whole record",
    "l": "Copy this event's link",
    "Escape": "Leave a text box, or drop a selection",
    "[ ]": "Previous and next page",
    "?": "This list",
}


def key_list(active: Collection[str], own: Mapping[str, str]) -> Question:
    """`own` has the page's words for its keys. Keys that share a line are parted by spaces."""
    lines = [
        ([[tag("kbd", _SHOWN_AS.get(key, key.upper())), " "] for key in keys.split()], text)
        for keys, text in (_VERDICTS | _USUAL | dict(own)).items()
        if keys.split()[0] in active
    ]
    return Question("Keys", tag("div", table(("Key", "What it does"), lines, 2), cls="scroll"))
