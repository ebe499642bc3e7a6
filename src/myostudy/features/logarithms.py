"""Logarithms of a window's size and covariance, to which a gain only adds."""

import numpy as np

from myostudy.features.amplitude import mav, wl
from myostudy.features.numerics import Array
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
    values, vectors = np.linalg.eigh(w.x @ w.x.mT / w.size)
    logarithms = (vectors * _log(values)[:, np.newaxis]) @ vectors.mT
    first, second = np.triu_indices(w.shape[1])
    labels = [(i, f"with{j + 1}") for i, j in zip(first.tolist(), second.tolist(), strict=True)]
    return Labelled(logarithms[:, first, second], labels)


def _log(rows: Array) -> Array:
    return np.log(np.maximum(rows, _FLOOR * rows.max(axis=1, keepdims=True) + np.finfo(float).tiny))
