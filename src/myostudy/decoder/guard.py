"""Notice a signal that no gesture could have made: lost packets, a stuck channel, another unit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from myostudy.core.trials import Signal

Mask = NDArray[np.bool_]

# A signal that stays constant for this long is stuck: in one channel, and in all at once.
_STILL_SECONDS = 0.04, 0.02
_STILL_SAMPLES = 10, 6
# A jump is a step of this many times the loudest training RMS, and with this much to spare it exceeds both
# the steps of training and the range of the window before it.
_JUMP, _SPARE = 6, 1.5
_SAMPLES_FOR_A_RANGE = 10
# A channel is at a rail if it lies this many times the loudest RMS off its offset, and is all but quiet.
_RAIL, _QUIET = 2, 0.7
# A window is out of scale at this many times the loudest training RMS, or this share of the quietest.
_TOO_LOUD, _TOO_QUIET = 10, 1 / 30


class Limits(NamedTuple):
    """What the training signal was like. The RMS is that of a window, about its own mean."""

    offset: Signal  # (channels,)
    quietest: Signal  # (channels,), an RMS
    loudest: Signal  # (channels,), an RMS
    jump: Signal  # (channels,), the least step that can be one
    still: Signal  # (channels + 1,), the repeats after which a channel is stuck, and then all are
    levels: Signal  # (3,), the least, mean and most power in a cleaned window


def fit_limits(
    trials: Sequence[Signal], codes: Sequence[int], fs: float, window: int, powers: Signal
) -> Limits:
    """``powers`` is the mean power of each cleaned window."""
    spreads = np.concatenate([_whole_windows(trial, window).std(axis=1) for trial in trials])
    offset = np.median([trial.mean(axis=0) for trial in trials], axis=0)

    def usual(by_trial: list[Signal]) -> Signal:
        """The median keeps a faulty trial from excusing faults."""
        return np.max([np.median(np.array(by_trial)[np.equal(codes, c)], axis=0) for c in set(codes)], axis=0)

    steps = usual([np.abs(np.diff(trial, axis=0)).max(axis=0) for trial in trials])
    jump = np.maximum(_JUMP * spreads.max(axis=0), _SPARE * steps)
    # A coarse converter repeats itself at rest.
    changes = (np.diff(trial, axis=0) != 0 for trial in trials)
    repeats = usual([_repeats(np.column_stack([c, c.any(axis=1)]), 0).max(axis=0) for c in changes])
    least = np.repeat(least_repeats(fs), [len(offset), 1])
    levels = np.array([powers.min(), powers.mean(), powers.max()])
    return Limits(
        offset, spreads.min(axis=0), spreads.max(axis=0), jump, np.maximum(least, 3 * repeats), levels
    )


def least_repeats(fs: float) -> Signal:
    """(2,): the fewest repeats of a sample that can show one channel to be stuck, and all at once."""
    return np.maximum(np.multiply(_STILL_SECONDS, fs), _STILL_SAMPLES)


def widened(old: Limits, new: Limits) -> Limits:
    """For a few new trials, which need not hold the loudest gesture or the quietest."""
    levels = np.array([min(old.levels[0], new.levels[0]), new.levels[1], max(old.levels[2], new.levels[2])])
    ranges = np.minimum(old.quietest, new.quietest), np.maximum(old.loudest, new.loudest)
    return Limits(
        new.offset, *ranges, np.maximum(old.jump, new.jump), np.maximum(old.still, new.still), levels
    )


def out_of_scale(powers: Signal, limits: Limits) -> Mask:
    least, _, most = limits.levels
    return (powers > _TOO_LOUD**2 * most) | (powers < _TOO_QUIET**2 * least)


class Guard:
    """Watch the successive chunks of one signal. No result depends on how it was chunked."""

    def __init__(self, limits: Limits, window: int, step: int, span: int) -> None:
        channels, self._span = len(limits.offset), span
        self._limits, self._window, self._step = limits, window, step
        self._raw = self._mended = np.empty((0, channels))
        self._shift, self._has_fallen = np.zeros(channels), False
        self._repeats = np.zeros(channels + 1, np.intp)
        self._faults = np.empty((0, channels + 1), bool)
        self._end = window  # Of the next window, in the samples that are kept.

    def mend(self, fresh: Signal) -> Signal:
        """Return the samples without their jumps, at which the filters would ring for half a second."""
        spare = max(0, len(self._raw) - max(self._window, self._span))
        self._end -= spare
        steps = fresh - np.concatenate([self._raw[-1:] if len(self._raw) else fresh[:1], fresh[:-1]])
        together = _repeats(steps.any(axis=1, keepdims=True), self._repeats[-1])
        # A gap counts against no channel, or one that left it with the same value would seem stuck.
        alone = _repeats((steps != 0) | (together >= self._limits.still[-1]), self._repeats[:-1])
        repeats = np.concatenate([alone, together], axis=1)
        self._repeats = repeats[-1]
        self._raw = np.concatenate([self._raw[spare:], fresh])
        self._mended = np.concatenate([self._mended[spare:], fresh - self._shift])
        self._faults = np.concatenate([self._faults[spare:], repeats >= self._limits.still])
        self._remove_jumps(steps)
        return self._mended[-len(fresh) :]

    def judge(self, count: int) -> tuple[Mask, Mask, Signal]:
        """For the next ``count`` windows: whether each holds a gap or a jump, and its stuck channels.

        Third come the last ``span`` raw samples of each, as (windows, channels, span).
        """
        ends = self._end + self._step * np.arange(count)
        self._end += self._step * count
        faults = np.zeros((count, self._faults.shape[1]), bool)
        if self._faults.any():
            totals = np.cumsum(np.pad(self._faults, ((1, 0), (0, 0))), axis=0)
            faults = totals[ends] > totals[ends - self._window]
            # A channel that may rest for a whole window is stuck only for as long as it stays still.
            faults[:, :-1] &= self._faults[ends - 1, :-1] | (self._limits.still[:-1] < self._window - 1)
        far = np.abs(self._raw[ends - 1] - self._limits.offset) > _RAIL * self._limits.loudest
        # If most channels are far off, the amplifier has another offset.
        for row in np.flatnonzero(far.any(axis=1) & (2 * far.sum(axis=1) <= far.shape[1])):
            spread = self._raw[ends[row] - self._window : ends[row]].std(axis=0)
            faults[row, :-1] |= far[row] & (spread < _QUIET * self._limits.quietest)
        recent = self._raw[np.maximum(ends[:, None] + np.arange(-self._span, 0), 0)]
        return faults[:, -1], faults[:, :-1], np.ascontiguousarray(recent.mT)

    def _remove_jumps(self, steps: Signal) -> None:
        first = len(self._raw) - len(steps)
        is_large = np.abs(steps) > self._limits.jump
        # Lost packets are often filled with zeros, and a fall to those is a jump however small the offset.
        is_zero = np.logical_not(self._raw[max(first - 1, 0) :].any(axis=1))
        if not (is_large.any() or is_zero.any()):
            return
        changes = np.diff(is_zero, prepend=is_zero[:1])[-len(steps) :]
        is_zero = is_zero[-len(steps) :]
        for row in np.flatnonzero(is_large.any(axis=1) | changes):
            now = first + int(row)
            if now >= min(_SAMPLES_FOR_A_RANGE, self._window):
                jumps = self._jumps(now, steps[row], is_zero[row])
            else:
                # Too few samples have come to tell a jump from a signal in another unit, but for zeros.
                jumps = is_large[row] & changes[row]
            if jumps.any() or self._has_fallen:
                self._shift = self._shift + steps[row] * (jumps | is_zero[row] | self._has_fallen)
                self._mended[now:] = self._raw[now:] - self._shift
                self._faults[now, -1], self._has_fallen = True, is_zero[row]

    def _jumps(self, now: int, step: Signal, is_zero: bool) -> Mask:
        before = self._mended[max(0, now - self._window) : now]
        reach = _SPARE * np.ptp(before, axis=0)
        if is_zero:
            return np.abs(step) > reach
        # A muscle's spike swings from one side to the other: its step is large, but it does not land far off.
        size = np.minimum(np.abs(step), np.abs(self._mended[now] - before.mean(axis=0)))
        return size > np.maximum(reach, self._limits.jump)


def _repeats(changes: NDArray[Any], before: NDArray[Any] | int) -> NDArray[Any]:
    """For each of (samples, columns), the number of samples since its column last changed."""
    places = np.arange(1, len(changes) + 1)[:, None]
    return places - np.maximum.accumulate(np.where(changes, places, -before), axis=0)


def _whole_windows(trial: Signal, window: int) -> Signal:
    return trial[: len(trial) // window * window].reshape(-1, window, trial.shape[1])
