"""From features to gestures, wherever the electrodes sit. It knows nothing of what the features measure."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from myostudy.core.trials import Signal
from myostudy.decoder.discriminant import Codes, Discriminant, Scorer, fit_discriminant, gesture_means, spread
from myostudy.decoder.ring import Ring

_EXAMPLES = 1000


class Tolerance(NamedTuple):
    """How the electrodes may differ from training."""

    ring: Ring
    reach: float  # the largest turn either way, in electrodes
    gains: Signal  # (channels, features), how a gain of one standard deviation moves the features


@dataclass(frozen=True, eq=False)
class Classifier:
    """``examples`` are some of the training windows, with their ``codes``, kept for a calibration.

    ``everyday`` has some windows of the activity to ignore, which bear on commands only.
    """

    discriminant: Discriminant
    examples: Signal
    codes: Codes
    tolerance: Tolerance
    everyday: Signal

    def ignoring(self, windows: Signal) -> Self:
        kept = np.linspace(0, len(windows) - 1, min(_EXAMPLES, len(windows)), dtype=int)
        return replace(self, everyday=windows[kept])

    @cached_property
    def templates(self) -> Signal:
        """(turns, gestures, features): the mean of each gesture at each turn."""
        return self.tolerance.ring.at_all_turns(gesture_means(self.examples, self.codes))

    @cached_property
    def powers(self) -> NDArray[np.intp]:
        """The features that a gain moves, which are logarithms of powers."""
        return np.flatnonzero(self.tolerance.gains.any(axis=0))

    @cached_property
    def within_reach(self) -> NDArray[np.bool_]:
        return np.abs(self.tolerance.ring.turns) <= self.tolerance.reach

    @cached_property
    def by_turn(self) -> Scorer:
        return Scorer(self.discriminant, int(self.codes.max()) + 1)

    def scores(self, features: Signal) -> Signal:
        """(windows, gestures) log odds: each gesture's at the turn that suits it best."""
        return self.by_turn(features)[:, self.within_reach].max(axis=1)


def fit_classifier(
    features: Signal, codes: Codes, tolerance: Tolerance, landmarks: int, worth: float
) -> Classifier:
    """``worth`` is the number of windows after allowing for their overlap."""
    kept = spread(codes, _EXAMPLES)
    discriminant = fit_discriminant(with_gains(features, tolerance), codes, landmarks, worth, tolerance.ring)
    return Classifier(discriminant, features[kept], codes[kept], tolerance, features[:0].copy())


def with_gains(features: Signal, tolerance: Tolerance) -> Signal:
    """Give each window a random gain for each channel and one for all, as a new contact would."""
    random, windows = np.random.default_rng(0), len(features)
    log_gains = random.normal(size=(windows, len(tolerance.gains))) + random.normal(size=(windows, 1))
    return features + log_gains @ tolerance.gains
