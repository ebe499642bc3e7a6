from copy import copy
from functools import cache

import numpy as np
import pytest

from myostudy import Decoder

GAINS = {"fist": [3, 1, 1, 2], "point": [1, 3, 1, 1], "rest": [1, 1, 1, 1]}


@pytest.fixture(scope="session")
def make_trials():
    """Simulated: noise whose four neighbouring channels overlap, with a pattern of gains for each gesture."""

    def make(seed=0, samples=1500, each=2):
        random = np.random.default_rng(seed)
        gestures = [gesture for gesture in GAINS for _ in range(each)]
        return [random.normal(0, GAINS[g], (samples, 4)) @ (np.eye(4) + 0.3) for g in gestures], gestures

    return make


@pytest.fixture(scope="session")
def _fitted(make_trials):
    return Decoder(fs=1000).fit(*make_trials())


@pytest.fixture
def decoder(_fitted):
    return copy(_fitted)


@pytest.fixture(scope="session")
def session(make_trials):
    """Three gestures in a row, with an offset."""
    return np.vstack(make_trials(seed=1, samples=500, each=1)[0]) + 100


@pytest.fixture(scope="session")
def streamed():
    """Push a signal in chunks whose sizes repeat, and join what comes back."""

    def run(push, signal, sizes):
        edges = np.cumsum(np.resize(sizes, len(signal)))
        return np.concatenate([push(chunk) for chunk in np.split(signal, edges[edges < len(signal)])])

    return run


class Armband:
    """Simulated: eight electrodes round an arm, at 200 Hz. Each gesture works its own muscles."""

    GESTURES = ("close", "extend", "flex", "rest")
    _MUSCLES = np.array([0, 1.3, 2.5, 4, 5.2, 6.6])
    _EFFORTS = np.array([[5, 1, 5, 1, 5, 1], [1, 1, 1, 9, 5, 1], [9, 2, 1, 1, 1, 1], [1, 1, 1, 1, 1, 1]])

    def __init__(self, seed):
        self._random = np.random.default_rng(seed)

    def trial(self, gesture, seconds=2, turn=0, gains=1):
        """``turn`` is in electrodes."""
        distances = (np.arange(8) - turn - self._MUSCLES[:, None] + 4) % 8 - 4
        sources = self._random.normal(0, self._EFFORTS[self.GESTURES.index(gesture)], (200 * seconds, 6))
        return (sources @ np.exp(-(distances**2)) + self._random.normal(0, 0.5, (len(sources), 8))) * gains

    def trials(self, gestures=GESTURES, **placement):
        return [self.trial(gesture, **placement) for gesture in gestures], list(gestures)


@pytest.fixture(scope="session")
def make_armband():
    return Armband


@pytest.fixture
def armband():
    return Armband(seed=1)


@pytest.fixture(scope="session")
def armband_decoder():
    """Return a function from options to a decoder, which is shared and must not be changed."""

    @cache
    def fit(**options):
        return Decoder(200, "200 ms", "50 ms", **options).fit(*Armband(seed=0).trials(3 * Armband.GESTURES))

    return fit
