import numpy as np
import pandas as pd
import pytest

from myostudy.results.accuracy import bit_transfer_rate, blind_accuracy, decide, subject_measures
from myostudy.results.headline import judge

KEYS = {"method": "m", "protocol": "held_out", "run": 0, "split": 0, "subject": "1", "arm": "", "session": ""}


def predictions(*rows, trials=2):
    """Alike trials for each (gesture, predicted, windows)."""
    table = pd.DataFrame(rows, columns=["gesture", "predicted", "windows"]).assign(**KEYS)
    return pd.concat([table.assign(trial=str(number)) for number in range(trials)], ignore_index=True)


def rate(table):
    fits = pd.DataFrame([KEYS | {"window_seconds": 0.2}])
    return subject_measures(table, fits, "window")["bit_transfer_rate"].item()


def test_always_naming_the_commonest_gesture_is_no_better_than_chance():
    table = predictions(("rest", "rest", 80), ("fist", "rest", 10), ("pinch", "rest", 10))
    headline = judge(table, "window")
    assert (headline.measure, headline.balanced_accuracy, headline.chance) == (
        "balanced accuracy",
        33.333333,
        33.333333,
    )
    assert "always answering rest gets 80.0%" in str(headline) and "does no better" in str(headline)
    assert rate(table) == pytest.approx(0, abs=1e-9)
    assert blind_accuracy(decide(table, "window")) == 80


def test_a_good_model_of_unbalanced_gestures_has_the_rate_of_its_balanced_accuracy():
    table = predictions(("rest", "rest", 90), ("fist", "fist", 6), ("fist", "rest", 4), trials=4)
    headline = judge(table, "window")
    assert (headline.accuracy, headline.balanced_accuracy, headline.beats_chance) == (96, 80, True)
    assert rate(table) == pytest.approx(bit_transfer_rate(0.8, 2, 0.2))


def test_nearly_balanced_gestures_keep_the_plain_accuracy():
    table = predictions(("rest", "rest", 55), ("fist", "fist", 35), ("fist", "rest", 10))
    assert str(judge(table, "window")).startswith(
        "On held-out trials the method gets 90.0% per window, where"
    )
    assert rate(table) == pytest.approx(bit_transfer_rate(0.9, 2, 0.2))
    assert blind_accuracy(decide(table, "window")) == 50


def test_a_lead_that_one_lucky_trial_gives_does_not_count():
    table = predictions(("rest", "rest", 50), ("fist", "rest", 50))
    table.loc[1, "predicted"] = "fist"
    headline = judge(table, "window")
    assert (headline.accuracy, headline.beats_chance) == (75, False)


@pytest.mark.parametrize(("gestures", "trials", "steadiness"), [(3, 1, 50), (4, 1, 0.3), (5, 2, 2)])
def test_pure_noise_seldom_beats_chance_however_few_the_trials(gestures, trials, steadiness):
    random, beaten = np.random.default_rng(0), []
    for _ in range(100):
        rows = [
            {"gesture": str(gesture), "trial": str(trial), "predicted": str(answer), "windows": count}
            for gesture, trial in np.ndindex(gestures, trials)
            for answer, count in enumerate(random.multinomial(17, random.dirichlet([steadiness] * gestures)))
        ]
        beaten.append(judge(pd.DataFrame(rows).assign(**KEYS), "window").beats_chance)
    assert sum(beaten) <= 8


def test_one_test_trial_of_each_gesture_is_enough_for_three_gestures_and_not_for_two():
    three, two = (
        judge(predictions(*[(g, g, 20) for g in names], trials=1), "window") for names in ("abc", "ab")
    )
    assert three.beats_chance and not two.beats_chance
    assert "too few" in str(two) and "does no better" not in str(two)
