"""The buttons that take a review out of the browser."""

import zipfile
from pathlib import Path
from typing import Any

from markupsafe import Markup

from seavet.core.notes import Note
from seavet.core.progress import Progress
from seavet.results.writers import export, export_log, write_recipe
from seavet.results.writers.recipes import standard_checks
from seavet.review.states import SETTLED
from seavet.review.vetting import Review
from seavet.workspace.choosing import Scope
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
        session, ticked = self._session, dict.fromkeys(("scale", "wide"), False)

        def line(label: str, text: str, action: str, value: str = "") -> Markup:
            return row(button(label, action, value, style="width:160px;flex:none"), muted(text))

        def download(suffix: str) -> None:
            self._download(suffix, "oceansites" if ticked["scale"] else "qartod", ticked["wide"])

        timed = session.review.observations.has_time
        body = stack(
            [line(label, text, "download", suffix) for suffix, (label, text) in _FORMATS.items()],
            checkbox("scale", "Use the OceanSITES flag scale instead of QARTOD", False),
            timed
            and checkbox("wide", "Wide: a row for each time, and columns for each variable", False),
            tag("br"),
            timed and line("Cleaning log", "The sensor faults as periods, for BrightWind.", "log"),
            line("Recipe (TOML)", "The settings alone, for seavet detect and batch.", "recipe"),
            any(standard_checks(each.findings) for each in self._reviews)
            and line("ioos_qc (YAML)", "The limits of the standard checks, for ioos_qc.", "config"),
        )
        actions: dict[str, Any] = {
            "download": download,
            "scale": lambda state: ticked.update(scale=state == "true"),
            "wide": lambda state: ticked.update(wide=state == "true"),
            "log": self._download_log,
            "recipe": lambda _: download_recipe(session),
            "config": self._download_config,
        }
        session.feedback.ask(Question("Download", body, actions=actions))

    def _download(self, suffix: str, scale: str = "qartod", wide: bool = False) -> None:
        session = self._session
        if suffix != "csv" and suffix not in _FORMATS:
            return
        session.catch_up()
        reviews = self._reviews

        def write(path: Path, progress: Progress) -> None:
            table = path.with_suffix(".csv") if suffix == "zip" else path
            export(reviews, table, scale=scale, wide=wide or None)
            if suffix == "zip":
                parts = list(path.parent.iterdir())
                with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                    for part in parts:
                        archive.write(part, part.name)

        session.download(f"{self._name}-vetted.{suffix}", write)
        states = (session.station or session.review).queue["state"].to_numpy()
        if waiting := int((~SETTLED[states]).sum()):
            session.feedback.say(
                f"{counted(waiting, 'event')} still to review. Their values are left out of the "
                "calibration, and stay in the extremes unless they are impossible."
            )

    def _download_log(self, _: str) -> None:
        scope = Scope(self._session.workspace, [each.observations.name for each in self._reviews])
        name = f"{self._name}-cleaning-log.csv"
        self._session.download(name, lambda path, _: export_log(scope, path))

    def _download_config(self, _: str) -> None:
        session, findings = self._session, [each.findings for each in self._reviews]
        notes: list[Note] = []

        def warn() -> None:
            if notes:
                session.feedback.say(" ".join(notes[:2]), "lasting")

        name = f"{self._name}-ioos_qc.yaml"
        session.download(name, lambda path, _: notes.extend(write_recipe(findings, path)), warn)

    @property
    def _reviews(self) -> list[Review]:
        """The whole station, whichever of its variables is open."""
        station = self._session.station
        return list(station.reviews.values()) if station else [self._session.review]

    @property
    def _name(self) -> str:
        return (self._session.station or self._session.review.observations).name

    def _report(self, _: str) -> None:
        from seavet_dashboard.report import write_report  # Matplotlib is slow to load

        reviews = self._reviews
        self._session.download(
            f"{self._name}-report.html",
            lambda path, progress: write_report(self._session.workspace, reviews, path, progress),
        )


def download_recipe(session: Session) -> None:
    text = session.recipe.to_toml()
    session.download(
        f"{session.review.observations.name}-recipe.toml",
        lambda path, progress: path.write_text(text, encoding="utf-8"),
    )
