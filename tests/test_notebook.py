"""The example notebook runs, and each figure that it shows can be drawn."""

import ast
import json
import tempfile
from pathlib import Path

import holoviews as hv
import pandas as pd
import pytest

NOTEBOOK = Path(__file__).resolve().parents[1] / "examples" / "review.ipynb"


def outputs(names):
    """What each cell would show: the value of its last line."""
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            lines = ast.parse("".join(cell["source"]))
            last = lines.body.pop() if isinstance(lines.body[-1], ast.Expr) else None
            exec(compile(lines, NOTEBOOK.name, "exec"), names)
            yield last and eval(ast.unparse(last), names)


@pytest.mark.filterwarnings("ignore::UserWarning")  # the design value's doubts
def test_the_notebook_reads_draws_decides_and_exports(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    names = {}
    figures = [each for each in outputs(names) if isinstance(each, hv.Overlay)]
    assert len(figures) == 5
    assert all(len(hv.render(each).renderers) > 2 for each in figures)
    vetted = pd.read_csv(names["exported"], low_memory=False).set_index("value").sort_index()
    real = vetted[vetted.index < 30]
    assert real["cause"].iloc[-1] == "storm" and real["use_for_extremes"].iloc[-1]
    assert set(vetted[vetted.index > 30]["cause"]) == {"sensor"}
