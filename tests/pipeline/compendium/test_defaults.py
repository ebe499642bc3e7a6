"""The settings that are chosen for a folder, and what is said to be left out."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import compare_classifiers

from myostudy.core.trials import Trial
from myostudy.datasets.source import Source
from myostudy.pipeline.compendium.defaults import plan_study
from myostudy.signals.survey import Survey
from myostudy.study.settings import Study

pytestmark = pytest.mark.usefixtures("one_worker")


def scored(lab, plan):
    """What step 4 would score with these settings."""
    study = Study(**plan.study)
    lab.out.mkdir()
    return compare_classifiers(list(Source(study.dataset, lab.out)), study).predictions


def said(plan):
    return " ".join(plan.limits)


@pytest.mark.parametrize(
    ("fs", "channels", "hum", "band"),
    [
        (200, 8, 60, {"low": 20}),
        (1000, 1, 50, {"low": 20, "high": 450}),
        (4000, 2, 60, {"low": 20, "high": 450}),
    ],
)
def test_the_defaults_follow_the_rate_and_the_mains(lab, fs, channels, hum, band):
    names = [f"emg {number}" for number in range(channels)]
    stock, plan = lab.record(channels=names, fs=fs, hum=hum, seconds=1).prepare(fs=fs)
    assert f"Mains     {hum} Hz" in str(stock)
    assert plan.study["filters"] == [
        {"kind": "butterworth", "order": 4} | band,
        {"kind": "notch", "frequency": hum, "width": 2, "settled": True},
    ]
    assert plan.limits == []
    predictions = scored(lab, plan)
    assert {"linear SVM", "network", "our decoder"} <= set(predictions["method"])
    right = predictions[predictions["predicted"] == predictions["gesture"]]
    assert right["windows"].sum() > 0.6 * predictions["windows"].sum()


def test_without_hum_there_is_no_notch(lab):
    stock, plan = lab.record(mains=23, seconds=3).prepare()
    assert "no hum" in str(stock)
    assert [choice["kind"] for choice in plan.study["filters"]] == ["butterworth"]


def test_an_envelope_is_neither_filtered_nor_decoded(lab):
    _, plan = lab.record(fs=100, seconds=1).prepare(fs=40)
    assert plan.study["filters"] == []
    assert "decoder is left out" in said(plan) and "filters are left out" in said(plan)
    assert set(scored(lab, plan)["method"]) == {"linear SVM", "RBF SVM", "LDA", "network"}


def test_an_envelope_at_a_high_rate_keeps_only_its_size_and_the_option_is_written(lab):
    _, plan = lab.record().prepare(signal="envelope")
    assert (plan.study["filters"], plan.study["features"]["names"]) == ([], ["mav"])
    assert plan.study["dataset"]["signal"] == "envelope"
    assert "The signal is an envelope" in plan.study["notes"]["report"]
    assert set(scored(lab, plan)["method"]) == {"linear SVM", "RBF SVM", "LDA", "network"}


def test_windows_fit_the_shortest_gesture(lab):
    _, plan = lab.record().record(gestures=["snap"], seconds=0.15).prepare()
    assert plan.study["segments"]["window"] == "100 ms"
    assert plan.study["sweep"]["factors"]["window"]["levels"] == ["50 ms", "100 ms"]


def test_one_short_trial_is_counted_and_does_not_shrink_the_window(lab):
    lab.record().record(["Ann"], ["fist"], trials=1, seconds=0.06)
    _, plan = lab.prepare()
    assert plan.study["segments"]["window"] == "200 ms"
    assert "1 trial(s) of fist are left out" in said(plan)


@pytest.mark.parametrize(("minutes", "step", "has_rbf"), [(2, 50, True), (10, 100, True), (120, 200, False)])
def test_long_recordings_get_fewer_windows(minutes, step, has_rbf):
    labels = [
        {"subject": "1", "arm": "", "session": "", "gesture": g, "trial": t} for g in "ab" for t in "123"
    ]
    trials = pd.DataFrame(labels).assign(samples=minutes * 10_000)
    longest = Trial(np.zeros((1, 2)), 1000, ("a", "b"), **labels[0])
    plan = plan_study(Survey(trials, pd.DataFrame(), longest, None, []), {}, "long")
    assert plan.study["segments"]["step"] == f"{step} ms"
    assert ("RBF SVM" in plan.study["rivals"]) == has_rbf == ("RBF SVM is left out" not in said(plan))


def test_one_subject_with_two_trials_is_scored_without_tests_or_choices(lab):
    _, plan = lab.record(["Ann"], trials=2).prepare()
    assert "statistical tests and intervals are left out: with one subject" in plan.study["notes"]["report"]
    assert "choice of features is left out" in plan.study["notes"]["report"]
    assert not any(factor.get("choose") for factor in plan.study["sweep"]["factors"].values())
    assert len(scored(lab, plan).groupby(["gesture", "trial"])) == 4


def test_single_trials_are_tested_across_subjects(lab):
    _, plan = lab.record(["Ann", "Bo", "Cy"], trials=1).prepare()
    assert "Testing within one subject is left out" in said(plan)
    assert scored(lab, plan).groupby("split")["subject"].unique().map(list).tolist() == [
        ["Ann"],
        ["Bo"],
        ["Cy"],
    ]


def test_single_trials_are_tested_across_arms(lab):
    pattern = "{arm}/{gesture}.csv"
    _, plan = lab.record(["Ann"], pattern=pattern, trials=1, arms=["left", "right"]).prepare(pattern)
    assert "Testing within one arm is left out" in said(plan)
    assert plan.study["protocols"] == {
        "held_out": {"kind": "leave_one_out", "label": "arm", "within": ["subject"]}
    }


def test_sessions_add_a_test_across_them(lab):
    for day in ("monday", "friday"):
        lab.record(pattern=f"{{subject}}/{day}/{{gesture}}-{{trial}}.csv", trials=2)
    _, plan = lab.prepare("{subject}/{session}/{gesture}-{trial}.csv")
    assert list(plan.study["protocols"]) == ["held_out", "across_sessions"]


@pytest.mark.parametrize(
    ("design", "reason"),
    [
        ({"subjects": ["Ann"], "trials": 1}, "too few trials to hold one out"),
        ({"gestures": ["fist"]}, "one gesture"),
    ],
)
def test_when_nothing_can_be_held_out_nothing_is_classified(lab, design, reason):
    _, plan = lab.record(**design).prepare()
    assert not plan.classifies
    assert reason in plan.study["notes"]["preprocessing"]


def test_repeats_of_one_gesture_alone_are_no_test(lab):
    lab.record(["Ann"], ["fist"]).record(["Ann"], ["point"], trials=1)
    assert not lab.prepare()[1].classifies


def test_untested_subjects_and_gestures_are_named(lab):
    lab.record().record(["Ann"], ["wave"], trials=1).record(["Cy"], trials=1)
    _, plan = lab.prepare()
    assert "Subject Ann: the test of wave is left out" in said(plan)
    assert "Subject Cy: the test of every gesture is left out" in said(plan)


def test_each_run_of_a_label_is_a_trial(lab):
    labels = np.repeat(["rest", "NA", "rest", "007"] * 3, [900, 300, 900, 300] * 3)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(len(labels), 3)), columns=["a", "b", "no"])
    lab.folder.mkdir()
    table.assign(cue=labels).to_csv(lab.folder / "Ann.csv", index=False)
    stock, plan = lab.prepare("{subject}.csv", label_column="cue", channels=["no", "1"])
    assert stock.trials["gesture"].value_counts().to_dict() == {"rest": 6, "NA": 3, "007": 3}
    assert stock.longest.channels == ("no", "a")
    assert "always answering rest would be right for about 75%" in said(plan)


def test_missed_files_copies_and_flat_channels_are_reported(lab):
    lab.record()
    shutil.copy(lab.folder / "Ann/fist-1.csv", lab.folder / "Bo/point-3.csv")
    (lab.folder / "Ann/fist-2.csv").rename(lab.folder / "Ann/fist_2.csv")
    pd.read_csv(path := lab.folder / "Bo/fist-1.csv").assign(flexor=0).to_csv(path, index=False)
    warnings = "\n".join(lab.prepare()[0].warnings)
    assert "missed 1 file(s), which are left out: Ann/fist_2.csv" in warnings
    assert "subject Ann, gesture fist, trial 1; subject Bo, gesture point, trial 3" in warnings
    assert "of 1 subject(s), but kept: flexor of subject Bo" in warnings


def test_one_window_of_each_gesture_is_too_little_for_lda_only(lab):
    _, plan = lab.record(trials=2, fs=200, seconds=0.12).prepare(fs=200)
    assert "LDA is left out" in said(plan)
    assert set(scored(lab, plan)["method"]) == {"linear SVM", "RBF SVM", "network", "our decoder"}


def test_a_gesture_that_is_too_brief_for_any_window_stops_nothing(lab):
    _, plan = lab.record().record(gestures=["transition"], seconds=0.05, fs=200).prepare()
    assert "6 trial(s) of transition are left out" in said(plan)
    assert set(scored(lab, plan)["gesture"]) == {"fist", "point"}


def test_gestures_that_differ_only_in_spelling_are_pointed_out(lab):
    stock, _ = lab.record(["Ann"]).record(["Bo"], ["Fist", "point "]).prepare()
    assert [warning.partition(" are ")[0] for warning in stock.warnings] == [
        "The gestures 'fist', 'Fist'",
        "The gestures 'point', 'point '",
    ]


def test_a_subject_with_one_gesture_is_left_out_for_that_reason(lab):
    _, plan = lab.record().record(["Cy"], ["fist"]).prepare()
    assert "Subject Cy: the test of every gesture is left out, as there is only one to tell." in plan.limits
