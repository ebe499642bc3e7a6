"""Find the active part of trials that hold rest as well as their gesture. docs/checks.md has the rule."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from myostudy.core.trials import EVERYDAY, Signal, Trial
from myostudy.readers.table import some

# Recordings are trimmed if more of their trials than this are mostly rest.
TRIMMED_FROM = 1 / 3
_SHORTEST_SECONDS = 0.4
_SMOOTHING_SECONDS = 0.1
_FLOOR_PERCENTILE = 10
# The active part lies above this share of the way from the floor to the trial's peak.
_THRESHOLD = 1 / 3
# A gesture whose typical trial peaks below so many times the floor is rest.
_ABOVE_FLOOR = 3
# In a trial that is mostly rest, the peak is so many times the level outside the active part.
_ABOVE_SURROUNDINGS = 4


def count_mostly_rest(trials: Sequence[Trial], is_envelope: bool) -> int:
    """The trials whose gesture fills under half of them, with quiet around it."""
    return sum(
        2 * (stop - start) < len(level)
        and bool(level.max() > _ABOVE_SURROUNDINGS * np.median(np.delete(level, slice(start, stop))))
        for _, level, start, stop in _active_parts(trials, is_envelope)
    )


def mark_active(trials: Sequence[Trial], is_envelope: bool, shortest: int = 0) -> list[Trial]:
    """Give each trial of a gesture its ``active`` part, of ``shortest`` samples or more. Rest gets none."""
    marked = list(trials)
    for place, level, start, stop in _active_parts(trials, is_envelope):
        length = max(stop - start, shortest, round(_SHORTEST_SECONDS * trials[place].fs))
        if length < len(level) and not trials[place].active:
            start = min(max(0, (start + stop - length) // 2), len(level) - length)
            marked[place] = replace(trials[place], active=(start, start + length))
    return marked


def trimming_note(lengths: Iterable[tuple[str, float, float | None]]) -> str:
    """``lengths`` has each trial's gesture, its seconds, and those of its active part if it has one."""
    trimmed, whole = [], Counter[str]()
    for gesture, before, after in lengths:
        if after:
            trimmed.append((before, after))
        else:
            whole[gesture] += 1
    if not trimmed:
        return "No trial is trimmed, as none has rest around an active part."
    before, after = np.median(trimmed, axis=0)
    counts = some([f"{count} of gesture {gesture}" for gesture, count in whole.items()], 8)
    return (
        f"{len(trimmed)} trial(s) are trimmed to their active part, which is found by the signal's level: "
        f"from {before:.2g} s to {after:.2g} s in the median."
    ) + f" Kept whole, being rest or active throughout: {counts}." * bool(whole)


def lengths_of(marked: Iterable[Trial]) -> list[tuple[str, float, float | None]]:
    return [(t.gesture, len(t.signal) / t.fs, np.ptp(t.active) / t.fs if t.active else None) for t in marked]


def _active_parts(trials: Sequence[Trial], is_envelope: bool) -> Iterator[tuple[int, Signal, int, int]]:
    """For each trial that is not rest: its position, its level, and where its activity starts and stops."""
    placements = defaultdict[tuple[str, ...], dict[int, Signal]](dict)
    for place, trial in enumerate(trials):
        if trial.gesture != EVERYDAY and len(trial.signal) > 1:
            placements[trial.subject, trial.arm, trial.session][place] = _level(trial, is_envelope)
    gestures = defaultdict(list)
    for levels in placements.values():
        everything = np.concatenate(list(levels.values()))
        # Lost packets would put the floor at zero.
        if len(sound := everything[everything > 1e-6 * everything.max()]):
            floor = np.percentile(sound, _FLOOR_PERCENTILE)
            for place, level in levels.items():
                gestures[trials[place].subject, trials[place].gesture].append((place, level, floor))
    for members in gestures.values():
        if np.median([level.max() / floor for _, level, floor in members]) >= _ABOVE_FLOOR:
            for place, level, floor in members:
                yield place, level, *_greatest_sum(level - floor - _THRESHOLD * (level.max() - floor))


def _level(trial: Trial, is_envelope: bool) -> Signal:
    """The moving RMS over all channels. Differences are free of a raw signal's offset and drift."""
    signal = np.asarray(trial.signal, dtype=float)
    swing = signal if is_envelope else np.diff(signal, axis=0, prepend=signal[:1])
    power = uniform_filter1d(np.square(swing).mean(axis=1), max(1, round(_SMOOTHING_SECONDS * trial.fs)))
    return np.sqrt(power.clip(min=0))


def _greatest_sum(excess: Signal) -> tuple[int, int]:
    """This stretch bridges the dip of a double tap, and leaves out a twitch that lies far off.

    >>> _greatest_sum(np.array([1, -3, 4, -1, 4, -3]))
    (2, 5)
    """
    totals = np.concatenate([[0], excess.cumsum()])
    stop = int((totals - np.minimum.accumulate(totals)).argmax())
    return int(totals[: stop + 1].argmin()), stop
