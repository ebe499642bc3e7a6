import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone
from sklearn.covariance import oas
from sklearn.pipeline import make_pipeline

from myostudy import Features, InputError, extract_features
from myostudy.features import transformer

SIGNAL = np.random.default_rng(0).normal(size=(500, 3))
WINDOWS = sliding_window_view(SIGNAL, 100, axis=0)[::40]


def test_the_rows_are_those_of_extract_features_in_any_number_of_parts(monkeypatch):
    monkeypatch.setattr(transformer, "_MOST_SAMPLES", 1000)
    settings = {"fs": 1000, "options": {"ar_burg": {"order": 2}}}
    expected = extract_features(SIGNAL, ["tdar", "mnf"], window=100, step=40, **settings)
    steps = make_pipeline(clone(Features(["tdar", "mnf"], **settings)))
    np.testing.assert_array_equal(steps.fit(WINDOWS).transform(WINDOWS), expected)


def test_functions_may_share_a_name_give_several_values_take_the_rate_and_write_to_their_input():
    def ends(windows, fs, scale=1):
        windows *= fs * scale
        return windows[..., [0, -1]]

    names = [ends, lambda w: w.max(axis=-1), lambda w: w.min(axis=-1)]
    rows = Features(names, fs=2, options={"ends": {"scale": 5}}).transform(WINDOWS)
    expected = [10 * WINDOWS[..., [0, -1]].reshape(-1, 6), WINDOWS.max(axis=-1), WINDOWS.min(axis=-1)]
    np.testing.assert_array_equal(rows, np.hstack(expected))


@pytest.mark.parametrize(
    ("names", "windows", "message"),
    [
        ("rms", SIGNAL, r"takes \(windows, channels, samples\)"),
        ("mnf", WINDOWS, "needs the sampling rate"),
        (lambda w: w.max(axis=1), WINDOWS, r"must return \(windows, channels\)"),
        (lambda w: np.log(w[..., 0]), WINDOWS, "not finite"),
    ],
)
def test_what_cannot_work_is_explained(names, windows, message):
    with pytest.raises(InputError, match=message):
        Features(names).fit_transform(windows)


@pytest.mark.parametrize("shape", [(5, 4, 50), (5, 16, 10), (5, 1, 50)])
def test_the_shrunk_covariance_is_scikit_learns(shape):
    windows = 1e-5 * np.random.default_rng(0).normal(3, size=shape).cumsum(axis=1)
    expected = [oas(window.T)[0].ravel() for window in windows]
    np.testing.assert_allclose(Features(["oas_covariance"]).fit_transform(windows), expected)


def test_each_band_has_the_log_covariance_of_its_own_channels():
    windows = np.random.default_rng(0).normal(size=(5, 6, 50))
    options = {"band_log_covariance": {"bands": [(0, 70), (70, 100)] * 3}}
    expected = np.hstack([Features(["log_covariance"]).fit_transform(windows[:, b::2]) for b in (0, 1)])
    np.testing.assert_allclose(
        Features(["band_log_covariance"], options=options).fit_transform(windows), expected
    )
    with pytest.raises(InputError, match="a band for each of the 4 channels"):
        Features(["band_log_covariance"], options=options).fit_transform(windows[:, :4])
