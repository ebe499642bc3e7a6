"""From trials to windows, and from those to a table of features whose rows remember their trial."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, update_wrapper
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from myostudy.core.errors import InputError
from myostudy.core.lengths import to_samples
from myostudy.core.trials import Signal, Trial
from myostudy.core.user_code import is_dotted, load
from myostudy.features import Column, end_to_end, feature_matrix
from myostudy.signals.filters import filter_trial
from myostudy.signals.segments import cut_trial
from myostudy.study.settings import Method

# The classes and functions for which a method's dotted paths stand.
Imports = Mapping[str, Callable[..., Any]]

_TIMING = ["window_seconds", "step_seconds", "trial_seconds"]


@dataclass(frozen=True)
class FeatureTable:
    """``values`` is (segments, columns); ``trial_of_row`` gives each segment's position among the trials.

    ``timing`` has the mean length in seconds of a segment, a step and a trial.
    """

    values: NDArray[np.float64]
    columns: list[Column]
    channels: tuple[str, ...]
    trial_of_row: NDArray[np.intp]
    timing: dict[str, float]

    @classmethod
    def side_by_side(cls, tables: Sequence[Self]) -> Self:
        # Another order in memory would add up in another order, and change a network's last digits.
        values = np.ascontiguousarray(np.hstack([table.values for table in tables]))
        return replace(tables[0], values=values, columns=[c for table in tables for c in table.columns])

    def of(self, feature: str) -> Self:
        kept = [place for place, column in enumerate(self.columns) if column.feature == feature]
        return replace(self, values=self.values[:, kept], columns=[self.columns[place] for place in kept])

    def vectors(self, numbers: Sequence[int]) -> pd.DataFrame:
        """A column for each of these segments of the first trial, counted from 1, if it has so many."""
        names = [(c.feature, self.channels[c.channel], str(c.coefficient or "")) for c in self.columns]
        count = (self.trial_of_row == self.trial_of_row[0]).sum()
        shown = {f"segment {n}": self.values[n - 1] for n in numbers if 1 <= n <= count}
        return pd.DataFrame(names, columns=["feature", "channel", "coefficient"]).assign(**shown)


def load_imports(method: Method) -> Imports:
    return {name: load(name) for name in [*method.features.names, method.classifier.kind] if is_dotted(name)}


def requested_features(names: Sequence[str], imports: Imports) -> list[Any]:
    """The names as ``find_features`` takes them. A user's function goes by its dotted path."""
    functions = {
        name: update_wrapper(partial(imports[name]), imports[name]) for name in names if name in imports
    }
    for name, function in functions.items():
        function.__name__ = name
    return [functions.get(name, name) for name in dict.fromkeys(names)]


def tabulate_features(
    filtered: Iterable[Trial], method: Method, imports: Imports | None = None
) -> FeatureTable:
    """Cut trials that the method's filters have already passed, and describe each segment."""
    names = requested_features(method.features.names, load_imports(method) if imports is None else imports)
    blocks, counts, lengths, longest = [], [], [], 0
    for trial in filtered:
        cut, longest = cut_trial(trial.signal, trial.fs, method.segments), max(longest, len(trial.signal))
        counts.append(cut.count)
        if cut.count:
            signal, options = trial.signal[cut.start : cut.stop], _options(method, len(trial.channels))
            block, columns = feature_matrix(
                signal, names, fs=trial.fs, window=cut.length, step=cut.step, options=options
            )
            blocks.append(block)
            lengths.append(np.divide([cut.length, cut.step, len(trial.signal)], trial.fs))
            channels = trial.channels
    if not blocks:
        raise InputError(
            f"segments.window is {method.segments.window!r}, which is longer than every trial; the longest "
            f"has {longest} samples ({longest / trial.fs:g} s). Shorten the window."
        )
    divisors = np.array([method.features.divide_by.get(column.feature, 1) for column in columns])
    trial_of_row = np.repeat(np.arange(len(counts)), counts)
    timing = dict(zip(_TIMING, np.mean(lengths, axis=0).tolist(), strict=True))
    return FeatureTable(np.vstack(blocks) / divisors, columns, channels, trial_of_row, timing)


def tabulate_resampled(raw: Sequence[Trial], method: Method, imports: Imports, stride: int) -> FeatureTable:
    """Filter and describe one window in ``stride``, where the lengths are samples of the raw trials."""
    window, step = (to_samples(n or 1, raw[0].fs) for n in (method.segments.window, method.segments.step))

    def joined(trial: Trial) -> Trial:
        # What follows the last window would reach into it through the resampling.
        spare = max(0, len(trial.signal) - window) % step
        whole = replace(trial, signal=trial.signal[: len(trial.signal) - spare])
        filtered = filter_trial(whole, method.filters)
        return replace(filtered, signal=end_to_end(same_windows(whole, filtered, window, step)[::stride]))

    size = round(window * joined(raw[0]).fs / raw[0].fs)
    table = tabulate_features(map(joined, raw), method.changed({"segments": {"window": size}}), imports)
    return replace(table, timing=table.timing | {"step_seconds": stride * step / raw[0].fs})


def count_segments(subjects: Iterable[list[Trial]], method: Method) -> pd.DataFrame:
    """A row for each trial: its labels, its length in seconds once filtered, and its segments."""
    rows = []
    for trials in subjects:
        for trial in (filter_trial(raw, method.filters) for raw in trials):
            count = cut_trial(trial.signal, trial.fs, method.segments).count
            rows.append(trial.labels | {"seconds": len(trial.signal) / trial.fs, "segments": count})
    return pd.DataFrame(rows)


def same_windows(raw: Trial, filtered: Trial, window: int, step: int) -> Signal:
    """(windows, channels, samples) of the filtered trial, at the times of the raw one's windows."""
    count, ratio = max(0, (len(raw.signal) - window) // step + 1), filtered.fs / raw.fs
    size = round(window * ratio)
    if not count:
        return np.empty((0, len(filtered.channels), size))
    if abs(len(filtered.signal) - ratio * len(raw.signal)) > 1 + 1e-3 * len(filtered.signal):
        raise InputError(
            "a filter shortens the trials, so their windows would not be the others'. Leave it out."
        )
    starts = np.minimum(np.rint(np.arange(count) * step * ratio).astype(int), len(filtered.signal) - size)
    return sliding_window_view(filtered.signal, size, axis=0)[starts]


def _options(method: Method, channels: int) -> dict[str, dict[str, Any]]:
    """Tell the features that ask which band each channel holds, where a filter has split them."""
    options = method.features.options
    splits = [choice.options["bands"] for choice in method.filters if "bands" in choice.options]
    for name in {"ar_band_power", "band_log_covariance"} & set(method.features.names) if splits else []:
        bands = [tuple(band) for band in splits[-1]] * (channels // len(splits[-1]))
        options = options | {name: {"bands": bands} | options.get(name, {})}
    return options
