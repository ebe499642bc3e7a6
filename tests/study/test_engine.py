from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import compare_classifiers, run_sweep, score_methods
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from myostudy import InputError, extract_features
from myostudy.classifiers.transforms import RankLimitedPCA
from myostudy.results.accuracy import accuracy, decide
from myostudy.results.findings import Findings
from myostudy.study import methods
from myostudy.study.comparisons import sweep_variants, with_levels
from myostudy.study.methods import learner
from myostudy.study.settings import ACROSS
from myostudy.study.trial_set import TrialSet

pytestmark = pytest.mark.usefixtures("one_worker")

HELD_OUT_ONLY = {"protocols": {"held_out": {"kind": "fixed", "label": "trial", "test": [5, 6]}}}


def held_out(subjects, study):
    return score_methods(subjects, {"own": study.method}, {"held_out": study.protocols["held_out"]})


def score(results):
    return accuracy(decide(results.predictions, "window"), ["method"])["accuracy"].item()


def test_the_engine_agrees_with_a_plain_scikit_learn_script(study_of, simulate):
    (trials,) = simulate(1, gestures=["a", "b", "c", "d"])

    def rows(numbers):
        kept = [trial for trial in trials if trial.trial in numbers]
        tables = [extract_features(trial.signal, "hudgins", window=200, step=50) for trial in kept]
        return np.vstack(tables), np.repeat([trial.gesture for trial in kept], len(tables[0]))

    model = make_pipeline(StandardScaler(), PCA(5), SVC(kernel="linear", tol=1e-8)).fit(*rows("1234"))
    study = study_of("simulated", {"filters": [], "features.components": 5})
    assert score(held_out([trials], study)) == pytest.approx(100 * model.score(*rows("56")))


def test_the_tables_do_not_depend_on_the_number_of_workers(study_of, simulate, monkeypatch):
    study, subjects = study_of("simulated", {"sweep.factors.window.levels": ["100 ms"]}), simulate(3)
    alone = run_sweep(subjects, study)
    monkeypatch.setenv("MYOSTUDY_WORKERS", "2")
    shared = run_sweep(subjects, study)
    pd.testing.assert_frame_equal(alone.predictions, shared.predictions)
    pd.testing.assert_frame_equal(alone.choices, shared.choices)


def test_every_classifier_meets_the_same_windows(study_of, simulate):
    results = compare_classifiers(simulate(1), study_of())
    windows = results.predictions.query("protocol == 'held_out'").pivot_table(
        "windows", ["gesture", "trial"], "method", "sum"
    )
    assert windows.shape == (6, 5)
    assert (windows == 17).all(axis=None)
    assert results.notes == ["our decoder needs whole trials, so it is left out of shuffled_windows."]


def test_the_training_trials_choose_the_informative_level(study_of, simulate):
    (trials,) = simulate(1)
    random, levels = np.random.default_rng(0), {"fist": 1, "pinch": 2, "point": 4}
    louder = [replace(t, signal=levels[t.gesture] * random.normal(size=t.signal.shape)) for t in trials]
    factor = {"setting": "features.names", "levels": [["zc"], ["rms"], ["ssc"]], "choose": True}
    changes = {"features.names": ["zc"], "sweep.factors": {"f": factor}}
    results = run_sweep([louder], study_of("simulated", HELD_OUT_ONLY | changes))
    assert results.choices["level"].tolist() == ["rms"]
    assert score(results.of("chosen")) > 99


def test_the_informative_channel_is_chosen(study_of, simulate):
    (trials,) = simulate(1, channels=3)
    random = np.random.default_rng(0)
    for trial in trials:
        trial.signal[:, 0], trial.signal[:, 2] = 0, random.normal(size=len(trial.signal))
    results = held_out([trials], study_of("simulated", {"features.channels": "best"}))
    assert results.fits["channel"].tolist() == ["2"]


def test_pca_stops_at_the_rank():
    x = np.random.default_rng(0).normal(size=(50, 3))
    assert RankLimitedPCA(12).fit_transform(np.hstack([x, 512 * x])).shape == (50, 3)


def test_crossed_factors_share_the_studys_own_method(study_of):
    table = sweep_variants(study_of("ibrahimy")).table
    own = table.query("own_level and own_by")
    assert own["method"].tolist() == ["own"] * 2
    assert table.query("factor == 'hidden neurons'")["method"].nunique() == 6


def test_a_tolerance_rejects_and_a_rejection_counts_as_wrong(study_of, simulate):
    network = {"name": "strict", "kind": "network", "tolerance": 1e-6}
    results = held_out(simulate(1), study_of("simulated", {"classifier": network}))
    assert set(results.predictions["predicted"]) == {"(rejected)"}
    assert score(results) == 0


@pytest.mark.parametrize("name", ["simulated", "islam", "arica_arms", "ibrahimy", "emayavaramban"])
def test_a_flat_channel_a_silent_trial_and_a_short_one_give_defined_results(study_of, simulate, name):
    (trials,) = simulate(1, channels=3, seconds=1.5)
    for trial in trials:
        trial.signal[:, 0] = 0
    trials[0].signal[:] = 0
    trials[5] = replace(trials[5], signal=trials[5].signal[:10])
    results = compare_classifiers([trials], study_of(name, HELD_OUT_ONLY | {"claims": {}}))
    assert len(results.predictions.drop_duplicates(["gesture", "trial"])) == 5
    assert accuracy(decide(results.predictions, "trial"), ["method"])["accuracy"].between(0, 100).all()


def test_a_gesture_whose_trials_are_all_too_short_is_left_out_by_every_classifier(study_of, simulate):
    (trials,) = simulate(1)
    trials = [replace(t, signal=t.signal[:50]) if t.gesture == "point" else t for t in trials]
    predictions = compare_classifiers([trials], study_of("simulated", HELD_OUT_ONLY)).predictions
    assert predictions.groupby("method")["gesture"].agg(set).tolist() == [{"fist", "pinch"}] * 5


def test_8_bit_recordings_score_as_their_floats_do(study_of, simulate):
    (trials,) = simulate(1)
    counts = [replace(t, signal=np.clip(400 * t.signal, -128, 127).astype(np.int8)) for t in trials]
    floats = [replace(t, signal=t.signal.astype(float)) for t in counts]
    study = study_of("simulated", {"filters": []})
    pd.testing.assert_frame_equal(
        held_out([counts], study).predictions, held_out([floats], study).predictions
    )


def test_whoever_cannot_be_tested_is_named(study_of, simulate):
    first, second = simulate(2)
    first = [trial for trial in first if trial.gesture != "point" or trial.trial == "1"]
    results = held_out([first, [trial for trial in second if trial.trial == "1"]], study_of())
    assert results.notes == [
        "Subject 1: held_out does not test point: no trial of it can be held out.",
        "Subject 2: left out of held_out, which needs two gestures with trials on both sides.",
    ]


def test_nothing_to_hold_out_is_an_error_with_a_remedy(study_of, simulate):
    with pytest.raises(InputError, match="Record at least two trials"):
        held_out(simulate(1, trials=1), study_of())


def test_the_combination_that_is_chosen_has_been_tried(study_of, simulate):
    """Three values of RMS lose nothing to four components, but the 24 of the chosen set would."""
    study = study_of("simulated", HELD_OUT_ONLY | {"features.names": ["rms"]})
    subjects = simulate(3, gestures=list("abcde"), channels=3, seconds=2)
    tried, merit = [], methods._merit
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            methods, "_merit", lambda t, m, f: tried.append((t.subject, m.settings)) or merit(t, m, f)
        )
        results = run_sweep(subjects, study)
    for subject, rows in results.choices.groupby("subject"):
        chosen = with_levels(study, dict(zip(rows["factor"], rows["level"], strict=True)))
        assert (subject, chosen.changed({"classifier.name": ""})) in tried
    assert results.mean()["chosen"] > results.mean()["own"] + 3


def test_a_setting_that_is_no_level_is_kept_if_no_level_beats_it(study_of, simulate):
    factor = {"setting": "features.components", "levels": [1], "choose": True}
    results = run_sweep(simulate(1), study_of("simulated", HELD_OUT_ONLY | {"sweep.factors": {"f": factor}}))
    assert results.choices["level"].tolist() == ["as in the study"]
    assert results.mean()["chosen"] == results.mean()["own"]


def test_the_tuned_and_the_fixed_model_have_names_and_meet_the_same_protocols(study_of, simulate):
    protocols = HELD_OUT_ONLY["protocols"] | {"across_arms": ACROSS["across_arms"]}
    study, subjects = (
        study_of("simulated", {"protocols": protocols, "rivals": {}}),
        simulate(1, arms=["l", "r"]),
    )
    findings = Findings(study, run_sweep(subjects, study), compare_classifiers(subjects, study))
    table = findings.by_model().query("per == 'window'").set_index(["model", "protocol"])["accuracy"]
    assert list(table.index) == list(product(["tuned linear SVM", "linear SVM"], sorted(protocols)))
    assert table["tuned linear SVM", "held_out"] == pytest.approx(findings.held_out.accuracy, abs=0.01)
    assert table["linear SVM", "held_out"] == pytest.approx(findings.classifiers.mean().item())
    assert "the tuned linear SVM gets" in str(findings.held_out)
    with_paper = study.changed({"protocols.as_published": protocols["held_out"]})
    assert replace(findings, study=with_paper).model == "linear SVM"


@pytest.mark.parametrize("kind", ["burst", "trial"])
def test_the_decoder_decides_once_for_each_burst_or_trial_as_its_rivals_do(study_of, simulate, kind):
    results = compare_classifiers(simulate(1), study_of("simulated", HELD_OUT_ONLY | {"segments.kind": kind}))
    windows = results.predictions.pivot_table("windows", ["gesture", "trial"], "method", "sum")
    assert windows.shape == (6, 5) and (windows == 1).all(axis=None)
    assert results.other_windows("linear SVM") == []
    assert any(f"our decoder gets the same {kind}" in note for note in results.notes)


def test_the_decoders_burst_is_where_the_filtered_one_is(study_of, simulate):
    (trials,) = simulate(1, seconds=2)
    filters = [{"kind": "resample", "rate": 500}, {"kind": "truncated_notch", "frequency": 50}]
    trials[0].signal[1200:1210] += 1000 * np.sin(np.arange(10))[:, np.newaxis]
    changes = {"filters": filters, "segments": {"kind": "burst", "window": 100}}
    rival = learner(study_of("simulated", changes | {"classifier": {"name": "", "kind": "decoder"}}).method)
    burst = rival._cut(TrialSet(trials)).trials[0].signal
    assert len(burst) == 200 and np.abs(burst[:, 0]).argmax() == pytest.approx(100, abs=15)


def test_a_rival_with_other_windows_gets_a_note(study_of, simulate):
    study = study_of(
        "simulated", HELD_OUT_ONLY | {"rivals": {"long": {"kind": "decoder", "window": "400 ms"}}}
    )
    (note,) = compare_classifiers(simulate(1), study).other_windows("linear SVM")
    assert note.startswith("long decides on windows of 400 ms and linear SVM on 200 ms")


def test_the_tangent_space_takes_only_covariances(study_of, simulate):
    study = study_of(
        "simulated", HELD_OUT_ONLY | {"features": {"names": ["mav", "wl"], "scaling": "tangent"}}
    )
    with pytest.raises(InputError, match=r"Set names: \[oas_covariance\]"):
        held_out(simulate(1), study)
