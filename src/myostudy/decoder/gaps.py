"""Cut lost packets out of the trials that are learnt from, or the guard would take them for normal."""

import warnings
from collections.abc import Sequence

import numpy as np

from myostudy.core.errors import InputError
from myostudy.core.trials import Signal
from myostudy.decoder.guard import Mask, least_repeats

# A coarse converter repeats itself at rest. A run of repeats is a gap only if it is as unlikely as this.
_CHANCE = 1e-7
_NEIGHBOURS = 30
# Zeros are no signal where the offset is this many times the signal's spread.
_FAR_FROM_ZERO = 10


def without_gaps(
    trials: Sequence[Signal], codes: Sequence[int], fs: float, window: int, places: Sequence[int] = ()
) -> tuple[list[Signal], list[int]]:
    """Return the sound stretches that hold a window, and the code of each. Warn of what is left out.

    ``places`` are those of the trials in the user's list, if some have been left out of it already.
    """
    numbers = np.add(places or range(len(trials)), 1)
    repeats = [np.append(False, ~np.diff(trial, axis=0).any(axis=1)) for trial in trials]
    usual = {
        c: min(r[1:].mean() for r, own in zip(repeats, codes, strict=True) if own == c) for c in set(codes)
    }
    lost = [_lost(x, r, usual[c], fs) for x, r, c in zip(trials, repeats, codes, strict=True)]
    if not (hurt := [place for place, mask in enumerate(lost) if mask.any()]):
        return list(trials), list(codes)
    kept = [
        (trial[start:stop], code)
        for trial, mask, code in zip(trials, lost, codes, strict=True)
        for start, stop in _runs(~mask)
        if stop - start >= window
    ]
    if gone := set(codes) - {code for _, code in kept}:
        raise InputError(
            f"Trial {numbers[list(codes).index(min(gone))]} and all others of its gesture have no whole "
            "window between their gaps, where every channel stands still. Record them again."
        )
    warnings.warn(
        f"The signal is lost for {sum(map(np.sum, lost)) / fs:.3g} s in {len(hurt)} of {len(trials)} trials, "
        f"and those stretches were left out; the first is trial {numbers[hurt[0]]}.",
        UserWarning,
        stacklevel=3,
    )
    return [trial for trial, _ in kept], [code for _, code in kept]


def _lost(trial: Signal, repeats: Mask, usual_share: float, fs: float) -> Mask:
    lost, runs = np.zeros(len(trial), bool), _runs(repeats)
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= least_repeats(fs)[1]]:
        around = np.append(repeats[max(1, start - _NEIGHBOURS) : start], repeats[stop : stop + _NEIGHBOURS])
        is_lively = len(around) >= _NEIGHBOURS and not around.any()
        share = max(0 if is_lively else usual_share, (around.sum() + 1) / (len(around) + 2))
        # If samples repeat in this share of cases, the commonest value comes in about its square root.
        lost[start - 1 : stop] = np.sqrt(share) ** (stop - start) < _CHANCE
    if (zeros := ~trial.any(axis=1)).any() and not zeros.all():
        others = trial[~zeros]
        lost |= zeros & (np.abs(others.mean(axis=0)) > _FAR_FROM_ZERO * others.std(axis=0)).any()
    return lost


def _runs(mask: Mask) -> np.ndarray:
    """(runs, 2): where each run of True starts and stops."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
