"""Test any method as a worn device would use it: on uncut trials, for the commands that it gives.

Every method gets the decoder's own gate and trigger, so methods differ only in the gesture that they name for
each window and in how sure they are of it.
"""

import warnings
from collections import deque
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from sklearn.base import clone

from myostudy.core.errors import InputError, suggest
from myostudy.core.trials import EVERYDAY, Signal, Trial
from myostudy.decoder import Decoder
from myostudy.decoder.commands import Trigger, evidence
from myostudy.decoder.stream import LOST, NO_GESTURE, Observed
from myostudy.study.conditions import Commands, Condition
from myostudy.study.methods import TEST, Fitted, OnFeatures, OnSignals, OnWindows, Outcome
from myostudy.study.splits import Indices, Split
from myostudy.study.trial_set import TrialSet

_IN_A_ROW = 4


@dataclass(frozen=True, eq=False)
class Taught:
    """What a method was fitted on: ``lessons`` are the parts of the training trials that hold one gesture."""

    fitted: Fitted
    lessons: TrialSet
    everyday: list[Trial]


class InARow:
    """The usual remedy, to compare with: windows in a row start a gesture, and as many of none end it."""

    def __init__(self, rest: int | None) -> None:
        self._rest, self._held, self._recent = rest, NO_GESTURE, deque[int](maxlen=_IN_A_ROW)

    def step(self, named: int, evidence: float) -> list[int]:
        self._recent.append(NO_GESTURE if named in (LOST, self._rest) or evidence <= 0 else named)
        latest = self._recent[-1]
        if self._recent.count(latest) < _IN_A_ROW or (latest == NO_GESTURE) == (self._held == NO_GESTURE):
            return []
        self._held = latest
        return [latest]


@dataclass(frozen=True)
class Commanding:
    """The lengths are samples. Trials of the gestures in ``everyday`` are not learnt as gestures."""

    method: OnFeatures | OnWindows | OnSignals
    window: int
    step: int
    rest: str | None
    everyday: tuple[str, ...]

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        for name in set(self.everyday) - set(trials.gesture_names):
            raise InputError(
                f"commands.everyday: there is no {name!r}. {suggest(name, trials.gesture_names)}"
            )
        training = [trials.trials[place] for place in split.train]
        made = [trial for trial in training if not self._is_everyday(trial)]
        version = split.train.tobytes(), self.window, self.rest, self.everyday
        lessons = trials.remember("lessons", lambda: TrialSet(self._lessons(made)), version)
        fitted = self.method.fit(
            lessons, replace(split, train=np.arange(len(lessons.trials)), test=split.test[:0])
        )
        everyday = [t for t in training if self._is_everyday(t) and len(t.signal) >= self.window]
        return fitted and Fitted(Taught(fitted, lessons, everyday), fitted.facts)

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        """The outcome has the windows in which a gesture is made. Its facts have each trial's commands."""
        taught, rules = fitted.model, condition.commands or Commands()
        tested = np.array([place for place in split.test if len(trials.trials[place].signal) >= self.window])
        if not len(tested):
            return None
        seen = self._observed(taught, trials, replace(split, test=tested), condition, rules)
        names, rows, places, answers = taught.lessons.gesture_names, [], list[int](), list[int]()
        # Lost and rejected windows, and rest where it is no trial's gesture, count as rejected.
        known = {name: code for code, name in enumerate(trials.gesture_names)}
        codes = np.array([known.get(name, len(known)) for name in [*names, None, None]])
        for place in tested:
            trial, named = trials.trials[place], seen[place].named
            rows.append(self._summary(trial, seen[place], names, rules))
            start, stop = trial.active or (0, len(trial.signal))
            starts = self.step * np.arange(len(named))
            if not self._is_everyday(trial):
                answers += codes[named[(starts >= start) & (starts + self.window <= stop)]].tolist()
                places += [place] * (len(answers) - len(places))
        facts = fitted.facts | {"commands": {key: [row[key] for row in rows] for key in rows[0]}}
        return Outcome(np.array(places, int), np.full(len(places), TEST), np.array(answers, int), facts)

    def _is_everyday(self, trial: Trial) -> bool:
        return trial.gesture in (EVERYDAY, *self.everyday)

    def _lessons(self, trials: list[Trial]) -> list[Trial]:
        """If rest has no trials of its own, the signal around the gestures stands for it."""
        lessons = [trial.cut() for trial in trials]
        for trial in trials if self.rest and self.rest not in {t.gesture for t in trials} else []:
            around = np.split(trial.signal, trial.active)[::2] if trial.active else []
            rest = replace(trial, gesture=str(self.rest), active=None)
            lessons += [replace(rest, signal=part) for part in around if len(part) >= self.window]
        if self.rest not in (None, *(names := dict.fromkeys(lesson.gesture for lesson in lessons))):
            raise InputError(
                f"commands.rest: no gesture is called {self.rest!r}. {suggest(self.rest, names)} "
                "Give None if rest was not recorded."
            )
        return lessons

    def _observed(
        self, taught: Taught, trials: TrialSet, split: Split, condition: Condition, rules: Commands
    ) -> dict[int, Observed]:
        seen = self._gated(taught, trials, split, condition, taught.everyday if rules.ignore else [])
        for place in split.test if rules.ignore == "others" else []:
            if self._is_everyday(own := trials.trials[place]):
                others = [t for t in taught.everyday if (t.gesture, t.session) != (own.gesture, own.session)]
                seen = seen | self._gated(
                    taught, trials, replace(split, test=np.array([place])), condition, others
                )
        if isinstance(self.method, OnSignals):
            return seen
        version = taught, split.test.tobytes()
        own = trials.remember("named", lambda: self._named(taught, trials, split, condition), version)
        return {
            place: Observed(np.where(named == LOST, LOST, own[place][0]), own[place][1], likeness)
            for place, (named, _, likeness) in seen.items()
        }

    def _named(
        self, taught: Taught, trials: TrialSet, split: Split, condition: Condition
    ) -> dict[int, tuple[Indices, Signal]]:
        """The method's own gesture and lead for each window, in the codes of its lessons."""
        recoded, names = copy(trials), pd.Index(taught.lessons.gesture_names)
        recoded.gesture_names, recoded.gestures = list(names), names.get_indexer(trials.labels["gesture"])
        trial, _, predicted, _, lead = cast(Any, self.method.decide(taught.fitted, recoded, split, condition))
        named = np.where(predicted < len(names), predicted, NO_GESTURE)
        return {place: (named[trial == place], lead[trial == place]) for place in split.test}

    def _gated(
        self, taught: Taught, trials: TrialSet, split: Split, condition: Condition, ignore: list[Trial]
    ) -> dict[int, Observed]:
        """What a decoder makes of the tested trials. If the method is none, it only lends its gate."""
        given = (
            self.method.model if isinstance(self.method, OnSignals) else Decoder(1, self.window, self.step)
        )
        decoder, lessons = clone(given).set_params(fs=trials.fs), taught.lessons

        def observe() -> dict[int, Any]:
            signals, everyday = ([trial.signal for trial in part] for part in (lessons.trials, ignore))
            model = decoder.fit(signals, lessons.gestures, ignore=everyday)
            if calibration := [trials.trials[place].cut() for place in split.calibration]:
                codes = [lessons.gesture_names.index(trial.gesture) for trial in calibration]
                labels = codes if condition.use == "labelled" else None
                model = model.calibrated([trial.signal for trial in calibration], labels)
            stream, seen = model.stream(adapt=condition.use == "adapting"), {}
            # An adapting stream must not meet the gestures in a fixed round.
            for place in np.random.default_rng(split.seed).permutation(split.test):
                stream.reset()
                seen[place] = stream.observe(trials.trials[place].signal)
            return seen

        known: dict[str, dict[int, Observed]] = trials.remember("gated", dict, lessons)
        key = str([decoder.get_params(), split.test.tolist(), condition.use, list(map(str, ignore))])
        if key not in known:
            # The checks of the recordings have already reported their faults.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                known[key] = observe()
        return known[key]

    def _summary(self, trial: Trial, seen: Observed, names: list[str], rules: Commands) -> dict[str, Any]:
        """The number of commands in a trial, of which the ``right`` ones, and when the first came."""
        named, lead, likeness = seen
        rest = names.index(self.rest) if self.rest else None
        unused = {"distance": "distance", "strength": "shortfall"}
        zeros = {field: 0 * likeness.distance for name, field in unused.items() if name not in rules.remedies}
        lead = lead if "confidence" in rules.remedies else np.ones(len(named))
        worth = evidence(Observed(named, lead, likeness._replace(**zeros)), rules.caution, rest is not None)
        trigger = Trigger(rest, self.step / trial.fs) if "evidence" in rules.remedies else InARow(rest)
        windows = enumerate(zip(named.tolist(), worth.tolist(), strict=True))
        fired = [(k, names[code]) for k, window in windows for code in trigger.step(*window) if code >= 0]
        onset = trial.active[0] if trial.active else 0
        kind = "rest" if trial.gesture == self.rest else "gesture"
        return trial.labels | {
            "kind": "everyday" if self._is_everyday(trial) else kind,
            "seconds": len(trial.signal) / trial.fs,
            "windows": len(named),
            "gesture_windows": int(((named >= 0) & (named != rest)).sum()),
            "commands": len(fired),
            "right": sum(gesture == trial.gesture for _, gesture in fired),
            "delay": (self.window + fired[0][0] * self.step - onset) / trial.fs if fired else None,
        }
