"""Run the engine on trials in memory, with a store that is thrown away."""

from pathlib import Path
from tempfile import TemporaryDirectory

from myostudy.datasets.store import Subject, Subjects
from myostudy.results.tables import Results
from myostudy.study.comparisons import classifier_variants, rivals_plan, sweep_plan, sweep_variants
from myostudy.study.engine import run
from myostudy.study.methods import learner
from myostudy.study.scoring import Task
from myostudy.study.store import Store


def held(subjects, name=""):
    return Subjects([Subject.of(trials) for trials in subjects], name)


def results_of(plan, **fields):
    with TemporaryDirectory() as folder:
        return Results.collect(run(plan, Store(Path(folder))), **fields)


def run_sweep(subjects, study):
    return results_of(sweep_plan(study, lambda _: held(subjects)), variants=sweep_variants(study).table)


def compare_classifiers(subjects, study):
    return results_of(rivals_plan(study, lambda _: held(subjects)), variants=classifier_variants(study).table)


def score_methods(subjects, methods, protocols):
    tasks = [
        Task({"protocol": label, "method": name}, learner(method), protocol)
        for name, method in methods.items()
        for label, protocol in protocols.items()
    ]
    return results_of([(held(subjects), tasks)])
