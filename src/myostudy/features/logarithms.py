"""A window's covariance, and the logarithms of that and of its size, to which a gain only adds."""

import numpy as np
from numpy.typing import ArrayLike

from myostudy.core.errors import InputError
from myostudy.features.amplitude import mav, wl
from myostudy.features.numerics import Array, ratio
from myostudy.features.registry import Labelled, feature
from myostudy.features.windows import Windows

# A dead channel has no logarithm, so none is taken to be weaker than this share of the strongest.
_FLOOR = 1e-6


@feature("Log MAV", "ln mav, with mav at least a millionth of the largest channel's", "Hudgins 1993")
def log_mav(w: Windows) -> Array:
    return _log(mav(w))


@feature(
    "Log waveform length", "ln wl, with wl at least a millionth of the largest channel's", "Hudgins 1993"
)
def log_wl(w: Windows) -> Array:
    return _log(wl(w))


@feature("Log-covariance", "the upper triangle of the matrix logarithm of X Xᵀ / N", "Arsigny 2006")
def log_covariance(w: Windows) -> Labelled:
    return _log_covariances(w, 1)


@feature(
    "Log-covariance of each band",
    "log_covariance of the channels that hold the same one of the `bands`, for each band in turn",
    "Arsigny 2006",
)
def band_log_covariance(w: Windows, *, bands: ArrayLike | None = None) -> Labelled:
    """``bands`` gives each channel's, in the order in which a filter leaves them. None is one for all."""
    if bands is None:
        return _log_covariances(w, 1)
    edges = np.asarray(bands)
    count = len(np.unique(edges, axis=0))
    if len(edges) != w.shape[1] or not np.array_equal(
        edges, np.tile(edges[:count], (len(edges) // count, 1))
    ):
        raise InputError(
            f"needs a band for each of the {w.shape[1]} channels, and the same ones for each electrode."
        )
    return _log_covariances(w, count)


@feature(
    "Shrunk covariance",
    "the channels' covariance, drawn toward a multiple of the identity by the oracle approximating shrinkage",
    "Chen 2010",
)
def oas_covariance(w: Windows) -> Array:
    """As scikit-learn's ``oas``, which takes one window at a time."""
    centred, channels = w.x - w.x.mean(axis=-1, keepdims=True), w.shape[1]
    sample = centred @ centred.mT / w.size
    variance = np.trace(sample, axis1=1, axis2=2)[:, np.newaxis, np.newaxis] / channels
    square = np.mean(ratio(sample, variance) ** 2, axis=(1, 2), keepdims=True)
    share = (square + 1) / np.maximum((w.size + 1) * (square - 1 / channels), square + 1)
    return (1 - share) * sample + share * variance * np.eye(channels)


def _log_covariances(w: Windows, bands: int) -> Labelled:
    blocks, (first, second) = [], np.triu_indices(w.shape[1] // bands)
    for band in range(bands):
        x = w.x[:, band::bands]
        values, vectors = np.linalg.eigh(x @ x.mT / w.size)
        blocks.append(((vectors * _log(values)[:, np.newaxis]) @ vectors.mT)[:, first, second])
    pairs = list(zip(first.tolist(), second.tolist(), strict=True))
    labels = [(i * bands + band, f"with{j + 1}") for band in range(bands) for i, j in pairs]
    return Labelled(np.hstack(blocks), labels)


def _log(rows: Array) -> Array:
    return np.log(np.maximum(rows, _FLOOR * rows.max(axis=1, keepdims=True) + np.finfo(float).tiny))
