from dataclasses import replace

import numpy as np

from myostudy.datasets.store import Subjects, store_trials
from myostudy.signals.survey import survey_trials


def test_stored_trials_keep_their_names_as_text_and_copies_are_pointed_out(simulate, tmp_path):
    first, other = (
        replace(simulate(1)[0][0], subject="007", gesture="NA"),
        replace(simulate(2)[1][0], subject="../x"),
    )
    store_trials([[first, replace(first, trial="2")], [other]], tmp_path)
    stored = list(Subjects.open(tmp_path))
    assert [trials[0].labels for trials in stored] == [first.labels, other.labels]
    np.testing.assert_array_equal(stored[1][0].signal, other.signal)
    (warning,) = (note for note in survey_trials(stored).warnings if "identical" in note)
    assert "subject 007, gesture NA, trial 1; subject 007, gesture NA, trial 2" in warning


def test_a_gesture_that_two_subjects_spell_differently_is_pointed_out(simulate):
    first, second = simulate(2, gestures=["fist", "point"])
    warning = survey_trials([first, [replace(second[0], gesture="Fist")]]).warnings[0]
    assert "'fist', 'Fist'" in warning
