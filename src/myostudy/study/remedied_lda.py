"""LDA on a baseline's features, with the very remedies of the decoder: the same code and constants."""

from collections.abc import Sequence
from copy import copy
from itertools import combinations_with_replacement
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator

from myostudy.core.trials import Signal, Trial
from myostudy.decoder.calibration import find_placement, moved_to
from myostudy.decoder.classifier import Tolerance, fit_classifier
from myostudy.decoder.design import Design
from myostudy.decoder.ring import Ring
from myostudy.decoder.tracker import Tracker
from myostudy.features import Column
from myostudy.signals.filters import filter_trial
from myostudy.study.feature_table import FeatureTable, tabulate_features
from myostudy.study.settings import Method

_DESIGN = Design()
# A log gain adds itself to a channel's amplitudes, and twice itself to its power.
_POWERS = {"log_mav": 1, "log_wl": 1, "covariance": 2}


class RemediedLDA(BaseEstimator):
    """It has the interface of ``Decoder``, and the filters, windows and features of a ``baseline``."""

    def __init__(self, baseline: Method, fs: float, window: int, step: int, ring: bool = False) -> None:
        self.baseline = baseline
        self.fs = fs
        self.window = window
        self.step = step
        self.ring = ring

    def fit(self, signals: Sequence[Signal], gestures: Sequence[Any]) -> Self:
        self.classes_, codes = np.unique(gestures, return_inverse=True)
        channels = signals[0].shape[1]
        layout = _layout(self._table(signals[0]).columns, channels)
        ring = Ring.of(layout, channels * self.ring)
        self.unsigned_, self.spread_ = np.array([i != j for _, i, j in layout]), np.ones(len(layout))
        rms = np.vstack([self._filtered(signal, into_bands=False).signal for signal in signals]).std(axis=0)
        random, blocks = np.random.default_rng(0), [self._features(signal) for signal in signals]
        worth = sum(map(len, blocks)) * min(1, 2 * self.step / self.window)
        for db in _DESIGN.noise_db:
            blocks += [
                self._features(x + rms * 10 ** (-db / 20) * random.normal(size=x.shape)) for x in signals
            ]
        rows, labels = np.vstack(blocks), np.repeat(np.resize(codes, len(blocks)), [len(b) for b in blocks])
        self.spread_ = np.sqrt(ring.evened(rows.var(axis=0))) + np.finfo(float).eps
        gains = [[_POWERS.get(kind[0], 0) * (i == j == c) for kind, i, j in layout] for c in range(channels)]
        tolerance = Tolerance(ring, _DESIGN.reach, _DESIGN.reworn_jitter * np.array(gains) / self.spread_)
        self.classifier_ = fit_classifier(rows / self.spread_, labels, tolerance, 0, worth)
        self.tracker_: Tracker | None = None
        return self

    def predict(self, signal: Signal) -> NDArray[Any]:
        return self.classes_[
            (self.tracker_ or self.classifier_).scores(self._features(signal)).argmax(axis=1)
        ]

    def calibrated(self, signals: Sequence[Signal], gestures: Sequence[Any] | None = None) -> Self:
        codes = None if gestures is None else np.searchsorted(self.classes_, gestures)
        moved, trials = copy(self), [self._features(signal) for signal in signals]
        placement = find_placement(self.classifier_, np.array([rows.mean(axis=0) for rows in trials]), codes)
        moved.classifier_ = moved_to(self.classifier_, trials, placement)
        return moved

    def stream(self, *, adapt: bool) -> Self:
        """A copy that takes each trial as one chunk."""
        running = copy(self)
        running.tracker_ = Tracker(self.classifier_, self.step / self.fs) if adapt else None
        return running

    push = predict

    def reset(self) -> None:
        if self.tracker_:
            self.tracker_.interrupt()

    def _features(self, signal: Signal) -> Signal:
        rows = self._table(signal).values
        return np.where(self.unsigned_, np.abs(rows), rows) / self.spread_

    def _filtered(self, signal: Signal, into_bands: bool = True) -> Trial:
        filters = [choice for choice in self.baseline.filters if into_bands or "bands" not in choice.options]
        return filter_trial(Trial(signal, self.fs, ("",) * signal.shape[1], "", "", ""), filters)

    def _table(self, signal: Signal) -> FeatureTable:
        return tabulate_features([self._filtered(signal)], self.baseline, {})


def _layout(columns: list[Column], channels: int) -> list[tuple[tuple[str, object], int, int]]:
    """What each column measures, and between which two channels. The covariances come last, band by band."""
    single = [c for c in columns if not c.feature.endswith("log_covariance")]
    pairs = list(combinations_with_replacement(range(channels), 2))
    bands = range((len(columns) - len(single)) // len(pairs))
    layout = [((c.feature, c.coefficient), c.channel, c.channel) for c in single]
    return [*layout, *((("covariance", band), i, j) for band in bands for i, j in pairs)]
