"""The kinds of method: a classifier of features or of windows, a decoder, and a choice among levels.

Each has ``fit``, on the training side of a split, and ``decide``, on its scored side. Either gives None where
too few trials are long enough. Their fields are all that a result depends on, so they key the store.
"""

import time
import warnings
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import clone

from myostudy.classifiers.catalogue import check_options, filled, make_classifier, make_preparation
from myostudy.classifiers.network import Network
from myostudy.core.errors import InputError
from myostudy.core.lengths import to_samples
from myostudy.core.settings import Choice
from myostudy.core.trials import Signal, Trial
from myostudy.decoder import Decoder
from myostudy.decoder.stream import leads
from myostudy.features import check_features
from myostudy.signals.segments import Segments, cut_trial
from myostudy.study.conditions import Condition
from myostudy.study.feature_table import (
    FeatureTable,
    Imports,
    load_imports,
    requested_features,
    same_windows,
    tabulate_features,
    tabulate_resampled,
)
from myostudy.study.settings import Factor, Method, Study
from myostudy.study.splits import Indices, Split, inner_splits
from myostudy.study.trial_set import TrialSet

DECODER_KIND = "decoder"
UNCHANGED = "as in the study"
PARTS = ("train", "validation", "test")
TRAIN, VALIDATION, TEST = range(3)


class Fitted(NamedTuple):
    """``facts`` are kept with the predictions: a network's epochs, the channel that was chosen."""

    model: Any
    facts: dict[str, Any]


class Outcome(NamedTuple):
    """For each scored window: its trial, its part and the predicted gesture, all as positions.

    A rejected window has the position after the last gesture. For commands, ``lead`` says how sure each is.
    """

    trial: Indices
    part: Indices
    predicted: Indices
    facts: dict[str, Any]
    lead: Signal | None = None


@dataclass(frozen=True)
class OnFeatures:
    """A classifier on a table of features. It trains on one window in ``thinning``, or on all of a ``few``.

    With ``recorded_rate``, the segments' lengths are samples of the recording, though a filter resamples it.
    """

    settings: Method
    imports: Imports = field(default_factory=dict)
    thinning: int = 1
    few: int = 0
    recorded_rate: bool = False

    @classmethod
    def of(cls, method: Method, **options: Any) -> Self:
        """Its name and its votes change no model, so methods that differ only there are the same."""
        plain = method.changed({"classifier.name": "", "segments.decide_per": "window", "segments.vote": 1})
        return cls(plain, load_imports(method), **options)

    def trial_of_row(self, trials: TrialSet) -> Indices:
        return self.table(trials).trial_of_row

    def table(self, trials: TrialSet, stride: int = 1) -> FeatureTable:
        """The features of one window in ``stride``. Each is computed once, for all methods that ask."""
        features = self.settings.features
        cut = self._cut, stride

        def join() -> FeatureTable:
            known: dict[str, FeatureTable] = trials.remember(cut, dict)
            names = check_features(requested_features(features.names, self.imports), features.options)
            keys = {n: str([n, features.options.get(n), features.divide_by.get(n)]) for n in names}
            if missing := [name for name in names if keys[name] not in known]:
                table = self._tabulate(trials, missing, stride)
                known |= {keys[name]: table.of(name) for name in missing}
            return FeatureTable.side_by_side([known[key] for key in keys.values()])

        return trials.remember("table", join, (cut, features.names, features.options, features.divide_by))

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        table, classifier = self.table(trials), self.settings.classifier
        rows, y = split.of_rows(table.trial_of_row), trials.gestures[table.trial_of_row]
        train = _one_in(self.thinning if len(rows.train) > self.few else 1, rows.train, table.trial_of_row)
        if len(np.unique(y[train])) < 2:
            return None
        # Methods that differ only in their classifier share this.
        prepared = trials.remember("prepared", dict, (self._cut, self.settings.features))
        if (key := train.tobytes()) not in prepared:
            prepared[key] = self._prepare(table, y, train)
        steps, X, facts = prepared[key]
        model = make_classifier(classifier, split.seed, self.imports.get(classifier.kind))
        watched = rows.test[np.isin(y[rows.test], y[train])]
        is_watched = isinstance(model, Network) and split.number == 0 and len(watched)
        monitor = {"monitor": (steps.transform(table.values[watched]), y[watched])} if is_watched else {}
        facts = facts | _timed_fit(model, X.copy(), y[train], **monitor)
        if monitor:
            facts["curve"] = {
                part: [float(f"{e:.6g}") for e in curve] for part, curve in model.curve_.items()
            }
        return Fitted((steps, model, train), facts | table.timing)

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        (steps, model, train), facts = fitted
        # The recorded trials have their table already. Of disturbed ones, only scored windows are described.
        described, picked = (condition.stride, 1) if condition.is_simulated else (1, condition.stride)
        table = self.table(trials, described)
        rows = split.of_rows(table.trial_of_row)
        if not len(rows.test):
            return None
        scored = _one_in(picked, rows.scored, table.trial_of_row)
        if condition.use == "recentred":
            steps = deepcopy(steps)
            steps["scaling"].fit(table.values[scored])
        X, part = steps.transform(table.values[scored]), np.where(np.isin(scored, rows.test), TEST, TRAIN)
        predicted = _positions(model.predict(X), len(X), np.arange(len(trials.gesture_names)))
        if isinstance(model, Network):
            facts = facts | _network_facts(model, X, trials.gestures[table.trial_of_row[scored]])
            if not condition.is_simulated:
                part[np.isin(scored, train[model.validation_mask_])] = VALIDATION
            if model.tolerance is not None:
                predicted[~model.accepts(X)] = len(trials.gesture_names)
        return Outcome(table.trial_of_row[scored], part, predicted, facts, _lead(model, X, condition))

    @property
    def _cut(self) -> tuple[str, bool]:
        return self.settings.model_dump_json(include={"filters", "segments"}), self.recorded_rate

    def _tabulate(self, trials: TrialSet, names: list[str], stride: int) -> FeatureTable:
        method = self.settings.changed({"features.names": names})
        if self.recorded_rate:
            return tabulate_resampled(trials.trials, method, self.imports, stride)
        if stride > 1:
            method = method.changed(
                {"segments.step": stride * to_samples(method.segments.step or 1, trials.fs)}
            )
        return tabulate_features(trials.filtered(method.filters), method, self.imports)

    def _prepare(self, table: FeatureTable, y: Indices, train: Indices) -> tuple[Any, Signal, dict[str, Any]]:
        """Choose the channels, scale and reduce, by the training rows alone."""
        features, channel_of_column = self.settings.features, [column.channel for column in table.columns]
        steps = make_preparation(
            channel_of_column,
            features.channels,
            features.scaling,
            features.components,
            features.channel_count,
        )
        picks = {"channel__trials": table.trial_of_row[train]} if features.channels == "best" else {}
        X = steps.fit_transform(table.values[train], y[train], **picks)
        chosen = [table.channels[place] for place in steps["channel"].channels_] if picks else []
        return steps, X, {"channel": chosen[0], "channels": chosen} if chosen else {}


@dataclass(frozen=True)
class OnWindows:
    """A user's classifier of (windows, channels, samples). The lengths are samples of the recording."""

    model: Any
    filters: list[Choice]
    window: int
    step: int

    def trial_of_row(self, trials: TrialSet) -> Indices:
        counts = [max(0, (len(trial.signal) - self.window) // self.step + 1) for trial in trials.trials]
        return np.repeat(np.arange(len(counts)), counts)

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        trial_of_row = self.trial_of_row(trials)
        train = split.of_rows(trial_of_row).train
        # As in MOABB the gestures are 0, 1, ..., since some libraries take nothing else.
        names, y = np.unique(trials.labels["gesture"].to_numpy()[trial_of_row[train]], return_inverse=True)
        if len(names) < 2:
            return None
        rate = trials.filtered(self.filters)[0].fs
        model = filled(clone(self.model, safe=False), fs=rate, random_state=split.seed)
        facts = _timed_fit(model, self._windows(trials, train), y)
        return Fitted((model, np.array([trials.gesture_names.index(name) for name in names])), facts)

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        (model, gestures), trial_of_row = fitted.model, self.trial_of_row(trials)
        if not len((rows := split.of_rows(trial_of_row)).test):
            return None
        scored = _one_in(condition.stride, np.sort(rows.scored), trial_of_row)
        X = self._windows(trials, scored)
        predicted = _positions(model.predict(X), len(scored), gestures)
        part = np.where(np.isin(scored, rows.test), TEST, TRAIN)
        return Outcome(trial_of_row[scored], part, predicted, fitted.facts, _lead(model, X, condition))

    def _windows(self, trials: TrialSet, rows: Indices) -> Signal:
        trial_of_row, filtered, X = self.trial_of_row(trials), trials.filtered(self.filters), None
        for place in np.unique(trial_of_row[rows]):
            windows = same_windows(trials.trials[place], filtered[place], self.window, self.step)
            X = np.empty((len(rows), *windows.shape[1:])) if X is None else X
            own = trial_of_row[rows] == place
            X[own] = windows[rows[own] - np.searchsorted(trial_of_row, place)]
        return np.asarray(X)


@dataclass(frozen=True)
class OnSignals:
    """A model with the interface of ``Decoder``, on whole trials as they were recorded."""

    model: Any

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        model = filled(clone(self.model), fs=trials.fs)
        train = split.train[_lengths(trials)[split.train] >= (window := to_samples(model.window, model.fs))]
        if len(set(trials.gestures[train])) < 2:
            return None
        # The checks of the recordings have already reported flat channels.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            facts = _timed_fit(model, [trials.trials[i].signal for i in train], trials.gestures[train])
        lengths = {
            "window": window,
            "step": to_samples(model.step, model.fs),
            "trial": _lengths(trials).mean(),
        }
        return Fitted(model, facts | {f"{name}_seconds": count / model.fs for name, count in lengths.items()})

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        model = copy(fitted.model)
        scored = split.scored[_lengths(trials)[split.scored] >= to_samples(model.window, model.fs)]
        if not np.isin(scored, split.test).any():
            return None
        if adapts := condition.use == "adapting":
            # In the order of recording, the gestures would come in a fixed round.
            scored = np.random.default_rng(split.seed).permutation(scored)
        signals = [trials.trials[i].signal for i in scored]
        calibration = [trials.trials[i].signal for i in split.calibration]
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            if calibration:
                gestures = trials.gestures[list(split.calibration)] if condition.use == "labelled" else None
                model = model.calibrated(calibration, gestures)
            model = model.recentred(signals) if condition.use == "recentred" else model
            model.set_params(step=condition.stride * to_samples(model.step, model.fs))
            answers = _adapting(model, signals) if adapts else list(map(model.predict, signals))
        trial = np.repeat(scored, [len(windows) for windows in answers])
        predicted = [len(trials.gesture_names) if code is None else code for code in np.concatenate(answers)]
        part = np.where(np.isin(trial, split.test), TEST, TRAIN)
        return Outcome(trial, part, np.array(predicted, np.intp), fitted.facts)


@dataclass(frozen=True)
class OnSegments(OnSignals):
    """The same on a study's bursts or whole trials. Its windows vote, so it too decides once for each."""

    filters: list[Choice]
    segments: Segments

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        lengths = _lengths(cut := self._cut(trials))
        if not lengths.any():
            return None
        window = min(to_samples(self.model.window, trials.fs), int(lengths.max()))
        fitted = OnSignals(clone(self.model).set_params(window=window)).fit(cut, split)
        kept = lengths > 0
        seconds = {"window_seconds": lengths[kept].mean(), "trial_seconds": _lengths(trials)[kept].mean()}
        return fitted and Fitted(fitted.model, fitted.facts | {k: n / trials.fs for k, n in seconds.items()})

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        if not (windows := super().decide(fitted, self._cut(trials), split, condition)):
            return None
        trial, first = np.unique(windows.trial, return_index=True)
        winners = [np.bincount(windows.predicted[windows.trial == place]).argmax() for place in trial]
        return Outcome(trial, windows.part[first], np.array(winners), windows.facts)

    def _cut(self, trials: TrialSet) -> TrialSet:
        """Each trial's segment as it was recorded, at the time at which the filtered trial has it."""

        def segment(raw: Trial, filtered: Trial) -> Trial:
            cut, ratio = cut_trial(filtered.signal, filtered.fs, self.segments), raw.fs / filtered.fs
            # A filter that shortens a trial drops its start.
            start = max(0, len(raw.signal) - round((len(filtered.signal) - cut.start) * ratio))
            return replace(raw, signal=raw.signal[start : start + cut.count * round(cut.length * ratio)])

        def cut_all() -> TrialSet:
            return TrialSet(list(map(segment, trials.trials, trials.filtered(self.filters))))

        return trials.remember("segments", cut_all, (self.filters, self.segments))


@dataclass(frozen=True)
class Chosen:
    """A method with each of the ``factors`` at the level that folds of the training trials pick."""

    settings: Method
    factors: dict[str, Factor]
    folds: int
    imports: Imports

    @classmethod
    def of(cls, study: Study) -> Self:
        method = study.method.changed({"classifier.name": ""})
        factors = {name: factor for name, factor in study.sweep.factors.items() if factor.choose}
        tried = [method.changed({f.setting: level}) for f in factors.values() for level in f.levels.values()]
        imports = {name: found for each in [method, *tried] for name, found in load_imports(each).items()}
        return cls(method, factors, study.sweep.inner_folds, imports)

    def fit(self, trials: TrialSet, split: Split) -> Fitted | None:
        """Each factor in turn takes its best level beside those chosen so far, or keeps the method's own.

        So the folds have tried the very combination that is chosen, and found it no worse than the own.
        """
        folds, merits, levels = inner_splits(trials.labels, split, self.folds), {}, dict[str, str]()

        def merit(tried: dict[str, str]) -> tuple[float, ...]:
            method = self._at(tried)
            if (key := method.settings.model_dump_json()) not in merits:
                merits[key] = _merit(trials, method, folds)
            return merits[key]

        for name, factor in self.factors.items() if folds else []:
            own = [level for level in factor.levels if self._at(levels | {name: level}) == self._at(levels)]
            # The first wins a tie.
            candidates = [*(own or [UNCHANGED]), *factor.levels]
            levels[name] = max(candidates, key=lambda level: merit(levels | {name: level}))
        fitted = self._at(levels).fit(trials, split)
        return fitted and Fitted(fitted.model, fitted.facts | {"choices": levels})

    def decide(self, fitted: Fitted, trials: TrialSet, split: Split, condition: Condition) -> Outcome | None:
        return self._at(fitted.facts["choices"]).decide(fitted, trials, split, condition)

    def _at(self, levels: dict[str, str]) -> OnFeatures:
        method = self.settings
        for name, level in levels.items():
            if level != UNCHANGED:
                method = method.changed({self.factors[name].setting: self.factors[name].levels[level]})
        return OnFeatures(method, self.imports)


Learner = OnFeatures | OnWindows | OnSignals | Chosen


def learner(method: Method) -> OnFeatures | OnSignals:
    """The decoder brings its own filters and features, so of the method it takes only the segments."""
    if method.classifier.kind != DECODER_KIND:
        return OnFeatures.of(method)
    check_options(method.classifier, Decoder)
    options, segments = method.classifier.options, method.segments
    if "fs" in options:
        raise InputError("the decoder gets its fs from the dataset. Leave that option out.")
    if segments.kind != "windows":
        return OnSegments(Decoder(1).set_params(fs=None, **options), method.filters, segments)
    options = {"window": segments.window, "step": segments.step or segments.window} | options
    return OnSignals(Decoder(1).set_params(fs=None, **options))


def _lengths(trials: TrialSet) -> Indices:
    return np.array([len(trial.signal) for trial in trials.trials])


def _one_in(count: int, rows: Indices, trial_of_row: Indices) -> Indices:
    """Keep each trial's first window, and every ``count``-th after it."""
    return rows[(rows - np.searchsorted(trial_of_row, trial_of_row[rows])) % count == 0]


def _timed_fit(model: Any, X: Any, y: Indices, **options: Any) -> dict[str, Any]:
    started = time.perf_counter()
    try:
        with warnings.catch_warnings():
            # A gesture with a single training trial is part of some protocols.
            warnings.filterwarnings("ignore", "Only one sample available|The number of unique classes")
            model.fit(X, y, **options)
    except (ValueError, IndexError):
        if isinstance(X, np.ndarray) and not np.ptp(X, axis=0).any():
            raise InputError(
                "it cannot be fitted, as every feature is constant; is the signal flat?"
            ) from None
        raise
    return {"seconds": time.perf_counter() - started}


def _positions(answers: Any, count: int, gestures: Indices) -> Indices:
    answers = np.asarray(answers)
    if answers.shape != (count,) or not np.isin(answers, np.arange(len(gestures))).all():
        raise InputError(
            f"predict must give one of the labels that fit was given for each of the {count} windows; "
            f"got the shape {answers.shape}, with {answers.ravel()[:3].tolist()}."
        )
    return gestures[answers.astype(int)]


def _lead(model: Any, X: Signal, condition: Condition) -> Signal | None:
    """A classifier that gives no probabilities counts as always sure."""
    if not condition.commands:
        return None
    return leads(model.predict_proba(X)) if hasattr(model, "predict_proba") else np.ones(len(X))


def _adapting(model: Any, signals: list[Signal]) -> list[Any]:
    stream, answers = model.stream(adapt=True), []
    for signal in signals:
        stream.reset()
        answers.append(stream.push(signal))
    return answers


def _merit(trials: TrialSet, method: OnFeatures, folds: list[Split]) -> tuple[float, ...]:
    """Per trial if the method votes, with the accuracy per window to break the many ties."""
    votes = np.zeros((len(trials.trials), len(trials.gesture_names) + 1))
    for fold in folds:
        fitted = method.fit(trials, fold)
        if outcome := fitted and method.decide(fitted, trials, fold, Condition()):
            np.add.at(votes, (outcome.trial, outcome.predicted), 1)
    per_window = votes[np.arange(len(votes)), trials.gestures].sum() / max(votes.sum(), 1)
    right_trials = ((votes.argmax(axis=1) == trials.gestures) & votes.any(axis=1)).sum()
    return (right_trials, per_window) if method.settings.segments.decide_per == "trial" else (per_window,)


def _network_facts(network: Network, X: Signal, y: Indices) -> dict[str, float]:
    """``regression`` is the correlation of the outputs with their targets, MATLAB's R."""
    known = np.isin(y, network.classes_)
    outputs, targets = network.outputs(X[known]).ravel(), network.targets(y[known]).ravel()
    varies = known.any() and np.ptp(outputs) > 0 and np.ptp(targets) > 0
    return {
        "epochs": int(network.n_epochs_),
        "best_epoch": int(network.best_epoch_),
        "operations": int(network.operations_),
        "regression": round(float(np.corrcoef(outputs, targets)[0, 1]), 9) if varies else 0,
    }
