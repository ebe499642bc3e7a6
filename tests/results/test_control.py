"""``evaluate`` with commands, on simulated recordings."""

import numpy as np
import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from myostudy import Decoder, Features, InputError, evaluate, open_dataset
from myostudy.datasets.public import load_subject
from myostudy.results.control import control_scores

pytestmark = pytest.mark.usefixtures("one_worker")

GAINS = {"rest": [1, 1, 1, 1], "fist": [9, 6, 2, 2], "open": [2, 2, 9, 6], "typing": [7.5, 7.5, 2, 3]}
LAST = {"last": {"kind": "fixed", "label": "trial", "test": [4]}}


def signal(subject, gesture, trial):
    random = np.random.default_rng([subject, list(GAINS).index(gesture), trial])
    burst = [random.normal(0, GAINS[name], (200, 4)) for name in (gesture, "rest")]
    return np.vstack(6 * burst if gesture == "typing" else 2 * burst[:1]).round(4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("recordings")
    for subject, place, trial in np.ndindex(2, 4, 4):
        name = list(GAINS)[place]
        np.savetxt(
            root / f"{subject}_{name}_{trial + 1}.csv", signal(subject, name, trial + 1), delimiter=","
        )
    return root


@pytest.fixture
def run(folder, tmp_path):
    def call(methods=("decoder",), protocols=LAST, rename=None, **options):
        dataset = open_dataset(folder, pattern="{subject}_{gesture}_{trial}.csv", fs=200, rename=rename)
        return evaluate(methods, {"mine": dataset}, protocols, window=40, step=10, cache=tmp_path, **options)

    return call


def test_the_measures_by_hand():
    columns = ["kind", "seconds", "commands", "right", "delay"]
    rows = [
        ("gesture", 2, 1, 1, 0.3),
        ("gesture", 2, 1, 1, 0.5),
        ("gesture", 2, 2, 2, 9),
        ("gesture", 2, 1, 0, 9),
    ]
    rows += [("gesture", 2, 0, 0, None), ("everyday", 600, 4, 0, 9), ("everyday", 1200, 1, 0, 9)]
    scores = control_scores(pd.DataFrame(rows, columns=columns).assign(subject="1"), ["subject"])
    assert scores.iloc[0, 1:-1].to_dict() == {
        "hits": 40,
        "wrong": 40,
        "missed": 20,
        "delay": 400,
        "false_per_hour": 10,
    }
    assert scores["at_rest_per_hour"].isna().all()


@pytest.mark.parametrize("ignore", [False, True])
def test_the_decoder_is_scored_on_the_commands_that_it_gives(run, ignore):
    table = run(commands={"everyday": ["typing"], "ignore": ignore, "caution": 0.8}).commands
    pairs = [(name, trial) for name in ("fist", "open", "rest") for trial in (1, 2, 3)]
    everyday = [signal(1, "typing", trial) for trial in (1, 2, 3) if ignore]
    decoder = Decoder(200, 40, 10).fit([signal(1, *p) for p in pairs], [n for n, _ in pairs], ignore=everyday)
    rows = table.query("subject == '1'").set_index("gesture")
    for name in GAINS:
        times = [c.time for c in decoder.commands(caution=0.8).push(signal(1, name, 4)) if c.gesture]
        assert rows.loc[name, "commands"] == len(times)
        assert rows.loc[name, "delay"] == pytest.approx(times[0] if times else np.nan, nan_ok=True)
    assert (rows.loc["typing", "commands"] == 6) != ignore


def test_every_kind_of_method_gets_the_remedies(run):
    sure, unsure = (make_pipeline(Features(["rms"]), last) for last in (SVC(), LinearDiscriminantAnalysis()))
    methods = {"svm": sure, "lda": unsure, "named": "Hudgins with LDA", "paper": "ibrahimy"}
    conditions = {"usual": {"commands": {"remedies": [], "ignore": False}}, "all": {}}
    results = run(methods, conditions=conditions, rename={"typing": "(everyday)"}, commands=True)
    means = results.scores.groupby(["condition", "method"]).mean(numeric_only=True)
    assert (means.loc["all", "hits"] == 100).all()
    assert (means.loc["all", "false_per_hour"] < means.loc["usual", "false_per_hour"]).all()
    assert (means["accuracy"] > 90).all()
    assert set(results.predictions["gesture"]) == {"rest", "fist", "open"}
    assert len(results.compare("svm", "false_per_hour")) == 6
    assert "false_per_hour" in repr(results)


def test_an_activity_can_be_left_out_of_what_is_ignored(run):
    conditions = {str(ignore): {"commands": {"ignore": ignore}} for ignore in (False, "others", True)}
    scores = run(conditions=conditions, commands={"everyday": ["typing"], "caution": 0.8}).scores
    rates = scores.groupby("condition")["false_per_hour"].mean()
    assert rates["False"] == rates["others"] > rates["True"]


def test_without_commands_everyday_activity_is_left_out_with_a_note(run):
    with pytest.warns(UserWarning, match="have everyday activity, which only commands use"):
        results = run(rename={"typing": "(everyday)"})
    assert set(results.predictions["gesture"]) == {"rest", "fist", "open"}
    assert "hits" not in results.scores
    with pytest.raises(InputError, match="no measure 'hits'"):
        results.compare("decoder", "hits")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"commands": {"rest": "neutral"}}, "commands.rest: no gesture is called 'neutral'"),
        ({"commands": {"everyday": ["typng"]}}, "Did you mean 'typing'"),
        ({"commands": {"cautoin": 2}}, "Did you mean 'caution'"),
        ({"commands": {"caution": -1}}, "commands.caution"),
        ({"commands": "yes"}, "commands"),
        ({"commands": True, "protocols": {"all": LAST["last"] | {"score": "all"}}}, "not trained on"),
    ],
)
def test_bad_settings_are_named(run, options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_real_movements_keep_their_rest_and_their_onset(root, monkeypatch, tmp_path):
    if not (root / "data/ninapro_db5").is_dir():
        pytest.skip("needs `myostudy fetch ninapro_db5`")
    monkeypatch.chdir(root)
    trials = load_subject("ninapro_db5", root / "data/ninapro_db5", "1", uncut=True)
    dataset = open_dataset("ninapro_db5", subjects=[1])
    table = evaluate(["decoder"], [dataset], window=40, step=10, commands=True, cache=tmp_path).commands
    training = [trial for trial in trials if trial.trial not in "25"]
    rest = [part for trial in training for part in np.split(trial.signal, trial.active)[::2]]
    signals, labels = [t.cut().signal for t in training], [int(place // 4) for place in range(len(training))]
    decoder = Decoder(200, 40, 10).fit(signals + rest, labels + len(rest) * [12])
    tested = [trial for trial in trials if trial.trial in "25"]
    delays = [decoder.commands(12).push(t.signal)[0].time - t.active[0] / 200 for t in tested]
    assert table["delay"].tolist() == pytest.approx(delays)
