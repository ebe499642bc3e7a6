"""Give a recording or a stream the rate, the order of channels and the unit of a decoder's training."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from myostudy.core.errors import InputError
from myostudy.core.lengths import POOR_CLOCK
from myostudy.core.terminal import warn

if TYPE_CHECKING:
    from myostudy.core.trials import Signal
    from myostudy.decoder import Decoder
    from myostudy.readers import Recording


class Training(NamedTuple):
    fs: float
    channels: Sequence[str]
    unit: str
    window: int

    @classmethod
    def of(cls, decoder: "Decoder") -> Self:
        return cls(decoder.fs_, decoder.channels_, decoder.unit_, decoder.window_)

    def converter(
        self, source: str, fs: float, found: Sequence[str], units: Sequence[str]
    ) -> "Callable[[Signal], Signal]":
        """Return what gives a signal this order of channels and this unit, or say how it differs."""
        from myostudy.decoder.checks import check_same_rate, numbered

        check_same_rate(fs, self.fs, source)
        names, trained = ", ".join(found), ", ".join(self.channels)
        if len(found) != len(self.channels):
            raise InputError(
                f"{source} has {len(found)} channel(s) ({names}), but the decoder was trained on "
                f"{len(self.channels)} ({trained}). Choose the same ones with --channels."
            )
        factors = {unit: _factor(unit, self.unit, source) for unit in dict.fromkeys(units)}
        order, scale = list(range(len(found))), [factors[unit] for unit in units]
        if set(found) == set(self.channels):
            order = [found.index(name) for name in self.channels]
        elif self.channels != numbered(len(self.channels)):
            warn([f"{source}: the channels {names} are taken for {trained}, in that order."])
        return lambda signal: (signal * scale)[:, order]

    def read(self, file: Path, **options: Any) -> "tuple[Recording, dict[int, Signal]]":
        """The file, and its stretches by their first sample, so that no window joins two."""
        from myostudy.decoder.checks import check_same_rate
        from myostudy.readers import read_recording

        recording = read_recording(file, **options)
        warn(recording.warnings)
        # --fs can mend a poor clock, but must not hide a recording at another rate.
        if recording.file_fs and abs(recording.file_fs / self.fs - 1) > POOR_CLOCK:
            check_same_rate(recording.file_fs, self.fs, str(file))
        units = [recording.unit] * len(recording.channels)
        signal = self.converter(str(file), recording.fs, recording.channels, units)(recording.signal)
        if len(signal) < self.window:
            raise InputError(
                f"{file} has {len(signal)} samples, fewer than the decoder's window of {self.window}. "
                "Give a longer recording."
            )
        trials = {span.start: signal[span.start : span.stop] for span in recording.stretches}
        if not (long := {start: trial for start, trial in trials.items() if len(trial) >= self.window}):
            raise InputError(
                f"Every trial in {file} is shorter than the decoder's window of {self.window} samples. "
                "Check --axes."
            )
        if short := len(trials) - len(long):
            warn([f"{file}: {short} trial(s) are shorter than the decoder's window, and left out."])
        return recording, long


def _factor(unit: str, trained: str, source: str) -> float:
    from myostudy.readers.units import volts

    if not unit or not trained or unit == trained:
        return 1
    size, trained_size = volts(unit), volts(trained)
    if not size or not trained_size:
        raise InputError(
            f"{source} is in {unit}, but the decoder was trained in {trained}. Export it in that unit."
        )
    if size != trained_size:
        warn([f"{source}: the values are converted from {unit} to {trained}, as in training."])
    return size / trained_size
