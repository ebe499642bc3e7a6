"""The experiments on re-worn electrodes, on a simulated ring."""

import json

import numpy as np
import pytest
from helpers import held, results_of

from myostudy import InputError
from myostudy.core.trials import Trial
from myostudy.pipeline.checks import check_file
from myostudy.results.head_to_head import SEEN, UNSEEN, RewornTables
from myostudy.study.named_methods import BAND_COVARIANCES, HUDGINS, LOG_COVARIANCE
from myostudy.study.reworn import REMEDIES, Reworn

PATTERNS = {"a": [9, 3, 1, 1, 1, 1, 1, 1], "b": [1, 9, 1, 9, 1, 1, 3, 1], "c": [4, 4, 4, 1, 1, 4, 4, 1]}
BLOCK = {
    "dataset": {"path": "data/kanoga_days", "public": "kanoga_days"},
    "window": "200 ms",
    "step": "100 ms",
    "ring": True,
    "held_out": {"kind": "fixed", "label": "session", "test": ["2", "3"]},
    "placement": "session",
    "remedies": list(REMEDIES),
    "design_data": {"session": ["2"]},
}


@pytest.fixture(scope="module")
def remedies():
    """The band is turned one way in session 2, and the other way in session 3."""
    noise = np.random.default_rng(0).normal
    trials = [
        Trial(noise(0, np.roll(pattern, turn), (400, 8)), 200, tuple("12345678"), "1", name, n, session=day)
        for day, turn in {"1": 0, "2": 1, "3": -1}.items()
        for n in "12"
        for name, pattern in PATTERNS.items()
    ]
    settings = Reworn.all_of({"reworn": {"ring": BLOCK}}, "reworn")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MYOSTUDY_WORKERS", "1")
        return RewornTables(
            settings, {"ring": results_of(settings["ring"].plan(lambda _: held([trials]))).predictions}
        )


@pytest.mark.parametrize("method", ["our decoder", LOG_COVARIANCE, BAND_COVARIANCES])
def test_the_remedies_mend_a_turn_for_the_baseline_too(remedies, method):
    scores = remedies.scores("ring").query("method == @method").set_index("level")["accuracy"]
    assert scores["none"] < 70
    assert scores[["turns", "adapting", "calibrated", "labelled"]].min() > 95


def test_trials_that_train_or_calibrate_are_not_scored(remedies):
    scored = remedies.predictions["ring"].groupby("remedy")[["session", "trial"]].agg(set)
    assert scored["session"].tolist() == [{"2", "3"}] * len(REMEDIES)
    assert scored.loc["adapting", "trial"] == {"1", "2"}
    assert scored.loc[["calibrated", "labelled"], "trial"].tolist() == [{"2"}] * 2


def test_the_data_of_the_design_is_scored_apart(remedies):
    rows = remedies.predictions["ring"].query("method == @HUDGINS and session == '2'")
    right = 100 * rows.query("gesture == predicted")["windows"].sum() / rows["windows"].sum()
    apart = remedies.scores("ring", by_design=True)
    apart = apart[apart["method"] == HUDGINS].set_index("trials")["accuracy"]
    assert list(apart.index) == [SEEN, UNSEEN]
    assert apart[SEEN] == pytest.approx(right)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"remedies": ["turn"]}, "'turn' is not a remedy. Did you mean 'turns'"),
        ({"window": "9 s"}, "longer than every trial"),
        ({"dataset": {"path": "mine", "pattern": "{gesture}.csv"}}, "must name a public dataset"),
        ({"held_out": {"kind": "random", "unit": "window", "test_share": 0.3}}, "must split whole trials"),
        ({"faults": {"bad": {"trun": 1}}}, "Did you mean 'turn'"),
    ],
)
def test_bad_settings_are_refused_by_name(tmp_path, change, message):
    params = {"format": 1, "studies": {}, "reworn": {"ring": BLOCK | change}}
    (tmp_path / "params.yaml").write_text(json.dumps(params))
    with pytest.raises(InputError, match=f"reworn.ring.*{message}"):
        check_file(tmp_path / "params.yaml")
