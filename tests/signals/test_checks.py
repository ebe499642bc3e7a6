"""Each planted fault gets its note, and clean recordings get none."""

from dataclasses import replace

import numpy as np
import pytest

from myostudy.core.trials import Trial
from myostudy.signals.checks import pattern_notes
from myostudy.signals.survey import survey_trials

GAINS = {"rest": [1, 1, 1, 1], "fist": [9, 6, 2, 2], "open": [2, 2, 9, 6]}


def recorded(change=lambda x, gesture, number: x, names=("ann", "bob"), numbers=(1, 2, 3)):
    random = np.random.default_rng(0)

    def trial(name, gesture, number):
        signal = change(random.normal(0, GAINS[gesture], (2000, 4)), gesture, number)
        return Trial(
            signal, 1000, tuple(map(chr, range(97, 97 + signal.shape[1]))), name, gesture, str(number)
        )

    return [[trial(name, gesture, number) for gesture in GAINS for number in numbers] for name in names]


def the_note(subjects):
    (note,) = survey_trials(subjects).warnings
    return note


def tone(frequency):
    return np.sin(2 * np.pi * frequency * np.arange(2000) / 1000)[:, np.newaxis]


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        np.round,
        lambda x: np.round(x / 5),
        lambda x: np.round(3 * x[:150]),
        lambda x: x + 512,
        lambda x: x + 300 * tone(49.9),
        lambda x: x + 5 * tone(60) + 9 * tone(180),
        lambda x: np.abs(x).clip(1),
    ],
)
def test_clean_recordings_get_no_note(change):
    assert survey_trials(recorded(lambda x, *_: change(x))).warnings == []


def test_one_clipped_trial_is_named_with_its_worst_channel():
    survey = survey_trials(recorded(lambda x, *trial: x.clip(-6, 6) if trial == ("fist", 1) else x))
    (note,) = survey.warnings
    assert "clipped in 2 trial(s) of 2 subject(s)" in note and "gesture fist, trial 1" in note
    assert survey.faults.loc[0, ["gesture", "trial", "channel"]].tolist() == ["fist", "1", "a"]
    assert survey.worst_by_channel.loc["a", "clipped_percent"] == pytest.approx(50.5, abs=3)


@pytest.mark.parametrize("limits", [(None, 6), (-6, None)])
def test_clipping_on_one_side_is_found(limits):
    faults = survey_trials(recorded(lambda x, *_: x.clip(*limits))).faults
    assert faults.loc[0, "clipped_percent"] == pytest.approx(25, abs=3)


@pytest.mark.parametrize("offset", [0, 512])
def test_lost_signal_is_given_with_its_share(offset):
    is_lost = np.arange(2000)[:, np.newaxis] // 400 == 2
    note = the_note(recorded(lambda x, *_: np.where(is_lost, 0, x + offset)))
    assert "constant stretches) in 18 trial(s)" in note and "(20% of channel a)" in note


@pytest.mark.parametrize(("factor", "word"), [(1000, "larger"), (0.001, "smaller")])
def test_trials_in_another_unit_are_named(factor, word):
    note = the_note(recorded(lambda x, gesture, number: x * factor if number == 3 else x))
    assert "6 trial(s) of 2 subject(s)" in note and "unit" in note
    assert note.count("trial 3") == note.count(f"times {word}") == 6


def test_subjects_that_lack_a_gesture_are_counted_in_one_note():
    ann, *others = recorded(names=("ann", "bob", "cy"))
    others = [[trial for trial in trials if trial.gesture != "open"] for trials in others]
    assert the_note([ann, others[0]]).startswith("Subject bob lacks open.")
    assert the_note([ann, *others]).startswith("2 subjects (bob, cy) lack open.")


@pytest.mark.parametrize(("fs", "peak"), [(1500, 75), (2000, 100), (500, 25)])
def test_hum_in_the_wrong_place_gives_the_right_rate(fs, peak):
    subjects = recorded(lambda x, *_: x + 3 * tone(50))
    note = the_note([[replace(trial, fs=fs) for trial in trials] for trials in subjects])
    assert f"at {peak} Hz" in note and "1000 Hz (for 50 Hz mains)" in note and "--fs" in note


def test_an_implausible_shape_names_the_option_to_try():
    assert "--axes" in the_note(recorded(numbers=[1]))
    assert "--channel-count" in the_note(recorded(lambda x, *_: x.reshape(-1, 40)[:30]))
    counted = the_note(recorded(lambda x, *_: np.c_[x, np.arange(2000) % 256]))
    assert "counter or a clock: e." in counted and "--channels" in counted
    labelled = recorded(lambda x, gesture, _: np.c_[x, np.full(2000, list(GAINS).index(gesture))])
    assert "like a label" in survey_trials(labelled).warnings[0]
    assert "{channel}" in pattern_notes("R*E*G{gesture}.txt", channels=1)[0]
    assert (
        pattern_notes("R*E*G{gesture}.txt", channels=2) == pattern_notes("{gesture}-*.txt", channels=1) == []
    )


def test_the_most_serious_note_comes_first():
    subjects = recorded(lambda x, gesture, number: x.clip(-6, 6) * (1000 if number == 3 else 1))
    level, clipping = survey_trials(subjects).warnings
    assert "another unit" in level and "clipped" in clipping
