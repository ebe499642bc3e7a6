"""A study's main figures as vector PDFs, one column wide. Their captions are the author's to write."""

from collections.abc import Iterator
from io import BytesIO

import pandas as pd
from matplotlib.figure import Figure

from myostudy.notebook.draw.of_answers import accuracy_rows, answer
from myostudy.notebook.draw.of_scores import draw_confusion
from myostudy.notebook.draw.style import in_words, label_data, panels
from myostudy.notebook.opened import OpenStudy
from myostudy.notebook.page import DATA_LABELS
from myostudy.pipeline.export.folder import stem_of
from myostudy.results.accuracy import accuracy
from myostudy.results.answers import HEADINGS
from myostudy.results.headline import BALANCED
from myostudy.study.comparisons import CLASSIFIER
from myostudy.study.settings import HELD_OUT

COLUMN = 8.5 / 2.54  # inches


def pdf_figures(study: OpenStudy) -> Iterator[tuple[str, bytes]]:
    for name, figure in _drawn(study):
        if figure is not None:
            label_data(figure, DATA_LABELS.get(study.settings.about.data, ""))
            figure.savefig(picture := BytesIO(), format="pdf", metadata={"CreationDate": None})
            yield stem_of(name), picture.getvalue()


def _drawn(study: OpenStudy) -> Iterator[tuple[str, Figure | None]]:
    findings, decisions = study.findings, study.findings.headline.decisions()

    def rows(scores: pd.DataFrame, heading: str, measure: str = "accuracy") -> Figure:
        chance = findings.classifiers.blind_accuracy if measure == "accuracy" else findings.classifiers.chance
        return accuracy_rows(scores, heading, f"{measure} per {study.per} (%)", chance, "", COLUMN)

    figure, (axes,) = panels(1, "", height=0.85 * COLUMN, width=COLUMN)
    draw_confusion(axes, decisions, longest=15, most_numbers=12)
    yield "confusion", figure
    by_gesture = accuracy(decisions, ["gesture", "subject"]).assign(method="")
    yield "gestures", rows(by_gesture.assign(level=by_gesture["gesture"]), "gesture", "sensitivity")
    measure = findings.held_out.measure
    scores = findings.measures().sort_values("protocol", key=lambda names: names != HELD_OUT, kind="stable")
    scores = scores.assign(accuracy=scores["sensitivity" if measure == BALANCED else "accuracy"], method="")
    yield "protocols", rows(scores.assign(level=scores["protocol"].map(in_words)), "protocol", measure)
    levels = findings.level_scores().query("protocol == @HELD_OUT and arm == '' and own_by")
    for factor, scores in levels.assign(method="").groupby("factor", sort=False):
        yield "classifiers" if factor == CLASSIFIER else f"sweep {factor}", rows(scores, factor)
    for question in HEADINGS:
        yield question, answer(study.answers, question, COLUMN, titled=False)
