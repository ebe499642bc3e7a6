"""Keep the trials that were read, a file for each subject, so that memory holds one at a time.

A file is named after its content. So nothing is ever overwritten, and no two readers can disturb each other.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self
from zipfile import is_zipfile

import numpy as np

from myostudy.core.errors import InputError, suggest
from myostudy.core.files import atomic_path, write_text
from myostudy.core.source_code import digest_code
from myostudy.core.terminal import announce
from myostudy.core.trials import Trial
from myostudy.datasets.simulate import write_simulation
from myostudy.datasets.source import Dataset, Source, Trimmed

FORMAT = 2


@dataclass(frozen=True)
class Subject:
    """What can be known without the signals. ``digest`` changes with any sample or label."""

    name: str
    digest: str
    fs: float
    channels: Sequence[str]
    labels: list[dict[str, str]]
    load: Callable[[], list[Trial]]

    @classmethod
    def of(cls, trials: Sequence[Trial], load: Callable[[], list[Trial]] | None = None) -> Self:
        """Without ``load``, the trials stay in memory."""
        digest, first = hashlib.sha256(), trials[0]
        for trial in trials:
            digest.update(json.dumps([_header(trial), trial.signal.shape, trial.signal.dtype.str]).encode())
            digest.update(np.ascontiguousarray(trial.signal).data)
        labels = [trial.labels for trial in trials]
        load = load or partial(list, trials)
        return cls(first.subject, digest.hexdigest(), first.fs, first.channels, labels, load)


@dataclass(frozen=True)
class Subjects:
    """The subjects of the dataset ``name``. Iterating loads the trials of each in turn."""

    members: list[Subject]
    name: str = ""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Those that ``store_trials`` wrote."""
        loaders = (partial(load_trials, path) for path in sorted(folder.glob("*.npz")))
        return cls([Subject.of(load(), load) for load in loaders])

    @property
    def names(self) -> list[str]:
        return [subject.name for subject in self.members]

    def of(self, subject: str) -> list[Trial]:
        if subject not in self.names:
            raise InputError(f"The study has no subject {subject!r}. {suggest(subject, self.names)}")
        return self.members[self.names.index(subject)].load()

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[list[Trial]]:
        return (subject.load() for subject in self.members)

    def examples(self, gesture: str | None = None) -> dict[str, Trial]:
        """The first subject's first trial of each gesture, starting with ``gesture`` if one is named."""
        firsts: dict[str, Trial] = {}
        for trial in next(iter(self)):
            firsts.setdefault(trial.gesture, trial)
        if gesture is None:
            return firsts
        if gesture not in firsts:
            raise InputError(
                f"dataset.example: the first subject has no {gesture!r}. {suggest(gesture, firsts)}"
            )
        return {gesture: firsts[gesture]} | firsts


def read_subjects(
    dataset: Dataset, root: Path, folder: Path, simulation: dict[str, Any] | None = None
) -> Subjects:
    """Read a dataset into ``folder``, unless these very files were read there with these settings and code.

    With the settings of a ``simulation``, its files are made as they are needed.
    """
    name = dataset.public or Path(dataset.path).name

    def index_file() -> Path:
        content = simulation or dataset.checksums(root)
        inputs = json.dumps([FORMAT, dataset.reading, content, digest_code("core", "readers", "datasets")])
        return folder / f"{hashlib.sha256(inputs.encode()).hexdigest()}.json"

    path = index_file()
    if not (index := _finished(path)):
        with TemporaryDirectory() as simulated:
            if dataset.trim_rest:
                source: Source | Trimmed = Trimmed(
                    read_subjects(dataset.untrimmed, root, folder, simulation), dataset
                )
            else:
                announce(f"Reading {name}, as it has not been read with these settings and files before.")
                if simulation:
                    write_simulation(Path(simulated, dataset.path), **simulation)
                source = Source(dataset, Path(simulated) if simulation else root)
            index = {"subjects": [_keep(trials, folder) for trials in source], "notes": source.notes}
        # A file may have changed while it was read.
        if index_file() == path:
            write_text(path, json.dumps(index))
    members = [
        Subject(**s, load=partial(load_trials, folder / f"{s['digest']}.npz")) for s in index["subjects"]
    ]
    return Subjects(members, name, index["notes"])


def store_trials(subjects: Iterable[Sequence[Trial]], folder: Path) -> None:
    """Write numbered files, in which order ``Subjects.open`` finds them."""
    for position, trials in enumerate(subjects):
        _write(trials, folder / f"{position:05d}.npz")


def load_trials(path: Path) -> list[Trial]:
    if not path.exists():
        raise InputError(f"{path.parent} was cleared while it was in use. Open the study or dataset again.")
    with np.load(path) as arrays:
        headers = json.loads(str(arrays["headers"]))
        for header in headers:
            header |= {key: tuple(header[key]) for key in ("channels", "active") if key in header}
        return [Trial(arrays[f"arr_{i}"], **header) for i, header in enumerate(headers)]


def _finished(path: Path) -> dict[str, Any] | None:
    try:
        index = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return index if all(is_zipfile(path.with_name(f"{s['digest']}.npz")) for s in index["subjects"]) else None


def _keep(trials: list[Trial], folder: Path) -> dict[str, Any]:
    subject = Subject.of(trials)
    if not is_zipfile(path := folder / f"{subject.digest}.npz"):
        _write(trials, path)
    return {key: value for key, value in vars(subject).items() if key != "load"}


def _write(trials: Sequence[Trial], path: Path) -> None:
    with atomic_path(path) as unfinished, unfinished.open("wb") as file:
        np.savez(file, *(t.signal for t in trials), headers=json.dumps([_header(t) for t in trials]))


def _header(trial: Trial) -> dict[str, Any]:
    header = {**trial.labels, "fs": trial.fs, "channels": trial.channels, "unit": trial.unit}
    return header | {"active": trial.active} if trial.active else header
