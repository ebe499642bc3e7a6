"""What is written, and what is refused before anything is."""

import json
import os
import subprocess

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from myostudy.cli import main
from myostudy.core.yaml_text import read_yaml, to_yaml
from myostudy.pipeline.checks import check_file
from myostudy.pipeline.compendium import analysis, layout

ODD = ["NA", "no", "007", "=1+1", "$a_b$", "${x}", "<b>", "1e3", "~", "12:30", "a: b", " é ", "2024-01-02"]


def analyze(lab, *extra):
    pattern = ["--pattern", "{subject}/{gesture}-{trial}.csv"]
    return main(["analyze", str(lab.folder), *pattern, "--out", str(lab.out), *extra])


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.sampled_from(ODD) | st.text(max_size=12), max_size=4))
def test_text_stays_text_for_both_versions_of_yaml(names):
    tree = {"odd": ODD, "names": names, "block": {name: name for name in names}}
    text = to_yaml(tree, {"names": "A comment."})
    assert YAML(typ="safe", pure=True).load(text) == yaml.safe_load(text) == tree


@pytest.mark.parametrize(("trials", "steps", "count"), [(3, 8, 14), (1, 2, 6)])
def test_the_project_has_the_steps_that_are_valid(lab, trials, steps, count):
    _, plan = lab.record(["Ann"], trials=trials).prepare()
    layout.write_compendium(lab.out, plan)
    check_file(lab.out / "params.yaml")
    assert read_yaml(lab.out / "params.yaml") == {"format": 1, "studies": {"my_study": plan.study}}
    stages = list(read_yaml(lab.out / "dvc.yaml")["stages"])
    assert (stages[0], len(stages), stages[-1]) == ("check", count, "site")
    notebooks = list((lab.out / "notebooks").iterdir())
    assert len(notebooks) == steps + 1
    for notebook in notebooks:
        assert json.loads(notebook.read_bytes())["cells"][1]["source"][0].startswith('study = "my_study"')


@pytest.mark.skipif(os.name != "posix", reason="there the stages call the active Python")
def test_a_copy_on_another_machine_uses_the_active_python(lab, tmp_path):
    layout.write_compendium(lab.out, lab.record().prepare()[1])
    (lab.out / layout.INTERPRETER).write_text("/gone/python")
    (tmp_path / "python").write_text('#!/bin/sh\necho active "$@"\n')
    (tmp_path / "python").chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.defpath}"}
    printed = subprocess.check_output(["sh", "stage.sh", "check"], cwd=lab.out, env=path, text=True)
    assert printed == "active -P -m myostudy.pipeline check\n"


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([], "--fs"),
        (["--fs", "nan"], "--fs must be the sampling rate"),
        (["--fs", "1"], "too low a rate"),
        (["--fs", "100000"], "less than the shortest window"),
        (["--fs", "1000", "--pattern", "{gesture}.txt"], "No file in"),
        (["--fs", "1000", "--pattern", "{gestrue}.csv"], "Did you mean 'gesture'?"),
        (["--fs", "1000", "--pattern", "{subject}/*.csv"], "has no label column"),
        (["--fs", "1000", "--pattern", "\udcff"], "not valid UTF-8"),
        (["--fs", "1000", "--channels", "flexr"], "flexor"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(lab, capsys, extra, message):
    assert analyze(lab.record(), *extra) == 2
    assert message in capsys.readouterr().err
    assert not lab.out.exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [("1,2\n3,?\n5,1\n" * 200, "Cy/fist-1.csv"), ("0.5,0.5\n" * 600, "subject Cy is flat")],
)
def test_a_bad_last_file_is_refused_before_anything_is_written(lab, capsys, rows, message):
    (lab.record().folder / "Cy").mkdir()
    (lab.folder / "Cy/fist-1.csv").write_text("flexor,extensor\n" + rows)
    assert analyze(lab, "--fs", "1000") == 2
    assert message in capsys.readouterr().err
    assert not lab.out.exists()


@pytest.mark.parametrize("name", ["my study", "my study/thesis.txt"])
def test_nothing_is_overwritten(lab, tmp_path, capsys, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert analyze(lab.record(), "--fs", "1000") == 2
    assert "already exists" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "mine"


def test_nothing_is_written_among_the_recordings(lab, capsys):
    lab.out = lab.record().folder / "study"
    assert analyze(lab, "--fs", "1000") == 2
    assert "within the recordings' folder" in capsys.readouterr().err
    assert not lab.out.exists()


@pytest.mark.parametrize("existed", [False, True])
def test_a_full_disk_leaves_the_place_as_it_was(lab, monkeypatch, existed):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(layout, "git", fail)
    if existed:
        lab.out.mkdir()
    assert analyze(lab.record(), "--fs", "1000") == 2
    assert lab.out.exists() == existed
    assert list(lab.out.glob("*")) == []


def test_a_failed_step_keeps_the_project_and_says_how_to_go_on(lab, monkeypatch, capsys):
    monkeypatch.setattr(analysis, "dvc", lambda *arguments: 255)
    assert analyze(lab.record(), "--fs", "1000") == 1
    printed = capsys.readouterr()
    assert "`dvc repro`" in printed.err and "The report is" not in printed.out
    assert (lab.out / "params.yaml").exists()
