"""Features against other libraries, and on signals whose answer is known."""

import numpy as np
import pytest
from scipy import integrate, signal, stats
from scipy.linalg import logm
from statsmodels.regression.linear_model import burg, yule_walker

from myostudy import extract_features
from myostudy.features import feature_matrix
from myostudy.features.options import ESTIMATORS

FS = 1000
NOISE = np.random.default_rng(0).normal(size=20_000)
POLES = np.array([0.95, 0.8]) * np.exp(2j * np.pi * np.array([60, 280]) / FS)
MODEL = np.poly([*POLES, *POLES.conj()]).real
PROCESS = signal.lfilter([1], MODEL, NOISE)

pytestmark = pytest.mark.filterwarnings("ignore:yule_walker currently returns")


def whole(name, x, fs=FS, **options):
    return feature_matrix(x, name, fs=fs, window=len(x), step=1, options={name: options})[0][0]


def tone(hertz, fs=FS, samples=512):
    return np.sin(2 * np.pi * hertz * np.arange(samples) / fs + 0.3)


def band_power(a, variance, low, high):
    def density(f):
        return 2 * variance / FS * abs(signal.freqz(1, a, [f], fs=FS)[1][0]) ** 2

    return integrate.quad(density, low, high, epsabs=0, epsrel=1e-9, limit=200)[0]


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_estimators_find_known_poles(estimator):
    poles = np.roots([1, *whole(f"ar_{estimator}", PROCESS)])
    np.testing.assert_allclose(np.sort_complex(poles[poles.imag > 0]), np.sort_complex(POLES), atol=0.01)


@pytest.mark.parametrize("order", [1, 4, 7])
def test_burg_and_yule_walker_equal_statsmodels(order):
    x = PROCESS[:300] + 0.5
    np.testing.assert_allclose(whole("ar_burg", x, order=order), -burg(x, order, demean=False)[0])
    expected = yule_walker(x, order, method="mle", demean=False)[0]
    np.testing.assert_allclose(whole("ar_yule_walker", x, order=order), -expected)


@pytest.mark.parametrize("name", ["ar_covariance", "ar_modified_covariance"])
def test_least_squares_are_exact_on_two_tones(name):
    angles = np.sort(np.angle(np.roots([1, *whole(name, tone(40) + tone(55))])))
    np.testing.assert_allclose(angles[2:] * FS / (2 * np.pi), [40, 55])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_band_power_of_a_known_process(estimator):
    bands = [(0.1, 45), (45, 90), (250, 500)]
    ours = whole("ar_band_power", np.column_stack([PROCESS] * 3), estimator=estimator, bands=bands)
    np.testing.assert_allclose(np.exp(ours), [band_power(MODEL, 1, *band) for band in bands], rtol=0.08)


def test_band_power_equals_quadrature_of_the_statsmodels_spectrum():
    x = signal.sosfilt(signal.cheby1(4, 0.5, (45, 90), "bandpass", fs=FS, output="sos"), NOISE[:2000])
    a, sigma = yule_walker(x, 4, method="mle", demean=False)[:2]
    ours = whole("ar_band_power", x, estimator="yule_walker", bands=[(45, 90)])
    np.testing.assert_allclose(np.exp(ours), band_power([1, *-a], sigma**2, 45, 90), rtol=1e-6)


@pytest.mark.parametrize("estimator", ["burg", "yule_walker"])
@pytest.mark.parametrize("noise", [1, 1e-3])
def test_whole_band_holds_the_mean_square_however_sharp_the_peak(estimator, noise):
    x = tone(123.4) + noise * NOISE[:512]
    np.testing.assert_allclose(np.exp(whole("ar_band_power", x, estimator=estimator)), np.mean(x**2), 1e-6)


@pytest.mark.parametrize(("hertz", "fs"), [(62.5, 1000), (187.5, 1000), (375, 4000), (50, 200)])
@pytest.mark.parametrize(
    "name", ["mnf", "mdf", "mnf_hamming", "pkf_hamming", "min_norm_frequency", "zc_frequency"]
)
def test_frequencies_find_a_tone_at_the_real_rate(name, hertz, fs):
    assert whole(name, tone(hertz, fs), fs)[0] == pytest.approx(hertz, abs=fs / 1000)


def test_tapered_frequencies_equal_those_of_scipys_periodogram():
    x = PROCESS[:512]
    f, p = signal.periodogram(x, FS, signal.windows.hamming(512), detrend=False, return_onesided=False)
    f, p = abs(f[:257]), p[:257]
    assert whole("mnf_hamming", x)[0] == pytest.approx(np.average(f, weights=p))
    assert whole("pkf_hamming", x)[0] == pytest.approx(f[p.argmax()])


def test_minimum_norm_frequency_equals_a_search_of_its_pseudospectrum():
    x = PROCESS[:512]
    shifted = np.array([np.pad(x, (lag, 7 - lag)) for lag in range(8)])
    tones = np.linalg.svd(shifted, full_matrices=False)[0][:, :2]
    # The shortest vector that starts with 1 and is orthogonal to the signal subspace.
    a = [1, *np.linalg.lstsq(tones[1:].T, -tones[0])[0]]
    f, response = signal.freqz(1, a, 50_000, fs=FS)
    assert whole("min_norm_frequency", x)[0] == pytest.approx(f[abs(response).argmax()], abs=0.03)


def test_relative_rms_divides_by_the_loudest_channel():
    np.testing.assert_allclose(whole("rms_relative", np.outer(NOISE[:50], [1, -4, 0, 2])), [0.25, 1, 0, 0.5])


def test_distribution_equals_scipy():
    x = np.exp(NOISE[:301])
    ours = [whole(name, x)[0] for name in ("skew", "kurt", "ls")]
    np.testing.assert_allclose(ours, [stats.skew(x), stats.kurtosis(x, fisher=False), stats.lmoment(x, 2)])


def test_hjorth_parameters_of_a_tone_on_an_offset():
    ours = [whole(name, 5 + 2 * tone(50, samples=2000))[0] for name in ("act", "mob", "comp")]
    np.testing.assert_allclose(ours, [2, 2 * np.sin(np.pi * 50 / FS), 1], rtol=1e-3)


def test_sample_entropy_of_white_noise_and_of_a_cycle():
    chance_of_agreeing = 2 * stats.norm.cdf(0.2 / np.sqrt(2)) - 1
    assert whole("sampen", NOISE[:4000])[0] == pytest.approx(-np.log(chance_of_agreeing), abs=0.03)
    assert whole("sampen", np.tile([1, 5, 2, 9], 30))[0] == 0


@pytest.mark.parametrize(("name", "parts"), [("rmsphasor", ("rms", "dasdv")), ("wlphasor", ("wl", "wl2"))])
def test_phasors_follow_the_law_of_cosines(name, parts):
    x = NOISE[:300].reshape(-1, 3) * [1, 2, 5]
    levels = np.array([whole(part, x) for part in parts])
    a, b = levels[:, [0, 0, 1]], levels[:, [1, 2, 2]]
    distance, of_slope = np.sqrt(a**2 + b**2 + a * b)  # Three channels lie 120 degrees apart.
    np.testing.assert_allclose(whole(name, x), np.log([distance, distance / of_slope]).T.ravel())


@pytest.mark.parametrize("size", [75, 200, 1001])
@pytest.mark.parametrize("level", [0.1, -1 / 3, 2047.7, 1e-5])
@pytest.mark.parametrize("pole", [1, -1])
def test_burg_fits_no_rounding_errors_once_a_window_is_predicted_exactly(pole, level, size):
    window = level * pole ** np.arange(size)[:, None]
    assert whole("ar_burg", window).tolist() == [-pole, 0, 0, 0]


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_prediction_error_is_the_noise_that_drove_the_process(estimator):
    assert np.exp(whole("ar_error", PROCESS[:, None], estimator=estimator)) == pytest.approx(
        NOISE.var(), rel=0.01
    )


def test_the_logarithms_are_numpys_and_scipys_and_survive_a_dead_channel():
    x = np.random.default_rng(0).normal(size=(250, 3)) @ np.triu(np.ones((3, 3)))
    names, plain = ["log_mav", "log_wl", "log_covariance"], extract_features(x, ["mav", "wl"], window=250)
    expected = [*np.log(plain.iloc[0]), *logm(x.T @ x / 250)[np.triu_indices(3)]]
    np.testing.assert_allclose(extract_features(x, names, window=250).iloc[0], expected)
    dead = extract_features(x * [1, 0, 1], names, window=250).iloc[0]
    assert dead["log_mav_ch2"] == pytest.approx(dead["log_mav_ch3"] + np.log(1e-6))
