import pytest
from helpers import held, results_of

from myostudy.datasets.public import DATASETS, load_subject
from myostudy.signals.filters import cleaning
from myostudy.study.named_methods import HUDGINS, SameWindows
from myostudy.study.scoring import Task
from myostudy.study.settings import Protocol


def test_hudgins_with_lda_gets_the_accuracy_that_the_authors_of_3dc_published(root):
    if not (folder := root / "data" / "3dc").is_dir():
        pytest.skip("data/3dc is not here; `myostudy fetch 3dc` gets it")
    subjects = held(load_subject("3dc", folder, subject) for subject in DATASETS["3dc"].subjects)
    theirs = SameWindows(cleaning(None), 10, 250, 25, 1000).baseline(HUDGINS)
    task = Task({"protocol": "held_out", "method": HUDGINS}, theirs, Protocol(**DATASETS["3dc"].held_out))
    assert results_of([(subjects, [task])]).mean().item() == pytest.approx(84.81, abs=0.5)
