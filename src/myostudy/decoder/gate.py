"""Is a window like the gesture that it was taken for? A classifier only says which gesture is nearest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky

from myostudy.core.trials import Signal
from myostudy.decoder.classifier import Classifier, Tolerance, fit_classifier, with_gains
from myostudy.decoder.design import Design
from myostudy.decoder.discriminant import gesture_means, scatter_within
from myostudy.decoder.ring import Ring

_RIDGE = 0.5
# A gesture reaches this far in squared distance for each feature, and this share of the way to the others.
_REACH, _SHARE_OF_SPACING = 0.46, 0.0375
# It reaches so much further if everyday activity has been learnt, and if the electrodes are put on anew.
_IF_IGNORING, _IF_REWORN = 1.25, 1.5
# Few trials show little of how a gesture varies. With so many, distance and shortfall count half.
_FEW_TRIALS = 2


class Likeness(NamedTuple):
    """Each is (windows, gestures)."""

    distance: Signal  # of the pattern of powers from the gesture's own; 1 is the edge of its reach
    shortfall: Signal  # of the mean log power, below the gesture's weaker training windows; else 0
    odds: Signal  # the log odds of the gesture against everyday activity, infinite if none was learnt


class Gate:
    """It learns from the examples that a classifier keeps, so every saved decoder can have one."""

    def __init__(self, classifier: Classifier, trials: float, reworn: bool) -> None:
        tolerance, examples, codes = classifier.tolerance, classifier.examples, classifier.codes
        self._powers, self._ring = classifier.powers, tolerance.ring
        ring = Ring(np.searchsorted(self._powers, tolerance.ring.rolls[:, self._powers]))
        scatter = ring.evened(scatter_within(self._split(with_gains(examples, tolerance))[0], codes, _RIDGE))
        self._whitening = np.linalg.inv(cholesky(len(scatter) * scatter))
        patterns, levels = self._split(examples)
        self._templates = ring.at_all_turns(gesture_means(patterns, codes)) @ self._whitening
        spacing = ((self._templates[0][:, None] - self._templates[0]) ** 2).sum(axis=(1, 2))
        self._allowance = 1 + _FEW_TRIALS / trials
        self._reach = self._allowance * (_REACH + _SHARE_OF_SPACING * spacing / (len(spacing) - 1))
        self._reach *= (_IF_IGNORING if len(classifier.everyday) else 1) * (_IF_REWORN if reworn else 1)
        self._weak = np.array(
            [levels[codes == g].mean() - levels[codes == g].std() for g in np.unique(codes)]
        )
        self._with_everyday = _with_everyday(classifier) if len(classifier.everyday) else None

    def measure(self, features: Signal, turns: NDArray[np.bool_]) -> Likeness:
        """``turns`` is (windows, turns): those of a ring that the band may have at each window."""
        patterns, levels = self._split(features)
        # One window at a time, so that rounding does not depend on the batch.
        offsets = (patterns[:, None] @ self._whitening)[:, None] - self._templates
        by_turn = np.where(turns[..., None], np.vecdot(offsets, offsets) / self._reach, np.inf)
        odds = np.full((len(features), len(self._reach)), np.inf)
        if self._with_everyday:
            nearest = self._ring.turns[by_turn.min(axis=2).argmin(axis=1)]
            unturned = features.copy()
            for turn in set(nearest) - {0}:
                unturned[nearest == turn] = self._ring.turned(features[nearest == turn], -turn)
            gestures, everyday = np.hsplit(self._with_everyday.scores(unturned), [len(self._reach)])
            odds = gestures - everyday.max(axis=1, keepdims=True)
        shortfall = np.maximum(self._weak - levels[:, None], 0) / self._allowance
        return Likeness(by_turn.min(axis=1), shortfall, odds)

    def _split(self, features: Signal) -> tuple[Signal, Signal]:
        """Effort raises all powers together, so their mean is kept apart from their pattern."""
        powers = np.ascontiguousarray(features[:, self._powers])
        levels = powers.mean(axis=1)
        return powers - levels[:, None], levels


def _with_everyday(old: Classifier) -> Classifier:
    """A second classifier, so that the first decides as before. Everyday activity has its last classes."""
    features = np.concatenate([old.examples, old.everyday])
    # Activity is of many kinds. What looks like one gesture gets a class of its own.
    kinds = np.unique(old.scores(old.everyday).argmax(axis=1), return_inverse=True)[1]
    codes = np.append(old.codes, old.codes.max() + 1 + kinds)
    in_place = Tolerance(Ring(old.tolerance.ring.rolls[:1]), 0, old.tolerance.gains)
    return fit_classifier(features, codes, in_place, Design.landmarks, len(features) / 2)
