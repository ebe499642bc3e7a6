import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from myostudy.core.trials import Trial
from myostudy.datasets.envelopes import is_envelope


def smoothed(x, t, random):
    return sosfiltfilt(butter(2, 6, fs=1 / t[1, 0], output="sos"), np.abs(x), axis=0)


def drift(t, random):
    return np.sin(2 * np.pi * (0.3 * t + random.random(3)))


ENVELOPES = {
    "rectified": lambda x, t, random: np.abs(x),
    "smoothed": smoothed,
    "on a baseline": lambda *given: 100 + smoothed(*given),
    "centred": lambda *given: smoothed(*given) - 3,
    "noisy level": lambda x, t, random: 1 + x.std() + random.normal(0, 0.2, x.shape),
}
RAW = {
    "plain": lambda x, t, random: x,
    "offset": lambda x, t, random: x + 512,
    "just positive": lambda x, t, random: x - x.min(),
    "drift": lambda x, t, random: x + 200 * drift(t, random),
    "offset and drift": lambda x, t, random: x + 300 + 200 * drift(t, random),
    "wander": lambda x, t, random: (
        x + 512 + np.cumsum(random.normal(0, 20 * t[1, 0] ** 0.5, x.shape), axis=0)
    ),
    "flat": lambda x, t, random: 0 * x + 1,
}


@pytest.mark.parametrize(("fs", "seconds"), [(100, 2), (200, 1), (1000, 0.5), (2000, 3)])
@pytest.mark.parametrize("kind", [*ENVELOPES, *RAW])
def test_only_a_rectified_or_smoothed_signal_is_an_envelope(kind, fs, seconds):
    random, t = np.random.default_rng(0), np.arange(fs * seconds)[:, np.newaxis] / fs
    signals = [
        (str(gain), (ENVELOPES | RAW)[kind](random.normal(0, gain, (len(t), 3)), t, random))
        for gain in (1, 4, 9) * 3
    ]
    trials = [Trial(signal, fs, ("a", "b", "c"), "1", gesture, "1") for gesture, signal in signals]
    assert is_envelope(trials) == (kind in ENVELOPES)
