"""Make recordings agree in rate, channels and unit, so that they can follow or lie beside each other."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from myostudy.core.errors import InputError
from myostudy.core.lengths import POOR_CLOCK, RATE_TOLERANCE
from myostudy.datasets.listing import File
from myostudy.readers import Recording
from myostudy.readers.table import some
from myostudy.readers.units import volts

_LENGTH_TOLERANCE = 0.01


def converted_to_match(recording: Recording, name: str, first: Recording, first_name: str) -> Recording:
    """Give a recording the first one's order of channels and unit, or refuse it if they disagree."""
    # A given rate hides what the files say, so that is compared too, with room for poor clocks.
    for fs, first_fs, tolerance in (
        (recording.fs, first.fs, RATE_TOLERANCE),
        (recording.file_fs, first.file_fs, POOR_CLOCK),
    ):
        if fs and first_fs and abs(fs / first_fs - 1) > tolerance:
            close = ", or give --fs if they really share one rate" * (abs(fs / first_fs - 1) < POOR_CLOCK)
            raise InputError(
                f"{name} is at {fs:g} Hz, but {first_name} is at {first_fs:g} Hz. Analyse them apart{close}."
            )
    if set(recording.channels) != set(first.channels):
        raise InputError(
            f"{name} has the channels {some(recording.channels, 16)}, but {first_name} has "
            f"{some(first.channels, 16)}. Choose those that they share with --channels."
        )
    signal, notes = recording.signal, []
    if recording.channels != first.channels:
        signal = signal[:, [recording.channels.index(channel) for channel in first.channels]]
        notes.append(f"the channels are put in the order that {first_name} has.")
    if recording.unit and first.unit and recording.unit != first.unit:
        size, first_size = volts(recording.unit), volts(first.unit)
        if not size or not first_size:
            raise InputError(
                f"{name} is in {recording.unit}, but {first_name} is in {first.unit}. Use one unit."
            )
        if size != first_size:
            signal = signal * (size / first_size)
            notes.append(
                f"the values are converted from {recording.unit} to {first.unit}, as in {first_name}."
            )
    return replace(recording, signal=signal, warnings=recording.warnings + notes)


def side_by_side(recordings: Mapping[str, Recording], files: Mapping[str, File]) -> Recording:
    """Join the recordings of single electrodes, which both arguments give by name, into one."""
    first_name, first = next(iter(recordings.items()))
    samples = min(len(recording.signal) for recording in recordings.values())
    signals, channels, notes = [], [], []
    for name, recording in recordings.items():
        extra = len(recording.signal) - samples
        if extra > _LENGTH_TOLERANCE * samples or recording.spans != first.spans:
            lengths = some([f"{files[name]} has {len(part.signal)}" for name, part in recordings.items()])
            raise InputError(
                f"The electrodes of one recording differ in their samples or trials: {lengths}. "
                "Check that {channel} stands where the names give the electrode."
            )
        notes += [f"the last {extra} sample(s) of electrode {name} are left out, as others end."] * bool(
            extra
        )
        own = recording.channels
        channels += [name] if len(own) == 1 else [f"{name} {channel}" for channel in own]
        converted = converted_to_match(
            recording, str(files[name]), replace(first, channels=own), str(files[first_name])
        )
        signals.append(converted.signal[:samples])
        notes += [
            note if name == first_name else f"for electrode {name}, {note}" for note in converted.warnings
        ]
    return replace(
        first,
        signal=np.hstack(signals),
        channels=tuple(channels),
        labels=None if first.labels is None else first.labels[:samples],
        warnings=notes,
    )
