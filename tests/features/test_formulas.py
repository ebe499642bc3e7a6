"""Each feature against a plain formula for one window, on signals that break careless fast code."""

import statistics
from itertools import pairwise

import numpy as np
import pytest
import pywt
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_toeplitz
from scipy.spatial.distance import pdist

from myostudy.features import FEATURES, feature_matrix

FS, WINDOW, STEP = 1000, 75, 31


def div(top, bottom):
    return top / bottom if bottom else 0.0


def ln(value):
    return np.log(max(value, 1e-30))


def centre(x):
    return x - statistics.mean(x.tolist())


def moment(x, order):
    return np.mean(centre(x) ** order)


def sd(x):
    return statistics.stdev(x.tolist())


def energy(x, differences=0):
    return np.sum(np.diff(x, differences) ** 2)


def length(x, differences):
    return np.sum(np.abs(np.diff(x, differences)))


def mobility(x):
    return np.sqrt(div(moment(np.diff(x), 2), moment(x, 2)))


def crossings(x, limit=0):
    return sum(a * b < 0 and abs(a - b) >= limit for a, b in pairwise(x))


def turns(x, limit=0):
    return sum(a * b < 0 and max(abs(a), abs(b)) >= limit for a, b in pairwise(np.diff(x)))


def frequencies(x):
    return np.fft.rfftfreq(len(x), 1 / FS)


def power(x):
    basis = np.exp(-2j * np.pi * np.outer(frequencies(x) / FS, np.arange(len(x))))
    return np.abs(basis @ x / len(x)) ** 2


def mean_frequency(x):
    return div(frequencies(x) @ power(x), power(x).sum())


def band_magnitudes(x):
    f, bands = frequencies(x), pairwise(np.linspace(20, 450, 7))
    return [np.sqrt(power(x)[(low <= f) & (f < high)]).mean() ** (2 / 3) for low, high in bands]


def burg(x, order=4):
    a, forward, backward = np.ones(1), x[1:], x[:-1]
    for _ in range(order):
        k = div(-2 * forward @ backward, forward @ forward + backward @ backward)
        a = np.append(a, 0) + k * np.append(a, 0)[::-1]
        forward, backward = (forward + k * backward)[1:], (backward + k * forward)[:-1]
    return a[1:]


def cepstrum(x):
    poles = np.roots([1, *burg(x)])
    return [np.sum(poles**n).real / n for n in range(1, 5)]


def yule_walker(x):
    r = np.correlate(x, x, "full")[len(x) - 1 :]
    return -solve_toeplitz(r[:4], r[1:5]) if r[0] else np.zeros(4)


def least_squares(*directions):
    rows = np.vstack([sliding_window_view(x, 5) for x in directions])
    return -np.linalg.lstsq(rows[:, 3::-1], rows[:, 4], rcond=1e-13)[0]


def descriptors(x):
    energies = energy(x), energy(x, 1) / (len(x) - 1), energy(x, 2) / (len(x) - 1)
    r0, r2, r4 = (np.sqrt(value) ** 0.1 / 0.1 for value in energies)
    ratios = div(r0, np.sqrt(abs((r0 - r2) * (r0 - r4)))), div(r2, np.sqrt(r0 * r4))
    return [ln(abs(value)) for value in (r0, r0 - r2, r0 - r4, *ratios, div(length(x, 1), length(x, 2)))]


def oriented(position):
    def formula(x):
        a, b = descriptors(x)[position], descriptors(np.log(x**2 + 2.0**-52))[position]
        return div(-2 * a * b, a**2 + b**2)

    return formula


def stretches(x, m):
    return [sliding_window_view(x, size)[: len(x) - m] for size in (m, m + 1)]


def sample_entropy(x, m=2, r=0.2):
    b, a = (pdist(rows, "chebyshev") <= r * sd(x) for rows in stretches(x, m))
    return np.log(b.sum() / a.sum() if a.any() else len(a))


def fuzzy_entropy(x, m=2, r=0.2):
    z = centre(x) / (sd(x) or 1)
    gaps = [pdist(rows - rows.mean(axis=1, keepdims=True), "chebyshev") for rows in stretches(z, m)]
    b, a = (np.exp(-(d**2) / r).mean() for d in gaps)
    return np.log(b / a)


def per_level(describe, wavelet="sym8", levels=5):
    return lambda x: [describe(c**2) for c in pywt.wavedec(centre(x), wavelet, level=levels)]


def shannon(weights):
    p = weights[weights > 0] / weights.sum()
    return -p @ np.log(p)


FORMULAS = {
    "act": lambda x: moment(x, 2),
    "ar9": lambda x: burg(x, 9),
    "ar_burg": burg,
    "ar_covariance": least_squares,
    "ar_levinson": yule_walker,
    "ar_lpc": yule_walker,
    "ar_modified_covariance": lambda x: least_squares(x, x[::-1]),
    "ar_yule_walker": yule_walker,
    "cc": cepstrum,
    "comp": lambda x: div(mobility(np.diff(x)), mobility(x)),
    "cor": lambda x: div(energy(x, 1), energy(x, 2) * energy(x)),
    "dasdv": lambda x: np.sqrt(np.mean(np.diff(x) ** 2)),
    "dftr": band_magnitudes,
    "fuzzyen": fuzzy_entropy,
    "iav": lambda x: length(x, 0),
    "irf": oriented(4),
    "isd": energy,
    "kurt": lambda x: div(moment(x, 4), moment(x, 2) ** 2),
    "ld": lambda x: statistics.geometric_mean(abs(x[x != 0])) if x.any() else 0,
    "ls": lambda x: pdist(x[:, None], "cityblock").mean() / 2,
    "m0": oriented(0),
    "m2": oriented(1),
    "m4": oriented(2),
    "mav": lambda x: np.mean(abs(x)),
    "mavfd": lambda x: np.mean(abs(np.diff(x))),
    "mavslp": lambda x: np.mean(abs(x[37:])) - np.mean(abs(x[:37])),
    "mdf": lambda x: frequencies(x)[np.searchsorted(power(x).cumsum(), power(x).sum() / 2)],
    "mdiff": lambda x: energy(x, 1) / len(x),
    "mean": np.mean,
    "mfl": lambda x: ln(np.sqrt(energy(x, 1))) / np.log(10),
    "mlk": lambda x: ln(length(x, 0)) / len(x),
    "mnf": mean_frequency,
    "mnf_hamming": lambda x: mean_frequency(x * np.hamming(len(x))),
    "mnp": lambda x: power(x).mean(),
    "mob": mobility,
    "mpk": max,
    "msr": lambda x: abs(np.mean(np.emath.sqrt(x))),
    "mzp": lambda x: np.sqrt(energy(x, 1) / len(x)),
    "pap": lambda x: np.sqrt(div(energy(x) * energy(x, 1), energy(x, 2))),
    "pkf_hamming": lambda x: frequencies(x)[power(x * np.hamming(len(x))).argmax()],
    "rms": lambda x: np.sqrt(np.mean(x**2)),
    "sampen": sample_entropy,
    "sd": sd,
    "skew": lambda x: div(moment(x, 3), moment(x, 2) ** 1.5),
    "sm": lambda x: frequencies(x) ** 2 @ power(x),
    "sparsi": oriented(3),
    "ssc": turns,
    "tm": lambda x: abs(np.mean(x**3)),
    "var": lambda x: energy(x) / (len(x) - 1),
    "wamp": lambda x: np.sum(abs(np.diff(x)) > 0.2 * sd(x)),
    "weng": per_level(lambda e: ln(e.sum())),
    "went": per_level(lambda e: ln(shannon(e))),
    "wl": lambda x: length(x, 1),
    "wl2": lambda x: length(x, 2),
    "wlf": oriented(5),
    "wv": per_level(lambda e: 2 * ln(sd(e))),
    "wwl": per_level(lambda e: ln(length(e, 1))),
    "zc": crossings,
    "zc_frequency": lambda x: crossings(x) * FS / (2 * len(x)),
}
WITH_OPTIONS = [
    ("ar_burg", {"order": 1}, lambda x: burg(x, 1)),
    ("dftr", {"bands": [(0, 20)]}, lambda x: np.sqrt(power(x)[:2]).mean() ** (2 / 3)),
    ("fuzzyen", {"dimension": 3, "tolerance": 0.5}, lambda x: fuzzy_entropy(x, 3, 0.5)),
    ("fuzzyen", {"dimension": 1}, lambda x: fuzzy_entropy(x, 1)),
    ("mavslp", {"segments": 3}, lambda x: np.diff(abs(x).reshape(3, -1).mean(axis=1))),
    ("sampen", {"dimension": 1, "tolerance": 0.5}, lambda x: sample_entropy(x, 1, 0.5)),
    ("sampen", {"dimension": 6}, lambda x: sample_entropy(x, 6)),
    ("sm", {"order": 1}, lambda x: frequencies(x) @ power(x)),
    ("ssc", {"threshold": 90}, lambda x: turns(x, 90)),
    ("ssc", {"relative_threshold": 1.5}, lambda x: turns(x, 1.5 * sd(x))),
    ("tm", {"order": 4}, lambda x: np.mean(x**4)),
    ("wamp", {"threshold": 3}, lambda x: np.sum(abs(np.diff(x)) > 3)),
    ("wamp", {"relative_threshold": 0}, lambda x: np.count_nonzero(np.diff(x))),
    ("weng", {"wavelet": "db2", "levels": 2}, per_level(lambda e: ln(e.sum()), "db2", 2)),
    ("zc", {"threshold": 90, "relative_threshold": 1.2}, lambda x: crossings(x, max(90, 1.2 * sd(x)))),
]
# These need more than one channel's window, or have no closed form: see test_known_answers.py.
ELSEWHERE = {"ar_band_power", "ar_error", "min_norm_frequency", "rms_relative", "rmsphasor", "wlphasor"}
ELSEWHERE |= {"log_covariance", "log_mav", "log_wl", "band_log_covariance", "oas_covariance"}

NOISE = np.random.default_rng(0).normal(size=(WINDOW + 2 * STEP + 5, 2))
SIGNALS = {
    "random": NOISE * 1e-4,
    "constant": np.zeros_like(NOISE) + np.array([0.1, 0]),
    "int8": np.clip(NOISE * [90, 2], -128, 127).astype(np.int8),
    "uint16": np.clip(32768 + NOISE * 30000, 0, 65535).astype(np.uint16),
    "offset": NOISE + np.array([1e6, -1e6]),
}
# What rounding leaves of a value that is zero, or of a small difference between large numbers.
SLACK = {
    "constant": dict.fromkeys(["ar_levinson", "ar_lpc", "ar_yule_walker", "dftr", "mnf", "sm"], 1e-10),
    "int8": dict.fromkeys(["mavslp", "mean", "tm"], 1e-12),
    "offset": dict.fromkeys(["ar_covariance", "ar_modified_covariance", "mavslp", "skew", "went"], 1e-8)
    | dict.fromkeys(["ar_levinson", "ar_lpc", "ar_yule_walker"], 1e-11),
}

pytestmark = pytest.mark.filterwarnings("ignore:Level value of", "error::RuntimeWarning")


def plainly(formula, signal):
    windows = sliding_window_view(signal.astype(float), WINDOW, axis=0)[::STEP]
    return np.array([np.hstack([formula(x) for x in window]) for window in windows])


def quickly(name, signal, **options):
    return feature_matrix(signal, name, fs=FS, window=WINDOW, step=STEP, options={name: options})[0]


def test_no_feature_lacks_a_test():
    assert set(FORMULAS) | ELSEWHERE == set(FEATURES)


@pytest.mark.parametrize("kind", SIGNALS)
@pytest.mark.parametrize("name", FORMULAS)
def test_feature_equals_its_formula(name, kind):
    signal, slack = SIGNALS[kind], SLACK.get(kind, {}).get(name, 0)
    np.testing.assert_allclose(quickly(name, signal), plainly(FORMULAS[name], signal), rtol=1e-7, atol=slack)


@pytest.mark.parametrize(("name", "options", "formula"), WITH_OPTIONS)
def test_options_take_effect(name, options, formula):
    signal = SIGNALS["int8"]
    np.testing.assert_allclose(quickly(name, signal, **options), plainly(formula, signal), rtol=1e-9)


@pytest.fixture(scope="module")
def loud_then_quiet():
    quiet = NOISE[:, :1] * 1e-6
    loud = np.random.default_rng(1).normal(scale=1e6, size=(STEP * 2000, 1))
    return np.vstack([loud, quiet]), quiet


@pytest.mark.parametrize("name", FORMULAS)
def test_quiet_stretch_after_a_loud_one_keeps_its_precision(name, loud_then_quiet):
    signal, quiet = loud_then_quiet
    expected = plainly(FORMULAS[name], quiet)
    np.testing.assert_allclose(quickly(name, signal)[-len(expected) :], expected, rtol=1e-7)
