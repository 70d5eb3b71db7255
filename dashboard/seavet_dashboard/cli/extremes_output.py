"""What `seavet extremes` prints."""

from dataclasses import asdict
from typing import Any

from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.thresholds import Aggregate
from seavet.results.design_values import DesignValues
from seavet_dashboard.cli import console
from seavet_dashboard.text.return_levels import level_change, return_level

_SHOWN_PEAKS = 5


def report(
    found: DesignValues, others: list[Comparison], average: Aggregate | None
) -> dict[str, Any]:
    summary = found.as_dict()
    summary["notes"] = [*found.observations.notes, *found.notes]
    summary["comparisons"] = {
        other.method: {
            "parameters": other.parameters,
            "return_values": [asdict(each) for each in other.return_values],
            "notes": other.notes,
        }
        for other in others
    }
    summary["aggregate"] = average and {
        "thresholds": average.thresholds,
        "return_values": [asdict(each) for each in average.return_values],
    }
    return summary


def print_summary(found: DesignValues, others: list[Comparison], average: Aggregate | None) -> None:
    observations, vetted, every = found.observations, found.vetted, found.all_data
    unit = f" {observations.unit}" if observations.unit else ""
    what = f"{len(vetted.peaks):,} yearly maxima"
    if vetted.threshold is not None:
        what = f"{len(vetted.peaks):,} peaks over {vetted.threshold:g}{unit}"
        what += f" in {vetted.years:.4g} years"
    simulated = " (simulated)" * observations.simulated
    console.result(f"{found.station}{simulated}, {observations.label}: {what}.\n")
    fits = {"Likelihood-weighted" if every is None else "Vetted data": vetted, "All data": every}
    methods = [
        *fits.items(),
        ("Averaged over thresholds", average),
        *((other.label, other) for other in others),
    ]
    rows = [
        (label, f"{each.period:g}", *return_level(each, found.limit))
        for label, method in methods
        if method is not None
        for each in method.return_values
    ]
    rows.sort(key=lambda row: float(row[1]))
    interval = f"{100 * vetted.settings.credibility:g}% interval"
    headings = ("Years", "Return value", "Median", interval)
    console.print_table(("", *headings), rows, right=headings)
    _print_peaks(found)


def _print_peaks(found: DesignValues) -> None:
    peaks, period = found.peaks.head(_SHOWN_PEAKS), found.vetted.return_values[0].period
    dated = found.observations.has_time
    columns = {
        "Time (UTC)" if dated else "Row": (
            peaks["time"].dt.strftime("%Y-%m-%d %H:%M") if dated else peaks["row"]
        ),
        "Value": [f"{value:.2f}" for value in peaks["value"]],
        "Without it": [level_change(change, found.limit) for change in peaks["change"]],
        "Status": peaks["status"].fillna("")
        + ["" if used else " (left out)" for used in peaks["used"]],
        "Storm": peaks["storm"].fillna(""),
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    console.result(f"\nThe peaks that move the {period:g}-year value most:")
    rows = zip(*columns.values(), strict=True)
    console.print_table(list(columns), rows, right=("Row", "Value", "Without it"))
