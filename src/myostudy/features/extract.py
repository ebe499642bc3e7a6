"""From a signal to a table of features, one batch of windows at a time."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myostudy.core.errors import InputError
from myostudy.core.lengths import Length, check_rate, to_samples
from myostudy.features.numerics import Array
from myostudy.features.registry import Feature, Labelled, Options, Request, find_features
from myostudy.features.windows import Windows

if TYPE_CHECKING:
    import pandas as pd

# A batch stays in the processor's cache, and bounds the memory whatever the signal's length.
BATCH_SAMPLES = 2**19
BATCH_SERIES = 4096  # windows times channels
# No recording comes near this, and sums of fourth powers stay finite below it.
LARGEST_SAMPLE = 1e30


class Column(NamedTuple):
    """What a column holds. ``channel`` counts from 0, and a numbered ``coefficient`` from 1."""

    feature: str
    channel: int
    coefficient: int | str | None

    def name(self, channels: Sequence[str]) -> str:
        """Return a heading such as ``rms_ch1`` or ``ar_burg_ch1_4``."""
        stem = f"{self.feature}_{channels[self.channel]}"
        return stem if self.coefficient is None else f"{stem}_{self.coefficient}"


def extract_features(
    signal: ArrayLike,
    features: Request | Iterable[Request],
    *,
    fs: float | None = None,
    window: Length,
    step: Length | None = None,
    channels: Sequence[str] | None = None,
    options: Options | None = None,
    threads: int = 1,
) -> "pd.DataFrame":
    """Return a row for each whole window, with columns ordered by feature, channel and coefficient.

    Parameters
    ----------
    signal : (samples, channels), or (samples,) for one channel.
    features : names of features and of sets, as listed in docs/features.md, or functions as for ``Features``.
    fs : the sampling rate in Hz; needed only for frequencies and for lengths given as times.
    window, step : samples, or a time such as ``"250 ms"``. Row k starts at sample ``k * step``.
        The step defaults to the window.
    channels : names for the headings; by default a DataFrame's own, or else ch1, ch2, ...
    options : each feature's options, such as ``{"ar_burg": {"order": 6}}``.
    threads : how many threads share a long signal. The values do not depend on it.

    >>> extract_features([1, -1, 2, -2, 3, 3, 3, 3], ["mav", "zc"], window=4)
       mav_ch1  zc_ch1
    0      1.5     3.0
    1      3.0     0.0
    """
    import pandas as pd  # Slow to import, and feature_matrix does without it.

    if channels is None and isinstance(signal, pd.DataFrame):
        channels = list(signal.columns)
    samples = _as_samples(signal)
    names = _channel_names(channels, samples.shape[1])
    step = window if step is None else step
    values, columns = feature_matrix(
        samples, features, fs=fs, window=window, step=step, options=options, threads=threads
    )
    return pd.DataFrame(values, columns=[column.name(names) for column in columns], copy=False)


def feature_matrix(
    signal: ArrayLike,
    features: Request | Iterable[Request],
    *,
    fs: float | None,
    window: Length,
    step: Length,
    options: Options | None = None,
    threads: int = 1,
) -> tuple[Array, list[Column]]:
    """Like ``extract_features``, but return a (windows, columns) array and what each column holds."""
    found = find_features(features, options)
    rate = None if fs is None else check_rate(fs)
    size, stride = to_samples(window, rate, "window"), to_samples(step, rate, "step")
    if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
        raise InputError(f"threads must be a whole number, at least 1; got {threads!r}.")
    samples = _as_samples(signal)
    _check_length(samples, size)
    stride = min(stride, len(samples))
    count = (len(samples) - size) // stride + 1
    batch = max(1, min(BATCH_SAMPLES // max(size, stride), BATCH_SERIES) // samples.shape[1])

    def compute(first: int) -> list[Array | Labelled]:
        start, stop = first * stride, (first + batch - 1) * stride + size
        # A step further, so that samples between windows and after the last are checked too.
        if not _is_usable(samples[start : stop + stride]):
            raise _unusable(samples)
        stretch = samples[start:stop]
        windows = Windows(np.array(stretch.T, dtype=np.float64, order="C"), size, stride, rate)
        return [_compute(name, entry, windows, options or {}) for name, entry in found.items()]

    def store(first: int, results: list[Array | Labelled]) -> None:
        rows = matrix[first : first + batch]
        np.concatenate([_flatten(result) for result in results], axis=1, out=rows)
        _check_values(rows, columns, first)

    opening = compute(0)
    columns = [column for pair in zip(found, opening, strict=True) for column in _columns(*pair)]
    matrix = np.empty((count, len(columns)))
    store(0, opening)
    rest = range(batch, count, batch)
    if threads == 1:
        for first in rest:
            store(first, compute(first))
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda first: store(first, compute(first)), rest))
    return matrix, columns


def end_to_end(windows: NDArray[Any]) -> NDArray[Any]:
    """Join (windows, channels, samples) into one signal, in which they follow each other with no overlap."""
    return windows.transpose(1, 0, 2).reshape(windows.shape[1], len(windows) * windows.shape[2]).T


def _compute(name: str, entry: Feature, windows: Windows, options: Options) -> Array | Labelled:
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # _check_values reports an overflow.
            return entry.compute(windows, **options.get(name, {}))
    except InputError as error:
        raise InputError(f"Feature {name!r} {error}") from None


def _flatten(result: Array | Labelled) -> Array:
    return result.values if isinstance(result, Labelled) else result.reshape(len(result), -1)


def _columns(name: str, result: Array | Labelled) -> list[Column]:
    if isinstance(result, Labelled):
        return [Column(name, *label) for label in result.labels]
    coefficients = range(1, result.shape[2] + 1) if result.ndim == 3 else [None]
    return [Column(name, channel, k) for channel in range(result.shape[1]) for k in coefficients]


def _as_samples(signal: ArrayLike) -> NDArray[Any]:
    """Return (samples, channels) in the signal's own type: each batch becomes float64 in its turn."""
    if np.ma.is_masked(signal):
        raise InputError("signal has masked samples: fill them or cut them out.")
    try:
        samples = np.asarray(signal)
        if samples.dtype == object:
            samples = samples.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"signal must be an array of numbers, (samples, channels): {error}") from None
    if samples.dtype.kind not in "fiub":
        raise InputError(f"signal must hold real numbers; got values of type {samples.dtype}.")
    if samples.ndim not in (1, 2) or 0 in samples.shape[1:]:
        raise InputError(f"signal must be (samples, channels) or (samples,); got shape {samples.shape}.")
    return samples[:, None] if samples.ndim == 1 else samples


def _check_length(samples: NDArray[Any], size: int) -> None:
    length, channels = samples.shape
    if length < size:
        hint = " Samples go down the rows: transpose it if they do not." if channels > length else ""
        raise InputError(
            f"signal has {length} samples, fewer than one window of {size}: "
            f"shorten the window or give a longer signal.{hint}"
        )


def _is_usable(samples: NDArray[Any]) -> bool:
    # A NaN among the samples makes both extremes NaN.
    return float(samples.min()) >= -LARGEST_SAMPLE and float(samples.max()) <= LARGEST_SAMPLE


def _unusable(samples: NDArray[Any]) -> InputError:
    usable = np.abs(samples) <= np.float64(LARGEST_SAMPLE)
    row, column = np.unravel_index(usable.argmin(), usable.shape)
    remedy = "scale the signal down" if np.isfinite(samples[row, column]) else "fill the gaps or cut them out"
    return InputError(
        f"signal[{row}, {column}] is {samples[row, column]} (sample {row} of channel {column}, counting "
        f"from 0), the first of {usable.size - usable.sum()} unusable: {remedy}."
    )


def _check_values(rows: Array, columns: list[Column], first: int) -> None:
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0]
        name, channel, _ = columns[column]
        raise InputError(
            f"Feature {name!r} overflows in window {first + row} of channel {channel}, counting from 0: "
            "scale the signal down, or lower the feature's order."
        )


def _channel_names(channels: Sequence[str] | None, count: int) -> list[str]:
    if channels is None:
        return [f"ch{number}" for number in range(1, count + 1)]
    listed = channels if isinstance(channels, Iterable) and not isinstance(channels, str) else [channels]
    names = [str(name) for name in listed]
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"channels must be {count} different name(s), one for each channel; got {names}.")
    return names
