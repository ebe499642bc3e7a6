import pytest
from ruamel.yaml import YAML

from myostudy import InputError
from myostudy.notebook import open_study
from myostudy.pipeline import stages
from myostudy.study import work
from myostudy.study.settings import read_params


@pytest.fixture
def project(root, tmp_path, monkeypatch, one_worker):
    """A project in which the pipeline has read a small study and scored its classifier."""
    params = read_params(root / "params.yaml")
    small = params["simulations"]["small"] | {"subjects": 2, "gestures": ["fist", "point"], "seconds": 0.5}
    study = params["studies"]["simulated"] | {"rivals": {}}
    YAML().dump(
        {"format": 1, "simulations": {"small": small}, "studies": {"one": study}}, tmp_path / "params.yaml"
    )
    monkeypatch.chdir(tmp_path)
    stages.simulate("small")
    stages.read("one")
    stages.rivals("one")
    return tmp_path


def test_the_pipelines_results_are_used_unless_a_knob_changes_them(project, monkeypatch):
    stored = (project / "work/rivals/one/predictions.parquet").read_bytes()
    with monkeypatch.context() as patch:
        patch.delattr(work, "compare_classifiers")
        assert open_study("one", decide_per="trial").classifiers.decisions()["decisions"].sum() == 8
    assert not (project / "scratch").exists()
    assert set(open_study("one", subjects=[2]).classifiers.predictions["subject"]) == {"2"}
    assert (project / "work/rivals/one/predictions.parquet").read_bytes() == stored


def test_an_unfinished_step_is_not_taken_for_a_result(project):
    for name in ("settings.json", "00001.npz"):
        (project / "work/trials/one" / name).unlink()
    assert len(open_study("one").subjects) == 2


def test_a_trial_is_found_by_its_labels_or_the_nearest_is_named(project):
    study = open_study(open_study("one"))
    assert str(study.trial(subject=2, gesture="point", number=3)) == "subject 2, gesture point, trial 3"
    with pytest.raises(InputError, match=r"no gesture 'pint'\. Did you mean 'point'"):
        study.trial(1, "pint")
    with pytest.raises(InputError, match="no subject '3'"):
        study.trial(3, "point")
    with pytest.raises(InputError, match="Did you mean 'window'"):
        open_study("one", windw=3)
