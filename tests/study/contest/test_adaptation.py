import pytest
from myostudy.study.contest.adaptation import in_own_form, on_same_windows

from myostudy.core.errors import InputError
from myostudy.datasets.public import DATASETS
from myostudy.datasets.source import Dataset
from myostudy.study.settings import study_settings


@pytest.fixture
def study(make_params):
    return lambda name: study_settings(make_params(), name)


def kinds(adapted):
    return [choice.kind for choice in adapted.method.filters]


@pytest.mark.parametrize("name", ["islam", "arica_arms", "ibrahimy", "emayavaramban"])
def test_at_home_a_method_is_unchanged(study, name):
    own = study(name)
    adapted = in_own_form(own.method, own.dataset, DATASETS[own.dataset.public])
    assert (adapted.method, adapted.changes) == (own.method, [])


def test_at_a_lower_rate_lengths_keep_their_time(study):
    own = study("islam")
    adapted = in_own_form(own.method, own.dataset, DATASETS["3dc"])
    assert (adapted.method.segments.window, adapted.method.segments.step) == (128, 32)
    assert adapted.method.features.components == 60
    assert kinds(adapted) == ["remove_offset"]
    assert len(adapted.changes) == 4


def test_a_higher_rate_is_resampled_and_the_notch_follows_the_mains(study):
    own = study("arica_arms")
    adapted = in_own_form(own.method, own.dataset, DATASETS["khushaba"])
    assert kinds(adapted) == ["resample", "remove_offset", "truncated_notch", "fir_lowpass"]
    assert adapted.method.filters[0].options == {"rate": 1000}
    assert adapted.method.filters[2].options["frequency"] == 50
    assert adapted.method.segments == own.segments


def test_a_band_edge_beyond_half_the_rate_is_dropped(study):
    own = study("islam").changed({"filters": [{"kind": "butterworth", "low": 20, "high": 500}]})
    assert in_own_form(own.method, own.dataset, DATASETS["3dc"]).method.filters[0].options == {"low": 20}


@pytest.mark.parametrize(
    ("name", "kept"), [("ibrahimy", []), ("emayavaramban", ["resample", "chebyshev_bands"])]
)
def test_the_same_windows_come_with_the_same_cleaning_and_all_channels(study, name, kept):
    own = study(name)
    adapted = on_same_windows(own.method, own.dataset, DATASETS["wyoflex"], "250 ms", "25 ms")
    assert kinds(adapted) == ["butterworth", "notch", *kept]
    assert adapted.method.features == own.features.changed(
        {"channels": "all", "scaling": own.features.scaling.replace("none", "standard")}
    )
    assert adapted.method.classifier == own.classifier


def test_a_study_of_unknown_rate_is_refused(study):
    with pytest.raises(InputError, match=r"dataset\.fs is needed"):
        in_own_form(study("islam").method, Dataset(path="mine", pattern="{gesture}.csv"), DATASETS["3dc"])
