"""Recordings, their spectra, what the filters do to them, and where they are cut."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import spectrogram

from myostudy.core.settings import Choice
from myostudy.core.trials import Trial
from myostudy.notebook.draw.style import GREY, INK, LIGHT, RED, label, legend, panels, shades
from myostudy.signals.segments import Cut, Segments, cut_trial, find_burst
from myostudy.signals.spectra import filter_responses, spectrum

_MOST_CHANNELS = 10
_WINDOWS_DRAWN = 6


def amplitude_label(trial: Trial) -> str:
    return f"amplitude ({trial.unit or 'raw units'})"


def strongest_channel(trial: Trial) -> int:
    return int(trial.signal.std(axis=0).argmax())


def draw_signal(axes: Axes, trial: Trial, channel: int, color: str = INK, offset: float = 0) -> None:
    times = np.arange(len(trial.signal)) / trial.fs
    axes.plot(times, trial.signal[:, channel].astype(float) + offset, color=color, linewidth=0.5)


def recordings(examples: Mapping[str, Trial]) -> Figure:
    first = next(iter(examples.values()))
    names = first.channels[:_MOST_CHANNELS]
    spread = np.median([np.percentile(trial.signal.std(axis=0), 75) for trial in examples.values()])
    gap = float(f"{12 * spread:.1g}") or 1
    apart = f"channels lie {gap:g} {first.unit or 'units'} apart"
    trimmed = "; only the shaded part is kept" if any(trial.active for trial in examples.values()) else ""
    title = f"One trial of each gesture, subject {label(first.subject, 30)}; {apart}{trimmed}"
    columns = 5 if len(examples) > 4 else 4
    titles = _titles(examples, columns)
    height = 1.2 + 0.18 * len(names) + 0.17 * max(title.count("\n") for title in titles)
    figure, axes = panels(len(examples), title, columns=columns, height=height, sharey=True)
    for position, (panel, name, trial) in enumerate(zip(axes, titles, examples.values(), strict=True)):
        for channel in range(len(names)):
            draw_signal(panel, trial, channel, offset=-gap * channel - trial.signal[:, channel].mean())
        if trial.active:
            panel.axvspan(*np.divide(trial.active, trial.fs), color=RED, alpha=0.2, linewidth=0)
        panel.set(title=name, xlabel="time (s)", ylim=(-gap * len(names), gap))
        panel.set_yticks(-gap * np.arange(len(names)), [label(channel, 14) for channel in names])
        panel.set_ylabel("" if position % columns else "channel")
    return figure


def _titles(gestures: Collection[str], columns: int) -> list[str]:
    return [label(gesture, 72 // min(columns, len(gestures)), 3) for gesture in gestures]


def mains_hum(quality: pd.DataFrame) -> Figure:
    shares = quality.pivot_table("mains_percent", "channel", "subject", sort=False)
    shares = shares.rename(index=lambda name: label(name, 24), columns=lambda name: label(name, 14))
    height = 1 + 0.22 * len(shares) + 0.08 * max(0, shares.columns.str.len().max() - 8)
    figure, (axes,) = panels(1, "Mains hum in each channel", height=height)
    scale = {"label": "% of power", "aspect": 8}
    annotate = shares.shape[1] <= 30
    sns.heatmap(shares, vmin=0, vmax=100, cmap="Greys", annot=annotate, fmt=".0f", cbar_kws=scale, ax=axes)
    axes.tick_params(axis="y", rotation=0)
    return figure


def filter_gains(filters: Sequence[Choice], fs: float) -> Figure | None:
    return response_curves(filter_responses(filters, fs))


def response_curves(responses: pd.DataFrame) -> Figure | None:
    if responses.empty:
        return None
    figure, (axes,) = panels(1, "Measured response of each linear filter", height=2.6)
    colours = shades(responses["filter"].nunique())
    for position, (name, curve) in enumerate(responses.groupby("filter", sort=False)):
        axes.plot(curve["frequency"], curve["gain"], color=colours[position], label=name)
    highest = responses.groupby("filter")["frequency"].max()
    axes.set(xlabel="frequency (Hz)", ylabel="gain (dB)", ylim=(-60, 5))
    axes.set_xlim(0, min(highest.max(), 1.5 * highest.min()))
    legend(figure, axes)
    return figure


def before_and_after(raw: Trial, filtered: Trial) -> Figure:
    channel, bands = strongest_channel(raw), len(filtered.channels) // len(raw.channels)
    title = f"Before and after the filters: {raw}, channel {raw.channels[channel]}"
    figure, (before, raw_spectrum, after, new_spectrum) = panels(4, title, columns=2, height=2)
    draw_signal(before, raw, channel, LIGHT)
    _draw_spectrum(raw_spectrum, raw, channel, LIGHT)
    for band in range(bands if len(filtered.signal) else 0):
        draw_signal(after, filtered, channel * bands + band, shades(bands)[band])
        _draw_spectrum(new_spectrum, filtered, channel * bands + band, shades(bands)[band])
    for name, signal, density in (("before", before, raw_spectrum), ("after", after, new_spectrum)):
        signal.set(title=f"signal {name}", xlabel="time (s)", ylabel=amplitude_label(raw))
        density.set(title=f"spectrum {name}", xlabel="frequency (Hz)", ylabel="density (dB per Hz)")
        top = raw_spectrum.dataLim.ymax
        density.set(xlim=(0, min(raw.fs / 2, 600)), ylim=(top - 70, top + 5))
    return figure


def spectrograms(examples: Mapping[str, Trial]) -> Figure | None:
    usable = {
        gesture: trial for gesture, trial in examples.items() if len(trial.signal) >= max(trial.fs / 4, 16)
    }
    if not usable:
        return None
    first = next(iter(usable.values()))
    channel, size = strongest_channel(first), max(round(first.fs / 8), 8)
    spectra = [spectrogram(t.signal[:, channel], t.fs, "hann", size, size // 2) for t in usable.values()]
    top = max(float(_decibels(power).max()) for _, _, power in spectra)
    title = f"Spectrogram of each gesture: subject {first.subject}, channel {first.channels[channel]}"
    titles = _titles(usable, 5)
    height = 1.8 + 0.17 * max(name.count("\n") for name in titles)
    figure, axes = panels(len(usable), title, columns=5, height=height, sharey=True)
    for position, (panel, gesture, (frequencies, times, power)) in enumerate(
        zip(axes, titles, spectra, strict=True)
    ):
        mesh = panel.pcolormesh(times, frequencies, _decibels(power), vmin=top - 50, vmax=top, cmap="cividis")
        panel.set(title=gesture, xlabel="time (s)", ylim=(0, min(first.fs / 2, 500)))
        panel.set_ylabel("" if position % 5 else "frequency (Hz)")
    figure.colorbar(mesh, ax=axes, label="density (dB per Hz)")
    return figure


def _draw_spectrum(axes: Axes, trial: Trial, channel: int, color: str) -> None:
    frequencies, density = spectrum(trial.signal[:, channel].astype(float), trial.fs)
    axes.plot(frequencies, _decibels(density), color=color, linewidth=0.9)


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-30))


def cuts(trial: Trial, segments: Segments) -> Figure | None:
    """``trial`` has passed the filters."""
    cut = cut_trial(trial.signal, trial.fs, segments)
    if not cut.count:
        return None
    channel = find_burst(trial.signal).channel if segments.kind == "burst" else strongest_channel(trial)
    title = f"The segments of {trial}, channel {trial.channels[channel]}"
    figure, axes = panels(1 if segments.kind == "trial" else 2, title, columns=1, height=2.1)
    for panel in axes:
        panel.set(xlabel="time (s)", ylabel=amplitude_label(trial))
    draw_signal(axes[0], trial, channel, GREY)
    if segments.kind == "windows":
        _draw_windows(axes, trial, channel, cut)
    else:
        axes[0].axvspan(cut.start / trial.fs, cut.stop / trial.fs, color=RED, alpha=0.2, linewidth=0)
        axes[0].set_title(f"the segment: {cut.length} samples")
    if segments.kind == "burst":
        _draw_burst(axes[1], trial)
        legend(figure, axes[1])
    return figure


def _draw_windows(axes: list[Axes], trial: Trial, channel: int, cut: Cut) -> None:
    whole, detail = axes
    numbers = np.arange(cut.count)[max(0, (cut.count - _WINDOWS_DRAWN) // 2) :][:_WINDOWS_DRAWN]
    starts, length = numbers * cut.step / trial.fs, cut.length / trial.fs
    whole.axvspan(starts[0], starts[-1] + length, color=RED, alpha=0.2, linewidth=0)
    whole.set_title(
        f"{cut.count} windows of {cut.length} samples, {cut.step} apart; the shaded ones are below"
    )
    draw_signal(detail, trial, channel, GREY)
    shown = trial.signal[numbers[0] * cut.step : numbers[-1] * cut.step + cut.length, channel]
    low, span = shown.min(), np.ptp(shown) or 1
    for row, (number, start) in enumerate(zip(numbers, starts, strict=True), start=1):
        height = low - 0.14 * span * row
        detail.plot([start, start + length], [height, height], color=RED, linewidth=3, solid_capstyle="butt")
        detail.annotate(f"{number + 1} ", (start, height), ha="right", va="center", size="x-small")
    detail.set(
        xlim=(starts[0] - length / 4, starts[-1] + 1.25 * length), ylim=(height - 0.1 * span, low + span)
    )


def _draw_burst(axes: Axes, trial: Trial) -> None:
    burst = find_burst(trial.signal)
    times, top = np.arange(len(trial.signal)) / trial.fs, 1.1 * burst.envelope.max() or 1
    axes.fill_between(times, 0, top, where=burst.envelope > burst.threshold, color="0.88", linewidth=0)
    axes.plot(times, burst.envelope, linewidth=0.8, label="envelope of the moving RMS")
    axes.axhline(burst.threshold, color=GREY, linestyle="--", label="threshold")
    axes.plot([], [], color="0.88", linewidth=8, label="above the threshold")
    axes.plot(times[burst.peak], burst.envelope[burst.peak], "v", color=RED, label="peak")
