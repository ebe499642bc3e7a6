"""Each paper's own subjects, arms, gestures, trials, channels and rate, on simulated recordings.

The recordings go through files and a pattern, as those of an owner of the original data would.
"""

from dataclasses import replace

import numpy as np
import pytest
from helpers import compare_classifiers, run_sweep

from myostudy.datasets.simulate import simulate_subject
from myostudy.datasets.source import Source
from myostudy.results.findings import Findings
from myostudy.results.verdicts import claims_table

pytestmark = pytest.mark.usefixtures("one_worker")

MOVEMENTS = ["finger flexion", "wrist flexion", "wrist extension", "pronation", "supination"]
# The paper's Tables 1 and 2: each subject's trials of the right and the left arm.
ARICA_TRIALS = [(90, 100), (200, 220), (250, 190), (320, 250)]


def audit(study, trials, folder, fs):
    """Fewer runs and rivals than the study's keep this quick; they are no part of a recording's design."""
    for trial in trials:
        name = f"{trial.subject}_{trial.arm or 'one'}_{trial.session or 1}_{trial.gesture}_{trial.trial}.npy"
        np.save(folder / name, trial.signal)
    dataset = {"path": ".", "pattern": "{subject}_{arm}_{session}_{gesture}_{trial}.npy", "fs": fs}
    once = {f"protocols.{name}.repeats": 1 for name in study.protocols}
    study = study.changed({"dataset": dataset, "about.data": "simulated", "rivals": {}} | once)
    subjects = list(Source(study.dataset, folder))
    findings = Findings(study, run_sweep(subjects, study), compare_classifiers(subjects, study))
    claims = claims_table("design", findings).set_index("claim")
    compared = claims.drop([name for name, claim in study.claims.items() if claim.not_comparable])
    assert np.isfinite(compared[["as_published", "held_out"]]).all(axis=None)
    assert compared["verdict"].str.contains("simulated data").all()
    return findings, claims


def test_arica_four_subjects_two_arms_five_movements_four_channels(study_of, tmp_path):
    design = {"gestures": MOVEMENTS, "channels": 4, "fs": 1000, "seconds": 1, "arms": ["right", "left"]}
    trials = [
        trial
        for subject, (right, left) in enumerate(ARICA_TRIALS, start=1)
        for trial in simulate_subject(subject, trials=max(right, left) // 5, **design)
        if 5 * int(trial.trial) <= (right if trial.arm == "right" else left)
    ]
    assert len(trials) == np.sum(ARICA_TRIALS)
    study = study_of(
        "arica_arms", {"filters.1.frequency": 50, "protocols.held_out": {"kind": "folds", "folds": 3}}
    )
    study = study.model_copy(update={"claims": study_of("arica_five").claims | study.claims})
    findings, claims = audit(study, trials, tmp_path, fs=1000)
    assert findings.measures().query("protocol == 'held_out'")["trials"].tolist() == [190, 420, 440, 570]
    assert claims.loc["accuracy", "held_out"] > claims.loc["accuracy_across_arms", "held_out"] > 20


def test_ibrahimy_three_subjects_four_movements_one_channel(study_of, tmp_path):
    # The paper has 204 vectors: 17 of each movement and subject, at one window a trial.
    design = {
        "gestures": ["left", "right", "up", "down"],
        "trials": 17,
        "channels": 1,
        "fs": 1000,
        "seconds": 0.5,
    }
    trials = [trial for subject in (1, 2, 3) for trial in simulate_subject(subject, **design)]
    study = study_of(
        "ibrahimy", {"filters.1.frequency": 50, "protocols.held_out": {"kind": "folds", "folds": 2}}
    )
    findings, claims = audit(study, trials, tmp_path, fs=1000)
    pooled = findings.classifiers.predictions.query("protocol == 'pooled_as_published'")
    parts = pooled.groupby("part")["windows"].sum()
    assert parts.sum() == 204
    assert (parts[["train", "validation", "test"]] / 204).tolist() == pytest.approx(
        [0.7, 0.15, 0.15], abs=0.01
    )
    assert claims.loc["accuracy", "held_out"] > 60


def test_emayavaramban_ten_subjects_twelve_gestures_two_sessions_of_five_trials(study_of, tmp_path):
    design = {"gestures": list("abcdefghijkl"), "trials": 10, "channels": 2, "fs": 400, "seconds": 5}
    trials = [
        replace(trial, session="1" if int(trial.trial) <= 5 else "2")
        for subject in range(1, 11)
        for trial in simulate_subject(subject, **design)
    ]
    second_session = {"kind": "fixed", "label": "session", "test": [2]}
    findings, claims = audit(
        study_of("emayavaramban", {"protocols.held_out": second_session}), trials, tmp_path, 400
    )
    scored = findings.classifiers.predictions.query("protocol == 'as_published'")["part"].value_counts()
    assert scored.to_dict() == {"train": 900, "test": 300}
    assert findings.leak()["leak"].mean() > 0
    assert claims.loc["accuracy", "held_out"] > 50
    assert claims.loc["bit_transfer_rate", "as_published"] <= 12 * np.log2(12)
    same = findings.scores("estimator", "held_out", None).pivot_table("accuracy", "subject", "level")
    assert same["LPC"].equals(same["Yule-Walker"]) and same["LPC"].equals(same["Levinson-Durbin"])
