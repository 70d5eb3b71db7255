"""Any order of deliveries, decisions, renames and exports, beside a model of dictionaries."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from seavet.core.observations import Observations
from seavet.detectors.recipe import Recipe
from seavet.results.writers import export, import_export
from seavet.review.vetted_table import vetted_table
from seavet.workspace import Workspace, editing, intake

HOUR, HOURS = 3_600_000, 40
BUOYS = st.sampled_from("AB")
SPANS = st.tuples(st.integers(0, HOURS - 1), st.integers(1, 20))
REVIEWERS = st.sampled_from(["Ann", "Bo"])


class Model:
    """For each buoy, its deliveries as {hour: (value, row)}; and the log as a list."""

    def __init__(self):
        self.deliveries, self.names, self.log = {}, {}, []

    def record(self, buoy):
        rows = {}
        for delivery in self.deliveries.get(buoy, []):
            if delivery["stands"]:
                rows = {} if delivery["replaces"] else rows
                rows.update(delivery["rows"])
        return rows

    def table(self, buoy):
        table = []
        for hour, (value, row) in sorted(self.record(buoy).items()):
            standing = [
                e for e in self.log if e["buoy"] == buoy and e["stands"] and hour in e["judged"]
            ]
            cause = standing[-1]["cause"] if standing else ""
            stale = bool(standing) and standing[-1]["judged"][hour] != value
            table.append((self.names[buoy], hour, value, row, cause, stale))
        return table


def table_of(workspace, name):
    table = vetted_table(workspace.review(name))
    hours = (table["time"] - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(hours=1)
    causes = table["cause"].astype(object).fillna("")
    columns = (table["station"], hours, table["value"], table["row"], causes, table["stale"] == 1)
    return list(zip(*columns, strict=True))


class GrowingRecord(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.workspace, self.model = Workspace.open_or_create(self.folder / "w"), Model()
        self.files = 0

    def teardown(self):
        shutil.rmtree(self.folder)

    def new_path(self, suffix=""):
        self.files += 1
        return self.folder / f"{self.files}{suffix}"

    @initialize(span=SPANS)
    def start(self, span):
        for buoy in "AB":
            self.deliver(buoy, span, 0, False)

    @rule(
        buoy=BUOYS,
        span=SPANS,
        edition=st.integers(0, 2),
        replaces=st.sampled_from([False] * 4 + [True]),
    )
    def deliver(self, buoy, span, edition, replaces):
        """A later edition has other values at every third hour."""
        hours = np.arange(span[0], sum(span))
        values = 10.0 * ord(buoy) + hours * 7 % 11 + edition * (hours % 3 == 0) / 4
        times = (hours * HOUR).astype("datetime64[ms]")
        arrived = Observations.build(
            {"value": values, "time": times, "station": buoy}, variable="x"
        )
        old = self.model.record(buoy)
        rows = {
            hour: (value, row)
            for row, (hour, value) in enumerate(zip(hours, values, strict=True), 1)
        }
        [receipt] = intake.deliver(
            self.workspace,
            [replace(arrived, name=buoy)],
            "Ann",
            recipe_for=lambda *_: Recipe.of("qartod"),
            mode="replace" if replaces else "add",
        ).receipts
        same = sum(old[hour][0] == rows[hour][0] for hour in rows.keys() & old.keys())
        assert (receipt.added, receipt.unchanged) == (len(rows.keys() - old.keys()), same)
        assert receipt.changed == len(rows.keys() & old.keys()) - same
        assert receipt.dropped == (len(old.keys() - rows.keys()) if replaces else 0)
        deliveries = self.model.deliveries.setdefault(buoy, [])
        standing = [each for each in deliveries if each["stands"]]
        if not (standing and standing[-1]["rows"] == rows and not receipt.dropped):
            deliveries.append({"rows": rows, "replaces": replaces, "stands": True})
        self.model.names.setdefault(buoy, buoy)

    @rule(buoy=BUOYS)
    def take_back_the_last_delivery(self, buoy):
        deliveries = self.model.deliveries[buoy]
        standing = [number for number, each in enumerate(deliveries, 1) if each["stands"]]
        if len(standing) > 1:
            deliveries[standing[-1] - 1]["stands"] = False
            self.workspace.change(lambda draft: editing.remove(draft, buoy, standing[-1]), "Ann")

    @rule(buoy=BUOYS, span=SPANS, cause=st.sampled_from(["storm", "sensor"]), who=REVIEWERS)
    def decide(self, buoy, span, cause, who):
        record = sorted(self.model.record(buoy).items())
        rows = np.unique(np.arange(span[0], sum(span)) % len(record))
        draft = self.workspace.review(buoy).draft(rows, "flag", who, cause=cause)
        self.workspace.journal.record(draft, replacing=self.workspace.journal.read())
        judged = {record[row][0]: record[row][1][0] for row in rows}
        self.model.log.append(
            {"buoy": buoy, "judged": judged, "cause": cause, "who": who, "stands": True}
        )

    @precondition(lambda self: any(each["stands"] for each in self.model.log))
    @rule(place=st.integers(0, 9))
    def undo(self, place):
        standing = [each for each in self.model.log if each["stands"]]
        who = standing[place % len(standing)]["who"]
        [each for each in standing if each["who"] == who][-1]["stands"] = False
        self.workspace.journal.undo(who)

    @rule(buoy=BUOYS)
    def rename(self, buoy):
        """Later deliveries and commands go on using its first name."""
        old, new = self.model.names[buoy], self.model.names[buoy] + "x"
        self.workspace.change(lambda draft: editing.rename(draft, old, new), "Ann")
        self.model.names[buoy] = new

    @rule(suffix=st.sampled_from([".csv", ".parquet"]))
    def export_and_import(self, suffix):
        """Into a new workspace, which must equal this one; and into this one, to no effect."""
        path, entries = self.new_path(suffix), len(self.workspace.journal.read())
        export([self.workspace.review(buoy) for buoy in "AB"], path)
        other = Workspace.open_or_create(self.new_path())
        import_export(path, other, "Cy")
        import_export(path, self.workspace, "Cy")
        assert len(self.workspace.journal.read()) == len(other.journal.read()) == entries
        for buoy, name in self.model.names.items():
            assert table_of(other, name) == self.model.table(buoy)

    @rule()
    def reopen(self):
        self.workspace = Workspace(self.workspace.folder)

    @invariant()
    def the_workspace_is_the_model(self):
        assert [each.name for each in self.workspace.datasets()] == list(self.model.names.values())
        for buoy in self.model.names:
            assert table_of(self.workspace, buoy) == self.model.table(buoy)
        decisions = [each for each in self.workspace.journal.read() if each.verdict != "undo"]
        assert [each.count for each in decisions] == [
            len(each["judged"]) for each in self.model.log
        ]


TestGrowingRecord = GrowingRecord.TestCase
TestGrowingRecord.settings = settings(max_examples=6, stateful_step_count=20)
