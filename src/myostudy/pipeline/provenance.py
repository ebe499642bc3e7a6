"""What is published beside a study's predictions, so that they can be found again without the recordings."""

import json
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, NoReturn, Self

from myostudy import __version__
from myostudy.core.errors import InputError
from myostudy.core.files import write_text
from myostudy.datasets.source import Dataset
from myostudy.datasets.store import Subject, Subjects
from myostudy.signals.survey import Noticed

FORMAT = 1
_FILE = "provenance.json"
_LIBRARIES = ("NumPy", "SciPy", "scikit-learn")


class Provenance(NamedTuple):
    subjects: Subjects
    noticed: Noticed
    versions: dict[str, str]

    @classmethod
    def of(cls, subjects: Subjects, noticed: Noticed) -> Self:
        return cls(
            subjects, noticed, {"myostudy": __version__} | {name: version(name) for name in _LIBRARIES}
        )

    def write(self, folder: Path, dataset: Dataset) -> None:
        members = [{k: v for k, v in vars(s).items() if k != "load"} for s in self.subjects.members]
        content = {"format": FORMAT, "dataset": dataset.reading, "versions": self.versions}
        content |= {"noticed": self.noticed._asdict(), "name": self.subjects.name, "subjects": members}
        write_text(folder / _FILE, json.dumps(content, separators=(",", ":")) + "\n")

    @classmethod
    def read(cls, folder: Path, dataset: Dataset) -> Self | None:
        """None if it is missing or damaged, or is of other settings. Its subjects have no signals."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads((folder / _FILE).read_bytes())
            if (content["format"], content["dataset"]) == (FORMAT, dataset.reading):
                members = [Subject(**subject, load=_no_signals) for subject in content["subjects"]]
                return cls(
                    Subjects(members, content["name"]), Noticed(**content["noticed"]), content["versions"]
                )
        return None


def _no_signals() -> NoReturn:
    raise InputError("The stored predictions hold no signals. Open the study with open_study.")
