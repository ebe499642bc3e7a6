"""Decode a signal as it arrives. Offline prediction is a stream that gets one chunk."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myostudy.core.trials import Signal
from myostudy.decoder.checks import as_signal
from myostudy.decoder.describer import Describer
from myostudy.decoder.discriminant import softmax
from myostudy.decoder.gate import Likeness
from myostudy.decoder.guard import Mask
from myostudy.decoder.model import Model
from myostudy.decoder.smoothing import SMOOTHERS, decide
from myostudy.decoder.tracker import Tracker

# In the place of a gesture's code: a window of lost signal, and a rejected window or the end of a gesture.
LOST, NO_GESTURE = -2, -1


class Options(NamedTuple):
    step: int
    smoothing: str | None
    history: int
    reject: float | None
    adapt: bool


class Observed(NamedTuple):
    """For each window: its gesture's code, that gesture's lead in probability, and the gate's measures."""

    named: NDArray[np.intp]
    lead: Signal
    likeness: Likeness


class Stream:
    """The running state of one trial. Get one from ``Decoder.stream``."""

    def __init__(
        self, model: Model, gestures: NDArray[Any], channels: Sequence[str], options: Options
    ) -> None:
        self._model, self._gestures, self._channels, self._options = model, gestures, channels, options
        self._describer = Describer(model, channels, options.step)
        self._tracker = Tracker(model.classifier, options.step / model.front.fs) if options.adapt else None
        self._no_decisions = decide(np.empty((0, len(gestures))), gestures, options.reject), np.empty(0)
        self._past: Signal = np.empty((0, len(gestures)))

    def reset(self) -> None:
        """Start a new trial. An adapting stream keeps what it has learnt about the placement."""
        self._describer.reset()
        self._interrupt()

    def push(self, chunk: ArrayLike) -> NDArray[Any]:
        """Take (samples, channels), or one sample, and return a gesture for each window that ends in it.

        A window of lost signal gets None. A chunk that is refused leaves the stream as it was.
        """
        return self.decode(chunk)[0]

    def push_proba(self, chunk: ArrayLike) -> Signal:
        """Like ``push``, but return (windows, gestures) probabilities. A lost window has equal ones."""
        return self._advance(chunk)[0]

    def decode(self, chunk: ArrayLike) -> tuple[NDArray[Any], Signal]:
        """Like ``push``, but return each decision's confidence too. That of a lost window is 0."""
        probabilities, lost, _ = self._advance(chunk)
        if not len(lost):
            return self._no_decisions
        decisions = decide(probabilities, self._gestures, self._options.reject)
        if lost.any():
            decisions = decisions.astype(object)
            decisions[lost] = None
        return decisions, probabilities.max(axis=1) * ~lost

    def observe(self, chunk: ArrayLike) -> Observed | None:
        """What commands are made from, or None if no window ends in the chunk."""
        probabilities, lost, sound = self._advance(chunk)
        if not len(lost):
            return None
        named = probabilities.argmax(axis=1)
        if self._options.reject is not None:
            decisions = decide(probabilities, self._gestures, self._options.reject)
            named[[decision is None for decision in decisions]] = NO_GESTURE
        named[lost], measures = LOST, np.zeros((len(Likeness._fields), *probabilities.shape))
        if sound:
            measures[:, ~lost] = np.concatenate([self._model.gate.measure(*run) for run in sound], axis=1)
        return Observed(named, leads(probabilities), Likeness(*measures))

    def _advance(self, chunk: ArrayLike) -> tuple[Signal, Mask, list[tuple[Signal, Mask]]]:
        """Third come the features of each run of sound windows, and the turns that were allowed for."""
        samples = as_signal(_as_rows(chunk, len(self._channels)), "The signal", self._channels)
        parts, lost, sound = [self._past[:0]], [], []
        for run in self._describer.push(samples):
            if isinstance(run, int):
                self._interrupt()
                parts.append(np.full((run, len(self._gestures)), 1 / len(self._gestures)))
            else:
                scores, features, turns = self._score(run)
                parts.append(self._smoothed(softmax(scores)))
                sound.append((features, turns))
            lost += [isinstance(run, int)] * len(parts[-1])
        return np.concatenate(parts), np.array(lost, dtype=bool), sound

    def _score(self, features: Signal) -> tuple[Signal, Signal, Mask]:
        if self._tracker:
            return self._tracker.follow(features)
        return self._model.classifier.scores(features), features, self._model.classifier.within_reach[None]

    def _smoothed(self, fresh: Signal) -> Signal:
        _, smoothing, history, *_ = self._options
        if smoothing is None:
            return fresh
        probabilities = np.concatenate([self._past, fresh])
        self._past = probabilities[-history:].copy()
        return SMOOTHERS[smoothing](probabilities, history)[-len(fresh) :]

    def _interrupt(self) -> None:
        self._past = np.empty((0, len(self._gestures)))
        if self._tracker:
            self._tracker.interrupt()


def leads(probabilities: Signal) -> Signal:
    """How far each window's likeliest gesture is ahead of the next."""
    ranked = np.sort(probabilities, axis=1)
    return ranked[:, -1] - ranked[:, -2]


def _as_rows(chunk: Any, channels: int) -> Any:
    """Make a lone sample of several channels a chunk of one row."""
    if hasattr(chunk, "to_frame") and len(chunk) == channels > 1:
        return chunk.to_frame().T
    flat = chunk.ndim == 1 if isinstance(chunk, np.ndarray) else isinstance(chunk, list | tuple)
    return [chunk] if flat and len(chunk) == channels > 1 and np.isscalar(chunk[0]) else chunk
