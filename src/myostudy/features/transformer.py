"""The features as a step of a scikit-learn pipeline."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin

from myostudy.core.errors import InputError
from myostudy.features.extract import end_to_end, feature_matrix
from myostudy.features.numerics import Array
from myostudy.features.registry import Options, Request, check_features

# Of a copy that is made of the windows, a part at a time.
_MOST_SAMPLES = 2**22


class Features(TransformerMixin, BaseEstimator):
    """Turn (windows, channels, samples) into a row for each window. It learns nothing.

    Parameters
    ----------
    names
        Names of features and of sets, as listed in docs/features.md, or functions. A function takes
        (windows, channels, samples), and returns (windows, channels) or (windows, channels, values).
        If it has a parameter ``fs``, it is given the rate.
    fs
        The sampling rate in Hz, for the features that need it. ``evaluate`` fills it in.
    options
        Each feature's options, such as ``{"ar_burg": {"order": 6}}``.

    Examples
    --------
    >>> def peak(windows):
    ...     return abs(windows).max(axis=-1)
    >>> Features(["mav", peak]).fit_transform([[[1, -3, 2, 2]]])
    array([[2., 3.]])
    """

    def __init__(
        self, names: Request | Iterable[Request], fs: float | None = None, options: Options | None = None
    ) -> None:
        self.names = names
        self.fs = fs
        self.options = options

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Check the names and options."""
        check_features(self.names, self.options)
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return (windows, columns), with the columns ordered by feature, channel and coefficient."""
        windows = np.asarray(X)
        if windows.ndim != 3 or not windows.size:
            raise InputError(f"Features takes (windows, channels, samples); got the shape {windows.shape}.")
        size, parts = windows.shape[2], min(len(windows), 1 + windows.size // _MOST_SAMPLES)
        settings: dict[str, Any] = {"fs": self.fs, "window": size, "step": size, "options": self.options}
        signals = map(end_to_end, np.array_split(windows, parts))
        return np.vstack([feature_matrix(signal, self.names, **settings)[0] for signal in signals])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit, tags.input_tags.three_d_array, tags.input_tags.two_d_array = False, True, False
        return tags
