import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtures.small import SPIKE, STORM, buoy, decide, workspace_with
from seavet.core.errors import InputError
from seavet.review.decisions import Decision, marks_of, resolve
from seavet.workspace import ConflictError, Workspace

OBSERVATIONS = buoy()
PEOPLE = st.sampled_from(["Ann", "Bo"])
STEPS = st.one_of(
    st.tuples(st.just("decide"), PEOPLE, st.sets(st.integers(0, 5), min_size=1), st.booleans()),
    st.tuples(st.just("undo"), PEOPLE),
    st.tuples(st.just("revert"), PEOPLE, st.integers(1, 6)),
)


class Model:
    """The log as plainly as it can be put: entries of (reviewer, rows, reverted entry)."""

    def __init__(self):
        self.entries = {}

    def add(self, *entry):
        self.entries[len(self.entries) + 1] = entry

    def alive(self, number):
        return not any(e[2] == number and self.alive(n) for n, e in self.entries.items())

    def standing(self, row):
        numbers = [n for n, e in self.entries.items() if row in e[1] and self.alive(n)]
        return max(numbers, default=None)


def apply(journal, model, action, who, *details):
    if action == "decide":
        rows, insists = details
        draft = Decision("defer", who, marks=marks_of(OBSERVATIONS, np.array(list(rows))))
        theirs = {n for n in map(model.standing, rows) if n and model.entries[n][0] != who}
        if not theirs:
            journal.record(draft)
        else:
            with pytest.raises(ConflictError) as conflict:
                journal.record(draft)
            assert {each.id for each in conflict.value.theirs} == theirs
            if not insists:
                return
            journal.record(draft, replacing=conflict.value.theirs)
        model.add(who, rows, None)
        return
    if action == "undo":
        own = [n for n, e in model.entries.items() if e[0] == who and e[1] and model.alive(n)]
        target, step = max(own, default=None), lambda: journal.undo(who)
    else:
        known = details[0] in model.entries and model.alive(details[0])
        target, step = details[0] if known else None, lambda: journal.revert(details[0], who)
    if target is None:
        with pytest.raises(InputError):
            step()
    else:
        step()
        model.add(who, set(), target)


@given(st.lists(STEPS, min_size=4, max_size=12))
def test_the_log_agrees_with_a_plain_model(steps):
    with tempfile.TemporaryDirectory() as folder:
        journals = {who: Workspace.open_or_create(Path(folder)).journal for who in ("Ann", "Bo")}
        model = Model()
        for step in steps:
            apply(journals[step[1]], model, *step)
        log = Workspace(Path(folder)).journal.read()
    standing = resolve(log, OBSERVATIONS)
    found = [standing.decisions[index].id if index >= 0 else None for index in standing.verdict[:6]]
    assert found == [model.standing(row) for row in range(6)]
    assert len(log) == len(model.entries)


def test_ones_own_decision_from_another_tab_is_a_conflict_too(tmp_path):
    workspace = workspace_with(tmp_path)
    draft = workspace.review("B1").draft(np.array(STORM), "override", "Ann")
    first = decide(workspace, STORM[1], "confirm", cause="storm")
    with pytest.raises(ConflictError, match=r"confirm \(storm\).* by Ann"):
        workspace.journal.record(draft, seen=0)
    assert workspace.journal.record(draft, seen=first.id).id == 2


def test_of_reviewers_deciding_at_once_exactly_one_wins(tmp_path):
    review = workspace_with(tmp_path).review("B1")

    def attempt(who):
        try:
            return Workspace(tmp_path).journal.record(review.draft(np.array([SPIKE]), "defer", who))
        except ConflictError:
            return None

    with ThreadPoolExecutor(6) as pool:
        winners = [each.reviewer for each in pool.map(attempt, "ABCDEF") if each]
    assert len(winners) == 1
    assert [each.reviewer for each in Workspace(tmp_path).journal.read()] == winners


@pytest.mark.parametrize("sql", ["DELETE FROM decisions", "UPDATE marks SET station = 'x'"])
def test_the_database_itself_refuses_to_rewrite_the_log(tmp_path, sql):
    decide(workspace_with(tmp_path), SPIKE, "defer")
    connection = sqlite3.connect(tmp_path / "workspace.sqlite")
    with closing(connection), pytest.raises(sqlite3.IntegrityError, match="only grows"):
        connection.execute(sql)


def test_no_acknowledged_decision_is_lost_to_a_kill():
    stress = Path(__file__).parents[3] / "benchmarks" / "stress.py"
    options = ["--writers=3", "--decisions=300", "--kills=10"]
    ran = subprocess.run([sys.executable, stress, *options], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "10 kills" in ran.stdout
    assert "lost: 0" in ran.stdout
