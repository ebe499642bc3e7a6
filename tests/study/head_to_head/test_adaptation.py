import pytest

from myostudy.core.errors import InputError
from myostudy.datasets.public import DATASETS
from myostudy.datasets.source import Dataset
from myostudy.signals.filters import cleaning
from myostudy.study.head_to_head import head_to_head_comparisons
from myostudy.study.methods import OnFeatures
from myostudy.study.named_methods import SameWindows, in_own_form
from myostudy.study.settings import Protocol, read_params, study_settings


@pytest.fixture
def study(make_params):
    return lambda name: study_settings(make_params(), name)


def kinds(adapted):
    return [choice.kind for choice in adapted.method.settings.filters]


@pytest.mark.parametrize("name", ["islam", "arica_arms", "ibrahimy", "emayavaramban"])
def test_at_home_a_method_is_unchanged(study, name):
    own = study(name)
    adapted = in_own_form(own.method, own.dataset, DATASETS[own.dataset.public])
    assert (adapted.method, adapted.changes) == (OnFeatures.of(own.method), [])


def test_at_a_lower_rate_lengths_keep_their_time(study):
    own = study("islam")
    adapted = in_own_form(own.method, own.dataset, DATASETS["3dc"])
    assert (adapted.method.settings.segments.window, adapted.method.settings.segments.step) == (128, 32)
    assert adapted.method.settings.features.components == 60
    assert kinds(adapted) == ["remove_offset"]
    assert len(adapted.changes) == 4


def test_a_higher_rate_is_resampled_and_the_notch_follows_the_mains(study):
    own = study("arica_arms")
    adapted = in_own_form(own.method, own.dataset, DATASETS["khushaba"])
    assert kinds(adapted) == ["resample", "remove_offset", "truncated_notch", "fir_lowpass"]
    assert adapted.method.settings.filters[0].options == {"rate": 1000}
    assert adapted.method.settings.filters[2].options["frequency"] == 50
    assert adapted.method.settings.segments.window == own.segments.window


def test_a_band_edge_beyond_half_the_rate_is_dropped(study):
    own = study("islam").changed({"filters": [{"kind": "butterworth", "low": 20, "high": 500}]})
    assert in_own_form(own.method, own.dataset, DATASETS["3dc"]).method.settings.filters[0].options == {
        "low": 20
    }


@pytest.mark.parametrize(
    ("name", "kept"), [("ibrahimy", []), ("emayavaramban", ["resample", "chebyshev_bands"])]
)
def test_the_same_windows_come_with_the_same_cleaning_and_all_channels(study, name, kept):
    own = study(name)
    adapted = SameWindows(cleaning(60), 4, 250, 25, 1000).paper(own.method, own.dataset)
    assert kinds(adapted) == ["butterworth", "notch", *kept]
    assert adapted.method.settings.features == own.features.changed(
        {"channels": "all", "scaling": own.features.scaling.replace("none", "standard")}
    )
    assert adapted.method.settings.classifier.options == own.classifier.options


def test_a_cost_for_unscaled_features_goes_when_they_are_standardised(study):
    own = study("arica_arms")
    adapted = SameWindows(cleaning(60), 4, 250, 25, 1000).paper(own.method, own.dataset)
    assert adapted.method.settings.classifier.options == {"scheme": "one-against-all"}
    assert adapted.changes == ["standardised, as the baselines are", "C = 1 for 100"]


def test_a_study_of_unknown_rate_is_refused(study):
    with pytest.raises(InputError, match=r"dataset\.fs is needed"):
        in_own_form(study("islam").method, Dataset(path="mine", pattern="{gesture}.csv"), DATASETS["3dc"])


@pytest.mark.parametrize("name", ["islam", "arica_arms", "ibrahimy", "emayavaramban"])
def test_the_papers_that_evaluate_knows_by_name_are_the_studies_of_params_yaml(study, name):
    windows, own = SameWindows(cleaning(60), 10, 250, 25, 1000), study(name)
    assert windows.named(name.removesuffix("_arms")) == windows.paper(own.method, own.dataset).method


def test_the_usual_splits_are_those_of_the_head_to_head(root):
    for name, comparison in head_to_head_comparisons(read_params(root / "params.yaml")).items():
        assert comparison.chosen.held_out == Protocol(**DATASETS[name].held_out)
        assert comparison.chosen.interval == DATASETS[name].interval


def test_below_its_rate_the_bands_shrink_and_none_is_left_empty(study):
    own, twelve = study("emayavaramban"), study("emayavaramban_twelve")
    same = SameWindows(cleaning(50), 16, 50, 5, 200).paper(own.method, own.dataset)
    for adapted in (same, in_own_form(own.method, own.dataset, DATASETS["ninapro_db5"])):
        assert "resample" not in kinds(adapted)
        assert adapted.method.settings.filters[-1] == twelve.filters[-1]


def test_a_low_pass_beyond_half_the_rate_is_dropped(study):
    own = study("arica_arms")
    assert kinds(in_own_form(own.method, own.dataset, DATASETS["ninapro_db5"])) == [
        "remove_offset",
        "truncated_notch",
    ]
