"""Choosing files in the browser, and receiving them.

They come in pieces over the page's own websocket, so they need its login and its origin, and a
proxy's limit on the size of a request does not apply.
"""

import base64
from collections.abc import Callable
from typing import Any

import param
from markupsafe import Markup
from panel.custom import JSComponent

from seavet.core.errors import SeavetError
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.rights import check_may_change
from seavet_dashboard.server.uploads import Upload, Uploads
from seavet_dashboard.text.html import button, muted, row, stack, tag

_PIECE_BYTES = 2_000_000


class Uploader(JSComponent):
    """Serves the page's `file_button`s and `data-upload` zones.

    It calls `changed(refusals)` as files are offered, and `changed(None)` as they grow.
    """

    wanted = param.Dict(default={}, doc="The piece that the browser is to send next.")

    _esm = "export const render = seavet.uploader"

    def __init__(self, uploads: Uploads, changed: Callable[[list[str] | None], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._uploads, self._changed = uploads, changed
        self._asked: tuple[str, int] | None = None
        self.on_msg(lambda event: guarded(self._receive)(event.data))

    def _receive(self, message: Any) -> None:
        if message.get("offered") or "data" in message:
            check_may_change()
        refusals = []
        for file in message.get("offered", ()):
            try:
                key, role, name = (str(file[each]) for each in ("key", "role", "name"))
                self._uploads.begin(key, role, name, int(file["size"]))
            except SeavetError as error:
                refusals.append(str(error))
        if "data" in message:
            self._asked = None
            try:
                piece = base64.b64decode(message["data"])
                self._uploads.append(str(message["key"]), int(message["offset"]), piece)
            except SeavetError as error:
                refusals.append(str(error))
        upload = self._uploads.waiting
        if upload is not None and self._asked is None:
            self._asked = (upload.key, upload.received)
            self.wanted = {"key": upload.key, "offset": upload.received, "length": _PIECE_BYTES}
        self._changed(refusals if refusals or message.get("offered") else None)


def file_button(label: str, name: str, several: bool = True, cls: str = "") -> Markup:
    """Put it inside an element whose `data-upload` is the files' role."""
    box = tag("input", type="file", multiple=several, aria_label=name)
    return tag("label", label, box, cls=f"picker {cls}")


def file_line(upload: Upload) -> Markup:
    size = f"{upload.size / 1e6:,.1f} MB" if upload.size >= 1e5 else f"{upload.size / 1e3:.1f} kB"
    return stack(
        row(
            tag("span", upload.name, cls="grow clip", title=upload.name),
            muted(size if upload.whole else f"{upload.received / upload.size:.0%} of {size}"),
            button("✕", "remove", upload.key, cls="quiet", aria_label=f"Remove {upload.name}"),
        ),
        not upload.whole and tag("progress", value=upload.received, max=upload.size),
        cls="upload",
    )
