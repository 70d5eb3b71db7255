"""Writing a table of vetted flags as .xlsx, beside openpyxl in its streaming mode."""

import tempfile
from pathlib import Path

import openpyxl

import harness
import seavet
from seavet.detectors.recipe import Recipe
from seavet.results.writers.excel import write_excel
from seavet.review.findings import find
from seavet.review.vetted_table import vetted_table
from seavet.review.vetting import Review

ROWS = 10_000


def main() -> None:
    table = vetted_table(Review.of(find(seavet.example("buoy"), Recipe.of("nwls")))).head(ROWS)
    cells = table.astype({"time": str}).astype(object)
    rows = cells.where(cells.notna(), None).to_numpy().tolist()  # the peer is not timed on this
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.xlsx"

        def theirs():
            book = openpyxl.Workbook(write_only=True)
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
            book.save(path)

        ours = harness.seconds(lambda: write_excel(table, path, None))
        job = f"An Excel workbook, {len(table):,} simulated rows"
        harness.report(job, ours, "openpyxl", harness.seconds(theirs, runs=3), 5)


if __name__ == "__main__":
    main()
