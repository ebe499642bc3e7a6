"""Say what is wrong with recordings, or was probably misread. docs/checks.md has the thresholds."""

import re

import numpy as np
import pandas as pd

from myostudy.core.trials import LABELS
from myostudy.readers.table import some
from myostudy.signals.spectra import MAINS_FREQUENCIES, prominence

FAULTY_PERCENT = 1
# Times the usual level of the same gesture, and of all gestures, among which rest is far the weakest.
_FAR_FROM_GESTURE, _FAR_FROM_ALL = 30, 300
_STRAY_PEAK = 5


def fault_notes(faults: pd.DataFrame, trials: pd.DataFrame) -> list[str]:
    """``faults`` is from ``measure_faults``, and ``trials`` has each one's ``sum``. The worst comes first."""
    return [
        *_other_levels(faults),
        *_copies(trials),
        *_worst(faults, "stuck_percent", "Signal is lost (long constant stretches)"),
        *_flat(faults),
        *_worst(faults, "clipped_percent", "The signal is clipped"),
        *_missing_gestures(trials),
    ]


def rate_notes(density: pd.Series, seconds: float, fs: float, mains: int | None) -> list[str]:
    """Hum at another frequency than the mains' betrays a wrong rate. ``density`` is a ``mean_spectrum``."""
    peaks = prominence(density).loc[10 : fs / 2 - 4]
    # In little signal, noise alone makes peaks.
    peaks_found = peaks[peaks > _STRAY_PEAK + 15 / seconds]
    if peaks_found.empty:
        return []
    peak = density[peaks_found.index].idxmax()
    # At half the right rate, the hum's second harmonic passes for the mains.
    if mains and abs(peak - mains / 2) > 1:
        return []
    for frequency in MAINS_FREQUENCIES:
        is_notched = peaks.get(frequency, 1) < 0.5
        # A device's own notch leaves the harmonics standing.
        if abs(peak - frequency) <= 1 or (
            is_notched and abs(peak - frequency * round(peak / frequency)) <= 1
        ):
            return []
    rates = " or ".join(f"{fs * hum / peak:.0f} Hz (for {hum} Hz mains)" for hum in MAINS_FREQUENCIES)
    return [
        f"A narrow peak stands out at {peak:g} Hz. If it is mains hum, the rate is not {fs:g} Hz but about "
        f"{rates}. Check --fs."
    ]


def shape_notes(trials: pd.DataFrame, faults: pd.DataFrame, channels: int) -> list[str]:
    notes = []
    if channels > (samples := trials["samples"].median()):
        notes.append(
            f"A trial has more channels ({channels}) than samples ({samples:.0f}). If each row holds several "
            "samples, give --channel-count. If the rows are channels or trials, give --axes."
        )
    if trials.groupby(["subject", "gesture"]).size().max() == 1:
        notes.append(
            f"There is only one trial of each gesture, with {channels} channel(s). If a file holds several "
            "trials, say where with --axes, such as --axes trial sample, or with --labels."
        )
    return notes + _not_emg(faults, channels)


def pattern_notes(pattern: str, channels: int) -> list[str]:
    """One * may stand for the trial. With single channels, another may hide the electrode."""
    wildcards = len(re.findall(r"\*+|\{trial\}", pattern.replace("**/", "")))
    if channels > 1 or wildcards < 2 or "{channel}" in pattern:
        return []
    return ["Each file has one channel. If there is a file for each electrode, put {channel} in --pattern."]


def subjects_in_words(names: list[str]) -> str:
    """
    >>> subjects_in_words(["Ann"]), subjects_in_words(["Ann", "Bo"])
    ('Subject Ann', '2 subjects (Ann, Bo)')
    """
    return f"Subject {names[0]}" if len(names) == 1 else f"{len(names)} subjects ({some(names, 6)})"


def _name(trial: pd.Series) -> str:
    return ", ".join(f"{label} {trial[label]}" for label in LABELS if trial[label])


def _count(trials: pd.DataFrame) -> str:
    return f"{len(trials)} trial(s) of {trials['subject'].nunique()} subject(s)"


def _first_few(texts: list[str], total: int) -> str:
    return "; ".join(texts) + (f"; and {total - len(texts)} more" if total > len(texts) else "")


def _other_levels(faults: pd.DataFrame) -> list[str]:
    trials = faults[~faults["is_flat"]].groupby(LABELS, sort=False, as_index=False)["rms"].median()
    # The lower median is a level that occurs, even if half of the trials are in another unit.
    usual = trials.groupby("gesture")["rms"].transform("quantile", 0.5, interpolation="lower")
    ratio, overall = trials["rms"] / usual, trials["rms"] / trials["rms"].quantile(0.5, "lower")
    ratio = ratio.where(np.abs(np.log(ratio)) > np.log(_FAR_FROM_GESTURE))
    ratio = ratio.fillna(overall.where(np.abs(np.log(overall)) > np.log(_FAR_FROM_ALL)))
    far = trials.assign(ratio=ratio).dropna()
    if far.empty:
        return []
    named = [
        f"{_name(row)} ({max(row['ratio'], 1 / row['ratio']):,.0f} times "
        f"{'larger' if row['ratio'] > 1 else 'smaller'})"
        for _, row in far.head(6).iterrows()
    ]
    return [
        f"The level of {_count(far)} is far from that of the others: {_first_few(named, len(far))}. "
        "Are they in another unit? Convert them, or move them out of the folder."
    ]


def _copies(trials: pd.DataFrame) -> list[str]:
    copies = trials[trials.duplicated("sum", keep=False)].groupby("sum", sort=False)
    sets = [
        f"({_first_few([_name(row) for _, row in same.head(3).iterrows()], len(same))})"
        for _, same in list(copies)[:3]
    ]
    note = (
        f"{len(copies)} set(s) of trials are identical, which can flatter the scores: "
        f"{_first_few(sets, len(copies))}. Keep one of each."
    )
    return [note] if sets else []


def _worst(faults: pd.DataFrame, column: str, fault: str) -> list[str]:
    rows = faults[faults[column] > FAULTY_PERCENT].sort_values(column, ascending=False, kind="stable")
    trials = rows.drop_duplicates(LABELS)
    named = [
        f"{_name(row)} ({row[column]:.0f}% of channel {row['channel']})"
        for _, row in trials.head(3).iterrows()
    ]
    note = (
        f"{fault} in {_count(trials)}, in channel(s) {some(list(rows['channel'].unique()), 8)}. "
        f"They are kept. Worst first: {_first_few(named, len(trials))}."
    )
    return [note] if named else []


def _flat(faults: pd.DataFrame) -> list[str]:
    rows = faults[faults["is_flat"]]
    pairs = rows.drop_duplicates(["subject", "channel"])
    named = some([f"{row.channel} of subject {row.subject}" for row in pairs.itertuples()], 6)
    return [f"Flat in {_count(rows.drop_duplicates(LABELS))}, but kept: {named}."] if named else []


def _missing_gestures(trials: pd.DataFrame) -> list[str]:
    # Other spellings of one gesture have a note of their own.
    keys = trials["gesture"].str.casefold().str.strip()
    gestures = trials["gesture"].groupby(keys, sort=False).first()
    lacking: dict[str, list[str]] = {}
    for subject, made in keys.groupby(trials["subject"], sort=False):
        if missing := list(gestures.drop(made.unique())):
            lacking.setdefault(some(missing, 6), []).append(str(subject))
    named = [
        f"{subjects_in_words(subjects)} {'lacks' if len(subjects) == 1 else 'lack'} {missing}"
        for missing, subjects in lacking.items()
    ]
    note = f"{_first_few(named[:6], len(named))}. Fewer gestures are an easier task, which flatters the mean."
    return [note] if named else []


def _not_emg(faults: pd.DataFrame, channels: int) -> list[str]:
    groups = faults.groupby("channel", sort=False)
    is_label = groups["is_flat"].all() & (groups["offset"].nunique() > 1)
    is_counter = groups["is_counter"].mean() > 0.5
    packed = " If each row holds several samples and then the label, give --channel-count." * (channels > 16)
    kinds = [
        (is_label, "constant within each trial, like a label, which would give the answer away", packed),
        (is_counter, "rising in even steps, like a counter or a clock", ""),
    ]
    return [
        f"Taken as EMG, but {looks}: {some(list(found.index[found]), 6)}. Choose with --channels.{more}"
        for found, looks, more in kinds
        if found.any()
    ]
