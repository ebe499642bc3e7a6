"""The decoder as a scikit-learn estimator."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from myostudy.core.errors import InputError, suggest
from myostudy.core.lengths import Length, check_rate, to_samples
from myostudy.core.trials import Signal
from myostudy.decoder import checks, storage
from myostudy.decoder.commands import CommandStream
from myostudy.decoder.describer import sound_windows
from myostudy.decoder.design import Design
from myostudy.decoder.gaps import without_gaps
from myostudy.decoder.model import Model, fit_model
from myostudy.decoder.placement import calibrate_model, recentre_model
from myostudy.decoder.smoothing import SMOOTHERS, check_history, check_reject
from myostudy.decoder.stream import Options, Stream

_LOWEST_RATE = 100
_SHORTEST_WINDOW = 4


class Decoder(ClassifierMixin, BaseEstimator):
    """Tell the gesture in each window of a (samples, channels) signal, from past samples only.

    All parameters but ``fs``, ``window``, ``ring`` and ``reworn`` can be changed after fitting.

    Parameters
    ----------
    fs
        The sampling rate in Hz.
    window
        The signal behind each decision, in samples or as a time such as ``"250 ms"``.
    step
        The distance between decisions, likewise.
    smoothing
        None, ``"vote"`` for a majority vote or ``"bayes"`` for Bayesian fusion.
    history
        The number of windows that smoothing combines, the present one included.
    reject
        If given, a decision with less confidence than this (0 to 1) is None.
    ring
        The channels lie in order, evenly around the arm.
    reworn
        The electrodes will be put on anew with no calibration: with other gains, swapped leads, more
        noise and, for a ring, a turn of up to one electrode either way.

    Attributes
    ----------
    classes_
        The gestures, in the order of the columns of ``predict_proba``.
    channels_
        The names of the channels; ``"1"``, ``"2"``, ... unless ``fit`` was given others, or named columns.
    unit_
        The unit that ``fit`` was given.
    fs_
        The sampling rate of training.
    window_, step_
        The lengths in samples; window k ends with sample ``window_ + k * step_``.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal
    >>> fist, point = [3, 1], [1, 3]
    >>> trials = [noise(0, gains, (2000, 2)) for gains in (fist, point)]
    >>> decoder = Decoder(fs=1000).fit(trials, ["fist", "point"])
    >>> decoder.predict(noise(0, point, (300, 2))).tolist()
    ['point', 'point', 'point']
    """

    _design = Design()

    def __init__(
        self,
        fs: float,
        window: Length = "250 ms",
        step: Length = "25 ms",
        *,
        smoothing: str | None = None,
        history: int = 5,
        reject: float | None = None,
        ring: bool = False,
        reworn: bool = False,
    ) -> None:
        self.fs = fs
        self.window = window
        self.step = step
        self.smoothing = smoothing
        self.history = history
        self.reject = reject
        self.ring = ring
        self.reworn = reworn

    def fit(
        self,
        signals: Iterable[ArrayLike],
        gestures: Iterable[Any],
        *,
        channels: Sequence[str] | None = None,
        unit: str = "",
        ignore: Iterable[ArrayLike] | None = None,
    ) -> Self:
        """Learn from a list of (samples, channels) trials and a gesture for each.

        ``channels`` and ``unit`` are kept so that ``myostudy predict`` can check a recording against them.
        ``ignore`` is a list of recordings of everyday activity, in which nothing is meant as a gesture.
        It bears on ``commands`` only.
        """
        fs, window = self._check_options()
        trials, found = checks.as_trials(signals)
        classes, codes = checks.encode_gestures(gestures, len(trials))
        kept = checks.long_enough(trials, window)
        trials, codes = [trials[place] for place in kept], [codes[place] for place in kept]
        if lost := sorted(set(range(len(classes))) - set(codes)):
            raise InputError(
                f"Every trial of the gesture {str(classes[lost[0]])!r} is shorter than the window of "
                f"{window} samples. Give longer trials or a shorter window."
            )
        count = trials[0].shape[1]
        names = tuple(map(str, found if channels is None else channels))
        if len(names) != count:
            raise InputError(f"channels must have a name for each of the {count} channels; got {names}.")
        used = checks.usable_channels(trials, names)
        ring = self.ring and checks.usable_ring(used)
        everyday = checks.as_everyday(ignore, names, window)
        trials, codes = without_gaps(trials, codes, fs, window, kept)
        model = fit_model(trials, codes, fs, window, used, self._design, ring=ring, reworn=self.reworn)
        if everyday:
            windows = np.concatenate(sound_windows(model, names, everyday, "ignore: recording"))
            model = replace(model, classifier=model.classifier.ignoring(windows))
        return self._adopt(model, classes, names, unit)

    def predict(self, signal: ArrayLike, *, fs: float | None = None) -> NDArray[Any]:
        """Return a gesture for each whole window of one trial, so none if it is shorter than a window.

        A window of lost signal gets None. If ``fs`` is given, it is checked against the rate of training.
        """
        return self.stream(fs=fs).push(checks.as_signal(signal, "The signal", self.channels_))

    def predict_proba(self, signal: ArrayLike, *, fs: float | None = None) -> Signal:
        """Return (windows, gestures) probabilities, smoothed if the decoder smooths."""
        return self.stream(fs=fs).push_proba(checks.as_signal(signal, "The signal", self.channels_))

    def score(
        self, signals: Iterable[ArrayLike], gestures: Iterable[Any], sample_weight: ArrayLike | None = None
    ) -> float:
        """Return the share of the trials' windows that are right. A rejected window counts as wrong.

        ``sample_weight`` has a weight for each trial, which each of its windows gets.
        """
        check_is_fitted(self)
        trials, _ = checks.as_trials(signals, self.channels_)
        labels = checks.one_each(gestures, len(trials))
        checks.known_gestures(labels, self.classes_)
        kept = checks.long_enough(trials, self.window_)
        weights = checks.trial_weights(sample_weight, len(trials), kept)
        right = [[found == labels[i] for found in self.predict(trials[i]).tolist()] for i in kept]
        return float(np.average(np.concatenate(right), weights=np.repeat(weights, list(map(len, right)))))

    def stream(self, *, fs: float | None = None, adapt: bool = False) -> Stream:
        """Start a live trial. Its chunks, of any size, give exactly the decisions of ``predict``.

        With ``adapt`` it also finds the placement of the electrodes as it goes, from past samples only.
        """
        check_is_fitted(self)
        if self._check_options() != (self.fs_, self.window_):
            raise InputError(
                f"The decoder was trained at {self.fs_:g} Hz with a window of {self.window_} samples, but "
                f"now has fs={self.fs!r} and window={self.window!r}. Fit it again."
            )
        if (self.ring, self.reworn) != self._trained_for:
            raise InputError("ring or reworn has changed since the decoder was trained. Fit it again.")
        checks.check_same_rate(fs, self.fs_)
        checks.check_switches(adapt=adapt)
        options = Options(self.step_, self.smoothing, self.history, self.reject, adapt)
        return Stream(self._model, self.classes_, self.channels_, options)

    def commands(self, rest: Any = "rest", adapt: bool = False, *, caution: float = 1) -> CommandStream:
        """Start a stream that gives one command when a gesture is made, and one of None when it ends.

        ``rest`` is the gesture that is never a command, or None if rest was not trained. A ``caution`` above
        1 gives fewer false commands, and more that are missed or late; one below 1 does the opposite.
        """
        stream = self.stream(adapt=adapt)
        self._model.gate  # noqa: B018  It is fitted on first use, which must not delay the first window.
        return CommandStream(
            stream, self.classes_, rest, caution, window=self.window_, step=self.step_, fs=self.fs_
        )

    def calibrated(self, signals: Iterable[ArrayLike], gestures: Iterable[Any] | None = None) -> Self:
        """Return a copy for a new placement of the electrodes, from a few trials of one gesture each.

        One trial of every gesture is enough. Without ``gestures`` it works out which is which, and
        refuses trials that cannot be the gestures that it expects.
        """
        trials = self._new_trials(signals)
        codes: list[int] | None = None
        if gestures is not None:
            places = checks.known_gestures(checks.one_each(gestures, len(trials)), self.classes_)
            trials = [trial for trial, place in zip(trials, places, strict=True) if place is not None]
            codes = [place for place in places if place is not None]
        kept = checks.long_enough(trials, self.window_)
        trials, codes = [trials[i] for i in kept], codes and [codes[i] for i in kept]
        return self._with(calibrate_model(self._model, self.channels_, self.classes_.tolist(), trials, codes))

    def recentred(self, signals: Iterable[ArrayLike]) -> Self:
        """Return a copy centred on a list of unlabelled trials from another arm or session.

        They should hold the gestures in about the proportions of training.
        """
        trials = self._new_trials(signals)
        trials = [trials[place] for place in checks.long_enough(trials, self.window_)]
        return self._with(recentre_model(self._model, trials, self._design))

    def save(self, path: str | Path) -> None:
        """Write the fitted decoder and its options to one file, whole or not at all."""
        self.stream()  # Refuses options that could not be loaded again.
        header = {"gestures": self.classes_, "channels": self.channels_, "unit": self.unit_}
        storage.write_decoder(Path(path), self._model, header | {"options": self.get_params()})

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read a file that ``save`` or ``myostudy train`` wrote. Nothing in it is run as code."""
        model, header = storage.read_decoder(Path(path))
        try:
            gestures = checks.gesture_array(header["gestures"])
            decoder = cls(**header["options"])._adopt(model, gestures, header["channels"], header["unit"])
            decoder.stream()
        except (TypeError, ValueError) as error:
            raise storage.damaged(Path(path), error) from None
        return decoder

    @property
    def step_(self) -> int:
        return to_samples(self.step, self.fs_, "step")

    def _new_trials(self, signals: Iterable[ArrayLike]) -> list[Signal]:
        check_is_fitted(self)
        trials, _ = checks.as_trials(signals, self.channels_)
        if (flat := checks.flat_in_trials(trials).all(axis=0) & self._model.front.used).any():
            raise InputError(
                f"Channel {self.channels_[flat.argmax()]} is flat in the new trials. "
                "Check its electrode, or train without it."
            )
        return trials

    def _with(self, model: Model) -> Self:
        moved = copy(self)
        moved._model = model
        return moved

    def _adopt(self, model: Model, classes: NDArray[Any], channels: Sequence[str], unit: str) -> Self:
        self._model, self._trained_for = model, (self.ring, self.reworn)
        self.classes_, self.channels_, self.unit_ = classes, tuple(channels), unit
        self.fs_, self.window_ = model.front.fs, model.front.window
        return self

    def _check_options(self) -> tuple[float, int]:
        """Return the rate, and the window in samples."""
        fs = check_rate(self.fs)
        if fs < _LOWEST_RATE:
            raise InputError(f"fs must be at least {_LOWEST_RATE} Hz to hold raw EMG; got {self.fs!r}.")
        if self.smoothing not in (None, *SMOOTHERS):
            raise InputError(
                f"There is no smoothing {self.smoothing!r}. {suggest(self.smoothing, SMOOTHERS)}"
            )
        checks.check_switches(ring=self.ring, reworn=self.reworn)
        check_history(self.history)
        check_reject(self.reject)
        to_samples(self.step, fs, "step")
        return fs, to_samples(self.window, fs, "window", _SHORTEST_WINDOW)
