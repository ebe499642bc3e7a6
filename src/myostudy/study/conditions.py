"""What can be changed about the recordings or their use: simulated faults, less data, a new placement."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, get_args
from zlib import crc32

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from myostudy.core.errors import InputError
from myostudy.core.settings import Count, Settings
from myostudy.core.trials import EVERYDAY, Signal, Trial
from myostudy.decoder.smoothing import majority_vote
from myostudy.study.settings import Protocol
from myostudy.study.splits import Indices, Split

Decibels = Annotated[float, Field(ge=-100, le=100)]
# The model may be re-centred on all test trials, adapt as they come, or be calibrated on the first of each
# gesture, without or with their labels.
Use = Literal["as trained", "recentred", "adapting", "calibrated", "labelled"]
CommandRemedy = Literal["distance", "evidence", "strength", "confidence"]

# A pure tone at the nominal frequency would be too easy for a notch.
_DRIFT_HZ = 0.1
_THIRD_HARMONIC = 0.1
_MAINS_IF_UNKNOWN = 50


class Fault(Settings):
    """A simulated change of all trials after training. docs/evaluate.md describes each."""

    turn: int | Literal["either way"] = 0
    gain_spread: NonNegativeFloat = 0.0
    swapped_leads: bool = False
    dead_electrode: bool = False
    snr_db: Decibels | None = None
    hum_db: Decibels | None = None

    @property
    def is_simulated(self) -> bool:
        return any(getattr(self, key) != field.default for key, field in Fault.model_fields.items())

    def apply(self, trial: Trial, rms: Signal, mains: float | None, placement_seed: int) -> Signal:
        """``rms`` is each channel's EMG. The gains last for a placement; all else is drawn for each trial."""
        random, channels = np.random.default_rng(crc32(str(trial).encode())), trial.signal.shape[1]
        gains = np.exp(np.random.default_rng(placement_seed).normal(0, self.gain_spread, channels))
        if self.swapped_leads:
            gains[random.integers(channels)] *= -1
        turn = random.choice([-1, 1]) if self.turn == "either way" else self.turn
        signal = gains * np.roll(trial.signal, turn, axis=1)
        if self.snr_db is not None:
            signal += rms * 10 ** (-self.snr_db / 20) * random.standard_normal(signal.shape)
        if self.hum_db is not None:
            frequency = (mains or _MAINS_IF_UNKNOWN) + random.uniform(-_DRIFT_HZ, _DRIFT_HZ)
            phase = 2 * np.pi * (frequency * np.arange(len(signal)) / trial.fs + random.random())
            hum = (np.sin(phase) + _THIRD_HARMONIC * np.sin(3 * phase)) * np.sqrt(
                2 / (1 + _THIRD_HARMONIC**2)
            )
            signal += rms * 10 ** (-self.hum_db / 20) * hum[:, np.newaxis]
        if self.dead_electrode:
            channel = random.integers(channels)
            signal[:, channel] = signal[:, channel].mean()
        return signal


class Commands(Settings):
    """How a method's decisions become commands. docs/commands.md describes each key."""

    rest: str | None = "rest"
    caution: NonNegativeFloat = 1.0
    everyday: list[str] = Field(default_factory=list)
    ignore: bool | Literal["others"] = True
    remedies: list[CommandRemedy] = Field(default=list(get_args(CommandRemedy)))


class Change(Fault):
    """A condition of ``evaluate``. docs/evaluate.md describes each key."""

    channels: Annotated[list[int | str], Field(min_length=1)] | None = None
    train_trials: Count | None = None
    vote: Count = 1
    use: Use = "as trained"
    commands: Commands | None = None


class Condition(Change):
    """Of the trials that the protocol ``among`` tests, or of all, one window in ``stride`` is scored.

    Each ``placement`` is met afresh. ``mains`` is the frequency that a fault's hum and level go by.
    With a ``rate``, all trials are resampled to it first.
    """

    placement: Literal["subject", "arm", "session"] = "subject"
    among: Protocol | None = None
    stride: Count = 1
    mains: float | None = None
    rate: PositiveFloat | None = None

    def with_fewer_trials(self, split: Split, labels: pd.DataFrame) -> Split:
        if self.train_trials is None:
            return split
        return replace(split, train=split.train[trial_ranks(labels, split) < self.train_trials])

    def placements(self, split: Split, labels: pd.DataFrame) -> Iterator[Split]:
        if self.use in ("as trained", "recentred"):
            yield split
            return
        for _, trials in labels.iloc[split.test].groupby(self.placement, sort=False):
            calibrates = (
                ~trials.duplicated("gesture") & (trials["gesture"] != EVERYDAY) & (self.use != "adapting")
            )
            if calibrates.all():
                raise InputError("a calibration needs two test trials of a gesture: one to be scored.")
            calibration, test = (np.array(trials.index[side]) for side in (calibrates, ~calibrates))
            seed = crc32(f"{split.seed}/{test[0]}".encode())
            yield replace(split, test=test, seed=seed, calibration=tuple(calibration))


def running_vote(predicted: Indices, trial: Indices, count: int) -> Indices:
    """Replace each window's answer by the commonest of the last ``count`` in its trial.

    The latest answer wins a tie in which it has a part.

    >>> running_vote(np.array([0, 0, 1, 0, 1, 1, 2]), np.array([0, 0, 0, 0, 0, 0, 1]), 3).tolist()
    [0, 0, 0, 0, 1, 1, 2]
    """
    voted, one_hot = predicted.copy(), np.eye(predicted.max() + 1)
    for place in np.unique(trial):
        votes = one_hot[predicted[trial == place]]
        voted[trial == place] = (majority_vote(votes, count) + votes / (2 * count)).argmax(axis=1)
    return voted


def trial_ranks(labels: pd.DataFrame, split: Split) -> np.ndarray:
    """For each training trial, how many of its subject and gesture come before it."""
    return labels.iloc[split.train].groupby(["subject", "gesture"]).cumcount().to_numpy()
