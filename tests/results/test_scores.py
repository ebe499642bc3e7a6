import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import confusion_matrix, multilabel_confusion_matrix

from myostudy.core.errors import InputError
from myostudy.results.accuracy import (
    accuracy,
    bit_transfer_rate,
    confusion,
    decide,
    gesture_rates,
    subject_measures,
)

KEYS = {"method": "m", "protocol": "held_out", "run": 0, "split": 0, "subject": "1", "arm": "", "session": ""}


def predictions(rows):
    return pd.DataFrame(rows, columns=["gesture", "trial", "predicted", "windows"]).assign(
        **KEYS, part="test"
    )


VOTES = predictions([("a", "1", "a", 6), ("a", "1", "b", 4), ("b", "1", "a", 7), ("b", "1", "b", 3)])


@pytest.mark.parametrize(
    ("percent", "rate"), [(95.13, 37.63), (91.46, 34.42), (94.67, 37.20), (90.50, 33.64)]
)
def test_bit_transfer_rates_of_equation_9(percent, rate):
    assert bit_transfer_rate(percent / 100, 12, 5) == pytest.approx(rate, abs=0.005)


def test_the_rate_is_zero_up_to_chance_and_finite_when_perfect():
    assert [bit_transfer_rate(share, 4, 1) for share in (0, 0.1, 0.25, 1)] == [0, 0, 0, 120]


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((95, 12, 5), "accuracy"),
        ((np.nan, 12, 5), "accuracy"),
        ((0.9, 1, 5), "n_classes"),
        ((0.9, 2, 0), "seconds"),
    ],
)
def test_the_rate_names_a_bad_argument(arguments, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        bit_transfer_rate(*arguments)


def test_accuracy_per_window_and_per_trial():
    assert [accuracy(decide(VOTES, per), ["subject"])["accuracy"].item() for per in ("window", "trial")] == [
        45,
        50,
    ]


def test_confusion_and_rates_match_scikit_learn_with_a_gesture_that_is_never_predicted():
    random = np.random.default_rng(0)
    made, said = np.repeat(list("abcd"), [30, 50, 20, 40]), random.choice(list("abc"), 140)
    decisions = decide(predictions([(m, "1", s, 1) for m, s in zip(made, said, strict=True)]), "window")
    np.testing.assert_allclose(confusion(decisions), 100 * confusion_matrix(made, said, normalize="true"))
    (true_no, false_yes), (false_no, true_yes) = multilabel_confusion_matrix(made, said).transpose(1, 2, 0)
    rates = gesture_rates(decisions, ["subject"])
    np.testing.assert_allclose(rates["sensitivity"], 100 * true_yes / (true_yes + false_no))
    np.testing.assert_allclose(rates["specificity"], 100 * true_no / (true_no + false_yes))
    assert rates.iloc[-1].tolist() == ["1", "d", 0, 100]


@pytest.mark.parametrize("fitted_on", ["1", "pooled"])
@pytest.mark.parametrize(("per", "rate"), [("window", 240), ("trial", 12)])
def test_a_decision_lasts_a_window_or_a_trial(fitted_on, per, rate):
    fits = pd.DataFrame([KEYS | {"subject": fitted_on, "window_seconds": 0.25, "trial_seconds": 5}])
    perfect = predictions([("a", "1", "a", 9), ("b", "1", "b", 9)])
    assert subject_measures(perfect, fits, per)["bit_transfer_rate"].item() == rate
