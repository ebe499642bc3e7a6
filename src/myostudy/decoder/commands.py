"""From a decision for each window to one command for each gesture."""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myostudy.core.errors import InputError
from myostudy.core.trials import Signal
from myostudy.decoder.stream import LOST, NO_GESTURE, Observed, Stream

# A perfect window is worth 1 for each second. A command needs this much, and a window costs at most _AGAINST.
_ENOUGH, _AGAINST = 0.075, -2
# A gesture ends after these seconds of rest, or of anything else. The way back to rest often looks like the
# opposite gesture, and must have passed by then.
_REST_SECONDS, _OTHER_SECONDS = 0.25, 0.8
# At these log odds against everyday activity, a window starts to count, and counts in full.
_EVEN_ODDS, _CLEAR_ODDS = 1, 3
# How fast a window loses its worth with a shortfall in power.
_STEEPNESS = 2.4
# The distance and the shortfall at which a window is not its gesture at all. If rest was not trained, nothing
# else can tell that a gesture is over.
_UNLIKE, _UNLIKE_IF_NO_REST = (3, 1.5), (2, 0.5)
_ROUNDING = 1e-9


class Command(NamedTuple):
    """``time`` is in seconds from the start of the stream. A ``gesture`` of None ends the one before."""

    time: float
    gesture: Any


class Trigger:
    """Add up each gesture's evidence until it is enough, and then wait for that gesture to end."""

    def __init__(self, rest: int | None, seconds_per_window: float) -> None:
        self.rest, self._seconds = rest, seconds_per_window
        self._sums: dict[int, float] = {}
        self.held, self._ending = NO_GESTURE, 0.0

    def step(self, named: int, evidence: float) -> list[int]:
        """Take one window's gesture and its evidence, and return the commands that it brings."""
        if named == LOST:
            return self.release()
        gains = dict.fromkeys(self._sums, float(_AGAINST))
        if named not in (NO_GESTURE, self.rest, self.held):
            gains[named] = evidence
        sums = {code: self._sums.get(code, 0) + self._seconds * gain for code, gain in gains.items()}
        self._sums = {code: min(total, _ENOUGH) for code, total in sums.items() if total > 0}
        commands = []
        if self.held != NO_GESTURE and self._has_ended(named, evidence):
            self.held, commands = NO_GESTURE, [NO_GESTURE]
        if self.held == NO_GESTURE and self._sums.get(named, 0) >= _ENOUGH - _ROUNDING:
            self.held, self._sums, self._ending = named, {}, 0
            commands.append(named)
        return commands

    def release(self) -> list[int]:
        """The next window does not follow on from the last."""
        was_held, self.held, self._sums = self.held != NO_GESTURE, NO_GESTURE, {}
        return [NO_GESTURE] * was_held

    def _has_ended(self, named: int, evidence: float) -> bool:
        if named == self.held and evidence > _AGAINST:
            self._ending = max(0, self._ending - self._seconds / _REST_SECONDS)
        else:
            self._ending += self._seconds / (_REST_SECONDS if named == self.rest else _OTHER_SECONDS)
        return self._ending >= 1 - _ROUNDING


class CommandStream:
    """The running state of a worn decoder. Get one from ``Decoder.commands``."""

    def __init__(
        self,
        stream: Stream,
        gestures: NDArray[Any],
        rest: Any,
        caution: float,
        *,
        window: int,
        step: int,
        fs: float,
    ) -> None:
        check_caution(caution)
        self._stream, self._caution, self._gestures = stream, caution, gestures.tolist()
        self._trigger = Trigger(find_rest(rest, self._gestures), step / fs)
        self._window, self._step, self._fs, self._windows = window, step, fs, 0

    def push(self, chunk: ArrayLike) -> list[Command]:
        """Take (samples, channels), or one sample, and return the commands that are decided within it."""
        if not (seen := self._stream.observe(chunk)):
            return []
        commands, worth = [], evidence(seen, self._caution, self._trigger.rest is not None)
        for window in zip(seen.named.tolist(), worth.tolist(), strict=True):
            self._windows += 1
            commands += self._commands(self._trigger.step(*window))
        return commands

    def reset(self) -> list[Command]:
        """Call it at a gap, and at the end. It returns the command that ends a held gesture, if there is one.

        That has the time of the last window. Then the time starts again from 0.
        """
        commands, self._windows = self._commands(self._trigger.release()), 0
        self._stream.reset()
        return commands

    def _commands(self, codes: list[int]) -> list[Command]:
        time = (self._window + (self._windows - 1) * self._step) / self._fs
        return [Command(time, None if code == NO_GESTURE else self._gestures[code]) for code in codes]


def evidence(seen: Observed, caution: float, has_rest: bool) -> Signal:
    """How much each window speaks for the gesture that it was taken for."""
    own = np.arange(len(seen.named)), np.maximum(seen.named, 0)
    distance, shortfall, odds = (table[own] for table in seen.likeness)
    not_everyday = (odds - _EVEN_ODDS) / (_CLEAR_ODDS - _EVEN_ODDS)
    closeness = np.minimum(1 - caution * distance, not_everyday)
    worth = closeness * np.exp(-_STEEPNESS * caution * shortfall) * seen.lead
    # More caution must not end a held gesture sooner, or it would be commanded twice.
    lenient, (far, faded) = min(caution, 1), _UNLIKE if has_rest else _UNLIKE_IF_NO_REST
    unlike = (lenient * distance > far) | (lenient * shortfall > faded) | (not_everyday < _AGAINST)
    return np.where(unlike, _AGAINST, np.maximum(worth, _AGAINST / 2))


def check_caution(caution: object) -> None:
    if isinstance(caution, bool) or not isinstance(caution, Real) or not 0 <= float(caution) < math.inf:
        raise InputError(f"caution must be a number from 0 up, such as 0.7 or 1.4; got {caution!r}.")


def find_rest(rest: Any, gestures: list[Any]) -> int | None:
    if rest is not None and rest not in gestures:
        raise InputError(
            f"Commands need to know which gesture is rest, and none is called {rest!r}. "
            f"Give one of {', '.join(map(repr, gestures))} as rest, or None if rest was not trained."
        )
    return None if rest is None else gestures.index(rest)
