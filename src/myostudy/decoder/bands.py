"""Split a signal into causal frequency bands, and sum up each window of each band.

Every product is taken window by window, so that no result depends on how the signal was chunked.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import butter, iirnotch, lfilter, sosfilt

from myostudy.core.trials import Signal
from myostudy.decoder.design import Design

_HIGH_PASS_HZ = 20
_NOTCH_WIDTH_HZ = 2
_ORDER = 2
_LEAD_IN_SECONDS = 1
# Bounds on the samples and the windows that are in memory at once.
_BLOCK_SAMPLES = 2**15
_BLOCK_WINDOWS = 256


class FilterBank(NamedTuple):
    """``cleaning`` feeds each filter of ``splitting``.

    The latter are short enough for ``lfilter``, whose calls cost a stream far less than ``sosfilt``'s.
    """

    cleaning: Signal  # (sections, 6), second-order sections
    splitting: Signal  # (bands, 2, taps), numerator and denominator


class Moments(NamedTuple):
    """Means over each window. Band 0 is the cleaned signal before it is split."""

    covariance: Signal  # of x x', (windows, bands, channels, channels)
    absolute: Signal  # of |x|, (windows, bands, channels)
    signed_square: Signal  # of x |x|, (windows, bands, channels)


def design_filters(fs: float, design: Design) -> FilterBank:
    notches = [np.hstack(iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs)) for hz in design.mains if hz < fs / 2]
    cleaning = np.vstack([butter(_ORDER, _HIGH_PASS_HZ, "high", fs=fs, output="sos"), *notches])
    splits = design.splits_at(fs)
    bands = [(band, "band") for band in pairwise(splits)]
    edged = [(splits[0], "low"), *bands, (splits[-1], "high")] if splits else []
    splitting = np.zeros((len(edged), 2, 2 * _ORDER + 1))
    for padded, (edges, kind) in zip(splitting, edged, strict=True):
        designed = np.array(butter(_ORDER, edges, kind, fs=fs))
        padded[:, : designed.shape[1]] = designed
    return FilterBank(cleaning, splitting)


class BandWindows:
    """Turn the successive chunks of one signal into the moments of its whole windows.

    ``prepare`` gets every sample once, in order, and returns the ``channels`` that are filtered.
    """

    def __init__(
        self,
        filters: FilterBank,
        fs: float,
        channels: int,
        window: int,
        step: int,
        prepare: Callable[[Signal], Signal] = np.asarray,
    ) -> None:
        self._filters, self._fs, self._window, self._step = filters, fs, window, step
        self._prepare = prepare
        self._offset: Signal | None = None
        self._cleaning_state = np.zeros((len(filters.cleaning), channels, 2))
        self._splitting_state = np.zeros((len(filters.splitting), channels, filters.splitting.shape[2] - 1))
        self._waiting: list[Signal] = []
        self._recent = np.empty((1 + len(filters.splitting), channels, 0))
        self._due = window  # Samples still to come before the next window ends.

    def push(self, chunk: Signal) -> Iterator[Moments]:
        """Yield the windows that end within the (samples, channels) ``chunk``, a block at a time."""
        size = min(_BLOCK_SAMPLES, _BLOCK_WINDOWS * self._step)
        for start in range(0, len(chunk), size):
            self._waiting.append(chunk[start : start + size].copy())
            self._due -= len(self._waiting[-1])
            # Filtering waits for a decision, since a call costs more than a few samples do.
            if self._due <= 0:
                yield self._advance()

    def _advance(self) -> Moments:
        fresh, beyond = self._prepare(np.concatenate(self._waiting)), -self._due
        bands = np.concatenate([self._recent, self._filter(fresh.T)], axis=-1)
        self._waiting, self._due = [], self._step - beyond % self._step
        self._recent = bands[..., -self._window :].copy()
        return _moments(bands[..., -(self._window + beyond) :], self._window, self._step)

    def _filter(self, samples: Signal) -> Signal:
        if self._offset is None:
            self._offset = samples[:, :1].copy()
            self._settle(samples[:, : self._window] - self._offset)
        bands = np.empty((len(self._recent), *samples.shape))
        bands[0], self._cleaning_state = sosfilt(
            self._filters.cleaning, samples - self._offset, zi=self._cleaning_state
        )
        for band, coefficients in enumerate(self._filters.splitting):
            bands[band + 1], self._splitting_state[band] = lfilter(
                *coefficients, bands[0], zi=self._splitting_state[band]
            )
        return bands

    def _settle(self, first_window: Signal) -> None:
        """Play the start of the signal in a loop, or the notches would let hum through for half a second.

        A tenth of a second holds whole cycles of both 50 and 60 Hz, so the hum loops without a seam.
        """
        if tenths := min(int(10 * self._window / self._fs), 10 * _LEAD_IN_SECONDS):
            loop = first_window[:, : round(tenths * self._fs / 10)]
            lead_in = np.tile(loop, 10 * _LEAD_IN_SECONDS // tenths)
            _, self._cleaning_state = sosfilt(self._filters.cleaning, lead_in, zi=self._cleaning_state)


def _moments(bands: Signal, window: int, step: int) -> Moments:
    signed, rectified = _windows(bands, window, step), _windows(np.abs(bands), window, step)
    sums = signed @ signed.mT, np.vecdot(rectified, np.ones(window)), np.vecdot(signed, rectified)
    return Moments(*(np.ascontiguousarray(total) / window for total in sums))


def _windows(bands: Signal, window: int, step: int) -> Signal:
    # A live stream has one window at a time, for which a slice costs far less.
    if bands.shape[-1] < window + step:
        return bands[None, ..., :window]
    return sliding_window_view(bands, window, axis=-1)[:, :, ::step].transpose(2, 0, 1, 3)
