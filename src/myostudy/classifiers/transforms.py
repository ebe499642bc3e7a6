"""Steps between the features and a classifier that learn from the training rows."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.preprocessing import scale

from myostudy.core.errors import InputError

Matrix = NDArray[np.float64]


class RankLimitedPCA(TransformerMixin, BaseEstimator):
    """The first ``components`` principal components, or as many as the training rows' rank allows."""

    def __init__(self, components: int = 2) -> None:
        self.components = components

    def fit(self, X: Matrix, y: Any = None) -> Self:
        with np.errstate(invalid="ignore"):
            self.pca_ = PCA(svd_solver="full").fit(X)
        spread = self.pca_.singular_values_
        self.n_components_ = int(np.clip((spread > 1e-9 * spread[0]).sum(), 1, self.components))
        return self

    def transform(self, X: Matrix) -> Matrix:
        return self.pca_.transform(X)[:, : self.n_components_]


class TangentVectors(TransformerMixin, BaseEstimator):
    """Rows that each hold a covariance matrix, in pyRiemann's tangent space at their Riemannian mean."""

    def fit(self, X: Matrix, y: Any = None) -> Self:
        from pyriemann.tangentspace import TangentSpace  # Slow to import, and seldom needed.

        size = math.isqrt(X.shape[1])
        matrices = X[:, : size**2].reshape(-1, size, size)
        # A flat window's covariance has no logarithm.
        self.floor_ = 1e-9 * (np.abs(X).mean() or 1) * np.eye(size)
        is_square = size**2 == X.shape[1] and np.allclose(matrices, matrices.mT, atol=self.floor_[0, 0])
        if not is_square or np.linalg.eigvalsh(matrices + self.floor_).min() <= 0:
            raise InputError(
                "features.scaling is tangent, which takes covariances. Set names: [oas_covariance], "
                "with all channels."
            )
        self.space_ = TangentSpace().fit(matrices + self.floor_)
        return self

    def transform(self, X: Matrix) -> Matrix:
        return self.space_.transform(X.reshape(-1, *self.floor_.shape) + self.floor_)


class BestChannel(TransformerMixin, BaseEstimator):
    """Keep the columns of the channel on which LDA does best in three folds of the training trials.

    Up to ``count``, the channel that adds most to those joins them, one at a time.
    ``channel_of_column`` gives each column's channel, and ``trials`` in ``fit`` each row's trial.
    """

    def __init__(self, channel_of_column: Sequence[int] = (0,), count: int = 1) -> None:
        self.channel_of_column = channel_of_column
        self.count = count

    def fit(self, X: Matrix, y: NDArray[Any], trials: NDArray[np.intp]) -> Self:
        channels = np.asarray(self.channel_of_column)
        folds = _deal_trials(y, trials)
        self.channels_, left = list[int](), np.unique(channels).tolist()
        while left and len(self.channels_) < self.count:
            scores = [_accuracy(X[:, np.isin(channels, [*self.channels_, c])], y, folds) for c in left]
            self.channels_.append(left.pop(int(np.argmax(scores))))
        self.channel_ = self.channels_[0]
        return self

    def transform(self, X: Matrix) -> Matrix:
        return X[:, np.isin(self.channel_of_column, self.channels_)]


def _deal_trials(y: NDArray[Any], trials: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each row's fold: a gesture's trials are dealt out in turn."""
    folds = np.zeros(len(y), dtype=np.intp)
    for gesture in np.unique(y):
        folds[y == gesture] = np.unique(trials[y == gesture], return_inverse=True)[1] % 3
    return folds


def _accuracy(X: Matrix, y: NDArray[Any], folds: NDArray[np.intp]) -> float:
    X = X[:, np.ptp(X, axis=0) > 0]
    if X.size == 0:
        return 0
    model, X = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.01), scale(X)
    trainable = all(len(np.unique(y[folds != fold])) > 1 for fold in np.unique(folds))
    # With one trial of each gesture there is nothing to hold out, and the fit itself must decide.
    predicted = (
        cross_val_predict(model, X, y, cv=PredefinedSplit(folds)) if trainable else model.fit(X, y).predict(X)
    )
    return float(np.mean(predicted == y))
