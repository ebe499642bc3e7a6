"""The modules of release 0.1, which the notebooks of older compendiums import. Nothing new should use them.

Each is a view of today's modules, made when it is first asked for.
"""

import ast
import sys
from collections.abc import Iterable
from functools import partial, reduce
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

# Each old module, and where to look for its names. A package has none of its own.
_HOMES = {
    "audit": "",
    "audit.findings": "results.findings",
    "audit.overview": "results.findings",
    "audit.rules": "results.rules",
    "audit.verdicts": "results.verdicts",
    "compendium": "",
    "compendium.analysis": "pipeline.compendium.analysis",
    "errors": "core.errors",
    "evaluation": "",
    "evaluation.results": "results.tables study.methods",
    "evaluation.rivals": "study.comparisons",
    "evaluation.sweep": "study.comparisons",
    "evaluation.variants": "study.comparisons notebook.explain",
    "explore": "",
    "explore.panel": "notebook.explore.panel",
    "feature_table": "study.feature_table",
    "files": "core.files",
    "filters": "signals.filters",
    "lengths": "core.lengths",
    "metrics": "",
    "metrics.accuracy": "results.accuracy",
    "metrics.rates": "results.accuracy",
    "metrics.training": "results.accuracy results.tables",
    "notebook.step": "notebook.page",
    "parallel": "core.jobs",
    "plots": "",
    "plots.confusion": "notebook.draw.of_scores",
    "plots.differences": "notebook.draw.of_scores",
    "plots.report": "notebook.draw.of_audit",
    "plots.scores": "notebook.draw.of_scores",
    "plots.segments": "notebook.draw.of_signals",
    "plots.signals": "notebook.draw.of_signals",
    "plots.training": "notebook.draw.of_scores",
    "quality": "signals.quality",
    "recordings": "",
    "recordings.fetch": "datasets.fetch",
    "recordings.folder": "datasets.folder datasets.listing datasets.matching datasets.notes",
    "recordings.public": "datasets.public",
    "recordings.simulate": "datasets.simulate",
    "recordings.source": "datasets.source",
    "segments": "signals.segments study.feature_table",
    "settings": "",
    "settings.loading": "study.settings",
    "settings.method": "study.settings",
    "settings.study": "study.settings",
    "spectra": "signals.spectra",
    "splits": "study.splits",
    "statistics": "results.statistics",
    "store": "datasets.store",
    "survey": "signals.survey",
    "trials": "core.trials",
}
_RENAMED = {
    "audit_figure": "audit",
    "before_and_after_figure": "before_and_after",
    "confusion_figure": "confusions",
    "differences_figure": "paired_differences",
    "gestures_figure": "rates_by_gesture",
    "learning_figure": "learning_curves",
    "levels_figure": "accuracy_by_level",
    "overview_table": "Findings.overview",
    "quality_figure": "mains_hum",
    "recordings_figure": "recordings",
    "response_figure": "response_curves",
    "segments_figure": "cuts",
    "spectrogram_figure": "spectrograms",
    "subjects_figure": "accuracy_by_subject",
}


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        is_old = package == "myostudy" and old in _HOMES
        return ModuleSpec(name, self, is_package=not _HOMES[old]) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_find, module.__name__.partition(".")[2])


def install() -> None:
    sys.meta_path.append(_Finder())


def parameters(notebook: Any, study: str) -> dict[str, Any]:
    """An old notebook gets the study's value for each parameter that it leaves None."""
    if not any("myostudy.notebook.step" in cell.source for cell in notebook.cells):
        return {}
    from myostudy.notebook.opened import KNOBS
    from myostudy.study.settings import read_params

    cell = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    lines = [ast.unparse(statement) for statement in ast.parse(cell.source).body]
    block = read_params(Path("params.yaml"))["studies"].get(study, {})
    unset = {knob: key.split(".") for knob, key in KNOBS.items() if f"{knob} = None" in lines}
    return {
        knob: reduce(lambda tree, key: (tree or {}).get(key), keys, block) for knob, keys in unset.items()
    }


def _find(old: str, name: str) -> Any:
    if (old, name) in _REBUILT:
        return _REBUILT[old, name]()
    first, *rest = _RENAMED.get(name, name).split(".")
    for home in [] if name.startswith("__") else _HOMES[old].split():
        if hasattr(module := import_module(f"myostudy.{home}"), first):
            return reduce(getattr, rest, getattr(module, first))
    raise AttributeError(f"module 'myostudy.{old}' has no attribute {name!r}")


def _survey_recordings(subjects: Iterable[Any], folder: Path) -> Any:
    from myostudy.datasets.store import Subjects, store_trials
    from myostudy.signals.survey import survey_trials

    for stale in folder.glob("*.npz"):
        stale.unlink()
    store_trials(subjects, folder)
    survey = survey_trials(Subjects.open(folder))
    survey.trials["seconds"] = survey.trials["samples"] / survey.longest.fs
    return survey


def _scored(plan: str, variants: str, subjects: Any, study: Any) -> Any:
    from myostudy.core.files import project_root
    from myostudy.results.tables import Results
    from myostudy.study import comparisons
    from myostudy.study.engine import run
    from myostudy.study.store import Store

    scored = run(
        getattr(comparisons, plan)(study, lambda _: subjects), Store.of_project(project_root()), "Scoring"
    )
    return Results.collect(scored, variants=getattr(comparisons, variants)(study).table)


def _source_class() -> type:
    from myostudy.datasets import source

    class Source(source.Source):
        @property
        def credit(self) -> str:
            return self.dataset.credit

    return Source


def _step_class() -> type:
    import json

    import pandas as pd

    from myostudy.core.errors import InputError, suggest
    from myostudy.core.files import write_text
    from myostudy.datasets.store import Subjects
    from myostudy.notebook import Page, open_study, say
    from myostudy.results.tables import Results
    from myostudy.study.settings import read_params

    class Step(Page):
        """An old step computes for itself, and hands its results on in work/STUDY/NOTEBOOK."""

        def __init__(self, notebook: str, study: str, **knobs: Any) -> None:
            self.study, self.settings = study, open_study(study, **knobs).settings
            if self.settings.dataset.trim_rest:
                raise InputError("dataset.trim_rest needs newer notebooks. Run `myostudy analyze` again.")
            super().__init__(f"{study}/{notebook}", self.settings.about.data)
            self.params = read_params(self.root / "params.yaml")
            self.work = self.outputs / "work" / study / notebook
            # The old dvc.yaml lists both as outputs.
            write_text(self.work / ".gitkeep", "")
            if notebook == "06_report":
                write_text(self.outputs / "work/finished-studies" / study, "")
            say(
                self.warning, getattr(self.settings.notes, notebook.partition("_")[2]), lead=f"Study {study}."
            )

        def finished(self, place: str) -> Path:
            if not (folder := self.root / "work" / place).is_dir():
                raise InputError(f"work/{place} is missing. Run `dvc repro` first.")
            return folder

        @property
        def subjects(self) -> Subjects:
            stored = Subjects.open(self.finished(f"{self.study}/01_preprocessing"))
            if (chosen := self.settings.dataset.subjects) == "all":
                return stored
            if not (
                kept := [stored.members[stored.names.index(name)] for name in chosen if name in stored.names]
            ):
                raise InputError(f"subjects: none was preprocessed. {suggest(chosen[0], stored.names)}")
            return Subjects(kept)

        def keep(self, **tables: pd.DataFrame) -> None:
            for name, table in tables.items():
                table.to_parquet(self.work / f"{name}.parquet", index=False)

        def load(self, place: str, name: str) -> pd.DataFrame:
            return pd.read_parquet(self.finished(place) / f"{name}.parquet")

        def keep_results(self, results: Results) -> None:
            tables = results.tables | {"fits": results.fits.drop(columns="seconds")}
            self.keep(**tables, notes=pd.DataFrame({"note": pd.array(results.notes, dtype=str)}))

        def results_of(self, notebook: str) -> Results:
            # Release 0.1 stored only these tables.
            stored = ("predictions", "fits", "curves", "choices", "variants", "notes")
            tables = {name: self.load(f"{self.study}/{notebook}", name) for name in stored}
            return Results(notes=tables.pop("notes")["note"].tolist(), **tables)

        def write_json(self, path: Path, content: dict[str, Any]) -> None:
            write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")

    return Step


_REBUILT = {
    ("notebook.step", "Step"): _step_class,
    ("evaluation.rivals", "compare_classifiers"): lambda: partial(
        _scored, "rivals_plan", "classifier_variants"
    ),
    ("evaluation.sweep", "run_sweep"): lambda: partial(_scored, "sweep_plan", "sweep_variants"),
    ("evaluation.sweep", "swept_protocols"): lambda: attrgetter("swept_protocols"),
    ("recordings.source", "Source"): _source_class,
    ("survey", "survey_recordings"): lambda: _survey_recordings,
}
