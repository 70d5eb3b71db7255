"""What the import page says before it has a file."""

from markupsafe import Markup

from seavet_dashboard.frame.widgets.uploader import file_button
from seavet_dashboard.server.uploads import MAX_BYTES
from seavet_dashboard.text.html import muted, stack, tag

_SUITS = {
    "A buoy and its hindcast": "A time, a measured and a modelled column, in one file or in two.",
    "A whole station": "A buoy, a mast or a logger's file. Every variable is checked.",
    "A record in time": "Wind, waves or temperature at one station or a few.",
    "A station network": "A value for each station, with its latitude, longitude and elevation.",
    "More of a record": "A new month or a corrected file adds to what is here.",
    "A cleaning log": "Sensor, start, stop and reason. Each entry becomes a decision.",
    "An export of seavet": "It comes back with its decisions.",
}


def welcome() -> Markup:
    return stack(
        tag("h1", "Review your own observations"),
        tag("p", "seavet finds the suspect values, shows why, and records what you decide."),
        tag(
            "div",
            tag("h2", "Drop observation files here"),
            file_button("Choose files…", "Choose files", cls="primary"),
            muted(f"Up to {MAX_BYTES / 1e6:,.0f} MB each. They are kept in this workspace."),
            cls="stack roomy zone large",
        ),
        tag("h2", "No file at hand?"),
        tag("p", tag("code", "seavet demo"), " opens a review of simulated data."),
        tag(
            "p",
            tag("code", "seavet fetch 42040 --years 2008"),
            " downloads a real buoy's record, with a reanalysis and storm tracks.",
        ),
        cls="padded roomy",
    )


def what_suits() -> Markup:
    return stack(
        tag("h2", "What suits"),
        [tag("div", tag("b", kind), tag("p", text)) for kind, text in _SUITS.items()],
        tag("h2", "Formats"),
        tag(
            "p",
            "CSV and other delimited text (also gzipped), Excel, Parquet, NetCDF, NDBC text, "
            "ERDDAP CSV and Campbell TOA5. Columns are recognised by their usual names, and you "
            "can correct them before anything is imported.",
        ),
        cls="roomy scroll",
    )
