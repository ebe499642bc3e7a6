"""What releases 0.1.0 and 0.2.0 made still works: a compendium and a decoder of each."""

import tarfile
from io import BytesIO
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from myostudy import _legacy
from myostudy.cli import main
from myostudy.notebook import open_study
from myostudy.pipeline.compare import compare, read_tables
from myostudy.pipeline.project import dvc, git


@pytest.fixture
def released(request, tmp_path, monkeypatch, one_worker):
    with tarfile.open(Path(__file__).with_name("released") / f"{request.param}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    git(tmp_path / "study", "init")
    return tmp_path / "study"


def assert_only_corrections_differ(before, after):
    """Both releases tuned each factor alone, and corrected their p-values otherwise than their intervals."""

    def taken(name):
        return (pd.read_csv(BytesIO(tables.pop(f"my_study/{name}.csv"))) for tables in (before, after))

    pd.testing.assert_frame_equal(*(t.loc[:, :"difference"] for t in taken("05_statistics/paired_tests")))
    old, new = (t[t["protocol"] == "held_out_fixed_settings"] for t in taken("06_report/overview"))
    assert len(old) == 2
    pd.testing.assert_frame_equal(old, new[old.columns])
    for tuned in [
        "03_feature_sweep/choices.csv",
        "06_report/gestures.csv",
        "06_report/subjects.csv",
        "metrics.json",
    ]:
        del before[f"my_study/{tuned}"], after[f"my_study/{tuned}"]
    comparison = compare(before, after)
    assert comparison.agrees and comparison.tables > 10, comparison.report()


def assert_exports(released):
    assert main(["export", str(released), "--out", str(out := released.parent / "thesis")]) == 0
    accuracy = pd.read_csv(released / "reports/my_study/06_report/overview.csv").query(
        "protocol == 'held_out'"
    )
    assert f"held out & window & {accuracy['accuracy'].iloc[0]:.1f} &" in (out / "overview.tex").read_text()


@pytest.mark.parametrize("released", ["0.1.0"], indirect=True)
def test_the_compendium_reproduces_with_the_users_own_edit(released):
    before, path = dict(read_tables(released / "reports")), released / "notebooks/02_segmentation.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("say(f'My window is {window}.')"))
    nbformat.write(notebook, path)
    # First on the results that the old release stored, then from the recordings.
    assert dvc(released, "repro", "--single-item", "report@my_study") == 0
    assert dvc(released, "repro", "--force") == 0
    after = dict(read_tables(released / "reports"))
    # That release took ties for identical levels, and left them out of both tests.
    del before["my_study/05_statistics/anova.csv"], after["my_study/05_statistics/anova.csv"]
    assert_only_corrections_differ(before, after)
    assert_exports(released)
    assert "My window is 200 ms." in (released / "site/my_study/02_segmentation.html").read_text("utf-8")


@pytest.mark.parametrize("released", ["0.2.0"], indirect=True)
def test_the_compendium_of_0_2_opens_with_its_results_and_reproduces(released, monkeypatch):
    before, stored = (
        dict(read_tables(released / "reports")),
        released / "work/rivals/my_study/predictions.parquet",
    )
    old = pd.read_parquet(stored)
    monkeypatch.chdir(released)
    opened = open_study("my_study").classifiers.predictions[old.columns]
    pd.testing.assert_frame_equal(*(t.sort_values(list(old), ignore_index=True) for t in (old, opened)))
    assert dvc(released, "repro") == 0
    assert_only_corrections_differ(before, dict(read_tables(released / "reports")))
    assert (pd.read_csv(released / "reports/my_study/04_classifiers/timings.csv")["mean"] > 0).all()
    assert len(pd.read_parquet(stored)) == len(old)
    assert_exports(released)


@pytest.mark.parametrize("released", ["0.1.0", "0.2.0"], indirect=True)
def test_the_saved_decoder_gives_the_same_decisions(released):
    assert main(["predict", "decoder.npz", "emg/2/fist-1.csv", "--fs", "500", "--out", "now.csv"]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("now.csv"), pd.read_csv("predicted.csv"))


def test_every_old_module_leads_to_one_of_today():
    from myostudy.explore.panel import Explorer

    assert Explorer.__module__ == "myostudy.notebook.explore.panel"
    for homes in _legacy._HOMES.values():
        for home in homes.split():
            assert (
                Path(_legacy.__file__)
                .with_name(home.split(".")[0])
                .joinpath(*home.split(".")[1:])
                .with_suffix(".py")
                .exists()
            )
