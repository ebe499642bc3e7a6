"""Describe a window by its covariances in the tangent space, and by the shape of its waveform."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from myostudy.core.trials import Signal
from myostudy.decoder.bands import Moments
from myostudy.decoder.design import Design
from myostudy.decoder.ring import Feature

# Added to the eigenvalues before and after whitening, so that silence has a finite logarithm.
_FLOOR = 1e-6
_WHITENED_FLOOR = 1e-3
# A channel is dead below this share of its power in the quietest training window.
_DEAD = 1e-3
_WINDOWS_IN_MEAN = 400
# The squared mean absolute value of Gaussian noise of unit power.
_GAUSSIAN = 2 / np.pi


class Reference(NamedTuple):
    """What is usual for one placement of the electrodes. It is learnt without labels."""

    power: Signal  # (bands, channels), the mean
    whitening: Signal  # (bands, channels, channels), takes the mean covariance to the identity
    dead_below: Signal  # (channels,), a power in band 0
    weights: Signal  # (features,)
    centre: Signal  # (features,), the mean after weighting
    unsigned: Signal  # (features,), 1 for each feature whose sign is dropped


def least_power(reference: Reference) -> Signal:
    """(channels,), in the quietest training window."""
    return reference.dead_below / _DEAD


def fit_reference(
    blocks: Sequence[Moments], design: Design, ring: bool = False, reworn: bool = False
) -> Reference:
    """Find the log-Euclidean mean of each band's covariances. ``centre`` is left at zero.

    Whitening by that mean mixes the channels. So where they may be turned or swapped, they are only scaled.
    """
    diagonals = np.concatenate([_diagonal(block.covariance) for block in blocks])
    power = diagonals.mean(axis=0)
    bands, channels = power.shape
    stride = -(-len(diagonals) // _WINDOWS_IN_MEAN)
    starts = np.cumsum([0, *(len(block.covariance) for block in blocks[:-1])])
    sample = [
        block.covariance[-start % stride :: stride] for block, start in zip(blocks, starts, strict=True)
    ]
    scale = power.mean(axis=1, keepdims=True) if ring else power
    whitening = np.eye(channels) / np.sqrt(scale)[:, None, :]
    if design.recentre and not (ring or reworn):
        mean_log = _log(whitening @ np.concatenate(sample) @ whitening, _FLOOR).mean(axis=0)
        whitening = _map_eigenvalues(mean_log, lambda values: np.exp(-values / 2)) @ whitening
    rows, columns = _upper(channels)
    # An entry off the diagonal stands for two.
    entries = np.tile(np.where(rows == columns, 1, np.sqrt(2)), bands)
    weights = np.concatenate([entries, np.full(2 * power.size, design.shape_weight)])
    dead_below = _DEAD * diagonals[:, 0].min(axis=0)
    # Swapping a channel's leads changes the sign of its covariances with others, and of its asymmetry.
    signs = np.concatenate([np.tile(rows != columns, bands), np.repeat([0, 1], power.size)])
    return Reference(power, whitening, dead_below, weights, np.zeros(len(weights)), signs * float(reworn))


def powers(moments: Moments) -> Signal:
    """(windows, channels), of the cleaned signal."""
    return _diagonal(moments.covariance)[:, 0]


def find_dead(moments: Moments, reference: Reference) -> NDArray[np.bool_]:
    dead = powers(moments) < reference.dead_below
    # With most channels silent it is the arm that is still.
    return dead & (2 * dead.sum(axis=1, keepdims=True) <= dead.shape[1])


def describe(moments: Moments, reference: Reference, dead: NDArray[np.bool_] | None = None) -> Signal:
    """Return (windows, features): tangent vectors, then peakedness, then asymmetry, each by band."""
    dead = find_dead(moments, reference) if dead is None else dead
    covariance = _fill_dead(moments.covariance, reference, dead) if dead.any() else moments.covariance
    logs = _log(reference.whitening @ covariance @ reference.whitening.mT, _WHITENED_FLOOR)
    floor = _FLOOR * reference.power
    power = _diagonal(moments.covariance) + floor
    peakedness = np.log(power / (moments.absolute**2 / _GAUSSIAN + floor))
    rows, columns = _upper(logs.shape[-1])
    parts = logs[:, :, rows, columns], peakedness, moments.signed_square / power
    features = np.concatenate([part.reshape(len(part), -1) for part in parts], axis=1)
    features = np.where(reference.unsigned, np.abs(features), features) * reference.weights - reference.centre
    if dead.any():
        features[:, -2 * floor.size :] *= np.tile(~dead, 2 * len(floor))
    return np.ascontiguousarray(features)


def layout(bands: int, channels: int) -> list[Feature]:
    """What each of the features of ``describe`` is."""
    pairs = [
        (("log", band), int(i), int(j))
        for band in range(bands)
        for i, j in zip(*_upper(channels), strict=True)
    ]
    shapes = product(["peakedness", "asymmetry"], range(bands), range(channels))
    return [*pairs, *(((name, band), channel, channel) for name, band, channel in shapes)]


def gain_effects(bands: int, channels: int) -> Signal:
    """(channels, features): a log gain adds twice itself to the channel's diagonals of the logarithms.

    Put on the signal itself, gains would disturb any near-exact relation between channels, and real
    windows would look unlike all of training.
    """
    rows, columns = _upper(channels)
    diagonals = (rows == columns) & (rows == np.arange(channels)[:, None])
    return np.hstack([2.0 * np.tile(diagonals, bands), np.zeros((channels, 2 * bands * channels))])


def _fill_dead(covariance: Signal, reference: Reference, dead: NDArray[np.bool_]) -> Signal:
    """Replace each dead channel by what the living ones predict for it, plus the usual remainder."""
    covariance = covariance.copy()
    precision = reference.whitening.mT @ reference.whitening
    usual = _diagonal(np.linalg.inv(precision).astype(float))
    for pattern in np.unique(dead[dead.any(axis=1)], axis=0):
        windows, lost, living = (dead == pattern).all(axis=1), np.flatnonzero(pattern), ~pattern
        remainder = np.zeros_like(precision)
        remainder[:, lost[:, None], lost] = np.linalg.inv(precision[:, lost[:, None], lost])
        regression = np.eye(len(pattern)) - remainder @ precision
        log_levels = np.log(_diagonal(covariance[windows]) / usual + _FLOOR)
        level = np.exp(np.vecdot(np.ascontiguousarray(log_levels), living / living.sum()))
        covariance[windows] = regression @ covariance[windows] @ regression.mT
        covariance[windows] += level[..., None, None] * remainder
    return covariance


def _log(matrices: Signal, floor: float) -> Signal:
    return _map_eigenvalues(matrices, lambda values: np.log(np.maximum(values, 0) + floor))


def _map_eigenvalues(matrices: Signal, function: Callable[[Signal], Signal]) -> Signal:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def _diagonal(matrices: Signal) -> Signal:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


@cache
def _upper(channels: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(channels)
