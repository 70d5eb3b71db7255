"""What `seavet extremes` prints."""

from dataclasses import asdict
from typing import Any

from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.thresholds import Aggregate
from seavet.results.design_values import DesignValues
from seavet_dashboard.cli import console
from seavet_dashboard.text.options import in_terminal_words
from seavet_dashboard.text.return_levels import (
    PAPERS_PRIOR,
    Grid,
    basis_grids,
    level_change,
    region_interval,
    return_level,
    storm_types,
)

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
        "by_threshold": [
            {
                "threshold": fit.threshold,
                "peaks": fit.peaks,
                "return_values": [asdict(each) for each in fit.return_values],
            }
            for fit in average.by_threshold
        ],
    }
    return summary


def print_summary(
    found: DesignValues, others: list[Comparison], average: Aggregate | None, basis: bool
) -> None:
    vetted, every = found.vetted, found.all_data
    console.result(f"{found.summary}\n\nChecks:")
    for check in found.checks:
        # What a failed check found has gone out as a warning.
        found_out = in_terminal_words(check.note) if check.passed else "See the warning."
        console.result(f"  {'passed' if check.passed else 'FAILED'}  {check.title}. {found_out}")
    fits = {"Likelihood-weighted" if every is None else "Vetted data": vetted, "All data": every}
    of_type = f" ({vetted.leading_type} storms)" * (len(vetted.types) > 1)
    methods = [
        *fits.items(),
        (PAPERS_PRIOR, found.paper),
        (f"Averaged over thresholds{of_type}", average),
        *((other.label + of_type, other) for other in others),
    ]
    rows = [
        (
            label,
            f"{each.period:g}",
            *return_level(each, found.limits),
            region_interval(each, found.limits),
        )
        for label, method in methods
        if method is not None
        for each in method.return_values
    ]
    rows.sort(key=lambda row: float(row[1]))
    percent = f"{100 * vetted.settings.credibility:g}%"
    headings = (
        "Years",
        "Return value",
        "Median",
        f"{percent} interval",
        f"Over the {percent} region",
    )
    console.result(f"\n{_heading(found)}")
    console.print_table(("", *headings), rows, right=headings)
    if types := storm_types(found):
        _print_grid(types)
    _print_peaks(found)
    if basis:
        for grid in basis_grids(found):
            _print_grid(grid)
        console.note(*found.basis.notes)


def _heading(found: DesignValues) -> str:
    observations, vetted = found.observations, found.vetted
    what = f"{len(vetted.peaks):,} yearly {'maxima' if vetted.sign > 0 else 'minima'}"
    if vetted.threshold is not None:
        level = f"{vetted.threshold:g} {observations.unit or ''}".strip()
        what = f"{len(vetted.peaks):,} peaks {'over' if vetted.sign > 0 else 'under'} {level}"
        what += f" in {vetted.years:.4g} years"
    return (
        f"{found.station}{' (simulated)' * observations.simulated}, {observations.label}: {what}."
    )


def _print_grid(grid: Grid) -> None:
    console.result(f"\n{grid.title}. {grid.reading}")
    console.print_table(grid.header, grid.rows, right=grid.header[1:])


def _print_peaks(found: DesignValues) -> None:
    peaks, period = found.peaks.head(_SHOWN_PEAKS), found.vetted.return_values[0].period
    dated = found.observations.has_time
    columns = {
        "Time (UTC)" if dated else "Row": (
            peaks["time"].dt.strftime("%Y-%m-%d %H:%M") if dated else peaks["row"]
        ),
        "Value": [f"{'>= ' * e.lower_bound}{e.value:.2f}" for e in peaks.itertuples()],
        "Without it": [level_change(change, found.limits) for change in peaks["change"]],
        "Status": peaks["status"].fillna("")
        + ["" if used else " (left out)" for used in peaks["used"]],
        "Storm": peaks["storm"].fillna(""),
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    console.result(f"\nThe peaks that move the {period:g}-year value most:")
    rows = zip(*columns.values(), strict=True)
    console.print_table(list(columns), rows, right=("Row", "Value", "Without it"))
