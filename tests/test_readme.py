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
    rows = re.findall(r"\| ([\d.]+) " * 4 + r"\|", readme.replace("**", ""))
    assert pd.DataFrame(rows).astype(float).to_numpy() == pytest.approx(reported.to_numpy(), abs=0.3)


def test_every_link_of_the_readme_and_the_docs_leads_to_a_file(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_figures_beside_the_table_are_those_reported(readme, root):
    def read(name):
        return pd.read_csv(root / f"reports/{name}_against_best.csv").filter(like="accuracy").to_numpy()

    (_, noisy, slow, both), (minimal, eight, all_22) = read("head_to_head/bandwidth"), read("reworn/in_place")
    turned, days = read("reworn/remedies").reshape(2, 6, 2)
    remedies = [*turned[0], *turned[2:5, 0], *days[[0, 2, 4], 0]]
    text = readme[readme.index("**Three points of") : readme.index("Try the decoder after")]
    figures = [float(figure) for figure in re.findall(r"\d+\.\d", text)]
    assert figures == pytest.approx([*slow, *noisy, both[0], *all_22, *eight, *minimal, *remedies], abs=0.3)


def test_the_readme_says_level_where_the_head_to_head_does(readme, root):
    table = pd.read_csv(root / "reports/head_to_head/against_best.csv")
    per_window = table["condition"].str.endswith("per window")
    assert set(table.loc[~per_window, "decoder_is"]) == {"level"} and "it is level everywhere" in readme
    ahead, level = (
        " and ".join(table[per_window & (table["decoder_is"] == s)]["dataset"]) for s in ("ahead", "level")
    )
    assert f"ahead of the best baseline on {ahead}, and **level** with it on {level}" in readme


def test_the_figures_on_commands_are_those_reported(readme, root):
    remedies = pd.read_csv(root / "reports/commands/remedies.csv", index_col=[0, 1])
    later = pd.read_csv(root / "reports/commands/later.csv", index_col=[0, 1])
    table = remedies[["hits_percent", "false_per_hour"]]
    rows = ["four in a row", "confidence", "everyday activity", "other activities"]
    text = readme[readme.index("| Four windows in a row") : readme.index("## Test a method")]
    figures = [float(figure) for figure in re.findall(r"\d+(?:\.\d)?(?![\d]| s)", text)]
    day_2 = later.loc["none", "day 2"], later.loc["labelled", "day 2"]
    reported = [
        *table.loc["all"].loc[rows].to_numpy().flat,
        *table.loc["the rest"].loc[rows[1:3]].to_numpy().flat,
    ]
    reported += [day_2[0]["hits_percent"], day_2[0]["four_in_a_row_hits_percent"], day_2[1]["hits_percent"]]
    assert figures == pytest.approx(reported, abs=0.6)


def test_the_example_of_commands_gives_what_it_says(root, capsys):
    exec(re.search(r"```python\n(.*?)```", (root / "docs/commands.md").read_text("utf-8"), re.DOTALL)[1], {})
    *commands, last = capsys.readouterr().out.splitlines()
    assert [line.split()[1] for line in commands] == ["fist", "None", "open"]
    assert last == "[Command(time=10.0, gesture=None)]"
