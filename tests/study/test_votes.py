"""A running majority vote, and a choice of several channels."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import compare_classifiers, run_sweep

from myostudy import InputError
from myostudy.study.conditions import running_vote

pytestmark = pytest.mark.usefixtures("one_worker")

ALONE = {"rivals": {}, "protocols": {"held_out": {"kind": "folds", "folds": 3}}}


@pytest.mark.parametrize("count", [1, 2, 3, 8, 100])
def test_the_vote_is_the_commonest_of_the_last_answers_in_the_trial(count):
    answers, trial = np.random.default_rng(0).integers(4, size=90), np.repeat([5, 2, 9], 30)
    for place, voted in enumerate(running_vote(answers, trial, count)):
        votes = Counter(answers[max(place - count + 1, place // 30 * 30) : place + 1])
        winners = [answer for answer, number in votes.items() if number == max(votes.values())]
        assert voted == (answers[place] if answers[place] in winners else min(winners))


def test_a_study_votes_with_every_classifier_and_pays_in_time(study_of, simulate):
    changes = ALONE | {"rivals": {"ours": {"kind": "decoder"}}, "segments.window": "50 ms"}
    plain, voted = (
        compare_classifiers(simulate(1), study_of("simulated", changes | {"segments.vote": n}))
        for n in (1, 5)
    )
    assert voted.predictions["windows"].sum() == plain.predictions["windows"].sum()
    assert (voted.mean() != plain.mean()).all()
    assert voted.fits["window_seconds"].to_numpy() == pytest.approx(0.05 + 4 * 0.05)


def test_a_vote_sits_out_shuffled_windows(study_of, simulate):
    results = compare_classifiers(simulate(1), study_of("simulated", {"rivals": {}, "segments.vote": 3}))
    assert "shuffled_windows" not in set(results.predictions["protocol"])
    assert "needs whole trials" in results.notes[0]


def test_a_vote_can_be_swept_but_not_chosen(study_of, simulate):
    def swept(choose):
        factor = {"setting": "segments.vote", "levels": [1, 7], "choose": choose}
        return run_sweep(simulate(1), study_of("simulated", ALONE | {"sweep.factors": {"vote": factor}}))

    assert swept(False).by_level("vote")["accuracy"].nunique() == 2
    with pytest.raises(InputError, match="cannot choose a vote"):
        swept(True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"segments.kind": "trial", "segments.vote": 3}, "vote must be 1"),
        ({"features.channel_count": 2}, "best"),
    ],
)
def test_a_setting_that_would_do_nothing_is_refused(study_of, changes, message):
    with pytest.raises(InputError, match=message):
        study_of("simulated", changes)


def test_the_chosen_channels_complement_each_other(study_of, simulate):
    """The first two channels are copies, which tell only a from the rest. The last tells b from c."""
    gains, random = {"a": [9, 9, 1, 1], "b": [1, 1, 1, 1], "c": [1, 1, 1, 4]}, np.random.default_rng(0)
    trials = [
        replace(t, signal=random.normal(size=(1000, 4))[:, [0, 0, 2, 3]] * gains[t.gesture])
        for t in simulate(1, gestures=list(gains), channels=4)[0]
    ]
    best = {"features.channels": "best", "features.channel_count": 2}
    results = compare_classifiers([trials], study_of("simulated", ALONE | best))
    assert all("4" in chosen and {"1", "2"} & set(chosen) for chosen in results.fits["channels"])
    assert results.mean().item() > 99


def test_the_gestures_keep_the_order_of_the_recordings(study_of, simulate):
    gestures = ["e", "a", "d", "b", "c"]
    trials = sorted(simulate(1, gestures=gestures)[0], key=lambda trial: trial.trial)
    matrix = compare_classifiers([trials], study_of("simulated", ALONE)).confusion()
    assert list(matrix.index) == list(matrix.columns) == gestures
