import json
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest
from myostudy.study.contest.baseline import BASELINES

from myostudy.study import work


class Simulated(SimpleNamespace):
    def __iter__(self):
        return iter(self.subjects)


@pytest.mark.parametrize("count", [1, 2])
def test_the_notebook_runs_and_writes_its_report(root, tmp_path, monkeypatch, make_params, subjects, count):
    bare = {
        "papers": {},
        "datasets": {"wyoflex": {"held_out": {"kind": "fixed", "label": "trial", "test": [3]}}},
    }
    (tmp_path / "params.yaml").write_text(json.dumps(make_params(**bare if count == 1 else {})))
    monkeypatch.chdir(tmp_path)
    source = Simulated(subjects=subjects[:count], notes=[])
    monkeypatch.setattr(work, "Source", lambda dataset, root: source)
    cells = nbformat.read(root / "notebooks" / "head_to_head.ipynb", as_version=4).cells
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), {})

    report = tmp_path / "scratch" / "reports" / "head_to_head"
    figures = {"headline", "transfer", "delay", "training_trials", "disturbances"}
    assert {path.stem for path in report.glob("*.png")} == figures
    headline = pd.read_csv(report / "headline.csv", index_col="method")
    papers = ["windows", "bursts", "bands"] if count == 2 else []
    assert list(headline.index) == ["our decoder", *BASELINES, *papers]
    assert headline.shape[1] == 2
    assert (headline > 100 / 3).all(axis=None)
