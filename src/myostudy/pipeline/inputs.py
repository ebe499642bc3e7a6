"""Checksums of what a stage depends on, where DVC cannot see it or would see too much."""

import json
from pathlib import Path
from typing import Any

from myostudy import __version__
from myostudy.core.source_code import digest_code, digest_logic
from myostudy.core.user_code import Fingerprint
from myostudy.datasets.source import Dataset
from myostudy.datasets.store import Subjects
from myostudy.study.comparisons import every_method, open_choices_plan
from myostudy.study.engine import DECODER_CODE, UNUSED_CODE
from myostudy.study.feature_table import load_imports
from myostudy.study.head_to_head import SECTION, head_to_head_comparisons
from myostudy.study.settings import Study, study_settings

_CHECKS = ["signals/checks.py", "datasets/notes.py"]
_SHARED = [
    "core",
    "datasets/public.py",
    "datasets/source.py",
    "datasets/store.py",
    "signals",
    "features",
    "classifiers",
    "study",
]
_ASIDE = [
    *UNUSED_CODE,
    *(f"core/{name}.py" for name in ("cluster", "extras", "jobs", "terminal")),
    *("datasets/fetch.py", "datasets/git.py", "results/evaluation.py", "notebook/explore"),
]


def code_checksums() -> dict[str, str]:
    """Of the code that reads, that trains, that words the checks of recordings, and that makes a page."""
    pages = ["results", "notebook", "notebook/explanations.md", "pipeline/runner.py", "pipeline/tidy.py"]
    return {
        "reading": digest_logic(["core", "readers", "datasets"], _ASIDE),
        "training": digest_logic(_SHARED + DECODER_CODE, _ASIDE + _CHECKS),
        "checks": digest_logic(_CHECKS),
        "pages": f"{digest_logic(_SHARED + pages, _ASIDE + _CHECKS)} {__version__}",
    }


def own_code(study: Study) -> Fingerprint:
    """Of the classes and functions that the study names by a dotted path."""
    return Fingerprint(
        {name: found for method in every_method(study) for name, found in load_imports(method).items()}
    )


def settings_checksums(params: dict[str, Any]) -> dict[str, str]:
    """By file of work/settings. These stages draw on params.yaml in a way that dvc.yaml cannot list."""
    inputs: dict[str, Any] = {}
    for name in params["studies"]:
        study = study_settings(params, name)
        inputs[f"own_code/{name}"] = own_code(study).digest
        inputs[f"readings/{name}"] = open_choices_plan(
            study, lambda d: Subjects([], d.model_dump_json(exclude={"example"}))
        )
    for name, each in head_to_head_comparisons(params).items() if SECTION in params else []:
        section = each.settings.model_dump(exclude={"datasets", "papers"})
        dataset = each.chosen.model_dump(exclude={"targets", "published"})
        inputs[f"contest/{name}"] = section, dataset, each.same_windows, each.own_form
    return {f"{name}.json": json.dumps(Fingerprint(value).digest) for name, value in inputs.items()}


def fingerprint_inputs(dataset: Dataset, root: Path) -> str:
    """Text that changes with the release, its code, or any file of the dataset."""
    return f"myostudy {__version__} {digest_code()}\n{dataset.checksums(root)}"


def linked_folders(dataset: Dataset, root: Path) -> list[Path]:
    folder = dataset.folder(root)
    within = {parent for path in dataset.files(root) for parent in path.relative_to(folder).parents[:-1]}
    return sorted(folder / path for path in within if (folder / path).is_symlink())
