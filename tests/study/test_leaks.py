"""Controls: what must not help a held-out score does not, and what does leak is seen to."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import run_sweep, score_methods

from myostudy.core.trials import Trial
from myostudy.results.accuracy import accuracy, accuracy_by_part, decide

pytestmark = pytest.mark.usefixtures("one_worker")


def drifting_noise(subject):
    """Four 'gestures' that differ in nothing; only the level of each channel drifts from trial to trial."""
    random = np.random.default_rng(subject)
    return [
        Trial(
            random.normal(size=(1500, 4)) * random.lognormal(0, 0.5, 4),
            1000,
            tuple("1234"),
            str(subject),
            g,
            t,
        )
        for g in "abcd"
        for t in "123456"
    ]


def test_drifting_noise_scores_chance_held_out_and_far_above_when_windows_are_shuffled(study_of):
    study = study_of(
        "simulated", {"features.names": ["rms"], "classifier": {"name": "SVM", "kind": "rbf_svm"}}
    )
    results = score_methods([drifting_noise(n) for n in range(12)], {"svm": study.method}, study.protocols)
    scores = accuracy(decide(results.predictions, "window"), ["protocol"]).set_index("protocol")["accuracy"]
    assert scores["held_out"] == pytest.approx(25, abs=10)
    assert scores["shuffled_windows"] > 70


def test_the_test_trials_have_no_say_in_scaling_pca_channel_stopping_or_choices(study_of, simulate):
    network = {"name": "small", "kind": "network", "hidden": 3}
    factor = {"setting": "features.names", "levels": [["zc"], ["mav", "wl"]], "choose": True}
    changes = {"classifier": network, "features.channels": "best", "features.components": 2}
    study = study_of("simulated", changes | {"sweep.factors": {"features": factor}})
    study = study.model_copy(update={"protocols": {"held_out": study.protocols["held_out"]}})
    (trials,) = simulate(1, channels=3)
    random = np.random.default_rng(0)
    wrecked = [
        replace(t, signal=random.normal(0, 1e3, t.signal.shape)) if t.trial == "6" else t for t in trials
    ]

    before, after = (run_sweep([subject], study) for subject in (trials, wrecked))

    def of_trial(results, trial):
        return results.predictions.query(f"trial == '{trial}'").reset_index(drop=True)

    assert not of_trial(before, 6).equals(of_trial(after, 6))
    pd.testing.assert_frame_equal(of_trial(before, 5), of_trial(after, 5))
    pd.testing.assert_frame_equal(before.choices, after.choices)
    learnt = ["channel", "epochs", "best_epoch"]
    pd.testing.assert_frame_equal(before.fits[learnt], after.fits[learnt])


def test_scoring_the_training_rows_is_measured_on_the_same_models(study_of):
    protocol = {"kind": "random", "test_share": 0.33, "repeats": 2}
    protocols = {"held_out": protocol, "as_published": protocol | {"score": "all"}}
    changes = {"protocols": protocols, "classifier": {"name": "SVM", "kind": "rbf_svm", "C": 100}}
    study = study_of("simulated", changes)
    predictions = score_methods([drifting_noise(0)], {"svm": study.method}, study.protocols).predictions
    (parts,) = accuracy_by_part(predictions, "window").itertuples()
    fair = accuracy(decide(predictions.query("protocol == 'held_out'"), "window"), ["subject"])
    assert parts.test == fair["accuracy"].item()
    assert parts.overall == pytest.approx(2 / 3 * parts.train + parts.test / 3)
    assert parts.leak > 30
