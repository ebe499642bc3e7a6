"""Two shrinkage discriminants whose scores are added: one linear, one on a Gaussian kernel.

A ring gets the linear one alone, with a class for each gesture at each turn.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from myostudy.core.trials import Signal
from myostudy.decoder.ring import Ring

Codes = NDArray[np.intp]

# The linear ridge grows with the number of features for each training window.
_LINEAR_RIDGE = 0.7
_KERNEL_RIDGE = 0.05
# The kernel falls to exp(-_KERNEL_DECAY) at the mean squared distance between training windows.
_KERNEL_DECAY = 0.5
# Trials differ more than the windows of one trial do, so the raw scores are far too sure.
TEMPERATURE = 12


class Discriminant(NamedTuple):
    """The classes run by turn, then by gesture."""

    linear: Signal  # (features, classes)
    landmarks: Signal  # (landmarks, features)
    decay: Signal  # (), the kernel is exp(-decay * squared distance)
    kernel: Signal  # (landmarks, classes)
    bias: Signal  # (classes,)


class Scorer:
    """Apply a discriminant one window at a time, so that rounding does not depend on the batch."""

    def __init__(self, discriminant: Discriminant, gestures: int) -> None:
        self._fitted, self._gestures = discriminant, gestures
        self._norms = np.vecdot(discriminant.landmarks, discriminant.landmarks)

    def __call__(self, features: Signal) -> Signal:
        """Return (windows, turns, gestures) log odds for (windows, features)."""
        linear, landmarks, decay, kernel, bias = self._fitted
        rows = features[:, None, :]
        distances = rows @ rows.mT - 2 * (rows @ landmarks.T) + self._norms
        scores = (rows @ linear + np.exp(-decay * distances) @ kernel)[:, 0] + bias
        return scores.reshape(len(features), -1, self._gestures)


def softmax(scores: Signal) -> Signal:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def fit_discriminant(features: Signal, codes: Codes, count: int, worth: float, ring: Ring) -> Discriminant:
    """Fit (windows, features) to gestures coded 0, 1, ..., keeping at most ``count`` landmarks.

    ``worth`` is the number of windows after allowing for their overlap.
    """
    templates = ring.at_all_turns(gesture_means(features, codes)).reshape(-1, features.shape[1])
    linear, bias = _lda(templates, linear_scatter(features, codes, worth, ring))
    count = 0 if len(ring.turns) > 1 else count
    chosen = spread(codes, count)
    landmarks, decay, kernel = features[chosen], 0.0, np.zeros((0, len(bias)))
    if count:
        norms = np.vecdot(features, features)
        distances = norms[:, None] - 2 * (features @ landmarks.T) + norms[chosen]
        decay = _KERNEL_DECAY / max(distances.mean(), 1e-6)
        similarities = np.exp(-decay * distances)
        # Nyström's map: dot products of the mapped windows approximate the kernel.
        values, vectors = np.linalg.eigh(similarities[chosen])
        mapping = vectors / np.sqrt(np.maximum(values, 1e-4))
        mapped = similarities @ mapping
        weights, kernel_bias = _lda(
            gesture_means(mapped, codes), scatter_within(mapped, codes, _KERNEL_RIDGE)
        )
        kernel, bias = mapping @ weights, bias + kernel_bias
    linear, kernel, bias = (np.ascontiguousarray(part / TEMPERATURE) for part in (linear, kernel, bias))
    return Discriminant(linear, landmarks, np.array(decay), kernel, bias)


def gesture_means(features: Signal, codes: Codes) -> Signal:
    return np.array([features[codes == code].mean(axis=0) for code in range(codes.max() + 1)])


def linear_scatter(features: Signal, codes: Codes, worth: float, ring: Ring) -> Signal:
    """The covariance within a gesture. That of a ring is the mean over its turns, and so serves them all."""
    return ring.evened(scatter_within(features, codes, _LINEAR_RIDGE * features.shape[1] / worth))


def spread(codes: Codes, count: int) -> Codes:
    """Choose about ``count`` rows, as many for each gesture, evenly over its trials."""
    groups = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    each = -(-count // len(groups))
    return np.concatenate([g[np.linspace(0, len(g) - 1, min(each, len(g)), dtype=int)] for g in groups])


def scatter_within(features: Signal, codes: Codes, ridge: float) -> Signal:
    """``ridge`` is relative to the mean variance within a gesture."""
    means = gesture_means(features, codes)
    residuals = features - means[codes]
    scatter = residuals.T @ residuals
    scatter /= len(residuals)
    # With one window for each gesture nothing varies within a gesture.
    variance = max(scatter.diagonal().mean(), 0.01 * means.var(axis=0).mean(), 1e-9)
    scatter[np.diag_indices_from(scatter)] += ridge * variance
    return scatter


def _lda(means: Signal, scatter: Signal) -> tuple[Signal, Signal]:
    """Weights and biases with equal priors.

    scikit-learn's LDA takes a covariance for each class and then a least-squares solution, which
    is too slow for the thousands of features that 32 channels give.
    """
    middle = means.mean(axis=0)
    weights = cho_solve(cho_factor(scatter.T, overwrite_a=True), (means - middle).T)
    return weights, -np.vecdot((means + middle) / 2, weights.T)
