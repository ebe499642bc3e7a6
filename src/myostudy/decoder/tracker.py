"""Follow the placement of the electrodes from a stream's own windows."""

import numpy as np
from numpy.typing import NDArray

from myostudy.core.trials import Signal
from myostudy.decoder.classifier import Classifier

# A decision must have held for this long to be learnt from, and this much of each gesture is remembered.
_SETTLED_SECONDS, _MEMORY_SECONDS = 0.1, 1
# In log odds: the evidence that a turn beyond reach needs, the most that counts against one within reach,
# and the misfit of a held gesture that shows the band to have moved.
_FAR, _MOST_DOUBT, _SURPRISE = 1, 0.5, 0.3
_FADING_PER_SECOND = 0.03
# As many gestures as this stand for no shift at all.
_UNSHIFTED = 1.5
# The placement counts in full once the remembered gestures span about this share of their usual spread.
_DISTINCT = 0.5
# A shift whose square is less than this many times its variance over the gestures is taken for chance.
_CHANCE = 2


class Tracker:
    """It keeps the recent mean of each gesture apart, and from those estimates the turn and the shift.

    However long one gesture lasts, or rest, it fills only its own place. So nothing builds up over time.
    """

    def __init__(self, classifier: Classifier, seconds_per_window: float) -> None:
        turns, gestures, features = classifier.templates.shape
        self._classifier = classifier
        self._settled = round(_SETTLED_SECONDS / seconds_per_window)
        self._full = max(1, round(_MEMORY_SECONDS / seconds_per_window))
        self._fading = _FADING_PER_SECOND**seconds_per_window
        self._means, self._counts = np.zeros((gestures, features)), np.zeros(gestures)
        self._spread = max(classifier.templates[0].var(axis=0).sum(), 1e-9)
        self._fits = np.zeros((gestures, turns))
        self._prior = np.where(classifier.within_reach, 0, -_FAR)
        self._belief = np.where(classifier.within_reach, 0, -np.inf)
        self._turn, self._shift = 0, np.zeros(features)
        self.interrupt()

    def interrupt(self) -> None:
        """The next window does not follow on from the last."""
        self._gesture, self._held = -1, 0

    def scores(self, features: Signal) -> Signal:
        """Score each of (windows, features) by what is known so far, and only then learn from it."""
        return self.follow(features)[0]

    def follow(self, features: Signal) -> tuple[Signal, Signal, NDArray[np.bool_]]:
        """The same, with each window less the shift, and the (windows, turns) that were allowed for."""
        rows = [(w - self._shift, np.isfinite(self._belief), self._score(w)) for w in features]
        placed, turns, scores = map(np.array, zip(*rows, strict=True))
        return scores, placed, turns

    def _score(self, window: Signal) -> Signal:
        scores = (self._by_turn(window - self._shift) + self._belief[:, None]).max(axis=0)
        gesture = int(scores.argmax())
        self._gesture, self._held = gesture, self._held + 1 if gesture == self._gesture else 0
        if self._held >= self._settled:
            self._remember(window, gesture)
            self._estimate()
        return scores

    def _remember(self, window: Signal, gesture: int) -> None:
        self._counts[gesture] = min(self._counts[gesture] + 1, self._full)
        self._means[gesture] += (window - self._means[gesture]) / self._counts[gesture]
        fit = self._fits[gesture] = self._by_turn(self._means[gesture]).max(axis=1)
        if self._held >= self._full and (fit + self._prior / 2).max() > fit[self._turn] + _SURPRISE:
            self._counts[np.arange(len(self._counts)) != gesture] *= self._fading

    def _estimate(self) -> None:
        weights = self._counts / self._full
        evidence = weights @ self._fits + self._prior
        self._turn = int(evidence.argmax())
        templates = self._classifier.templates[self._turn]
        trust = self._trust(weights, templates)
        doubt = trust * np.maximum(evidence - evidence[self._turn], -_MOST_DOUBT)
        self._belief = np.where(self._classifier.within_reach, doubt, -np.inf)
        self._belief[self._turn] = 0
        self._shift = trust * _shared_shift(self._means - templates, weights)

    def _trust(self, weights: Signal, templates: Signal) -> float:
        """From 0 to 1. A lone gesture, if mistaken, looks like a move that would confirm the mistake."""
        expected = templates - weights @ templates / weights.sum()
        seen, usual = weights @ np.vecdot(expected, self._means), weights @ np.vecdot(expected, expected)
        return min(max(seen / (_DISTINCT * usual + self._spread), 0), 1)

    def _by_turn(self, features: Signal) -> Signal:
        return self._classifier.by_turn(features[None])[0]


def _shared_shift(moves: Signal, weights: Signal) -> Signal:
    """The mean of the gestures' (gestures, features) moves, as far as they agree on it.

    A turn that the classifier cannot follow moves each gesture its own way, and their mean would mislead.
    """
    gestures = weights.sum()
    mean = weights @ moves / gestures
    variance = weights @ np.vecdot(moves - mean, moves - mean) / (gestures * max(gestures - 1, 1))
    agreement = max(1 - _CHANCE * variance / max(mean @ mean, 1e-12), 0)
    return agreement * mean * gestures / (gestures + _UNSHIFTED)
