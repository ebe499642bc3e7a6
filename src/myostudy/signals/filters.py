"""Filters. Each takes a signal of (samples, channels) and its rate in Hz; its options are keywords.

To add one, write the function and name it in ``FILTERS``. All frequencies are in Hz.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, Literal

import numpy as np
import pywt
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt, ValidationError, validate_call
from scipy import signal as dsp

from myostudy.core.errors import InputError, suggest
from myostudy.core.settings import Choice
from myostudy.core.trials import Signal, Trial

# Below this edge, a filter takes too long to forget the first sample.
_SLOW_EDGE_HZ = 10
# A tenth of a second holds whole cycles of both 50 and 60 Hz, so hum loops without a seam.
_LOOP_SECONDS, _LOOPS = 0.1, 10


def remove_offset(signal: Signal, fs: float) -> Signal:
    """Subtract each channel's mean over the trial."""
    return signal - signal.mean(axis=0)


def butterworth(
    signal: Signal,
    fs: float,
    *,
    low: PositiveFloat | None = None,
    high: PositiveFloat | None = None,
    order: PositiveInt = 4,
) -> Signal:
    """Causal high-pass (``low``), low-pass (``high``) or band-pass (both), of ``order`` at each edge."""
    _check_band(low, high, fs)
    return _causal(_design("butter", order, None, low, high, fs), signal, low)


def notch(
    signal: Signal, fs: float, *, frequency: PositiveFloat, width: PositiveFloat = 2, settled: bool = False
) -> Signal:
    """Causal second-order notch, ``width`` wide at -3 dB.

    It lets hum through for its first half second. To be ``settled``, it hears the first 0.1 s in a loop
    beforehand, as the decoder's notch does.
    """
    _check_below_nyquist("frequency", frequency, fs)
    _check_below_nyquist("width", width, fs)
    sections = np.hstack(dsp.iirnotch(frequency, frequency / width, fs))[np.newaxis]
    lead_in = np.tile(signal[: round(_LOOP_SECONDS * fs)], (_LOOPS * settled, 1))
    return _causal(sections, np.vstack([lead_in, signal]))[len(lead_in) :]


def truncated_notch(
    signal: Signal,
    fs: float,
    *,
    frequency: PositiveFloat,
    radius: PositiveFloat = 0.97,
    taps: PositiveInt = 101,
) -> Signal:
    """A second-order notch cut to ``taps`` samples of its impulse response (Arica et al., equation 1).

    The output is ``taps - 1`` samples shorter, as only those that the whole filter covers are kept.
    """
    _check_below_nyquist("frequency", frequency, fs)
    if radius >= 1:
        raise InputError(f"radius must be below 1; got {radius}.")
    cosine = np.cos(2 * np.pi * frequency / fs)
    response = dsp.lfilter([1, -2 * cosine, 1], [1, -2 * radius * cosine, radius**2], dsp.unit_impulse(taps))
    return _convolve(signal, response)[taps - 1 : len(signal)]


def fir_lowpass(signal: Signal, fs: float, *, high: PositiveFloat, taps: PositiveInt = 21) -> Signal:
    """A Hamming-windowed sinc (Arica et al., equation 2), with its delay taken out."""
    _check_below_nyquist("high", high, fs)
    response = dsp.firwin(taps, high, window="hamming", scale=False, fs=fs)
    return _convolve(signal, response)[taps // 2 : taps // 2 + len(signal)]


def wavelet_denoise(
    signal: Signal,
    fs: float,
    *,
    wavelet: str = "db2",
    levels: PositiveInt = 4,
    rule: Literal["soft", "hard", "none"] = "soft",
) -> Signal:
    """Shrink the detail coefficients by the universal threshold (Donoho and Johnstone, 1994).

    The noise level comes from each channel's finest details. A short trial gets as many levels as fit.
    """
    if wavelet not in (known := pywt.wavelist(kind="discrete")):
        raise InputError(f"wavelet {wavelet!r} is not known. {suggest(wavelet, known)}")
    levels = min(levels, pywt.dwt_max_level(len(signal), wavelet))
    if rule == "none" or levels == 0:
        return signal
    approximation, *details = pywt.wavedec(np.array(signal), wavelet, level=levels, axis=0)
    threshold = np.median(np.abs(details[-1]), axis=0) / 0.6745 * np.sqrt(2 * np.log(len(signal)))
    # pywt.threshold divides by the coefficient, which gives NaN on a flat channel.
    shrink = threshold if rule == "soft" else 0
    kept = [np.where(np.abs(d) > threshold, d - np.sign(d) * shrink, 0) for d in details]
    return pywt.waverec([approximation, *kept], wavelet, axis=0)[: len(signal)]


def resample(signal: Signal, fs: float, *, rate: PositiveFloat) -> Signal:
    """Change the rate, with a polyphase anti-aliasing filter."""
    ratio = Fraction(rate / fs).limit_denominator(1000)
    if ratio == 0:
        raise InputError(f"rate must be at least a thousandth of {fs:g} Hz; got {rate:g}.")
    return dsp.resample_poly(signal, ratio.numerator, ratio.denominator, axis=0, padtype="mean")


def chebyshev_bands(
    signal: Signal,
    fs: float,
    *,
    bands: list[tuple[PositiveFloat, PositiveFloat]],
    order: PositiveInt = 4,
    ripple: PositiveFloat = 0.5,
) -> Signal:
    """Split each channel by causal type I band-passes with ``ripple`` dB: (samples, channels × bands)."""
    for low, high in bands:
        _check_band(low, high, fs)
    split = [_causal(_design("cheby1", order, ripple, low, high, fs), signal, low) for low, high in bands]
    return _side_by_side(split)


def butterworth_bands(
    signal: Signal, fs: float, *, bands: list[tuple[NonNegativeFloat, PositiveFloat]], order: PositiveInt = 2
) -> Signal:
    """The same by Butterworth filters. An edge of 0, or of half the rate or more, is left open."""

    def passed(low: float, high: float) -> Signal:
        edges = {"low": low or None, "high": high if high < fs / 2 else None}
        return butterworth(signal, fs, order=order, **edges) if any(edges.values()) else signal

    return _side_by_side([passed(low, high) for low, high in bands])


FILTERS: dict[str, Callable[..., Signal]] = {
    function.__name__: function
    for function in (
        remove_offset,
        butterworth,
        notch,
        truncated_notch,
        fir_lowpass,
        wavelet_denoise,
        resample,
        chebyshev_bands,
        butterworth_bands,
    )
}
NONLINEAR = {"wavelet_denoise"}


def cleaning(mains: float | None) -> list[Choice]:
    """The baselines' filters: the causal high-pass of the 3DC's authors, then any notch at ``mains`` Hz."""
    notch = [{"kind": "notch", "frequency": float(mains), "settled": True}] if mains else []
    return [Choice.model_validate(f) for f in [{"kind": "butterworth", "low": 20, "order": 4}, *notch]]


def filter_trial(trial: Trial, filters: Sequence[Choice]) -> Trial:
    """Apply the filters in order. The result's rate and channel names follow what they did."""
    for position, choice in enumerate(filters):
        try:
            trial = _apply(trial, choice.kind, choice.options)
        except InputError as error:
            raise InputError(f"filters.{position} ({choice.kind}): {error}") from None
    return trial


def _apply(trial: Trial, kind: str, options: dict[str, Any]) -> Trial:
    if kind not in FILTERS:
        raise InputError(f"there is no such filter. {suggest(kind, FILTERS)}")
    known, checked = _checked(kind)
    for option in options:
        if option not in known:
            raise InputError(f"{option!r} is not an option. {suggest(option, known)}")
    try:
        # An earlier filter may have used up a very short trial.
        signal = (
            checked(trial.signal.astype(float), trial.fs, **options) if len(trial.signal) else trial.signal
        )
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"{problem['loc'][0]}: {problem['msg']}.") from None
    channels = trial.channels
    if "bands" in options:
        channels = tuple(f"{name}, {low}-{high} Hz" for name in channels for low, high in options["bands"])
    return replace(trial, signal=signal, fs=float(options.get("rate", trial.fs)), channels=channels)


@cache
def _checked(kind: str) -> tuple[list[str], Callable[..., Signal]]:
    function = FILTERS[kind]
    options = list(inspect.signature(function).parameters)[2:]
    return options, validate_call(config={"arbitrary_types_allowed": True})(function)


@cache
def _design(
    family: str, order: int, ripple: float | None, low: float | None, high: float | None, fs: float
) -> Signal:
    band = "bandpass" if low and high else "highpass" if low else "lowpass"
    edges = [low, high] if low and high else low or high
    return dsp.iirfilter(order, edges, rp=ripple, btype=band, ftype=family, output="sos", fs=fs)


def _causal(sections: Signal, signal: Signal, low: float | None = None) -> Signal:
    """Filter about the signal's offset, which would otherwise ring through the first windows.

    The first sample serves as the offset, and its error acts as a step. A ``low`` edge near zero would
    answer that step for seconds, so it takes the mean of all samples so far.
    """
    is_slow = low is not None and low < _SLOW_EDGE_HZ
    offset = signal.cumsum(axis=0) / np.arange(1, len(signal) + 1)[:, np.newaxis] if is_slow else signal[0]
    dc_gain = np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))
    return dsp.sosfilt(sections, signal - offset, axis=0) + dc_gain * signal[0]


def _side_by_side(bands: list[Signal]) -> Signal:
    if not bands:
        raise InputError("bands must hold at least one pair of edges, such as [[20, 90]].")
    return np.stack(bands, axis=2).reshape(len(bands[0]), -1)


def _convolve(signal: Signal, response: Signal) -> Signal:
    return np.column_stack([np.convolve(channel, response) for channel in signal.T])


def _check_band(low: float | None, high: float | None, fs: float) -> None:
    if low is None and high is None:
        raise InputError("give low, high or both.")
    if low and high and low >= high:
        raise InputError(f"low must be below high; got {low:g} and {high:g} Hz.")
    _check_below_nyquist("low", low or 0, fs)
    _check_below_nyquist("high", high or 0, fs)


def _check_below_nyquist(name: str, frequency: float, fs: float) -> None:
    if frequency >= fs / 2:
        raise InputError(
            f"{name} is {frequency:g} Hz, but must be below the Nyquist frequency, {fs / 2:g} Hz. Lower it."
        )
