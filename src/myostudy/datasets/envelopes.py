"""Tell an envelope, whose level is the effort, from raw EMG, whose swing is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.signal import periodogram

from myostudy.core.trials import Signal, Trial

_MOST_TRIALS = 60
_FEWEST_SAMPLES = 16


def is_envelope(trials: Sequence[Trial]) -> bool:
    """Whether most channels are rectified or smoothed. An offset or a slow drift does not make them so."""
    usable = [trial for trial in trials if len(trial.signal) >= _FEWEST_SAMPLES]
    if not usable:
        return False
    table = pd.concat(_describe(trial) for trial in usable[:: 1 + len(usable) // _MOST_TRIALS])
    votes = [_is_enveloped(channel) for _, channel in table[table["varies"]].groupby(level=0)]
    return sum(votes) > len(votes) / 2


def _describe(trial: Trial) -> pd.DataFrame:
    """For each channel: its level, and its amplitude in a slow band and in the fast band of raw EMG."""
    signal = np.asarray(trial.signal, dtype=float)
    # Zeros that stand for lost packets would make slow steps in a signal with an offset.
    if np.count_nonzero(is_there := signal.any(axis=1)) >= _FEWEST_SAMPLES:
        signal = signal[is_there]
    frequencies, density = periodogram(_without_drift(signal), trial.fs, "hann", axis=0)
    power, edge = density * frequencies[1], min(20, trial.fs / 5)
    is_slow = (frequencies >= max(edge / 7, 2.5 * frequencies[1])) & (frequencies < edge)
    columns = {
        "gesture": trial.gesture,
        "level": signal.mean(axis=0),
        "lowest": signal.min(axis=0),
        "slow": np.sqrt(power[is_slow].sum(axis=0)),
        "fast": np.sqrt(power[frequencies >= edge].sum(axis=0)),
        # Smoothing rings, so an envelope can dip a little below zero.
        "is_positive": signal.min(axis=0) >= -0.1 * signal.max(axis=0),
        "varies": np.ptp(signal, axis=0) > 0,
    }
    return pd.DataFrame(columns)


def _without_drift(signal: Signal) -> Signal:
    cubics, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, len(signal)), 4))
    return np.asarray(signal - cubics @ (cubics.T @ signal))


def _is_enveloped(channel: pd.DataFrame) -> bool:
    # At rest, raw EMG may hold little but the movement of its cables.
    active = channel[channel["fast"] >= channel["fast"].median()]
    smoothness = (active["slow"] / active["fast"]).median()
    if channel["is_positive"].mean() < 0.9:
        return bool(smoothness > 5)
    # Rectified noise has a mean of 1.3 times its swing. Raw noise needs 3 times to stay positive.
    is_rectified = (channel["level"] / channel["fast"]).median() < 2
    gestures = channel.groupby("gesture")[["level", "fast"]].median()
    contrast = gestures.max() / gestures.min()
    level_tells_gestures = contrast["level"] > max(1.5, 0.8 * contrast["fast"])
    # So it does in raw EMG from which each trial's lowest value was taken.
    is_shifted = (channel["lowest"] / channel["level"]).median() < 0.05
    return bool(smoothness > 1.5 or is_rectified or (level_tells_gestures and not is_shifted))
