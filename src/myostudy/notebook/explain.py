"""Explain the steps that a study really takes, from explanations.md. No text of a user's enters them."""

import re
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Markdown, display

from myostudy.features import find_features
from myostudy.study.feature_table import load_imports, requested_features
from myostudy.study.settings import Study


def filters(study: Study) -> None:
    _show([choice.kind for choice in study.filters] or ["no filter"])


def segments(study: Study) -> None:
    _show([study.segments.kind, *["vote"] * (study.segments.vote > 1)])


def features(study: Study) -> pd.DataFrame:
    """Each feature's formula."""
    found = find_features(requested_features(study.features.names, load_imports(study)))
    rows = [[name, feature.title, feature.formula] for name, feature in found.items()]
    return pd.DataFrame(rows, columns=["name", "feature", "formula"])


def preparation(study: Study) -> None:
    chosen = study.features
    picks = ["best channel"] if chosen.channels == "best" else []
    _show([*picks, f"scaling {chosen.scaling}", *([] if chosen.components == "all" else ["components"])])


def classifiers(study: Study) -> None:
    _show([choice.kind for choice in [study.classifier, *study.rivals.values()]])


def describe_levels(study: Study) -> pd.DataFrame:
    rows = [
        [name, level, factor.setting, setting_in_words(value)]
        for name, factor in study.sweep.factors.items()
        for level, value in factor.levels.items()
    ]
    return pd.DataFrame(rows, columns=["factor", "level", "setting", "value"])


def describe_classifiers(study: Study) -> pd.DataFrame:
    classifiers = {study.classifier.name: study.classifier} | study.rivals
    rows = [[name, c.kind, setting_in_words(c.options) or "the defaults"] for name, c in classifiers.items()]
    return pd.DataFrame(rows, columns=["classifier", "kind", "options"])


def setting_in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {setting_in_words(item)}" for key, item in value.items())
    return ", ".join(map(setting_in_words, value)) if isinstance(value, list) else str(value)


def _show(keys: list[str]) -> None:
    text = Path(__file__).with_name("explanations.md").read_text(encoding="utf-8")
    parts = re.split(r"(?m)^## (.*)\n", text)
    paragraphs = dict(zip(parts[1::2], parts[2::2], strict=True))
    if known := [paragraphs[key].strip() for key in dict.fromkeys(keys) if key in paragraphs]:
        display(Markdown("\n\n".join(known)))
