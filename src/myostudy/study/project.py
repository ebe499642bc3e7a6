"""A project: its params.yaml, the trials of its datasets, and its store of results."""

from pathlib import Path

from myostudy.core.errors import InputError
from myostudy.core.files import project_root
from myostudy.datasets.source import Dataset
from myostudy.datasets.store import Subjects, read_subjects
from myostudy.signals.survey import Noticed, survey_once
from myostudy.study.settings import SIMULATIONS, Study, read_params, study_settings
from myostudy.study.store import Store


def find_root() -> Path:
    if not ((root := project_root()) / "params.yaml").is_file():
        raise InputError(
            "There is no params.yaml here or in a folder above. Open the notebook inside its project."
        )
    return root


class Project:
    """No stage of the pipeline need have run."""

    def __init__(self, root: Path | None = None) -> None:
        self.root = root or find_root()
        self.params, self.store = read_params(self.root / "params.yaml"), Store.of_project(self.root)

    def study(self, name: str) -> Study:
        return study_settings(self.params, name)

    def read(self, dataset: Dataset) -> Subjects:
        """A simulation comes from its settings, since its files may be missing or of other settings."""
        simulations = {
            f"{SIMULATIONS}/{name}": block for name, block in (self.params.get("simulations") or {}).items()
        }
        return read_subjects(dataset, self.root, self.store.folder / "trials", simulations.get(dataset.path))

    def noticed(self, dataset: Dataset, subjects: Subjects) -> Noticed:
        return survey_once(subjects, dataset, self.store.folder / "trials")
