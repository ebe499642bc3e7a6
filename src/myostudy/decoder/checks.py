"""Refuse what the decoder cannot use, and warn of what it leaves out."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myostudy.core.errors import InputError
from myostudy.core.lengths import RATE_TOLERANCE, check_rate
from myostudy.core.trials import Signal
from myostudy.decoder.grid import MOST_CHANNELS
from myostudy.decoder.ring import SMALLEST_RING

# Squares of larger values could overflow.
LARGEST = 1e100


def numbered(count: int) -> tuple[str, ...]:
    """The names of channels that were given none."""
    return tuple(str(number + 1) for number in range(count))


def column_names(signal: object) -> tuple[str, ...] | None:
    """Those of a DataFrame, unless they are mere numbers."""
    columns = tuple(getattr(signal, "columns", ()))
    return columns if columns and all(isinstance(column, str) for column in columns) else None


def as_signal(signal: ArrayLike, name: str, names: Sequence[str] = ()) -> Signal:
    """Return finite (samples, channels), in the order of ``names``. A flat array is one channel."""
    channels = len(names) or None
    if _holds_trials(signal):
        raise InputError(
            f"{name} is a list of trials, but predict takes one trial, of the shape (samples, channels). "
            "In cross-validation leave `scoring` out, so that the decoder's own score is used."
        )
    try:
        given = np.asarray(_in_order(signal, name, tuple(names)))
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        samples = given.astype(float, copy=False)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers, (samples, channels): {error}.") from None
    if samples.ndim == 1:
        samples = samples.reshape(len(samples), 1 if len(samples) else channels or 1)
    if samples.ndim != 2 or not samples.shape[1]:
        raise InputError(f"{name} must have the shape (samples, channels); got {samples.shape}.")
    if channels is not None and samples.shape[1] != channels:
        remedy = "Transpose it." if len(samples) == channels else "Give the same channels in the same order."
        raise InputError(
            f"{name} has {samples.shape[1]} channel(s), but the decoder's training signal has {channels}. "
            f"Signals are (samples, channels). {remedy}"
        )
    if not (usable := np.abs(samples) < LARGEST).all():
        sample, channel = np.argwhere(~usable)[0]
        value = "NaN" if np.isnan(samples[sample, channel]) else samples[sample, channel]
        raise InputError(
            f"{name} has {value} at sample {sample + 1} of channel {channel + 1}. Cut out or fill the gap."
        )
    return samples


def _holds_trials(signal: Any) -> bool:
    is_list = isinstance(signal, list | tuple) and len(signal) > 0
    return getattr(signal[0], "ndim", 0) == 2 if is_list else getattr(signal, "ndim", 0) == 3


def _in_order(signal: Any, name: str, names: tuple[str, ...]) -> Any:
    found = column_names(signal)
    if not found or not names or found == names:
        return signal
    if sorted(found) == sorted(set(names)):
        return signal[list(names)]
    if names == numbered(len(names)):
        return signal
    raise InputError(
        f"{name} has the channels {', '.join(found)}, but the decoder's training signal has "
        f"{', '.join(names)}. Rename or choose the columns, or give an array to take them in their order."
    )


def as_trials(signals: Iterable[ArrayLike], names: Sequence[str] = ()) -> tuple[list[Signal], Sequence[str]]:
    """Return the trials and the names of their channels: ``names``, or else those of the first trial."""
    if not isinstance(signals, Iterable) or getattr(signals, "ndim", None) == 2:
        raise InputError(
            "signals must be a list of trials, each (samples, channels). Put one trial in a list."
        )
    trials = []
    for number, signal in enumerate(signals, 1):
        trials.append(as_signal(signal, f"Trial {number}", names))
        names = names or column_names(signal) or numbered(trials[0].shape[1])
    if not trials:
        raise InputError("signals is empty. Give a list of trials, each (samples, channels).")
    return trials, names


def as_everyday(ignore: Iterable[ArrayLike] | None, names: Sequence[str], window: int) -> list[Signal]:
    if ignore is None:
        return []
    if not isinstance(ignore, Iterable) or isinstance(ignore, str) or getattr(ignore, "ndim", None) == 2:
        raise InputError("ignore must be a list of recordings, each (samples, channels). Put one in a list.")
    recordings = [as_signal(x, f"ignore: recording {number}", names) for number, x in enumerate(ignore, 1)]
    for number, recording in enumerate(recordings, 1):
        if len(recording) < window:
            raise InputError(
                f"ignore: recording {number} has {len(recording)} samples, fewer than the window of "
                f"{window}. Give some seconds of each activity."
            )
    return recordings


def trial_weights(given: ArrayLike | None, trials: int, kept: Sequence[int]) -> Signal:
    """Those of the trials that are ``kept``."""
    with suppress(TypeError, ValueError):
        weights = np.ones(trials) if given is None else np.asarray(given, dtype=float)
        if weights.shape == (trials,) and ((weights >= 0) & (weights < np.inf)).all() and weights[kept].any():
            return weights[kept]
    raise InputError(
        f"sample_weight must have a number from 0 up for each of the {trials} trials, not all 0."
    )


def check_same_rate(fs: float | None, trained: float, name: str = "The signal") -> None:
    if fs is not None and abs(check_rate(fs) / trained - 1) > RATE_TOLERANCE:
        raise InputError(
            f"{name} has a sampling rate of {fs:g} Hz, but the decoder was trained at {trained:g} Hz. "
            "Resample it, or train at this rate."
        )


def check_switches(**switches: object) -> None:
    for name, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {value!r}.")


def one_each(gestures: Iterable[Any], trials: int) -> list[Any]:
    labels = (
        list(gestures) if isinstance(gestures, Iterable) and not isinstance(gestures, str) else [gestures]
    )
    if len(labels) != trials:
        raise InputError(
            f"There are {trials} trial(s) but {len(labels)} gesture(s). Give one for each trial."
        )
    return labels


def encode_gestures(gestures: Iterable[Any], trials: int) -> tuple[NDArray[Any], list[int]]:
    """Return the distinct gestures, sorted if they can be, and each trial's place among them."""
    labels = one_each(gestures, trials)
    for number, label in enumerate(labels, 1):
        # NaN differs from itself, and comparing pandas' NA gives no truth value.
        if label is None or not isinstance(label, Hashable) or (label == label) not in {True}:
            raise InputError(f"The gesture of trial {number} is {label!r}. Give it a name or a number.")
    distinct = list(dict.fromkeys(labels))
    if len(distinct) < 2:
        raise InputError(
            f"Every trial has the single gesture {str(distinct[0])!r}. Train on at least two gestures."
        )
    with suppress(TypeError):
        distinct = sorted(distinct)
    places = {label: place for place, label in enumerate(distinct)}
    return gesture_array(distinct), [places[label] for label in labels]


def known_gestures(labels: Sequence[Any], classes: NDArray[Any]) -> list[int | None]:
    """Return each label's place among ``classes``. Refuse labels of which none is there, and warn of some."""
    known = classes.tolist()
    places = [known.index(label) if label in known else None for label in labels]
    unknown = list(dict.fromkeys(_plain(label) for label in labels if label not in known))
    if all(place is None for place in places):
        raise InputError(
            f"None of these gestures was in training. They are such as {unknown[0]}, and the decoder's "
            f"such as {_plain(known[0])}. Give them in the same form: text and numbers differ."
        )
    if unknown:
        _warn(f"The decoder was not trained on {', '.join(unknown)}, so it cannot get those trials right.")
    return places


def _plain(label: object) -> str:
    return repr(label.item() if isinstance(label, np.generic) else label)


def gesture_array(gestures: Sequence[Any]) -> NDArray[Any]:
    """Use a native array only where NumPy would keep every label as it is."""
    kind, *other_kinds = {type(gesture) for gesture in gestures}
    if not other_kinds and (kind in (str, int, float, bool) or issubclass(kind, np.generic)):
        return np.array(gestures)
    return np.fromiter(gestures, dtype=object)


def long_enough(trials: Sequence[Signal], window: int) -> list[int]:
    """Return the places of the trials that hold a whole window, and warn of the others."""
    short = [place + 1 for place, trial in enumerate(trials) if len(trial) < window]
    if len(short) == len(trials):
        raise InputError(
            f"Every trial is shorter than the window of {window} samples: the longest has the shape "
            f"{max(trials, key=len).shape}, as (samples, channels). Give longer trials or a shorter window."
        )
    if short:
        _warn(
            f"{len(short)} of {len(trials)} trials are shorter than the window of {window} samples and were "
            f"left out; the first is trial {short[0]}."
        )
    return [place for place, trial in enumerate(trials) if len(trial) >= window]


def flat_in_trials(trials: Sequence[Signal]) -> NDArray[np.bool_]:
    """Return (trials, channels): whether the channel never changes in the trial."""
    return np.array([[(channel == channel[:1]).all() for channel in trial.T] for trial in trials])


def usable_channels(trials: Sequence[Signal], names: Sequence[str]) -> NDArray[np.bool_]:
    """Mark the channels that are neither flat nor an earlier one in another scale, and warn of the rest."""
    flat = flat_in_trials(trials)
    used = np.array(~flat.all(axis=0))
    if not used.any():
        raise InputError("Every channel is flat in every trial. Check the electrodes and the export.")
    products = sum(changes.T @ changes for changes in (np.diff(trial, axis=0) for trial in trials))
    norms = np.sqrt(np.diagonal(products))
    alike = np.abs(products) > (1 - 1e-9) * np.outer(norms, norms)
    for channel, name in enumerate(names):
        if not used[channel]:
            _warn(f"Channel {name} is flat in training. The decoder ignores it.")
        elif len(originals := np.flatnonzero(alike[channel, :channel])):
            used[channel] = False
            _warn(f"Channel {name} is a duplicate of channel {names[originals[0]]}. The decoder ignores it.")
        elif count := flat[:, channel].sum():
            _warn(f"Channel {name} is flat in {count} of {len(trials)} training trials. Check its electrode.")
    return used


def usable_ring(used: NDArray[np.bool_]) -> bool:
    if not SMALLEST_RING <= len(used) <= MOST_CHANNELS:
        raise InputError(
            f"A ring has {SMALLEST_RING} to {MOST_CHANNELS} electrodes, but the signal has {len(used)} "
            "channel(s). Leave ring off."
        )
    if not used.all():
        _warn("With a channel ignored the ring is broken, so the decoder will not allow for a turn.")
    return bool(used.all())


def _warn(message: str) -> None:
    # Point at the caller of fit or recentred.
    warnings.warn(message, UserWarning, stacklevel=4)
