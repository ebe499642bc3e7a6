"""Go through a study's recordings, and measure what is there."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from myostudy.core.errors import InputError
from myostudy.core.files import write_text
from myostudy.core.source_code import digest_code
from myostudy.core.terminal import announce
from myostudy.core.trials import LABELS, Trial
from myostudy.datasets.activity import TRIMMED_FROM, count_mostly_rest
from myostudy.datasets.envelopes import is_envelope
from myostudy.datasets.name_fields import gesture_notes
from myostudy.datasets.notes import spelling_notes
from myostudy.datasets.public import DATASETS
from myostudy.datasets.source import Dataset, Source, Trimmed
from myostudy.datasets.store import Subjects, read_subjects
from myostudy.readers.table import some
from myostudy.signals.checks import FAULTY_PERCENT, fault_notes, pattern_notes, rate_notes, shape_notes
from myostudy.signals.faults import measure_faults
from myostudy.signals.quality import detect_mains, fingerprint, measure_quality, quality_table
from myostudy.signals.spectra import mean_spectrum

# Below this rate little of the EMG band is left, and a device mostly sends an envelope.
LOWEST_RAW_RATE = 100
# Of each subject. Hum is in all of them.
_TRIALS_FOR_SPECTRUM = 20


@dataclass(frozen=True)
class Survey:
    """``trials`` has each trial's labels and ``samples``; ``quality`` a row for each subject and channel.

    ``faults`` has a row for each channel of a trial that is clipped or stuck.
    ``mostly_rest`` counts such trials, if they are enough to call for trimming.
    """

    trials: pd.DataFrame
    quality: pd.DataFrame
    longest: Trial
    mains: int | None
    warnings: list[str]
    envelope: bool = False
    faults: pd.DataFrame = field(default_factory=pd.DataFrame)
    mostly_rest: int = 0

    @property
    def trials_by_gesture(self) -> pd.DataFrame:
        return self.trials.pivot_table("trial", "subject", "gesture", "count", fill_value=0, sort=False)

    @property
    def rest_in_words(self) -> str:
        return f"{self.mostly_rest} of the {len(self.trials)} trial(s) are mostly rest, with a brief gesture."

    @property
    def names(self) -> list[str]:
        """Of subjects, gestures, channels and the like."""
        return [*self.trials[LABELS].stack().unique(), *self.longest.channels]

    @property
    def worst_by_channel(self) -> pd.DataFrame:
        faults = dict.fromkeys(["clipped_percent", "flat_percent", "mains_percent"], "max")
        return self.quality.groupby("channel", sort=False).agg({"rms": "median", "offset": "median"} | faults)

    def described(self, more_notes: Iterable[str] = ()) -> str:
        """What was read, and then the notes."""
        notes = [f"- {note}" for note in [*self.warnings, *more_notes]]
        return "\n".join([str(self), "", "Take note:", *notes]) if notes else str(self)

    def __str__(self) -> str:
        trials, fs = self.trials, self.longest.fs
        subjects, gestures = (list(trials[label].unique()) for label in ("subject", "gesture"))
        seconds = dict.fromkeys(f"{samples / fs:.4g}" for samples in trials["samples"].agg(["min", "max"]))
        return "\n".join(
            [
                f"Subjects  {len(subjects)}: {some(subjects, 12)}",
                f"Gestures  {len(gestures)}: {some(gestures, 12)}",
                f"Trials    {len(trials)}, of {' to '.join(seconds)} s",
                f"Channels  {len(self.longest.channels)}: {some(self.longest.channels, 12)}",
                f"Rate      {fs:g} Hz",
                f"Signal    {'an envelope' if self.envelope else 'raw EMG'}",
                f"Mains     {f'{self.mains} Hz' if self.mains else 'no hum stands out at 50 or 60 Hz'}",
            ]
        )


class Noticed(NamedTuple):
    """The conclusions of a ``Survey``."""

    mains: int | None
    envelope: bool
    warnings: list[str]
    mostly_rest: int = 0


def rest_notes(dataset: Dataset, mostly_rest: int) -> list[str]:
    """Only for recordings of which nobody has said whether they are to be trimmed."""
    note = (
        f"{mostly_rest} trials are mostly rest, so many of their windows are rest under a gesture's name. "
        "Set the dataset's trim_rest to true to keep only their active part, or to false to silence this."
    )
    return [note] if mostly_rest and dataset.trim_rest is None and not dataset.public else []


def survey_once(subjects: Subjects, dataset: Dataset, folder: Path) -> Noticed:
    """The conclusions are kept in ``folder``, for as long as the trials and the code stay the same."""
    if dataset.public:
        return Noticed(round(DATASETS[dataset.public].mains), envelope=False, warnings=[])
    signal = dataset.signal
    inputs = [signal, digest_code("signals", "datasets"), *(subject.digest for subject in subjects.members)]
    path = folder / f"{sha256(str(inputs).encode()).hexdigest()}.json"
    with suppress(FileNotFoundError, ValueError):
        return Noticed(*json.loads(path.read_bytes()))
    announce(f"Checking every trial of {subjects.name} for hum and faults, which is done once.")
    survey = survey_trials(subjects, signal)
    noticed = Noticed(survey.mains, bool(survey.envelope), survey.warnings, survey.mostly_rest)
    write_text(path, json.dumps(noticed))
    return noticed


def survey_folder(dataset: Dataset, store: Path | None = None) -> Survey:
    """Read ``dataset`` just as the pipeline will, so that whatever it would refuse is refused now.

    What is read is kept in the folder ``store``, if one is given.
    """
    source: Source | Trimmed | Subjects
    if store:
        source = read_subjects(dataset, Path(), store)
    else:
        source = Trimmed(Source(dataset, Path()), dataset) if dataset.trim_rest else Source(dataset, Path())
    survey = survey_trials(source, dataset.signal)
    for subject, flat in survey.quality.groupby("subject", sort=False)["flat_percent"]:
        if (flat == 100).all():
            raise InputError(
                f"Every channel of subject {subject} is flat. Look at a file with `myostudy inspect`, "
                "and choose other columns with --channels or move these files out of the folder."
            )
    misread = pattern_notes(dataset.pattern or "", len(survey.longest.channels))
    misread += gesture_notes(survey.trials["gesture"]) if "{gesture}" in (dataset.pattern or "") else []
    if survey.mostly_rest and dataset.trim_rest is None:
        misread.append(
            f"{survey.rest_in_words} `analyze` and `train` trim all but those of rest to their active part, "
            "unless you give --no-trim-rest."
        )
    return replace(survey, warnings=misread + source.notes + survey.warnings)


def survey_trials(subjects: Iterable[list[Trial]], signal: str | None = None) -> Survey:
    """``signal`` is raw or envelope. With None, it is whichever most subjects seem to have."""
    rows, qualities, measured, spectra, envelopes, longest = [], [], [], [], [], None
    resting = 0
    for trials in subjects:
        rows += [t.labels | {"samples": len(t.signal), "sum": fingerprint(t)} for t in trials]
        envelopes.append(signal == "envelope" if signal else is_envelope(trials))
        resting += count_mostly_rest(trials, envelopes[-1])
        measured.append(measure_faults(trials, envelopes[-1]))
        qualities.append(measure_quality(trials, measured[-1]))
        spectra.append(mean_spectrum(trials[:: 1 + len(trials) // _TRIALS_FOR_SPECTRUM]))
        longest = max([*trials, longest or trials[0]], key=lambda trial: len(trial.signal))
    if longest is None:
        raise InputError(
            "No sample of the recordings is marked with a gesture. Put {gesture} in the pattern, or name "
            "the right column with --label-column."
        )
    table, fs = pd.DataFrame(rows), longest.fs
    quality, faults = (pd.concat(tables, ignore_index=True) for tables in (qualities, measured))
    mains, envelope = detect_mains(quality), sum(envelopes) > len(envelopes) / 2
    density = pd.concat(spectra, axis=1).mean(axis=1)
    warnings = [
        *shape_notes(table, faults, len(longest.channels)),
        *([] if envelope else rate_notes(density, table["samples"].sum() / fs, fs, mains)),
        *spelling_notes(rows),
        *fault_notes(faults, table),
    ]
    quality = quality_table(quality, mains)
    table, resting = table.drop(columns="sum"), resting * (resting > TRIMMED_FROM * len(table))
    return Survey(table, quality, longest, mains, warnings, envelope, _faulty(faults), resting)


def _faulty(faults: pd.DataFrame) -> pd.DataFrame:
    shares = ["clipped_percent", "stuck_percent"]
    worst = faults[shares].max(axis=1).sort_values(ascending=False, kind="stable")
    return faults.loc[worst.index[worst > FAULTY_PERCENT], [*LABELS, "channel", *shares]].reset_index(
        drop=True
    )
