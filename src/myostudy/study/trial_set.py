"""A set of trials, usually one subject's, with all that the methods scored on it can share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from myostudy.core.errors import InputError, suggest
from myostudy.core.settings import Choice
from myostudy.core.trials import Trial
from myostudy.signals.filters import cleaning, filter_trial
from myostudy.study.conditions import Condition
from myostudy.study.settings import Protocol
from myostudy.study.splits import Split, make_splits

Value = TypeVar("Value")


class TrialSet:
    """``gestures`` gives each trial's position in ``gesture_names``."""

    def __init__(self, trials: Sequence[Trial]) -> None:
        self.trials, self.fs = trials, trials[0].fs
        self.labels = pd.DataFrame([trial.labels for trial in trials])
        self.gestures, names = pd.factorize(self.labels["gesture"])
        self.gesture_names = list(names)
        self.subject = trials[0].subject if self.labels["subject"].nunique() == 1 else "pooled"
        self._memory: dict[Hashable, tuple[object, Any]] = {}

    def remember(self, what: Hashable, make: Callable[[], Value], version: object = None) -> Value:
        """Call ``make`` once for each ``what``. Of something large, only the latest ``version`` is kept."""
        if what not in self._memory or self._memory[what][0] != version:
            self._memory[what] = version, make()
        return self._memory[what][1]

    def filtered(self, filters: Sequence[Choice]) -> list[Trial]:
        return self.remember("filtered", lambda: [filter_trial(t, filters) for t in self.trials], filters)

    def splits(self, protocol: Protocol) -> list[Split]:
        """Splits of all the trials, however short, so that every method meets the same ones."""
        return self.remember(protocol.model_dump_json(), lambda: make_splits(self.labels, protocol))

    def narrowed(self, condition: Condition) -> "TrialSet":
        """The trials and channels that the condition keeps, at its rate."""

        def narrow() -> TrialSet:
            tested = [split.test for split in self.splits(among)] if among else [np.arange(len(self.trials))]
            trials = [self.trials[place] for place in np.unique(np.concatenate(tested))]
            trials = [_with_channels(trial, channels) for trial in trials] if channels else trials
            resampling = [Choice.model_validate({"kind": "resample", "rate": rate})] if rate else []
            return TrialSet([filter_trial(trial, resampling) for trial in trials])

        among, channels, rate = kept = condition.among, condition.channels, condition.rate
        return self.remember("narrowed", narrow, kept) if any(kept) else self

    def disturbed(self, split: Split, condition: Condition) -> "TrialSet":
        """The scored trials with the condition's fault. The others keep their places, but are empty."""

        def disturb() -> TrialSet:
            rms = self.remember(("rms", split.train.tobytes()), level, condition.mains)
            signals = {
                i: condition.apply(self.trials[i], rms, condition.mains, split.seed) for i in split.scored
            }
            return TrialSet(
                [replace(t, signal=signals.get(i, t.signal[:0])) for i, t in enumerate(self.trials)]
            )

        def level() -> np.ndarray:
            """Of training, as a test trial's own level tells its gesture."""
            cleaned = (filter_trial(self.trials[i], cleaning(condition.mains)) for i in split.train)
            return np.vstack([trial.signal for trial in cleaned]).std(axis=0)

        if not condition.is_simulated:
            return self
        made: dict[Hashable, TrialSet] = self.remember(
            "disturbed", dict, condition.model_dump(exclude={"use"})
        )
        if (key := (split.seed, split.train.tobytes(), split.scored.tobytes())) not in made:
            made[key] = disturb()
        return made[key]


def find_channels(wanted: Sequence[int | str], names: Sequence[str]) -> list[int]:
    """Each channel's place. It is given by its name, or else by its position from 1."""
    known = {str(place + 1): place for place in range(len(names))} | {n: i for i, n in enumerate(names)}
    for channel in wanted:
        if str(channel) not in known:
            raise InputError(f"channels: the recordings have no {channel!r}. {suggest(channel, names)}")
    return list(dict.fromkeys(known[str(channel)] for channel in wanted))


def _with_channels(trial: Trial, channels: Sequence[int | str]) -> Trial:
    places = find_channels(channels, trial.channels)
    return replace(trial, signal=trial.signal[:, places], channels=tuple(trial.channels[p] for p in places))
