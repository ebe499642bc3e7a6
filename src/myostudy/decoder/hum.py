"""Notice an electrode that has come loose, and carries mains hum in the place of EMG."""

import numpy as np
from scipy.linalg import orth

from myostudy.core.trials import Signal
from myostudy.decoder.design import Design
from myostudy.decoder.guard import Limits, Mask
from myostudy.decoder.tangent import Reference, least_power

_SECONDS, _HARMONICS = 0.2, (1, 3, 5)
# A loose channel is hum, but for this share of its power.
_REMAINDER = 0.1
# And either that remainder is this share of the least that it had in training, or the hum is so many times
# that of the other channels and of training. Hum that all channels share lies on top of a sound signal.
_SILENT, _STANDS_OUT = 0.3, 10


class HumDetector:
    def __init__(self, fs: float, reference: Reference, limits: Limits) -> None:
        self.span, self._mean, self._least = round(_SECONDS * fs), reference.power[0], least_power(reference)
        self._raw_powers = limits.quietest**2, limits.loudest**2
        phases = 2 * np.pi * np.outer(np.arange(self.span) / fs, _HARMONICS)
        waves = (np.hstack([np.cos(hz * phases), np.sin(hz * phases)]) for hz in Design.mains)
        self._bases = [orth(wave - wave.mean(axis=0), rcond=1e-6) for wave in waves]

    def loose(self, recent: Signal) -> Mask:
        """Judge (windows, channels, span): the raw samples with which each window ends."""
        centred = recent - recent.mean(axis=-1, keepdims=True)
        hum = np.maximum(*(np.square(centred @ basis).sum(axis=-1) for basis in self._bases)) / self.span
        remainder = np.vecdot(centred, centred) / self.span - hum
        if not (hums := remainder < _REMAINDER * hum).any():
            return hums
        others = np.quantile(hum / self._mean, 0.5, axis=1, method="lower", keepdims=True) * self._mean
        quietest, loudest = self._raw_powers
        # The decoder has learnt to do with a channel that was far noisier than the others in training too.
        is_new = (self._least < _STANDS_OUT * np.median(self._least)) | (hum > loudest)
        stands_out = hum > _STANDS_OUT * np.maximum(others, quietest)
        return hums & is_new & (stands_out | (remainder < _SILENT * self._least))
