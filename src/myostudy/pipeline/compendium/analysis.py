"""What ``myostudy analyze`` does."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from myostudy.core.errors import InputError
from myostudy.core.lengths import check_rate
from myostudy.core.settings import validated
from myostudy.core.terminal import show
from myostudy.datasets.source import Dataset
from myostudy.notebook.draw.fonts import font_notes
from myostudy.pipeline.checks import check_study
from myostudy.pipeline.compendium.defaults import Plan, plan_study
from myostudy.pipeline.compendium.layout import STUDY, check_place, path_from, write_compendium
from myostudy.pipeline.project import dvc
from myostudy.results.headline import Headline
from myostudy.signals.survey import Survey, survey_folder
from myostudy.study.settings import Study
from myostudy.study.store import Store


def prepare(
    folder: Path, pattern: str | None, out: Path, store: Path | None = None, **options: Any
) -> tuple[Survey, Plan]:
    """Read the recordings and choose settings for them, or refuse. Nothing is written to ``out``.

    ``options`` are keys of ``dataset`` in params.yaml, such as ``fs``. The trials are kept in ``store``.
    """
    check_place(out, folder)
    given: dict[str, Any] = {"path": path_from(out, folder), "pattern": pattern} | options
    given = {key: value for key, value in given.items() if value is not None}
    if "fs" in given and check_rate(given["fs"], "--fs").is_integer():
        given["fs"] = int(given["fs"])
    channels = list(given.pop("channels", [])) or "all"
    given |= {"subjects": "all", "gestures": "all", "channels": channels}
    title = folder.resolve().name
    _check_is_text([str(out.resolve()), title, given])
    dataset = validated(Dataset, given | {"path": str(folder)}, "dataset")
    survey = survey_folder(dataset, store)
    if given.setdefault("trim_rest", bool(survey.mostly_rest)) and not dataset.trim_rest:
        trimmed = survey_folder(dataset.changed({"trim_rest": True}), store)
        survey = replace(trimmed, warnings=[survey.rest_in_words, *trimmed.warnings])
    plan = plan_study(survey, given, title)
    check_study(validated(Study, plan.study, f"studies.{STUDY}"), survey.longest)
    return survey, plan


def analyze(out: Path, survey: Survey, plan: Plan, store: Path | None = None) -> int:
    """Write the compendium, give it the trials in ``store``, and run it. Return the exit status."""
    show(survey.described(plan.limits))
    write_compendium(out, plan)
    if store:
        (kept := Store.of_project(out).folder).mkdir(parents=True)
        shutil.move(store, kept / "trials")
    show(f"\nWrote the compendium in {out}. Running it.")
    status = dvc(out, "repro")
    # Said again, as DVC's own messages have pushed it out of sight.
    show(f"\n{survey.described(plan.limits + font_notes(survey.names))}")
    if status != 0:
        print(
            f"myostudy: a step failed, as shown above. Correct {out / 'params.yaml'} or the recordings, "
            f"then run `dvc repro` in {out}.",
            file=sys.stderr,
        )
        return 1
    if (metrics := out / "reports" / STUDY / "metrics.json").exists():
        show(f"\n{Headline(**json.loads(metrics.read_bytes())['headline'])}")
    show(f"\nThe report is {(out / 'site' / 'index.html').absolute()}")
    return 0


def _check_is_text(value: Any) -> None:
    if isinstance(value, dict | list | tuple):
        for part in value.items() if isinstance(value, dict) else value:
            _check_is_text(part)
        return
    try:
        str(value).encode()
    except UnicodeEncodeError:
        raise InputError(f"{value!a} is not valid UTF-8, which DVC needs. Rename it.") from None
