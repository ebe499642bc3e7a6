"""The README's example runs, and its figures are those of the reports."""

import re

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def readme(root):
    return (root / "README.md").read_text("utf-8")


def test_the_example_runs(readme, root, monkeypatch, capsys):
    if not (root / "data" / "khushaba").is_dir():
        pytest.skip("data/khushaba is not here; `myostudy fetch khushaba` gets it")
    monkeypatch.chdir(root)
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1], {})
    printed = capsys.readouterr().out
    assert printed.count("T-T") > printed.count("I-I") + printed.count("L-L")


@pytest.mark.parametrize("page", ["README.md", "docs/evaluate.md"])
def test_the_example_of_evaluate_runs(root, page, tmp_path, monkeypatch):
    if not (root / "data" / "3dc").is_dir():
        pytest.skip("data/3dc is not here; `myostudy fetch 3dc` gets it")
    for name in ("data", "predictions"):
        (tmp_path / name).symlink_to(root / name)
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), re.DOTALL)
    exec(next(example for example in examples if "evaluate(" in example), names := {})
    assert names["results"].compare("mine")["rival"].tolist() == ["decoder", "Islam and Alam"]
    assert names["results"].scores["accuracy"].min() > 60


def test_the_comparison_is_that_of_the_head_to_head(readme, root):
    # The last digit may differ on another processor.
    reported = pd.read_csv(root / "reports/head_to_head/headline.csv").filter(like="per window")
    rows = re.findall(r"\| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|", readme.replace("**", ""))
    assert pd.DataFrame(rows).astype(float).to_numpy() == pytest.approx(reported.to_numpy(), abs=0.3)


def test_every_link_of_the_readme_and_the_docs_leads_to_a_file(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_figures_for_a_new_placement_and_new_people_are_those_reported(readme, root):
    turned = pd.read_csv(root / "reports/reworn/remedies.csv").query("dataset.str.startswith('ciil')")
    turned = turned[turned["method"] == "our decoder"].set_index("level")["accuracy"]
    unseen = pd.read_csv(root / "reports/reworn/in_place.csv").query("dataset.str.startswith('kanoga')")
    best = unseen.groupby("dataset")["accuracy"].nlargest(2)
    text = readme[readme.index("**On people whom") : readme.index("Try the decoder after")]
    figures = [float(figure) for figure in re.findall(r"\d+\.\d", text)]
    assert figures == pytest.approx([*best, *turned[["none", "turns", "adapting", "calibrated"]]], abs=0.3)
