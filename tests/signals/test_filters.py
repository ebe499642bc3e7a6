import numpy as np
import pytest
import pywt
from scipy import signal as dsp

from myostudy import InputError
from myostudy.core.settings import Choice
from myostudy.core.trials import Trial
from myostudy.signals import filters
from myostudy.signals.spectra import filter_responses

NOISE = np.random.default_rng(0).normal(size=(2000, 2))
EVERY_KIND = [
    Choice(kind="remove_offset"),
    Choice(kind="butterworth", low=20, high=400),
    Choice(kind="notch", frequency=50),
    Choice(kind="truncated_notch", frequency=50),
    Choice(kind="fir_lowpass", high=180),
    Choice(kind="wavelet_denoise"),
    Choice(kind="resample", rate=400),
    Choice(kind="chebyshev_bands", bands=[[0.1, 45], [45, 90]]),
    Choice(kind="butterworth_bands", bands=[[0, 70], [70, 500]]),
]


def passed(signal, *choices, fs=1000):
    return filters.filter_trial(Trial(signal, fs, ("a", "b"), "1", "fist", "1"), choices)


def gain(choice, frequency, fs=1000):
    curve = filter_responses([choice], fs)
    return np.interp(frequency, curve["frequency"], curve["gain"])


def test_every_filter_is_covered():
    assert {choice.kind for choice in EVERY_KIND} == set(filters.FILTERS)


def test_butterworth_is_scipys_started_at_rest():
    sections = dsp.butter(6, 20, "highpass", fs=1000, output="sos")
    rest = dsp.sosfilt_zi(sections)[..., np.newaxis] * (NOISE[0] + 5)
    expected, _ = dsp.sosfilt(sections, NOISE + 5, axis=0, zi=rest)
    np.testing.assert_allclose(filters.butterworth(NOISE + 5, 1000, low=20, order=6), expected, atol=1e-10)


def test_notch_has_its_width():
    notch = Choice(kind="notch", frequency=50, width=2)
    assert gain(notch, [49, 51]) == pytest.approx([-3, -3], abs=0.2)
    assert gain(notch, 50) < -60


def test_truncated_notch_is_26_5_db_deep_and_drops_50_samples_at_each_end():
    notch = Choice(kind="truncated_notch", frequency=50)
    assert gain(notch, 50) == pytest.approx(-26.5, abs=0.3)
    assert len(passed(NOISE, notch).signal) == len(NOISE) - 100


def test_fir_lowpass_is_the_papers_formula_with_054():
    n = np.arange(-10, 11)
    taps = 0.36 * np.sinc(0.36 * n) * (0.54 + 0.46 * np.cos(np.pi * n / 10))
    expected = np.convolve(NOISE[:, 0], taps, "same")
    np.testing.assert_allclose(filters.fir_lowpass(NOISE, 1000, high=180)[:, 0], expected, atol=1e-12)


@pytest.mark.parametrize("rule", ["soft", "hard"])
def test_denoising_is_pywavelets_with_the_universal_threshold(rule):
    x = NOISE[:, 0] + 8 * (np.arange(2000) % 200 == 0)
    approximation, *details = pywt.wavedec(x, "db2", level=4)
    threshold = np.median(abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(2000))
    expected = pywt.waverec([approximation, *(pywt.threshold(d, threshold, rule) for d in details)], "db2")
    np.testing.assert_allclose(
        filters.wavelet_denoise(x[:, None], 1000, rule=rule)[:, 0], expected, atol=1e-12
    )


def test_resampling_keeps_a_low_tone_and_removes_one_that_would_alias():
    tones = np.sin(2 * np.pi * np.arange(8000)[:, None] / 4000 * [100, 330])
    slow = passed(tones, Choice(kind="resample", rate=400), fs=4000)
    assert (slow.fs, len(slow.signal)) == (400, 800)
    assert slow.signal[100:-100].std(axis=0) == pytest.approx([0.5**0.5, 0], abs=0.01)


def test_chebyshev_bands_are_scipys_by_channel_then_band():
    x = NOISE - NOISE[0]
    split = passed(x, Choice(kind="chebyshev_bands", bands=[[0.1, 45], [180, 199]]), fs=400)
    expected = dsp.sosfilt(dsp.cheby1(4, 0.5, [180, 199], "band", fs=400, output="sos"), x[:, 0])
    np.testing.assert_allclose(split.signal[:, 1], expected, atol=1e-12)
    assert split.channels[1:3] == ("a, 180-199 Hz", "b, 0.1-45 Hz")


@pytest.mark.parametrize("choice", EVERY_KIND, ids=lambda choice: choice.kind)
class TestEveryFilter:
    def test_8_bit_input_does_not_overflow(self, choice):
        counts = np.random.default_rng(1).choice([-128, 127], (500, 2)).astype(np.int8)
        np.testing.assert_array_equal(passed(counts, choice).signal, passed(counts * 1.0, choice).signal)

    @pytest.mark.parametrize("samples", [1, 5, 500])
    def test_flat_and_short_input_stays_finite(self, choice, samples):
        assert np.isfinite(passed(np.zeros((samples, 2)), choice).signal).all()


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"kind": "butterworth", "high": 500}, "high is 500 Hz, but must be below the Nyquist frequency"),
        ({"kind": "butterworth", "low": 90, "high": 20}, "low must be below high"),
        ({"kind": "noch"}, "Did you mean 'notch'"),
        ({"kind": "notch", "frequncy": 50}, "Did you mean 'frequency'"),
        ({"kind": "notch"}, "frequency"),
        ({"kind": "wavelet_denoise", "wavelet": "db200"}, "'db200' is not known"),
    ],
)
def test_bad_options_are_named(choice, message):
    with pytest.raises(InputError, match=f"filters.0 .*{message}"):
        passed(NOISE, Choice(**choice))


@pytest.mark.parametrize(
    "choice",
    [Choice(kind="chebyshev_bands", bands=[[0.1, 45]]), Choice(kind="butterworth", low=0.5, high=45)],
)
def test_a_slow_edge_answers_neither_the_first_sample_nor_an_offset(choice):
    emg = filters.butterworth(NOISE, 400, low=20)
    spiked = np.vstack([[4, -4], emg[1:]])
    power = [np.mean(passed(x, choice, fs=400).signal ** 2) for x in (emg, spiked, spiked + 512)]
    assert power[1:] == pytest.approx([power[0]] * 2, rel=0.05)
    early = passed(spiked[:100], choice, fs=400).signal
    np.testing.assert_allclose(early, passed(spiked, choice, fs=400).signal[:100])


def test_a_settled_notch_removes_hum_from_the_first_window():
    hum = np.sin(2 * np.pi * 60 * np.arange(1000) / 1000 + 1)[:, np.newaxis]
    cold, settled = (
        filters.notch(hum, 1000, frequency=60, settled=flag)[:250].std() for flag in (False, True)
    )
    assert settled < 0.01 < 0.3 < cold


def test_a_band_is_open_at_zero_and_at_half_the_rate():
    split = filters.butterworth_bands(NOISE, 1000, bands=[(0, 500), (0, 70), (70, 500)])
    expected = [NOISE, *(filters.butterworth(NOISE, 1000, order=2, **{edge: 70}) for edge in ("high", "low"))]
    for band, signal in enumerate(expected):
        np.testing.assert_array_equal(split[:, band::3], signal)
