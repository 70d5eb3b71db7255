"""An export that comes back from a spreadsheet."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fixtures.small import GOOD, SPIKE, STORM, buoy, contents, decide, workspace_with
from seavet.core.errors import InputError
from seavet.results.writers import export, import_export, is_export
from seavet.workspace import Workspace

COMMENT = "Łeba's =swell;\r\nsee 1/2, café"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edits")
    workspace = workspace_with(folder / "work", buoy(station="007"))
    decide(workspace, STORM, "confirm", "Ann", cause="storm", comment=COMMENT)
    for name in ("out.csv", "out.xlsx"):
        export([workspace.review("007")], folder / name)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


@pytest.fixture
def workspace(folder):
    return Workspace(folder / "work")


def edited(folder, *edits, name="out.csv", **saving):
    """As a spreadsheet has it: station 007 is the number 7."""
    table = pd.read_csv(folder / "out.csv")
    table = table.astype(dict.fromkeys(("verdict", "cause", "reason", "comment"), object))
    for rows, column, value in edits:
        table.loc[rows, column] = value
    table.to_csv(folder / name, index=False, **saving)
    return folder / name


def added(workspace):
    return [(each.reviewer, each.action, each.count) for each in workspace.journal.read()[1:]]


def in_workbook(path, *edits):
    book = openpyxl.load_workbook(path)
    sheet = book["Vetted flags"]
    columns = {cell.value: cell.column for cell in sheet[1]}
    for row, column, value in edits:
        sheet.cell(row + 2, columns[column]).value = value
    book.save(path)
    return path


def test_edits_to_a_workbook_are_decisions_by_whoever_imports(folder, workspace):
    edits = (STORM[0], "cause", "Sensor "), (SPIKE, "verdict", "override"), (GOOD, "comment", 12)
    path = in_workbook(folder / "out.xlsx", *edits)
    imported = import_export(path, workspace, "Cy")
    assert sorted(added(workspace)) == [
        ("Cy", "comment", 1),
        ("Cy", "confirm (sensor)", 1),
        ("Cy", "override", 1),
    ]
    assert "3 edited rows: 3 new decisions by Cy" in " ".join(imported.notes)
    assert (imported.decisions, imported.warnings) == (3, [])
    assert workspace.review("007").qartod[[*STORM, SPIKE]].tolist() == [4, 1, 1, 1]

    decide(workspace, SPIKE, "confirm", "Cy", cause="sensor")
    assert import_export(path, workspace, "Cy").decisions == 0
    for _ in range(2):
        workspace.journal.undo("Cy")
    assert workspace.review("007").qartod[[*STORM, SPIKE]].tolist() == [1, 1, 1, 3]


def local_dates(folder, name, **saving):
    table = pd.read_csv(folder / name)
    for column in ("time", "decided_at"):
        table[column] = pd.to_datetime(table[column]).dt.strftime("%d.%m.%Y %H:%M")
    table.to_csv(folder / name, index=False, sep=";", decimal=",")


def rearranged(folder, name):
    table = pd.read_csv(folder / name).sort_values("value").iloc[:, ::-1]
    table.drop(columns=["score", "comment", "row"]).assign(mine="x").to_csv(
        folder / name, index=False
    )


def opened_in_the_wrong_code(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes().decode("latin-1").encode("utf-8-sig"))


FORMS = {
    "wrong code": opened_in_the_wrong_code,
    "commas": {},
    "semicolons": {"sep": ";", "decimal": ",", "encoding": "cp1252", "errors": "replace"},
    "unicode text": {"sep": "\t", "encoding": "utf-16", "lineterminator": "\r\n"},
    "marked and quoted": {"encoding": "utf-8-sig", "quoting": 1},
    "rounded": {"float_format": "%.2f"},
    "local dates": local_dates,
    "rearranged": rearranged,
    "workbook": None,
}


@pytest.mark.parametrize("name", ["out.csv", "parted.csv"])
@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_comes_back_with_just_its_edit(folder, workspace, form, name):
    saving = FORMS[form]
    edit = (STORM[1], "cause", "sensor")
    path = edited(folder, edit, name=name, **(saving if isinstance(saving, dict) else {}))
    if callable(saving):
        saving(folder, name)
    elif saving is None:
        pd.read_csv(path).to_excel(path := folder / "saved.xlsx", index=False)
    assert is_export(path)
    imported = import_export(path, workspace, "Cy")
    assert (added(workspace), imported.warnings) == ([("Cy", "confirm (sensor)", 1)], [])
    assert [(each.name, each.summary.rows) for each in workspace.datasets()] == [("007", 400)]
    assert workspace.review("007").qartod[STORM].tolist() == [1, 4, 1]
    assert import_export(path, workspace, "Cy").decisions == 0


@pytest.mark.parametrize("name", ["out.csv", "parted.csv"])
def test_a_new_workspace_tells_the_edits_from_the_first_reviewers_work(folder, name):
    path = edited(folder, (STORM[1], "cause", "sensor"), (SPIKE, "cause", "model"), name=name)
    fresh = Workspace.open_or_create(folder / "fresh")
    import_export(path, fresh, "Cy")
    assert fresh.journal.read()[0].reviewer == "Ann"
    assert added(fresh) == [("Cy", "confirm (sensor)", 1), ("Cy", "confirm (model)", 1)]
    assert fresh.datasets()[0].summary.stations == ["007"]


@pytest.mark.parametrize(
    ("edits", "action"),
    [
        ({"verdict": "override"}, "override"),
        ({"verdict": None, "cause": None}, "flag"),
        ({"cause": None}, "confirm (unknown)"),
        ({"reason": "swell"}, "confirm (storm, swell)"),
        ({"comment": "seen on radar"}, "comment"),
        ({"comment": None}, "confirm (storm)"),
    ],
)
def test_what_each_edit_means(folder, workspace, edits, action):
    import_export(edited(folder, *((STORM, *each) for each in edits.items())), workspace, "Cy")
    assert added(workspace) == [("Cy", action, 3)]


@pytest.mark.parametrize("name", ["out.csv", "parted.csv"])
def test_a_decision_copied_down_is_the_importers(folder, workspace, name):
    first = pd.read_csv(folder / "out.csv").iloc[STORM[0]]
    copied = ((SPIKE, each, first[each]) for each in ("verdict", "cause", "reviewer", "decided_at"))
    import_export(edited(folder, *copied, name=name), workspace, "Cy")
    assert added(workspace) == [("Cy", "confirm (storm)", 1)]


def test_a_conflict_is_named_and_an_unedited_row_undoes_nothing(folder, workspace):
    decide(workspace, STORM, "confirm", "Ann", cause="model")
    imported = import_export(edited(folder, (STORM[0], "cause", "sensor")), workspace, "Cy")
    (warning,) = imported.warnings
    assert warning.startswith("Conflict") and "decision 2, confirm (model)" in warning
    review = workspace.review("007")
    causes = [review.standing.decisions[each].cause for each in review.standing.verdict[STORM]]
    assert causes == ["sensor", "model", "model"]


@pytest.mark.parametrize(("name", "into"), [("out.csv", "fresh"), ("parted.csv", "work")])
def test_a_changed_value_is_named_and_not_taken(folder, name, into):
    workspace = Workspace.open_or_create(folder / into)
    path = edited(folder, (SPIKE, "value", 2.5), (STORM[:2], "value", [np.nan, 5]), name=name)
    (warning,) = import_export(path, workspace, "Cy").warnings
    assert "2020-01-05 04:00 has blank for 6, 2020-01-05 05:00 has 5 for 7, " in warning
    np.testing.assert_array_equal(workspace.observations("007").values, buoy().values)
    assert added(workspace) == []


def test_a_changed_flag_or_time_is_not_passed_over_in_silence(folder, workspace):
    edits = ([GOOD, STORM[0]], "qartod", 4), (5, "time", "2021-01-01T00:00:00Z")
    warnings = import_export(edited(folder, *edits), workspace, "Cy").warnings
    assert {each.code for each in warnings} == {"outcome_edited", "rows_added"}
    assert "In 2 rows" in " ".join(warnings)
    assert workspace.dataset("007").summary.rows == 400


def test_an_opendocument_sheet_comes_back_with_its_provenance(tmp_path):
    """LibreOffice saved the first release's workbook so, after row 201 had been overridden."""
    pytest.importorskip("python_calamine")
    fresh = Workspace.open_or_create(tmp_path / "fresh")
    import_export(Path(__file__).parents[3] / "fixtures/exports-format1/edited.ods", fresh, "Cy")
    assert [each.reviewer for each in fresh.journal.read()] == ["Ann", "Ann", "Bo", "Bo", "Cy"]
    assert added(fresh)[-1] == ("Cy", "override", 1)


def test_a_misspelt_verdict_is_refused_before_anything_is_stored(folder, workspace):
    path = edited(folder, (STORM[0], "cause", "sensor"), (SPIKE, "verdict", "overide"))
    before = contents(folder)
    with pytest.raises(InputError, match=r"007, 2020-01-09 08:00.*Did you mean 'override'"):
        import_export(path, workspace, "Cy")
    assert contents(folder) == before
