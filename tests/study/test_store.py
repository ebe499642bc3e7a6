"""The store as the stages and the notebooks of one small project share it."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from helpers import held
from ruamel.yaml import YAML

import myostudy
from myostudy import InputError
from myostudy.core import source_code
from myostudy.notebook import open_study
from myostudy.pipeline import stages, verify
from myostudy.pipeline.inputs import settings_checksums
from myostudy.study import engine
from myostudy.study.commands import Worn
from myostudy.study.comparisons import rivals_plan, sweep_plan
from myostudy.study.head_to_head import head_to_head_comparisons
from myostudy.study.project import Project
from myostudy.study.reworn import REMEDIES, Reworn
from myostudy.study.scoring import score_tasks
from myostudy.study.settings import read_params
from myostudy.study.store import Store, read_published
from myostudy.study.trial_set import TrialSet

PUBLISHED = "predictions/rivals/one"
METHODS = """
from sklearn.dummy import DummyClassifier
def size(windows, power=1):
    return abs(windows).mean(axis=-1) ** power
def always():
    return DummyClassifier(strategy="constant", constant={})
"""


@pytest.fixture
def configure(root, tmp_path, monkeypatch, one_worker):
    """Write a small params.yaml, with these keys of its study replaced."""
    params = read_params(root / "params.yaml")
    small = params["simulations"]["small"] | {"subjects": 2, "gestures": ["fist", "point"], "seconds": 0.5}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write(seed=0, **keys):
        study = params["studies"]["simulated"] | {"rivals": {"LDA": {"kind": "lda"}}} | keys
        tree = {"format": 1, "simulations": {"small": small | {"seed": seed}}, "studies": {"one": study}}
        YAML().dump(tree, tmp_path / "params.yaml")

    write()
    yield write
    sys.modules.pop("methods", None)


@pytest.fixture
def clone(configure):
    """The stage has published its predictions, and there is nothing else."""
    stages.rivals("one", PUBLISHED)
    shutil.rmtree(".cache")
    return configure


def trained():
    project = Project()
    scored = engine.run(stages.plan_of("rivals", "one", project), project.store)
    return {item.labels["method"] for item in scored if item.is_new}


def test_a_clone_trains_nothing_until_something_changes_and_then_only_that(clone):
    before = {file: file.read_bytes() for file in Path(PUBLISHED).iterdir()}
    assert trained() == set()
    clone(rivals={"RBF": {"kind": "rbf_svm"}})
    assert trained() == {"RBF"}
    stages.rivals("one", PUBLISHED)
    clone()
    assert trained() == set()
    shutil.rmtree(".cache"), shutil.rmtree("predictions")
    stages.rivals("one", PUBLISHED)
    assert {file: file.read_bytes() for file in before} == before


def test_the_published_table_is_the_tidy_one(clone):
    table = pd.read_parquet(f"{PUBLISHED}/predictions.parquet")
    assert list(table)[:4] == ["dataset", "protocol", "condition", "method"]
    pd.testing.assert_frame_equal(table, open_study("one").classifiers.predictions)


def test_other_data_is_trained_anew(clone):
    clone(seed=1)
    assert trained() == {"linear SVM", "LDA"}


@pytest.mark.parametrize(
    ("file", "edit", "retrained"),
    [
        ("features/amplitude.py", b"\nEDITED = 1\n", {"linear SVM", "decoder"}),
        ("decoder/tangent.py", b"\nEDITED = 1\n", {"decoder"}),
        ("features/amplitude.py", b"\n# A comment.\n", set()),
        ("readers/table.py", b"\nEDITED = 1\n", set()),
    ],
)
def test_an_edit_to_our_code_retrains_what_runs_it(configure, tmp_path, monkeypatch, file, edit, retrained):
    configure(rivals={"decoder": {"kind": "decoder"}})
    trained()
    package = shutil.copytree(source_code._PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__*__"))
    (package / file).write_bytes((package / file).read_bytes() + edit)
    monkeypatch.setattr(source_code, "_PACKAGE", package)
    if retrained:
        with pytest.raises(InputError, match=f"{file} has changed since it was imported. Restart"):
            trained()
    monkeypatch.setattr(source_code, "_AT_IMPORT", source_code._read(["."]))
    assert trained() == retrained


def test_all_the_code_that_a_job_runs_is_in_its_key(root, study_of, simulate):
    params, shape = read_params(root / "params.yaml"), {"channels": 4, "trials": 3, "arms": ["left", "right"]}
    subjects, study = held(simulate(1, **shape)), study_of("simulated", {"protocols.held_out.test": [3]})
    block = params["reworn"]["drift"] | {"held_out": {"kind": "fixed", "label": "trial", "test": [2, 3]}}
    plans = [
        *(plan(study, lambda _: subjects) for plan in (sweep_plan, rivals_plan)),
        rivals_plan(study.changed({"segments.kind": "burst"}), lambda _: subjects),
        head_to_head_comparisons(params, delays=["100 ms"], snr_db=[0])["wyoflex"].plan(lambda _: subjects),
        Reworn(**block | {"remedies": list(REMEDIES), "faults": {"turned": {"turn": 1}}}).plan(
            lambda _: subjects
        ),
        Worn(
            **params["commands"]["ninapro"] | {"held_out": block["held_out"], "rest": "point", "cautions": []}
        ).plan(lambda _: subjects),
    ]
    files, package, trials = set(), Path(myostudy.__file__).parent, subjects.of("1")

    def note_file(frame, *_):
        # The package's import hook runs if a job is the first to import a module.
        if frame.f_code.co_name != "find_spec":
            files.add(frame.f_code.co_filename)

    sys.settrace(note_file)
    try:
        records = [r for ((_, tasks),) in plans for r in score_tasks(TrialSet(trials), tasks, None)]
    finally:
        sys.settrace(None)
    assert all(hasattr(record, "counts") for record in records)
    ran = {Path(file).relative_to(package).as_posix() for file in files if Path(file).is_relative_to(package)}
    keyed = source_code._read(engine.JOB_CODE + engine.DECODER_CODE, engine.UNUSED_CODE)
    assert {"decoder/tracker.py", "classifiers/network.py", "study/remedied_lda.py", "decoder/gate.py"} < ran
    # These only check settings, which are in the key as they come out.
    assert ran - set(keyed) <= {"study/settings.py", "core/errors.py", "core/user_code.py"}


def test_two_opened_studies_never_disturb_each_other(configure):
    first = open_study("one", subjects=[1])
    assert first.subjects.names == ["1"]
    second = open_study("one", subjects=[2])
    assert {trial.subject for trials in second.subjects for trial in trials} == {"2"}
    assert {trial.subject for trials in first.subjects for trial in trials} == {"1"}
    assert set(second.classifiers.predictions["subject"]) == {"2"}


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_users_code_is_named_by_its_dotted_path_and_an_edit_is_noticed(configure, monkeypatch, workers):
    monkeypatch.setenv("MYOSTUDY_WORKERS", workers)
    sized = {"names": ["methods.size"], "options": {"methods.size": {"power": 1}}}
    configure(
        rivals={
            "always": {"kind": "methods.always"},
            "forest": {"kind": "sklearn.ensemble.RandomForestClassifier", "n_estimators": 3},
            "size": {"kind": "lda", "features": sized},
            "mav": {"kind": "lda", "features": ["mav"]},
        }
    )
    checksums = []
    for code, gesture in enumerate(["fist", "point"]):
        Path("methods.py").write_text(METHODS.format(code))
        assert trained() == ({"always"} if code else {"linear SVM", "always", "forest", "size", "mav"})
        results = open_study("one").classifiers
        assert set(results.of("always").predictions["predicted"]) == {gesture}
        checksums.append(settings_checksums(Project().params)["own_code/one.json"])
    assert results.mean()["size"] == results.mean()["mav"] != results.mean()["linear SVM"]
    assert checksums[0] != checksums[1]
    Path("dvc.yaml").write_text("stages: {simulate: {}, check: {deps: [params.yaml]}}")
    with pytest.raises(InputError, match=r"add methods\.py to the deps"):
        stages.check()


def test_the_decoder_as_a_rival_takes_all_of_its_options(configure):
    options = {"smoothing": "bayes", "history": 3, "reject": 1.0, "ring": True, "reworn": True}
    configure(rivals={"plain": {"kind": "decoder"}, "wary": {"kind": "decoder"} | options})
    answers = open_study("one").classifiers.predictions.groupby("method")["predicted"].agg(set)
    assert "(rejected)" in answers["wary"] - answers["plain"]


def test_predictions_that_were_edited_by_hand_are_not_served(clone):
    file = Path(PUBLISHED, "predictions.parquet")
    pd.read_parquet(file).assign(predicted="fist").to_parquet(file)
    assert trained() == {"linear SVM", "LDA"}
    assert not verify.check_one_subject(Project(), [("rivals", "one")], "a commit")


def test_one_planted_wrong_window_fails_the_check_of_its_subject(clone, capsys):
    project, commits = Project(), ["a", "b", "c", "d"]
    assert all(verify.check_one_subject(project, [("rivals", "one")], commit) for commit in commits)
    scored = engine.run(stages.plan_of("rivals", "one", project), project.store)
    counts = scored[0].record.counts.to_pandas()
    counts.loc[0, "windows"] -= 1
    counts = pd.concat([counts, counts[:1].assign(predicted="(rejected)", windows=1)], ignore_index=True)
    wrong = scored[0].record._replace(counts=pa.Table.from_pandas(counts, scored[0].record.counts.schema))
    Store(Path("elsewhere")).publish([scored[0]._replace(record=wrong), *scored[1:]], Path(PUBLISHED))
    assert len(read_published(Path(PUBLISHED))) == len(scored)
    capsys.readouterr()
    passed = [verify.check_one_subject(project, [("rivals", "one")], commit) for commit in commits]
    lines = capsys.readouterr().out.splitlines()
    assert passed == ["subject 2" in line for line in lines] and set(passed) == {True, False}
    assert "rivals/one, subject 1: 1 of 4 results differ, 1 by TOO MUCH" in lines


@pytest.mark.parametrize(("studies", "least"), [(["one"], 0), ([], verify.TIPPED)])
def test_only_the_rbf_svm_and_networks_may_differ_more_on_another_processor(configure, studies, least):
    configure(rivals={"RBF": {"kind": "rbf_svm"}, "LDA": {"kind": "lda"}, "network": {"kind": "network"}})
    plan = verify._plans(Project(), studies)
    tolerance = verify._by_method(lambda: plan, least)
    allowed = {task.labels["method"]: tolerance(key) for key, task in engine.tasks_by_key(plan).items()}
    assert (allowed.pop("RBF"), allowed.pop("network")) == (0.0025, 0.025)
    assert set(allowed.values()) == {least}


def test_a_trial_is_found_by_its_labels_or_the_nearest_is_named(configure):
    study = open_study(open_study("one"))
    assert str(study.trial(subject=2, gesture="point", number=3)) == "subject 2, gesture point, trial 3"
    with pytest.raises(InputError, match=r"no gesture 'pint'\. Did you mean 'point'"):
        study.trial(1, "pint")
    with pytest.raises(InputError, match="no subject '3'"):
        study.trial(3, "point")
    with pytest.raises(InputError, match="Did you mean 'window'"):
        open_study("one", windw=3)
