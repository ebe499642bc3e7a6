"""From the chunks of one signal to the features of its windows, with a warning of each fault."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

import numpy as np

from myostudy.core.errors import InputError
from myostudy.core.trials import Signal
from myostudy.decoder.bands import BandWindows, Moments
from myostudy.decoder.grid import mix
from myostudy.decoder.guard import Guard, Mask, out_of_scale
from myostudy.decoder.hum import HumDetector
from myostudy.decoder.model import Model
from myostudy.decoder.tangent import describe, find_dead, powers


def sound_windows(model: Model, channels: Sequence[str], trials: Sequence[Signal], name: str) -> list[Signal]:
    """Each trial's (windows, features), to learn from. An error calls a trial by ``name`` and its number."""
    describer, described = Describer(model, channels, model.front.step_for(trials)), []
    for number, trial in enumerate(trials, 1):
        describer.reset()
        if not (sound := [run for run in describer.push(trial) if not isinstance(run, int)]):
            raise InputError(
                f"{name} {number} has no window to learn from: its signal is lost, or far outside the "
                "levels of training. Record it again, or give it in the unit of training."
            )
        described.append(np.concatenate(sound))
    return described


class Describer:
    """Each fault is warned of once, however many trials follow."""

    def __init__(self, model: Model, channels: Sequence[str], step: int) -> None:
        self._model, self._step = model, step
        self._names, self._warned = list(compress(channels, model.front.used)), set[object]()
        self._hum = HumDetector(model.front.fs, model.reference, model.limits)
        self.reset()

    def reset(self) -> None:
        front = self._model.front
        self._guard = Guard(self._model.limits, front.window, self._step, self._hum.span)
        settings = front.filters, front.fs, front.channels, front.window, self._step
        self._windows = BandWindows(*settings, self._prepare)

    def push(self, samples: Signal) -> Iterator[Signal | int]:
        """Yield each run of sound windows as (windows, features), and each run of lost ones as its length."""
        used = self._model.front.used
        for moments in self._windows.push(samples if used.all() else samples[:, used]):
            lost, dead = self._judge(moments)
            features = describe(moments, self._model.reference, dead & ~lost[:, None])
            edges = np.flatnonzero(lost[1:] != lost[:-1]) + 1
            for start, stop in pairwise([0, *edges, len(lost)]):
                yield int(stop - start) if lost[start] else features[start:stop]

    def _prepare(self, samples: Signal) -> Signal:
        return mix(self._guard.mend(samples), self._model.front.mixing)

    def _judge(self, moments: Moments) -> tuple[Mask, Mask]:
        """The windows that are lost, and the channels of each that must be estimated from the others."""
        model, levels = self._model, powers(moments).mean(axis=1)
        broken, stuck, recent = self._guard.judge(len(levels))
        dead, loose = find_dead(moments, model.reference), np.zeros_like(stuck)
        # The mixtures of a grid hardly miss one electrode.
        if not len(model.front.mixing):
            loose = self._hum.loose(recent)
            dead = stuck = stuck | dead | loose
        lost, far = broken | (2 * stuck.sum(axis=1) > stuck.shape[1]), out_of_scale(levels, model.limits)
        if lost.any():
            self._warn("lost", "The signal is lost or jumps in some windows, which get no gesture.")
        if (strange := far & ~lost).any():
            ratio = np.sqrt(levels[strange][0] / model.limits.levels[1])
            self._warn(
                "scale",
                f"The signal is {ratio:.3g} times as large as in training, so it gets no gesture. "
                "Is it in another unit?",
            )
        if stuck.any():
            # Where every channel is stuck, none is to blame.
            blamed = stuck & ~broken[:, None] & ~stuck.all(axis=1, keepdims=True)
            for channel in np.flatnonzero(blamed.any(axis=0)):
                fault = "carries only mains hum" if loose[:, channel].any() else "is flat or stuck"
                self._warn(channel, f"Channel {self._names[channel]} {fault}. Check its electrode.")
        return lost | far, dead

    def _warn(self, fault: object, message: str) -> None:
        if fault not in self._warned:
            self._warned.add(fault)
            warnings.warn(message, UserWarning, stacklevel=2)
