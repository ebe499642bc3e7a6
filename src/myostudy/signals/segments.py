"""Where to cut a trial: sliding windows, one burst, or the whole of it."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert

from myostudy.core.lengths import to_samples
from myostudy.core.settings import CheckedLength, Count, Settings
from myostudy.core.trials import Signal

_SHORTEST_WHOLE_TRIAL = 16


class Segments(Settings):
    kind: Literal["windows", "burst", "trial"] = "windows"
    window: CheckedLength | None = None
    step: CheckedLength | None = None
    decide_per: Literal["window", "trial"] = "window"
    vote: Count = 1

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.kind != "trial" and self.window is None:
            raise ValueError(f"kind {self.kind!r} needs a window, such as '250 ms'.")
        if self.kind != "windows" and self.vote > 1:
            raise ValueError(f"kind {self.kind!r} gives a trial one segment, so vote must be 1.")
        return self


@dataclass(frozen=True)
class Cut:
    """``count`` segments of ``length`` samples, the first at ``start`` and the rest ``step`` apart."""

    start: int
    length: int
    step: int
    count: int

    @property
    def stop(self) -> int:
        return self.start + (self.count - 1) * self.step + self.length


@dataclass(frozen=True)
class Burst:
    channel: int
    envelope: Signal
    threshold: float

    @property
    def peak(self) -> int:
        return int(self.envelope.argmax())


def find_burst(signal: Signal, smoothing: int = 11, level: float = 0.25) -> Burst:
    """Follow the strongest channel of (samples, channels) by the Hilbert envelope of its moving RMS.

    The threshold lies ``level`` of the way from the least moving RMS to the greatest (Arica et al.).
    """
    power = np.square(signal, dtype=float)
    channel = int(power.mean(axis=0).argmax())
    rms = np.sqrt(uniform_filter1d(power[:, channel], smoothing).clip(min=0))
    return Burst(channel, np.abs(hilbert(rms)), float(rms.min() + level * np.ptp(rms)))


def cut_trial(signal: Signal, fs: float, segments: Segments) -> Cut:
    """Place the segments in a signal of (samples, channels). One that is too short gets none."""
    samples = len(signal)
    if segments.kind == "trial" or segments.window is None:
        return Cut(0, samples, samples, int(samples >= _SHORTEST_WHOLE_TRIAL))
    length = to_samples(segments.window, fs, "segments.window")
    step = length if segments.step is None else to_samples(segments.step, fs, "segments.step")
    if samples < length:
        return Cut(0, length, step, 0)
    if segments.kind == "windows":
        return Cut(0, length, step, (samples - length) // step + 1)
    start = find_burst(signal).peak - length // 2 + 1
    return Cut(min(max(start, 0), samples - length), length, length, 1)
