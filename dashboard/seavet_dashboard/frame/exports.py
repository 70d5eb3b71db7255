"""The buttons that take a review out of the browser."""

import zipfile
from pathlib import Path

from seavet.core.progress import Progress
from seavet.results.writers import export
from seavet_dashboard.frame.feedback import Question
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import button, checkbox, muted, row, stack, tag
from seavet_dashboard.text.wording import counted

_FORMATS = {
    "nc": ("NetCDF", "CF conventions, with provenance inside."),
    "parquet": ("Parquet", "With provenance inside."),
    "xlsx": ("Excel", "With the settings and the decision log on their own sheets."),
    "zip": ("CSV and provenance", "The CSV with its checksums, settings and decision log."),
}


class Exports:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._scale = "qartod"
        self.view = View(
            stack(
                button("Download vetted CSV", "download", "csv", cls="primary"),
                row(
                    button("More formats", "formats", cls="grow"),
                    button("Report", "report", title="One HTML file for a design review"),
                ),
            ),
            actions={"download": self._download, "formats": self._offer, "report": self._report},
        )

    def _offer(self, _: str) -> None:
        def choose_scale(oceansites: str) -> None:
            self._scale = "oceansites" if oceansites == "true" else "qartod"

        self._scale = "qartod"
        lines = [
            row(button(label, "download", suffix, style="width:160px"), muted(text))
            for suffix, (label, text) in _FORMATS.items()
        ]
        recipe = button("Recipe (TOML)", "recipe", style="width:160px")
        body = stack(
            lines,
            checkbox("scale", "Use the OceanSITES flag scale instead of QARTOD", False),
            tag("br"),
            row(recipe, muted("The settings alone, for seavet detect --recipe and seavet batch.")),
        )
        actions = {
            "download": lambda suffix: self._download(suffix, self._scale),
            "scale": choose_scale,
            "recipe": lambda _: download_recipe(self._session),
        }
        self._session.feedback.ask(Question("Download", body, actions=actions))

    def _download(self, suffix: str, scale: str = "qartod") -> None:
        session = self._session
        if suffix != "csv" and suffix not in _FORMATS:
            return
        session.catch_up()
        review = session.review

        def write(path: Path, progress: Progress) -> None:
            export([review], path.with_suffix(".csv") if suffix == "zip" else path, scale=scale)
            if suffix == "zip":
                parts = list(path.parent.iterdir())
                with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                    for part in parts:
                        archive.write(part, part.name)

        session.download(f"{review.observations.name}-vetted.{suffix}", write)
        if waiting := len(review.events) - review.reviewed:
            session.feedback.say(
                f"{counted(waiting, 'event')} still to review. Their values are left out of the "
                "calibration, and stay in the extremes unless they are impossible."
            )

    def _report(self, _: str) -> None:
        from seavet_dashboard.report import write_report  # Matplotlib is slow to load

        review = self._session.review
        self._session.download(
            f"{review.observations.name}-report.html",
            lambda path, progress: write_report(self._session.workspace, [review], path, progress),
        )


def download_recipe(session: Session) -> None:
    text = session.recipe.to_toml()
    session.download(
        f"{session.review.observations.name}-recipe.toml",
        lambda path, progress: path.write_text(text, encoding="utf-8"),
    )
