import numpy as np
import pytest
from myostudy.study.contest.baseline import BaselineLDA, _log_covariances
from scipy.linalg import logm

from myostudy.datasets.public import DATASETS, load_subject


def test_hudgins_with_lda_gets_the_accuracy_that_the_authors_of_3dc_published(root):
    if not (folder := root / "data" / "3dc").is_dir():
        pytest.skip("data/3dc is not here; `myostudy fetch 3dc` gets it")
    accuracies = []
    for subject in DATASETS["3dc"].subjects:
        trials = load_subject("3dc", folder, subject)
        train, test = ([t for t in trials if t.session == session] for session in ("train", "test"))
        model = BaselineLDA(fs=1000, window=250, step=25)
        model.fit([t.signal for t in train], [t.gesture for t in train])
        accuracies.append(100 * np.concatenate([model.predict(t.signal) == t.gesture for t in test]).mean())
    assert np.mean(accuracies) == pytest.approx(84.81, abs=0.5)


def test_the_log_covariances_are_scipys_and_survive_a_dead_channel():
    x = np.random.default_rng(0).normal(size=(300, 3)) @ np.triu(np.ones((3, 3)))
    expected = logm(x[50:].T @ x[50:] / 250)[np.triu_indices(3)]
    np.testing.assert_allclose(_log_covariances(x, 250, 50)[1], expected)
    assert np.isfinite(_log_covariances(x * [1, 0, 1], 250, 50)).all()
