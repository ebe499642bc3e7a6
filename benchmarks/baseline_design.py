"""The baselines beside other ways to set them up, by cross-validation inside the training trials.

No test trial is scored. docs/evaluate.md has the figures. It takes about two minutes on two cores.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from myostudy import InputError
from myostudy.results.tables import Results
from myostudy.study.conditions import Condition
from myostudy.study.engine import run
from myostudy.study.head_to_head import head_to_head_comparisons
from myostudy.study.methods import OnFeatures
from myostudy.study.named_methods import BAND_COVARIANCES, BASELINES, LOG_TDAR, SameWindows
from myostudy.study.project import Project
from myostudy.study.scoring import Task
from myostudy.study.settings import Protocol
from myostudy.study.store import Store

TRAINING_TRIALS = {
    "khushaba": Protocol(kind="fixed", label="trial", test=["1", "2", "3", "4"]),
    "3dc": Protocol(kind="fixed", label="session", test=["train"]),
}
WITHOUT_COVARIANCE = {"features.names": BASELINES[LOG_TDAR].names}
OTHERS = {
    "TDPSD with LDA": {"with shrinkage": {"classifier.solver": "lsqr", "classifier.shrinkage": "auto"}},
    "shrinkage LDA": {"without the covariance": WITHOUT_COVARIANCE},
    "RBF SVM": {
        "C = 1": {"classifier.C": 1},
        "C = 100": {"classifier.C": 100},
        "without the covariance": WITHOUT_COVARIANCE,
    },
    "Riemannian tangent space": {f"C = {C}": {"classifier.C": C} for C in (0.1, 10)},
    BAND_COVARIANCES: {"of order 2": {"filters.2.order": 2}},
}


def methods(windows: SameWindows) -> Iterator[tuple[str, OnFeatures]]:
    for name, others in OTHERS.items():
        baseline = windows.baseline(name)
        if name == BAND_COVARIANCES:
            others = others | {f"each band in {n}": {"filters.2.bands": windows.bands(n)} for n in (1, 2, 3)}
        yield f"**{name}**", baseline
        for other, changes in others.items():
            yield f"{name}, {other}", replace(baseline, settings=baseline.settings.changed(changes))


def main() -> None:
    project, folds = (
        Project(Path(__file__).resolve().parents[1]),
        Protocol(kind="leave_one_out", label="trial"),
    )
    comparisons, plan = head_to_head_comparisons(project.params), []
    for dataset, among in TRAINING_TRIALS.items():
        windows = comparisons[dataset].windows
        condition = Condition(among=among, stride=windows.stride)
        tasks = [Task({"protocol": "folds", "method": n}, m, folds, condition) for n, m in methods(windows)]
        plan.append((project.read(comparisons[dataset].dataset), tasks))
    with TemporaryDirectory() as folder:
        scores = Results.collect(run(plan, Store(Path(folder)))).scores
    table = scores.pivot_table("accuracy", "method", "dataset", sort=False)
    print("| | " + " | ".join(table.columns) + " |\n|---|" + "--:|" * table.shape[1])
    for name, row in table.iterrows():
        print(f"| {name} | " + " | ".join(f"{score:.1f}" for score in row) + " |")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
